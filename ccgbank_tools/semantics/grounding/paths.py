"""Shortest paths between the entities of a logical form, which serve as features for grounding.

The form is read as a graph whose nodes are its variables, and whose edges are its relations in both
directions. A copula adds a cheap edge between its two arguments. Paths are found by Dijkstra's
algorithm.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ccgbank_tools.ccg.derivation import Derivation
from ccgbank_tools.semantics.conditions import Conditions, variable_names
from ccgbank_tools.semantics.formulas import Condition, conditions_of

_SAME = "="
_COPULA_COST, _ROLE_COST = 1, 4


class FlatForm(NamedTuple):
    """A logical form without scope, in which every word is a predicate, and so can be a feature."""

    conditions: Sequence[Condition] = ()
    heads: Mapping[str, int] = {}
    """The position of the word that each variable belongs to, if one does."""
    copulas: Collection[str] = ()
    """The events whose verb is a copula."""


def with_entities(derivation: Derivation, entities: Collection[int]) -> FlatForm:
    """A flat form in which the words at some positions have variables of their own."""
    found = Conditions(derivation, entities, literal=True)
    names = variable_names(found.atoms, found.entities)
    heads = {name: word.position for word, name in names.items() if word.position is not None}
    copulas = [name for word, name in names.items() if found.is_copula(word)]
    return FlatForm(conditions_of(found.atoms, names), heads, copulas)


class Hop(NamedTuple):
    """One edge of a path. Its relation starts with `<` if it is followed backwards."""

    relation: str
    variable: str
    words: tuple[int, ...]
    cost: int = _ROLE_COST


class Path(NamedTuple):
    """The way from one entity to another, such as `<arg2 founded in`."""

    relations: tuple[str, ...]
    heads: tuple[str, ...]
    """The head word of each variable that is passed."""
    words: frozenset[int]
    """The positions of all the words that are passed."""
    passes_entity: bool


class Network:
    """A logical form's variables, joined by its relations in both directions."""

    def __init__(self, form: FlatForm, words: Sequence[str], entities: Collection[int]) -> None:
        self._form, self._words = form, words
        self._hops: dict[str, list[Hop]] = defaultdict(list)
        self._said: dict[str, list[int]] = defaultdict(list)
        for predicate, (first, *others), positions in form.conditions:
            for second in others:
                self._hops[first].append(Hop(predicate, second, positions))
                self._hops[second].append(Hop(f"<{predicate}", first, positions))
            if not others:
                self._said[first] += (p for p in positions if p not in entities)
        self._variables = {p: variable for variable, p in form.heads.items() if p in entities}
        self._equate()

    def _equate(self) -> None:
        """The copula rule: what holds of one argument holds of the other (Bisk 2015, 9.3.1)."""
        for event in sorted(self._form.copulas):
            subjects, predicates = (
                [hop.variable for hop in self._hops[event] if hop.relation == role]
                for role in ("arg1", "arg2")
            )
            for one in subjects:
                for other in predicates:
                    self._hops[one].append(Hop(_SAME, other, (), _COPULA_COST))
                    self._hops[other].append(Hop(_SAME, one, (), _COPULA_COST))

    def _head(self, variable: str) -> str:
        position = self._form.heads.get(variable)
        return "" if position is None else self._words[position]

    def around(self, entity: int) -> tuple[list[str], frozenset[int]]:
        """The predicates that have an entity as an argument, and the positions of their words."""
        own = self._variables.get(entity, "")
        predicates = [self._words[position] for position in self._said[own]]
        positions = set(self._said[own])
        for hop in self._hops[own]:
            predicates += (f"{hop.relation} _", f"{hop.relation} {self._head(hop.variable)}")
            positions.update(hop.words, self._said[hop.variable])
        return predicates, frozenset(positions)

    def paths_to(self, entity: int) -> dict[int, Path]:
        """The shortest path to an entity from each other entity that has one."""
        start = self._variables.get(entity, "")
        ways: dict[str, tuple[Hop, ...]] = {}
        waiting: list[tuple[int, str, tuple[Hop, ...]]] = [(0, start, ())]
        while waiting:
            cost, variable, way = heapq.heappop(waiting)
            if variable not in ways:
                ways[variable] = way
                for hop in self._hops[variable]:
                    if hop.variable not in ways:
                        heapq.heappush(waiting, (cost + hop.cost, hop.variable, (*way, hop)))
        return {p: self._path(ways[v]) for p, v in self._variables.items() if ways.get(v)}

    def _path(self, way: tuple[Hop, ...]) -> Path:
        passed = [hop.variable for hop in way[:-1]]
        words = [
            *(p for hop in way for p in hop.words),
            *(p for v in passed for p in self._said[v]),
        ]
        return Path(
            tuple(hop.relation for hop in way),
            tuple(map(self._head, passed)),
            frozenset(words),
            any(variable in self._variables.values() for variable in passed),
        )
