"""Word-synchronous beam search for the shift-reduce parser. Greedy search is a beam of one.

The input is a `Parser` and a sentence with its supertag lattice. The output is a beam of finished
states, best first. Each round extends the states that have not yet shifted the next word, and keeps
the best of the results and of the states that have. So every state of a beam has read the same
words when the next one comes, and the search can stop after any word.

Many states differ only in decisions that later moves can hardly see, such as an attachment long
ago. They would fill the beam and crowd out every other analysis of the words to come. So of the
states whose stacks look alike only the best is kept, as in dynamic programming (Huang and Sagae
2010).

The beam is full only where the parser is in doubt. Elsewhere the threshold leaves it a state or
two, and the scorer is told which moves cannot stay, so that it need not score them in full.
"""

from __future__ import annotations

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from ccgbank_tools.grammar.parser_grammar import Tables
from ccgbank_tools.learn.hashing import extended, mix
from ccgbank_tools.runtime.jit import NONE, Ints, Records, columns, inner, kernel
from ccgbank_tools.transition.any_scorer import AnyScorer, AnyWorkspace, score_moves, workspace_for
from ccgbank_tools.transition.linear_scorer import Cutoff, Input, valid_moves
from ccgbank_tools.transition.moves import Kind, apply, has_capacity
from ccgbank_tools.transition.state import Store, clear, new_store

CANDIDATE = columns("state", "kind", "subject", "start", score=np.float32)
"""A move from a state; or, if its kind is `NONE`, the state itself."""
_STATES_A_WORD = 6
_SPARE_WORDS = 32
_ROUNDING = 0.01  # so that a candidate exactly at the beam threshold is kept
_CANDIDATES_A_STATE = 3  # where states merge, more moves are tried than the beam can hold


class Merging(IntEnum):
    """What the phrases on two stacks must share for the beam to keep only the better state."""

    NEVER = 0
    HEADS = 1
    """Their categories, their heads and the supertags of those."""
    CATEGORIES = 2


class Parser(NamedTuple):
    """A transition system with the scorer of its moves."""

    tables: Tables
    scorer: AnyScorer
    reveals: bool
    """True for RevInc, and False for NonInc."""
    threshold: float
    """The beam threshold: a state is dropped if it scores this much less than the best."""
    merging: int = Merging.NEVER.value
    bonus: float = 0.0
    """What a move gains by joining two phrases. It favours the states with few fragments."""
    slack: float = np.inf
    """How far a move's rough score may lie outside the beam if it is to be scored in full."""


class Search(NamedTuple):
    """The workspace of one thread's beam search."""

    store: Store
    workspace: AnyWorkspace
    beam: Ints
    """States, best first. A `NONE` ends them."""
    candidates: Records
    handicapped: Records
    """In training, the gold move, with the margin that is taken off its score."""


def new_search(parser: Parser, width: int, words: int) -> Search:
    """A workspace for a beam of the given width, over a sentence of up to `words` words."""
    store = new_store((width + 1) * _STATES_A_WORD * (words + _SPARE_WORDS))
    beam = np.full(width + 1, NONE, np.int32)
    return Search(
        store,
        workspace_for(parser.scorer),
        beam,
        np.zeros(width * (_CANDIDATES_A_STATE if parser.merging and width > 1 else 1), CANDIDATE),
        np.zeros(1, CANDIDATE),
    )


@inner
def restart(search: Search, state: int) -> None:
    """Make one state the whole beam."""
    search.beam[0], search.beam[1] = state, NONE


@inner
def is_done(store: Store, state: int, position: int) -> bool:
    """Whether a state has shifted the word at `position`, or has finished."""
    return bool(store.states[state].position > position or store.states[state].kind == Kind.FINISH)


@inner
def is_move(one: Any, other: Any) -> bool:
    """Whether two records hold the same move. Each may be a move, a candidate or a state."""
    return bool(
        one.kind == other.kind and one.subject == other.subject and one.start == other.start
    )


@inner
def _keep(
    candidates: Records, count: int, state: int, move: tuple[int, int, int], score: float
) -> int:
    """Insert a candidate in order of score, and return the count. A full list drops its worst."""
    place = min(count, len(candidates) - 1)
    while place and candidates[place - 1].score < score:
        candidates[place] = candidates[place - 1]
        place -= 1
    kept = candidates[place]
    kept.kind, kept.subject, kept.start = move
    kept.state, kept.score = state, score
    return min(count + 1, len(candidates))


@inner
def _lowest(candidates: Records, count: int, threshold: float) -> float:
    """The score that a further candidate must beat."""
    worst = candidates[count - 1].score if count == len(candidates) else -np.inf
    return float(max(worst, candidates[0].score - threshold - _ROUNDING))


