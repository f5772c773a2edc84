"""The jobs of `ccgbank prototypes`: prototype-driven grammar induction (Georgi 2009).

A prototype is a sequence of tags that is typical of one phrase label. Prototypes are extracted from
glossed text or from trees, and then constrain a PCFG that is learnt from tagged sentences.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

from ccgbank_tools import progress
from ccgbank_tools.errors import InputError
from ccgbank_tools.evaluate.brackets import BracketReport, score_brackets
from ccgbank_tools.formats.conll import write_conll
from ccgbank_tools.formats.io.files import (
    Source,
    check_writable,
    refuse_overwriting,
    source_name,
    write_text,
)
from ccgbank_tools.formats.penn import penn_text
from ccgbank_tools.formats.prototype_files import (
    Yield,
    read_prototypes,
    read_tag_map,
    write_prototypes,
)
from ccgbank_tools.glossed import settings
from ccgbank_tools.glossed.full_forest import longest_sentence
from ccgbank_tools.glossed.pcfg import MOST_LABELS, PhraseGrammar, Symbols
from ccgbank_tools.glossed.projection import project
from ccgbank_tools.glossed.prototype_choice import extend, select, spans_of
from ccgbank_tools.glossed.sources import aligned_phrases, read_phrases
from ccgbank_tools.glossed.training import labels_for, learn
from ccgbank_tools.parser.model import Model, as_model


def extract_prototypes(
    source: Source,
    target: Source | None = None,
    *,
    english: Model | Source | None = None,
    trees: Source | None = None,
    skipped: Source | None = None,
    spec: Source | None = None,
) -> dict[Yield, str]:
    """Write the prototypes of glossed text, or without `english` those of a treebank.

    `trees` takes the projected trees, and `skipped` the list of examples that cannot be used.
    """
    _check_outputs([target, trees, skipped], [source, spec])
    if english is None:
        if trees or skipped:
            raise InputError("--trees and --skipped are for glossed text, and need --english")
        phrases = read_phrases(source, spec=spec)
    else:
        projection = project(source, as_model(english))
        if skipped:
            with write_text(skipped) as stream:
                stream.writelines(f"{line}\n" for line in projection.faults())
        for line in (*(() if skipped else projection.faults()), str(projection)):
            progress.note(line)
        if trees:
            with write_text(trees) as stream:
                write_conll(projection.sentences, stream)
        phrases = aligned_phrases(projection.sentences)
    found = select(phrases)
    prototypes = {tags: each.label for tags, each in found.items()}
    notes = {tags: f"{each.times} of {each.phrases} phrases" for tags, each in found.items()}
    with write_text(target) as stream:
        write_prototypes(prototypes, notes, stream)
    if not prototypes:
        warnings.warn("no yield is a phrase twice, so there are no prototypes", stacklevel=2)
    return prototypes


def _check_outputs(targets: Iterable[Source | None], inputs: Sequence[Source | None]) -> None:
    seen = set()
    for target in targets:
        if target is not None and str(target) != "-":
            refuse_overwriting(target, *inputs)
            check_writable(target)
            if Path(target).resolve() in seen and not Path(target).is_char_device():
                raise InputError("two outputs have this name; choose another for one", target)
            seen.add(Path(target).resolve())


def train_prototypes(
    sources: Source | Sequence[Source],
    prototypes: Source | None = None,
    *,
    max_length: int = settings.MAX_LENGTH,
    soft: bool = False,
    extended: bool = True,
    tag_map: Source | None = None,
    iterations: int = settings.ITERATIONS,
    restarts: int = settings.RESTARTS,
    seed: int = 0,
) -> PhraseGrammar:
    """Learn a binary PCFG from the tags of some files. Their trees are not used."""
    if min(iterations, restarts) < 1:
        raise InputError("there must be at least one iteration and one run")
    given = {} if prototypes is None else read_prototypes(prototypes)
    mapping = {} if tag_map is None else read_tag_map(tag_map)
    files = [sources] if isinstance(sources, str | PathLike) else sources
    sentences = (each for file in files for each in read_phrases(file, trees=False))
    tagged = (tuple(mapping.get(tag, tag) for tag in each.tags) for each in sentences)
    corpus = [tags for tags in tagged if 1 < len(tags) <= max_length]
    if not corpus:
        cause = f"no sentence has from 2 to {max_length} words; see --max-length"
        raise InputError(cause, ", ".join(map(source_name, files)))
    labels = labels_for(given)
    if len(labels) > MOST_LABELS:
        raise InputError(f"the prototypes have more than {MOST_LABELS - 1} labels", prototypes)
    if max(map(len, corpus)) > (most := longest_sentence(len(labels))):
        raise InputError(f"with {len(labels)} labels, --max-length can be at most {most}")
    met = given.keys() & {tags[a:b] for tags in corpus for a, b in spans_of(len(tags))}
    if given and not met:
        cause = "no prototype occurs in the sentences; if their tags differ, give --tag-map"
        raise InputError(cause, prototypes)
    similar = extend(given, corpus) if extended else {}
    progress.note(
        f"learning from {len(corpus):,} sentences of up to {max_length} words, "
        f"with {len(met):,} of {len(given):,} prototypes and {len(similar):,} similar yields"
    )
    hard, softened = (
        {" ".join(tags): label for tags, label in part.items()}
        for part in (({}, given | similar) if soft else (given, similar))
    )
    tags = tuple(sorted({tag for each in corpus for tag in each}))
    symbols = Symbols(labels, tags, hard, softened, mapping)
    return learn(symbols, corpus, iterations=iterations, restarts=restarts, seed=seed)


def evaluate_prototypes(
    grammar: PhraseGrammar,
    gold: Source,
    *,
    max_length: int | None = None,
    spec: Source | None = None,
) -> BracketReport:
    """Parse the tags of a treebank, and score the brackets against its own."""
    every = read_phrases(gold, spec=spec)
    trees = [tree for tree in every if 1 < len(tree.tags) <= (max_length or len(tree.tags))]
    if not trees:
        wanted = f"from 2 to {max_length} words" if max_length else "more than one word"
        raise InputError(f"no sentence has {wanted}", source_name(gold))
    return score_brackets(trees, grammar.parse(trees))


def parse_phrases(grammar: PhraseGrammar, source: Source, target: Source | None = None) -> None:
    """Write the best tree of each tagged sentence as Penn-style brackets, without punctuation."""
    refuse_overwriting(target, source)
    trees = grammar.parse(read_phrases(source, trees=False))
    with write_text(target) as stream:
        stream.writelines(f"{penn_text(tree)}\n" for tree in trees)
