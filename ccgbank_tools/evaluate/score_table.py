"""The outcome of an evaluation, as text and as JSON."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ccgbank_tools.evaluate.significance import CONFIDENCE, Difference
from ccgbank_tools.evaluate.tally import LENGTHS, Count, Tally

_TITLES = {
    "las": "LAS",
    "uas": "UAS",
    "clas": "CLAS",
    "lf": "Labelled",
    "uf": "Unlabelled",
    "undirected_f": "Undirected",
    "words": "Words matched",
}
_COLUMNS = ("Precision", "Recall", "F1", "Gold", "System")


@dataclass(frozen=True, slots=True)
class Report:
    """The totals of one system or two, and how the two differ."""

    names: Sequence[str]
    tallies: Sequence[Tally]
    differences: Mapping[str, Difference]

    @property
    def scores(self) -> dict[str, float]:
        """The first system's scores by name, from 0 to 100."""
        return self.tallies[0].scores()

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. Its top-level numbers are the first system's scores."""
        first, *others = map(_as_dict, self.tallies)
        for second in others:
            first["second"] = second
            first["comparison"] = {name: d._asdict() for name, d in self.differences.items()}
        return first

    def __str__(self) -> str:
        tables = []
        for name, tally in zip(self.names, self.tallies, strict=True):
            count = f"{tally.sentences:,} sentence{'s' * (tally.sentences != 1)}"
            rows = [_row(_title(measure), each) for measure, each in tally.counts.items()]
            tables += [f"{name}: {count}", table([("", *_COLUMNS), *rows])]
            for trait, counts in tally.breakdowns.items():
                heading = f"{_title(next(iter(tally.counts)))} by {trait}"
                rows = [_row(key, each) for key, each in _ordered(trait, counts)]
                tables.append(table([(heading, *_COLUMNS), *rows]))
        if self.differences:
            columns = "Difference", f"{CONFIDENCE}% interval", "Only first", "Only second"
            rows = [_difference_row(name, each) for name, each in self.differences.items()]
            tables.append(table([("Second less first", *columns, "McNemar p"), *rows]))
        return "\n\n".join(tables)


def table(rows: Sequence[Sequence[str]]) -> str:
    """Rows as plain text, the first column flush left and the others flush right."""
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows
    )


def _title(measure: str) -> str:
    return _TITLES.get(measure) or measure.replace("_", " ").capitalize()


def _row(name: str, count: Count) -> tuple[str, ...]:
    shares = (f"{share:.2f}" for share in (count.precision, count.recall, count.f1))
    return name, *shares, str(count.gold), str(count.system)


def _difference_row(name: str, each: Difference) -> tuple[str, ...]:
    low, high = each.interval
    counts = str(each.only_first), str(each.only_second)
    interval = f"{low:+.2f} to {high:+.2f}"
    return _title(name), f"{each.difference:+.2f}", interval, *counts, f"{each.mcnemar_p:.3g}"


def _ordered(trait: str, counts: Mapping[str, Count]) -> list[tuple[str, Count]]:
    if trait == "length" and counts.keys() <= LENGTHS.keys():
        return [(band, counts[band]) for band in LENGTHS if band in counts]
    return sorted(counts.items(), key=lambda row: (-row[1].gold, -row[1].system, row[0]))


def _as_dict(tally: Tally) -> dict[str, Any]:
    counts = {measure: _numbers(count) for measure, count in tally.counts.items()}
    breakdowns = {
        f"by_{trait}": {key: _numbers(count) for key, count in _ordered(trait, rows)}
        for trait, rows in tally.breakdowns.items()
    }
    return {**tally.scores(), "counts": {"sentences": tally.sentences, **counts}, **breakdowns}


def _numbers(count: Count) -> dict[str, float]:
    shares = {"precision": count.precision, "recall": count.recall, "f1": count.f1}
    return {"gold": count.gold, "system": count.system, "correct": count.found, **shares}
