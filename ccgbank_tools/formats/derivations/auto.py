"""CCGbank's AUTO files (Hockenmaier and Steedman 2005): a header, then a tree on one line.

The reader also takes what others have made of the format: the extended nodes of EasyCCG and depccg,
PropBank roles in braces, and the Japanese CCGbank's trees.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple, TextIO

from ccgbank_tools.ccg.category import Category, same_shape
from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf, Node
from ccgbank_tools.ccg.logical_class import read_classes, write_classes
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.derivations.escapes import PIPED_WORDS, TAGS, WORDS
from ccgbank_tools.formats.derivations.japanese import read_tree
from ccgbank_tools.formats.derivations.parser_output import without_placeholder
from ccgbank_tools.formats.io.files import Source, read_lines, source_name
from ccgbank_tools.formats.io.read_options import reject, warn
from ccgbank_tools.formats.records import Lines, bank_category, check_size, usual_text

_LEAF = "(<L "
LEMMAS, LOGIC = " LEMMAS=", " LOGIC="
"""A leaf has no place for a lemma or logical classes. Other tools pass over what ends a header."""
_EXTENDED_FIELDS = 7
_BETWEEN_LEAVES = re.compile(r"\(<T (\S+(?: [^\s()]+)? \d \d ?(?:\{[^}]*\} ?)*)>|(\))|(\S.{0,40})")
_NODE_LABEL = re.compile(r"(\S+)(?: [^\s()]+)? (\d) (\d) ?(?:\{.*\} ?)?")
_MARKS = re.compile(r"_\d+(?::[BU])?|\^\d+|\{.*")
# An id may hold spaces, so it ends where the header's `key=value` fields begin.
_HEADERS = tuple(
    re.compile(pattern)
    for pattern in (
        r"ID=(.*) (PARSER=.*)",
        r"ID=((?>.*?(?=, )))(, .*=.*)",
        r"ID=(.*?) (\S+=.*)",
        r"ID=(.*)()",
    )
)
_CACHED_LABELS = 1 << 14


class Spelling(NamedTuple):
    """How a file wrote a tree, where that differs from how `write_auto` would."""

    labels: tuple[tuple[int, str], ...] = ()
    """What stood between `<L ` or `<T ` and `>`, by the node's place in the line from 0."""
    close: str = " )"
    """What closes an inner node."""
    end: str = ""
    """The spaces that end the line, as one does in CCGbank."""


_OURS = Spelling()


@dataclass(frozen=True, slots=True)
class SpelledEntry(Entry):
    """An entry that keeps its file's spelling, so that it is written back unchanged."""

    spelling: Spelling = _OURS


def read_auto(source: Source) -> Iterator[Entry]:
    """The entries of an AUTO file."""
    return parse_auto(read_lines(source), source_name(source))


def parse_auto(lines: Lines, source: str | None = None) -> Iterator[Entry]:
    """The entries in numbered lines.

    A tree without a header has its number as its id, and any further lines of it are indented.
    """
    tree, header, count, last, skipping = _TreeReader(), None, 0, 0, False
    start = 0  # the line of the header, or else of the tree
    lemmas = has_logic = logic = ""
    for number, line in lines:
        text = line.strip()
        if not text or text.startswith("#"):
            continue
        if text.startswith("ID="):
            if tree.is_closed(source, last) and header:
                yield Entry(header[0], None, header[1], source=source, line=start)
            text, has_logic, logic = text.partition(LOGIC)
            text, _, lemmas = text.partition(LEMMAS)
            tree, header, skipping, start = _TreeReader(), _read_header(text), False, number
            count += 1
            continue
        if not line.startswith(("(<", "{")):
            if skipping:  # the rest of a bad tree of several lines
                continue
        elif header is None and not tree.is_closed(source, last):
            tree, count = _TreeReader(), count + 1
        last, skipping = number, False
        if not (header or tree.unclosed):
            start = number
        try:
            derivation = read_tree(text) if text.startswith("{") else tree.read(text)
        except InputError as error:
            reject(error.cause, source, number)
            tree, header, count, skipping = _TreeReader(), None, count + (header is None), True
            continue
        if derivation is None:
            continue
        if header is None:
            count += 1
        elif lemmas or has_logic:
            columns = {"lemma": lemmas or None, "logic": logic if has_logic else None}
            derivation = _with_columns(derivation, columns, source, start)
        name, *rest = header or [str(count)]
        entry = without_placeholder(Entry(name, derivation, *rest, source=source, line=start))
        for indexed, category in tree.misfits if entry.derivation else ():
            fitted(indexed, category, source, number)
        yield spelled(entry, tree.spelling(line)) if entry.derivation else entry
        tree, header = _TreeReader(), None
    if tree.is_closed(source, last) and header:
        yield Entry(header[0], None, header[1], source=source, line=start)


