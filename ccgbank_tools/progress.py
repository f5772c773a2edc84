"""Progress bars and notes on standard error. A library call is silent unless it asks for them."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache
from threading import RLock
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

_Item = TypeVar("_Item")
_shown = ContextVar("shown", default=False)
_drawing = RLock()


@contextmanager
def shown() -> Iterator[None]:
    """Show progress and notes for the work done inside."""
    token = _shown.set(True)
    try:
        yield
    finally:
        _shown.reset(token)


@contextmanager
def quiet() -> Iterator[None]:
    """Hide the notes and warnings of work that is only repeated on part of the data."""
    token = _shown.set(False)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        _shown.reset(token)


def note(message: str) -> None:
    """Tell the user how the work is going."""
    if _shown.get():
        print(message, file=sys.stderr, flush=True)


def track(items: Iterable[_Item], description: str) -> Iterable[_Item]:
    """The same items, with a progress bar when standard error is a terminal."""
    if not (_shown.get() and sys.stderr.isatty()):
        return items

    def tracked() -> Iterator[_Item]:
        with _bar(description) as (display, task):
            yield from display.track(items, task_id=task)

    return tracked()


@contextmanager
def waiting(description: str, done: int, total: int | None) -> Iterator[None]:
    """Show a bar on a terminal during one step of some work. Any thread may ask for it."""
    with _bar(description, done, total) if sys.stderr.isatty() else nullcontext():
        yield


@contextmanager
def _bar(
    description: str, done: int = 0, total: int | None = None
) -> Iterator[tuple[Progress, TaskID]]:
    """One more line of the display, which is on the screen while it has any."""
    from rich.markup import escape

    with _drawing:
        display = _display()
        task = display.add_task(escape(description), completed=done, total=total)
        display.start()
    try:
        yield display, task
    finally:
        with _drawing:
            display.remove_task(task)
            if not display.tasks:
                display.stop()
                _display.cache_clear()


@cache
def _display() -> Progress:
    from rich.console import Console
    from rich.progress import Progress

    return Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
