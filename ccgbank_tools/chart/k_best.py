"""The k best derivations of a packed forest (Huang and Chiang 2005), and the number of them all.

The input is a forest, an additive weight for each edge, and the goal items. One bottom-up pass
keeps the k best derivations of every item, each as an edge and the ranks of its children's
derivations. The children's i-th and j-th best are combined only if i * j is at most k, since
otherwise k other combinations score at least as well.

Each edge also has a *signature*, which is a hash. A derivation's signature is the sum of its
edges', and of the derivations with one signature only the best is kept. The chart parser hashes an
edge's dependency arcs, and so gets k distinct trees in spite of CCG's spurious ambiguity.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.chart.cky import Forest
from ccgbank_tools.learn.hashing import plus
from ccgbank_tools.runtime.jit import NONE, Flags, Ints, Longs, Records, columns, inner, kernel

_RANKED = columns("edge", "left_rank", "right_rank", score=np.float64, signature=np.int64)


class Derivations(NamedTuple):
    """A k-best list. Derivation `i` has `edges[bounds[i] : bounds[i + 1]]`, in postfix order."""

    edges: Ints
    bounds: Ints
    scores: NDArray[np.float64]


@kernel
def count_derivations(forest: Forest, goals: Flags) -> float:
    """How many derivations the goals have. The count is exact up to 2 ** 53."""
    counts, total = np.zeros(len(forest.items) + 1), 0.0
    counts[NONE] = 1.0
    for edge in forest.edges:
        counts[edge.parent] += counts[edge.left] * counts[edge.right]
    for item, is_goal in enumerate(goals):
        total += counts[item] if is_goal else 0.0
    return total


@inner
def _insert(best: Records, score: float, signature: int, edge: int, ranks: tuple[int, int]) -> None:
    """Insert a derivation in a list by score. It replaces a worse one with the same signature."""
    place = 0
    while (
        place < len(best) - 1 and best[place].score > -np.inf and best[place].signature != signature
    ):
        place += 1
    if score > best[place].score:
        while place and score > best[place - 1].score:
            best[place] = best[place - 1]
            place -= 1
        entry = best[place]
        entry.score, entry.signature, entry.edge = score, signature, edge
        entry.left_rank, entry.right_rank = ranks


@inner
def _rank(forest: Forest, weights: NDArray[np.float64], signatures: Longs, best: Records) -> None:
    """Fill each item's row of `best` with its best derivations. The last row is for no child."""
    wanted = best.shape[1]
    best[NONE, 0].score = 0.0
    for number, edge in enumerate(forest.edges):
        for left in range(wanted):
            for right in range(wanted // (left + 1)):
                first, second = best[edge.left, left], best[edge.right, right]
                score = weights[number] + first.score + second.score
                if not score > best[edge.parent, wanted - 1].score:
                    break
                signature = plus(signatures[number], plus(first.signature, second.signature))
                _insert(best[edge.parent], score, signature, number, (left, right))


def best_derivations(
    forest: Forest, weights: NDArray[np.float64], goals: Flags, wanted: int
) -> Derivations:
    """The `wanted` goal derivations whose edges' weights sum highest, or as many as there are."""
    signatures = np.random.default_rng(0).integers(1 << 63, size=len(weights))
    return distinct_derivations(forest, weights, signatures, goals, wanted)


@kernel
def distinct_derivations(
    forest: Forest, weights: NDArray[np.float64], signatures: Longs, goals: Flags, wanted: int
) -> Derivations:
    """The `wanted` best goal derivations, of which no two have the same signature."""
    best = np.zeros((len(forest.items) + 2, wanted), _RANKED)
    for item in range(len(best)):
        for rank in range(wanted):
            best[item, rank].score = -np.inf
    _rank(forest, weights, signatures, best)
    winners = best[
        len(forest.items)
    ]  # here `edge` is a goal item, and `left_rank` a rank in its row
    for item, is_goal in enumerate(goals):
        for rank in range(wanted if is_goal else 0):
            _insert(winners, best[item, rank].score, best[item, rank].signature, item, (rank, rank))
    found = 0
    while found < wanted and winners[found].score > -np.inf:
        found += 1
    bounds, scores = np.zeros(found + 1, np.int32), np.empty(found)
    edges = [np.int32(0) for _ in range(0)]
    for number, winner in enumerate(winners[:found]):
        waiting = [(winner.edge, winner.left_rank)]
        while waiting:
            entry = best[waiting.pop()]
            edge = forest.edges[entry.edge]
            edges.append(entry.edge)
            if edge.left != NONE:
                waiting.append((edge.left, entry.left_rank))
            if edge.right != NONE:
                waiting.append((edge.right, entry.right_rank))
        bounds[number + 1], scores[number] = len(edges), winner.score
    postfix = np.empty(len(edges), np.int32)
    for number in range(found):
        for place in range(bounds[number], bounds[number + 1]):
            postfix[place] = edges[bounds[number] + bounds[number + 1] - 1 - place]
    return Derivations(postfix, bounds, scores)
