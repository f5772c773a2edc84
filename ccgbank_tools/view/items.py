"""A sentence as pictures and searches see it, whichever kind of record it came from."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ccgbank_tools.ccg.coindex import marked_steps
from ccgbank_tools.ccg.dependencies import Dependency, dependencies
from ccgbank_tools.ccg.derivation import Derivation, Entry
from ccgbank_tools.evaluate.alignment import multiword_tokens
from ccgbank_tools.evaluate.contrast import misc_values
from ccgbank_tools.formats.banks import Record
from ccgbank_tools.formats.io.files import Source
from ccgbank_tools.formats.io.folders import stem_of
from ccgbank_tools.formats.records import Supertagged
from ccgbank_tools.treebank.sentence import BLANK, HEAD, UPOS, XPOS, Sentence
from ccgbank_tools.view.arrows import ROOT, UNKNOWN, Arc
from ccgbank_tools.view.scripts import printable


class Graph(NamedTuple):
    """Labelled arcs between words, and what is written under each word."""

    arcs: Sequence[Arc]
    tags: Sequence[str] = ()
    categories: Sequence[str] = ()
    confidences: Sequence[str] = ()

    @property
    def notes(self) -> list[Sequence[str]]:
        """The rows under the words that are not empty."""
        return [row for row in (self.tags, self.categories, self.confidences) if any(row)]


class Item(NamedTuple):
    """A sentence with a derivation, a graph, both or neither. Its texts are safe to print."""

    id: str
    words: Sequence[str]
    derivation: Derivation | None = None
    graph: Graph | None = None
    """A dependency tree, predicate-argument dependencies, or supertags alone."""
    glued: Sequence[int] = ()
    """The words that no space follows, from 0."""
    multiwords: Sequence[tuple[int, int, str]] = ()
    """The first and last word of each multiword token, and its text."""
    file: str = ""

    def with_tree(self, sentence: Sentence) -> Item:
        """The same derivation, with the tree and the spelling of its sentence."""
        return item_of(sentence)._replace(derivation=self.derivation, file=self.file)


def item_of(record: Record) -> Item:
    """What there is to draw of a record."""
    name, file = printable(record.id), bank_name(record.source or "")
    if isinstance(record, Sentence):
        return Item(name, _texts(record.forms), None, _tree(record), *_spelling(record), file)
    if isinstance(record, Entry):
        leaves = record.derivation.leaves() if record.derivation else []
        return Item(name, _texts(leaf.word for leaf in leaves), record.derivation, file=file)
    if isinstance(record, Supertagged):
        words = [leaf.word for leaf in record.leaves]
        tags = _texts(leaf.tag for leaf in record.leaves)
        graph = Graph((), tags, _texts(str(leaf.category) for leaf in record.leaves))
    else:  # a file of dependencies names only the words that are in one
        length = max(record.length or 0, max(record.words, default=-1) + 1)
        words = [record.words.get(place, "…") for place in range(length)]
        functors = {each.functor: str(each.category) for each in record.dependencies}
        categories = _texts(functors.get(place, "") for place in range(length))
        graph = Graph(slot_arcs(record.dependencies), (), categories)
    return Item(name, _texts(words), None, graph if words else None, file=file)


@lru_cache(1)
def bank_name(file: Source) -> str:
    """What the viewer calls a file."""
    return printable(stem_of(file))


def slot_arcs(found: Iterable[Dependency]) -> list[Arc]:
    """An arc from functor to argument for each dependency, labelled with its slot."""
    return [Arc(d.functor, d.argument, f"{d.slot}{d.distance}", bool(d.distance)) for d in found]


def derivation_arcs(derivation: Derivation) -> list[Arc]:
    """The arcs of a derivation's predicate-argument dependencies."""
    return slot_arcs(dependencies(marked_steps(derivation)))


def _texts(texts: Iterable[str]) -> list[str]:
    listed = list(texts)
    return listed if "".join(listed).isprintable() else list(map(printable, listed))


def _known(cells: Iterable[str]) -> list[str]:
    return _texts("" if cell == BLANK else cell for cell in cells)


def _tree(sentence: Sentence) -> Graph:
    columns, arcs = sentence.columns, []
    for word, (head, label) in enumerate(zip(columns[HEAD], _known(sentence.labels), strict=True)):
        if head.isdecimal() and float(head) <= len(sentence):
            arcs.append(Arc(int(head) - 1 if int(head) else ROOT, word, label))
        elif label:
            arcs.append(Arc(UNKNOWN, word, label))
    tags = _known(columns[UPOS])
    notes = (_texts(misc_values(sentence, key)) for key in ("CCG", "Confidence"))
    return Graph(arcs, tags if any(tags) else _known(columns[XPOS]), *notes)


def _spelling(sentence: Sentence) -> tuple[list[int], list[tuple[int, int, str]]]:
    spaces = misc_values(sentence, "SpaceAfter")
    glued = [place for place, space in enumerate(spaces) if space == "No"]
    tokens = multiword_tokens(sentence).items()
    glued += [first + each.size - 1 for first, each in tokens if not each.spaced]
    return glued, [(first, first + each.size - 1, printable(each.text)) for first, each in tokens]