@inner
def _cutoff(parser: Parser, beam: Ints, floor: float) -> Cutoff:
    """Which moves of a state need no exact score, if they must gain `floor` to be candidates."""
    threshold = parser.threshold + parser.bonus if len(beam) > 2 else 0.0
    alone = beam[1] == NONE and parser.slack < np.inf
    return Cutoff(floor - parser.bonus, threshold, parser.slack, alone)


@inner
def advance(parser: Parser, store: Store, state: int, move: Any) -> int:
    """The state that a valid move leads to, with its signature."""
    number = apply(
        parser.tables, store, state, (move.kind, move.subject, move.start), parser.reveals
    )
    if parser.merging:
        new = store.states[number]
        top, key = store.phrases[new.phrase], store.states[new.below].signature
        key = extended(extended(extended(key, new.position), new.kind == Kind.FINISH), top.category)
        if parser.merging == Merging.HEADS:
            key = extended(extended(key, top.head), top.tag)
        new.signature = mix(key) >> 32
    return number


@inner
def alike(store: Store, states: Ints, state: int) -> int:
    """The one of some states that has a state's signature, or `NONE`. A `NONE` ends the states."""
    for other in states:
        if other == NONE or store.states[other].signature == store.states[state].signature:
            return int(other)
    return NONE


@inner
def _fill_beam(parser: Parser, search: Search, count: int, position: int) -> bool:
    """Make the best candidates the beam. Return whether they are all past `position`."""
    store, beam, counts = search.store, search.beam, search.store.counts[0]
    lowest = search.candidates[0].score - parser.threshold
    size, finished = 0, True
    for kept in search.candidates[:count]:
        if size == len(beam) - 1 or kept.score < lowest:
            break
        state, states, phrases = kept.state, counts.states, counts.phrases
        if kept.kind != NONE:
            state = advance(parser, store, state, kept)
            store.states[state].score = kept.score
        if parser.merging and alike(store, beam[:size], state) != NONE:
            counts.states, counts.phrases = states, phrases
            continue
        beam[size], size = state, size + 1
        finished &= is_done(store, state, position)
    beam[size] = NONE
    return finished


@inner
def extend(parser: Parser, search: Search, sentence: Input, position: int) -> bool:
    """Run one round of the search. Return whether every state is then past `position`."""
    store, workspace, beam, candidates, handicapped = search
    width, count, threshold = len(candidates), 0, parser.threshold
    # When the store is nearly full, only SHIFT and FINISH are allowed, so that the parse ends.
    hurried = not has_capacity(store, len(beam) * 2, len(beam) * (len(sentence.lattice) - position))
    lowest = -np.inf  # what a candidate must score to have a chance
    for state in beam:
        if state == NONE:
            break
        score = store.states[state].score
        if is_done(store, state, position):
            if score > lowest:
                count = _keep(candidates, count, state, (NONE, NONE, NONE), score)
                lowest = _lowest(candidates, count, threshold)
            continue
        moves = valid_moves(parser.tables, store, state, sentence, parser.reveals, workspace.moves)
        if width > 1 or moves > 1:
            cutoff = _cutoff(parser, beam, lowest - score)
            score_moves(
                parser.scorer, parser.tables, store, state, sentence, workspace, moves, cutoff
            )
        else:
            workspace.scores[0] = 0
        for number in range(moves):
            move, total = workspace.moves[number], score + workspace.scores[number]
            if handicapped[0].score and state == handicapped[0].state:
                total -= np.float32(handicapped[0].score * is_move(handicapped[0], move))
            if parser.bonus and (move.kind == Kind.REDUCE or move.kind == Kind.ADJOIN):
                total += np.float32(parser.bonus)
            if total > lowest and (
                not hurried or move.kind == Kind.SHIFT or move.kind == Kind.FINISH
            ):
                chosen = move.kind, move.subject, move.start
                count = _keep(candidates, count, state, chosen, total)
                lowest = _lowest(candidates, count, threshold)
    return _fill_beam(parser, search, count, position)


@kernel
def begin(search: Search, words: int) -> None:
    """Start a sentence. The limit on states depends on its length alone, and not on its batch."""
    clear(search.store, len(search.beam) * _STATES_A_WORD * (words + _SPARE_WORDS))
    restart(search, 0)
    search.handicapped[0].score = 0


@kernel
def read_word(parser: Parser, search: Search, sentence: Input, position: int) -> None:
    """Advance the beam past the word at `position`. At the sentence's length, finish the parse."""
    while not extend(parser, search, sentence, position):
        pass


@kernel
def best_state(parser: Parser, search: Search, sentence: Input) -> int:
    """Parse a sentence, and return the best finished state."""
    begin(search, len(sentence.lattice))
    position = 0
    while position <= len(sentence.lattice):
        position += extend(parser, search, sentence, position)
    return int(search.beam[0])
