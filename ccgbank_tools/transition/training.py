"""The structured perceptron for beam search (Collins and Roark 2004; Huang et al. 2012)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.jit import NONE, Ints, Records, columns, inner, kernel
from ccgbank_tools.learn.perceptron import Learner
from ccgbank_tools.transition.beam import Parser, Search, extend, is_done, is_move, restart
from ccgbank_tools.transition.grammar import ParserGrammar, Tables, adjoins, all_rules, generalise
from ccgbank_tools.transition.moves import MOST_MOVES, MOVE, Kind, apply, has_room, rule_moves
from ccgbank_tools.transition.oracle import GoldMove
from ccgbank_tools.transition.scorer import Input, Lesson, reinforce, score_moves, valid_moves
from ccgbank_tools.transition.state import Store, clear, new_store

GOLD = columns("kind", "subject", "start")
_MISSING_AT_ONCE = 1 << 16


class GoldMoves(NamedTuple):
    """The moves of many sentences. Those of one that cannot be finished stop short."""

    moves: Records
    starts: Ints
    ends: Ints

    def finished(self) -> Ints:
        """The sentences whose moves reach the end."""
        last = self.moves["kind"][self.ends - 1]
        return np.flatnonzero((self.ends > self.starts) & (last == Kind.FINISH)).astype(np.int32)


class Corpus(NamedTuple):
    """Sentences end to end."""

    words: Ints
    choices: Records
    bounds: Ints
    """Where each sentence starts, and then where the last ends."""


class Regime(NamedTuple):
    """How the perceptron learns."""

    patience: int
    """How many words the search goes on for after losing the gold state, in case it errs by more.
    With 0 this is early update."""
    dropout: float
    """The share of features that an update leaves alone."""
    margin: float
    """By how much each gold move must beat the others."""


@inner
def _find(moves: Records, count: int, wanted: Any) -> int:
    for number in range(count):
        if is_move(moves[number], wanted):
            return number
    return NONE


@kernel
def replay(tables: Tables, store: Store, moves: Records, reveals: bool) -> tuple[int, int]:
    """Make moves while they are valid. Return how many were, and the state reached."""
    valid = np.empty(MOST_MOVES, MOVE)
    clear(store, len(store.states))
    state = 0
    for number, move in enumerate(moves):
        if move.kind == Kind.FINISH:
            allowed = store.states[state].depth == 1
        else:
            count = rule_moves(tables, store, state, reveals, valid)
            found = _find(valid, count, move)
            allowed = move.kind == Kind.SHIFT or found != NONE
        if not (allowed and has_room(store, 1, 0)):
            return number, state
        state = apply(tables, store, state, (move.kind, move.subject, move.start), reveals)
    return len(moves), state


def _encode(
    grammar: ParserGrammar, sentences: Iterable[tuple[Sequence[GoldMove], int]]
) -> GoldMoves:
    numbers: dict[Supertag | Rule, tuple[int, int]] = {
        tag: (Kind.SHIFT, number) for number, tag in enumerate(grammar.supertags)
    }
    for number, rule in enumerate(grammar.rules):
        kind = (
            Kind.UNARY if len(rule.children) == 1 else Kind.ADJOIN if adjoins(rule) else Kind.REDUCE
        )
        numbers[rule] = kind, number
    rows: list[tuple[int, int, int]] = []
    bounds = [0]
    for moves, length in sentences:
        rows += [(*numbers[step], start) for step, start in moves]
        if sum(isinstance(move.step, Supertag) for move in moves) == length:
            rows.append((Kind.FINISH, NONE, NONE))
        bounds.append(len(rows))
    edges = np.array(bounds, np.int32)
    return GoldMoves(np.array(rows, GOLD), edges[:-1], edges[1:].copy())


def learn_grammar(
    supertags: Sequence[Supertag],
    rules: Iterable[Rule],
    sentences: Sequence[tuple[Sequence[GoldMove], int]],
    reveals: bool,
) -> tuple[ParserGrammar, GoldMoves]:
    """A grammar that has the rules and makes the moves, and the moves in its numbering.

    Each sentence is its moves and its length.
    """
    known = dict.fromkeys(rules)
    known.update(
        (m.step, None) for moves, _ in sentences for m in moves if isinstance(m.step, Rule)
    )
    store = new_store(4 * max(len(moves) for moves, _ in sentences) + 4, _MISSING_AT_ONCE)
    while True:
        grammar = ParserGrammar(supertags, generalise(supertags, list(known)))
        gold = _encode(grammar, sentences)
        store.counts["missing"] = 0
        for number, (start, end) in enumerate(
            zip(gold.starts.tolist(), gold.ends.tolist(), strict=True)
        ):
            gold.ends[number] = (
                start + replay(grammar.tables, store, gold.moves[start:end], reveals)[0]
            )
        names, had = grammar.table.categories, set(grammar.rules)
        pairs = sorted(set(store.missing[: store.counts["missing"][0]].tolist()))
        new = [r for a, b in pairs for r in all_rules(names[a], names[b]) if r not in had]
        if not new:
            return grammar, gold
        known.update(dict.fromkeys(new))


@inner
def _follow(parser: Parser, search: Search, sentence: Input, state: int, gold: Records) -> int:
    """The state that the first of the gold moves leads to: the beam's own, if it has it."""
    store, pad, move = search.store, search.pad, gold[0]
    for kept in search.beam:
        if kept == NONE:
            break
        if store.states[kept].previous == state and is_move(store.states[kept], move):
            return int(kept)
    count = valid_moves(parser.tables, store, state, sentence, parser.reveals, pad.moves)
    score_moves(parser.scorer, parser.tables, store, state, sentence, pad, count)
    score = pad.scores[_find(pad.moves, count, move)]
    new = apply(parser.tables, store, state, (move.kind, move.subject, move.start), parser.reveals)
    store.states[new].score = store.states[state].score + score - search.handicapped[0].score
    return new


