"""Our own JSON format for derivations, dependencies and supertags, which loses nothing.

A file is one JSON document with one sentence to a line, so that it can also be read line by line. A
derivation is a flat list in postfix order, so that no JSON parser meets deep nesting.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Annotated, TextIO, TypeVar

import msgspec

from ccgbank_tools.ccg.dependencies import Dependency
from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf, Node
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.derivations.auto import (
    SpelledEntry,
    Spelling,
    fitted,
    spelled,
    usual_label,
)
from ccgbank_tools.formats.derivations.leaves import logic_in, logic_text
from ccgbank_tools.formats.io.read_options import reject
from ccgbank_tools.formats.records import DependencyGraph, Lines, Supertagged, check_size

VERSION = 2
_NAME = "ccgbank-tools"
_OPENING = f'{{"format":"{_NAME}","version":{VERSION},"sentences":['
_CLOSING = "]}"
_Count = Annotated[int, msgspec.Meta(ge=0)]
_Line = Annotated[str, msgspec.Meta(pattern=r"\A[^\n\r]*\Z")]
_Record = Entry | DependencyGraph | Supertagged
_Decoded = TypeVar("_Decoded")


class _Object(msgspec.Struct, omit_defaults=True, tag_field="type"):
    pass


class _Leaf(_Object, tag="leaf"):
    category: str
    word: str
    tag: str
    original_tag: str | None = None
    indexed: str | None = None
    lemma: str = ""
    logic: str | None = None


class _Node(_Object, tag="node"):
    category: str
    children: Annotated[int, msgspec.Meta(ge=1, le=2)]
    head: Annotated[int, msgspec.Meta(ge=0, le=1)]


class _Spelling(msgspec.Struct):
    labels: tuple[tuple[_Count, _Line], ...]
    close: Annotated[str, msgspec.Meta(pattern=r"\A ?\)\Z")]
    end: Annotated[str, msgspec.Meta(pattern=r"\A *\Z")]


class _Derivation(_Object, tag="derivation"):
    id: _Line
    header: _Line
    nodes: list[_Leaf | _Node]
    spelling: _Spelling | None = None


class _Dependency(msgspec.Struct, omit_defaults=True):
    argument: _Count
    functor: _Count
    category: str
    slot: _Count
    distance: Annotated[str, msgspec.Meta(pattern=r"\A[BU]?\Z")] = ""


class _Graph(_Object, tag="dependencies"):
    id: _Line
    dependencies: list[_Dependency]
    words: dict[_Count, str]
    length: _Count | None = None
    tokens: dict[_Count, Annotated[str, msgspec.Meta(pattern=r"\A\S+\Z")]] = {}
    comments: tuple[_Line, ...] = ()


class _Supertags(_Object, tag="supertags"):
    id: _Line
    leaves: list[_Leaf]


_Sentence = _Derivation | _Graph | _Supertags


class _Document(msgspec.Struct):
    format: str = ""
    version: int = 0
    sentences: list[msgspec.Raw] = []


_DOCUMENTS = msgspec.json.Decoder(_Document)
_SENTENCES: msgspec.json.Decoder[_Sentence] = msgspec.json.Decoder(_Sentence)


def parse_json(lines: Lines, source: str | None = None) -> Iterator[_Record]:
    """The sentences in numbered lines. A file that has been laid out anew is read whole."""
    for count, (number, text) in enumerate(_sentence_texts(lines, source), 1):
        try:
            yield _record(_decode(_SENTENCES, text), source, number)
        except InputError as error:
            reject(f"sentence {count}: {error.cause}", source, number)


def _decode(decoder: msgspec.json.Decoder[_Decoded], text: str | msgspec.Raw) -> _Decoded:
    try:
        return decoder.decode(text)
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(str(error)) from None


def _sentence_texts(
    lines: Lines, source: str | None
) -> Iterator[tuple[int | None, str | msgspec.Raw]]:
    filled = ((number, line.strip()) for number, line in lines if line.strip())
    number, first = next(filled, (0, ""))
    if first != _OPENING:
        text = "\n".join([first, *(line for _, line in filled)])
        yield from ((None, sentence) for sentence in _whole_document(text, source))
        return
    for number, line in filled:
        if line == _CLOSING:
            break
        yield number, line.removesuffix(",")
    else:
        raise InputError(f"the file is cut short: {_CLOSING} should end it", source, number)
    if extra := next(filled, None):
        raise InputError("there is text after the end of the document", source, extra[0])


def _whole_document(text: str, source: str | None) -> list[msgspec.Raw]:
    try:
        document = _decode(_DOCUMENTS, text)
    except InputError as error:
        raise InputError(error.cause, source) from None
    if document.format != _NAME:
        raise InputError(f'this JSON is not a bank: it lacks "format": "{_NAME}"', source)
    if not 1 <= document.version <= VERSION:
        cause = f"the file has version {document.version}, and this release reads 1 to {VERSION}"
        raise InputError(cause, source)
    return document.sentences


def _record(sentence: _Sentence, source: str | None, line: int | None) -> _Record:
    if isinstance(sentence, _Supertags):
        leaves = tuple(_leaf(each, source, line) for each in sentence.leaves)
        return Supertagged(sentence.id, leaves, source, line)
    if isinstance(sentence, _Graph):
        return _graph(sentence)
    derivation = _derivation(sentence.nodes, source, line)
    entry = Entry(sentence.id, derivation, sentence.header, source=source, line=line)
    if habits := sentence.spelling:
        for _, label in habits.labels:
            usual_label(label)  # a fault is named here, and not when the entry is written
        return spelled(entry, Spelling(habits.labels, habits.close, habits.end))
    return entry


def _leaf(leaf: _Leaf, source: str | None, line: int | None) -> Leaf:
    category = read_category(leaf.category)
    original = leaf.tag if leaf.original_tag is None else leaf.original_tag
    indexed = fitted(leaf.indexed or str(category), category, source, line)
    return Leaf(category, leaf.word, leaf.tag, original, indexed, leaf.lemma, logic_in(leaf.logic))


def _derivation(
    nodes: list[_Leaf | _Node], source: str | None, line: int | None
) -> Derivation | None:
    check_size(len(nodes))
    stack: list[Derivation] = []
    for node in nodes:
        if isinstance(node, _Leaf):
            stack.append(_leaf(node, source, line))
        elif len(stack) < node.children:
            raise InputError(f"a {node.category} comes before its children")
        else:
            children = tuple(stack[-node.children :])
            stack[-node.children :] = [Node(read_category(node.category), children, node.head)]
    if len(stack) > 1:
        raise InputError(f"the nodes make {len(stack)} trees, not one")
    return stack[0] if stack else None


def _graph(graph: _Graph) -> DependencyGraph:
    found = tuple(
        Dependency(d.argument, d.functor, read_category(d.category), d.slot, d.distance)
        for d in graph.dependencies
    )
    if unnamed := {end for d in found for end in (d.argument, d.functor)} - graph.words.keys():
        raise InputError(f"there is no word at position {min(unnamed)}")
    return DependencyGraph(graph.id, found, graph.words, graph.length, graph.tokens, graph.comments)


def write_json(records: Iterable[_Record], stream: TextIO) -> None:
    """Write one document."""
    encoder, separator = msgspec.json.Encoder(), "\n"
    stream.write(_OPENING)
    for record in records:
        stream.write(separator + encoder.encode(_sentence(record)).decode())
        separator = ",\n"
    stream.write(f"\n{_CLOSING}\n")


def _sentence(record: _Record) -> _Sentence:
    if isinstance(record, Supertagged):
        return _Supertags(record.id, list(map(_leaf_object, record.leaves)))
    if isinstance(record, DependencyGraph):
        rows = [
            _Dependency(argument, functor, str(category), slot, distance)
            for argument, functor, category, slot, distance in record.dependencies
        ]
        words, tokens = dict(sorted(record.words.items())), dict(record.tokens)
        return _Graph(record.id, rows, words, record.length, tokens, record.comments)
    nodes = [
        _leaf_object(node)
        if isinstance(node, Leaf)
        else _Node(str(node.category), len(node.children), node.head)
        for node in (record.derivation.walk() if record.derivation else ())
    ]
    spelling = _Spelling(*record.spelling) if isinstance(record, SpelledEntry) else None
    return _Derivation(record.id, record.header, nodes, spelling)


def _leaf_object(leaf: Leaf) -> _Leaf:
    category = str(leaf.category)
    original = None if leaf.original_tag == leaf.tag else leaf.original_tag
    indexed = None if leaf.indexed == category else leaf.indexed
    return _Leaf(category, leaf.word, leaf.tag, original, indexed, leaf.lemma, logic_text(leaf))
