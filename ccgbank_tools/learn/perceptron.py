"""The weights of an averaged perceptron (Collins 2002), in one hashed array.

A feature's hash picks a row, and a column within the row picks the outcome that it scores. Rows
overlap, so nothing is stored but the weights, and a feature is looked up once for all outcomes.

A second array keeps, for each weight, the sum of its updates times the step at which they came. The
average over all steps follows from that, and need not be accumulated at each one.

A search spends most of its time in fetching weights. So it can read a copy that has a byte for
each, of which four times as many stay in the processor's cache.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.runtime.jit import Floats, Ints, Longs, inner
from ccgbank_tools.runtime.simd import LANES, prefetch, sum_rows

Bytes = NDArray[np.int8]
MOST_UNITS = 127
"""The largest weight that a byte holds."""
ROW = LANES
"""Rows start at multiples of this, so that a row's first `ROW` columns share a cache line."""
SPARE = 1 << 14
"""The number of spare weights after the last row, and so the most columns that a row can have."""


class Learner(NamedTuple):
    """Weights, and the totals from which their average comes (Daumé 2006)."""

    weights: Floats
    totals: Floats

    def averaged(self, time: int) -> Floats:
        """The mean of the weights over the examples so far."""
        mean: Floats = self.totals / np.float32(time)
        np.subtract(self.weights, mean, out=mean)
        return mean


def stored_precision(weights: Floats) -> Floats:
    """Weights rounded as a model's file rounds them, so that saving a model changes no parse."""
    limit = np.finfo(np.float16).max
    halves = weights.clip(-limit, limit, out=np.empty(weights.shape, np.float16))
    return halves.astype(np.float32)


def new_learner(bits: int) -> Learner:
    """A perceptron with about `2 ** bits` weights, all zero."""
    zeros = np.zeros((1 << bits) + SPARE, np.float32)
    return Learner(zeros.copy(), zeros)


def as_bytes(weights: NDArray[np.floating], unit: float) -> Bytes:
    """The weights as whole numbers of a unit. Those that do not fit a byte are clipped."""
    units = np.divide(weights, unit, dtype=np.float32)
    np.rint(units, out=units).clip(-MOST_UNITS, MOST_UNITS, out=units)
    return np.asarray(units, np.int8)


@inner
def to_rows(weights: Bytes, features: Longs) -> None:
    """Replace each feature's hash with the index at which its row starts."""
    mask = len(weights) - SPARE - ROW
    for number in range(len(features)):
        features[number] &= mask
        prefetch(weights, features[number])


@inner
def score_columns(weights: Bytes, rows: Longs, count: int, scores: Ints) -> None:
    """Score the first `count` columns, and any more up to a multiple of `ROW`."""
    for offset in range(0, count, ROW):
        sum_rows(weights, rows, offset, scores)


@inner
def score_column(weights: Bytes, rows: Longs, column: int) -> int:
    """Score one column."""
    score = 0
    for row in rows:
        score += weights[np.uint64(row + column)]
    return score


@inner
def add_weight(learner: Learner, place: int, amount: float, time: int) -> None:
    """Update one weight at step `time`, and the total from which its average comes."""
    learner.weights[place] += amount
    learner.totals[place] += amount * time
