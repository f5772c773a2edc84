"""The forests of a closed grammar, and the sums over them, against brute force."""

from collections import Counter
from functools import cache
from itertools import product

import numpy as np
import pytest

from ccgbank_tools.ccg.category import TOP
from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.chart.k_best import count_derivations
from ccgbank_tools.chart.lanes import LANES, Tables, add_expected_counts
from ccgbank_tools.chart.productions import PRODUCTION, Productions, fill_forest
from ccgbank_tools.induce.context_model.sampler import Chain, Contexts
from ccgbank_tools.induce.context_model.supertag_context import Dirichlets
from ccgbank_tools.induce.corpus import corpus_of
from ccgbank_tools.induce.forests import parses_of
from ccgbank_tools.induce.settings import InductionSettings
from ccgbank_tools.induce.symbol_grammar import LEFT, RIGHT, Lexical, build_grammar
from ccgbank_tools.induce.vocabulary import Key, Token


def grammar_of(categories, branching=RIGHT, **options):
    lexical = list(map(read_category, dict.fromkeys(categories.split())))
    return build_grammar(lexical, InductionSettings(**options), branching=branching)


def enumerated(grammar, candidates):
    """Every derivation, as its nodes: a production's row or -1, a symbol, a start and an end."""

    @cache
    def over(symbol, start, end):
        found = []
        if symbol < grammar.emitters and end - start == 1 and candidates[start, symbol]:
            found.append(((-1, symbol, start, end),))
        for row, (parent, left, right) in enumerate(grammar.productions.table.tolist()):
            node = (row, symbol, start, end)
            if parent == symbol and right < 0:
                found += [(*below, node) for below in over(left, start, end)]
            elif parent == symbol:
                for split in range(start + 1, end):
                    pairs = product(over(left, start, split), over(right, split, end))
                    found += [(*a, *b, node) for a, b in pairs]
        return found

    return over(len(grammar.categories) - 1, 0, len(candidates))


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_sums_in_lanes_equal_brute_force(size):
    grammar, random = grammar_of(r"N N/N S\N S\S conj"), np.random.default_rng(size)
    emissions = random.random((5, grammar.emitters)) * (random.random((5, grammar.emitters)) < 0.6)
    weights = Tables(random.random(len(grammar.uses)), emissions)
    sentences = random.integers(5, size=(LANES + 3, size), dtype=np.int32)
    copies, anything = 1 + random.random(len(sentences)), np.ones((size, grammar.emitters), bool)
    found, expected = (Tables(*map(np.zeros_like, weights)) for _ in range(2))
    totals = add_expected_counts(parses_of(grammar, anything), weights, sentences, copies, found)
    for words, times, total in zip(sentences, copies, totals, strict=True):
        uses = [
            [(0, row) if row >= 0 else (1, (words[start], symbol)) for row, symbol, start, _ in d]
            for d in enumerated(grammar, emissions[words] > 0)
        ]
        products = [np.prod([weights[table][place] for table, place in d]) for d in uses]
        assert total == pytest.approx(sum(products))
        for derivation, weight in zip(uses, products, strict=True):
            for table, place in derivation:
                expected[table][place] += times * weight / total
    assert expected.emissions.sum() > size
    assert found.productions == pytest.approx(expected.productions)
    assert found.emissions == pytest.approx(expected.emissions)


def count(sentence, **options):
    grammar = grammar_of(sentence, **options)
    words = grammar.categories[: grammar.emitters]
    candidates = np.array([[str(word) == c for word in words] for c in sentence.split()])
    forest = parses_of(grammar, candidates)
    return count_derivations(forest, np.arange(len(forest.items)) == len(forest.items) - 1)


