"""The predicate-argument graph of a derivation (Clark, Hockenmaier and Steedman 2002)."""

from __future__ import annotations

from collections.abc import Container, Iterable
from functools import cache
from typing import NamedTuple

from ccgbank_tools.ccg.category import Category, spine
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.markup import LOCAL, SELF, UNBOUNDED, Supertag
from ccgbank_tools.ccg.wiring import wiring


class Dependency(NamedTuple):
    """A word that fills a slot of another word's category. Positions count from 0."""

    argument: int
    functor: int
    category: Category
    slot: int
    """Counted from the innermost argument, so that a subject is 1."""
    distance: str = LOCAL
    """`B` or `U` for a bounded or unbounded long-range dependency."""


class _Slot(NamedTuple):
    functor: int
    category: Category
    number: int
    distance: str


class _Variable:
    """The words that head a node, several under coordination; or the slots that wait for them."""

    __slots__ = ("merged", "slots", "words")

    def __init__(self, words: tuple[int, ...] = ()) -> None:
        self.words = words
        self.slots: list[_Slot] = []
        self.merged: _Variable | None = None

    def find(self) -> _Variable:
        variable = self
        while variable.merged:
            variable = variable.merged
        return variable


_Cell = tuple[_Variable, str]
"""One node of a phrase's category: its variable and its distance."""


@cache
def slots(supertag: Supertag) -> tuple[tuple[int, int], ...]:
    """The number and variable of each slot. A modifier does not own the slots that it copies."""
    indices = supertag.markup.indices
    return tuple(
        (functor.arity, indices[place + 1 + functor.result.size])
        for place, functor in enumerate(spine(supertag.category))
        if indices[place] == SELF
    )


class _Reader:
    """Takes a derivation's steps one by one, and collects the dependencies that they complete."""

    def __init__(self) -> None:
        self.found: list[Dependency] = []
        self.stack: list[list[_Cell]] = []
        self.position = 0

    def shift(self, supertag: Supertag) -> None:
        indices, _, distances, _ = supertag.markup
        variables = [_Variable((self.position,))]
        variables += [_Variable() for _ in range(max(indices))]
        for number, index in slots(supertag):
            variables[index].slots.append(_Slot(self.position, supertag.category, number, LOCAL))
        self.stack.append([(variables[i], d) for i, d in zip(indices, distances, strict=True)])
        self.position += 1

    def reduce(self, rule: Rule) -> None:
        below = self.stack.pop()
        if len(rule.children) == 2:
            left = self.stack.pop()
            if rule.combinator == Combinator.COORDINATION:
                self.stack.append(self.coordinate(left, below))
                return
            below = left + below
        indices, _, distances, _ = wiring(rule)
        size = rule.result.size
        cells: dict[int, _Cell] = {}
        for place, cell in enumerate(below, size):
            if distances[place]:
                _lengthen(cell[0].find(), distances[place])
            first = cells.setdefault(indices[place], cell)
            if first is not cell:
                self.unify(first, cell)
        above = [cells.get(i) or cells.setdefault(i, (_Variable(), LOCAL)) for i in indices[:size]]
        self.stack.append(above)

    def abandon_slots(self, phrases: int) -> None:
        """Cut the open slots of the top phrases off from whatever comes later."""
        for cells in self.stack[-phrases:]:
            cells[:] = [cell if cell[0].find().words else (_Variable(), LOCAL) for cell in cells]

    def unify(self, one: _Cell, other: _Cell) -> None:
        a, b = one[0].find(), other[0].find()
        if a is b or (a.words and b.words):
            return
        _lengthen(b, one[1])
        _lengthen(a, other[1])
        if b.words:
            a, b = b, a
        b.merged = a
        if not a.words:
            a.slots += b.slots
        for word in a.words:
            self.found += [Dependency(word, *slot) for slot in b.slots if slot.functor != word]

    def coordinate(self, left: list[_Cell], right: list[_Cell]) -> list[_Cell]:
        """Conjuncts share their open slots, and pool their heads."""
        above = []
        for (one, distance), (other, _) in zip(left, right, strict=True):
            a, b = one.find(), other.find()
            if a.words and b.words:
                above.append((_Variable(tuple(dict.fromkeys(a.words + b.words))), distance))
            else:
                self.unify((a, LOCAL), (b, LOCAL))
                above.append((a, distance))
        return above


def _lengthen(variable: _Variable, distance: str) -> None:
    """Mark the slots that wait for a variable as filled from a distance."""
    if distance:
        variable.slots = [
            slot if slot.distance == UNBOUNDED else slot._replace(distance=distance)
            for slot in variable.slots
        ]


def dependencies(steps: Iterable[Step], unbound: Container[Rule] = ()) -> list[Dependency]:
    """The dependencies of a derivation's steps, ordered by argument and then by functor.

    A rule in `unbound` leaves the open slots of its children unfilled.
    """
    reader = _Reader()
    for step in steps:
        if isinstance(step, Supertag):
            reader.shift(step)
            continue
        if step in unbound:
            reader.abandon_slots(len(step.children))
        reader.reduce(step)
    unique = {(d.argument, d.functor, d.slot): d for d in reversed(reader.found)}
    return [unique[key] for key in sorted(unique)]
