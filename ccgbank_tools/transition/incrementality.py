"""Measures of how incremental a parser is (Ambati 2016, section 4.4.2).

The input is derivations with the moves that build them. The output is their mean connectedness and
waiting time, which say how soon words join one structure.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.transition.oracle import GoldMove


class Incrementality(NamedTuple):
    """Two means, each lower for a more incremental parser."""

    connectedness: float
    """The number of phrases on the stack when a word after the first is shifted. At best 1."""
    waiting_time: float
    """The number of words shifted after both ends of a dependency, before they are in one
    phrase."""


def incrementality(
    sentences: Iterable[tuple[Sequence[Step], Sequence[GoldMove]]],
) -> Incrementality:
    """Measure some sentences, each given as the steps of its derivation and its moves."""
    phrases = shifts = waited = resolved = 0
    for steps, moves in sentences:
        starts: list[int] = []
        joined_at: list[int] = []  # for each word, the last word read when it joined the one before
        for step, _ in moves:
            if isinstance(step, Supertag):
                phrases, shifts = phrases + len(starts), shifts + bool(starts)
                starts.append(len(joined_at))
                joined_at.append(len(steps))
            elif len(step.children) == 2:
                joined_at[starts.pop()] = len(joined_at) - 1
        for dependency in dependencies(steps):
            first, last = sorted((dependency.argument, dependency.functor))
            if last < len(joined_at) and (time := max(joined_at[first + 1 : last + 1])) < len(
                steps
            ):
                waited, resolved = waited + time - last, resolved + 1
    return Incrementality(phrases / max(shifts, 1), waited / max(resolved, 1))
