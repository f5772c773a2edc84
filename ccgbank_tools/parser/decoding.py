"""The kernel that takes a batch of sentences from supertags to trees."""

from __future__ import annotations

import numpy as np

from ccgbank_tools.ccg.heads import StepArrays, attach_by_position, attach_by_slots
from ccgbank_tools.jit import Ints, kernel
from ccgbank_tools.parser.guidance import guided_state
from ccgbank_tools.parser.joiner import Joiner, join, join_by_scores
from ccgbank_tools.parser.parts import Arcs, Decoded, arcs_of
from ccgbank_tools.transition.beam import Parser, Search, best_state
from ccgbank_tools.transition.grammar import Tables
from ccgbank_tools.transition.output import encode_word, nodes_of, step_numbers
from ccgbank_tools.transition.scorer import Input
from ccgbank_tools.transition.state import Store
from ccgbank_tools.transition.training import Corpus

_NODES_A_WORD = 8  # a word, a binary rule, and three unary rules over each


@kernel
def read_state(
    tables: Tables, steps: StepArrays, store: Store, state: int, heads: Ints, tags: Ints
) -> tuple[Ints, Ints, int]:
    """Fill in a state's supertags and the heads that its slots give.

    Return its nodes, its steps, and the word that heads its first phrase.
    """
    nodes = nodes_of(store, state)
    for word, node in enumerate(nodes[nodes < 0]):
        tags[word] = encode_word(node)
    numbers = step_numbers(tables, nodes, steps.steps)
    return nodes, numbers, attach_by_slots(steps, numbers, heads)


@kernel
def decode(
    parser: Parser,
    steps: StepArrays,
    joiner: Joiner,
    search: Search,
    corpus: Corpus,
    arcs: Arcs | None,
) -> Decoded:
    """Parse each sentence. Without scores for heads, the code that uses them is not compiled."""
    size, count = len(corpus.words), len(corpus.bounds) - 1
    decoded = Decoded(
        np.empty(size, np.int32),
        np.empty(size, np.int32),
        np.empty(count, np.int32),
        np.empty(_NODES_A_WORD * size, np.int32),
        np.zeros(count + 1, np.int32),
    )
    for number in range(count):
        start, end = corpus.bounds[number], corpus.bounds[number + 1]
        words, heads, tags = (
            corpus.words[start:end],
            decoded.heads[start:end],
            decoded.tags[start:end],
        )
        sentence = Input(words, corpus.choices[start:end])
        if arcs is None:
            state = best_state(parser, search, sentence)
        else:
            scores = arcs_of(arcs, number, end - start)
            state = guided_state(parser, steps, search, sentence, scores)
        nodes, numbers, root = read_state(parser.tables, steps, search.store, state, heads, tags)
        decoded.fragments[number] = search.store.states[state].depth
        if decoded.fragments[number] == 1:
            attach_by_position(steps, numbers, heads, root)
        elif arcs is None:
            join(joiner, words, tags, heads)
        else:
            join_by_scores(scores.ravel(), heads)
        first = decoded.node_bounds[number]
        decoded.node_bounds[number + 1] = first + len(nodes)
        decoded.nodes[first : first + len(nodes)] = nodes
    return decoded
