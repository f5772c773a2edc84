"""Inside-outside for many sentences at once, one in each lane of a SIMD vector.

The input is a forest, the parameters of a PCFG and sentences of one length. The output is their
expected counts, which is the E-step of EM. Before a grammar is learned, nearly any word can have
nearly any category. So sentences of one length can share one forest, and differ only in the weights
of their words. That needs no memory for each sentence, and an edge costs less than a nanosecond for
each lane.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.chart.cky import Forest
from ccgbank_tools.chart.inside_outside import Doubles
from ccgbank_tools.runtime.jit import NONE, Ints, inner, kernel
from ccgbank_tools.runtime.simd import LANES, add_product

_LEAST_TOTAL = 1e-300  # a sentence whose inside sum is below this adds no counts


class Tables(NamedTuple):
    """A PCFG's weights or counts: by production, and by terminal and the symbol that emits it."""

    productions: Doubles
    emissions: Doubles


class _Lanes(NamedTuple):
    """The workspace: tables with a column for each lane."""

    weights: Doubles
    counts: Doubles
    sums: Doubles  # an absent child has the last row, which is all ones
    outside: Doubles


@inner
def _inside(forest: Forest, emissions: Doubles, terminals: Ints, lanes: _Lanes) -> None:
    sums, absent = lanes.sums, len(forest.items)
    for edge in forest.edges:
        if edge.left == NONE:
            item = forest.items[edge.parent]
            for lane in range(len(terminals)):
                sums[edge.parent, lane] = emissions[terminals[lane, item.start], item.category]
        else:
            right = absent if edge.right == NONE else edge.right
            add_product(sums, edge.parent, sums, edge.left, sums, right, lanes.weights, edge.rule)


@inner
def _outside(forest: Forest, emitted: Doubles, terminals: Ints, lanes: _Lanes) -> None:
    weights, counts, sums, outside = lanes
    for number in range(len(forest.edges) - 1, -1, -1):
        edge = forest.edges[number]
        parent, left, right = edge.parent, edge.left, edge.right
        if left == NONE:
            item = forest.items[parent]
            for lane in range(len(terminals)):
                share = outside[parent, lane] * sums[parent, lane]
                emitted[terminals[lane, item.start], item.category] += share
            continue
        if right == NONE:
            right = len(forest.items)
        else:
            add_product(outside, right, outside, parent, sums, left, weights, edge.rule)
        add_product(outside, left, outside, parent, sums, right, weights, edge.rule)
        add_product(counts, edge.rule, outside, parent, sums, left, sums, right)


@kernel
def add_expected_counts(
    forest: Forest, weights: Tables, terminals: Ints, copies: Doubles, counts: Tables
) -> Doubles:
    """Add the expected counts of some sentences to `counts`, and return their inside sums.

    The forest comes from `fill_forest`, and its last item is the goal. `terminals` has a row for
    each sentence, and `copies` says how often each sentence occurs.
    """
    goal, rows = len(forest.items) - 1, len(weights.productions)
    lanes = _Lanes(
        np.repeat(weights.productions, LANES).reshape(rows, LANES),
        np.zeros((rows, LANES)),
        np.ones((goal + 2, LANES)),
        np.empty((goal + 1, LANES)),
    )
    totals = np.empty(len(terminals))
    for first in range(0, len(terminals), LANES):
        some = terminals[first : first + LANES]
        lanes.sums[: goal + 1].fill(0.0)
        lanes.outside.fill(0.0)
        _inside(forest, weights.emissions, some, lanes)
        for lane in range(len(some)):
            total = totals[first + lane] = lanes.sums[goal, lane]
            lanes.outside[goal, lane] = (
                copies[first + lane] / total if total > _LEAST_TOTAL else 0.0
            )
        _outside(forest, counts.emissions, some, lanes)
    for row in range(rows):
        counts.productions[row] += weights.productions[row] * lanes.counts[row].sum()
    return totals
