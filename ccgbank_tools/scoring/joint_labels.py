"""Choosing a tree's labels together.

It takes each word's scores for every label, and tables of the labels that may not meet. It gives
labels that score well and break no rule. Each word first takes its best label. Where two then
clash, one keeps its label and its neighbours choose again, and the word to keep is the one that
costs least. That is exact for a clash that touches no other, as nearly all are.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.runtime.jit import NONE, Flags, Floats, Ints, Longs, inner, kernel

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


@inner
def _take_best(rules: Clashes, tree: _Tree, sisters: Ints, last: Ints) -> bool:
    """Give each word its best label, and return whether any two clash."""
    for word in range(len(tree.heads)):
        best, highest = 0, tree.scores[word, 0]
        for label in range(1, tree.scores.shape[1]):
            if tree.scores[word, label] > highest:
                best, highest = label, tree.scores[word, label]
        tree.labels[word], last[word] = best, NONE
    found = False
    for word, head in enumerate(tree.heads):
        if head >= 0:
            label, sister = tree.labels[word], last[head]
            found |= rules.above[tree.labels[head], label]
            sisters[word], last[head] = sister, word
            while sister != NONE:
                other = tree.labels[sister]
                found |= rules.beside[label, other] | rules.beside[other, label]
                sister = sisters[sister]
    return found


@kernel
def choose_labels(
    rules: Clashes, scores: Floats, heads: Ints, bounds: Ints, due: Flags, labels: Ints
) -> None:
    """Fill in the labels of the sentences that are `due`. A root's head is below 0."""
    sisters, last = np.empty(len(heads), np.int32), np.empty(len(heads), np.int32)
    no_counts = np.zeros((0, scores.shape[1]), np.int32)
    for number in range(len(due)):
        own = slice(bounds[number], bounds[number + 1])
        tree = _Tree(scores[own], heads[own], labels[own], no_counts)
        if not (due[number] and _take_best(rules, tree, sisters, last)):
            continue
        counts = np.zeros((len(tree.heads), scores.shape[1]), np.int32)
        tree = _Tree(tree.scores, tree.heads, tree.labels, counts)
        for word, head in enumerate(tree.heads):
            if head >= 0:
                counts[head, tree.labels[word]] += 1
        for word, head in enumerate(tree.heads):
            if head >= 0 and _clashes(rules, tree, word, tree.labels[word]):
                _settle(rules, tree, word)


@kernel
def subtract_rows(scores: Floats, costs: Floats, rows: Longs) -> None:
    """Subtract a row of `costs` from each word's scores."""
    for word, row in enumerate(rows):
        for label in range(scores.shape[1]):
            scores[word, label] -= costs[np.uint64(row), label]
