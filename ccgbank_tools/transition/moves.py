"""The moves of NonInc and RevInc (Ambati 2016, section 4.3): when each is valid and what it does.

NonInc makes a derivation's steps in their own order, so a right-branching phrase waits on the stack
for its last word. RevInc joins each word as soon as it can, by composition and type-raising. A
modifier that comes later must then *reveal* the phrase that it modifies, inside a larger one.

Although RevInc composes early, each phrase stays right-branching as it grows (as in Stanojević and
Steedman 2019). Whatever a later modifier may need is then on its right periphery: the object
for a right reveal, and the verb phrase under the subject for a left reveal. So the finished
phrase is an ordinary derivation.
"""

from __future__ import annotations

from enum import IntEnum

from ccgbank_tools.ccg.combinators import Combinator
from ccgbank_tools.grammar.parser_grammar import Tables
from ccgbank_tools.grammar.rule_table import find_pair
from ccgbank_tools.runtime.jit import NONE, Records, columns, inner
from ccgbank_tools.transition.state import (
    DEEPEST_REVEAL,
    PHRASES_A_STATE,
    SPARE_PHRASES,
    Store,
    binary_phrase,
    last_child,
    unary_phrase,
    word_phrase,
)

MOVE = columns(
    "kind",
    "subject",  # the supertag or the rule
    "start",  # for ADJOIN, the first word of the phrase adjoined to
    "target",  # for ADJOIN, that phrase
    "above",  # for ADJOIN, the nearest phrase around it with another head
    "rank",  # for ADJOIN, how many lower phrases could take the adjunct instead
)
MOST_MOVES = 512
_MOST_CHANGES = 3  # unary rules in a row


class Kind(IntEnum):
    """The kinds of move."""

    SHIFT = 0
    """Valid while words remain. Pushes the next word with one of its supertags."""
    UNARY = 1
    """Valid where the grammar has a unary rule for the top phrase. Replaces it with the result."""
    REDUCE = 2
    """Valid where the grammar has a rule for the top two phrases. Replaces them with the result.
    It is reduce left or reduce right as the markup makes the right or the left one the head, and
    in RevInc the rule may be type-raising with composition."""
    ADJOIN = 3
    """Valid where the top phrase is a modifier, conjunct or mark for the phrase below. In RevInc
    it may instead be one for a phrase on that one's right periphery, which it then reveals."""
    FINISH = 4
    """Valid after the last word. Ends the parse, in fragments if several phrases remain."""


@inner
def add_move(moves: Records, count: int, kind: int, subject: int, start: int) -> int:
    """Add a move to a list, and return the list's new length."""
    move = moves[min(count, len(moves) - 1)]
    move.kind, move.subject, move.start = kind, subject, start
    move.target = move.above = move.rank = 0
    return min(count + 1, len(moves))


