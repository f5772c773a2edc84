"""Slicing one text at many places, which are counted in characters, and hashing the slices.

>>> from zlib import crc32
>>> slices = Characters("naïve café").slices(np.array([0, 6]), np.array([5, 10]))
>>> slices.strings()
['naïve', 'café']
>>> checksums(slices).view(np.uint32).tolist() == [crc32(s.encode()) for s in slices.strings()]
True
"""

from __future__ import annotations

from functools import cached_property
from zlib import crc32

import numpy as np

from ccgbank_tools.batch.spans import Bytes, Spans, encoded
from ccgbank_tools.runtime.jit import Flags, Ints, Longs, kernel

_ALL_BITS = 0xFFFFFFFF
_REMAINDERS = np.array([crc32(bytes([byte]), _ALL_BITS) ^ _ALL_BITS for byte in range(256)])


class Characters:
    """A text, with arrays that have an entry for each of its characters."""

    def __init__(self, text: str) -> None:
        self.text = text

    @cached_property
    def codes(self) -> Ints:
        """The code points."""
        return np.frombuffer(self.text.encode("utf-32-le", "surrogatepass"), np.int32)

    @cached_property
    def are_spaces(self) -> Flags:
        """Whether each character is the plain space."""
        spaces: Flags = self.codes == ord(" ")
        return spaces

    @cached_property
    def _bytes(self) -> tuple[Bytes, Longs | None]:
        """The text in UTF-8. Unless it is ASCII, also where each character starts, and its end."""
        data = encoded(self.text)
        if len(data) == len(self.text):
            return data, None
        return data, np.flatnonzero(np.append(data >> 6 != 0b10, True))

    def slices(self, starts: Longs, ends: Longs) -> Spans:
        """`text[start:end]` for each start and end."""
        data, offsets = self._bytes
        if offsets is None:
            return Spans(data, starts, ends)
        return Spans(data, offsets.take(starts), offsets.take(ends))


@kernel
def _checksums(remainders: Longs, data: Bytes, starts: Longs, ends: Longs, sums: Longs) -> None:
    for row in range(len(sums)):
        value = _ALL_BITS
        for place in range(starts[row], ends[row]):
            value = remainders[np.uint64((value ^ data[np.uint64(place)]) & 0xFF)] ^ (value >> 8)
        sums[row] = value ^ _ALL_BITS


def checksums(strings: Spans) -> Ints:
    """The CRC-32 of each string."""
    sums = np.empty(len(strings.starts), np.int64)
    starts, ends = map(np.ascontiguousarray, strings[1:])
    _checksums(_REMAINDERS, strings.data, starts, ends, sums)
    return sums.astype(np.int32)
