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
    token = _choices.set(_Choices(encoding, skip_invalid))
    try:
        yield
    finally:
        _choices.reset(token)


def legacy_encoding() -> str | None:
    """The encoding of files that are not Unicode, if the user named one."""
    return _choices.get().encoding


def reject(cause: str, source: str | None, line: int | None) -> None:
    """Raise an error for a bad sentence, or only warn of it if such sentences are skipped."""
    error = InputError(cause, source, line)
    if not _choices.get().skip_invalid:
        raise error from None
    warnings.warn(f"skipped a sentence: {error}", stacklevel=2)
