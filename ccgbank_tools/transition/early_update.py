"""Training the shift-reduce parser: a structured perceptron with early update and a margin.

The input is a corpus with its supertag lattices and the oracle's moves. The output is the averaged
weights after each epoch. The beam search runs beside the gold moves, each of which must win by a
margin. As soon as the gold state falls out of the beam, the weights move towards it and away from
the best state (Collins and Roark 2004). The search then goes on from the gold state, so the rest of
the sentence is used too.

The oracle gives one of many orders of moves that build the same phrases. So where the beam has
merged the gold state with one that took another, there is no update, and that one becomes the gold.
Equal supertags and treebank arcs would not be enough: an adverb has the same head in the treebank
whether it modifies a verb or that verb's auxiliary, but its CCG dependency differs.

`learn_grammar` comes first. It finds the rules that the gold moves need, and numbers the moves.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial, reduce
from operator import iadd
from typing import Any, NamedTuple

import numpy as np

from ccgbank_tools import progress
from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.grammar.parser_grammar import (
    ParserGrammar,
    Tables,
    adjoins,
    all_rules,
    generalise,
)
from ccgbank_tools.learn.epochs import Epochs, Learning
from ccgbank_tools.learn.perceptron import Learner, add_weight, as_bytes
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Records, columns, inner, kernel
from ccgbank_tools.runtime.threads import training_pool
from ccgbank_tools.transition.any_scorer import apply_update, score_moves
from ccgbank_tools.transition.beam import (
    Parser,
    Search,
    advance,
    alike,
    extend,
    is_done,
    is_move,
    new_search,
    restart,
)
from ccgbank_tools.transition.guidance import Guidance, add_arc_scores
from ccgbank_tools.transition.linear_scorer import (
    ARC_WEIGHT,
    EXACT,
    Input,
    Scorer,
    Update,
    valid_moves,
)
from ccgbank_tools.transition.moves import MOST_MOVES, MOVE, Kind, apply, has_capacity, rule_moves
from ccgbank_tools.transition.oracle import GoldMove
from ccgbank_tools.transition.output import nodes_of
from ccgbank_tools.transition.state import Store, clear, new_store

GOLD = columns("kind", "subject", "start")
BEAM_THRESHOLD = 300.0
"""How far below the best a state may score and stay in the beam."""
_SENTENCES_A_CALL = 200  # so that the progress bar moves and Ctrl-C is heard
_MISSING_AT_ONCE = 1 << 16


class UpdateRule(NamedTuple):
    """When the perceptron is updated. Ambati's (2016) has no margin, and does not resume."""

    margin: float
    """By how much each gold move must beat the others."""
    resumes: bool
    """Whether the rest of a sentence is used after an update."""


_UPDATE_RULE = UpdateRule(margin=30.0, resumes=True)


class GoldMoves(NamedTuple):
    """The oracle's moves for a corpus, end to end.

    The moves of a sentence that the parser cannot finish stop short, without a `FINISH`.
    """

    moves: Records
    starts: Ints
    ends: Ints

    def finished(self) -> Ints:
        """The numbers of the sentences whose moves end in `FINISH`."""
        last = self.moves["kind"][self.ends - 1]
        return np.flatnonzero((self.ends > self.starts) & (last == Kind.FINISH)).astype(np.int32)


class Corpus(NamedTuple):
    """Sentences end to end: the attributes of their words, and their supertag lattices."""

    words: Ints
    lattice: Records
    bounds: Ints
    """Where each sentence starts, and then where the last ends."""


@inner
def _find(moves: Records, count: int, wanted: Any) -> int:
    for number in range(count):
        if is_move(moves[number], wanted):
            return number
    return NONE


@kernel
def replay(tables: Tables, store: Store, moves: Records, reveals: bool) -> tuple[int, int]:
    """Make moves for as long as they are valid. Return how many were made, and the last state."""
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
        if not (allowed and has_capacity(store, 1, 0)):
            return number, state
        state = apply(tables, store, state, (move.kind, move.subject, move.start), reveals)
    return len(moves), state


