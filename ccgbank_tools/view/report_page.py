"""The conversion report as one self-contained page."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any, NamedTuple, TextIO

from ccgbank_tools.view.rendering import template

_MOST_TICKS = 5


class _Axis(NamedTuple):
    """A scale from 0 to a round number."""

    step: int
    end: int

    @property
    def ticks(self) -> range:
        return range(0, self.end + 1, self.step)


def write_report_page(report: Mapping[str, Any], stream: TextIO) -> None:
    """Draw the content of `report.json`."""
    growth: Sequence[Mapping[str, int]] = report["growth"]
    page = template("report.html").generate(
        title="Conversion report",
        report=report,
        across=_axis(growth[-1]["words"]),
        up=_axis(growth[-1]["categories"]),
    )
    stream.writelines(page)


def _axis(largest: int) -> _Axis:
    """The shortest axis that reaches `largest` in a few round steps.

    >>> list(_axis(730).ticks)
    [0, 200, 400, 600, 800]
    """
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    step = next(step for step in steps if step * _MOST_TICKS >= largest)
    return _Axis(step, max(step, largest + -largest % step))
