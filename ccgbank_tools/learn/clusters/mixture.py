"""The Bayesian multinomial mixture model (Christodoulopoulos, Goldwater and Steedman 2011).

A text of word numbers goes in, and each token's cluster comes out. Each word type has one class,
which generates its ending, and the left and right neighbours of all its tokens. The multinomials
are integrated out. A collapsed Gibbs sampler reassigns one word type at a time, with simulated
annealing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from ccgbank_tools.learn.clusters.neighbours import Doubles, neighbours_of
from ccgbank_tools.runtime.jit import NONE, Ints, Longs, Records, columns, inner, kernel

_FEATURE = columns("value", "count")
_CONTEXT_WORDS = 100  # the commonest, which alone are told apart as neighbours
_ENDINGS, _LONGEST_ENDING, _SHORTEST_STEM = 50, 4, 3
_SMOOTHING = 0.1
_TEMPERATURES = np.geomspace(2.0, 0.3, 200)
_LEAST_EXPONENT = -40.0  # of a class's probability, relative to the likeliest class
_DISTRIBUTIONS = 3  # of each class: over left neighbours, right neighbours and endings


class _Words(NamedTuple):
    """The observed features of each word type. Its rows lie between two of the `bounds`."""

    features: Records
    bounds: Longs
    totals: Ints  # for each word, its count in each of the distributions


class _Classes(NamedTuple):
    """The sampler's counts for each class."""

    values: Ints  # by feature and class
    totals: Ints  # by distribution and class
    sizes: Ints
    log_gammas: Doubles  # by distribution, of its total with smoothing; the last row is a value's


@inner
def _move(words: _Words, classes: _Classes, word: int, chosen: int, sign: int) -> None:
    """Add a word's counts to a class or, if `sign` is -1, take them away."""
    for feature in words.features[words.bounds[word] : words.bounds[word + 1]]:
        classes.values[feature.value, chosen] += sign * feature.count
    for part in range(len(classes.totals)):
        classes.totals[part, chosen] += sign * words.totals[word, part]
    classes.sizes[chosen] += sign


@inner
def _score(words: _Words, classes: _Classes, word: int, scores: Doubles) -> None:
    """The log probability of a word's features in each class, given the other words."""
    logs, last = classes.log_gammas, len(classes.totals)
    for each in range(len(scores)):
        scores[each] = np.log(classes.sizes[each] + 1.0)
        for part in range(last):
            total = classes.totals[part, each]
            scores[each] -= logs[part, total + words.totals[word, part]] - logs[part, total]
    for feature in words.features[words.bounds[word] : words.bounds[word + 1]]:
        for each in range(len(scores)):
            seen = classes.values[feature.value, each]
            scores[each] += logs[last, seen + feature.count] - logs[last, seen]


@kernel
def _sweep(words: _Words, classes: _Classes, chosen: Ints, draws: Doubles, heat: float) -> None:
    """Resample the class of every word once, at the temperature `heat`."""
    scores = np.empty(len(classes.sizes))
    for word in range(len(chosen)):
        if chosen[word] != NONE:
            _move(words, classes, word, chosen[word], -1)
        _score(words, classes, word, scores)
        best, total = scores.max(), 0.0
        for each in range(len(scores)):
            total += np.exp(max((scores[each] - best) / heat, _LEAST_EXPONENT))
            scores[each] = total
        chosen[word] = np.searchsorted(scores, draws[word] * total)
        _move(words, classes, word, chosen[word], 1)


def mixture_clusters(
    text: Ints, forms: Sequence[str], size: int, random: np.random.Generator
) -> Ints:
    """The class of each token. Words are numbered from the commonest, and NONE parts sentences."""
    width = _CONTEXT_WORDS + 2  # with any other word, and the edge of the sentence
    near = neighbours_of(text, np.where(text == NONE, width - 1, np.minimum(text, width - 2)))
    endings = np.zeros(len(forms), _FEATURE)
    endings["value"], endings["count"] = 2 * width + _endings(forms), 1
    features = np.zeros(len(near.rows), _FEATURE)
    features["value"] = near.rows["word"] + width * near.rows["follows"]
    features["count"] = near.rows["count"]
    uses = np.bincount(text[text != NONE])
    words = _Words(
        np.insert(features, near.bounds[:-1], endings),
        near.bounds + np.arange(len(near.bounds)),
        np.stack([uses, uses, np.ones_like(uses)], axis=1).astype(np.int32),
    )
    widths = np.array([width, width, _ENDINGS + 1, 1])
    classes = _Classes(
        np.zeros((widths[:-1].sum(), size), np.int32),
        np.zeros((_DISTRIBUTIONS, size), np.int32),
        np.zeros(size, np.int32),
        gammaln(np.arange(len(text) + 1) + _SMOOTHING * widths[:, None]),
    )
    chosen = np.full(len(forms), NONE, np.int32)
    for heat in _TEMPERATURES:
        _sweep(words, classes, chosen, random.random(len(forms)), heat)
    return chosen[text]


def _endings(forms: Sequence[str]) -> Ints:
    """The number of each word's suffix, or 0 if it has none.

    The suffixes are the endings whose removal most often leaves another word of the text. A word
    gets the longest that it has.
    """

    def endings(form: str) -> list[str]:
        return [form[-n:] for n in range(min(_LONGEST_ENDING, len(form) - _SHORTEST_STEM), 0, -1)]

    known = set(forms)
    counts = Counter(e for form in forms for e in endings(form) if form[: -len(e)] in known)
    numbers = {ending: n for n, (ending, _) in enumerate(counts.most_common(_ENDINGS), 1)}
    found = [next((numbers[e] for e in endings(form) if e in numbers), 0) for form in forms]
    return np.array(found, np.int32)
