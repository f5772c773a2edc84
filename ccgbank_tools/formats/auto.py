"""CCGbank's AUTO files (Hockenmaier and Steedman 2005): a header, then a tree on one line."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TextIO

from ccgbank_tools.ccg.category import Category, bare, unmarked
from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf, Node
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.escapes import TAGS, WORDS
from ccgbank_tools.formats.files import Source, read_lines, source_name
from ccgbank_tools.formats.records import Lines, bank_category

_TOKEN = re.compile(r"\s*(?:\(<L (\S+ \S+ \S+ \S+ \S+?)>\)|\(<T (\S+ \d \d ?)>|(\))|(\S.{0,40}))")
_MARKS = re.compile(r"_\d+(?::[BU])?|\^\d+|\{.*")
# An id may hold spaces, so it ends where the header's `key=value` fields begin.
_HEADERS = tuple(
    re.compile(pattern)
    for pattern in (
        r"ID=(.*) (PARSER=.*)",
        r"ID=(.*?)(, .*=.*)",
        r"ID=(.*?) (\S+=.*)",
        r"ID=(.*)()",
    )
)
_CACHED_LABELS = 1 << 14


class Spelling(NamedTuple):
    """How a file wrote a tree, where that is not how we would."""

    labels: tuple[tuple[int, str], ...] = ()
    """What stood between `<L ` or `<T ` and `>`, by the node's place in the line from 0."""
    close: str = " )"
    """What closes an inner node."""
    end: str = ""
    """The spaces that end the line, as one does in CCGbank."""


_OURS = Spelling()


@dataclass(frozen=True, slots=True)
class SpelledEntry(Entry):
    """An entry that remembers its file's habits, so that it is written back unchanged."""

    spelling: Spelling = _OURS


def read_auto(source: Source) -> Iterator[Entry]:
    """The entries of an AUTO file."""
    return parse_auto(read_lines(source), source_name(source))


def parse_auto(lines: Lines, source: str | None = None) -> Iterator[Entry]:
    """The entries in numbered lines. A tree without a header has its number as its id."""
    tree, header, count, last = _TreeReader(), None, 0, 0
    for number, line in lines:
        text = line.strip()
        if not text or text.startswith("#"):
            continue
        if text.startswith("ID="):
            tree.check_closed(source, last)
            if header:
                yield Entry(header[0], None, header[1])
            header = _read_header(text)
            count += 1
            continue
        last = number
        try:
            derivation = tree.read(text)
        except InputError as error:
            raise InputError(error.cause, source, number) from None
        if derivation is None:
            continue
        if header is None:
            count += 1
        entry = Entry(header[0], derivation, header[1]) if header else Entry(str(count), derivation)
        yield spelled(entry, tree.spelling(line))
        tree, header = _TreeReader(), None
    tree.check_closed(source, last)
    if header:
        yield Entry(header[0], None, header[1])


def spelled(entry: Entry, spelling: Spelling) -> Entry:
    """The entry, to be written with a spelling."""
    if spelling == _OURS:
        return entry
    return SpelledEntry(entry.id, entry.derivation, entry.header, spelling)


def _read_header(line: str) -> tuple[str, str]:
    found = next(filter(None, (pattern.fullmatch(line) for pattern in _HEADERS)))
    return found[1], found[2]


class _TreeReader:
    """Builds one derivation from the one or more lines that hold it."""

    def __init__(self) -> None:
        self.unclosed: list[tuple[Category, int, int, list[Derivation]]] = []
        self.children: list[Derivation] = []
        self.labels: list[tuple[int, str]] = []
        self.place = 0

    def read(self, line: str) -> Derivation | None:
        """The derivation, if this line completes it."""
        unclosed, children, place = self.unclosed, self.children, self.place
        for leaf_label, node_label, _, stray in _TOKEN.findall(line):
            if leaf_label:
                fields, usual = _read_leaf_label(leaf_label)
                children.append(Leaf(*fields))
            elif node_label:
                category, head, count, usual = _read_node_label(node_label)
                unclosed.append((category, head, count, children))
                children = []
            elif stray or not unclosed:
                raise InputError(_misfit(stray))
            else:
                category, head, count, siblings = unclosed.pop()
                if len(children) != count:
                    raise InputError(
                        f"a {category} declares {count} children but has {len(children)}"
                    )
                siblings.append(Node(category, tuple(children), head))
                children = siblings
                continue
            if not usual:
                self.labels.append((place, leaf_label or node_label))
            place += 1
        self.children, self.place = children, place
        if unclosed:
            return None
        if len(children) > 1:
            raise InputError("the line holds more than one tree")
        return children[0]

    def check_closed(self, source: str | None, line: int) -> None:
        if self.unclosed:
            raise InputError(
                f"the tree is cut short: {len(self.unclosed)} ')' missing", source, line
            )

    def spelling(self, line: str) -> Spelling:
        text = line.rstrip()
        end = line[len(text) :]
        close = ")" if text.endswith("))") else _OURS.close
        return Spelling(tuple(self.labels), close, "" if end.strip(" ") else end)


