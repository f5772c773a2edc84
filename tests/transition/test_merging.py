"""The beam keeps one of the states that look alike, and a parse in fragments is searched again."""

import random
from dataclasses import replace

import numpy as np
from parsing_samples import TEST, model, steps

from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.runtime.jit import NONE
from ccgbank_tools.transition.beam import Merging, begin, new_search, read_word
from ccgbank_tools.transition.early_update import _equivalent, learn_grammar
from ccgbank_tools.transition.linear_scorer import Input
from ccgbank_tools.transition.moves import apply
from ccgbank_tools.transition.oracle import oracle_moves
from ccgbank_tools.treebank.sentence import Sentence

WORDS = ["Kim", "wrote", "a", "letter", "to", "the", "teacher", "in", "the", "garden", "today", "."]


def repeated_stacks(merging):
    """How many states, after any word, have the categories, heads and supertags of a better one."""
    trained = model()
    scored = trained.score(trained.tagged([Sentence.from_words(WORDS)]))
    parser = trained.decoder.parser._replace(merging=merging.value, threshold=1e9)
    search, repeats = new_search(parser, 32, len(WORDS)), 0
    states, phrases = search.store.states, search.store.phrases[["category", "head", "tag"]]

    def stack(state):
        own = states[state]
        return (*stack(own["below"]), phrases[own["phrase"]].item()) if own["depth"] else ()

    begin(search, len(WORDS))
    for position in range(len(WORDS)):
        read_word(parser, search, Input(scored.words.rows, scored.lattice), position)
        beam = search.beam[: np.argmax(search.beam == NONE)]
        repeats += len(beam) - len(set(map(stack, beam)))
    return repeats


def test_no_two_states_of_a_merging_beam_have_the_same_stack():
    assert repeated_stacks(Merging.NEVER) > 0 == repeated_stacks(Merging.HEADS)


def test_the_second_search_spans_sentences_that_the_first_leaves_in_fragments():
    generator, sentences = random.Random(0), []
    for sentence in list(read_conll(TEST)) * 5:
        words = list(sentence.forms)
        words.insert(generator.randrange(len(words)), words.pop(generator.randrange(len(words))))
        sentences.append(Sentence.from_words(words))
    once = replace(model(), decoder=replace(model().decoder, merges=False))
    twice, once = (
        sum(not parse.spanning for parse in parse_sentences(each, sentences, beam=2))
        for each in (model(), once)
    )
    assert twice < once


def test_the_oracle_accepts_other_moves_only_if_they_build_the_gold_derivation():
    old, of = "N_1/N_1{0:1}", r"(N_1\N_1)/N_2{0:1,2:0}"
    gold_steps = steps(((old, "N{}"), (of, ("N{}", (of, "N{}")))))
    same_arcs = steps((old, ("N{}", (of, ("N{}", (of, "N{}"))))))
    orders = (gold_steps, False), (gold_steps, True), (same_arcs, False)
    supertags = list(dict.fromkeys(step for step in gold_steps if isinstance(step, Supertag)))
    moves = [(oracle_moves(*order), 6) for order in orders]
    grammar, gold = learn_grammar(supertags, [], moves, reveals=True)
    search, ends = new_search(model().decoder.parser, 2, 20), []
    begin(search, 20)
    for start, end in zip(gold.starts, gold.ends, strict=True):
        state = 0
        for move in gold.moves[start:end]:
            state = apply(grammar.tables, search.store, state, tuple(move), True)
        ends.append(state)
    assert moves[0] != moves[1]
    for rival, accepted in ((ends[1], ends[1]), (ends[2], ends[0])):
        search.beam[:2] = rival, NONE
        assert _equivalent(search, ends[0]) == accepted
