"""Laying out dependencies as arrows above the words, so that none hides another.

Arrows are placed from the shortest to the longest, each one level above the highest that it spans.
The ends that meet at a word are then spread out, so that they do not cross.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

ROOT, UNKNOWN = -1, -2
"""The source of an arc to a root, and of one whose head is not given."""


class Arc(NamedTuple):
    """From a functor to its argument, or from a head to its dependent. Words count from 0."""

    source: int
    target: int
    label: str
    long_range: bool = False


class Arrow(NamedTuple):
    """An arc in its place.

    Each end has a fraction from -0.5 to 0.5 that sets it apart from the other ends at its word. A
    negative fraction lies towards the start of the sentence.
    """

    arc: Arc
    source_offset: float
    target_offset: float
    level: int
    """Counted from 1, next to the words."""


class _Skyline:
    """The height of the arrows so far: `heights[i]` from `starts[i]` up to the next start."""

    def __init__(self) -> None:
        self.starts = [0]
        self.heights = [0]

    def cover(self, first: int, last: int) -> int:
        """Lay an arrow on top of what lies between two columns, and return its level."""
        left, right = bisect_left(self.starts, first), bisect_right(self.starts, last)
        below = slice(bisect_right(self.starts, first) - 1, bisect_left(self.starts, last))
        level = max(self.heights[below]) + 1
        self.heights[left:right] = level, self.heights[right - 1]
        self.starts[left:right] = first, last
        return level


def stack_arrows(arcs: Iterable[Arc]) -> list[Arrow]:
    """An arrow for each arc, the shorter below the longer, and those without a source on top."""
    ordered = sorted(arcs, key=lambda arc: (arc.source < 0, abs(arc.source - arc.target)))
    skyline = _Skyline()
    levels = []
    ends: dict[int, list[tuple[bool, int, int]]] = defaultdict(list)
    for number, arc in enumerate(ordered):
        first, last = sorted((arc.source, arc.target))
        level = max(skyline.heights) + 1 if first < 0 else skyline.cover(first, last)
        levels.append(level)
        # The highest arrows end nearest the middle of a word, so they do not cross the others.
        ends[last].append((False, level, number))
        ends[first].append((True, -level, number))
    offsets = {
        (column, number): (place + 0.5) / len(here) - 0.5
        for column, here in ends.items()
        for place, (_, _, number) in enumerate(sorted(here))
    }
    return [
        Arrow(arc, offsets[arc.source, number], offsets[arc.target, number], level)
        for number, (arc, level) in enumerate(zip(ordered, levels, strict=True))
    ]
