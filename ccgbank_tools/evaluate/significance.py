"""Significance tests for the difference between two systems on the same gold sentences.

Both systems' verdicts go in, sentence by sentence. For each score, a paired bootstrap over
sentences gives a confidence interval for the difference, and McNemar's test over the gold items
gives a p-value. The bootstrap has a fixed seed, so its result can be reproduced.
"""

from __future__ import annotations

import math
from array import array
from collections import defaultdict
from typing import NamedTuple

from ccgbank_tools.evaluate.tally import Marks, Verdict

RESAMPLES = 10_000
CONFIDENCE = 95
_SEED = 0
_TESTED = ("las", "uas", "clas", "lf", "uf", "category_accuracy")


class Difference(NamedTuple):
    """The second system's score less the first's, and how far to trust it."""

    difference: float
    interval: tuple[float, float]
    """The middle 95% of the differences when sentences are resampled (Efron 1979)."""
    only_first: int
    """How many gold items the first system found and the second did not."""
    only_second: int
    mcnemar_p: float


class _Record:
    """The counts of one measure for both systems, sentence by sentence."""

    def __init__(self) -> None:
        # For each sentence and system: twice the matches, and the items of both sides.
        self.fractions = array("q")
        self.only_first = self.only_second = 0

    def add(self, first: Marks, second: Marks) -> None:
        for gold, system in (first, second):
            self.fractions.extend((sum(gold) + sum(system), len(gold) + len(system)))
        for one, other in zip(first.gold, second.gold, strict=True):
            self.only_first += one and not other
            self.only_second += other and not one


class Comparison:
    """Collects two systems' verdicts, sentence by sentence."""

    def __init__(self) -> None:
        self._records: dict[str, _Record] = defaultdict(_Record)
        self._untestable: set[str] = set()

    def add(self, first: Verdict, second: Verdict) -> None:
        """Take in one more sentence."""
        for measure in _TESTED:
            one, other = first.marks.get(measure), second.marks.get(measure)
            if one and other and len(one.gold) == len(other.gold):
                self._records[measure].add(one, other)
            else:
                self._untestable.add(measure)

    def differences(self) -> dict[str, Difference]:
        """The difference in each score that both systems have over the same gold items."""
        return {
            measure: Difference(
                *_bootstrap(record.fractions),
                record.only_first,
                record.only_second,
                mcnemar(record.only_first, record.only_second),
            )
            for measure, record in self._records.items()
            if measure not in self._untestable
        }


def _bootstrap(fractions: array[int]) -> tuple[float, tuple[float, float]]:
    """The difference in F1, and its interval. Both systems get the same resampled sentences."""
    import numpy as np

    rows = np.array(fractions, float).reshape(-1, 4)
    random, size = np.random.default_rng(_SEED), len(rows)
    weights = (
        np.bincount(random.integers(size, size=size), minlength=size) for _ in range(RESAMPLES)
    )
    totals = np.array([rows.sum(axis=0), *(times @ rows for times in weights)])
    first, second = (100 * totals[:, ::2] / np.maximum(totals[:, 1::2], 1)).T
    observed, resampled = (second - first)[0], (second - first)[1:]
    low, high = np.percentile(resampled, [50 - CONFIDENCE / 2, 50 + CONFIDENCE / 2])
    return float(observed), (float(low), float(high))


def mcnemar(only_first: int, only_second: int) -> float:
    """The two-sided p of McNemar's test (1947), from the exact binomial distribution.

    >>> round(mcnemar(1, 9), 4)
    0.0215
    """
    trials = only_first + only_second
    scale = math.lgamma(trials + 1) - trials * math.log(2)
    tail = math.fsum(
        math.exp(scale - math.lgamma(wins + 1) - math.lgamma(trials - wins + 1))
        for wins in range(min(only_first, only_second) + 1)
    )
    return min(1.0, 2 * tail)
