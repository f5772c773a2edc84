"""Scoring shift-reduce moves with a linear model over hashed features.

The input is a state and its valid moves, and the output is a score for each move. Each feature
hashes to a row of weights, and the move picks a column of that row, so a state's features are
computed once for all its moves. Every move gets a score for its kind. A unary rule and an
adjunction add the scores of their own templates. A shift adds scores for its supertag, for that
supertag's arguments on each side, and for the supertagger's log probability.

A move's *rough score* is that of its kind, and for a shift that of the log probability. It costs
nothing more for each move, and is often enough to tell that the search will drop the move.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.combinators import Combinator
from ccgbank_tools.grammar.parser_grammar import Tables
from ccgbank_tools.learn.perceptron import (
    MOST_UNITS,
    ROW,
    Bytes,
    Learner,
    add_weight,
    score_column,
    score_columns,
    to_rows,
)
from ccgbank_tools.learn.templates import Templates, Vocabulary, hash_features
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Longs, Records, columns, inlined, inner
from ccgbank_tools.transition.features import POSITIONS, FeatureSet, Position, see_state, see_target
from ccgbank_tools.transition.likely_heads import HEAD_POSITIONS, see_heads, see_target_heads
from ccgbank_tools.transition.moves import MOST_MOVES, MOVE, Kind, add_move, rule_moves
from ccgbank_tools.transition.state import Store

_GROUP = columns("first_atom", "last_atom", "first", "last")
_MOVE, _SHIFT, _SHIFT_LEFT, _SHIFT_RIGHT, _UNARY, _ADJOIN = range(len(FeatureSet._fields))
PROBABILITY_WEIGHT, _PROBABILITY_BANDS = 0, 1  # places in the weights
BANDS_A_NAT = 2
"""A supertag's log probability is also a discrete feature, with this many bands to a unit."""
_BANDS, _RANKS = 16, 4  # each band has a weight for each of the first few ranks of a supertag
ARC_WEIGHT = _PROBABILITY_BANDS + _BANDS * _RANKS
"""The place of the weight of the scores for heads, in a search that is guided by them."""
DENSE_WEIGHTS = ARC_WEIGHT + 1
"""How many weights come before the hashed ones. They are few and large, and are kept as floats."""


class Column(IntEnum):
    """The outcomes of the `move` features. `Combinator` numbers the binary rules among them."""

    SHIFT = 0
    COMPOSITION = 11
    BACKWARD_COMPOSITION = 12
    UNARY = 13
    MODIFICATION = 14
    FINISH = 15


class Scorer(NamedTuple):
    """Weights, and the templates of a `FeatureSet` joined end to end."""

    weights: Bytes
    unit: float
    """What a weight of 1 is worth."""
    dense: Floats
    atoms: Records
    templates: Records
    groups: Records


class Input(NamedTuple):
    """One sentence as the parser takes it: its words' attributes, and its supertag lattice."""

    words: Ints
    lattice: Records


class Cutoff(NamedTuple):
    """Which of a state's moves the search will drop, so that they need no exact score."""

    floor: float
    """A move that scores less than this."""
    threshold: float
    """A move that scores this much less than another."""
    slack: float
    """The most that a move is expected to gain on another from its own templates."""
    alone: bool
    """Whether the state has no rival, so that only the differences among its moves matter."""


EXACT = Cutoff(-np.inf, np.inf, np.inf, False)


class Workspace(NamedTuple):
    """The arrays in which one thread scores moves."""

    positions: Ints
    atoms: Longs
    rows: Longs
    columns: Ints
    moves: Records
    scores: Floats


def make_scorer(
    weights: Bytes, unit: float, dense: Floats, features: FeatureSet, attributes: Sequence[str]
) -> Scorer:
    """A scorer whose templates may use the named attributes of words."""
    vocabulary = Vocabulary([*POSITIONS, *HEAD_POSITIONS], attributes)
    compiled = list(map(vocabulary.compile, features, features._fields))
    groups, atoms, templates = [], 0, 0
    for group in compiled:
        groups.append(
            (atoms, atoms + len(group.atoms), templates, templates + len(group.templates))
        )
        _, atoms, _, templates = groups[-1]
    joined = (np.concatenate(parts, dtype=parts[0].dtype) for parts in zip(*compiled, strict=True))
    return Scorer(weights, unit, dense, next(joined), next(joined), np.array(groups, _GROUP))


