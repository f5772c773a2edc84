"""Scoring shift-reduce moves with a feed-forward network (Ambati 2016, ch. 7).

The input is a state and its valid moves, and the output is a score for each move. Words, tags and
categories at the state's positions are embedded, and pass through one hidden layer with a cube
activation. The `feedforward` scorer gives a move its log probability. The `structured` scorer adds
a perceptron over the hidden layer, trained with a beam (Weiss et al. 2015).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.grammar.parser_grammar import Tables
from ccgbank_tools.grammar.rule_table import find_pair
from ccgbank_tools.learn.perceptron import ROW, add_weight
from ccgbank_tools.learn.vectors import add_scaled
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Records, columns, inner
from ccgbank_tools.transition.features import POSITIONS, see_state, see_target
from ccgbank_tools.transition.feedforward.backpropagation import (
    OPTION,
    VALUE_ROW,
    activate,
    normalise,
    score_option,
)
from ccgbank_tools.transition.linear_scorer import BANDS_A_NAT, Cutoff, Input, Update, column_of
from ccgbank_tools.transition.moves import MOST_MOVES, MOVE, Kind
from ccgbank_tools.transition.state import Store

INPUT = columns(
    "slot",  # the position in the state, as in `POSITIONS`
    "attribute",  # NONE if the position holds a value and not a word
    "vocabulary",
    "unknown",  # the vocabulary's first embedding; the others follow, commonest first
    "first_product",
    "products",  # how many of those embeddings have their product with the hidden layer ready
)
NAT = 30.0
"""The score of one unit of log probability, on the scale of the beam threshold and the margin."""
_FIRST_KIND_ROW = VALUE_ROW + 1
_FIRST_BAND_ROW, _BANDS = _FIRST_KIND_ROW + ROW, 16  # bands of a supertag's log probability


class Outputs(NamedTuple):
    """The layout of the output rows: where those of unary rules, supertags and views start.

    A *view* is a supertag's result with its arguments on one side. The rows for the kinds of move
    come before all of these.
    """

    unary: Ints
    """The row of each rule that is unary."""
    tags: int
    views: int
    end: int


class Network(NamedTuple):
    """A trained network as kernels read it."""

    inputs: Records
    of_target: int
    """The inputs from here on describe the phrase that a move adjoins to."""
    known: Records
    """The ids of the embeddings. It is a `pair_table` whose keys are a vocabulary and a value, and
    whose `first_rule` is the id."""
    embeddings: Floats
    hidden: Floats
    bias: Floats
    products: Floats
    """The products of the commonest embeddings with the hidden layer's weights."""
    outputs: Floats
    rows: Outputs
    perceptron: Floats
    """The structured scorer's weights, shaped like `outputs`. Other scorers have no rows here."""
    rate: float
    """The perceptron's learning rate."""


class NetworkWorkspace(NamedTuple):
    """The arrays in which one thread scores moves."""

    positions: Ints
    moves: Records
    scores: Floats
    options: Records
    structured: Floats
    sums: Floats
    hidden: Floats
    target_sums: Floats
    target_hidden: Floats


def output_rows(tables: Tables, is_unary: np.typing.NDArray[np.bool_]) -> Outputs:
    """The output rows of a grammar."""
    first = _FIRST_BAND_ROW + _BANDS
    tags = first + int(is_unary.sum())
    views = tags + len(tables.tags)
    most = max(tables.tags["left_view"].max(), tables.tags["right_view"].max())
    unary = (first + np.cumsum(is_unary) - 1).astype(np.int32)
    return Outputs(unary, tags, views, views + int(most) + 1)


def new_network_workspace(network: Network) -> NetworkWorkspace:
    """A workspace for one thread."""
    return NetworkWorkspace(
        np.full(len(POSITIONS), NONE, np.int32),
        np.zeros(MOST_MOVES, MOVE),
        np.zeros(MOST_MOVES, np.float32),
        np.zeros(MOST_MOVES, OPTION),
        np.zeros(MOST_MOVES, np.float32),
        *np.zeros((4, len(network.bias)), np.float32),
    )


@inner
def value_of(inputs: Records, number: int, words: Ints, positions: Ints) -> int:
    """The value of an input: what its position holds, or an attribute of the word there."""
    value, attribute = positions[inputs[number].slot], inputs[number].attribute
    return int(value if NONE in (value, attribute) else words[value, attribute])


