"""The shift-reduce parser's states, and the phrases on their stacks.

A state is a stack of phrases and a position in the sentence. States and phrases are rows of a
`Store`, and never change once they are made. A stack is a linked list, so the states of a beam
share their stacks and phrases, and a move copies no stack. Each phrase also records the few words
that features look at, such as its head and its outermost dependents.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.combinators import Combinator
from ccgbank_tools.grammar.parser_grammar import Tables
from ccgbank_tools.runtime.jit import NONE, Ints, Records, columns, inner

PHRASE = columns(
    "category",
    "rule",  # NONE for a word
    "left",  # the only child of a unary rule
    "right",
    "start",
    "head",  # the word that heads it so far: "the" does until its noun arrives
    "tag",  # the supertag of that word
    "passes",  # which arguments would take over as head, as in a supertag
    "is_function",  # whether the head is a function word that waits for its content word
    "marker",  # the outermost function word of the head
    "seeker",  # the word whose slot is outermost
    "governor",  # the nearest word that the filler of that slot will depend on
    "left_dependent",  # the outermost
    "right_dependent",
    "left_valency",
    "right_valency",
    "changes",  # unary rules in a row at its top
)
STATE = columns(
    "phrase",  # the top of the stack
    "below",  # a state whose stack is the rest of this one's
    "depth",
    "position",  # of the next word to shift
    "previous",
    "kind",  # of the move that led here
    "subject",  # that move's supertag or rule
    "start",  # for a rule that adjoins, the first word of the phrase adjoined to
    "signature",  # a hash of the stack, which the beam sets if it merges states
    score=np.float32,
    arcs=np.float32,  # the log probability of its arcs, if the search is guided by any
)
COUNTS = columns("phrases", "states", "allowed", "missing")
MISSING = columns("left", "right")
DEEPEST_REVEAL = 64
"""How many phrases down a right periphery a move can go."""
PHRASES_A_STATE, SPARE_PHRASES = 4, 4 * DEEPEST_REVEAL
_PASSES_MASK = 0xFFFF  # `passes` describes the outermost 16 arguments


class Store(NamedTuple):
    """Every phrase and state made for one sentence. Phrase 0 means none; state 0 is the start."""

    phrases: Records
    states: Records
    counts: Records
    path: Ints
    """A workspace for the phrases down a right periphery."""
    missing: Records
    """The pairs of categories for which rebuilding a phrase found no rule, as many as fit."""


def new_store(states: int, missing: int = 0) -> Store:
    """A store for up to `states` states, which notes up to `missing` pairs that lack a rule."""
    phrases = np.empty(PHRASES_A_STATE * states + SPARE_PHRASES, PHRASE)
    phrases[:1].view(np.int32)[:] = NONE
    phrases["left"][0] = phrases["right"][0] = 0
    path = np.empty(4 * DEEPEST_REVEAL, np.int32)
    return Store(
        phrases, np.empty(states, STATE), np.zeros(1, COUNTS), path, np.empty(missing, MISSING)
    )


@inner
def clear(store: Store, states: int) -> None:
    """Reset the store to the start state, and limit the sentence to `states` states."""
    store.counts[0].allowed = min(states, len(store.states))
    store.counts[0].phrases = store.counts[0].states = 1
    start = store.states[0]
    start.phrase = start.below = start.depth = start.signature = 0
    start.position, start.score, start.arcs = 0, 0.0, 0.0
    start.previous = start.kind = start.subject = start.start = NONE


@inner
def _copy(store: Store, phrase: int) -> int:
    number = store.counts[0].phrases
    store.counts[0].phrases += 1
    store.phrases[number] = store.phrases[phrase]
    return int(number)


@inner
def word_phrase(tables: Tables, store: Store, position: int, tag: int) -> int:
    """Make the phrase of one word with a supertag, and return its number."""
    number = _copy(store, 0)
    phrase, supertag = store.phrases[number], tables.tags[tag]
    phrase.category, phrase.tag = supertag.category, tag
    phrase.passes, phrase.is_function = supertag.passes, supertag.is_function
    phrase.start = phrase.head = phrase.seeker = position
    phrase.governor = NONE if supertag.passes & 1 else position
    phrase.left_valency = phrase.right_valency = phrase.changes = 0
    return number


@inner
def unary_phrase(tables: Tables, store: Store, child: int, rule: int) -> int:
    """Make the phrase that a unary rule gives, and return its number."""
    number = _copy(store, child)
    phrase = store.phrases[number]
    phrase.category, phrase.passes = tables.rules[rule].result, tables.rules[rule].passes
    phrase.rule, phrase.left, phrase.right = rule, child, 0
    phrase.seeker, phrase.governor, phrase.is_function = phrase.head, NONE, False
    phrase.changes += 1
    return number


@inner
def binary_phrase(tables: Tables, store: Store, left: int, right: int, rule: int) -> int:
    """Make the phrase that a binary rule gives, and return its number.

    Its head follows the markup only as far as the features need. The parse's own arcs are read from
    the finished derivation.
    """
    combinator, degree = tables.rules[rule].combinator, tables.rules[rule].degree
    first, second = store.phrases[left], store.phrases[right]
    primary, secondary = (second, first) if combinator == Combinator.BACKWARD else (first, second)
    applies = combinator <= Combinator.BACKWARD
    passed = applies and primary.passes & 1 == 1
    if applies:
        left_heads = (combinator == Combinator.FORWARD) != passed
    elif combinator == Combinator.COORDINATION or combinator == Combinator.JOIN:
        left_heads = True
    else:
        left_heads = combinator in (Combinator.RIGHT_PUNCTUATION, Combinator.RIGHT_CONJUNCTION)
    number = _copy(store, left if left_heads else right)
    phrase = store.phrases[number]
    phrase.category, phrase.rule, phrase.changes = tables.rules[rule].result, rule, 0
    phrase.left, phrase.right, phrase.start = left, right, first.start
    if left_heads:
        phrase.right_dependent, phrase.right_valency = second.head, phrase.right_valency + 1
    else:
        phrase.left_dependent, phrase.left_valency = first.head, phrase.left_valency + 1
    if combinator == Combinator.LEFT_CONJUNCTION or (passed and primary.is_function):
        phrase.marker = primary.head
    if applies:
        kept = secondary.passes & (1 << degree) - 1 if passed else 0
        phrase.passes = (kept | primary.passes >> 1 << degree) & _PASSES_MASK
        owner = secondary if degree else primary
        phrase.seeker, phrase.governor = owner.seeker, owner.governor
        if degree == 0:
            phrase.governor = NONE if phrase.passes & 1 else phrase.head
        elif owner.governor == NONE:
            phrase.governor = primary.governor
    elif combinator == Combinator.TYPE_RAISING:
        phrase.passes = second.passes & (1 << degree) - 1 | second.passes >> degree + 1 << degree
    return number


@inner
def last_child(store: Store, phrase: int) -> int:
    """The next phrase down the right periphery, or 0 below a word."""
    return int(store.phrases[phrase].right or store.phrases[phrase].left)
