"""The jobs of `ccgbank induce` and `cluster`: a model or word clusters from text without trees."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from os import PathLike
from pathlib import Path

from ccgbank_tools import progress
from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.banks import only, read_records
from ccgbank_tools.formats.conll import write_conll
from ccgbank_tools.formats.io.files import (
    Source,
    check_writable,
    refuse_overwriting,
    source_name,
    write_text,
)
from ccgbank_tools.formats.specs import read_spec
from ccgbank_tools.glossed.projected_seeds import with_projected
from ccgbank_tools.glossed.projection import project
from ccgbank_tools.induce.context_model.tag_dictionary import (
    NO_DICTIONARY,
    tag_dictionary,
    word_dictionary,
)
from ccgbank_tools.induce.model import InducedModel
from ccgbank_tools.induce.seeds import Seeds, read_seeds
from ccgbank_tools.induce.settings import CLUSTERS, ClusterMethod, InductionSettings
from ccgbank_tools.induce.training import induce_model
from ccgbank_tools.induce.untagged.class_guessing import with_classes
from ccgbank_tools.induce.untagged.questions import question_lines
from ccgbank_tools.induce.untagged.raw_text import split_text
from ccgbank_tools.induce.untagged.word_clusters import clustered, commonest_words, is_clustered
from ccgbank_tools.induce.vocabulary import detect_scheme
from ccgbank_tools.jobs.parse import as_sentence
from ccgbank_tools.parser.inputs import InputFormat, open_input
from ccgbank_tools.parser.model import Model, as_model
from ccgbank_tools.treebank.sentence import BLANK, UPOS, XPOS, Sentence

Text = Source | Iterable[Sentence | Sequence[str]]
"""A file, or sentences in memory, which may be lists of words."""


def induce_grammar(
    source: Text | None = None,
    *,
    settings: InductionSettings | None = None,
    seeds: Seeds | Source | None = None,
    spec: Source | None = None,
    dictionary: Source | None = None,
    form: InputFormat | None = None,
    glossed: Source | None = None,
    english: Model | Source | None = None,
) -> InducedModel:
    """Learn a lexicon and a parser from sentences without trees. Untagged words are clustered.

    The words of `glossed` text are seeds. Without another source, its examples are the sentences.
    """
    settings = settings or InductionSettings()
    seed_file = None if seeds is None or isinstance(seeds, Seeds) else source_name(seeds)
    if not isinstance(seeds, Seeds):
        seeds = Seeds() if seeds is None else read_seeds(seeds)
    if (glossed is None) != (english is None):
        raise InputError("--glossed and --english must be given together")
    if glossed is not None and english is not None:
        projection = project(glossed, as_model(english))
        progress.note(str(projection))
        if source is None or source == glossed:
            source = projection.sentences
        else:
            seeds = with_projected(seeds, projection.sentences)
    if source is None:
        raise InputError("give a file of sentences, or --glossed")
    known = NO_DICTIONARY
    if dictionary is not None:
        entries = only(read_records(dictionary), (Entry,), dictionary)
        bank = [entry.derivation for entry in entries if entry.derivation]
        if not bank:
            raise InputError("the file has no derivations", source_name(dictionary))
        known = (word_dictionary if settings.model == "context" else tag_dictionary)(bank)
    scheme = None if spec is None else read_spec(spec)
    sentences: Sequence[Sentence] = _read(source, form)
    try:
        if all({*each.columns[UPOS], *each.columns[XPOS]} == {BLANK} for each in sentences):
            if not (seeds.words or seeds.tags or known.words):
                raise InputError("the words have no tags; run ccgbank cluster and give --seeds")
            progress.note("the words have no tags, so they are clustered")
            sentences = clustered(sentences, seed=settings.seed)
        scheme = scheme or detect_scheme(sentences)
        if seeds.words and is_clustered(sentences):
            if dictionary is None and spec is None and seeds.is_unanswered():
                cause = "the seeds have no answers yet; replace each ? with a class"
                raise InputError(cause, seed_file)
            sentences, seeds = with_classes(sentences, seeds)
        return induce_model(sentences, scheme, settings, seeds, known)
    except InputError as error:
        raise InputError(error.cause, error.source or sentences[0].source, error.line) from None


def cluster_words(
    source: Text,
    output: Source,
    *,
    method: ClusterMethod = "bmmm",
    clusters: int = CLUSTERS,
    words: int = 3,
    seed: int = 0,
    form: InputFormat | None = None,
) -> dict[str, list[str]]:
    """Write a folder with `tagged.conllu`, and `seeds.txt` to answer; return the clusters."""
    text, seeds = Path(output, "tagged.conllu"), Path(output, "seeds.txt")
    if isinstance(source, str | PathLike):
        refuse_overwriting(text, source)
    check_writable(text)
    if seeds.exists():
        raise InputError("it may hold your answers; move it, or choose another folder", seeds)
    tagged = clustered(_read(source, form), method, clusters, seed)
    with write_text(text) as stream:
        write_conll(tagged, stream)
    with write_text(seeds) as stream:
        stream.writelines(question_lines(tagged, words))
    return commonest_words(tagged)


def _read(source: Text, form: InputFormat | None) -> list[Sentence]:
    if isinstance(source, str | PathLike):
        name = source_name(source)
        sentences = list(open_input(source, form, partial(split_text, source=name)))
    else:
        name = None
        sentences = [_sentence(each, number) for number, each in enumerate(source, 1) if len(each)]
    if not sentences:
        raise InputError("there are no sentences", name)
    return sentences


def _sentence(given: Sentence | Sequence[str], number: int) -> Sentence:
    return given if isinstance(given, Sentence) else as_sentence(given, number)
