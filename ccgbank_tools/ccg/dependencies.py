"""The predicate-argument graph of a derivation (Clark, Hockenmaier and Steedman 2002).

Each argument of a lexical category is a slot with a variable. Unification along the derivation
fills the variables, and each word that fills a slot's variable makes one dependency.
"""

from __future__ import annotations

from collections.abc import Container, Iterable
from functools import cache
from operator import attrgetter
from typing import NamedTuple

from ccgbank_tools.ccg.category import Category, spine
from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.markup import LOCAL, SELF, Supertag
from ccgbank_tools.ccg.unification import Unifier, Variable


class Dependency(NamedTuple):
    """A word that fills a slot of another word's category. Positions count from 0."""

    argument: int
    functor: int
    category: Category
    slot: int
    """Counted from the innermost argument, so that a subject is 1."""
    distance: str = LOCAL
    """`B` or `U` for a bounded or unbounded long-range dependency."""


@cache
def slots(supertag: Supertag) -> tuple[tuple[int, int], ...]:
    """The number and variable of each slot. A modifier does not own the slots that it copies."""
    indices = supertag.markup.indices
    return tuple(
        (functor.arity, indices[place + 1 + functor.result.size])
        for place, functor in enumerate(spine(supertag.category))
        if indices[place] == SELF
    )


def dependencies(steps: Iterable[Step], unbound: Container[Rule] = ()) -> list[Dependency]:
    """The dependencies of a derivation's steps, ordered by argument and then by functor.

    A rule in `unbound` leaves the open slots of its children unfilled.
    """
    unifier: Unifier[int] = Unifier()
    words: list[tuple[Supertag, range]] = []
    stack: list[list[Variable]] = []
    for step in steps:
        if isinstance(step, Supertag):
            variables = unifier.variables(len(words), step.markup.indices)
            words.append((step, variables))
            stack.append(unifier.nodes(variables, step.markup.indices, step.markup.distances))
        else:
            children = stack[-len(step.children) :]
            if step in unbound:
                children = [
                    [unifier.new() if unifier.is_open(v) else v for v in nodes]
                    for nodes in children
                ]
            stack[-len(children) :] = [unifier.combine(step, children)]
    found = [
        Dependency(argument, functor, supertag.category, slot, unifier.distance(variables[index]))
        for functor, (supertag, variables) in enumerate(words)
        for slot, index in slots(supertag)
        for argument in unifier.words(variables[index])
        if argument != functor
    ]
    return sorted(found, key=attrgetter("argument", "functor", "slot"))
