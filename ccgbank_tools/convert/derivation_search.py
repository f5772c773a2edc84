"""The second stage of conversion: the derivation that recovers most arcs (Ambati 2016, 2.5).

Each word has one supertag, and each unary rule is allowed on one span. CKY builds every derivation
that respects the first stage's brackets. Each edge is weighted by the gold arcs that join its two
spans, with small penalties that break ties, and the Viterbi derivation is kept.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.ccg.category import bare
from ccgbank_tools.ccg.combinators import Combinator, identify
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.chart.cky import ITEM, UNARY, Chart, Forest, build_forest, spans_within
from ccgbank_tools.chart.viterbi import best_derivation
from ccgbank_tools.convert.categories.lexical import Lexical
from ccgbank_tools.grammar.rule_table import Grammar, GrammarTable
from ccgbank_tools.runtime.jit import NONE, Flags, Ints, inner, kernel

# Each criterion decides only where those above it tie.
_ARC = 1.0
_SPLIT_CHUNK = -1e-2
_COMPOSITION = -1e-4
_WORD = 1e-8


class _Gold(NamedTuple):
    heads: Ints
    chunks: Ints
    coordinators: Flags
    passes_slot: Flags  # for each unary licence


@inner
def _arcs_between(heads: Ints, start: int, split: int, end: int) -> float:
    """How many gold arcs join two adjacent spans.

    An arc to a word that does not head its span counts half, since it needs a slot passed up.
    """
    arcs = 0.0
    for word in range(start, end):
        head = heads[word]
        low, high = (split, end) if word < split else (start, split)
        if low <= head < high:
            arcs += 0.5 if low <= heads[head] < high else 1.0
    return arcs


@inner
def _splits_chunk(chunks: Ints, start: int, end: int) -> bool:
    """Whether a span joins words of two chunks before one of them is whole."""
    open_left = start > 0 and chunks[start - 1] == chunks[start]
    open_right = end < len(chunks) and chunks[end] == chunks[end - 1]
    return bool(chunks[start] != chunks[end - 1] and (open_left or open_right))


@kernel
def _weights(grammar: Grammar, forest: Forest, gold: _Gold) -> NDArray[np.float64]:
    heads, chunks, coordinators, _ = gold
    weights = np.zeros(len(forest.edges))
    passing = np.zeros(len(forest.items), np.bool_)
    for number, edge in enumerate(forest.edges):
        if edge.right == NONE:
            # The first stage asks for a unary rule only where an arc depends on it.
            weights[number] = 0.0 if edge.left == NONE else 2 * _ARC
            passing[edge.parent] = edge.left != NONE and gold.passes_slot[edge.rule]
            continue
        start, end = forest.items[edge.parent].start, forest.items[edge.parent].end
        split, rule = forest.items[edge.left].end, grammar.rules[edge.rule]
        arcs = _arcs_between(heads, start, split, end)
        weight = _ARC * arcs + _SPLIT_CHUNK * _splits_chunk(chunks, start, end)
        if rule.combinator == Combinator.LEFT_CONJUNCTION and split == start + 1:
            weight += _ARC if coordinators[start] else -2 * _ARC  # a comma's markup says which
        if rule.combinator <= Combinator.BACKWARD:
            primary = edge.left if rule.combinator == Combinator.FORWARD else edge.right
            weight -= 2 * _ARC * passing[primary]
        if arcs == 0:
            # Filling a slot with a stranger makes a wrong arc; composition only may.
            weight -= _ARC / 2 if rule.degree else _ARC
        if Combinator.LEFT_PUNCTUATION <= rule.combinator <= Combinator.RIGHT_PUNCTUATION:
            weight += 2 * _WORD * (end - start)  # a mark attaches as high as it can
        weights[number] = weight + _COMPOSITION * (rule.degree > 0) - _WORD * (split - start)
    return weights


@kernel
def _best_steps(grammar: Grammar, forest: Forest, gold: _Gold, goal: int) -> Ints:
    """The best derivation of a category with the `goal`'s shape, with a row for each step.

    A row has the categories of its two children, or `NONE`, and then its own, or a word's place.
    """
    items, goals = forest.items, np.empty(len(forest.items), np.bool_)
    for number, item in enumerate(items):
        is_whole = item.end - item.start == len(gold.heads)
        goals[number] = is_whole and grammar.shapes[item.category] == goal
    order = best_derivation(forest, _weights(grammar, forest, gold), goals)
    steps = np.empty((len(order), 3), np.int32)
    for number, place in enumerate(order):
        edge = forest.edges[place]
        steps[number, 0] = NONE if edge.left == NONE else items[edge.left].category
        steps[number, 1] = NONE if edge.right == NONE else items[edge.right].category
        steps[number, 2] = edge.rule if edge.left == NONE else items[edge.parent].category
    return steps


def derive(
    table: GrammarTable, lexical: Lexical, heads: Sequence[int], chunks: Sequence[int]
) -> list[Step] | None:
    """The steps of the best derivation over the categories, if there is any."""
    size, number = len(heads), table.id
    supertags = [lexical.supertags[word] for word in range(size)]
    words = [(word, word + 1, number(tag.category)) for word, tag in enumerate(supertags)]
    innermost_first = lexical.changes[::-1]  # the order of those over one span
    changes = sorted(innermost_first, key=lambda c: (c.end - c.start, c.start))
    unary = [(c.start, c.end, number(bare(c.child)), number(c.result)) for c in changes]
    goal = number(bare(lexical.goal))
    allowed = spans_within(size, np.array(lexical.brackets, np.int32))
    forest = build_forest(table, Chart(np.array(words, ITEM), np.array(unary, UNARY), allowed))
    if forest is None:
        return None
    coordinators = np.zeros(size, np.bool_)
    coordinators[lexical.coordinators] = True
    passes_slot = np.array([change.passes_slot for change in changes], np.bool_)
    gold = _Gold(np.array(heads, np.int32), np.array(chunks, np.int32), coordinators, passes_slot)
    names = table.categories
    steps: list[Step] = []
    for left, right, result in _best_steps(table.arrays(), forest, gold, goal).tolist():
        if left == NONE:
            steps.append(supertags[result])
        else:
            children = (names[left],) if right == NONE else (names[left], names[right])
            steps.append(identify(children, names[result]))
    return steps or None
