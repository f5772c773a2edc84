r"""Escaping any word as one token of a format that is split at spaces, and unescaping it.

No escape adds a letter or a digit, except Penn's names for brackets.

>>> WORDS.escape("f(x) y"), WORDS.escape("-LRB-"), WORDS.unescape(r"1\/4")
('f-LRB-x-RRB-␣y', '\\-LRB-', '1/4')
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cached_property

_NOTHING = "␀"
_PRIVATE_PLANE = 0xF0000
_SPACE_CODES = (*range(0xA1), 0x1680, *range(0x2000, 0x2060), 0x3000)  # where Unicode has spaces
_SPACES = {
    chr(code): chr(_PRIVATE_PLANE + code) for code in _SPACE_CODES if chr(code).isspace()
} | {" ": "␣", "\N{NO-BREAK SPACE}": "⍽"}
_BRACKET_NAME = "-[LR][RCSA]B"
_BRACKETS = {
    f"-{side}{kind}B-": bracket
    for kind, pair in {"R": "()", "C": "{}", "S": "[]", "A": "<>"}.items()
    for side, bracket in zip("LR", pair, strict=True)
}
_PENN_ESCAPES = {r"\/": "/", r"\*": "*"}


class Escapes:
    """A stand-in for each character that a format cannot hold.

    A backslash goes before text that would otherwise be taken for a stand-in.
    """

    def __init__(self, stand_ins: Mapping[str, str], *, brackets: bool) -> None:
        """With `brackets`, Penn's names for them are read, and written for the round ones."""
        written = {**stand_ins, "": _NOTHING}
        read = {stand_in: text for text, stand_in in written.items()}
        if brackets:
            written |= {"(": "-LRB-", ")": "-RRB-"}
            read |= _BRACKETS
        protected = {text: "\\" + text for text in ("\\", *read)}
        self._written = written | protected
        self._read = read | _PENN_ESCAPES | {escaped: text for text, escaped in protected.items()}
        # In "-LRB(", the name would end at the hyphen that opens the bracket's own name.
        self._open_name = f"|{_BRACKET_NAME}(?=[()])" if brackets else ""

    @cached_property
    def _unsafe(self) -> re.Pattern[str]:
        return re.compile(_any_of(self._written) + self._open_name)

    @cached_property
    def _escaped(self) -> re.Pattern[str]:
        return re.compile(_any_of(self._read))

    def escape(self, text: str) -> str:
        """The token that stands for a text."""
        if text.isalnum():
            return text
        return self._unsafe.sub(self._stand_in, text) or _NOTHING

    def unescape(self, token: str) -> str:
        """The text that a token stands for."""
        if token.isalnum():
            return token
        return self._escaped.sub(self._original, token)

    def _stand_in(self, found: re.Match[str]) -> str:
        return self._written.get(found[0]) or found[0] + _NOTHING

    def _original(self, found: re.Match[str]) -> str:
        return self._read[found[0]]


def _any_of(texts: Mapping[str, str]) -> str:
    return "|".join(re.escape(text) for text in texts if text)


WORDS = Escapes(_SPACES, brackets=True)
TAGS = Escapes(_SPACES, brackets=False)
"""Tags such as `-LRB-` and `$(` stay as they are."""
PIPED_WORDS = Escapes(_SPACES | {"|": "¦"}, brackets=True)
PIPED_TAGS = Escapes(_SPACES | {"|": "¦"}, brackets=False)
