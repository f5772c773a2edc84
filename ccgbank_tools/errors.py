"""`InputError`, the one exception that bad input raises, and helpers for messages."""

from collections.abc import Collection, Sequence
from os import PathLike
from types import UnionType

_WORDS_SHOWN = 10


class InputError(ValueError):
    """Input that cannot be used, with the file, the line and the cause.

    >>> print(InputError("HEAD is not a number", "a.conllu", 3))
    a.conllu:3: HEAD is not a number
    """

    def __init__(
        self, cause: str, source: str | PathLike[str] | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause, source, line)
        self.cause = cause
        self.source = source
        self.line = line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.source, self.line) if part)
        return f"{place}: {self.cause}" if place else self.cause


def check_choice(name: str, value: object, allowed: Collection[str | None]) -> None:
    """Raise an error unless a setting has an allowed value. The message does not list None."""
    if value not in allowed:
        raise InputError(f"{name} is one of {', '.join(filter(None, allowed))}, not '{value}'")


def check_type(name: str, value: object, kind: type | UnionType, wanted: str) -> None:
    """Raise a `TypeError` that names an argument, unless it is of the right kind."""
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be {wanted}; not {type(value).__name__}")


def excerpt(words: Sequence[str]) -> str:
    """The first words of a sentence, for a `repr`."""
    return repr(" ".join(words[:_WORDS_SHOWN]) + " ..." * (len(words) > _WORDS_SHOWN))