@pytest.mark.parametrize(
    ("sentence", "options", "normal", "every"),
    [
        ("N/N N/N N/N N", {}, 1, 5),
        ("N conj N conj N", {}, 1, 2),
        ("N conj N conj N", {"branching": LEFT}, 1, 2),
        (r"N S/S S\N", {}, 1, 1),
        (r"N S/S S\N", {"composition": 0}, 0, 0),
        (r"N S\N", {"type_raising": True}, 1, 2),
        (r"N (N\N)/(S/N) N (S\N)/N", {}, 0, 0),
        (r"N (N\N)/(S/N) N (S\N)/N", {"type_raising": True}, 1, 1),
    ],
)
def test_the_normal_form_keeps_one_derivation(sentence, options, normal, every):
    assert count(sentence, **options) == normal
    assert count(sentence, normal_form=False, **options) == every


def test_a_forest_that_is_too_large_is_refused_and_so_is_a_cycle():
    grammar = grammar_of(r"N N/N N\N")
    assert fill_forest(grammar.productions, np.ones((6, grammar.emitters), bool), 50) is None
    with pytest.raises(ValueError, match="cycle"):
        Productions.of(np.array([(0, 1, -1), (1, 0, -1)], PRODUCTION), 2)


def test_the_samplers_frequencies_match_the_exact_posterior():
    texts = {"a": "N N/N", "b": r"N N\N N/N", "c": r"N S\N N\N"}
    lexicon = {
        Key("", k): dict.fromkeys(map(read_category, t.split()), 1) for k, t in texts.items()
    }
    grammar = grammar_of(" ".join([*texts.values(), "conj"]), punctuation=False)
    sentence = [Token(place, key, "") for place, key in enumerate(lexicon)]
    corpus, random = corpus_of([sentence] * 400, lexicon, grammar, False), np.random.default_rng(1)
    chain = Chain(grammar, corpus, random)
    weights = 0.2 + random.random(len(chain.counts()))
    contexts = Contexts(*0.3 + random.random((2, len(chain.phrases), len(chain.supertags))))
    emitted = list(zip(*chain.emitted, strict=True))
    proposal, exact = {}, {}
    for nodes in enumerated(grammar, corpus.candidates[:3]):
        tags = [chain.supertags.index(grammar.categories[s]) for row, s, *_ in nodes if row < 0]
        tags.append(len(chain.supertags) - 1)
        weight = context = 1.0
        for row, symbol, start, end in nodes:
            use = grammar.uses[row] if row >= 0 else None
            weight *= weights[
                row if row >= 0 else len(grammar.uses) + emitted.index((start, symbol))
            ]
            if isinstance(use, Lexical) or (isinstance(use, Rule) and use.result is not TOP):
                phrase = chain.phrases.index(grammar.categories[symbol])
                context *= (
                    contexts.left[phrase, tags[start - 1]] * contexts.right[phrase, tags[end]]
                )
        name = tuple(sorted(symbol for _, symbol, *_ in nodes))
        proposal[name] = proposal.get(name, 0) + weight
        exact[name] = exact.get(name, 0) + weight * context
    seen = Counter()
    for step in range(150):
        chain.step(weights, contexts)
        if step >= 30 and step % 3 == 0:
            items = chain.forest.edges["parent"][np.sort(chain.edges)]
            symbols = chain.forest.items["category"][items]
            trees = np.split(symbols, np.searchsorted(items, chain.roots[:-1], "right"))
            seen.update(tuple(sorted(tree.tolist())) for tree in trees)

    def shares(table):
        return {name: table[name] / sum(table.values()) for name in exact}

    assert len(exact) > 3 and set(seen) <= set(exact)
    assert shares(seen) == pytest.approx(shares(exact), abs=0.02)
    assert shares(seen) != pytest.approx(shares(proposal), abs=0.05)


def test_draws_from_dirichlets_average_to_their_posterior_mean():
    priors = Dirichlets.of(np.array([0.2, 0.3, 1.0]), np.array([10, 10, 2.0]), np.array([0, 0, 1]))
    seen, random = np.array([4.0, 6.0, 0.0]), np.random.default_rng(0)
    assert priors.mean(seen) == pytest.approx([0.3, 0.45, 1.0])
    draws = [priors.draw(seen, random) for _ in range(2000)]
    assert np.mean(draws, axis=0) == pytest.approx(priors.mean(seen), abs=0.01)
