"""The generative steps of each model (Bisk 2015, sections 5.1, 6.1 and 6.4.2).

A model generates a production in a few steps, each of which draws an outcome from a conditional
distribution. Such a draw is an *event*, and a production's weight is the product of its events'
probabilities. The models differ in how they factor a rule. `Events` converts the counts of
productions to those of events, and the weights of events to those of productions.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.ccg.category import CONJ, Category, Functor
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.chart.inside_outside import Doubles
from ccgbank_tools.chart.lanes import Tables
from ccgbank_tools.induce.forests import UNDERFLOW
from ccgbank_tools.induce.symbol_grammar import Lexical, Margin, Use, head_child

ARGUMENT, MARGIN, EXPANSION = "argument", "margin", "expansion"
LEXICAL, UNARY = "lexical", "unary"


class Event(NamedTuple):
    """One draw: `outcome`, given `condition`, from the family of distributions named `table`."""

    table: str
    condition: Hashable
    outcome: Hashable


class Fit(NamedTuple):
    """What a model learned, and from how many sentences."""

    weights: Tables
    counts: Tables
    sentences: int


Factors = Callable[[Rule], Iterable[Event]]
Report = Callable[[str, float], None]
"""A callback for each point of the learning curve: the stage, and a token's mean log weight."""


def pcfg_factors(rule: Rule) -> Iterable[Event]:
    """The events of a rule in the PCFG (Hockenmaier and Steedman 2002).

    They are the kind of expansion, the head child, and then its sister.
    """
    if len(rule.children) == 1:
        yield Event(EXPANSION, rule.result, UNARY)
        yield Event("head", (rule.result, UNARY), rule.children[0])
        return
    side = head_child(rule)
    yield Event(EXPANSION, rule.result, side)
    yield Event("head", (rule.result, side), rule.children[side])
    yield Event("sister", (rule.result, side, rule.children[side]), rule.children[1 - side])


def argument_factors(rule: Rule) -> Iterable[Event]:
    """The events of a rule in the argument model.

    They are the kind of expansion, the argument and the combinator, which together determine the
    children.
    """
    kind = UNARY if len(rule.children) == 1 else head_child(rule)
    yield Event(EXPANSION, rule.result, kind)
    if rule.combinator == Combinator.ROOT:
        yield Event("root", None, rule.children[0])
    elif rule.combinator != Combinator.LEFT_CONJUNCTION:
        argument = _argument(rule)
        yield Event(ARGUMENT, (rule.result, kind), argument)
        yield Event("combinator", (rule.result, kind, argument), rule.children)


def _argument(rule: Rule) -> Category:
    """The category that a rule's functor takes; `conj` for a coordination, or a unary child."""
    if rule.combinator == Combinator.COORDINATION:
        return CONJ
    functor = rule.children[rule.combinator == Combinator.BACKWARD]
    return functor.argument if len(rule.children) == 2 and isinstance(functor, Functor) else functor


def _numbered(values: Iterable[Hashable]) -> NDArray[np.intp]:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(value, len(numbers)) for value in values], np.intp)


class Events:
    """The events of a grammar's productions, as arrays."""

    def __init__(self, uses: Sequence[Use], factors: Factors) -> None:
        pairs = [(row, event) for row, use in enumerate(uses) for event in _events(use, factors)]
        self.events = list(dict.fromkeys(event for _, event in pairs))
        self._size = len(uses)
        self._rows = np.array([row for row, _ in pairs], np.intp)
        self._numbers = _numbered(event for _, event in pairs)
        self.tables = np.array([event.table for event in self.events])
        self.conditions = _numbered(event[:2] for event in self.events)
        self._outcomes = _numbered(_shared_outcome(event) for event in self.events)

    def counts(self, productions: Doubles) -> Doubles:
        """How often each event occurs, given how often each production does."""
        return _sums(self._numbers, productions[self._rows], len(self.events))

    def weights(self, events: Doubles) -> Doubles:
        """Each production's weight, which is the product of its events' weights."""
        weights = np.ones(self._size)
        np.multiply.at(weights, self._rows, events[self._numbers])
        return weights

    def totals(self, counts: Doubles) -> Doubles:
        """For each event, the sum over its distribution."""
        return _sums(self.conditions, counts, 0)[self.conditions]

    def shares(self, counts: Doubles, table: str) -> Doubles:
        """For each event of a table, the share of its outcome under all conditions together."""
        own = np.where(self.tables == table, counts, 0.0)
        shares: Doubles = _sums(self._outcomes, own, 0)[self._outcomes] / max(own.sum(), UNDERFLOW)
        return shares


def _sums(groups: NDArray[np.intp], values: Doubles, size: int) -> Doubles:
    return np.bincount(groups, values, size).astype(np.float64)


def _shared_outcome(event: Event) -> Hashable:
    return event.table, event.outcome


def _events(use: Use, factors: Factors) -> Iterable[Event]:
    if isinstance(use, Rule):
        return factors(use)
    if isinstance(use, Margin):
        return [Event(MARGIN, (use.category, use.side), use.marked)]
    return [Event(EXPANSION, use.category, LEXICAL)] if isinstance(use, Lexical) else []
