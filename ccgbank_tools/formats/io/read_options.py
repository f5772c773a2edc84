"""What a user can choose about how every file is read."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from ccgbank_tools.errors import InputError


class _Choices(NamedTuple):
    encoding: str | None = None
    skip_invalid: bool = False
    rejected: list[InputError] | None = None


_DEFAULTS = _Choices()
_choices = ContextVar("reading", default=_DEFAULTS)


@contextmanager
def reading(*, encoding: str | None = None, skip_invalid: bool = False) -> Iterator[None]:
    """Inside the block, read files that are not Unicode as `encoding`, or pass over bad sentences.

    Each sentence that is passed over gets a warning with its file, line and fault.
    """
    try:
        b"a".decode(encoding or "utf-8", "replace")
    except (LookupError, ValueError):
        raise InputError(f"'{encoding}' is not the name of a text encoding") from None
    with _chosen(_Choices(encoding, skip_invalid)):
        yield


@contextmanager
def rejections_listed() -> Iterator[list[InputError]]:
    """Inside the block, only list the faults of bad sentences, for another process to `reject`."""
    rejected: list[InputError] = []
    with _chosen(_choices.get()._replace(rejected=rejected)):
        yield rejected


@contextmanager
def _chosen(choices: _Choices) -> Iterator[None]:
    token = _choices.set(choices)
    try:
        yield
    finally:
        _choices.reset(token)


def legacy_encoding() -> str | None:
    """The encoding of files that are not Unicode, if the user named one."""
    return _choices.get().encoding


def warn(cause: str, source: str | None, line: int | None) -> None:
    """Warn of something in a file, and say where it is."""
    warnings.warn(str(InputError(cause, source, line)), stacklevel=2)


def reject(cause: str, source: str | None, line: int | None) -> None:
    """Raise an error for a bad sentence, or only warn of it if such sentences are skipped."""
    error, choices = InputError(cause, source, line), _choices.get()
    if choices.rejected is not None:
        choices.rejected.append(error)
    elif choices.skip_invalid:
        warnings.warn(f"skipped a sentence: {error}", stacklevel=2)
    else:
        raise error from None
