"""Telling whether more input is on its way, so that an answer need not wait for it."""

from __future__ import annotations

import os
import select
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TextIO, TypeVar

from ccgbank_tools.formats.io.files import Source

Idle = Callable[[], bool]
"""Says whether the writer of a pipe may be waiting for an answer before it writes more."""
_Record = TypeVar("_Record")
_PLENTY = 4096  # bytes, which surely end another sentence


def _is_idle(descriptor: int) -> bool:
    if sys.platform == "win32":  # where a pipe cannot be asked
        return True
    import fcntl
    import termios

    poll = select.poll()
    poll.register(descriptor, select.POLLHUP)
    if any(events & select.POLLHUP for _, events in poll.poll(0)):
        return False
    waiting = fcntl.ioctl(descriptor, termios.FIONREAD, bytes(4))
    return int.from_bytes(waiting, sys.byteorder) < _PLENTY


@contextmanager
def watched(source: Source) -> Iterator[Idle | None]:
    """A test of whether a pipe, a socket or a terminal is idle, or None for a regular file."""
    with ExitStack() as stack:
        try:
            if str(source) == "-":
                descriptor = sys.stdin.fileno()
            elif Path(source).is_fifo():
                descriptor = os.open(source, os.O_RDONLY | os.O_NONBLOCK)
                stack.callback(os.close, descriptor)
            else:
                descriptor = None
            mode = 0 if descriptor is None else os.fstat(descriptor).st_mode
        except (OSError, ValueError):  # the reader will say what is wrong
            descriptor, mode = None, 0
        if descriptor is None or not (
            stat.S_ISFIFO(mode) or stat.S_ISSOCK(mode) or os.isatty(descriptor)
        ):
            yield None
        else:
            yield lambda: _is_idle(descriptor)


def flushed(records: Iterable[_Record], stream: TextIO, idle: Idle | None) -> Iterator[_Record]:
    """The records that a writer takes, with a flush after each while their source is idle."""
    for record in records:
        yield record
        if idle and idle():
            stream.flush()
