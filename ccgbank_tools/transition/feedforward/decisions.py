"""Training examples for a feed-forward scorer, made by replaying the oracle's moves.

Each gold state with more than one valid move is an example. Its options are those moves, and its
answer is the oracle's.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.grammar.parser_grammar import Tables
from ccgbank_tools.runtime.jit import NONE, Ints, Records, columns, inner, kernel
from ccgbank_tools.transition.beam import is_move
from ccgbank_tools.transition.early_update import Corpus, GoldMoves
from ccgbank_tools.transition.features import POSITIONS, see_state, see_target
from ccgbank_tools.transition.feedforward.backpropagation import OPTION, RANGE, Examples
from ccgbank_tools.transition.feedforward.network import Outputs, describe_move, value_of
from ccgbank_tools.transition.linear_scorer import Input, valid_moves
from ccgbank_tools.transition.moves import MOST_MOVES, MOVE, Kind, apply
from ccgbank_tools.transition.state import Store, clear, new_store

_COUNTS = columns("states", "targets", "options")


class View(NamedTuple):
    """A transition system, with the inputs and output rows that a network has for it."""

    tables: Tables
    reveals: bool
    inputs: Records
    rows: Outputs


class _Work(NamedTuple):
    store: Store
    positions: Ints
    moves: Records
    options: Records
    counts: Records


@inner
def _record_inputs(
    view: View, work: _Work, sentence: Input, first: int, table: Ints, row: int
) -> None:
    """Write the values of the inputs from `first` on into a row of a table, if it has that row."""
    if row < len(table):
        for place in range(table.shape[1]):
            table[row, place] = value_of(view.inputs, first + place, sentence.words, work.positions)


@inner
def _add_state(
    view: View, work: _Work, sentence: Input, state: int, count: int, found: Examples
) -> None:
    """Record a state's inputs, and an option for each of its `count` valid moves."""
    counts, store = work.counts[0], work.store
    see_state(view.tables, store, state, sentence.lattice, work.positions)
    _record_inputs(view, work, sentence, 0, found.inputs, counts.states)
    candidates = sentence.lattice[min(store.states[state].position, len(sentence.lattice) - 1)]
    for number, move in enumerate(work.moves[:count]):
        describe_move(view.rows, view.tables, work.moves, number, candidates, work.options)
        if move.kind == Kind.ADJOIN:
            see_target(view.tables, store, move.target, move.above, move.rank, work.positions)
            _record_inputs(
                view, work, sentence, found.inputs.shape[1], found.further, counts.targets
            )
            work.options[number].further = counts.targets
            counts.targets += 1
        if counts.options < len(found.options):
            found.options[counts.options] = work.options[number]
        counts.options += 1


@kernel
def _walk(view: View, work: _Work, corpus: Corpus, gold: GoldMoves, found: Examples) -> None:
    """Replay the gold moves. Count the examples, and fill in as many as `found` can hold."""
    counts, store = work.counts[0], work.store
    for number in range(len(gold.starts)):
        start, end = corpus.bounds[number], corpus.bounds[number + 1]
        sentence, state = Input(corpus.words[start:end], corpus.lattice[start:end]), 0
        clear(store, len(store.states))
        for move in gold.moves[gold.starts[number] : gold.ends[number]]:
            count = valid_moves(view.tables, store, state, sentence, view.reveals, work.moves)
            if count > 1:
                if counts.states < len(found.ranges):
                    own = found.ranges[counts.states]
                    own.first, own.last = counts.options, counts.options + count
                    for place in range(count):
                        own.answer = place if is_move(work.moves[place], move) else own.answer
                _add_state(view, work, sentence, state, count, found)
                counts.states += 1
            made = move.kind, move.subject, move.start
            state = apply(view.tables, store, state, made, view.reveals)


def decisions(view: View, of_target: int, corpus: Corpus, gold: GoldMoves) -> Examples:
    """An example for each gold state with a choice of moves. Inputs are values, not yet ids.

    The inputs from number `of_target` on describe the phrase that a move adjoins to.
    """
    work = _Work(
        new_store(4 * int((gold.ends - gold.starts).max()) + 4),
        np.full(len(POSITIONS), NONE, np.int32),
        np.zeros(MOST_MOVES, MOVE),
        np.zeros(MOST_MOVES, OPTION),
        np.zeros(1, _COUNTS),
    )
    for _ in ("count", "fill"):
        states, targets, options = work.counts[0].tolist()
        found = Examples(
            np.zeros((states, of_target), np.int32),
            np.zeros((targets, len(view.inputs) - of_target), np.int32),
            np.zeros(options, OPTION),
            np.zeros(states, RANGE),
        )
        work.counts[:] = 0
        _walk(view, work, corpus, gold, found)
    return found
