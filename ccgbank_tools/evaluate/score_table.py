"""The outcome of an evaluation, as text and as JSON."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import starmap, zip_longest
from typing import Any, NamedTuple

from ccgbank_tools.evaluate.contrast import Confusion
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
_PLURALS = {"label": "labels", "category": "categories", "tag": "tags"}
_CONFUSIONS_SHOWN = 15
_HEADLINE = {
    "las": "LAS",
    "uas": "UAS",
    "lf": "labelled F1",
    "category_accuracy": "category accuracy",
}


class Table(NamedTuple):
    """Rows under their headings. The first `texts` columns hold texts, and the others numbers."""

    rows: Sequence[Sequence[str]]
    caption: str = ""
    texts: int = 1
    of_confusions: bool = False

    def __str__(self) -> str:
        return "\n\n".join(filter(None, (self.caption, table(self.rows, self.texts))))


@dataclass(frozen=True, slots=True)
class Report:
    """The totals of one system or two, and how the two differ."""

    names: Sequence[str]
    tallies: Sequence[Tally]
    differences: Mapping[str, Difference]
    confused: Sequence[Mapping[str, Sequence[Confusion]]] = ()
    """Each system's confusions, if they were asked for."""

    @property
    def scores(self) -> dict[str, float]:
        """The first system's scores by name, from 0 to 100."""
        return self.tallies[0].scores()

    @property
    def confusions(self) -> Mapping[str, Sequence[Confusion]]:
        """The first system's confusions of `label`, `category` and `tag`, the commonest first."""
        return self.confused[0] if self.confused else {}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. Its top-level numbers are the first system's scores."""
        systems = list(map(_as_dict, self.tallies))
        for system, confused in zip(systems, self.confused, strict=False):
            system["confusions"] = {key: list(map(asdict, own)) for key, own in confused.items()}
        first, *others = systems
        for second in others:
            first["second"] = second
            first["comparison"] = {name: d._asdict() for name, d in self.differences.items()}
        return first

    def headline(self) -> str:
        """The first system's main scores, in one line."""
        scores = self.scores
        main = (f"{name} {scores[key]:.2f}" for key, name in _HEADLINE.items() if key in scores)
        return f"{', '.join(main)} on {_sentences(self.tallies[0])}"

    def tables(self) -> Iterator[Table]:
        """Each system's scores, breakdowns and confusions, and then the tests of the two."""
        for name, tally, confused in zip_longest(self.names, self.tallies, self.confused):
            rows = [_row(_title(measure), each) for measure, each in tally.counts.items()]
            yield Table([("", *_COLUMNS), *rows], f"{name}: {_sentences(tally)}")
            for trait, counts in tally.breakdowns.items():
                heading = f"{_title(next(iter(tally.counts)))} by {trait}"
                rows = [_row(key, each) for key, each in _ordered(trait, counts)]
                yield Table([(heading, *_COLUMNS), *rows])
            yield from starmap(_confusion_table, (confused or {}).items())
        if self.differences:
            columns = "Difference", f"{CONFIDENCE}% interval", "Only first", "Only second"
            rows = [_difference_row(name, each) for name, each in self.differences.items()]
            yield Table([("Second less first", *columns, "McNemar p"), *rows])

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.tables()))

    def __repr__(self) -> str:
        return f"<Report: {self.headline()}>"

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        """The tables, which Jupyter shows."""
        printer.text(str(self))


def table(rows: Sequence[Sequence[str]], texts: int = 1) -> str:
    """Rows as plain text, the first `texts` columns flush left and the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            [*map(str.ljust, row[:texts], widths), *map(str.rjust, row[texts:], widths[texts:])]
        ).rstrip()
        for row in rows
    )


def _sentences(tally: Tally) -> str:
    return f"{tally.sentences:,} sentence{'s' * (tally.sentences != 1)}"


def _confusion_table(aspect: str, confusions: Sequence[Confusion]) -> Table:
    if not confusions:
        return Table([], f"Confusions of {_PLURALS[aspect]}: none")
    columns = 5 if aspect == "label" else 4
    rows = [
        (f"Gold {aspect}", "System", "Example", "Count", "Right head"),
        *(
            (each.gold, each.system, each.word, str(each.count), str(each.same_head))
            for each in confusions[:_CONFUSIONS_SHOWN]
        ),
    ]
    caption = f"Confusions of {_PLURALS[aspect]}: {sum(each.count for each in confusions):,} in all"
    return Table([row[:columns] for row in rows], caption, texts=3, of_confusions=True)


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
