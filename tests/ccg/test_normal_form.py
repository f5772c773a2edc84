"""A normal form keeps one derivation of each meaning."""

from collections import Counter
from random import Random

import numpy as np
import pytest

from ccgbank_tools.ccg.category import BACKWARD, FORWARD, NP, Atom, Functor, S
from ccgbank_tools.ccg.combinators import Combinator, combine, type_raised
from ccgbank_tools.ccg.normal_form import RAISED
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.chart.cky import ITEM, UNARY, Chart, build_forest
from ccgbank_tools.chart.k_best import count_derivations
from ccgbank_tools.grammar.normal_form_table import NormalFormTable


def parsed(categories, form, raising=False, degree=4):
    table, size = NormalFormTable(form), len(categories)
    words = [(i, i + 1, table.id(c)) for i, c in enumerate(categories)]
    licence = table.id(NP), table.id(type_raised(NP, FORWARD, S), RAISED)
    spans = [(i, i + n) for n in range(1, size + 1) for i in range(size - n + 1)]
    unary = np.array([(*span, *licence) for span in spans if raising], UNARY)
    chart = Chart(np.array(words, ITEM), unary, np.ones((size + 1, size + 1), bool))
    forest = build_forest(table, chart, lambda *p: [r for r in combine(*p) if r.degree <= degree])
    return table, forest, forest.items["end"] - forest.items["start"] == size


@pytest.mark.parametrize(
    ("sentence", "counts"),
    [
        ("N/N N/N N/N N", (5, 1, 1)),
        (r"S S\S S\S", (2, 1, 1)),
        (r"N/N N N\N", (2, 2, 2)),
        (r"N/N N/N , N", (5, 2, 2)),
        (r"NP (S\NP)/NP NP", (3, 2, 1)),
        (r"N (N\N)/(S/NP) NP (S\NP)/NP", (1, 1, 1)),
        (r"N (N\N)/(S/NP) NP conj NP (S\NP)/NP", (4, 4, 2)),  # `conj` joins either NP
    ],
)
def test_counts_with_type_raising(sentence, counts):
    for form, expected in zip(("none", "eisner", "full"), counts, strict=True):
        table, forest, spanning = parsed(list(map(read_category, sentence.split())), form, True)
        atomic = np.array([isinstance(table.categories[c], Atom) for c in forest.items["category"]])
        assert count_derivations(forest, spanning & atomic) == expected, form


def meanings(categories, form, degree):
    """Each derivation's meaning: the word that fills each slot, with the slots still open."""
    table, forest, spanning = parsed(categories, form, degree=degree)
    found = {}
    for parent, left, right, number in forest.edges.tolist():
        if left < 0:
            slots = tuple((number, slot) for slot in range(categories[number].arity))
            found[parent] = [(number, slots, frozenset())]
            continue
        rule = table.rules[number]
        primary, secondary = (
            (left, right) if rule.combinator == Combinator.FORWARD else (right, left)
        )
        found.setdefault(parent, []).extend(
            (head, slots[:-1] + passed, arcs | below | {(slots[-1], filler)})
            for head, slots, arcs in found[primary]
            for filler, passed, below in found[secondary]
        )
    return Counter(meaning for item in np.flatnonzero(spanning) for meaning in found[item])


@pytest.mark.parametrize("form", ["eisner", "full"])
def test_one_derivation_of_each_meaning_remains(form):
    generator, removed = Random(0), 0
    for _ in range(150):
        categories = [S] * generator.randint(3, 4)
        for _ in range(generator.randint(2, 5)):
            word = generator.randrange(len(categories))
            slash = generator.choice([FORWARD, FORWARD, BACKWARD])
            categories[word] = Functor(categories[word], slash, S)
        every, normal = meanings(categories, "none", 4), meanings(categories, form, 4)
        assert normal == Counter(set(every)), categories
        removed += every.total() - normal.total()
    assert removed > 30


def test_only_the_full_form_keeps_what_needs_a_bounded_degree():
    categories = list(map(read_category, ["A/B", "(B/C)/D", "(D/E)/F"]))
    assert [len(meanings(categories, form, 2)) for form in ("none", "eisner", "full")] == [1, 0, 1]
