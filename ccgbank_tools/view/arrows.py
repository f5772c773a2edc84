"""Dependencies as arrows above the words, stacked so that none hides another."""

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


def stack_arrows(dependencies: Iterable[Dependency]) -> list[Arrow]:
    """An arrow for each dependency, the shorter below the longer."""
    ordered = sorted(dependencies, key=lambda d: abs(d.functor - d.argument))
    heights = [0] * max((max(d.functor, d.argument) for d in ordered), default=0)
    levels = []
    ends: dict[int, list[tuple[bool, int, int]]] = defaultdict(list)
    for number, dependency in enumerate(ordered):
        first, last = sorted((dependency.functor, dependency.argument))
        level = max(heights[first:last]) + 1
        heights[first:last] = [level] * (last - first)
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
