"""The conversion report as one self-contained page, with any learning curve."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import count
from typing import Any, NamedTuple, TextIO

from ccgbank_tools.view.rendering import template
from ccgbank_tools.view.scripts import printable

VIEWER = "viewer.html"
_POSITIONS = ("position", "head_position", "given_position")
_MOST_TICKS = 5


class _Axis(NamedTuple):
    """A scale from 0 to a round number."""

    step: int
    end: int

    @property
    def ticks(self) -> range:
        return range(0, self.end + 1, self.step)


def write_report_page(
    report: Mapping[str, Any],
    stream: TextIO,
    banks: Mapping[str | None, str] | None = None,
    curve: Sequence[Mapping[str, Any]] = (),
) -> None:
    """Draw the content of `report.json`.

    With `banks`, the name of each input file's bank, its examples link to the viewer beside it.
    """
    growth: Sequence[Mapping[str, int]] = report["growth"]
    page = template("report.html").generate(
        title="Conversion report",
        report=report,
        viewer=VIEWER if banks else None,
        address=partial(_address, banks or {}),
        across=_axis(growth[-1]["words"]),
        up=_axis(growth[-1]["categories"]),
        curve=curve and _plot(curve),
    )
    stream.writelines(page)


def write_curve_page(curve: Sequence[Mapping[str, Any]], stream: TextIO) -> None:
    """Draw the `curve` of `scores.json` alone."""
    page = template("curve_page.html").generate(title="Learning curve", curve=_plot(curve))
    stream.writelines(page)


def _plot(points: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """A learning curve with its axes. That of the scores spans their intervals."""
    measures = [name for name in ("uas", "las") if name in points[0]]
    ends = [end for point in points for name in measures for end in point[f"{name}_interval"]]
    step = _axis(math.ceil(max(ends) - min(ends))).step
    top = max(math.ceil(max(ends) / step), 1)
    up = range(step * min(int(min(ends) // step), top - 1), step * top + 1, step)
    across = _axis(points[-1]["sentences"])
    return {"points": points, "measures": measures, "across": across, "up": up}


def _address(banks: Mapping[str | None, str], example: Mapping[str, Any]) -> dict[str, str]:
    """The fields of the viewer's address that show an example, with its words marked."""
    fields = {
        "file": printable(banks.get(example["file"], "")) if len(banks) > 1 else "",
        "sentence": printable(example["id"]),
        "mark": ",".join(str(example[key]) for key in _POSITIONS if example.get(key)),
        "trees": "on" if "head" in example else "",
    }
    return {name: value for name, value in fields.items() if value}


def _axis(largest: int) -> _Axis:
    """The shortest axis that reaches `largest` in a few round steps.

    >>> list(_axis(730).ticks)
    [0, 200, 400, 600, 800]
    """
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    step = next(step for step in steps if step * _MOST_TICKS >= largest)
    return _Axis(step, max(step, largest + -largest % step))
