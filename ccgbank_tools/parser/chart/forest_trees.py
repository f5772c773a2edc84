"""Reading the k best parses, with distinct dependency trees, out of pruned forests.

The input is a batch's forests. The output is each parse's supertags, heads and derivation. Many CCG
derivations give the same tree, so each edge is signed with a hash of its arcs, and the k-best pass
keeps one derivation for each sum of signatures.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.ccg.heads import attach_by_position, attach_by_slots
from ccgbank_tools.ccg.step_table import StepArrays
from ccgbank_tools.chart.k_best import Derivations, distinct_derivations
from ccgbank_tools.chart.pruned.pruned_forest import PrunedForests, forest_of
from ccgbank_tools.chart.pruned.workspace import UNARY_ROUNDS, WeightedGrammar
from ccgbank_tools.learn.hashing import mix, plus
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Longs, Records, columns, inner, kernel
from ccgbank_tools.scoring.joiner import join_by_scores

_PARSE = columns("sentence", "fragments", "first_word", "first_node", score=np.float64)


class Parses(NamedTuple):
    """Parses end to end, sentence after sentence and the best first."""

    parses: Records
    """A last row says where the last parse ends."""
    heads: Ints
    tags: Ints
    nodes: Ints


def new_parses(forests: PrunedForests, wanted: int) -> Parses:
    """Empty arrays, large enough for `wanted` parses of each sentence."""
    words = wanted * int(forests.starts["word"][-1])
    heads, tags = np.empty((2, words), np.int32)
    nodes = np.empty(2 * (1 + UNARY_ROUNDS) * words, np.int32)
    return Parses(np.zeros(wanted * len(forests.starts), _PARSE), heads, tags, nodes)


@inner
def _sign_edges(forests: PrunedForests, first: int, signatures: Longs) -> None:
    """Give each edge a hash of its arcs, so that derivations of one tree have the same sum."""
    for number in range(len(signatures)):
        signatures[number] = 0
        for arc in forests.arcs[
            forests.arc_bounds[first + number] : forests.arc_bounds[first + number + 1]
        ]:
            signatures[number] = plus(
                signatures[number], mix(plus(mix(arc.dependent + 1), arc.head))
            )


@kernel
def ranked(
    forests: PrunedForests, weights: NDArray[np.float64], number: int, wanted: int
) -> Derivations:
    """A sentence's best derivations of distinct trees, given the weights of its edges."""
    forest, signatures = forest_of(forests, number), np.empty(len(weights), np.int64)
    _sign_edges(forests, forests.starts[number].edge, signatures)
    goals = np.zeros(len(forest.items), np.bool_)
    goals[forest.edges[-1].parent] = True
    return distinct_derivations(forest, weights, signatures, goals, wanted)


@inner
def _append(
    grammar: WeightedGrammar, edges: Records, used: Ints, found: Parses, count: int, steps: Ints
) -> int:
    """Write a derivation's supertags and nodes into `found`, and its steps into `steps`.

    Return the number of steps.
    """
    parse, end, taken = found.parses[count], found.parses[count + 1], 0
    parse.fragments, end.first_word = 0, parse.first_word
    for number in used:
        edge = edges[number]
        if edge.rule == NONE:
            parse.fragments += 1
            continue
        if edge.left == NONE:
            found.tags[end.first_word] = edge.rule
            end.first_word += 1
            node, steps[taken] = -1 - edge.rule, grammar.tags[edge.rule].step
        else:
            node, steps[taken] = edge.rule, grammar.rules[edge.rule].step
        found.nodes[parse.first_node + taken] = node
        taken += 1
    end.first_node = parse.first_node + taken
    return taken


@kernel
def read_parses(
    grammar: WeightedGrammar,
    table: StepArrays,
    forests: PrunedForests,
    scores: Floats,
    wanted: int,
    found: Parses,
) -> int:
    """Write up to `wanted` parses of each sentence into `found`, and return the total number.

    `scores` has the scores of heads, which join any fragments into one tree.
    """
    count = first = 0
    for number in range(len(forests.starts) - 1):
        start, end = forests.starts[number], forests.starts[number + 1]
        best = ranked(forests, forests.weights[start.edge : end.edge], number, wanted)
        for rank, score in enumerate(best.scores):
            used, parse = best.edges[best.bounds[rank] : best.bounds[rank + 1]], found.parses[count]
            steps = np.empty(len(used), np.int32)
            steps = steps[
                : _append(grammar, forests.edges[start.edge :], used, found, count, steps)
            ]
            parse.sentence, parse.score, count = number, score, count + 1
            heads = found.heads[parse.first_word : found.parses[count].first_word]
            root = attach_by_slots(table, steps, heads)
            if parse.fragments == 1:
                attach_by_position(table, steps, heads, root)
            else:
                join_by_scores(scores[first:], heads)
        first += (end.word - start.word) * (end.word - start.word + 1)
    return count
