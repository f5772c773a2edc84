"""Brown clustering (Brown et al. 1992), with a window over the commonest words (Liang 2005).

A text of word numbers goes in, and each token's cluster comes out. The quality of a clustering is
the mutual information of adjacent clusters. Words enter in order of frequency, each as a cluster of
its own. Whenever there is one cluster too many, the two whose merger loses the least are merged. A
merger changes the pair's terms with every third cluster, and these losses are updated as clusters
come and go, not computed afresh.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.learn.clusters.neighbours import Doubles, Neighbours, neighbours_of
from ccgbank_tools.runtime.jit import NONE, Flags, Ints, inner, kernel


class _Window(NamedTuple):
    """The clusters that may be merged, of which there is one more than is wanted."""

    pairs: Doubles  # how often one cluster precedes another
    sizes: Doubles
    live: Flags
    losses: Doubles  # of merging two clusters, in their terms with all others


@inner
def _term(count: float, size: float, other_size: float) -> float:
    """The contribution of one ordered pair of clusters to the mutual information."""
    return count * np.log(count / (size * other_size)) if count else 0.0


@inner
def _loss_with(window: _Window, a: int, b: int, third: int) -> float:
    """What merging `a` and `b` loses in their terms with a third cluster."""
    pairs, size_a, size_b, size = (
        window.pairs,
        window.sizes[a],
        window.sizes[b],
        window.sizes[third],
    )
    loss = 0.0
    for of_a, of_b in ((pairs[a, third], pairs[b, third]), (pairs[third, a], pairs[third, b])):
        if of_a or of_b:
            loss += _term(of_a, size_a, size) + _term(of_b, size_b, size)
            loss -= _term(of_a + of_b, size_a + size_b, size)
    return loss


@inner
def _loss_within(window: _Window, a: int, b: int) -> float:
    """What merging `a` and `b` loses in their terms with themselves and each other."""
    loss = together = 0.0
    for first, second in ((a, a), (a, b), (b, a), (b, b)):
        loss += _term(window.pairs[first, second], window.sizes[first], window.sizes[second])
        together += window.pairs[first, second]
    size = window.sizes[a] + window.sizes[b]
    return loss - _term(together, size, size)


@inner
def _as_third(window: _Window, third: int, sign: float) -> None:
    """Add a cluster's terms to the losses of all other pairs, or take them away."""
    for a in range(len(window.live)):
        for b in range(a if window.live[a] else 0):
            if window.live[b]:
                window.losses[a, b] += sign * _loss_with(window, a, b, third)


@inner
def _enter(window: _Window, new: int) -> None:
    """Add a cluster to the window, and bring all the losses up to date."""
    _as_third(window, new, 1.0)
    for other in range(len(window.live)):
        if window.live[other]:
            loss = _loss_within(window, new, other)
            for third in range(len(window.live)):
                if window.live[third] and third != other:
                    loss += _loss_with(window, new, other, third)
            window.losses[max(new, other), min(new, other)] = loss
    window.live[new] = True


@inner
def _merge_best(window: _Window) -> tuple[int, int]:
    """Merge the pair that loses least. Return the cluster that stays, and the one that is free."""
    kept, freed = 1, 0
    for a in range(len(window.live)):
        for b in range(a):
            if window.losses[a, b] < window.losses[kept, freed]:
                kept, freed = a, b
    window.live[kept] = window.live[freed] = False
    _as_third(window, kept, -1.0)
    _as_third(window, freed, -1.0)
    pairs = window.pairs
    for other in range(len(pairs)):
        pairs[kept, other], pairs[freed, other] = pairs[kept, other] + pairs[freed, other], 0.0
    for other in range(len(pairs)):
        pairs[other, kept], pairs[other, freed] = pairs[other, kept] + pairs[other, freed], 0.0
    window.sizes[kept] += window.sizes[freed]
    _enter(window, kept)
    return kept, freed


@kernel
def _cluster(neighbours: Neighbours, counts: Doubles, size: int) -> Ints:
    slots = size + 1
    window = _Window(
        np.zeros((slots, slots)),
        np.zeros(slots),
        np.zeros(slots, np.bool_),
        np.zeros((slots, slots)),
    )
    clusters, free = np.full(len(counts), NONE, np.int32), 0
    for word in range(len(counts)):
        clusters[word], window.sizes[free] = free, counts[word]
        for near in neighbours.rows[neighbours.bounds[word] : neighbours.bounds[word + 1]]:
            if near.word < word + near.follows:  # a word beside itself counts once
                other = np.int64(clusters[near.word])
                window.pairs[(free, other) if near.follows else (other, free)] += near.count
        _enter(window, free)
        free += 1
        if word >= size:
            kept, free = _merge_best(window)
            for earlier in range(word + 1):
                if clusters[earlier] == free:
                    clusters[earlier] = kept
    return clusters


def brown_clusters(text: Ints, size: int) -> Ints:
    """The cluster of each token.

    `text` numbers words from the commonest, and has `NONE` between sentences.
    """
    counts = np.bincount(text[text != NONE]).astype(float)
    return _cluster(neighbours_of(text), counts, size)[text]