_COLUMNS: dict[str, tuple[Callable[[str], Any], str, str]] = {
    "lemma": (PIPED_WORDS.unescape, "a lemma", "lemmas"),
    "logic": (read_classes, "logical classes", "classes"),
}
"""For each field of a leaf that a header can list: its reader, and what messages call it."""


def _with_columns(
    tree: Derivation, columns: dict[str, str | None], source: str | None, line: int
) -> Derivation:
    """The tree with the fields that its header lists, with `|` between the words."""
    waiting, size = {}, len(tree.leaves())
    for name, text in columns.items():
        read, one, all_of_them = _COLUMNS[name]
        if text is None:
            continue
        try:
            if text.count("|") + 1 != size:
                raise InputError(f"the header does not have {one} for each word")
            waiting[name] = iter(list(map(read, text.split("|"))))
        except InputError as error:
            warn(f"{error.cause}; its {all_of_them} are ignored", source, line)
    stack: list[Derivation] = []
    for node in tree.walk():
        if isinstance(node, Leaf):
            stack.append(replace(node, **{name: next(each) for name, each in waiting.items()}))
        else:
            size = len(node.children)
            stack[-size:] = [Node(node.category, tuple(stack[-size:]), node.head)]
    return stack[0]


def spelled(entry: Entry, spelling: Spelling) -> Entry:
    """The entry, to be written with a spelling."""
    if spelling == _OURS:
        return entry
    return SpelledEntry(entry.id, entry.derivation, entry.header, spelling).at(
        entry.source, entry.line
    )


def _read_header(line: str) -> tuple[str, str]:
    found = next(filter(None, (pattern.fullmatch(line) for pattern in _HEADERS)))
    return found[1], found[2]


class _Opening(NamedTuple):
    """The start of an inner node."""

    category: Category
    head: int
    size: int
    unusual: str
    """Its label, if we would write that otherwise."""


