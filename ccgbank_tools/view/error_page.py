"""The page of a parser's errors: the viewer, with gold and system together and the worst first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import TextIO

from ccgbank_tools.evaluate.contrast import Contrast, Reading
from ccgbank_tools.evaluate.pairing import wording
from ccgbank_tools.evaluate.score_table import Report
from ccgbank_tools.runtime.processes import BATCH
from ccgbank_tools.view.items import item_of
from ccgbank_tools.view.scripts import printable
from ccgbank_tools.view.viewer import Batch, write_page

_Sentence = Sequence[Contrast]
"""A sentence's contrast with each system."""


def write_error_page(
    sentences: Sequence[_Sentence], report: Report, stream: TextIO, *, gold: str
) -> None:
    """Write the page. The report gives the scores and the confusions at its top."""
    # Arcs are what is scored, unless a side has only supertags.
    counted = "category" if next(iter(report.scores)) == "category_accuracy" else "label"

    def badness(sentence: _Sentence) -> tuple[int, int]:
        errors = sum(each.aspect == counted for own in sentence for each in own.mistakes)
        return errors, -len(wording(sentence[0].gold).words)

    names = " and ".join(PurePath(name).name for name in report.names)
    write_page(
        "errors.html",
        _batches(sorted(sentences, key=badness, reverse=True)),
        stream,
        title=f"Errors of {names} against {PurePath(gold).name}",
        report=report,
        counted=counted,
        printable=printable,
    )


def _batches(sentences: Sequence[_Sentence]) -> Iterator[str]:
    for start in range(0, len(sentences), BATCH):
        batch, rows = Batch(), []
        for contrasts in sentences[start : start + BATCH]:
            others = [batch.row(item_of(each.system)) for each in contrasts]
            mistakes = [
                (side, aspect, _printable(gold), _printable(system), same_head)
                for side, contrast in enumerate(contrasts, 1)
                for aspect, gold, system, same_head in contrast.mistakes
            ]
            row = batch.row(item_of(contrasts[0].gold))
            rows.append(row | {"others": others, "mistakes": mistakes})
        yield batch.text(rows)


def _printable(reading: Reading | None) -> Reading | None:
    return reading and reading._replace(value=printable(reading.value))
