"""One self-contained page to browse and search a bank or a treebank.

A picture of every sentence would make the page of a real bank too large to open. It holds the
sentences as numbers instead, and draws the ones in view. They come in batches that do not depend on
each other, so that several processes can encode them.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, islice
from textwrap import shorten
from typing import TYPE_CHECKING, Any, TextIO

from jinja2.utils import htmlsafe_json_dumps

from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.ccg.derivation import Derivation, Leaf
from ccgbank_tools.runtime.processes import BATCH, map_batches
from ccgbank_tools.view.arrows import Arc
from ccgbank_tools.view.items import Item, derivation_arcs, item_of, slot_arcs
from ccgbank_tools.view.latex import document_parts, fonts_for, script_of
from ccgbank_tools.view.queries import RULES
from ccgbank_tools.view.rendering import JSON_STYLE, template
from ccgbank_tools.view.scripts import half_ems, printable

if TYPE_CHECKING:
    from ccgbank_tools.convert.converter import Converted
    from ccgbank_tools.distributed.client import Cluster

_LONGEST_TITLE = 80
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
            row["steps"] = [self._kind(node) for node in item.derivation.walk()]
            found = derivation_arcs(item.derivation) if arrows is None else arrows
            row["arrows"] = self._arcs(found)
        if item.graph:
            arcs, *notes = item.graph
            row["arcs"] = self._arcs(arcs)
            row["notes"] = [list(map(self._name, each)) if any(each) else [] for each in notes]
        return {key: value for key, value in row.items() if value not in ((), [])}

    def text(self, rows: Iterable[dict[str, Any]]) -> str:
        """Some rows with their tables, as JSON that is safe inside a page."""
        content = {"rows": list(rows), "names": list(self._names), "kinds": list(self._kinds)}
        return str(htmlsafe_json_dumps(content, **JSON_STYLE))

    def _name(self, text: str) -> int:
        return self._names.setdefault(text, len(self._names))

    def _arcs(self, arcs: Iterable[Arc]) -> list[int]:
        """Source, target and label of each. A long-range arc's label is negated, less one."""
        numbers = []
        for source, target, label, long_range in arcs:
            numbers += [source, target, ~self._name(label) if long_range else self._name(label)]
        return numbers

    def _kind(self, node: Derivation) -> int:
        """A step is its category, then a phrase's rule, and then a unary rule's input."""
        kind: tuple[str, ...] = (str(node.category),)
        if not isinstance(node, Leaf):
            unary = [str(node.children[0].category)] if len(node.children) == 1 else []
            kind += (node.rule.name, *unary)
        return self._kinds.setdefault(kind, len(self._kinds))


def write_viewer(items: Iterable[Item], stream: TextIO, *, title: str = "CCGbank") -> None:
    """Write the page, a batch of sentences at a time."""
    write_page("viewer.html", _batches(iter(items)), stream, title=title)


def _batches(items: Iterator[Item]) -> Iterator[str]:
    while some := list(islice(items, BATCH)):
        batch = Batch()
        yield batch.text(map(batch.row, some))


def write_converted(
    banks: Mapping[str, Sequence[Converted]], stream: TextIO, cluster: Cluster | None = None
) -> None:
    """Write the page of some converted files, with each sentence's tree beside its derivation."""
    batches = chain.from_iterable(
        map_batches(partial(_converted_batch, name), bank, f"drawing {name}", cluster)
        for name, bank in banks.items()
    )
    write_page("viewer.html", batches, stream, title=shorten(", ".join(banks), _LONGEST_TITLE))


def _converted_batch(name: str, conversions: Sequence[Converted]) -> str:
    batch = Batch()
    return batch.text(
        batch.row(
            item_of(each.sentence)._replace(derivation=each.derivation(), file=printable(name)),
            slot_arcs(dependencies(each.steps)),
        )
        for each in conversions
    )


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
