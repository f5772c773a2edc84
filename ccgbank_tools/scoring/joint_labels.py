"""Choosing a tree's labels together.

It takes each word's scores for every label, and tables of the labels that may not meet. It gives
labels that score well and break no rule. Each word first takes its best label. Where two then
clash, one keeps its label and its neighbours choose again, and the word to keep is the one that
costs least. That is exact for a clash that touches no other, as nearly all are.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.runtime.jit import Flags, Floats, Ints, inner, kernel

PENALTY = 1000.0
"""What a broken rule costs, in log probability: more than any label can gain."""
_MOST_RIVALS = 8


class Clashes(NamedTuple):
    """For each pair of labels, whether they may not occur together."""

    above: Flags
    """Indexed by a head's label and its dependent's."""
    beside: Flags
    """Indexed by the labels of two dependents of one word."""


class _Tree(NamedTuple):
    scores: Floats
    heads: Ints
    labels: Ints
    counts: Ints
    """For each word, how many of its dependents have each label."""


@inner
def _relabel(tree: _Tree, word: int, label: int) -> None:
    head = tree.heads[word]
    if head >= 0:
        tree.counts[head, tree.labels[word]] -= 1
        tree.counts[head, label] += 1
    tree.labels[word] = label


@inner
def _clashes(rules: Clashes, tree: _Tree, word: int, label: int) -> int:
    """How many rules a word would break with a label, given the others' labels."""
    head, count = tree.heads[word], 0
    for other in range(tree.counts.shape[1]):
        count += tree.counts[word, other] * rules.above[label, other]
    if head >= 0:
        count += rules.above[tree.labels[head], label] - rules.beside[label, tree.labels[word]]
        for other in range(tree.counts.shape[1]):
            count += tree.counts[head, other] * rules.beside[label, other]
    return count


@inner
def _are_rivals(rules: Clashes, tree: _Tree, one: int, other: int) -> bool:
    """Whether the present labels of two words clash."""
    heads, labels = tree.heads, tree.labels
    if heads[other] == one:
        return bool(rules.above[labels[one], labels[other]])
    if heads[one] == other:
        return bool(rules.above[labels[other], labels[one]])
    sisters = one != other and heads[one] == heads[other] and heads[one] >= 0
    return bool(sisters and rules.beside[labels[one], labels[other]])


@inner
def _worth(rules: Clashes, tree: _Tree, word: int, label: int) -> float:
    """A label's score for a word, less the penalty for each rule that it would break."""
    return float(tree.scores[word, label] - PENALTY * _clashes(rules, tree, word, label))


@inner
def _keep(rules: Clashes, tree: _Tree, kept: int) -> float:
    """Relabel the words that clash with `kept`, and return what the tree's score gains."""
    gain = 0.0
    for word in range(len(tree.heads)):
        if _are_rivals(rules, tree, kept, word):
            best = tree.labels[word]
            before = highest = _worth(rules, tree, word, best)
            for label in range(tree.counts.shape[1]):
                if tree.scores[word, label] > highest:
                    worth = _worth(rules, tree, word, label)
                    if worth > highest:
                        best, highest = label, worth
            _relabel(tree, word, best)
            gain += highest - before
    return gain


@kernel
def _settle(rules: Clashes, tree: _Tree, word: int) -> None:
    """End a word's clashes in the cheapest way: it keeps its label, or one of its rivals does."""
    rivals = [other for other in range(len(tree.heads)) if _are_rivals(rules, tree, word, other)]
    before, best, highest = tree.labels.copy(), word, -np.inf
    rivals.insert(0, word)
    for kept in rivals[: 1 + _MOST_RIVALS]:
        gain = _keep(rules, tree, kept)
        if gain > highest:
            best, highest = kept, gain
        for other, label in enumerate(before):
            _relabel(tree, other, label)
    _keep(rules, tree, best)


@kernel
def choose_labels(rules: Clashes, scores: Floats, heads: Ints, bounds: Ints) -> Ints:
    """The label of each word of some sentences. Heads count from 0, and a root's is below 0."""
    labels = np.empty(len(heads), np.int32)
    for number in range(len(bounds) - 1):
        start, end = bounds[number], bounds[number + 1]
        counts = np.zeros((end - start, scores.shape[1]), np.int32)
        tree = _Tree(scores[start:end], heads[start:end], labels[start:end], counts)
        for word, head in enumerate(tree.heads):
            tree.labels[word] = tree.scores[word].argmax()
            if head >= 0:
                counts[head, tree.labels[word]] += 1
        for word, head in enumerate(tree.heads):
            if head >= 0 and _clashes(rules, tree, word, tree.labels[word]):
                _settle(rules, tree, word)
    return labels
