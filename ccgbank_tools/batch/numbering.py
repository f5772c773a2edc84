"""Numbering distinct strings, and remembering what Python works out for each number.

Most words of a text have been seen before. So a rule about words stays in Python, where it is
written once, and runs only on those that are new. Several threads may share these tables. The
numbers then depend on which thread came first, so no result may depend on their order.

>>> words, lengths = Numbering(), Memo()
>>> numbers = words.numbers(Spans.of(["to", "be", "or", "not", "to", "be"]))
>>> numbers.tolist()
[0, 1, 2, 3, 0, 1]
>>> lengths.of(numbers, lambda new: list(map(len, words.strings(new)))).tolist()
[2, 2, 2, 3, 2, 2]
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccgbank_tools.batch.spans import Bytes, Spans
from ccgbank_tools.learn.hashing import mix
from ccgbank_tools.runtime.jit import NONE, Ints, Longs, inner, kernel
from ccgbank_tools.runtime.memory import copy_bytes, eight_bytes

_WORD = 8  # bytes


@inner
def _piece(data: Bytes, start: int, end: int) -> int:
    """Up to eight bytes of a string as an integer."""
    if start + _WORD > len(data):
        piece = 0
        for place in range(start, end):
            piece |= np.int64(data[place]) << 8 * (place - start)  # type: ignore[assignment]
        return piece
    unused = 8 * max(start + _WORD - end, 0)
    return int(np.int64(np.uint64(eight_bytes(data, start)) & np.uint64(-1) >> np.uint64(unused)))


@kernel
def _number(
    buckets: Ints, known: Bytes, bounds: Longs, count: int, keys: Spans, numbers: Longs
) -> int:
    """Look each key up in a hash table of `count` strings, or add it. Return the new count."""
    data, starts, ends = keys
    for row in range(len(numbers)):
        start, end = starts[row], ends[row]
        bucket = end - start
        for place in range(start, end, _WORD):
            bucket = mix(bucket ^ _piece(data, place, end))
        while True:
            bucket &= len(buckets) - 1
            number = buckets[bucket]
            if number == NONE:
                number = buckets[bucket] = count
                copy_bytes(known, bounds[count], data, start, end - start)
                bounds[count + 1] = bounds[count] + end - start
                count += 1
                break
            shift = bounds[number] - start
            differences = bounds[number + 1] - shift - end
            if not differences:
                for place in range(start, end, _WORD):
                    theirs = _piece(known, place + shift, end + shift)
                    differences |= _piece(data, place, end) ^ theirs
            if not differences:
                break
            bucket += 1
        numbers[row] = number
    return count


def _grown(array: NDArray[Any], size: int) -> NDArray[Any]:
    """An array with room for at least so many rows. New rows are zero."""
    if len(array) >= size:
        return array
    larger = np.zeros((2 * size, *array.shape[1:]), array.dtype)
    larger[: len(array)] = array
    return larger


class Numbering:
    """Gives each distinct string a number, from 0."""

    def __init__(self) -> None:
        self._lock, self._count = Lock(), 0
        self._buckets = np.zeros(0, np.int32)
        self._data, self._bounds = np.zeros(0, np.uint8), np.zeros(1, np.int64)

    @property
    def size(self) -> int:
        """Roughly how many bytes its strings and their offsets take."""
        with self._lock:
            return int(self._bounds[self._count]) + _WORD * self._count

    def numbers(self, keys: Spans) -> Longs:
        """The number of each string."""
        keys = Spans(keys.data, np.ascontiguousarray(keys.starts), np.ascontiguousarray(keys.ends))
        with self._lock:
            most = self._count + len(keys.starts)
            if 3 * len(self._buckets) <= 4 * most:
                known = self._known()
                self._buckets = np.full(2 << most.bit_length(), NONE, np.int32)
                self._count, self._data = 0, np.zeros(0, np.uint8)
                self._bounds = np.zeros(1, np.int64)
                self._add(known)
            return self._add(keys)

    def _add(self, keys: Spans) -> Longs:
        numbers, count = np.empty(len(keys.starts), np.int64), self._count
        self._bounds = _grown(self._bounds, count + len(numbers) + 1)
        self._data = _grown(self._data, self._bounds[count] + (keys.ends - keys.starts).sum())
        self._count = _number(self._buckets, self._data, self._bounds, count, keys, numbers)
        return numbers

    def _known(self) -> Spans:
        return Spans(self._data, self._bounds[: self._count], self._bounds[1 : self._count + 1])

    def spans(self, numbers: Longs) -> Spans:
        """The strings that have some numbers."""
        with self._lock:
            known = self._known()
        return known.at(numbers)

    def strings(self, numbers: Longs) -> list[str]:
        """The same, for Python."""
        return self.spans(numbers).strings()


def distinct(strings: Spans) -> tuple[list[str], Longs]:
    """Each of one or more strings once, and the place among those of each that was given.

    >>> texts, places = distinct(Spans.of(["to", "be", "to"]))
    >>> texts, places.tolist()
    (['to', 'be'], [0, 1, 0])
    """
    numbering = Numbering()
    places = numbering.numbers(strings)
    return numbering.strings(np.arange(places.max() + 1)), places


class Memo:
    """A value or a row of values for each number, worked out when it is first asked for."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._is_known = np.zeros(0, np.bool_)
        self._values: NDArray[Any] | None = None

    def of(self, numbers: Longs, work_out: Callable[[Longs], ArrayLike]) -> NDArray[Any]:
        """The values of some numbers. `work_out` is given the new ones, each once."""
        return self.by_example(numbers, lambda places: work_out(numbers[places]))

    def by_example(self, numbers: Longs, work_out: Callable[[Longs], ArrayLike]) -> NDArray[Any]:
        """The same, but `work_out` is given the first place of each new number in `numbers`."""
        with self._lock:
            self._is_known = _grown(self._is_known, numbers.max(initial=0) + 1)
            places = np.flatnonzero(~self._is_known.take(numbers))
            if len(places):
                new, first = np.unique(numbers[places], return_index=True)
                found = np.asarray(work_out(places[first]))
                values = found[:0] if self._values is None else self._values
                self._values = _grown(values, new[-1] + 1)
                self._values[new], self._is_known[new] = found, True
            values = np.zeros(0, np.int64) if self._values is None else self._values
        return values.take(numbers, axis=0)


class KeyedMemo:
    """A value or a row of values for each combination of some integers."""

    def __init__(self) -> None:
        self._keys, self._values = Numbering(), Memo()

    def of(
        self, keys: Sequence[NDArray[np.integer]], work_out: Callable[[Longs], ArrayLike]
    ) -> NDArray[Any]:
        """The values for some columns. `work_out` is given the first place of each new row."""
        rows = np.stack(keys, axis=1, dtype=np.int64)
        return self._values.by_example(self._keys.numbers(Spans.of_rows(rows)), work_out)


class TextMemo:
    """A string for each number, worked out when it is first asked for."""

    def __init__(self) -> None:
        self._texts, self._numbers = Numbering(), Memo()

    def of(self, numbers: Longs, work_out: Callable[[Longs], Iterable[str]]) -> Spans:
        """The strings of some numbers. `work_out` is given the new ones, each once."""
        return self.by_example(numbers, lambda places: work_out(numbers[places]))

    def by_example(self, numbers: Longs, work_out: Callable[[Longs], Iterable[str]]) -> Spans:
        """The same, but `work_out` is given the first place of each new number in `numbers`."""

        def numbered(places: Longs) -> Longs:
            return self._texts.numbers(Spans.of(work_out(places)))

        return self._texts.spans(self._numbers.by_example(numbers, numbered))