def new_workspace(scorer: Scorer) -> Workspace:
    """A workspace for one thread."""
    return Workspace(
        np.full(len(POSITIONS) + len(HEAD_POSITIONS), NONE, np.int32),
        np.zeros(len(scorer.atoms), np.int64),
        np.zeros(len(scorer.templates), np.int64),
        np.zeros(ROW + MOST_MOVES, np.int32),
        np.zeros(MOST_MOVES, MOVE),
        np.zeros(MOST_MOVES, np.float32),
    )


@inlined
def _rows(scorer: Scorer, words: Ints, workspace: Workspace, number: int) -> Longs:
    """The rows of weights that one group of templates selects, given the current positions."""
    group = scorer.groups[number]
    atoms = scorer.atoms[group.first_atom : group.last_atom]
    rows = workspace.rows[group.first : group.last]
    compiled = Templates(atoms, scorer.templates[group.first : group.last])
    hash_features(compiled, words, workspace.positions, workspace.atoms, rows)
    to_rows(scorer.weights, rows)
    return rows


@inner
def column_of(tables: Tables, kind: int, subject: int) -> int:
    """The `Column` that scores a move's kind. For most binary rules it is their combinator."""
    if kind == Kind.SHIFT or kind == Kind.FINISH:
        return Column.SHIFT.value if kind == Kind.SHIFT else Column.FINISH.value
    rule = tables.rules[subject]
    if kind == Kind.UNARY:
        return Column.UNARY.value
    if rule.combinator == Combinator.BACKWARD and rule.adjoins:
        return Column.MODIFICATION.value
    if rule.degree and rule.combinator == Combinator.FORWARD:
        return Column.COMPOSITION.value
    if rule.degree and rule.combinator == Combinator.BACKWARD:
        return Column.BACKWARD_COMPOSITION.value
    return int(rule.combinator)


@inner
def _probability_place(log_prob: float, rank: int) -> int:
    """The index of the weight for a supertag's band of log probability and its rank."""
    band = min(int(-BANDS_A_NAT * log_prob), _BANDS - 1)
    return _PROBABILITY_BANDS + _RANKS * band + min(rank, _RANKS - 1)


@inner
def valid_moves(
    tables: Tables, store: Store, state: int, sentence: Input, reveals: bool, moves: Records
) -> int:
    """List every valid move, and return their number. A shift's `rank` is that of its supertag."""
    count = rule_moves(tables, store, state, reveals, moves)
    position = store.states[state].position
    if position == len(sentence.lattice):
        return add_move(moves, count, Kind.FINISH, NONE, NONE)
    for rank, candidate in enumerate(sentence.lattice[position]):
        if candidate.tag == NONE:
            break
        count = add_move(moves, count, Kind.SHIFT, candidate.tag, NONE)
        moves[count - 1].rank = rank
    return count


@inner
def _score_roughly(
    scorer: Scorer, tables: Tables, candidates: Records, workspace: Workspace, count: int
) -> float:
    """Score moves by their kinds and the supertagger's probabilities. Return the best score."""
    best = -np.inf
    for number in range(count):
        move = workspace.moves[number]
        score = scorer.unit * workspace.columns[column_of(tables, move.kind, move.subject)]
        if move.kind == Kind.SHIFT:
            log_prob = candidates[move.rank].log_prob
            score += scorer.dense[PROBABILITY_WEIGHT] * log_prob
            score += scorer.dense[_probability_place(log_prob, move.rank)]
        workspace.scores[number], best = score, max(best, score)
    return best


@inner
def _drop_below(scores: Floats, count: int, floor: float) -> int:
    """Give minus infinity to the scores below a floor. Return how many others there are."""
    left = 0
    for number in range(count):
        left += scores[number] >= floor
        scores[number] = scores[number] if scores[number] >= floor else -np.inf
    return left


