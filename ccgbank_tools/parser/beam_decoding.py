"""The shift-reduce decoder's kernel, which takes a batch from supertag lattices to trees.

Each sentence gets a beam search. If the best parse is in fragments, or is one phrase whose category
no sentence can have, a complete parse is sought in the same beam, and then in a wider one. That one
keeps a single state for each stack of categories, and so tries many more ways to finish.

The heads are read from
the derivation's markup. A parse that ends in several fragments has them joined into one tree, by
the word scorer's scores for heads if there are any, and otherwise by the joiner.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.heads import attach_by_position, attach_by_slots
from ccgbank_tools.ccg.step_table import StepArrays
from ccgbank_tools.grammar.parser_grammar import Tables
from ccgbank_tools.parser.decoder import Decoded
from ccgbank_tools.runtime.jit import NONE, Flags, Ints, inner, kernel
from ccgbank_tools.scoring.joiner import Joiner, join, join_by_scores
from ccgbank_tools.scoring.scores import arcs_of
from ccgbank_tools.transition.beam import Parser, Search
from ccgbank_tools.transition.early_update import Corpus
from ccgbank_tools.transition.guidance import Guidance, guided_state
from ccgbank_tools.transition.linear_scorer import Input
from ccgbank_tools.transition.output import NODES_A_WORD, encode_word, nodes_of, step_numbers
from ccgbank_tools.transition.state import Store

LONGEST_SEARCHED_AGAIN = 100  # words


@kernel
def read_state(
    tables: Tables, steps: StepArrays, store: Store, state: int, heads: Ints, tags: Ints
) -> tuple[Ints, Ints, int]:
    """Write a state's supertags into `tags`, and the heads that its markup gives into `heads`.

    Return its nodes, its steps, and the word that heads its first phrase.
    """
    nodes = nodes_of(store, state)
    word = 0
    for node in nodes:
        if node < 0:
            tags[word], word = encode_word(node), word + 1
    numbers = step_numbers(tables, nodes, steps.steps)
    return nodes, numbers, attach_by_slots(steps, numbers, heads)


class Roots(NamedTuple):
    """The categories that a whole sentence can have, and a wider beam in which to seek one."""

    complete: Flags
    parser: Parser
    search: Search
    of_fragments: bool
    """Whether a parse that ends in several fragments is searched again too."""


@inner
def _is_incomplete(store: Store, complete: Flags, state: int) -> bool:
    """Whether a state has one phrase, of a category that no sentence can have."""
    own = store.states[state]
    return bool(own.depth == 1 and not complete[store.phrases[own.phrase].category])


@inner
def _best_sentence(search: Search, complete: Flags) -> int:
    """The best state of a beam that is one whole sentence, or `NONE`."""
    states, best = search.store.states, NONE
    for state in search.beam:
        if state == NONE:
            break
        is_sentence = states[state].depth == 1 and not _is_incomplete(search.store, complete, state)
        if is_sentence and (best == NONE or states[state].score > states[best].score):
            best = state
    return best


@kernel
def _completed(
    search: Search,
    roots: Roots,
    sentence: Input,
    state: int,
    guidance: Guidance | None,
    number: int,
) -> tuple[Store, int]:
    """A replacement for a parse that is not one sentence, as a store and a state in it.

    It is the best complete parse in the same beam, or else in a wider one. If neither has any, it
    is that parse itself.
    """
    found = _best_sentence(search, roots.complete)
    if found != NONE:
        return search.store, found
    if len(sentence.lattice) <= LONGEST_SEARCHED_AGAIN:
        guided_state(roots.parser, roots.search, sentence, guidance, number)
        found = _best_sentence(roots.search, roots.complete)
    return (search.store, state) if found == NONE else (roots.search.store, found)


@kernel
def decode(
    parser: Parser,
    steps: StepArrays,
    joiner: Joiner,
    search: Search,
    roots: Roots,
    corpus: Corpus,
    guidance: Guidance | None,
) -> Decoded:
    """Parse each sentence of a batch.

    If `guidance` is None, the code that uses scores for heads is not compiled.
    """
    size, count = len(corpus.words), len(corpus.bounds) - 1
    decoded = Decoded(
        np.empty(size, np.int32),
        np.empty(size, np.int32),
        np.empty(count, np.int32),
        np.empty(NODES_A_WORD * size, np.int32),
        np.zeros(count + 1, np.int32),
    )
    for number in range(count):
        start, end = corpus.bounds[number], corpus.bounds[number + 1]
        words, heads, tags = (
            corpus.words[start:end],
            decoded.heads[start:end],
            decoded.tags[start:end],
        )
        sentence = Input(words, corpus.lattice[start:end])
        state = guided_state(parser, search, sentence, guidance, number)
        store = search.store
        in_fragments = store.states[state].depth > 1 and roots.of_fragments
        if in_fragments or _is_incomplete(store, roots.complete, state):
            store, state = _completed(search, roots, sentence, state, guidance, number)
        nodes, numbers, root = read_state(parser.tables, steps, store, state, heads, tags)
        decoded.fragments[number] = store.states[state].depth
        if decoded.fragments[number] == 1:
            attach_by_position(steps, numbers, heads, root)
        elif guidance is None:
            join(joiner, words, tags, heads)
        else:
            join_by_scores(arcs_of(guidance.arcs, number, end - start).ravel(), heads)
        first = decoded.node_bounds[number]
        decoded.node_bounds[number + 1] = first + len(nodes)
        for place, node in enumerate(nodes):
            decoded.nodes[first + place] = node
    return decoded
