"""Confidence intervals, and tests of the difference between two systems on the same sentences.

Both systems' verdicts go in, sentence by sentence. For each score, a paired bootstrap over
sentences gives a confidence interval for the difference, and McNemar's test over the gold items
gives a p-value. The bootstrap has a fixed seed, so its result can be reproduced.
"""

from __future__ import annotations

import math
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from ccgbank_tools.evaluate.tally import Marks, Verdict

if TYPE_CHECKING:
    from numpy.typing import NDArray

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
        self.fractions.extend((*_fraction(first), *_fraction(second)))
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


def _fraction(marks: Marks) -> tuple[int, int]:
    """The numerator and the denominator that one sentence adds to an F1."""
    return sum(marks.gold) + sum(marks.system), len(marks.gold) + len(marks.system)


def _resampled(fractions: Sequence[int], measures: int) -> NDArray[Any]:
    """A row for each F1: its observed value, and then its value in each resample of the sentences.

    `fractions` has, sentence by sentence, the `_fraction` of each measure.
    """
    import numpy as np

    rows = np.array(fractions, float).reshape(-1, 2 * measures)
    random, size = np.random.default_rng(_SEED), len(rows)
    weights = (
        np.bincount(random.integers(size, size=size), minlength=size) for _ in range(RESAMPLES)
    )
    totals = np.array([rows.sum(axis=0), *(times @ rows for times in weights)])
    return np.transpose(100 * totals[:, ::2] / np.maximum(totals[:, 1::2], 1))


def _middle(values: NDArray[Any]) -> tuple[float, float]:
    import numpy as np

    low, high = np.percentile(values, [50 - CONFIDENCE / 2, 50 + CONFIDENCE / 2])
    return float(low), float(high)


def _bootstrap(fractions: array[int]) -> tuple[float, tuple[float, float]]:
    """The difference in F1, and its interval. Both systems get the same resampled sentences."""
    first, second = _resampled(fractions, 2)
    return float(second[0] - first[0]), _middle((second - first)[1:])


def intervals(verdicts: Iterable[Verdict], measures: Sequence[str]) -> list[tuple[float, float]]:
    """The 95% interval of each of one system's scores, when its sentences are resampled."""
    fractions = [n for each in verdicts for name in measures for n in _fraction(each.marks[name])]
    return [_middle(row[1:]) for row in _resampled(fractions, len(measures))]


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