def _misfit(text: str) -> str:
    if text.startswith("(<L"):
        return f"expected a leaf, (<L category tag tag word category>), at '{text}'"
    if text.startswith("(<T"):
        return f"expected a node, (<T category head children>, at '{text}'"
    return f"expected a header or a tree at '{text}'" if text else "there is a ')' too many"


@lru_cache(_CACHED_LABELS)
def _read_node_label(label: str) -> tuple[Category, int, int, bool]:
    """A node's category, head and number of children, and whether we would write them so."""
    text, head, count = label.split()
    if count not in ("1", "2") or head not in ("0", "1"):
        raise InputError(f"a node has head 0 or 1, and 1 or 2 children, not '{label}'")
    category = bank_category(text)
    return category, int(head), int(count), label == f"{category} {head} {count}"


@lru_cache(_CACHED_LABELS)
def _read_leaf_label(label: str) -> tuple[tuple[Category, str, str, str, str], bool]:
    """A leaf's fields, and whether we would write them so."""
    text, tag, original, word, indexed = label.split()
    category = bank_category(text)
    indexed = str(category) if indexed == text != str(category) else fitted(indexed, category)
    fields = category, WORDS.unescape(word), TAGS.unescape(tag), TAGS.unescape(original), indexed
    return fields, label == _leaf_label(*fields)


@lru_cache(_CACHED_LABELS)
def fitted(indexed: str, category: Category) -> str:
    """A leaf's last field, or its plain category if the two differ in shape."""
    # CCGbank numbers its indices anew for each word, so the text is first tried without them.
    for text in (_MARKS.sub("", indexed), indexed):
        with suppress(InputError):
            if bare(unmarked(read_category(text))) is bare(unmarked(category)):
                return indexed
    warnings.warn(f"'{indexed}' does not fit the category {category}; it is ignored", stacklevel=1)
    return str(category)


def _leaf_label(category: Category, word: str, tag: str, original: str, indexed: str) -> str:
    return f"{category} {TAGS.escape(tag)} {TAGS.escape(original)} {WORDS.escape(word)} {indexed}"


def write_auto(entries: Iterable[Entry], stream: TextIO) -> None:
    """Write entries. One without a derivation has only its header."""
    for entry in entries:
        space = "" if entry.header[:1] in ("", ",") else " "
        stream.write(f"ID={entry.id}{space}{entry.header}\n")
        if entry.derivation:
            spelling = entry.spelling if isinstance(entry, SpelledEntry) else _OURS
            stream.write(_tree_line(entry.derivation, spelling))


def _tree_line(derivation: Derivation, spelling: Spelling) -> str:
    labels = dict(spelling.labels)
    parts = []
    waiting: list[Derivation | None] = [derivation]
    place = 0
    while waiting:
        node = waiting.pop()
        if node is None:
            parts.append(spelling.close)
            continue
        if isinstance(node, Leaf):
            label = _leaf_label(node.category, node.word, node.tag, node.original_tag, node.indexed)
            if place in labels:
                label = _respelled(label, labels[place])
            parts.append(f" (<L {label}>)")
        else:
            label = f"{node.category} {node.head} {len(node.children)}"
            if place in labels:
                label = _respelled(label, labels[place])
            parts.append(f" (<T {label}>")
            waiting.append(None)
            waiting += node.children[::-1]
        place += 1
    return f"{''.join(parts)[1:]}{spelling.end}\n"


def usual_label(label: str) -> str:
    """How we would write the label of a leaf or a node."""
    match label.split():
        case [_, _, _]:
            category, head, count, _ = _read_node_label(label)
            return f"{category} {head} {count}"
        case [_, _, _, _, _]:
            return _leaf_label(*_read_leaf_label(label)[0])
    raise InputError(f"'{label}' is not the label of a leaf or a node")


def _respelled(label: str, old: str) -> str:
    """A label as its file had it, but for the fields that have changed since it was read."""
    meant = usual_label(old)
    if meant == label:
        return old
    if meant.count(" ") != label.count(" "):
        return label
    versions = zip(label.split(), meant.split(), old.split(), strict=True)
    return " ".join(written if now == then else now for now, then, written in versions)
