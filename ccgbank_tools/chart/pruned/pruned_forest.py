"""Pruned forests: for each sentence of a batch, the derivations that score near the best.

The input is the grammar, the supertag lattice and the scores of heads. Each sentence is searched,
and its chart is then pruned by max-marginals: an edge stays if the best derivation that uses it is
within a margin of the best of all. If too many edges pass, the margin shrinks. The best derivation
always stays. The output is small enough to rerank, and to read k-best lists from.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.ccg.step_table import ARC
from ccgbank_tools.chart.cky import EDGE, ITEM, Forest
from ccgbank_tools.chart.pruned.open_arcs import HELD
from ccgbank_tools.chart.pruned.search import search
from ccgbank_tools.chart.pruned.workspace import (
    UNARY_ROUNDS,
    ScoredChart,
    Scores,
    WeightedGrammar,
    Workspace,
    word_at,
)
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Records, columns, inlined, inner, kernel

_START = columns("word", "item", "edge", "arc")
_BINS = 64
"""Max-marginals are graded into this many bins, so that the best edges are found without
sorting."""
_UNLIKELIEST = -30.0
"""The floor on the score of an arc."""
_EDGES_A_WORD = 2 * (1 + UNARY_ROUNDS) + 1  # the most in one derivation
_WIDTH_DIVISOR, _TIGHTENING = 4, 2  # how the beams narrow after a search that filled the chart


class Pruning(NamedTuple):
    """The pruning settings: the beams of the search, and how much of its chart to keep."""

    beams: Records
    """Rows of `BEAM`, which are tried in turn until one finds a parse."""
    tag_weight: float
    """The weight of a supertag's score, where an arc's has weight 1."""
    margin: float
    """How far an edge's max-marginal may be below the score of the best derivation."""
    edges_a_word: int
    """The most edges to keep for each word, besides those of the best derivation."""


class PrunedForests(NamedTuple):
    """The forests of a batch, end to end. Words and items are numbered within their sentence."""

    items: Records
    words: NDArray[np.int16]
    """The words that each item holds, until `NONE`."""
    edges: Records
    """As in a `ScoredChart`. A sentence's last edge makes its goal."""
    weights: NDArray[np.float64]
    arc_bounds: Ints
    """Where the arcs of each edge start, and then where the last one's end."""
    arcs: Records
    starts: Records
    """Where each sentence starts in the other arrays, and then where the last one ends."""


@inlined
def forest_of(forests: PrunedForests, number: int) -> Forest:
    """A sentence's forest."""
    start, end = forests.starts[number], forests.starts[number + 1]
    return Forest(forests.items[start.item : end.item], forests.edges[start.edge : end.edge])


def new_pruned_forests(sizes: Ints, pruning: Pruning) -> PrunedForests:
    """Empty arrays, large enough for the forests of sentences of these lengths."""
    edges = int(sizes.sum()) * (_EDGES_A_WORD + pruning.edges_a_word)
    starts = np.zeros(len(sizes) + 1, _START)
    starts["word"][1:] = sizes.cumsum()
    return PrunedForests(
        np.empty(edges, ITEM),
        np.empty((edges, HELD), np.int16),
        np.empty(edges, EDGE),
        np.empty(edges),
        np.zeros(edges + 1, np.int32),
        np.empty(2 * HELD * edges, ARC),
        starts,
    )


def compact(forests: PrunedForests) -> PrunedForests:
    """A copy of filled forests without their unused capacity."""
    _, items, edges, arcs = forests.starts[-1].tolist()
    sizes = items, items, edges, edges, edges + 1, arcs, len(forests.starts)
    parts: list[Any] = list(forests)
    return PrunedForests(*(part[:size].copy() for part, size in zip(parts, sizes, strict=True)))


@inner
def _normalise(given: Floats, arcs: Floats) -> None:
    """Copy the scores of heads so that each word's best is 0, and none is infinite."""
    columns = len(arcs) + 1
    for word in range(len(arcs)):
        best = _UNLIKELIEST
        for column in range(columns):
            score = given[word * columns + column]
            arcs[word, column] = score if score > _UNLIKELIEST else _UNLIKELIEST
            if column != word + 1:
                best = max(best, arcs[word, column])
        for column in range(columns):
            arcs[word, column] = min(arcs[word, column] - best, 0.0)


