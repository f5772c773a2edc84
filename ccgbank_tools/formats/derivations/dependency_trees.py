"""Derivations as dependency trees, written as CoNLL-U or CoNLL-X."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TextIO

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.coindex import marked_steps
from ccgbank_tools.ccg.conventions import Coordination, heads_of
from ccgbank_tools.ccg.dependencies import Dependency, dependencies
from ccgbank_tools.ccg.derivation import Entry, Leaf
from ccgbank_tools.formats.conll import write_conll
from ccgbank_tools.formats.derivations.leaves import fine_tag, is_universal, lemma_of
from ccgbank_tools.formats.io.read_options import warn
from ccgbank_tools.treebank.sentence import (
    BLANK,
    DEPREL,
    DEPS,
    HEAD,
    LEMMA,
    MISC,
    UPOS,
    XPOS,
    Sentence,
)

_BREAKS = str.maketrans("\t\n\r", "   ")


def sentence_of(
    entry: Entry, coordination: Coordination | str = Coordination.CONJUNCTION
) -> Sentence:
    """An entry's dependency tree, with each word's category in MISC.

    Heads follow the leaves' markup or, where they have none, Bisk's convention.
    """
    if entry.derivation is None:
        raise ValueError(f"sentence {entry.id} has no derivation")
    leaves = entry.derivation.leaves()
    heads = heads_of(entry.derivation, coordination)
    found = dependencies(marked_steps(entry.derivation))
    tags = [_tags(leaf) for leaf in leaves]
    columns = {
        LEMMA: [_cell(lemma_of(leaf)) for leaf in leaves],
        UPOS: [_cell(universal) for universal, _ in tags],
        XPOS: [_cell(other) for _, other in tags],
        HEAD: list(map(str, heads)),
        DEPREL: slot_labels([leaf.category for leaf in leaves], heads, found),
        MISC: [f"CCG={leaf.category}" for leaf in leaves],
    }
    sentence = Sentence.from_words([_cell(leaf.word) for leaf in leaves]).with_columns(columns)
    comments = f"# sent_id = {entry.id}", f"# text = {' '.join(sentence.forms)}"
    return replace(sentence, other_lines=[(0, comment) for comment in comments])


def slot_labels(
    categories: Sequence[Category], heads: Sequence[int], found: Iterable[Dependency]
) -> list[str]:
    """Each word's DEPREL: `category#slot` of the dependency between it and its head.

    A root has `root`, and a word that shares no dependency with its head has its own category.
    """
    labels = {(d.argument, d.functor): f"{d.category}#{d.slot}" for d in found}
    return [
        labels.get((word, head - 1)) or labels.get((head - 1, word)) or str(category)
        if head
        else "root"
        for word, (category, head) in enumerate(zip(categories, heads, strict=True))
    ]


def _tags(leaf: Leaf) -> tuple[str, str]:
    if not is_universal(leaf.tag):
        return BLANK, leaf.tag
    fine = fine_tag(leaf)
    return leaf.tag, BLANK if fine == leaf.tag else fine


def _cell(text: str) -> str:
    return text.translate(_BREAKS) or BLANK


def sentences_of(
    records: Iterable[Entry | Sentence], coordination: Coordination | str = Coordination.CONJUNCTION
) -> Iterator[Sentence]:
    """The tree of each entry that has a derivation. A sentence is passed on as it is."""
    for record in records:
        if isinstance(record, Sentence):
            yield record
        elif record.derivation:
            yield sentence_of(record, coordination)
        else:
            cause = f"sentence {record.id} has no derivation and is left out"
            warn(cause, record.source, record.line)


def write_conllx(sentences: Iterable[Sentence], stream: TextIO) -> None:
    """Write CoNLL-X, which has only words: no comments, multiword tokens, DEPS or MISC."""
    write_conll(map(_as_conllx, sentences), stream)


def _as_conllx(sentence: Sentence) -> Sentence:
    pairs = list(zip(sentence.columns[UPOS], sentence.columns[XPOS], strict=True))
    columns = {
        UPOS: [fine if coarse == BLANK else coarse for coarse, fine in pairs],
        XPOS: [coarse if fine == BLANK else fine for coarse, fine in pairs],
        **dict.fromkeys((DEPS, MISC), [BLANK] * len(sentence)),
    }
    standard = sentence.with_columns(columns).columns[: MISC + 1]
    return replace(sentence, columns=standard, other_lines=(), trailer="")
