"""Sequences whose items are made when they are asked for, so that a corpus is not held as objects.

Asking twice may give two equal objects. A slice is a list.
"""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, compress, count
from typing import TypeVar, overload

_Item = TypeVar("_Item")


class Computed(Sequence[_Item]):
    """The results of a function for each of some numbers.

    >>> squares = Computed(lambda n: n * n, range(5))
    >>> len(squares), squares[-1], squares[::2], list(joined([[], squares, "a"]))
    (5, 16, [0, 4, 16], [0, 1, 4, 9, 16, 'a'])
    """

    def __init__(self, function: Callable[[int], _Item], numbers: Sequence[int]) -> None:
        self._function, self._numbers = function, numbers

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[_Item]:
        return map(self._function, self._numbers)

    @overload
    def __getitem__(self, place: int) -> _Item: ...

    @overload
    def __getitem__(self, place: slice) -> list[_Item]: ...

    def __getitem__(self, place: int | slice) -> _Item | list[_Item]:
        if isinstance(place, slice):
            return list(map(self._function, self._numbers[place]))
        return self._function(self._numbers[place])


def chosen(items: Sequence[_Item], places: Sequence[int]) -> Sequence[_Item]:
    """The items at some places."""
    return Computed(items.__getitem__, places)


def filtered(items: Sequence[_Item], wanted: Iterable[object]) -> Sequence[_Item]:
    """The items whose flags are true."""
    return chosen(items, array("q", compress(count(), wanted)))


def mapped(function: Callable[..., _Item], *arguments: Sequence[object]) -> Sequence[_Item]:
    """Like `map`, over sequences of one length."""
    return Computed(lambda n: function(*[each[n] for each in arguments]), range(len(arguments[0])))


def joined(parts: Iterable[Sequence[_Item]]) -> Sequence[_Item]:
    """Several sequences, end to end."""
    listed = list(parts)
    if len(listed) == 1:
        return listed[0]
    starts = [0, *accumulate(map(len, listed))]

    def item(place: int) -> _Item:
        part = bisect_right(starts, place) - 1
        return listed[part][place - starts[part]]

    return Computed(item, range(starts[-1]))
