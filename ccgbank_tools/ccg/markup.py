"""Markup: which parts of a category share a head, and which arcs of the tree they make.

Every node of a category has two variables. Its *index* is CCGbank's: the word that heads it in
the predicate-argument graph. Its *head* is the word that heads it in the source treebank's
scheme. They differ at function words: `PP/NP` is indexed by the preposition, but Universal
Dependencies head it by the noun. Variable 0 is the word that bears the category.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from enum import StrEnum, auto
from typing import NamedTuple

from ccgbank_tools.ccg.category import Category

SELF = 0
OWN_CONJUNCT, OTHER_CONJUNCT = 1, 2
"""The variables in a coordinator's arcs, beside `SELF`."""

LOCAL, BOUNDED, UNBOUNDED = "", "B", "U"


class Function(StrEnum):
    """The grammatical function of a slot."""

    SUBJECT = auto()
    OBJECT = auto()
    INDIRECT_OBJECT = auto()
    OBLIQUE = auto()
    CLAUSE = auto()
    EXPLETIVE = auto()
    PASSIVE_SUBJECT = auto()
    AGENT = auto()
    """The demoted subject of a passive or a causative."""
    CAUSER = auto()
    """The subject that a causative auxiliary adds."""
    PREDICATE = auto()
    """The complement of a copula, or a noun phrase that is said of another argument."""
    PART = auto()
    """The word and its filler are one lexical item, such as a fixed expression or a light verb."""


class End(NamedTuple):
    """One end of an arc: a variable's treebank head or, if `by_index`, its CCG head."""

    variable: int
    by_index: bool = False

    def __str__(self) -> str:
        return f"{self.variable}'" if self.by_index else str(self.variable)


class Arc(NamedTuple):
    """An arc of the dependency tree, made once both its ends are known."""

    dependent: End
    head: End


def arc(dependent: int, head: int) -> Arc:
    """An arc between the treebank heads of two variables."""
    return Arc(End(dependent), End(head))


class Markup(NamedTuple):
    """A category's co-indexation, and the arcs of the dependency tree that it makes.

    Each node, in prefix order, has an index, a head and a distance. The distance is `LOCAL`, or
    CCGbank's mark for a `BOUNDED` or `UNBOUNDED` long-range dependency.
    """

    indices: tuple[int, ...]
    heads: tuple[int, ...]
    distances: tuple[str, ...]
    arcs: tuple[Arc, ...] | None
    """None where the source says nothing about a tree, as in CCGbank itself."""


class Supertag(NamedTuple):
    """A lexical category with its markup."""

    category: Category
    markup: Markup
    functions: tuple[Function | None, ...] = ()
    """The function of each argument, from the outermost to the last that has one."""


def renumbered(
    indices: Sequence[Hashable],
    heads: Sequence[Hashable],
    distances: Sequence[str],
    arcs: Iterable[tuple[Hashable, bool, Hashable, bool]] | None,
) -> Markup:
    """Markup whose variables, `SELF` apart, count from 1 in order of appearance.

    Each arc is a dependent and a head, each followed by its `by_index`. An arc is left out if
    it names a variable that no node has.
    """
    number: dict[Hashable, int] = {SELF: SELF}
    for variable in (*indices, *heads):
        number.setdefault(variable, len(number))
    kept = None
    if arcs is not None:
        known = (a for a in arcs if a[0] in number and a[2] in number)
        kept = tuple(sorted({Arc(End(number[d], i), End(number[h], j)) for d, i, h, j in known}))
    return Markup(
        tuple(number[v] for v in indices), tuple(number[v] for v in heads), tuple(distances), kept
    )
