"""The features by which a fact is scored as the meaning of a sentence with a blank.

The sentence's features are the path from the blank to a visible entity in its logical form, and the
words around the two. The fact's features are its relation, the words of that relation's name, and
the spelling of the entity that it proposes. `entity_choice.py` conjoins the two kinds. Matching a
relation's name against the sentence lets a relation without examples be chosen.
"""

from __future__ import annotations

import re
import zlib
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from ccgbank_tools.semantics.grounding.entity_choice import OPTION, Questions
from ccgbank_tools.semantics.grounding.knowledge import Edge, Fact, Graph, Mentions
from ccgbank_tools.semantics.grounding.paths import Network, Path

ENTITY = "@"
"""What stands for every entity among a sentence's words."""
_STEM = 4
_NEAR = 3
_LONGEST_PATH = 5
_PIECE = re.compile(r"[^\s_/:#().,\"-]+")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")
_NOTHING = 0
_Row = tuple[Edge, int, tuple[int, ...]]
"""An option: an edge, the position of its visible entity, and its lists of features."""
_SPELLING_LENGTH = 6  # characters of the pattern that describes an entity's spelling
_RIVAL_BANDS = 3  # a relation has one value, two or three, or more


@lru_cache(1 << 16)
def stems(name: str) -> frozenset[str]:
    """The beginnings of the words in a name.

    >>> sorted(stems("dateOfRetirement")), sorted(stems("/people/person/spouse_s"))
    (['date', 'reti'], ['peop', 'pers', 'spou'])
    """
    pieces = _PIECE.findall(_CAMEL.sub(" ", name).lower())
    return frozenset(piece[:_STEM] for piece in pieces if len(piece) > 2 or not piece.isascii())


def _spelling(entity: str) -> str:
    """What kind of value an entity looks like: `9-9-9` for a date, `a` for a name."""
    marked = re.sub(r"[^\W\d]+", "a", re.sub(r"^\d{4}$", "0", entity).replace(" ", "_"))
    return re.sub(r"(?<!^)0|[1-9]\d*", "9", marked)[:_SPELLING_LENGTH]


def masked(sentence: Mentions) -> list[str]:
    """A sentence's words in lower case, without the entities."""
    return [ENTITY if p in sentence.entities else w.lower() for p, w in enumerate(sentence.words)]


class Guess(NamedTuple):
    """An entity for a blank, and the fact that best supports it."""

    entity: str
    fact: Fact


class _Link(NamedTuple):
    """What a sentence says between the blank and one visible entity."""

    predicates: list[str]
    shape: tuple[str, ...]
    zones: list[tuple[str, frozenset[str]]]
    """The stems of the words in each part of the sentence, where a relation's name is sought."""


class Collector:
    """Gathers questions in the form that the perceptron takes."""

    def __init__(self, graph: Graph, match_names: bool) -> None:
        self.graph, self.match_names = graph, match_names
        self._numbers = {relation: number for number, relation in enumerate(graph.relations)}
        self._proposals: list[tuple[Edge, str]] = []
        """For each option, its edge and the visible entity that has it."""
        self._options, self._bounds = array("i"), [0]
        self._features, self._feature_bounds = array("q"), [0, 0]
        self._hash = cache(lambda feature: zlib.crc32(feature.encode(errors="replace")))
        self._shared = cache(self._list)
        self._about_relation = cache(self._describe_relation)
        self._about_entity = cache(lambda name: self._shared((f"spelling {_spelling(name)}",)))

    def questions(self) -> Questions:
        """All the questions that were added, as arrays."""
        return Questions(
            np.array(self._options, np.int32).view(OPTION),
            *(
                np.array(each, np.int64)
                for each in (self._bounds, self._features, self._feature_bounds)
            ),
        )

    def _list(self, features: Iterable[str]) -> int:
        """Store a list of features as hashes, and return its number."""
        self._features.extend(map(self._hash, dict.fromkeys(features)))
        self._feature_bounds.append(len(self._features))
        return len(self._feature_bounds) - 2

    def _describe_relation(self, relation: str, forward: bool) -> tuple[int, int]:
        parts = sorted(stems(relation)) if self.match_names else []
        names = [f"part {forward} {part}" for part in parts] + [f"direction {forward}"]
        return self._list([f"relation {forward} {relation}"]), self._list(names)

    def guess(self, option: int) -> Guess:
        """What an option proposes."""
        (other, relation, forward), anchor = self._proposals[option]
        return Guess(
            other, Fact(anchor, relation, other) if forward else Fact(other, relation, anchor)
        )

    def add(
        self, sentence: Mentions, network: Network | None, blank: int, answer: str | None
    ) -> None:
        """Add a question. Of the blank, only the position is used.

        With a logical form, the facts that propose an entity are one candidate. For the bag of
        words each is a candidate of its own.
        """
        rows = self._rows(sentence, network, blank) if network else self._bag(sentence, blank)
        numbers: dict[str, int] = {}
        for place, (edge, anchor, lists) in enumerate(sorted(rows, key=_by_entity)):
            candidate = numbers.setdefault(edge.other, place) if network else place
            relation = self._numbers[edge.relation]
            self._options.extend((candidate, anchor, relation, edge.other == answer, *lists))
            self._proposals.append((edge, sentence.words[anchor]))
        self._bounds.append(len(self._proposals))

    def _bag(self, sentence: Mentions, blank: int) -> Iterator[_Row]:
        """The options of Bisk's baseline (9.4.1), which pairs each relation with every word."""
        words = self._list(["", *(word for word in masked(sentence) if word != ENTITY)])
        visible = {sentence.words[p] for p in sentence.entities if p != blank}
        for anchor in sentence.entities:
            for edge in _edges(self.graph, sentence, anchor, blank):
                if edge.other in visible:
                    continue
                identity, _ = self._about_relation(edge.relation, edge.forward)
                yield edge, anchor, (identity, _NOTHING, words, *[_NOTHING] * 4)

    def _rows(self, sentence: Mentions, network: Network, blank: int) -> Iterator[_Row]:
        """The options for a blank: each edge of each visible entity, with its features."""
        words = masked(sentence)
        visible = {sentence.words[p] for p in sentence.entities if p != blank}
        beside = f"before {['', *words][blank]}", f"after {[*words, ''][blank + 1]}"
        setting = self._list(["", *beside, *network.around(blank)[0]])
        expressed = {e.relation for v in visible for e in self.graph.edges(v) if e.other in visible}
        everywhere, paths = frozenset().union(*map(stems, words)), network.paths_to(blank)
        for anchor in sentence.entities:
            if not (edges := _edges(self.graph, sentence, anchor, blank)):
                continue
            link = _link(words, network, blank, anchor, paths.get(anchor))
            predicates, shape = self._list(link.predicates), self._shared(link.shape)
            evidence = _evidence(edges, visible, expressed)
            for (relation, _), features in evidence.items():
                if self.match_names and not everywhere.isdisjoint(stems(relation)):
                    features += _matches(stems(relation), everywhere, link, relation in expressed)
            for edge in edges:
                found = evidence[edge.relation, edge.forward]
                if edge.other in visible:
                    found = ["visible"]
                elif not everywhere.isdisjoint(stems(edge.other)):
                    found = [*found, "the candidate's name is in the sentence"]
                about = *self._about_relation(edge.relation, edge.forward), predicates
                kind, fit = self._about_entity(edge.other), self._shared(tuple(found))
                yield edge, anchor, (*about, kind, setting, fit, shape)


