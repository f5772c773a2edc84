"""Keeping records in a temporary file, for a job that reads a large input or a pipe many times."""

from __future__ import annotations

import mmap
import pickle
import tempfile
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import IO, Any, TypeVar

from ccgbank_tools.formats.io.atomic_write import blamed_on
from ccgbank_tools.runtime.sequences import Computed

_Item = TypeVar("_Item")
_WINDOW = 1 << 20  # bytes that are mapped at once, since mapped pages count as the process's memory


class Spool:
    """A file of pickled records. Forked processes may read it too, as no reader seeks."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._offsets = file, array("q", [0])
        self._mapped = lru_cache(1)(self._map)

    def add(self, items: Iterable[_Item]) -> Sequence[_Item]:
        """Write some records, and return a sequence that reads them back."""
        first, name = len(self._offsets) - 1, f"a temporary file in {tempfile.gettempdir()}"
        for item in items:
            data = memoryview(pickle.dumps(item))
            self._offsets.append(self._offsets[-1] + len(data))
            with blamed_on(name):
                while data:
                    data = data[self._file.write(data) :]
        return Computed(self._read, range(first, len(self._offsets) - 1))

    def _read(self, number: int) -> Any:
        start, end = self._offsets[number : number + 2]
        low, high = start - start % _WINDOW, min(end + -end % _WINDOW, self._offsets[-1])
        return pickle.loads(self._mapped(low, high)[start - low : end - low])

    def _map(self, start: int, end: int) -> mmap.mmap:
        return mmap.mmap(self._file.fileno(), end - start, access=mmap.ACCESS_READ, offset=start)


@contextmanager
def new_spool() -> Iterator[Spool]:
    """A spool whose file has no name, and is gone after the block."""
    with tempfile.TemporaryFile(buffering=0) as file:
        yield Spool(file)