def _encode(
    grammar: ParserGrammar, sentences: Iterable[tuple[Sequence[GoldMove], int]]
) -> GoldMoves:
    """The oracle's moves as rows of `GOLD`, with the grammar's ids for supertags and rules."""
    numbers: dict[Supertag | Rule, tuple[int, int]] = {
        tag: (Kind.SHIFT, number) for number, tag in enumerate(grammar.supertags)
    }
    for number, rule in enumerate(grammar.rules):
        kind = (
            Kind.UNARY if len(rule.children) == 1 else Kind.ADJOIN if adjoins(rule) else Kind.REDUCE
        )
        numbers[rule] = kind, number
    rows = []
    for moves, length in sentences:
        own = [(*numbers[step], start) for step, start in moves]
        if sum(isinstance(move.step, Supertag) for move in moves) == length:
            own.append((Kind.FINISH, NONE, NONE))
        rows.append(np.array(own, GOLD))
    edges = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    return GoldMoves(np.concatenate(rows, dtype=GOLD), edges[:-1], edges[1:].copy())


def learn_grammar(
    supertags: Sequence[Supertag],
    rules: Iterable[Rule],
    sentences: Sequence[tuple[Sequence[GoldMove], int]],
    reveals: bool,
) -> tuple[ParserGrammar, GoldMoves]:
    """A grammar in which the gold moves can be made, and those moves with its ids.

    The grammar has the given rules, those that the moves need, and their generalisation. Each
    sentence is given as its moves and its length.
    """
    known = dict.fromkeys(rules)
    known.update(
        (m.step, None) for moves, _ in sentences for m in moves if isinstance(m.step, Rule)
    )
    store = new_store(4 * max(len(moves) for moves, _ in sentences) + 4, _MISSING_AT_ONCE)
    while True:
        # Keeping a phrase right-branching needs rules that no move names, so replay finds them.
        grammar = ParserGrammar(supertags, known)
        valid_prefixes(grammar, sentences, store, reveals)
        names = grammar.categories
        pairs = sorted(set(store.missing[: store.counts["missing"][0]].tolist()))
        new = [r for a, b in pairs for r in all_rules(names[a], names[b]) if r not in known]
        if not new:
            break
        known.update(dict.fromkeys(new))
    grammar = ParserGrammar(supertags, generalise(supertags, list(known)))
    return grammar, valid_prefixes(grammar, sentences, store, reveals)


def valid_prefixes(
    grammar: ParserGrammar,
    sentences: Iterable[tuple[Sequence[GoldMove], int]],
    store: Store,
    reveals: bool,
) -> GoldMoves:
    """Each sentence's moves, up to the first invalid one.

    The store notes the pairs of categories for which the grammar lacked a rule.
    """
    gold = _encode(grammar, sentences)
    store.counts["missing"] = 0
    for number, start in enumerate(gold.starts.tolist()):
        valid, _ = replay(grammar.tables, store, gold.moves[start : gold.ends[number]], reveals)
        gold.ends[number] = start + valid
    return gold


@inner
def _follow(
    parser: Parser, search: Search, sentence: Input, state: int, move: Any, margin: float
) -> int:
    """The state that a gold move leads to, or `NONE` if it is not valid.

    It is the beam's own copy, if the beam has one.
    """
    store, workspace = search.store, search.workspace
    for kept in search.beam:
        if kept == NONE:
            break
        if store.states[kept].previous == state and is_move(store.states[kept], move):
            return int(kept)
    count = valid_moves(parser.tables, store, state, sentence, parser.reveals, workspace.moves)
    found = _find(workspace.moves, count, move)
    if found == NONE:
        return NONE
    score_moves(parser.scorer, parser.tables, store, state, sentence, workspace, count, EXACT)
    new = advance(parser, store, state, move)
    store.states[new].score = store.states[state].score + workspace.scores[found] - margin
    return new


@kernel
def _equivalent(search: Search, gold: int) -> int:
    """The state of the beam that has built the same phrases as the gold one, or else the gold."""
    store = search.store
    other = alike(store, search.beam, gold)
    if other in (NONE, gold):
        return gold
    ours, theirs = nodes_of(store, gold), nodes_of(store, other)
    return other if len(ours) == len(theirs) and (ours == theirs).all() else gold


@inner
def _update_from_divergence(
    parser: Parser, search: Search, sentence: Input, gold: int, update: Update
) -> None:
    """The perceptron's update: towards the gold state's moves, and away from the best state's.

    The moves that the two share, before their histories part, are left out.
    """
    store, workspace, good, bad = search.store, search.workspace, gold, int(search.beam[0])
    while good != bad:
        # A state comes later in the store than the one it was made from.
        state, amount = store.states[max(good, bad)], 1.0 if good > bad else -1.0
        before = state.previous
        good, bad = (before, bad) if good > bad else (good, before)
        count = valid_moves(parser.tables, store, before, sentence, parser.reveals, workspace.moves)
        move, change = (
            _find(workspace.moves, count, state),
            Update(update.learner, amount, update.time),
        )
        apply_update(parser.scorer, parser.tables, store, before, sentence, workspace, move, change)