@inner
def _grade(chart: ScoredChart, margin: float, sums: NDArray[np.float64], grades: Ints) -> None:
    """Grade each edge by its max-marginal: 0 in the best derivation, `_BINS` beyond the margin.

    `sums` is a workspace with three rows: each item's Viterbi inside score, its Viterbi outside
    score, and a 0 if the best derivation still needs an edge for it.
    """
    inside, outside, unused = sums[0], sums[1], sums[2]
    edges, goal = chart.edges[: len(grades)], len(inside) - 2
    inside[NONE] = outside[goal] = unused[goal] = 0.0
    for number, edge in enumerate(edges):
        score = chart.weights[number] + inside[edge.left] + inside[edge.right]
        inside[edge.parent] = max(inside[edge.parent], score)
    for number in range(len(edges) - 1, -1, -1):
        edge, weight = edges[number], chart.weights[number]
        score, above = weight + inside[edge.left] + inside[edge.right], outside[edge.parent]
        loss, grades[number] = inside[goal] - above - score, _BINS
        if unused[edge.parent] == 0 and score == inside[edge.parent]:
            grades[number], unused[edge.parent] = 0, -np.inf
            unused[edge.left] = unused[edge.right] = 0.0
        elif loss < margin:
            grades[number] = 1 + int(max(loss, 0.0) / margin * (_BINS - 1)) if margin else _BINS
        outside[edge.left] = max(outside[edge.left], above + weight + inside[edge.right])
        outside[edge.right] = max(outside[edge.right], above + weight + inside[edge.left])


@inner
def _worst_grade(grades: Ints, most: int, tally: Ints) -> int:
    """The worst grade that can be kept with at most `most` edges besides the best derivation's."""
    for grade in grades:
        tally[grade] += 1
    worst = 0
    while worst + 1 < _BINS and tally[worst + 1] <= most:
        worst += 1
        most -= tally[worst]
    return worst


@inner
def _copy(
    workspace: Workspace, grades: Ints, worst: int, names: Ints, forests: PrunedForests, place: int
) -> None:
    """Append the edges graded `worst` or better to the forests. `names` gets items' new numbers."""
    chart, known, start, end = (
        workspace.chart,
        workspace.known,
        forests.starts[place],
        forests.starts[place + 1],
    )
    end.item, end.edge, end.arc = start.item, start.edge, start.arc
    for number in range(len(grades)):
        edge, new = chart.edges[number], forests.edges[end.edge]
        lacks_left = edge.left != NONE and names[edge.left] == NONE
        lacks_right = edge.right != NONE and names[edge.right] == NONE  # by a rounding error
        if grades[number] > worst or lacks_left or lacks_right:
            continue
        if names[edge.parent] == NONE:
            names[edge.parent] = end.item - start.item
            forests.items[end.item] = chart.items[edge.parent]
            words = 0 if edge.rule == NONE else known.frames[chart.states[edge.parent].frame].words
            for held in range(HELD):
                forests.words[end.item, held] = (
                    chart.words[edge.parent, held] if held < words else NONE
                )
            end.item += 1
        new.parent, new.left, new.right = names[edge.parent], names[edge.left], names[edge.right]
        new.rule, forests.weights[end.edge] = edge.rule, chart.weights[number]
        if chart.joins[number] != NONE and edge.left != NONE:
            join = known.joins[chart.joins[number]]
            for link in known.made[join.first_arc : join.last_arc]:
                arc = forests.arcs[end.arc]
                arc.dependent = word_at(chart.words, edge.left, edge.right, link.dependent)
                arc.head = word_at(chart.words, edge.left, edge.right, link.head)
                end.arc += 1
        end.edge += 1
        forests.arc_bounds[end.edge] = end.arc


@kernel
def _narrowed(beams: Records) -> Records:
    """Narrower beams, for a sentence whose search filled the chart without finding a parse."""
    narrow = beams.copy()
    for beam in narrow:
        beam.width = (beam.width + _WIDTH_DIVISOR - 1) // _WIDTH_DIVISOR
        beam.margin -= _TIGHTENING
        beam.threshold -= _TIGHTENING
    return narrow


@kernel
def prune_forests(
    grammar: WeightedGrammar,
    pruning: Pruning,
    lattice: Records,
    heads: Floats,
    workspace: Workspace,
    forests: PrunedForests,
) -> None:
    """Search each sentence, and write its pruned forest into `forests`.

    `heads` has each sentence's matrix of head scores in turn.
    """
    counts, first = workspace.chart.counts[0], 0
    for number in range(len(forests.starts) - 1):
        start, end = forests.starts[number].word, forests.starts[number + 1].word
        arcs = np.empty((end - start, end - start + 1), np.float32)
        _normalise(heads[first:], arcs)
        first += arcs.size
        scores, beams = Scores(lattice[start:end], pruning.tag_weight, arcs), pruning.beams
        while search(grammar, scores, workspace, beams) and beams[-1].width > 1:
            beams = _narrowed(beams)
        grades, names = np.empty(counts.edges, np.int32), np.full(counts.items + 1, NONE, np.int32)
        _grade(workspace.chart, pruning.margin, np.full((3, len(names)), -np.inf), grades)
        most = pruning.edges_a_word * len(arcs)
        worst = _worst_grade(grades, most, np.zeros(_BINS + 1, np.int32))
        _copy(workspace, grades, worst, names, forests, number)