class _TreeReader:
    """Builds one derivation from the one or more lines that hold it.

    A line is cut at its leaves. Both they and the brackets between them recur so often that each
    is parsed once.
    """

    def __init__(self) -> None:
        self.unclosed: list[tuple[_Opening, list[Derivation]]] = []
        self.children: list[Derivation] = []
        self.labels: list[tuple[int, str]] = []
        self.misfits: list[tuple[str, Category]] = []
        """Last fields that cannot be used, each with its leaf's category."""
        self.place = 0

    def read(self, line: str) -> Derivation | None:
        """The derivation, if this line completes it."""
        unclosed, children, place = self.unclosed, self.children, self.place
        for count, text in enumerate(line.split(_LEAF)):
            if count:
                label, closed, text = text.rpartition(">)")
                if not closed:
                    raise InputError(f"no '>)' closes the leaf at '{text:.40}'")
                leaf, usual, misfit = _read_leaf(label)
                if misfit:
                    self.misfits.append((misfit, leaf.category))
                children.append(leaf)
                if not usual:
                    self.labels.append((place, label))
                place += 1
            for opening in _read_brackets(text):
                if opening:
                    unclosed.append((opening, children))
                    children = []
                    if opening.unusual:
                        self.labels.append((place, opening.unusual))
                    place += 1
                    continue
                if not unclosed:
                    raise InputError("there is a ')' too many")
                (category, head, size, _), siblings = unclosed.pop()
                if len(children) != size:
                    raise InputError(
                        f"a {category} declares {size} children but has {len(children)}"
                    )
                siblings.append(Node(category, tuple(children), head))
                children = siblings
        check_size(place)
        self.children, self.place = children, place
        if unclosed:
            return None
        if len(children) > 1:
            raise InputError("the line holds more than one tree")
        return children[0]

    def is_closed(self, source: str | None, line: int) -> bool:
        """Whether no node is still open. If one is, the sentence is rejected."""
        if self.unclosed:
            reject(f"the tree is cut short: {len(self.unclosed)} ')' missing", source, line)
        return not self.unclosed

    def spelling(self, line: str) -> Spelling:
        text = line.rstrip()
        end = line[len(text) :].rstrip("\t")
        close = ")" if text.endswith("))") else _OURS.close
        return Spelling(tuple(self.labels), close, "" if end.strip(" ") else end)


@lru_cache(_CACHED_LABELS)
def _read_brackets(text: str) -> tuple[_Opening | None, ...]:
    """The nodes that open between two leaves, with None for each that closes."""
    found = []
    for label, _, stray in _BETWEEN_LEAVES.findall(text):
        if stray.startswith("(<T"):
            raise InputError(f"expected a node, (<T category head children>, at '{stray}'")
        if stray:
            raise InputError(f"expected a header or a tree at '{stray}'")
        found.append(_read_opening(label) if label else None)
    return tuple(found)


@lru_cache(_CACHED_LABELS)
def _read_opening(label: str) -> _Opening:
    found = _NODE_LABEL.fullmatch(label)
    text, head, size = found.groups() if found else ("", "", "")
    if size not in ("1", "2") or head not in ("0", "1"):
        raise InputError(f"a node has head 0 or 1, and 1 or 2 children, not '{label}'")
    opening = bank_category(text), int(head), int(size)
    return _Opening(*opening, "" if label == node_label(*opening) else label)


@lru_cache(_CACHED_LABELS)
def _read_leaf(label: str) -> tuple[Leaf, bool, str]:
    """A leaf; whether we would write its label so; and its last field, if that does not fit it."""
    fields, lemma = label.split(), ""
    match fields:
        case [written, written_tag, written_original, token, last]:
            pass
        case [written, written_tag, written_original, token, last, roles, *_] if roles[0] == "{":
            pass
        case [written, token, lemma, written_tag, _, _, last]:  # with an entity and a chunk
            written_original, lemma = written_tag, "" if lemma == "XX" else WORDS.unescape(lemma)
        case _:
            raise InputError(
                f"expected a leaf, (<L category tag tag word category>), not '{label:.60}'"
            )
    category, tag, original, usual = _read_kind(written, written_tag, written_original)
    word, indexed, misfit = token, last, ""
    if not token.isalnum():
        word = WORDS.unescape(token)
        usual = usual and WORDS.escape(word) == token
    if last != written:
        indexed = usual_text(last)
        if not _fits(indexed, category):
            indexed, misfit = str(category), last
    elif not usual:
        indexed = str(category)
    usual = usual and indexed == last and len(fields) == 5
    return Leaf(category, word, tag, original, indexed, lemma), usual, misfit


@lru_cache(_CACHED_LABELS)
def _read_kind(*fields: str) -> tuple[Category, str, str, bool]:
    """A leaf's category and tags, and whether we would write them so."""
    kind = bank_category(fields[0]), TAGS.unescape(fields[1]), TAGS.unescape(fields[2])
    return *kind, " ".join(fields) == _kind_label(*kind)