@inner
def describe_move(
    rows: Outputs,
    tables: Tables,
    moves: Records,
    number: int,
    candidates: Records,
    options: Records,
) -> None:
    """Write a move as one of the network's options, given the next word's candidate supertags."""
    move, option = moves[number], options[number]
    option.first = _FIRST_KIND_ROW + column_of(tables, move.kind, move.subject)
    option.second = option.third = option.fourth = option.further = NONE
    option.value = 0
    if move.kind == Kind.UNARY:
        option.second = rows.unary[move.subject]
    elif move.kind == Kind.SHIFT:
        tag = tables.tags[move.subject]
        option.second, option.value = rows.tags + move.subject, candidates[move.rank].log_prob
        band = min(int(-BANDS_A_NAT * option.value), _BANDS - 2)
        option.first = _FIRST_BAND_ROW + min(move.rank, 1) + band
        option.third, option.fourth = rows.views + tag.left_view, rows.views + tag.right_view


@inner
def _add_inputs(
    network: Network, first: int, last: int, words: Ints, positions: Ints, sums: Floats
) -> None:
    """Add to the hidden layer's sums the contribution of the inputs from `first` up to `last`."""
    size = network.embeddings.shape[1]
    for number in range(first, last):
        given, value = network.inputs[number], value_of(network.inputs, number, words, positions)
        pair = network.known[find_pair(network.known, given.vocabulary, value)]
        embedding = given.unknown if pair.left == NONE else pair.first_rule
        if embedding - given.unknown < given.products:
            add_scaled(sums, network.products[given.first_product + embedding - given.unknown], 1.0)
            continue
        for place in range(size):
            weights = network.hidden[number * size + place]
            add_scaled(sums, weights, network.embeddings[embedding, place])


@inner
def _see(
    network: Network,
    tables: Tables,
    store: Store,
    state: int,
    sentence: Input,
    workspace: NetworkWorkspace,
) -> None:
    """Compute the hidden layer for a state."""
    see_state(tables, store, state, sentence.lattice, workspace.positions)
    workspace.sums[:] = 0
    add_scaled(workspace.sums, network.bias, 1.0)
    _add_inputs(network, 0, network.of_target, sentence.words, workspace.positions, workspace.sums)
    activate(workspace.sums, workspace.hidden)


@inner
def _see_move(
    network: Network,
    tables: Tables,
    store: Store,
    state: int,
    sentence: Input,
    workspace: NetworkWorkspace,
    number: int,
) -> bool:
    """Describe a move. If it adjoins, compute its own hidden layer too, and return True."""
    position = min(store.states[state].position, len(sentence.lattice) - 1)
    describe_move(
        network.rows, tables, workspace.moves, number, sentence.lattice[position], workspace.options
    )
    move, last = workspace.moves[number], len(network.inputs)
    if move.kind == Kind.ADJOIN:
        see_target(tables, store, move.target, move.above, move.rank, workspace.positions)
        workspace.target_sums[:] = 0
        add_scaled(workspace.target_sums, workspace.sums, 1.0)
        _add_inputs(
            network,
            network.of_target,
            last,
            sentence.words,
            workspace.positions,
            workspace.target_sums,
        )
        activate(workspace.target_sums, workspace.target_hidden)
    return bool(move.kind == Kind.ADJOIN)


@inner
def score_moves(
    network: Network,
    tables: Tables,
    store: Store,
    state: int,
    sentence: Input,
    workspace: NetworkWorkspace,
    count: int,
    cutoff: Cutoff,
) -> None:
    """Score the first `count` of `workspace.moves`, into `workspace.scores`.

    The scores are normalised together, so each is exact, whatever the cutoff.
    """
    _see(network, tables, store, state, sentence, workspace)
    for number in range(count):
        has_target = _see_move(network, tables, store, state, sentence, workspace, number)
        hidden = workspace.target_hidden if has_target else workspace.hidden
        workspace.scores[number] = score_option(network.outputs, workspace.options, number, hidden)
        if len(network.perceptron):
            workspace.structured[number] = score_option(
                network.perceptron, workspace.options, number, hidden
            )
    normalise(workspace.scores[:count])
    for number in range(count):
        workspace.scores[number] = NAT * workspace.scores[number] + workspace.structured[number]


@inner
def _update_weights(update: Update, row: int, hidden: Floats, scale: float) -> None:
    for unit, value in enumerate(hidden):
        add_weight(
            update.learner, row * len(hidden) + unit, update.amount * scale * value, update.time
        )


@inner
def apply_update(
    network: Network,
    tables: Tables,
    store: Store,
    state: int,
    sentence: Input,
    workspace: NetworkWorkspace,
    number: int,
    update: Update,
) -> None:
    """Add the update to the perceptron's weights for one of `workspace.moves`."""
    _see(network, tables, store, state, sentence, workspace)
    has_target = _see_move(network, tables, store, state, sentence, workspace, number)
    option, hidden = (
        workspace.options[number],
        workspace.target_hidden if has_target else workspace.hidden,
    )
    for row in (option.first, option.second, option.third, option.fourth):
        if row != NONE:
            _update_weights(update, row, hidden, network.rate)
    _update_weights(update, VALUE_ROW, hidden, network.rate * option.value)
