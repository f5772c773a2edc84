"""Scoring labelled brackets (Georgi 2009, ch. 5 and 6.2).

Gold and system bracketings go in, and precision, recall and F1 come out: labelled, unlabelled, and
after mapping each induced label to its commonest gold label. Left- and right-branching baselines
and the upper bounds for binary trees stand beside them. Counts are summed over the corpus. A phrase
of one word does not count, and the whole sentence does.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from typing import Any

from ccgbank_tools.evaluate.score_table import table
from ccgbank_tools.evaluate.tally import Count
from ccgbank_tools.treebank.phrases import Bracket, Bracketing

_TITLES = {
    "unmapped": "Labelled",
    "mapped": "Labelled, mapped many to one",
    "unlabelled": "Unlabelled",
    "left_branching": "Left-branching, unlabelled",
    "right_branching": "Right-branching, unlabelled",
    "upper_bound": "Best binary trees, unlabelled",
    "labelled_upper_bound": "Best binary trees, labelled",
}


@dataclass(frozen=True, slots=True)
class BracketReport:
    """The counts of each measure, and the gold label that each of the system's is mapped to."""

    sentences: int
    counts: Mapping[str, Count]
    mapping: Mapping[str, str]

    @property
    def scores(self) -> dict[str, float]:
        """Precision, recall and F1 of each measure, from 0 to 100."""
        return {
            f"{measure}_{name}": getattr(count, name)
            for measure, count in self.counts.items()
            for name in ("f1", "precision", "recall")
        }

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        labelled = self.counts["unmapped"]
        counts = {"sentences": self.sentences, "gold": labelled.gold, "system": labelled.system}
        return {**self.scores, "counts": counts, "mapping": dict(self.mapping)}

    def __str__(self) -> str:
        rows = [
            (_TITLES[measure], *(f"{share:.2f}" for share in (c.precision, c.recall, c.f1)))
            for measure, c in self.counts.items()
        ]
        heading = f"{self.sentences:,} sentence{'s' * (self.sentences != 1)}"
        mapping = ", ".join(f"{label} to {gold}" for label, gold in self.mapping.items())
        return f"{table([(heading, 'Precision', 'Recall', 'F1'), *rows])}\n\nMapped: {mapping}"


def score_brackets(gold: Sequence[Bracketing], system: Sequence[Bracketing]) -> BracketReport:
    """Score trees of the same sentences, beside the baselines and the bounds for binary trees."""
    mapping = many_to_one(gold, system)
    counts = {measure: Count() for measure in _TITLES}
    for truth, guess in zip(gold, system, strict=True):
        size, spans = len(truth.words), _spans(truth)
        mapped = {Bracket(start, end, mapping.get(x, "")) for start, end, x in guess.brackets}
        _add(counts["unmapped"], truth.brackets, guess.brackets)
        _add(counts["mapped"], truth.brackets, mapped)
        _add(counts["unlabelled"], spans, _spans(guess))
        _add(counts["left_branching"], spans, {(0, end) for end in range(2, size + 1)})
        _add(counts["right_branching"], spans, {(start, size) for start in range(size - 1)})
        # Gold spans never cross, so some binary tree has them all, but with one label for each.
        _count(counts["upper_bound"], len(spans), size - 1, len(spans))
        _count(counts["labelled_upper_bound"], len(truth.brackets), size - 1, len(spans))
    return BracketReport(len(gold), counts, mapping)


def many_to_one(gold: Sequence[Bracketing], system: Sequence[Bracketing]) -> dict[str, str]:
    """For each of the system's labels, the gold label that it most often shares a span with."""
    met: dict[str, Counter[str]] = defaultdict(Counter)
    for truth, guess in zip(gold, system, strict=True):
        for start, end, label in guess.brackets:
            met[label].update(each.label for each in truth.brackets if each[:2] == (start, end))
    return {x: max(sorted(met[x]), key=met[x].__getitem__) for x in sorted(met) if met[x]}


def _spans(tree: Bracketing) -> set[tuple[int, int]]:
    return {(start, end) for start, end, _ in tree.brackets}


def _add(count: Count, gold: Set[object], system: Set[object]) -> None:
    _count(count, len(gold), len(system), len(gold & system))


def _count(count: Count, gold: int, system: int, right: int) -> None:
    count.gold += gold
    count.system += system
    count.found += right
    count.right += right
