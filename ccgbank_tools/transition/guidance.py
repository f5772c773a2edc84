"""Shift-reduce beam search that is guided by a word scorer's scores for heads.

The input is a sentence and a matrix with a score for each head of each word. After each round of
the search, each new state gains the weighted scores of the arcs that its move made, which are read
from the markup as a finished parse's are. The weight is one of the perceptron's own, and is learnt
with the others in this same search.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.combinators import Combinator
from ccgbank_tools.ccg.heads import attach_by_position, attach_by_slots
from ccgbank_tools.ccg.step_table import StepArrays
from ccgbank_tools.grammar.parser_grammar import Tables
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, inner, kernel
from ccgbank_tools.scoring.joiner import join_by_scores
from ccgbank_tools.scoring.scores import Arcs, arcs_of
from ccgbank_tools.transition.beam import Parser, Search, begin, best_state, extend
from ccgbank_tools.transition.linear_scorer import Input
from ccgbank_tools.transition.moves import Kind
from ccgbank_tools.transition.output import nodes_above, nodes_of, step_numbers
from ccgbank_tools.transition.state import Store

# Scoring a phrase reads all its words, so in a longer sentence only finished states are scored.
_LONGEST_GUIDED = 250
_MAKE_NO_ARCS = (Combinator.LEFT_PUNCTUATION.value, Combinator.RIGHT_PUNCTUATION.value)


class Guidance(NamedTuple):
    """The scores for heads of some sentences, and what is needed to add them to states."""

    steps: StepArrays
    arcs: Arcs
    weight: Floats
    """One number: an arc's weight. In training it is a view of the perceptron's weights."""


@inner
def _may_make_arcs(tables: Tables, kind: int, subject: int) -> bool:
    if kind == Kind.SHIFT:
        return False
    combinator = tables.rules[subject].combinator
    return bool(
        combinator == Combinator.ROOT if kind == Kind.UNARY else combinator not in _MAKE_NO_ARCS
    )


@kernel
def _phrase_score(
    tables: Tables, steps: StepArrays, store: Store, number: int, scores: Floats
) -> float:
    """The score of the arcs within the top phrase of a state."""
    state = store.states[number]
    start = store.phrases[state.phrase].start
    heads = np.empty(state.position - start, np.int32)
    attach_by_slots(
        steps, step_numbers(tables, nodes_above(store, number, state.depth - 1), steps.steps), heads
    )
    total = 0.0
    for word, head in enumerate(heads):
        if head != NONE:
            total += scores[start + word, start + head + 1 if head >= 0 else 0]
    return total


@kernel
def _tree_score(
    tables: Tables, steps: StepArrays, store: Store, number: int, scores: Floats
) -> float:
    """The score of a finished state's whole tree, in which any fragments are joined."""
    heads, depth = np.empty(len(scores), np.int32), store.states[number].depth
    numbers = step_numbers(tables, nodes_of(store, number), steps.steps)
    root = attach_by_slots(steps, numbers, heads)
    if depth == 1:
        attach_by_position(steps, numbers, heads, root)
    else:
        join_by_scores(scores.ravel(), heads)
    total = 0.0
    for word, head in enumerate(heads):
        total += scores[word, head + 1 if head >= 0 else 0]
    return total


@inner
def _sort(store: Store, beam: Ints) -> None:
    """Put the best states of a beam first."""
    for end, state in enumerate(beam):
        if state == NONE:
            break
        place = end
        while place and store.states[beam[place - 1]].score < store.states[state].score:
            beam[place] = beam[place - 1]
            place -= 1
        beam[place] = state


@kernel
def add_arc_scores(
    tables: Tables, search: Search, guidance: Guidance, number: int, first: int
) -> None:
    """Give the states from `first` on the scores of their new arcs, in sentence `number`."""
    store, (steps, arcs, weight) = search.store, guidance
    size = int((arcs.bounds[number + 1] - arcs.bounds[number]) ** 0.5)  # it has size + 1 columns
    scores = arcs_of(arcs, number, size)
    for new in range(first, store.counts[0].states):
        state = store.states[new]
        if state.kind == Kind.FINISH:
            state.arcs = _tree_score(tables, steps, store, new, scores)
        elif size <= _LONGEST_GUIDED and _may_make_arcs(tables, state.kind, state.subject):
            below = store.states[state.below].arcs
            state.arcs = below + _phrase_score(tables, steps, store, new, scores)
        state.score += weight[0] * (state.arcs - store.states[state.previous].arcs)
    _sort(store, search.beam)


@kernel
def read_guided(
    parser: Parser,
    search: Search,
    sentence: Input,
    position: int,
    guidance: Guidance | None,
    number: int,
) -> None:
    """Advance the beam past the word at `position` of sentence `number`, with any guidance."""
    done = False
    while not done:
        first = search.store.counts[0].states
        done = extend(parser, search, sentence, position)
        if guidance is not None:
            add_arc_scores(parser.tables, search, guidance, number, first)


@kernel
def guided_state(
    parser: Parser, search: Search, sentence: Input, guidance: Guidance | None, number: int
) -> int:
    """Parse sentence `number`, and return the best finished state."""
    if guidance is None:
        return best_state(parser, search, sentence)
    begin(search, len(sentence.lattice))
    for position in range(len(sentence.lattice) + 1):
        read_guided(parser, search, sentence, position, guidance, number)
    return int(search.beam[0])