@inner
def rule_moves(tables: Tables, store: Store, state: int, reveals: bool, moves: Records) -> int:
    """List the valid moves that use a rule, and return how many there are."""
    count = 0
    if store.states[state].depth == 0:
        return count
    top = store.phrases[store.states[state].phrase]
    if top.changes < _MOST_CHANGES:
        pair = tables.pairs[find_pair(tables.pairs, top.category, NONE)]
        for rule in range(pair.first_rule, min(pair.last_rule, pair.first_rule + MOST_MOVES // 2)):
            count = add_move(moves, count, Kind.UNARY, rule, NONE)
    below = target = store.states[store.states[state].below].phrase
    first_adjunct, above, outer = count, 0, 0
    for _ in range(DEEPEST_REVEAL if reveals else 1):
        if target == 0:
            break
        phrase = store.phrases[target]
        above = above if outer == 0 or store.phrases[outer].head == phrase.head else outer
        pair = tables.pairs[find_pair(tables.pairs, phrase.category, top.category)]
        for rule in range(pair.first_rule, pair.last_rule):
            if tables.rules[rule].adjoins:
                count = add_move(moves, count, Kind.ADJOIN, rule, phrase.start)
                moves[count - 1].target, moves[count - 1].above = target, above
            elif target == below:
                count = add_move(moves, count, Kind.REDUCE, rule, NONE)
        if not tables.adjuncts[top.category]:
            break
        outer, target = target, last_child(store, target)
    rank = 0
    for number in range(count - 1, first_adjunct - 1, -1):
        moves[number].rank = rank
        rank += moves[number].kind == Kind.ADJOIN
    return count


@inner
def _rule(tables: Tables, store: Store, left: int, right: int, combinator: int, degree: int) -> int:
    """The rule of some combinator and degree for two categories, or `NONE`.

    A pair that has no such rule is noted in the store, so that training can add it to the grammar.
    """
    pair = tables.pairs[find_pair(tables.pairs, left, right)]
    for rule in range(pair.first_rule, pair.last_rule):
        if tables.rules[rule].combinator == combinator and tables.rules[rule].degree == degree:
            return rule
    counts = store.counts[0]
    if counts.missing < len(store.missing):
        store.missing[counts.missing].left, store.missing[counts.missing].right = left, right
        counts.missing += 1
    return NONE


@inner
def _is_composed(tables: Tables, store: Store, phrase: int) -> bool:
    """Whether a phrase's outermost slot came from its right child by forward composition."""
    if store.phrases[phrase].right == 0:
        return False
    rule = tables.rules[store.phrases[phrase].rule]
    return bool(rule.degree > 0 and rule.combinator != Combinator.BACKWARD)


@inner
def _insert(tables: Tables, store: Store, left: int, right: int, rule: int) -> int:
    """Apply a forward rule and keep the phrase right-branching: `(A B) C` is built as `A (B C)`.

    The right phrase is combined with the word whose slot it fills, and the phrases above are
    rebuilt. Where the grammar lacks a rule for that, the two phrases are combined as they stand.
    """
    degree, depth, inmost = tables.rules[rule].degree, 0, left
    while depth < DEEPEST_REVEAL and _is_composed(tables, store, inmost):
        store.path[depth] = inmost
        depth, inmost = depth + 1, store.phrases[inmost].right
    made = store.counts[0].phrases
    sister, combinator, level = inmost, Combinator.FORWARD.value, degree
    phrase = right
    for place in range(depth - 1, -2, -1):
        categories = store.phrases[sister].category, store.phrases[phrase].category
        found = rule if depth == 0 else _rule(tables, store, *categories, combinator, level)
        if found == NONE:
            break
        phrase = binary_phrase(tables, store, sister, phrase, found)
        if place < 0:
            if store.phrases[phrase].category == tables.rules[rule].result:
                return phrase
            break
        old = store.phrases[store.path[place]]
        sister, combinator = old.left, tables.rules[old.rule].combinator
        level = tables.rules[old.rule].degree - 1 + degree
        if combinator == Combinator.TYPE_RAISING and level == 0:
            combinator = Combinator.BACKWARD.value
    store.counts[0].phrases = made
    return binary_phrase(tables, store, left, right, rule)


@inner
def _reveal(tables: Tables, store: Store, host: int, adjunct: int, rule: int, start: int) -> int:
    """Adjoin to the phrase on the host's right periphery that begins at `start`.

    Return a copy of the host, rebuilt above that phrase.
    """
    depth, result = 0, tables.rules[rule].result
    while store.phrases[host].start != start or store.phrases[host].category != result:
        store.path[depth] = host
        depth, host = depth + 1, last_child(store, host)
    phrase = binary_phrase(tables, store, host, adjunct, rule)
    for place in range(depth - 1, -1, -1):
        old = store.phrases[store.path[place]]
        if old.right:
            phrase = binary_phrase(tables, store, old.left, phrase, old.rule)
        else:
            phrase = unary_phrase(tables, store, phrase, old.rule)
    return phrase


@inner
def has_capacity(store: Store, moves: int, shifts: int) -> bool:
    """Whether the store can take `moves` more moves of any kind, and then `shifts` shifts."""
    states = store.counts[0].states + moves + shifts
    phrases = store.counts[0].phrases + moves * (DEEPEST_REVEAL + 2) + shifts
    allowed = store.counts[0].allowed
    return bool(states <= allowed and phrases <= PHRASES_A_STATE * allowed + SPARE_PHRASES)


@inner
def apply(
    tables: Tables, store: Store, state: int, move: tuple[int, int, int], reveals: bool
) -> int:
    """The state that a valid move, given as its kind, subject and start, leads to."""
    number = store.counts[0].states
    store.counts[0].states += 1
    store.states[number] = store.states[state]
    old, new = store.states[state], store.states[number]
    kind, subject, start = move
    new.previous, new.kind, new.subject, new.start = state, kind, subject, start
    if kind == Kind.SHIFT:
        new.phrase = word_phrase(tables, store, old.position, subject)
        new.below, new.depth, new.position = state, old.depth + 1, old.position + 1
    elif kind == Kind.UNARY:
        new.phrase = unary_phrase(tables, store, old.phrase, subject)
    elif kind != Kind.FINISH:
        under = store.states[old.below]
        if kind == Kind.ADJOIN:
            new.phrase = _reveal(tables, store, under.phrase, old.phrase, subject, start)
        elif reveals and tables.rules[subject].combinator == Combinator.FORWARD:
            new.phrase = _insert(tables, store, under.phrase, old.phrase, subject)
        else:
            new.phrase = binary_phrase(tables, store, under.phrase, old.phrase, subject)
        new.below, new.depth = under.below, under.depth
    return int(number)