@inner
def _correct(
    parser: Parser,
    search: Search,
    sentence: Input,
    states: tuple[int, int],
    learner: Learner,
    lesson: Lesson,
) -> None:
    """Reward the moves to the first state and punish those to the second, since they parted."""
    store, pad = search.store, search.pad
    good, bad = states
    while good != bad:
        # A state comes later in the store than the one it was made from.
        state, amount = store.states[max(good, bad)], 1.0 if good > bad else -1.0
        good, bad = (state.previous, bad) if good > bad else (good, state.previous)
        count = valid_moves(
            parser.tables, store, state.previous, sentence, parser.reveals, pad.moves
        )
        number = _find(pad.moves, count, state)
        change = Lesson(amount, lesson.time, lesson.dropout)
        reinforce(
            parser.scorer,
            parser.tables,
            store,
            state.previous,
            sentence,
            pad,
            number,
            learner,
            change,
        )


@inner
def _handicap(search: Search, state: int, move: Any, margin: float) -> None:
    row = search.handicapped[0]
    row.state, row.score = state, margin
    row.kind, row.subject, row.start = move.kind, move.subject, move.start


@inner
def _in_beam(search: Search, state: int) -> bool:
    for kept in search.beam:
        if kept in (NONE, state):
            return bool(kept == state)
    return False


@inner
def _learn_sentence(
    parser: Parser,
    search: Search,
    sentence: Input,
    moves: Records,
    learner: Learner,
    regime: Regime,
    time: int,
) -> int:
    """Search beside the gold moves. After each update, go on from the gold state alone."""
    store = search.store
    clear(store, len(store.states))
    restart(search, 0)
    gold = made = position = errors = 0
    worst, violation, lost_at = (0, 0), -np.inf, NONE
    lesson = Lesson(1.0, time, regime.dropout)
    while position <= len(sentence.choices) and has_room(
        store, 2 * len(search.beam), len(moves) - made
    ):
        waiting = is_done(store, gold, position)
        if made == len(moves) and not waiting:
            break
        if not waiting:
            _handicap(search, gold, moves[made], regime.margin)
        finished = extend(parser, search, sentence, position)
        if not waiting:
            gold, made = _follow(parser, search, sentence, gold, moves[made:]), made + 1
        position += finished and is_done(store, gold, position)
        best, ended = search.beam[0], position > len(sentence.choices)
        if lost_at == NONE and (not _in_beam(search, gold) or (ended and best != gold)):
            lost_at = position
        if lost_at == NONE:
            continue
        if store.states[best].score - store.states[gold].score > violation:
            worst, violation = (
                (gold, int(best)),
                store.states[best].score - store.states[gold].score,
            )
        if ended or position >= lost_at + regime.patience:
            _correct(parser, search, sentence, worst, learner, lesson)
            restart(search, gold)
            violation, lost_at, errors = -np.inf, NONE, errors + 1
    if lost_at != NONE:
        _correct(parser, search, sentence, worst, learner, lesson)
    return errors


@kernel
def train_on(
    parser: Parser,
    search: Search,
    corpus: Corpus,
    gold: GoldMoves,
    order: Ints,
    learner: Learner,
    regime: Regime,
    time: int,
) -> int:
    """Learn from some sentences, the first of which is example number `time`. Count the updates."""
    errors = 0
    for step, number in enumerate(order):
        start, end = corpus.bounds[number], corpus.bounds[number + 1]
        sentence = Input(corpus.words[start:end], corpus.choices[start:end])
        moves = gold.moves[gold.starts[number] : gold.ends[number]]
        errors += _learn_sentence(parser, search, sentence, moves, learner, regime, time + step)
    return errors
