"""Word clusters as the states of a bigram hidden Markov model.

A text of word numbers goes in, and each token's likeliest state comes out, so that one word may
fall in several clusters. The model starts from random emission probabilities, and is trained by
forward-backward (Baum et al. 1970) for a fixed number of iterations.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ccgbank_tools.learn.clusters.neighbours import Doubles
from ccgbank_tools.runtime.blas import one_blas_thread
from ccgbank_tools.runtime.jit import NONE, Ints

_ITERATIONS = 80
_SMOOTHING = 1e-3


class _Probabilities(NamedTuple):
    """The initial, transition, final and emission probabilities, or their expected counts."""

    first: Doubles
    following: Doubles
    last: Doubles
    emitted: Doubles  # by word and state


@one_blas_thread()
def hmm_clusters(text: Ints, size: int, random: np.random.Generator) -> Ints:
    """The likeliest state of each token. NONE stands before and after each sentence."""
    edges = np.flatnonzero(text == NONE)
    lengths = np.diff(edges) - 1
    starts = edges[:-1][np.argsort(-lengths, kind="stable")] + 1
    # All the sentences advance together, the longest first, so that each step is one product.
    steps = [starts[: (lengths > place).sum()] + place for place in range(lengths.max())]
    order = np.concatenate(steps)
    words, bounds = text[order], np.cumsum([0, *map(len, steps)]).tolist()
    rows = [slice(*pair) for pair in pairwise(bounds)]
    cells = (words[:, None] * np.int64(size) + np.arange(size)).ravel()
    emitted = np.bincount(words)[:, None] * random.exponential(size=(words.max() + 1, size))
    counts = _Probabilities(np.ones(size), np.ones((size, size)), np.ones(size), emitted)
    for _ in range(_ITERATIONS):
        states, following, last = _expect(_normalised(counts), words, rows)
        emitted = np.bincount(cells, states.ravel()).reshape(-1, size).astype(float)
        counts = _Probabilities(states[rows[0]].sum(axis=0), following, last, emitted)
    clusters = np.zeros(len(text), np.int32)
    clusters[order] = states.argmax(axis=1)
    return clusters


def _normalised(counts: _Probabilities) -> _Probabilities:
    first, following, last, emitted = (part + _SMOOTHING for part in counts)
    leaving = following.sum(axis=1) + last
    return _Probabilities(
        first / first.sum(), following / leaving[:, None], last / leaving, emitted / emitted.sum(0)
    )


def _expect(
    probabilities: _Probabilities, words: Ints, rows: list[slice]
) -> tuple[Doubles, Doubles, Doubles]:
    """Each token's posterior over states, and the expected counts of transitions and of endings."""
    states = probabilities.emitted[words]
    reached = []
    for before, step in zip([None, *rows], rows, strict=False):
        going = step.stop - step.start
        reached.append(
            states[before][:going] @ probabilities.following if before else probabilities.first
        )
        states[step] *= reached[-1]
        states[step] /= states[step].sum(axis=1, keepdims=True)
    following, last = np.zeros_like(probabilities.following), np.zeros_like(probabilities.last)
    ratios = states[:0]  # of the next step's posterior to what reached it
    for step in reversed(rows):
        going, ending = states[step][: len(ratios)], states[step][len(ratios) :]
        following += going.T @ ratios
        going *= ratios @ probabilities.following.T
        ending *= probabilities.last
        ending /= ending.sum(axis=1, keepdims=True)
        last += ending.sum(axis=0)
        ratios = states[step] / reached.pop()
    return states, following * probabilities.following, last
