"""The Viterbi algorithm: the best derivation in a packed forest.

The input is a forest, an additive weight for each edge, and the goal items. A bottom-up pass finds
each item's best edge, and those edges are then followed down from the best goal.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.chart.cky import Forest
from ccgbank_tools.runtime.jit import NONE, Flags, Ints, kernel


@kernel
def best_derivation(forest: Forest, weights: NDArray[np.float64], goals: Flags) -> Ints:
    """The edges, in postfix order, of the goal derivation whose weights sum highest.

    The result is empty if no item is a goal.
    """
    scores = np.full(len(forest.items), -np.inf)
    best_edges = np.full(len(forest.items), NONE, np.int32)
    for number, edge in enumerate(forest.edges):
        score = weights[number]
        for child in (edge.left, edge.right):
            score += 0.0 if child == NONE else scores[child]
        if score > scores[edge.parent]:
            scores[edge.parent], best_edges[edge.parent] = score, number
    waiting = np.full(len(forest.items) + 1, NONE, np.int32)
    for item in range(len(forest.items)):
        if goals[item] and (waiting[0] == NONE or scores[item] > scores[waiting[0]]):
            waiting[0] = item
    order = np.empty(len(forest.items), np.int32)
    top, first = int(waiting[0] != NONE), len(order)
    while top:
        top, first = top - 1, first - 1
        order[first] = best_edges[waiting[top]]
        for child in (forest.edges[order[first]].left, forest.edges[order[first]].right):
            if child != NONE:
                waiting[top] = child
                top += 1
    return order[first:]
