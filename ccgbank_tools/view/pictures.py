"""The job of `ccgbank show`: finding sentences, and drawing them in any of the picture formats."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ccgbank_tools import progress
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.banks import Record, bank_files
from ccgbank_tools.formats.conll import check_tree, read_conll
from ccgbank_tools.formats.io.files import (
    Source,
    plain_name,
    started,
)
from ccgbank_tools.formats.io.in_memory import (
    Given,
    Target,
    check_target,
    given_records,
    is_path,
    name_of,
    opened,
)
from ccgbank_tools.formats.io.read_options import reject
from ccgbank_tools.formats.records import Parsed
from ccgbank_tools.treebank.sentence import BLANK, HEAD, Sentence
from ccgbank_tools.view.items import Item, bank_name, item_of
from ccgbank_tools.view.latex import write_latex
from ccgbank_tools.view.proof import WIDEST
from ccgbank_tools.view.queries import Query
from ccgbank_tools.view.scripts import printable
from ccgbank_tools.view.svg import write_svg
from ccgbank_tools.view.text import write_text_pictures
from ccgbank_tools.view.viewer import write_viewer

_WRITERS = {"text": write_text_pictures, "svg": write_svg, "tex": write_latex}
_SUFFIXES = {
    "": "text",
    ".txt": "text",
    ".svg": "svg",
    ".tex": "tex",
    ".html": "html",
    ".htm": "html",
}


def picture_format(target: Target) -> str | None:
    """The format that a file's name asks for, if any."""
    return _SUFFIXES.get(plain_name(target if is_path(target) else "").suffix.lower())


def show(
    source: Given,
    target: Target = None,
    *,
    to: str | None = None,
    ids: Sequence[str] = (),
    word: str | None = None,
    category: str | None = None,
    rule: str | None = None,
    label: str | None = None,
    same: bool = False,
    count: bool = False,
    sections: str | None = None,
    width: int = WIDEST,
) -> int | None:
    """Draw derivations or trees as `text`, `svg`, `tex` or `html`, by default as `target` is named.

    The source is a file, a folder, or parses, sentences or derivations in memory. The target is a
    file or an open text stream, and by default standard output.

    Only the sentences that have one of the `ids`, and the `word`, `category`, `rule` and `label`,
    are drawn. With `count`, nothing is drawn, and their number is returned.
    """
    to = to or picture_format(target) or "text"
    if to != "html" and to not in _WRITERS:
        raise InputError(f"'{to}' is not a picture format; choose text, svg, tex or html")
    query = Query(word, category, rule, label, same)
    check_target(target, source)
    name = name_of(source, "the source")
    items: Iterable[Item] = _items(given_records(source, name, sections=sections, trees=False))
    if is_path(source) and (word or label or to == "html"):
        items = _with_trees(items, source)
    if ids:
        items = _chosen(items, [ids] if isinstance(ids, str) else ids, name)
    if query:
        items = _found(items, query, name, quiet=count)
    if count:
        return sum(1 for _ in items)
    items = started(items)
    with opened(target) as stream:
        if to == "html":
            write_viewer(
                items, stream, title=str(plain_name(name)) if is_path(source) else "Sentences"
            )
        else:
            _WRITERS[to](items, stream, width=width)
    return None


def _items(records: Iterable[Record | Parsed]) -> Iterator[Item]:
    """What there is to draw. A tree may lack some heads, but a whole one must be sound."""
    for record in records:
        if not isinstance(record, Record):
            yield item_of(record.entry()).with_tree(record.sentence)
            continue
        try:
            if isinstance(record, Sentence) and BLANK not in record.columns[HEAD]:
                check_tree(record)
        except InputError as error:
            reject(error.cause, record.source, error.line)
        else:
            yield item_of(record)


def _with_trees(items: Iterable[Item], source: Source) -> Iterator[Item]:
    """Derivations with their trees and spelling, where `convert` wrote those beside the bank."""
    trees: dict[tuple[str, ...], Sentence] = {}
    for file in map(Path, bank_files(source)):
        if file.suffix == ".auto" and file.with_suffix(".parg").is_file():
            with suppress(InputError):  # the derivations can be shown without them
                for each in read_conll(file.with_suffix(".conllu")):
                    trees[bank_name(file), each.id, *each.forms] = each
    for item in items:
        tree = trees.get((item.file, item.id, *item.words))
        yield item if tree is None else item.with_tree(tree)


def _chosen(items: Iterable[Item], ids: Sequence[str], name: str) -> list[Item]:
    wanted = {printable(str(each)) for each in ids}
    chosen = [item for item in items if item.id in wanted]
    if missing := sorted(wanted - {item.id for item in chosen}):
        names = " or ".join(f"'{each}'" for each in missing)
        raise InputError(f"no sentence has the id {names}", name)
    return chosen


def _found(items: Iterable[Item], query: Query, name: str, quiet: bool) -> Iterator[Item]:
    """The items that match. It is an error to ask for what the source cannot have."""
    asked = {"rules": query.rule, "labels": query.label, "categories": query.category}
    lacking, read, found = {kind for kind, given in asked.items() if given}, 0, 0
    for item in items:
        read += 1
        if item.derivation:
            lacking -= {"rules", "categories"}
        if item.graph and lacking:
            has = {"labels": item.graph.arcs, "categories": any(item.graph.categories)}
            lacking -= {kind for kind in has if has[kind]}
        if query.matches(item):
            found += 1
            yield item
    if read and lacking:
        raise InputError(f"it has no {' or '.join(sorted(lacking))} to search", name)
    if not (found or quiet):
        progress.note(f"no sentence of {name} matches")