@inner
def _handicap(search: Search, state: int, move: Any, margin: float) -> None:
    """Make the next round take the margin off the score of the gold move."""
    row = search.handicapped[0]
    row.state, row.score = state, margin
    row.kind, row.subject, row.start = move.kind, move.subject, move.start


@inner
def _in_beam(search: Search, state: int) -> bool:
    for kept in search.beam:
        if kept in (NONE, state):
            return bool(kept == state)
    return False


@kernel
def _train_on_sentence(
    parser: Parser,
    search: Search,
    sentence: Input,
    moves: Records,
    update: Update,
    guidance: Guidance | None,
    number: int,
    rule: UpdateRule,
) -> None:
    """Search beside the gold moves. Whenever they leave the beam, update and go on from them."""
    store, size = search.store, len(sentence.lattice)
    clear(store, len(store.states))
    restart(search, 0)
    gold = made = position = 0
    while position <= size and has_capacity(store, 2 * len(search.beam), len(moves) - made):
        waiting = is_done(store, gold, position)
        if not waiting:
            if made == len(moves):
                return
            _handicap(search, gold, moves[made], rule.margin)
        first = store.counts[0].states
        finished = extend(parser, search, sentence, position)
        if not waiting:
            gold, made = _follow(parser, search, sentence, gold, moves[made], rule.margin), made + 1
            if gold == NONE:
                return
        if parser.merging and not _in_beam(search, gold):
            gold = _equivalent(search, gold)
        if guidance is not None:
            add_arc_scores(parser.tables, search, guidance, number, first)
        position += finished and is_done(store, gold, position)
        if position > size or not _in_beam(search, gold):
            _update_from_divergence(parser, search, sentence, gold, update)
            if guidance is not None:
                lead = store.states[gold].arcs - store.states[search.beam[0]].arcs
                add_weight(update.learner, ARC_WEIGHT, lead, update.time)
            if not rule.resumes:
                return
            restart(search, gold)


@kernel
def _train_on(
    parser: Parser,
    search: Search,
    corpus: Corpus,
    gold: GoldMoves,
    order: Ints,
    learner: Learner,
    time: int,
    guidance: Guidance | None,
    rule: UpdateRule,
) -> None:
    """Learn from some sentences, the first of which is example number `time`."""
    for step, number in enumerate(order):
        start, end = corpus.bounds[number], corpus.bounds[number + 1]
        sentence = Input(corpus.words[start:end], corpus.lattice[start:end])
        moves = gold.moves[gold.starts[number] : gold.ends[number]]
        update = Update(learner, 0.0, time + step)
        _train_on_sentence(parser, search, sentence, moves, update, guidance, number, rule)


def perceptron_epochs(
    perceptrons: Sequence[tuple[Parser, Learner]],
    corpus: Corpus,
    gold: GoldMoves,
    beam: int,
    epochs: Epochs,
    seed: int,
    guidance: Guidance | None = None,
    rule: UpdateRule = _UPDATE_RULE,
) -> Iterator[Floats]:
    """Train the learners that some parsers score with. Yield their mean weights after each epoch.

    They learn side by side, each from the sentences in an order of its own.
    """
    longest = int(np.diff(corpus.bounds).max())
    searches = [new_search(parser, beam, longest) for parser, _ in perceptrons]
    random, size = np.random.default_rng(seed), len(gold.starts)

    def train_one(time: int, number: int, order: Ints) -> None:
        parser, learner = perceptrons[number]
        _train_on(parser, searches[number], corpus, gold, order, learner, time, guidance, rule)

    def train(epoch: int) -> None:
        for parser, learner in perceptrons:
            if isinstance(parser.scorer, Scorer):  # a checkpoint may have replaced the weights
                parser.scorer.weights[:] = as_bytes(learner.weights, parser.scorer.unit)
        orders = [random.permutation(size).astype(np.int32) for _ in perceptrons]
        with training_pool() as pool:
            for start in progress.track(range(0, size, _SENTENCES_A_CALL), f"epoch {epoch}"):
                some = [order[start : start + _SENTENCES_A_CALL] for order in orders]
                time = (epoch - 1) * size + 1 + start
                list(pool.map(partial(train_one, time), range(len(some)), some))

    arrays = [array for _, learner in perceptrons for array in learner]
    for epoch in epochs.run(Learning(arrays, random), train):
        averages = (learner.averaged(epoch * size + 1) for _, learner in perceptrons)
        mean = reduce(iadd, averages)
        mean /= np.float32(len(perceptrons))
        yield mean
