"""A knowledge graph, and sentences whose entities are linked to it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple
from unicodedata import normalize

import msgspec

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.files import Source, read_lines, source_name
from ccgbank_tools.formats.tables import named_rows, shape_hint

_COLUMNS = (
    "s|subj|subject|head|source|entity[_ ]?1",
    "[pr]|rel|relation|pred|predicate|property",
    "o|obj|object|tail|target|entity[_ ]?2",
)
"""What a header may call each column."""


class Fact(NamedTuple):
    """One edge of a knowledge graph."""

    subject: str
    relation: str
    object: str


class Edge(NamedTuple):
    """A fact, seen from one of its entities."""

    other: str
    relation: str
    forward: bool
    """Whether the other entity is the fact's object."""


class Graph:
    """A knowledge graph: its facts, and the edges of each entity."""

    def __init__(self, facts: Iterable[Fact]) -> None:
        self._spellings: dict[str, str] = {}
        self.facts = sorted({Fact(*map(self._first_spelling, fact)) for fact in sorted(facts)})
        self.relations = sorted({fact.relation for fact in self.facts})
        edges = defaultdict(list)
        for subject, relation, other in self.facts:
            edges[subject].append(Edge(other, relation, True))
            edges[other].append(Edge(subject, relation, False))
        self._edges = dict(edges)

    def _first_spelling(self, name: str) -> str:
        return self._spellings.setdefault(normalize("NFC", name), name)

    def respelled(self, sentence: Mentions) -> Mentions:
        """A sentence in Unicode NFC, except that its entities are spelled as in the graph."""
        words = [normalize("NFC", word) for word in sentence.words]
        for position in sentence.entities:
            words[position] = self._spellings.get(words[position], words[position])
        return sentence._replace(words=tuple(words))

    def edges(self, entity: str) -> list[Edge]:
        """An entity's edges. An unknown entity has none."""
        return self._edges.get(entity, [])


class Mentions(NamedTuple):
    """A sentence in which each entity is one word, spelled as in the graph."""

    words: tuple[str, ...]
    entities: tuple[int, ...]
    """Their positions, from 0."""
    blank: int | None
    """The position of the entity to predict."""
    source: str | None = None
    line: int = 1


def read_facts(source: Source) -> Graph:
    """The graph in a file with a subject, a relation and an object a line, between tabs."""
    name, facts = source_name(source), []
    rows, _ = named_rows(read_lines(source), name, _COLUMNS)
    for row in rows:
        if len(row.cells) != len(Fact._fields) or not all(row.cells):
            cause = "a fact is a subject, a relation and an object, with a tab between each"
            raise InputError(cause + shape_hint(row, rows[0]), name, row.line)
        facts.append(Fact(*row.cells))
    if not facts:
        raise InputError("it has no facts", name)
    return Graph(facts)


def read_mentions(source: Source, *, blanks: bool) -> Iterator[Mentions]:
    """The sentences of a file with a JSON object a line. With `blanks`, each must have one."""
    name = source_name(source)
    for number, line in read_lines(source):
        if line.strip():
            try:
                yield Mentions(*_checked(msgspec.json.decode(line), blanks), name, number)
            except (msgspec.DecodeError, RecursionError) as error:
                raise InputError(f"the line is not JSON ({error})", name, number) from None
            except InputError as error:
                raise InputError(error.cause, name, number) from None


def _checked(found: Any, blanks: bool) -> tuple[tuple[str, ...], tuple[int, ...], int | None]:
    if not isinstance(found, dict):
        raise InputError('a line must be an object with "words" and "entities"')
    words, entities, blank = (found.get(key) for key in ("words", "entities", "blank"))
    if not (isinstance(words, list) and words):
        raise InputError('"words" must be a list of words')

    def is_position(value: object) -> bool:
        return type(value) is int and 0 <= value < len(words)

    last = len(words) - 1
    if not (isinstance(entities, list) and all(map(is_position, entities))):
        raise InputError(f'"entities" must be a list of positions from 0 to {last}')
    if (blanks or blank is not None) and not is_position(blank):
        raise InputError(f'"blank" must be a position from 0 to {last}')
    for position, word in enumerate(words):
        if position != blank and not (isinstance(word, str) and word.strip()):
            raise InputError(f"word {position} is empty, or is not text")
    spelled = tuple(word.strip() if isinstance(word, str) else "" for word in words)
    return spelled, tuple(sorted({*entities, *([] if blank is None else [blank])})), blank
