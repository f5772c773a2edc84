"""Options that apply to every file that is read: its encoding, and skipping bad sentences."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from ccgbank_tools.errors import InputError


class _Options(NamedTuple):
    encoding: str | None = None
    skip_invalid: bool = False
    rejected: list[InputError] | None = None


_DEFAULTS = _Options()
_options = ContextVar("reading", default=_DEFAULTS)


@contextmanager
def reading(*, encoding: str | None = None, skip_invalid: bool = False) -> Iterator[None]:
    """Inside the block, read files that are not Unicode as `encoding`, or pass over bad sentences.

    Each sentence that is passed over gets a warning with its file, line and fault.
    """
    try:
        b"a".decode(encoding or "utf-8", "replace")
    except (LookupError, ValueError):
        raise InputError(f"'{encoding}' is not the name of a text encoding") from None
    with _chosen(_Options(encoding, skip_invalid)):
        yield


@contextmanager
def rejections_listed() -> Iterator[list[InputError]]:
    """Inside the block, only list the faults of bad sentences, for another process to `reject`."""
    rejected: list[InputError] = []
    with _chosen(_options.get()._replace(rejected=rejected)):
        yield rejected


@contextmanager
def _chosen(options: _Options) -> Iterator[None]:
    token = _options.set(options)
    try:
        yield
    finally:
        _options.reset(token)


def legacy_encoding() -> str | None:
    """The encoding of files that are not Unicode, if the user named one."""
    return _options.get().encoding


def warn(cause: str, source: str | None, line: int | None) -> None:
    """Warn of something in a file, and say where it is."""
    warnings.warn(str(InputError(cause, source, line)), stacklevel=2)


def reject(cause: str, source: str | None, line: int | None) -> None:
    """Raise an error for a bad sentence, or only warn of it if such sentences are skipped."""
    error, options = InputError(cause, source, line), _options.get()
    if options.rejected is not None:
        options.rejected.append(error)
    elif options.skip_invalid:
        warnings.warn(f"skipped a sentence: {error}", stacklevel=2)
    else:
        raise error from None
