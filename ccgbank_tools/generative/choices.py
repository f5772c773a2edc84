"""What the generative model sees of a state, and the moves among which it chooses.

The input is some states, with the words that they have read. The output is a `Choices`: for each
state the rows of the embeddings that describe it, and for each valid move the rows of the weights
that score it. Nothing here can see a word that has not been shifted. A shift is a single choice,
because its supertag and its word are generated afterwards.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.combinators import Combinator
from ccgbank_tools.grammar.parser_grammar import Tables
from ccgbank_tools.runtime.jit import NONE, Ints, Records, columns, inner, kernel
from ccgbank_tools.transition.moves import MOST_MOVES, MOVE, Kind, apply, rule_moves
from ccgbank_tools.transition.state import Store, clear, last_child

OPTION = columns("owner", "kind", "subject", "start")
"""A valid move. Its `owner` is the place of its state among those that were asked about."""
PARTS = 4
"""How many embeddings are summed to describe one word, category or supertag."""
USUAL_TAG, OPEN_MARKS = 1, PARTS
"""Two columns of a word's row: the part that is its usual tag, and the unclosed marks after it."""
POSITIONS = 20
"""How many words, categories, supertags and groups of counts describe a state."""
OPTION_ROWS = 6
COUNT_VALUES = 16
"""A count, such as the depth of the stack, has this many embeddings."""
COUNT_ROWS = 2 * PARTS * COUNT_VALUES
_DEGREES, _COMBINATORS = 3, len(Combinator)
_RANK_ROW = 1 + len(Kind) * _COMBINATORS * _DEGREES
_DISTANCE_ROW = _RANK_ROW + COUNT_VALUES
FIXED_OPTION_ROWS = _DISTANCE_ROW + COUNT_VALUES
"""The rows that score a move in any grammar. Row 0, here and among the embeddings, is for none."""


class Layout(NamedTuple):
    """The rows that belong to the categories, supertags and rules of one grammar."""

    categories: Ints
    """The embeddings of each category's parts."""
    supertags: Ints
    counts: int
    """The first embedding of the counts."""
    rules: Ints
    """The row that scores each rule."""
    targets: int
    """The first row for what a move adjoins to: one for each supertag, then for each tag."""


class Choices(NamedTuple):
    """Some states, and the moves that are valid in each. A state's first option is to shift."""

    inputs: Ints
    """The embeddings, by state, position and part."""
    options: Records
    rows: Ints
    """For each option, the rows of weights that score it."""
    bounds: Ints
    """Where each state's options start, and then where the last state's end."""


@inner
def _copy_row(inputs: Ints, position: int, table: Ints, item: int) -> None:
    for part in range(PARTS):
        inputs[position, part] = 0 if item == NONE else table[item, part]


@inner
def _band(count: int) -> int:
    """A count on a scale that grows coarser."""
    return min(count if count < 4 else int(2 * np.log2(count)), COUNT_VALUES - 1)


@inner
def _last_shift(store: Store, state: int) -> int:
    """The latest state, up to this one, that a shift made. Before any, it is the start."""
    while state and store.states[state].kind != Kind.SHIFT:
        state = store.states[state].previous
    return state


@inner
def _inner_phrase(store: Store, phrase: int, last_word: int) -> int:
    """The lowest phrase on a right periphery that the last word does not head, or 0."""
    found = 0
    while phrase:
        if store.phrases[phrase].head != last_word:
            found = phrase
        phrase = last_child(store, phrase)
    return found