def _link(words: list[str], network: Network, blank: int, anchor: int, path: Path | None) -> _Link:
    """The features of the sentence for the blank and one anchor."""
    (of_blank, by_blank), (of_anchor, by_anchor) = map(network.around, (blank, anchor))
    between = range(min(blank, anchor) + 1, max(blank, anchor))
    is_next = all(words[position] != ENTITY for position in between)
    places: dict[str, Iterable[int]] = {
        "far path" if path and path.passes_entity else "path": path.words if path else (),
        "blank": by_blank,
        "anchor": by_anchor,
        "near": range(max(blank - _NEAR, 0), min(blank + _NEAR + 1, len(words))),
        "between": between if is_next else (),
    }
    zones = [(z, frozenset().union(*(stems(words[p]) for p in each))) for z, each in places.items()]
    shape = "", f"order {anchor < blank} {is_next}", *_shape(path)
    predicates = [*shape, *_predicates(path)]
    predicates += (f"{zone} stem {stem}" for zone, each in zones for stem in sorted(each))
    predicates += (f"blank {each}" for each in of_blank)
    predicates += (f"anchor {each}" for each in of_anchor)
    predicates += (f"word {word}" for word in words if word != ENTITY)
    return _Link(predicates, shape, zones)


def _evidence(
    edges: list[Edge], visible: set[str], expressed: set[str]
) -> dict[tuple[str, bool], list[str]]:
    """Features of each relation of an entity: how many values it has, and if one is visible."""
    own = {(edge.relation, edge.forward) for edge in edges if edge.other in visible}
    evidence = {}
    for (relation, forward), count in Counter((e.relation, e.forward) for e in edges).items():
        features = evidence[relation, forward] = [
            f"direction {forward}",
            f"linked {forward} {bool(own)} {len(visible) > 1}",
            f"rivals {forward} {min(count.bit_length(), _RIVAL_BANDS)}",
        ]
        if relation in expressed:
            features.append(f"expressed {forward} {(relation, forward) in own}")
    return evidence


def _by_entity(row: _Row) -> tuple[str, int]:
    return row[0].other, row[1]


def _edges(graph: Graph, sentence: Mentions, anchor: int, blank: int) -> list[Edge]:
    return [] if anchor == blank else graph.edges(sentence.words[anchor])


def _shape(path: Path | None) -> Iterator[str]:
    """The unlexicalised features of a path: its length and its relations."""
    if path is None:
        yield "no path"
        return
    yield f"length {min(len(path.relations), _LONGEST_PATH)} {path.passes_entity}"
    if not path.passes_entity:
        yield from (f"first {path.relations[0]}", f"last {path.relations[-1]}")
        if len(path.relations) < _LONGEST_PATH:
            yield f"relations {' '.join(path.relations)}"


def _predicates(path: Path | None) -> Iterator[str]:
    """A path as one predicate, like Bisk's `founded.in`, and each of its steps."""
    if path is None or path.passes_entity:
        return
    yield f"whole {' '.join(path.relations + path.heads)}"
    for before, head, after in zip(path.relations, path.heads, path.relations[1:], strict=False):
        yield from (f"into {before} {head}", f"out of {head} {after}")


def _matches(
    name: frozenset[str], everywhere: frozenset[str], link: _Link, is_expressed: bool
) -> Iterator[str]:
    """Where in the sentence the words of a relation's name are."""
    for zone, found in (("sentence", everywhere), *link.zones):
        if shared := len(name & found):
            yield f"match {zone} {is_expressed}"
            yield f"match {zone} {'all' if shared == len(name) else min(shared, 2)}"
