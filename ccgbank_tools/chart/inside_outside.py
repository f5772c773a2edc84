"""The inside-outside algorithm (Baker 1979) over a packed forest, and sampling from it.

The input is a forest and a weight for each edge. A bottom-up pass sums the weights of each item's
derivations. A top-down pass then gives the expected count of each parameter, or draws one
derivation in proportion to its weight.

Weights multiply, and are not logarithms, which makes a pass several times as fast. Where a
sentence's sum could fall below 1e-300, scale the weights of each word's edges: every derivation has
one such edge for each word, so no posterior changes.

A forest may hold many sentences end to end, each with goal items of its own.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.chart.cky import Forest
from ccgbank_tools.runtime.jit import NONE, Ints, inner, kernel

Doubles = NDArray[np.float64]
_ROUNDING = 1e-9


class Weights(NamedTuple):
    """The weights of edges. Edge `e` weighs `values[rows[e]]`, so edges may share a parameter."""

    values: Doubles
    rows: Ints

    @classmethod
    def of_edges(cls, values: Doubles) -> Weights:
        """Weights in which each edge has a parameter of its own."""
        return cls(values, np.arange(len(values), dtype=np.int32))


@inner
def _child_sum(sums: Doubles, child: int) -> float:
    return 1.0 if child == NONE else sums[child]


@kernel
def inside(forest: Forest, weights: Weights) -> Doubles:
    """The inside sum of each item: the total weight of its derivations."""
    sums = np.zeros(len(forest.items))
    for number, edge in enumerate(forest.edges):
        weight = weights.values[weights.rows[number]]
        sums[edge.parent] += weight * _child_sum(sums, edge.left) * _child_sum(sums, edge.right)
    return sums


@kernel
def outside(
    forest: Forest, weights: Weights, sums: Doubles, goals: Doubles
) -> tuple[Doubles, Doubles]:
    """The outside sum of each item, and for each parameter, the total weight of its uses.

    `sums` are the inside sums, and `goals` has the weight of each item as a root. If a sentence's
    goals weigh one over its inside sum, the second result is the expected counts. With
    `Weights.of_edges`, those are the posterior probabilities of the edges.
    """
    outside_sums, counts = goals.copy(), np.zeros(len(weights.values))
    for number in range(len(forest.edges) - 1, -1, -1):
        edge, row = forest.edges[number], weights.rows[number]
        above = outside_sums[edge.parent] * weights.values[row]
        left, right = _child_sum(sums, edge.left), _child_sum(sums, edge.right)
        counts[row] += above * left * right
        if edge.left != NONE:
            outside_sums[edge.left] += above * right
        if edge.right != NONE:
            outside_sums[edge.right] += above * left
    return outside_sums, counts


@kernel
def sample(forest: Forest, weights: Weights, sums: Doubles, roots: Ints, draws: Doubles) -> Ints:
    """Draw a derivation of each root in proportion to its weight. Return the edges, children first.

    `sums` are the inside sums, and `draws` has a uniform number from [0, 1) for each item. The
    roots are items of different sentences, and each has an inside sum above zero.
    """
    wanted = np.zeros(len(forest.items), np.bool_)
    for root in roots:
        wanted[root] = True
    # Stopping a little short of the sum keeps rounding from carrying us past the last edge.
    remaining = draws * sums * (1 - _ROUNDING)
    chosen = np.empty(len(forest.items), np.int32)
    first = len(chosen)
    for number in range(len(forest.edges) - 1, -1, -1):
        edge = forest.edges[number]
        if not wanted[edge.parent]:
            continue
        weight = weights.values[weights.rows[number]]
        remaining[edge.parent] -= (
            weight * _child_sum(sums, edge.left) * _child_sum(sums, edge.right)
        )
        if remaining[edge.parent] < 0:
            wanted[edge.parent], first = False, first - 1
            chosen[first] = number
            for child in (edge.left, edge.right):
                if child != NONE:
                    wanted[child] = True
    return chosen[first:].copy()
