"""Holding back Python's garbage collector during work that makes many objects and few cycles."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_SELDOM = 500_000  # objects made and not yet freed; Python collects after 700 or 2,000


@contextmanager
def paused() -> Iterator[None]:
    """Turn the garbage collector off inside the block."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@contextmanager
def seldom() -> Iterator[None]:
    """Collect seldom inside the block, which may run too long for the collector to be paused."""
    before = gc.get_threshold()
    gc.set_threshold(before[0] and _SELDOM, *before[1:])
    try:
        yield
    finally:
        gc.set_threshold(*before)
