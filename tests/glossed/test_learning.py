from itertools import islice, pairwise
from math import log

import numpy as np
import pytest

from ccgbank_tools.glossed.full_forest import expect, full_forest, longest_sentence
from ccgbank_tools.glossed.pcfg import Symbols
from ccgbank_tools.glossed.prototype_choice import extend, select
from ccgbank_tools.glossed.training import iterate, random_grammar
from ccgbank_tools.treebank.phrases import Bracket, Bracketing

SYMBOLS = Symbols(("A", "B", "C"), ("x", "y"), {"x y": "A"}, {"y x": "B", "x y x": "C"}, {})
GRAMMAR = random_grammar(SYMBOLS, np.random.default_rng(0))
SENTENCE = ("x", "y", "x", "x")


def factor(tags, label):
    if hard := SYMBOLS.hard.get(" ".join(tags)):
        return float(hard == label)
    if soft := SYMBOLS.soft.get(" ".join(tags)):
        return 0.6 if soft == label else 0.2
    return 1 / 3


def trees(start, end):
    """Every tree over a span: its top symbol, weight, rules and brackets."""
    if end - start == 1:
        yield 3 + SYMBOLS.tags.index(SENTENCE[start]), 1.0, [], []
    for split in range(start + 1, end):
        for left in trees(start, split):
            for right in trees(split, end):
                for top, label in enumerate(SYMBOLS.labels):
                    rule = top, left[0], right[0]
                    weight = GRAMMAR.rules[rule] * factor(SENTENCE[start:end], label)
                    brackets = [(start, end, label), *left[3], *right[3]]
                    yield top, weight * left[1] * right[1], [rule, *left[2], *right[2]], brackets


def test_sums_counts_and_the_best_tree_equal_brute_force():
    every = [(GRAMMAR.roots[top] * weight, *rest) for top, weight, *rest in trees(0, 4)]
    total, expected = sum(tree[0] for tree in every), np.zeros_like(GRAMMAR.rules)
    for weight, rules, _ in every:
        for rule in rules:
            expected[rule] += weight / total
    counts = np.zeros_like(GRAMMAR.parameters())
    places = GRAMMAR.places(SENTENCE)[None]
    likelihood = expect(*full_forest(4, 3), places, GRAMMAR.parameters(), counts)
    assert likelihood == pytest.approx(log(total))
    assert counts[: expected.size] == pytest.approx(expected.ravel())
    assert GRAMMAR.parse([Bracketing(SENTENCE, SENTENCE)])[0].brackets == set(max(every)[2])


def test_each_iteration_raises_the_likelihood():
    random = np.random.default_rng(1)
    corpus = [tuple(random.choice(SYMBOLS.tags, size)) for size in random.integers(2, 7, 40)]
    curve = [likelihood for likelihood, _ in islice(iterate(GRAMMAR, corpus), 10)]
    assert all(earlier < later for earlier, later in pairwise(curve))


@pytest.mark.parametrize("size", [0, 1, 2, longest_sentence(3) + 2])
def test_any_sentence_gets_a_binary_tree(size):
    tags = ("x", "unseen") * size
    (tree,) = GRAMMAR.parse([Bracketing(tags[:size], tags[:size])])
    spans = {bracket[:2] for bracket in tree.brackets}
    assert len(spans) == len(tree.brackets) == max(size - 1, 0)
    assert not any(a < c < b < d for a, b in spans for c, d in spans)


def test_a_prototype_is_a_repeated_yield_with_one_label():
    rows = [("a b", "D N", "NP"), ("a c", "D N", "NP")]
    rows += [("d e", "P N", "PP"), ("d f", "P N", "PP"), ("d g", "P N", "NP")]
    rows += [("h i", "V N", "S")] * 2
    found = select(
        Bracketing(tuple(words.split()), tuple(tags.split()), frozenset({Bracket(0, 2, label)}))
        for words, tags, label in rows
    )
    assert found == {("D", "N"): ("NP", 2, 2)}


def test_prototypes_extend_to_yields_in_like_contexts():
    corpus = [tuple(text.split()) for text in ("V D N P", "V D A N P", "P A A V")]
    assert extend({("D", "N"): "NP", ("Z", "Z"): "X"}, corpus) == {("D", "A", "N"): "NP"}


def test_a_rare_prototype_is_outvoted():
    corpus = [("N", "V"), ("N", "V"), ("D", "N"), ("V", "N")]
    assert extend({("D", "N"): "NP", ("N", "V"): "S"}, corpus) == {("V", "N"): "S"}
