"""Progress bars and notes on standard error. A library call is silent unless it asks for them."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Item = TypeVar("_Item")
_shown = ContextVar("shown", default=False)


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
    from rich import markup, progress
    from rich.console import Console

    console = Console(stderr=True)
    return progress.track(items, markup.escape(description), console=console, transient=True)
