r"""Many strings as spans of one buffer of UTF-8, and splicing them into new ones.

>>> words, tags = Spans.of(["Kim", "left", "."]), Spans.of(["/N ", "/V ", "\n"])
>>> spliced(words, tags).text()
'Kim/N left/V .\n'
>>> spliced(words.at(np.array([1, 0, 0])), " ").grouped(np.array([0, 2, 3])).strings()
['left Kim ', 'Kim ']
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.runtime.jit import Flags, Longs, kernel
from ccgbank_tools.runtime.memory import copy_bytes

Bytes = NDArray[np.uint8]
_ERRORS = "surrogatepass"  # so that any `str` comes back as it was


def encoded(text: str) -> Bytes:
    """A text as a buffer."""
    return np.frombuffer(bytearray(text, "utf-8", _ERRORS), np.uint8)


def decoded(data: Bytes) -> str:
    """A buffer as a text."""
    return str(data.data, "utf-8", _ERRORS)


class Spans(NamedTuple):
    """Strings, each of which is `data[start:end]`. They may overlap, and come in any order."""

    data: Bytes
    starts: Longs
    ends: Longs

    @classmethod
    def of(cls, strings: Iterable[str]) -> Spans:
        """The spans of some strings."""
        parts = [text.encode("utf-8", _ERRORS) for text in strings]
        data = np.frombuffer(bytearray().join(parts), np.uint8)
        return cls.in_a_row(data, np.fromiter(map(len, parts), np.int64, len(parts)))

    @classmethod
    def of_rows(cls, rows: NDArray[Any]) -> Spans:
        """The bytes of each row of an array."""
        data = np.ascontiguousarray(rows).reshape(-1).view(np.uint8)
        return cls.in_a_row(data, np.full(len(rows), len(data) // max(len(rows), 1)))

    @classmethod
    def in_a_row(cls, data: Bytes, sizes: Longs) -> Spans:
        """The strings of some sizes that fill a buffer, one after another."""
        ends = sizes.cumsum()
        return cls(data, ends - sizes, ends)

    def at(self, places: NDArray[np.integer]) -> Spans:
        """The strings at some places."""
        return Spans(self.data, self.starts.take(places), self.ends.take(places))

    def where(self, wanted: Flags) -> Spans:
        """The same strings, but empty where they are not wanted."""
        return Spans(self.data, self.starts, np.where(wanted, self.ends, self.starts))

    def grouped(self, bounds: NDArray[np.integer]) -> Spans:
        """Strings that lie in a row, with those between each bound and the next joined into one."""
        edges = np.append(self.starts, self.ends[-1:] if len(self.ends) else 0).take(bounds)
        return Spans(self.data, edges[:-1], edges[1:])

    def text(self) -> str:
        """Strings that lie in a row, joined into one."""
        return decoded(self.data[self.starts[0] : self.ends[-1]]) if len(self.starts) else ""

    def strings(self) -> list[str]:
        """The strings, for Python."""
        view, pairs = self.data.data, zip(self.starts.tolist(), self.ends.tolist(), strict=True)
        return [str(view[start:end], "utf-8", _ERRORS) for start, end in pairs]


@kernel
def _append(target: Bytes, places: Longs, data: Bytes, starts: Longs, ends: Longs) -> None:
    """Copy each string to its place in `target`, and move that place to its end."""
    for row in range(len(places)):
        size = ends[row] - starts[row]
        if size:
            copy_bytes(target, places[row], data, starts[row], size)
            places[row] += size


def spliced(*columns: Spans | str) -> Spans:
    """For each row, its strings in all the columns, joined. The results lie in a row.

    A column that is one `str` has it in every row.
    """
    count = next(len(column.starts) for column in columns if isinstance(column, Spans))
    parts = [repeated(column, count) if isinstance(column, str) else column for column in columns]
    sizes = np.zeros(count, np.int64)
    for part in parts:
        sizes += part.ends - part.starts
    whole = Spans.in_a_row(np.empty(sizes.sum(), np.uint8), sizes)
    places = whole.starts.copy()
    for part in parts:
        _append(whole.data, places, part.data, *map(np.ascontiguousarray, part[1:]))
    return whole


def repeated(text: str, count: int) -> Spans:
    """One string, so many times."""
    data = encoded(text)
    return Spans(data, np.zeros(count, np.int64), np.full(count, len(data)))


def numerals(numbers: NDArray[np.integer]) -> Spans:
    """Some numbers, none of them negative, in decimal digits.

    >>> numerals(np.array([0, 7, 120])).strings()
    ['0', '7', '120']
    """
    largest = int(numbers.max(initial=0))
    if largest + 1 < len(numbers):
        return numerals(np.arange(largest + 1)).at(numbers)
    width = len(str(largest))
    leading = numbers[:, None] // 10 ** np.arange(width - 1, -1, -1)
    data, _, ends = Spans.of_rows((leading % 10 + ord("0")).astype(np.uint8))
    return Spans(data, ends - np.count_nonzero(leading, axis=1).clip(1), ends)
