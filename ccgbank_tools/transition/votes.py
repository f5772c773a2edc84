"""How much of a finished beam search agrees with a parse.

A perceptron gives no probabilities, so scores are scaled until a state at the beam threshold is a
thousandth as probable as the best. A word's head is voted on by the finished states. Its supertag
is voted on by all the states that shifted it, which include the rivals that were later pruned.
"""

from __future__ import annotations

import numpy as np

from ccgbank_tools.ccg.heads import attach_by_position, attach_by_slots
from ccgbank_tools.ccg.step_table import StepArrays
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, kernel
from ccgbank_tools.transition.beam import Parser, Search
from ccgbank_tools.transition.early_update import Corpus
from ccgbank_tools.transition.guidance import Guidance, guided_state
from ccgbank_tools.transition.linear_scorer import Input
from ccgbank_tools.transition.moves import Kind
from ccgbank_tools.transition.output import nodes_of, step_numbers
from ccgbank_tools.transition.state import Store

_NATS_AT_THE_THRESHOLD = np.log(1000)


@kernel
def _vote_on_supertags(store: Store, scale: float, tags: Ints, shares: Floats) -> None:
    best, totals = np.full(len(tags), -np.inf), np.zeros(len(tags))
    for state in store.states[: store.counts[0].states]:
        if state.kind == Kind.SHIFT:
            best[state.position - 1] = max(best[state.position - 1], state.score)
    for state in store.states[: store.counts[0].states]:
        if state.kind == Kind.SHIFT:
            word = state.position - 1
            weight = np.exp(scale * (state.score - best[word]))
            totals[word] += weight
            shares[word, 1] += weight * (state.subject == tags[word])
    for word, total in enumerate(totals):
        shares[word, 1] /= total


@kernel
def _vote(
    parser: Parser, steps: StepArrays, search: Search, heads: Ints, tags: Ints, shares: Floats
) -> None:
    """Put the share of the votes for each word's head and supertag in its row of zeros.

    A state that is in fragments votes for no head of their top words.
    """
    tables, store, beam = parser.tables, search.store, search.beam
    scale, total = _NATS_AT_THE_THRESHOLD / max(parser.threshold, 1.0), 0.0
    own = np.empty(len(heads), np.int32)
    for state in beam:
        if state == NONE:
            break
        numbers = step_numbers(tables, nodes_of(store, state), steps.steps)
        root, is_whole = attach_by_slots(steps, numbers, own), store.states[state].depth == 1
        if is_whole:
            attach_by_position(steps, numbers, own, root)
        weight = np.exp(scale * (store.states[state].score - store.states[beam[0]].score))
        total += weight
        for word, head in enumerate(own):
            if max(head, NONE) == max(heads[word], NONE) and (is_whole or head != NONE):
                shares[word, 0] += weight
    for word in range(len(heads)):
        shares[word, 0] /= total
    _vote_on_supertags(store, scale, tags, shares)


@kernel
def votes(
    parser: Parser,
    steps: StepArrays,
    search: Search,
    corpus: Corpus,
    guidance: Guidance | None,
    heads: Ints,
    tags: Ints,
) -> Floats:
    """Search each sentence. Return the shares of the votes for each word's head and supertag."""
    shares = np.zeros((len(heads), 2), np.float32)
    for number in range(len(corpus.bounds) - 1):
        start, end = corpus.bounds[number], corpus.bounds[number + 1]
        sentence = Input(corpus.words[start:end], corpus.lattice[start:end])
        guided_state(parser, search, sentence, guidance, number)
        _vote(parser, steps, search, heads[start:end], tags[start:end], shares[start:end])
    return shares
