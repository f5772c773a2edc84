"""One self-contained page to browse and search a bank or a treebank.

A picture of every sentence would make the page of a real bank too large to open. It holds the
sentences as numbers instead, and draws the ones in view. They come in batches that do not depend on
each other, so that several processes can encode them.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice, starmap
from operator import attrgetter
from textwrap import shorten
from typing import Any, TextIO

from jinja2.utils import htmlsafe_json_dumps

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.combinators import identify
from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf
from ccgbank_tools.formats.records import DependencyGraph
from ccgbank_tools.runtime.processes import BATCH
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.view.arrows import Arc
from ccgbank_tools.view.items import Item, derivation_arcs, item_of, slot_arcs
from ccgbank_tools.view.latex import document_parts, fonts_for, script_of
from ccgbank_tools.view.queries import RULES
from ccgbank_tools.view.rendering import JSON_STYLE, template
from ccgbank_tools.view.scripts import half_ems, printable

_LONGEST_TITLE = 80
_CATEGORY = attrgetter("category")
_ALWAYS_MEASURED = "".join(map(chr, range(32, 127))) + "…"


class Batch:
    """Encodes sentences for the page, with a number for each text that recurs."""

    def __init__(self) -> None:
        self._names: dict[str, int] = {}
        self._kinds: dict[tuple[str, ...], int] = {}

    def row(self, item: Item, arrows: Sequence[Arc] | None = None) -> dict[str, Any]:
        """A sentence as the page holds it. `arrows` are its derivation's, if they are known."""
        row: dict[str, Any] = {"id": item.id, "words": item.words}
        row |= {"file": self._name(item.file), "glued": item.glued, "multiwords": item.multiwords}
        if item.derivation:
            kinds, numbers = map(_kind, item.derivation.walk()), self._kinds
            row["steps"] = [numbers.setdefault(kind, len(numbers)) for kind in kinds]
            found = derivation_arcs(item.derivation) if arrows is None else arrows
            row["arrows"] = self._arcs(found)
        if item.graph:
            arcs, *notes = item.graph
            row["arcs"] = self._arcs(arcs)
            row["notes"] = [self._numbered(each) if any(each) else [] for each in notes]
        return {key: value for key, value in row.items() if value not in ((), [])}

    def text(self, rows: Iterable[dict[str, Any]]) -> str:
        """Some rows with their tables, as JSON that is safe inside a page."""
        content = {"rows": list(rows), "names": list(self._names), "kinds": list(self._kinds)}
        return str(htmlsafe_json_dumps(content, **JSON_STYLE))

    def _name(self, text: str) -> int:
        return self._names.setdefault(text, len(self._names))

    def _numbered(self, texts: Iterable[str]) -> list[int]:
        names = self._names
        return [names.setdefault(text, len(names)) for text in texts]

    def _arcs(self, arcs: Iterable[Arc]) -> list[int]:
        """Source, target and label of each. A long-range arc's label is negated, less one."""
        numbers, names = list[int](), self._names
        for source, target, label, long_range in arcs:
            name = names.setdefault(label, len(names))
            numbers += source, target, ~name if long_range else name
        return numbers


def _kind(node: Derivation) -> tuple[str, ...]:
    """A step is its category, then a phrase's rule, and then a unary rule's input."""
    if isinstance(node, Leaf):
        return (str(node.category),)
    return _phrase_kind(node.category, *map(_CATEGORY, node.children))


@cache
def _phrase_kind(result: Category, *children: Category) -> tuple[str, ...]:
    unary = [str(children[0])] if len(children) == 1 else []
    return str(result), identify(children, result).name, *unary


def write_viewer(items: Iterable[Item], stream: TextIO, *, title: str = "CCGbank") -> None:
    """Write the page, a batch of sentences at a time."""
    write_page("viewer.html", _batches(iter(items)), stream, title=title)


def _batches(items: Iterator[Item]) -> Iterator[str]:
    while some := list(islice(items, BATCH)):
        batch = Batch()
        yield batch.text(map(batch.row, some))


def write_converted(names: Iterable[str], batches: Iterable[str], stream: TextIO) -> None:
    """Write the page of some converted files, from the texts that `converted_batch` gives."""
    write_page("viewer.html", batches, stream, title=shorten(", ".join(names), _LONGEST_TITLE))


def converted_batch(name: str, sentences: Iterable[tuple[Sentence, Entry, DependencyGraph]]) -> str:
    """Some sentences of a converted file, each with its tree beside its derivation."""
    batch, file = Batch(), printable(name)
    items = [
        (
            item_of(sentence)._replace(derivation=entry.derivation, file=file),
            slot_arcs(graph.dependencies),
        )
        for sentence, entry, graph in sentences
    ]
    return batch.text(starmap(batch.row, items))


def write_page(
    name: str, batches: Iterable[str], stream: TextIO, *, title: str, **more: Any
) -> None:
    """Write the viewer, or a page that extends it, from the texts of its batches."""
    characters = set(_ALWAYS_MEASURED)

    def noted() -> Iterator[str]:
        for text in batches:
            characters.update(text, unicodedata.normalize("NFC", text))
            yield text

    page = template(name).generate(
        title=printable(title),
        batches=noted(),
        typesetting=lambda: _typesetting(characters),
        rules=RULES,
        **more,
    )
    stream.writelines(page)


def _typesetting(characters: set[str]) -> dict[str, Any]:
    """What the page needs to save a picture as `show` would write it."""
    groups: dict[tuple[float, str, str], str] = {}
    for each in sorted(characters):
        key = half_ems(each), script_of(each), unicodedata.bidirectional(each)
        groups[key] = groups.get(key, "") + each
    return {
        "characters": [[text, *key] for key, text in groups.items()],
        "fonts": {script: fonts_for(script) for _, script, _ in groups if script},
        "document": document_parts(),
    }
