"""CKY against the enumeration of every derivation."""

from collections import Counter
from functools import cache
from itertools import pairwise
from random import Random

import numpy as np
import pytest

from ccgbank_tools.ccg.category import NP, N, bare
from ccgbank_tools.ccg.combinators import combine
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.chart.cky import ITEM, UNARY, Chart, build_forest, spans_within
from ccgbank_tools.chart.k_best import best_derivations, count_derivations
from ccgbank_tools.chart.viterbi import best_derivation
from ccgbank_tools.grammar.rule_table import GrammarTable

NOMINAL, VERBAL = r"NP N NP/N NP\NP NP/NP", r"S[dcl]\NP (S[dcl]\NP)/NP S/S S\S"
LEXICON = list(map(read_category, f"{NOMINAL} {VERBAL} conj ,".split()))


def enumerated(words, bracket):
    """Every derivation as its nodes in postfix order. `N => NP` may apply to any word."""

    @cache
    def over(start, end):
        if start < bracket[0] < end < bracket[1] or bracket[0] < start < bracket[1] < end:
            return []
        if end - start == 1:
            found = [((start, end, category),) for category in words[start]]
            return found + [(*d, (start, end, NP)) for d in found if d[-1][2] is N]
        return [
            (*left, *right, (start, end, rule.result))
            for split in range(start + 1, end)
            for left in over(start, split)
            for right in over(split, end)
            for rule in combine(left[-1][2], right[-1][2])
        ]

    return over(0, len(words))


@pytest.mark.parametrize("seed", range(4))
def test_forest_and_its_passes_equal_brute_force(seed):
    generator, table, ambiguous = Random(seed), GrammarTable(), 0
    score = cache(lambda node: generator.random())
    for _ in range(25):
        size = generator.randint(1, 5)
        words = [generator.sample(LEXICON, 3) for _ in range(size)]
        bracket = sorted(generator.sample(range(size + 1), 2))
        rows = [(i, i + 1, table.id(c)) for i, options in enumerate(words) for c in options]
        unary = [(i, i + 1, table.id(bare(N)), table.id(NP)) for i in range(size)]
        allowed = spans_within(size, np.array(bracket, np.int32))
        forest = build_forest(table, Chart(np.array(rows, ITEM), np.array(unary, UNARY), allowed))
        nodes = [(start, end, table.categories[c]) for start, end, c in forest.items.tolist()]
        packed = {-1: [()]}
        for parent, left, right, _ in forest.edges.tolist():
            found = [(*a, *b, nodes[parent]) for a in packed[left] for b in packed[right]]
            packed.setdefault(parent, []).extend(found)
        goals = np.array([end - start == size for start, end, _ in nodes])
        expected = enumerated(words, bracket)
        assert Counter(d for item in np.flatnonzero(goals) for d in packed[item]) == Counter(
            expected
        )
        parents = forest.edges["parent"]
        weights = np.array([score(nodes[item]) for item in parents])
        best = best_derivation(forest, weights, goals)
        winner = max(expected, key=lambda d: sum(map(score, d)), default=())
        assert tuple(nodes[item] for item in parents[best]) == winner
        assert count_derivations(forest, goals) == len(expected)
        edges, bounds, scores = best_derivations(forest, weights, goals, 7)
        totals = sorted((sum(map(score, d)) for d in expected), reverse=True)
        assert scores.tolist() == pytest.approx(totals[:7])
        listed = [tuple(nodes[item] for item in parents[edges[a:b]]) for a, b in pairwise(bounds)]
        assert Counter(listed) <= Counter(expected)
        assert [sum(map(score, d)) for d in listed] == pytest.approx(totals[:7])
        ambiguous += len(expected) > 1
    assert ambiguous > 10