@inner
def _describe(
    tables: Tables, layout: Layout, store: Store, number: int, words: Ints, inputs: Ints
) -> None:
    """Write the embeddings that describe one state."""
    state = store.states[number]
    under, last = store.states[state.below], state.position - 1
    top, second = store.phrases[state.phrase], store.phrases[under.phrase]
    third = store.phrases[store.states[under.below].phrase]
    within = store.phrases[_inner_phrase(store, state.phrase, last)]
    shift = store.states[_last_shift(store, number)]
    before = store.states[_last_shift(store, max(shift.previous, 0))]
    position = 0
    for category in (top.category, second.category, third.category):
        _copy_row(inputs, position, layout.categories, category)
        position += 1
    for supertag in (shift.subject, before.subject, top.tag, second.tag, within.tag):
        _copy_row(inputs, position, layout.supertags, supertag)
        position += 1
    for word in (last, max(last - 1, NONE), max(last - 2, NONE), min(last, 0)):
        _copy_row(inputs, position, words, word)
        position += 1
    for word in (top.head, top.start, top.seeker, second.head, second.start, within.head):
        _copy_row(inputs, position, words, word)
        position += 1
    counts = (
        _band(state.depth),
        _band(state.position),
        _band(state.position - max(top.start, 0)),
        _band(top.right_valency + 1),
        state.kind + 1,
        0 if top.rule == NONE else tables.rules[top.rule].combinator + 0,
        0 if second.rule == NONE else tables.rules[second.rule].combinator + 0,
        0 if last == NONE else words[last, OPEN_MARKS] + 0,
    )
    for place, count in enumerate(counts):
        row = layout.counts + place * COUNT_VALUES + count
        inputs[position + place // PARTS, place % PARTS] = row


@inner
def _kind_row(kind: int, combinator: int, degree: int) -> int:
    return 1 + (kind * _COMBINATORS + combinator) * _DEGREES + min(degree, _DEGREES - 1)


@inner
def _add_options(
    tables: Tables,
    layout: Layout,
    store: Store,
    state: int,
    words: Ints,
    moves: Records,
    found: Choices,
    owner: int,
) -> None:
    """List a state's options: to shift, to finish unless nothing is read, and its rule `moves`."""
    depth, at = store.states[state].depth, found.bounds[owner]
    for kind in (Kind.SHIFT.value, Kind.FINISH.value):
        if kind == Kind.SHIFT or depth:
            option = found.options[at]
            option.owner, option.kind, option.subject, option.start = owner, kind, NONE, NONE
            found.rows[at, 0] = _kind_row(kind, 0, int(kind == Kind.FINISH and depth > 1))
            at += 1
    for move in moves:
        option, rule = found.options[at], tables.rules[move.subject]
        option.owner, option.kind = owner, move.kind
        option.subject, option.start = move.subject, move.start
        found.rows[at, 0] = _kind_row(move.kind, rule.combinator, rule.degree)
        found.rows[at, 1] = layout.rules[move.subject]
        if move.kind == Kind.ADJOIN:
            target, top = store.phrases[move.target], store.phrases[store.states[state].phrase]
            found.rows[at, 2] = _RANK_ROW + _band(move.rank)
            found.rows[at, 3] = _DISTANCE_ROW + _band(top.start - target.head)
            found.rows[at, 4] = layout.targets + target.tag
            found.rows[at, 5] = layout.targets + len(tables.tags) + words[target.head, USUAL_TAG]
        at += 1
    found.bounds[owner + 1] = at


@kernel
def choices_in(
    tables: Tables, layout: Layout, store: Store, states: Ints, words: Ints, reveals: bool
) -> Choices:
    """The choices in some states of one sentence. `words` has a row for each word read so far."""
    moves, most = np.empty(MOST_MOVES, MOVE), 0
    for state in states:
        most += 2 + rule_moves(tables, store, state, reveals, moves)
    found = Choices(
        np.empty((len(states), POSITIONS, PARTS), np.int32),
        np.empty(most, OPTION),
        np.zeros((most, OPTION_ROWS), np.int32),
        np.zeros(len(states) + 1, np.int32),
    )
    for owner, state in enumerate(states):
        _describe(tables, layout, store, state, words, found.inputs[owner])
        valid = moves[: rule_moves(tables, store, state, reveals, moves)]
        _add_options(tables, layout, store, state, words, valid, found, owner)
    end = found.bounds[-1]
    return Choices(found.inputs, found.options[:end], found.rows[:end], found.bounds)


@kernel
def successors(tables: Tables, store: Store, states: Ints, options: Records, reveals: bool) -> Ints:
    """The state that each option leads to, from its owner among the `states`."""
    found = np.empty(len(options), np.int32)
    for place, option in enumerate(options):
        move = option.kind, option.subject, option.start
        found[place] = apply(tables, store, states[option.owner], move, reveals)
    return found


@kernel
def states_along(tables: Tables, store: Store, moves: Records, reveals: bool) -> Ints:
    """Make a sentence's moves in an empty store, and return the state before each."""
    clear(store, len(store.states))
    found = np.zeros(len(moves), np.int32)
    for place, move in enumerate(moves[:-1]):
        made = move.kind, move.subject, move.start
        found[place + 1] = apply(tables, store, found[place], made, reveals)
    return found
