"""Word clusters, and the division of raw text."""

from itertools import combinations, pairwise, product
from random import Random

import numpy as np
import pytest

from ccgbank_tools.induce.untagged.raw_text import split_text
from ccgbank_tools.induce.untagged.word_clusters import clustered, commonest_words
from ccgbank_tools.learn.clusters.brown import brown_clusters
from ccgbank_tools.learn.clusters.hmm import _expect, _normalised, _Probabilities
from ccgbank_tools.treebank.sentence import Sentence

CLASSES = [{"the", "a"}, {"cat", "dog", "bird", "fox"}, {"saw", "bit", "fed"}]


@pytest.mark.parametrize("method", ["bmmm", "brown", "hmm"])
def test_each_method_finds_the_classes_of_a_toy_language(method):
    random = Random(0)
    rows = ([random.choice(sorted(CLASSES[c])) for c in (0, 1, 2, 0, 1)] for _ in range(200))
    text = [Sentence.from_words(row) for row in rows]
    found = commonest_words(clustered(text, method, 3)).values()
    assert sorted(map(sorted, found)) == sorted(map(sorted, CLASSES))


def test_brown_makes_the_merges_that_a_search_of_all_would():
    text = np.random.default_rng(3).integers(-1, 9, 400, dtype=np.int32)
    pairs = [(a, b) for a, b in pairwise(text) if min(a, b) >= 0]
    sizes = np.bincount(text[text >= 0])

    def information(groups):
        counts = [
            (sum(a in one and b in other for a, b in pairs), sizes[one].sum() * sizes[other].sum())
            for one, other in product(groups, repeat=2)
        ]
        return sum(count * np.log(count / size) for count, size in counts if count)

    groups = [[0], [1], [2]]
    for word in range(3, 9):
        groups.append([word])
        merges = [
            [a + b, *(g for g in groups if g not in (a, b))] for a, b in combinations(groups, 2)
        ]
        groups = max(merges, key=information)
    found = brown_clusters(text, 3)
    ours = [sorted(set(text[(found == c) & (text >= 0)])) for c in set(found[text >= 0])]
    assert sorted(ours) == sorted(map(sorted, groups))


def test_forward_backward_equals_brute_force():
    random, words = np.random.default_rng(0), np.array([2, 0, 1])
    probabilities = _normalised(_Probabilities(*map(random.random, (2, (2, 2), 2, (3, 2)))))
    states, following, total = np.zeros((3, 2)), np.zeros((2, 2)), 0.0
    for path in map(list, product(range(2), repeat=3)):
        steps = path[:-1], path[1:]
        weight = (
            probabilities.first[path[0]]
            * probabilities.last[path[-1]]
            * probabilities.following[steps].prod()
        )
        weight *= probabilities.emitted[words, path].prod()
        states[range(3), path] += weight
        np.add.at(following, steps, weight)
        total += weight
    found = _expect(probabilities, words, [slice(i, i + 1) for i in range(3)])
    assert found[0] == pytest.approx(states / total)
    assert found[1] == pytest.approx(following / total)


@pytest.mark.parametrize(
    ("text", "sentences"),
    [
        (
            'J. Doe said "Go!" He went\nhome.\n\nThe end',
            ['J . Doe said " Go ! "', "He went home .", "The end"],
        ),
        ("It is 3.5 km. away. Yes?!", ["It is 3.5 km . away .", "Yes ? !"]),
        ("वह आया। हम गए।", ["वह आया ।", "हम गए ।"]),
        ("好。书！", ["好 。", "书 ！"]),
    ],
)
def test_raw_text_is_divided(text, sentences):
    found = split_text(enumerate(text.split("\n"), 1), False, "text")
    assert [" ".join(sentence.forms) for sentence in found] == sentences