def fitted(indexed: str, category: Category, source: str | None, line: int | None) -> str:
    """A leaf's last field; or its plain category, with a warning, if the two differ in shape."""
    if _fits(indexed, category):
        return indexed
    warn(f"'{indexed}' does not fit the category {category}; it is ignored", source, line)
    return str(category)


@lru_cache(_CACHED_LABELS)
def _fits(indexed: str, category: Category) -> bool:
    # CCGbank numbers its indices anew for each word, so the text is first tried without them.
    return _same_shape(_MARKS.sub("", indexed), category) or _same_shape(indexed, category)


@lru_cache(_CACHED_LABELS)
def _same_shape(text: str, category: Category) -> bool:
    try:
        return same_shape(read_category(text), category)
    except InputError:
        return False


@lru_cache(_CACHED_LABELS)
def node_label(category: Category, head: int, size: int) -> str:
    """What stands between `<T ` and `>`."""
    return f"{category} {head} {size}"


@lru_cache(_CACHED_LABELS)
def _kind_label(category: Category, tag: str, original: str) -> str:
    return f"{category} {TAGS.escape(tag)} {TAGS.escape(original)}"


def _leaf_label(leaf: Leaf) -> str:
    kind = _kind_label(leaf.category, leaf.tag, leaf.original_tag)
    return f"{kind} {WORDS.escape(leaf.word)} {leaf.indexed}"


def write_auto(entries: Iterable[Entry], stream: TextIO) -> None:
    """Write entries. One without a derivation has only its header."""
    for entry in entries:
        space = "" if entry.header[:1] in ("", ",") else " "
        spelling = entry.spelling if isinstance(entry, SpelledEntry) else _OURS
        tree, lemmas = _tree_line(entry.derivation, spelling) if entry.derivation else ("", [])
        listed = LEMMAS + "|".join(map(PIPED_WORDS.escape, lemmas)) if any(lemmas) else ""
        logic = [leaf.logic for leaf in entry.derivation.leaves()] if entry.derivation else []
        if any(classes is not None for classes in logic):
            listed += LOGIC + "|".join(write_classes(each or frozenset()) for each in logic)
        stream.write(f"ID={entry.id}{space}{entry.header}{listed}\n{tree}")


def _tree_line(derivation: Derivation, spelling: Spelling) -> tuple[str, list[str]]:
    """The tree's line, and the lemmas that it does not hold."""
    labels, close = dict(spelling.labels), spelling.close
    parts, lemmas = [], []
    waiting: list[Derivation | None] = [derivation]
    place = 0
    while waiting:
        node = waiting.pop()
        if node is None:
            parts.append(close)
            continue
        if isinstance(node, Leaf):
            start, label, end = " (<L ", _leaf_label(node), ">)"
            lemmas.append(node.lemma)
        else:
            children = node.children
            start, label, end = " (<T ", node_label(node.category, node.head, len(children)), ">"
            waiting.append(None)
            waiting += children[::-1]
        if place in labels:
            label = _respelled(label, labels[place])
            if isinstance(node, Leaf) and len(label.split()) == _EXTENDED_FIELDS:
                lemmas[-1] = ""
        parts += start, label, end
        place += 1
    return f"{''.join(parts)[1:]}{spelling.end}\n", lemmas


def usual_label(label: str) -> str:
    """How we would write the label of a leaf or a node."""
    if _NODE_LABEL.fullmatch(label):
        return node_label(*_read_opening(label)[:3])
    if len(label.split()) >= 5:
        return _leaf_label(_read_leaf(label)[0])
    raise InputError(f"'{label}' is not the label of a leaf or a node")


def _respelled(label: str, old: str) -> str:
    """A label as its file had it, but for the fields that have changed since it was read."""
    meant = usual_label(old)
    if meant == label:
        return old
    if not len(meant.split()) == len(label.split()) == len(old.split()):
        return label
    versions = zip(label.split(), meant.split(), old.split(), strict=True)
    return " ".join(written if now == then else now for now, then, written in versions)
