"""Inside, outside and sampling against the enumeration of every derivation."""

from collections import Counter

import numpy as np
import pytest

from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.chart.cky import ITEM, UNARY, Chart, build_forest
from ccgbank_tools.chart.inside_outside import Weights, inside, outside, sample
from ccgbank_tools.grammar.rule_table import GrammarTable

WORDS = [r"NP NP/NP S/S", r"NP S\NP (S\NP)/NP", r"NP NP/NP S\S", r"NP S\NP NP\NP", r"S\S NP\NP"]


def forest_of(size):
    table = GrammarTable()
    rows = [
        (i, i + 1, table.id(read_category(c))) for i in range(size) for c in WORDS[i].split(" ")
    ]
    allowed = np.ones((size + 1, size + 1), bool)
    return build_forest(table, Chart(np.array(rows, ITEM), np.zeros(0, UNARY), allowed))


def derivations(forest):
    """For each item, every derivation as a tuple of edges."""
    found = {-1: [()]}
    for number, (parent, left, right, _) in enumerate(forest.edges.tolist()):
        found.setdefault(parent, []).extend(
            (*a, *b, number) for a in found[left] for b in found[right]
        )
    return found


@pytest.mark.parametrize("size", range(1, 6))
def test_inside_and_outside_equal_brute_force(size):
    forest, random = forest_of(size), np.random.default_rng(size)
    rows = random.integers(7, size=len(forest.edges), dtype=np.int32)
    weights, every = Weights(random.random(7), rows), derivations(forest)
    goals = (forest.items["end"] - forest.items["start"] == size) * random.random(len(every) - 1)
    totals, counts, through = np.zeros(len(goals)), np.zeros(7), np.zeros(len(goals))
    for item in range(len(goals)):
        for edges in map(list, every[item]):
            weight = weights.values[rows[edges]].prod()
            totals[item] += weight
            np.add.at(counts, rows[edges], weight * goals[item])
            through[forest.edges["parent"][edges]] += weight * goals[item]
    sums = inside(forest, weights)
    around, expected = outside(forest, weights, sums, goals)
    assert counts.sum() > 0
    assert sums == pytest.approx(totals)
    assert expected == pytest.approx(counts)
    assert around * sums == pytest.approx(through)


def test_samples_come_in_proportion_to_their_weight():
    forest, random = forest_of(4), np.random.default_rng(0)
    weights, every = Weights.of_edges(random.random(len(forest.edges))), derivations(forest)
    root = max(range(len(forest.items)), key=lambda item: len(every[item]))
    sums, roots = inside(forest, weights), np.array([root], np.int32)
    seen = Counter(
        tuple(sample(forest, weights, sums, roots, random.random(len(sums))).tolist())
        for _ in range(10_000)
    )
    exact = {tuple(sorted(d)): weights.values[list(d)].prod() / sums[root] for d in every[root]}
    assert len(exact) > 4 and set(seen) <= set(exact)
    assert {d: seen[d] / 10_000 for d in exact} == pytest.approx(exact, abs=0.015)
