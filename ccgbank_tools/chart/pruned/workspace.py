"""The data of the pruned search: its grammar, its scores, its beams and the chart that it fills.

A workspace is allocated once for each thread and serves every sentence. A figure of merit, or
*merit*, is an item's inside score plus its outside estimate.
"""

from __future__ import annotations

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.ccg.category import S
from ccgbank_tools.ccg.combinators import MAX_DEGREE, Combinator, Rule
from ccgbank_tools.ccg.normal_form import PLAIN, RAISED, NormalForm, Origin, is_normal, origin_of
from ccgbank_tools.ccg.step_table import StepArrays
from ccgbank_tools.chart.cky import EDGE, ITEM
from ccgbank_tools.chart.pruned.open_arcs import (
    HELD,
    Frames,
    JoinWorkspace,
    new_frames,
    new_unifier,
)
from ccgbank_tools.runtime.jit import NONE, Flags, Floats, Ints, Records, columns, inner

LONGEST = 160
"""The most words in one chart."""
UNARY_ROUNDS = 2
RULE = columns("result", "combinator", "degree", "step", weight=np.float32)
TAG = columns("category", "step")
BEAM = columns(
    "width",  # the most items that a span keeps from binary rules, and from each unary round
    supertags=np.float32,  # how far a supertag's score may be below its word's best
    margin=np.float32,  # how far an item's merit may be below the best of its span
    threshold=np.float32,  # how far it may be below the merit of the span's best two halves
    gap=np.float32,  # the penalty for a half that is in pieces itself
    scouts=np.bool_,  # whether its parse only sets a score for the next beam to match
)
"""The pruning settings of one pass over the chart."""
STATE = columns(
    "frame",
    "origin",
    inside=np.float32,
    outside=np.float32,  # the outside estimate: the most that the rest of the sentence can add
    key=np.int64,
)
_KEPT = columns("item", "category", inside=np.float32, merit=np.float32)
_CELL = columns("first", "last", best=np.float32, cover=np.float32)
"""A span's range of kept items, their best inside score, and its `cover`: the best merit of the
span as one item, or as two halves less the beam's `gap`."""
_CLAIM = columns("word", otherwise=np.float32)
_COUNTS = columns(
    "items",
    "edges",
    "kept",
    "claims",  # NONE until the current span needs them
    "start",
    "end",
    "first",  # the first item of the current round
    floor=np.float32,  # the least merit that the span accepts
    margin=np.float32,
    bound=np.float32,  # the score of a parse that an earlier beam found
)
_ITEMS, _EDGES, _INDEX = 1 << 19, 1 << 20, 1 << 12


class WeightedGrammar(NamedTuple):
    """A fixed set of supertags and rules, with the markup and the weight of each rule."""

    pairs: Records
    combines: Flags
    """Whether two categories have a binary rule, which is quicker to ask than `pairs`."""
    rules: Records
    tags: Records
    roots: Floats
    """The weight of each category as a whole sentence, which may be minus infinity."""
    origins: Ints
    """The normal form, as `origin_table` gives it."""
    stray: float
    """The weight of an arc that no argument slot makes."""
    fragment: float
    """The weight of each fragment of a sentence that has no parse."""


class Scores(NamedTuple):
    """The scores of one sentence's supertags and arcs. Each word's best head scores 0."""

    lattice: Records
    """For each word, a row of candidates (`tag`, `log_prob`), best first. A `NONE` may end it."""
    tag_weight: float
    arcs: Floats
    """A row for each dependent, with a column for the root and then one for each head word."""


class OutsideEstimate(NamedTuple):
    """The tables behind the outside estimate: the best heads that words have outside a span."""

    before: Floats
    """By word and position: the score of its best head before there, or of being the root."""
    after: Floats
    """The same, for heads at that position or later."""
    best_heads: Ints
    """Each word's best head, or `NONE` if it does best as the root."""
    claims: Records
    """The words outside the current span whose best heads are inside it, each with the score of its
    best head outside."""


class ScoredChart(NamedTuple):
    """A forest under construction, and what the search knows about its items and edges."""

    items: Records
    states: Records
    """Each item's frame, origin and scores. The last row stands for an absent child."""
    words: NDArray[np.int16]
    """The words that each item holds."""
    edges: Records
    """A word's `rule` is its supertag. An edge that makes a sentence or a fragment has none."""
    joins: Ints
    """Each edge's join, which says what arcs it makes."""
    weights: NDArray[np.float64]
    kept: Records
    """The items that survive pruning, span by span."""
    cells: Records
    lookup: Ints
    """A hash table of the items of the current round."""
    counts: Records


class Workspace(NamedTuple):
    """All the memory that a search uses. Its size does not depend on the sentence."""

    chart: ScoredChart
    outside_estimate: OutsideEstimate
    known: Frames
    unifier: JoinWorkspace


def new_workspace(steps: StepArrays) -> Workspace:
    """A workspace for one thread."""
    chart = ScoredChart(
        np.empty(_ITEMS, ITEM),
        np.empty(_ITEMS, STATE),
        np.empty((_ITEMS, HELD), np.int16),
        np.empty(_EDGES, EDGE),
        np.empty(_EDGES, np.int32),
        np.empty(_EDGES),
        np.empty(_ITEMS, _KEPT),
        np.empty((LONGEST + 1, LONGEST + 1), _CELL),
        np.empty(_INDEX, np.int32),
        np.zeros(1, _COUNTS),
    )
    chart.states[NONE] = NONE, 0, 0.0, 0.0, 0
    before, after = np.empty((2, LONGEST, LONGEST + 1), np.float32)
    outside_estimate = OutsideEstimate(
        before, after, np.empty(LONGEST, np.int32), np.empty(LONGEST, _CLAIM)
    )
    return Workspace(chart, outside_estimate, new_frames(), new_unifier(steps))


@inner
def word_at(words: NDArray[np.int16], left: int, right: int, place: int) -> int:
    """The word that a join's place stands for, given the two children. `NONE` stays `NONE`."""
    return NONE if place == NONE else int(words[left if place < HELD else right, place & HELD - 1])


def combining(pairs: Records, categories: int) -> Flags:
    """A matrix that says, for each pair of categories, whether it has a binary rule."""
    binary = pairs[(pairs["right"] != NONE) & (pairs["first_rule"] < pairs["last_rule"])]
    combines = np.zeros((categories, categories), np.bool_)
    combines[binary["left"], binary["right"]] = True
    return combines


@cache
def origin_table(form: NormalForm) -> Ints:
    """The normal form as a table, indexed by combinator, degree and the children's origins.

    An item's *origin* says whether composition or type-raising made it. An entry is the origin of
    the result, or `NONE` where the normal form bars the rule.
    """
    composed = product((Combinator.FORWARD, Combinator.BACKWARD), range(1, MAX_DEGREE + 1))
    origins = [PLAIN, RAISED, *(Origin(*each) for each in composed)]
    rules = [Rule(kind, (), S, degree) for kind in Combinator for degree in range(MAX_DEGREE + 1)]
    results = [
        origins.index(origin_of(rule, pair, form)) if is_normal(rule, pair, form) else NONE
        for rule in rules
        for pair in product(origins, repeat=2)
    ]
    return np.array(results, np.int32).reshape(len(Combinator), -1, len(origins), len(origins))