@inner
def score_moves(
    scorer: Scorer,
    tables: Tables,
    store: Store,
    state: int,
    sentence: Input,
    workspace: Workspace,
    count: int,
    cutoff: Cutoff,
) -> None:
    """Score the first `count` of `workspace.moves`, into `workspace.scores`.

    A move whose rough score is far below the cutoff gets minus infinity.
    """
    weights, words, scores = scorer.weights, sentence.words, workspace.scores
    see_state(tables, store, state, sentence.lattice, workspace.positions)
    see_heads(sentence.words, workspace.positions)
    score_columns(weights, _rows(scorer, words, workspace, _MOVE), ROW, workspace.columns)
    candidates = sentence.lattice[min(store.states[state].position, len(sentence.lattice) - 1)]
    best = _score_roughly(scorer, tables, candidates, workspace, count)
    left_over = _drop_below(
        scores, count, max(cutoff.floor, best - cutoff.threshold) - cutoff.slack
    )
    if cutoff.alone and left_over == 1:
        return
    exact = left = right = workspace.rows[:0]
    scored = NONE  # the kind of move whose rows were found last; moves of a kind are adjacent
    for number in range(count):
        move, units = workspace.moves[number], 0
        if scores[number] == -np.inf:
            continue
        if move.kind == Kind.UNARY:
            if scored != Kind.UNARY:
                rows, unary = _rows(scorer, words, workspace, _UNARY), number
                while unary < count and workspace.moves[unary].kind == Kind.UNARY:
                    unary += 1
                score_columns(weights, rows, unary, workspace.columns)
            units = workspace.columns[number]
        elif move.kind == Kind.ADJOIN:
            see_target(tables, store, move.target, move.above, move.rank, workspace.positions)
            see_target_heads(words, workspace.positions)
            column = column_of(tables, move.kind, move.subject)
            units = score_column(weights, _rows(scorer, words, workspace, _ADJOIN), column)
        elif move.kind == Kind.SHIFT:
            if scored != Kind.SHIFT:
                exact = _rows(scorer, words, workspace, _SHIFT)
                left = _rows(scorer, words, workspace, _SHIFT_LEFT)
                right = _rows(scorer, words, workspace, _SHIFT_RIGHT)
            tag = tables.tags[move.subject]
            units = score_column(weights, exact, move.subject)
            units += score_column(weights, left, tag.left_view)
            units += score_column(weights, right, tag.right_view)
        scores[number] += scorer.unit * units
        scored = move.kind


class Update(NamedTuple):
    """A perceptron update: the amount to add, and the number of the example, for averaging."""

    learner: Learner
    amount: float
    time: int


@inner
def _update_weights(scorer: Scorer, update: Update, rows: Longs, column: int) -> None:
    """Update the learner and the scorer's copy, whose unit is 1. No weight outgrows its byte."""
    for row in rows:
        weight = scorer.weights[row + column] + int(update.amount)
        if abs(weight) <= MOST_UNITS:
            scorer.weights[row + column] = weight
            add_weight(update.learner, row + column, update.amount, update.time)


@inner
def apply_update(
    scorer: Scorer,
    tables: Tables,
    store: Store,
    state: int,
    sentence: Input,
    workspace: Workspace,
    number: int,
    update: Update,
) -> None:
    """Add the update to each weight that scores one of `workspace.moves`."""
    see_state(tables, store, state, sentence.lattice, workspace.positions)
    see_heads(sentence.words, workspace.positions)
    move, words = workspace.moves[number], sentence.words
    column = column_of(tables, move.kind, move.subject)
    _update_weights(scorer, update, _rows(scorer, words, workspace, _MOVE), column)
    if move.kind == Kind.UNARY:
        _update_weights(scorer, update, _rows(scorer, words, workspace, _UNARY), number)
    elif move.kind == Kind.ADJOIN:
        see_target(tables, store, move.target, move.above, move.rank, workspace.positions)
        see_target_heads(words, workspace.positions)
        _update_weights(scorer, update, _rows(scorer, words, workspace, _ADJOIN), column)
    elif move.kind == Kind.SHIFT:
        tag = tables.tags[move.subject]
        probability = sentence.lattice[workspace.positions[Position.Q0], move.rank].log_prob
        add_weight(update.learner, PROBABILITY_WEIGHT, update.amount * probability, update.time)
        add_weight(
            update.learner, _probability_place(probability, move.rank), update.amount, update.time
        )
        _update_weights(scorer, update, _rows(scorer, words, workspace, _SHIFT), move.subject)
        _update_weights(scorer, update, _rows(scorer, words, workspace, _SHIFT_LEFT), tag.left_view)
        _update_weights(
            scorer, update, _rows(scorer, words, workspace, _SHIFT_RIGHT), tag.right_view
        )
