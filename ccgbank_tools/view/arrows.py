"""Laying out dependencies as arrows above the words, so that none hides another.

Arrows are placed from the shortest to the longest, each one level above the highest that it spans.
The ends that meet at a word are then spread out, so that they do not cross.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ccgbank_tools.ccg.dependencies import Dependency


class Arrow(NamedTuple):
    """An arrow from a functor's column to its argument's.

    Each end is a column, and a fraction from -0.5 to 0.5 that sets it apart from the other ends
    there. A negative fraction lies towards the start of the sentence.
    """

    functor: int
    functor_offset: float
    argument: int
    argument_offset: float
    level: int
    """Counted from 1, next to the words."""
    slot: int
    distance: str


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


def stack_arrows(dependencies: Iterable[Dependency]) -> list[Arrow]:
    """An arrow for each dependency, the shorter below the longer."""
    ordered = sorted(dependencies, key=lambda d: abs(d.functor - d.argument))
    skyline = _Skyline()
    levels = []
    ends: dict[int, list[tuple[bool, int, int]]] = defaultdict(list)
    for number, dependency in enumerate(ordered):
        first, last = sorted((dependency.functor, dependency.argument))
        level = skyline.cover(first, last)
        levels.append(level)
        # The highest arrows end nearest the middle of a word, so they do not cross the others.
        ends[last].append((False, level, number))
        ends[first].append((True, -level, number))
    offsets = {
        (column, number): round((place + 0.5) / len(here) - 0.5, 2)
        for column, here in ends.items()
        for place, (_, _, number) in enumerate(sorted(here))
    }
    return [
        Arrow(
            d.functor,
            offsets[d.functor, number],
            d.argument,
            offsets[d.argument, number],
            level,
            d.slot,
            d.distance,
        )
        for number, (d, level) in enumerate(zip(ordered, levels, strict=True))
    ]
