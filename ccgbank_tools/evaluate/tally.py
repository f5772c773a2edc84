"""Summing the verdicts on sentences into precision, recall, F1 and their breakdowns.

An *item* is whatever a measure counts: a word, a dependency or a whole sentence. Every measure is
kept as precision and recall; an accuracy is the case where both sides have the same items.
"""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ccgbank_tools.evaluate.contrast import Contrast

_PRECISION_AND_RECALL = {
    "lf": ("lp", "lr"),
    "uf": ("up", "ur"),
    "undirected_f": ("undirected_p", "undirected_r"),
}
LENGTHS = {"root": 0, "1": 1, "2": 2, "3-5": 5, "6-10": 10, "11+": float("inf")}
"""The bands of arc length, each with its longest arc."""


class Marks(NamedTuple):
    """Which of the gold items a system found, and which of its own items are right."""

    gold: Sequence[bool]
    system: Sequence[bool]


class Traits(NamedTuple):
    """What an item is counted under in each breakdown."""

    label: str
    category: str
    length: str


class Verdict(NamedTuple):
    """The result for one sentence: each measure's marks, and the traits of the first's items."""

    marks: dict[str, Marks]
    gold_traits: Sequence[Traits]
    system_traits: Sequence[Traits]
    contrast: Callable[..., Contrast] | None = None
    """Works out what differs. None where the sentence counts only for coverage."""


@dataclass(slots=True)
class Count:
    """The number of `gold` items and of those `found`, and of `system` items and those `right`."""

    gold: int = 0
    found: int = 0
    system: int = 0
    right: int = 0

    @property
    def precision(self) -> float:
        """The percentage of the system's items that are right."""
        return 100 * self.right / self.system if self.system else 0.0

    @property
    def recall(self) -> float:
        """The percentage of the gold items that were found."""
        return 100 * self.found / self.gold if self.gold else 0.0

    @property
    def f1(self) -> float:
        """From 0 to 100. Where both sides have the same items, it is their accuracy."""
        divisor = self.right * self.gold + self.found * self.system
        return 200 * self.right * self.found / divisor if divisor else 0.0


class Tally:
    """Running totals over sentences."""

    def __init__(self, by: Iterable[str] = ()) -> None:
        """`by` names the fields of `Traits` to break the first measure down by."""
        self.sentences = 0
        self.counts: dict[str, Count] = defaultdict(Count)
        self.breakdowns: dict[str, dict[str, Count]] = {trait: defaultdict(Count) for trait in by}

    def add(self, verdict: Verdict) -> None:
        """Count one more sentence."""
        self.sentences += 1
        for measure, (gold, system) in verdict.marks.items():
            count = self.counts[measure]
            count.gold += len(gold)
            count.found += sum(gold)
            count.system += len(system)
            count.right += sum(system)
        first = next(iter(verdict.marks.values()))
        for trait, rows in self.breakdowns.items():
            for traits, found in zip(verdict.gold_traits, first.gold, strict=True):
                count = rows[getattr(traits, trait)]
                count.gold += 1
                count.found += found
            for traits, right in zip(verdict.system_traits, first.system, strict=True):
                count = rows[getattr(traits, trait)]
                count.system += 1
                count.right += right

    def scores(self) -> dict[str, float]:
        """Every score by name, from 0 to 100."""
        scores: dict[str, float] = {}
        for measure, count in self.counts.items():
            if names := _PRECISION_AND_RECALL.get(measure):
                scores.update(zip(names, (count.precision, count.recall), strict=True))
            scores[measure] = count.f1
        return scores


def total_scores(verdicts: Iterable[Verdict | None]) -> dict[str, float]:
    """The scores of some sentences. None stands for a sentence that is left out."""
    tally = Tally()
    for verdict in filter(None, verdicts):
        tally.add(verdict)
    return tally.scores()


def where_covered(verdicts: Sequence[Verdict]) -> Sequence[Verdict]:
    """The verdicts on one sentence. If any system failed on it, it counts only for coverage."""
    if all(all(each.marks["coverage"].gold) for each in verdicts if "coverage" in each.marks):
        return verdicts
    return [
        Verdict(
            {name: m if name == "coverage" else accuracy() for name, m in marks.items()}, (), ()
        )
        for marks, *_ in verdicts
    ]


def accuracy(*hits: bool) -> Marks:
    """The marks for an accuracy, in which both sides have the same items."""
    return Marks(hits, hits)


_BANDS = [next(name for name, most in LENGTHS.items() if length <= most) for length in range(12)]


def length_band(length: int) -> str:
    """The band of an arc's length in words. A root has length 0."""
    return _BANDS[min(length, len(_BANDS) - 1)]


def is_punctuation(word: str) -> bool:
    """Whether a word is all punctuation marks: the CoNLL-X test, with Penn's opening quotes."""
    return all(mark == "`" or unicodedata.category(mark)[0] == "P" for mark in word)
