"""What the search for the likeliest derivations is given, and the chart that it fills."""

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
from ccgbank_tools.chart.pruned.open_arcs import HELD, Frames, Unifier, new_frames, new_unifier
from ccgbank_tools.runtime.jit import NONE, Flags, Floats, Ints, Records, columns, inner

LONGEST = 160
"""The most words in one chart."""
UNARY_ROUNDS = 2
RULE = columns("result", "combinator", "degree", "step", weight=np.float32)
TAG = columns("category", "step")
BEAM = columns(
    "width",  # the most items that a span keeps of binary rules, and of each round of unary ones
    supertags=np.float32,  # how far a supertag's score may be below its word's best
    margin=np.float32,  # how far an item's promise may be below the best of its span
    threshold=np.float32,  # and below that of the span's best two halves
    gap=np.float32,  # what it costs a half to be in pieces itself
    scouts=np.bool_,  # whether its parse is only a score for the next beam to match
)
STATE = columns(
    "frame",
    "origin",
    inside=np.float32,
    outside=np.float32,  # the most that the rest of the sentence can add; promise is the sum
    key=np.int64,
)
_KEPT = columns("item", "category", inside=np.float32, merit=np.float32)
_CELL = columns("first", "last", best=np.float32, cover=np.float32)
_CLAIM = columns("word", otherwise=np.float32)
_COUNTS = columns(
    "items",
    "edges",
    "kept",
    "claims",  # NONE until the span in hand needs them
    "start",
    "end",
    "first",  # the first item of the round in hand
    floor=np.float32,  # the least promise that the span accepts
    margin=np.float32,
    bound=np.float32,  # the score of a parse that is known
)
_ITEMS, _EDGES, _INDEX = 1 << 19, 1 << 20, 1 << 12


class WeightedGrammar(NamedTuple):
    """A closed grammar, with the markup and the weight of each rule."""

    pairs: Records
    combines: Flags
    """Whether two categories have a binary rule, which is quicker to ask than `pairs`."""
    rules: Records
    tags: Records
    roots: Floats
    """The weight of each category as a whole sentence, which may be minus infinity."""
    origins: Ints
    """As `origin_table` gives them."""
    stray: float
    """The weight of an arc that no slot makes."""
    fragment: float


class Scores(NamedTuple):
    """What speaks for a sentence's supertags and arcs. Each word's best head scores 0."""

    lattice: Records
    """For each word a row of `tag` and `log_chance`, best first, which `NONE` may end."""
    tag_weight: float
    arcs: Floats
    """A row a word, with a column for the root and then one for each word."""


class OutsideEstimate(NamedTuple):
    """The best heads that words can find outside a span."""

    before: Floats
    """By word and position: the score of its best head before there, or of being a root."""
    after: Floats
    best_heads: Ints
    claims: Records
    """The words outside the span in hand whose best heads are in it."""


class ScoredChart(NamedTuple):
    """A forest under construction, and what the search knows about its items and edges."""

    items: Records
    states: Records
    """The last is that of an absent child."""
    words: NDArray[np.int16]
    edges: Records
    """A word's `rule` is its supertag. An edge that makes a sentence or a fragment has none."""
    joins: Ints
    weights: NDArray[np.float64]
    kept: Records
    """The items that survive pruning, span by span."""
    cells: Records
    lookup: Ints
    """A hash table of the items of the round in hand."""
    counts: Records


class Workspace(NamedTuple):
    """All the memory of a search, which does not depend on the sentence."""

    chart: ScoredChart
    outside_estimate: OutsideEstimate
    known: Frames
    unifier: Unifier


def new_workspace(steps: StepArrays) -> Workspace:
    """Room for one thread."""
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
    """The word at a place of two items, or `NONE` for none."""
    return NONE if place == NONE else int(words[left if place < HELD else right, place & HELD - 1])


def combining(pairs: Records, categories: int) -> Flags:
    """Which pairs of so many categories have binary rules."""
    binary = pairs[(pairs["right"] != NONE) & (pairs["first_rule"] < pairs["last_rule"])]
    combines = np.zeros((categories, categories), np.bool_)
    combines[binary["left"], binary["right"]] = True
    return combines


@cache
def origin_table(form: NormalForm) -> Ints:
    """By combinator, degree and children's origins: the result's, or `NONE` out of normal form."""
    composed = product((Combinator.FORWARD, Combinator.BACKWARD), range(1, MAX_DEGREE + 1))
    origins = [PLAIN, RAISED, *(Origin(*each) for each in composed)]
    rules = [Rule(kind, (), S, degree) for kind in Combinator for degree in range(MAX_DEGREE + 1)]
    results = [
        origins.index(origin_of(rule, pair, form)) if is_normal(rule, pair, form) else NONE
        for rule in rules
        for pair in product(origins, repeat=2)
    ]
    return np.array(results, np.int32).reshape(len(Combinator), -1, len(origins), len(origins))
