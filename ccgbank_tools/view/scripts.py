"""Writing systems, as far as pictures need them: the width of a text, and its direction."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

_CACHED_TEXTS = 1 << 16
# Controls would command a terminal or break XML, and direction overrides would leak out of a word.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_HANGUL_TAILS = range(0x1160, 0x1200)  # vowels and finals, which join the syllable's first letter

_NARROW, _BROAD = frozenset(" !'(),./:;I[\\]fijlrt|"), frozenset("%&@MWmw")
_SCRIPT_WIDTHS = {"ARABIC": 1.3, "LATIN": 1.25, "MALAYALAM": 2.2, "MYANMAR": 2.2, "TAMIL": 2.2}
_OTHER_WIDTH = 1.6
_NARROW_WIDTH, _ASCII_WIDTH, _CAPITAL_WIDTH, _BROAD_WIDTH = 0.75, 1.2, 1.5, 2.0  # in half ems


def printable(text: str) -> str:
    r"""The text with each control character spelled out.

    >>> print(printable("\x1b[31m"))
    <U+001B>[31m
    """
    return _UNPRINTABLE.sub(lambda match: f"<U+{ord(match[0]):04X}>", text)


def script(character: str) -> str:
    """The first word of a character's Unicode name, which for a letter is its script.

    >>> script("क"), script("字")
    ('DEVANAGARI', 'CJK')
    """
    return re.split("[ -]", unicodedata.name(character, "").removeprefix("EXTENDED "))[0]


def is_right_to_left(words: Iterable[str]) -> bool:
    """Whether more of the letters run right to left than left to right."""
    letters = Counter(map(unicodedata.bidirectional, "".join(words)))
    return letters["R"] + letters["AL"] > letters["L"]


def runs_right_to_left(word: str, in_sentence: bool) -> bool:
    """A word runs as its own letters do, and punctuation as its sentence does."""
    return is_right_to_left([word]) if any(map(str.isalpha, word)) else in_sentence


def _cells(character: str) -> int:
    if unicodedata.category(character) in ("Mn", "Me", "Cf") or ord(character) in _HANGUL_TAILS:
        return 0
    return 2 if unicodedata.east_asian_width(character) in "WF" else 1


def terminal_width(text: str) -> int:
    """How many cells a terminal gives a text, by the rule of POSIX `wcwidth`.

    A spacing vowel sign takes a cell, which is where `rich.cells` differs.

    >>> terminal_width("漢字"), terminal_width("कुछ"), terminal_width("का")
    (4, 2, 2)
    """
    return len(text) if text.isascii() else sum(map(_cells, text))


def half_ems(character: str) -> float:
    """A generous guess at a character's width."""
    if character in _NARROW:
        return _NARROW_WIDTH
    if character in _BROAD or _cells(character) == 2:
        return _BROAD_WIDTH
    if character.isupper():
        return _CAPITAL_WIDTH
    if character.isascii():
        return _ASCII_WIDTH
    return _cells(character) * _SCRIPT_WIDTHS.get(script(character), _OTHER_WIDTH)


@lru_cache(_CACHED_TEXTS)
def printed_width(text: str) -> int:
    """A generous guess at a text's width in half ems, since the reader's fonts are unknown."""
    return math.ceil(round(sum(map(half_ems, text)), 2))
