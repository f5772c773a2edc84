"""Shift-reduce beam search that is guided by a word scorer's scores for heads.

The input is a sentence and a matrix with a score for each head of each word. The output is the best
finished state. The perceptron was trained without those scores. After each round of the search,
each new state gains the weighted scores of the arcs that its move made, so the beam keeps the
analyses that both models prefer.
"""

from __future__ import annotations

import numpy as np

from ccgbank_tools.ccg.heads import attach_by_position, attach_by_slots
from ccgbank_tools.ccg.step_table import StepArrays
from ccgbank_tools.runtime.jit import NONE, Floats, kernel
from ccgbank_tools.scoring.joiner import join_by_scores
from ccgbank_tools.transition.beam import Parser, Search, begin, extend
from ccgbank_tools.transition.linear_scorer import Input
from ccgbank_tools.transition.moves import Kind
from ccgbank_tools.transition.output import nodes_of, step_numbers

_WEIGHT = 60.0  # one unit of an arc's log probability, on the scale of the perceptron's scores
# Scoring a state reads all its words, so in a longer sentence only finished states are scored.
_LONGEST_GUIDED = 250


@kernel
def _arc_score(
    parser: Parser, steps: StepArrays, search: Search, number: int, scores: Floats
) -> float:
    """The weighted score of a state's arcs. A finished state has those of its whole tree."""
    state = search.store.states[number]
    heads, finished = np.empty(state.position, np.int32), state.kind == Kind.FINISH
    numbers = step_numbers(parser.tables, nodes_of(search.store, number), steps.steps)
    root = attach_by_slots(steps, numbers, heads)
    if finished and state.depth == 1:
        attach_by_position(steps, numbers, heads, root)
    elif finished:
        join_by_scores(scores.ravel(), heads)
    total = 0.0
    for word, head in enumerate(heads):
        if head != NONE or finished:
            total += scores[word, max(head + 1, 0)]
    return _WEIGHT * total


@kernel
def guided_state(
    parser: Parser, steps: StepArrays, search: Search, sentence: Input, scores: Floats
) -> int:
    """Parse a sentence, given its matrix of scores, and return the best finished state."""
    size, states, counts = len(scores), search.store.states, search.store.counts
    begin(search, size)
    arc_scores = np.zeros(counts[0].allowed, np.float32)
    for position in range(size + 1):
        done = False
        while not done:
            first = counts[0].states
            done = extend(parser, search, sentence, position)
            for number in range(first, counts[0].states):
                state = states[number]
                arc_scores[number] = arc_scores[state.previous]
                makes_arcs = state.kind != Kind.SHIFT and size <= _LONGEST_GUIDED
                if makes_arcs or state.kind == Kind.FINISH:
                    arc_scores[number] = _arc_score(parser, steps, search, number, scores)
                    state.score += arc_scores[number] - arc_scores[state.previous]
    best = search.beam[0]
    for other in search.beam:
        if other == NONE:
            break
        best = other if states[other].score > states[best].score else best
    return int(best)
