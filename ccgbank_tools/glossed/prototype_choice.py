"""Choosing prototypes from trees, and extending them to similar yields (Georgi 2009, 4.4).

A *yield* is the sequence of tags under a phrase. A *prototype* is a yield that nearly always has
one label, as `DET NOUN` has `NP`. `select` finds them in bracketed sentences. `extend` gives their
labels to other yields of a corpus whose distribution of contexts, the tags on either side, is close
by skewed Kullback-Leibler divergence.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from ccgbank_tools.formats.prototype_files import Yield
from ccgbank_tools.treebank.phrases import Bracketing

PURITY = 0.9
"""The least share of a yield's phrases that must have its label."""
LEAST_COUNT = 2
MOST_LABELS = 7
"""With `MISC` this makes eight labels, which Georgi finds better than a treebank's full set."""
SKEW, MOST_DIVERGENCE = 0.1, 0.75
"""The share of one distribution that is mixed into the other, and the divergence that is close."""

_Contexts = Counter[tuple[str, str]]


class Evidence(NamedTuple):
    """A yield's commonest label, how often it has that label, and how often it is a phrase."""

    label: str
    times: int
    phrases: int


def select(trees: Iterable[Bracketing]) -> dict[Yield, Evidence]:
    """The yields that nearly always have one label, by label and then by frequency.

    A sentence that is repeated, as examples often are, counts once.
    """
    labels: dict[Yield, Counter[str]] = defaultdict(Counter)
    totals: Counter[str] = Counter()
    for tree in dict.fromkeys(trees):
        for start, end, label in sorted(tree.brackets):
            labels[tree.tags[start:end]][label] += 1
            totals[label] += 1
    ranks = {label: rank for rank, (label, _) in enumerate(totals.most_common(MOST_LABELS))}
    found = {tags: Evidence(*seen.most_common(1)[0], seen.total()) for tags, seen in labels.items()}
    chosen = [
        tags
        for tags, (label, count, phrases) in found.items()
        if label in ranks and count >= max(LEAST_COUNT, PURITY * phrases)
    ]
    chosen.sort(key=lambda tags: (ranks[found[tags].label], -found[tags].times, tags))
    return {tags: found[tags] for tags in chosen}


def spans_of(size: int) -> Iterator[tuple[int, int]]:
    """The spans of more than one word, the shortest first."""
    for length in range(2, size + 1):
        for start in range(size - length + 1):
            yield start, start + length


def extend(prototypes: Mapping[Yield, str], corpus: Iterable[Yield]) -> dict[Yield, str]:
    """The labels of the other yields of a corpus whose contexts are like some prototype's.

    All the prototypes that are close vote, each with its frequency. The nearest alone would often
    be one that the corpus has once, by accident.
    """
    contexts: dict[Yield, _Contexts] = defaultdict(Counter)
    for tags in corpus:
        padded = ("", *tags, "")
        for start, end in spans_of(len(tags)):
            contexts[tags[start:end]][padded[start], padded[end + 1]] += 1
    known = [(contexts[tags], label) for tags, label in prototypes.items() if tags in contexts]

    @cache  # most yields are seen once, so many have the same contexts
    def label_of(counts: tuple[tuple[tuple[str, str], int], ...]) -> str | None:
        seen = Counter(dict(counts))
        votes: Counter[str] = Counter()
        for other, label in known:
            if skewed_divergence(seen, other) < MOST_DIVERGENCE:
                votes[label] += other.total()
        return votes.most_common(1)[0][0] if votes else None

    found = {tags: label_of(tuple(sorted(seen.items()))) for tags, seen in contexts.items()}
    return {tags: label for tags, label in found.items() if label and tags not in prototypes}


def skewed_divergence(first: _Contexts, second: _Contexts) -> float:
    """The divergence of one distribution from another that has a little of the first mixed in.

    >>> round(skewed_divergence(Counter({("a", "b"): 2}), Counter({("c", "d"): 5})), 3)  # log 10
    2.303
    """
    total, other = first.total(), second.total()
    shares = ((count / total, second[context] / other) for context, count in first.items())
    return sum(p * math.log(p / (SKEW * p + (1 - SKEW) * q)) for p, q in shares)
