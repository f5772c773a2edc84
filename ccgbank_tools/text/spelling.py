"""The orthographic features of a string, for the tokeniser and the tagger: shape and affixes."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from struct import Struct
from zlib import crc32

import numpy as np

from ccgbank_tools.runtime.jit import Ints

SPELLING = (
    *("form", "word", "shape", "kind", "length"),
    *("prefix1", "prefix2", "prefix3", "prefix4"),
    *("suffix1", "suffix2", "suffix3", "suffix4", "suffix5"),
)
"""The columns that `spell` gives. `word` is `form` in lower case."""
_ROW = Struct(f"={len(SPELLING)}I")
_LONG = 12  # longer words count as having this length
_LONGEST_SHAPE = 8
_UNSPACED = (
    *("CJK", "IDEOGRAPHIC", "HIRAGANA", "KATAKANA", "HALFWIDTH KATAKANA", "BOPOMOFO", "YI "),
    *("THAI", "LAO", "KHMER", "MYANMAR", "TIBETAN", "JAVANESE", "BALINESE"),
)
_RUN = re.compile(r"(.)\1+")


class _Shapes(dict[int, str]):
    def __missing__(self, code: int) -> str:
        letter = chr(code)
        category, name = unicodedata.category(letter), unicodedata.name(letter, "")
        if category[0] == "M" or category == "Cf" or name.startswith("EMOJI MODIFIER"):
            shape = "m"
        elif category[0] == "L":
            shape = "h" if name.startswith(_UNSPACED) else "X" if letter.isupper() else "x"
        else:
            shape = "d" if category == "Nd" else letter
        self[code] = shape
        return shape


_SHAPES = _Shapes()


def shape_of(text: str) -> str:
    """A string's shape, with one character for each of its own.

    Capitals become X, letters of scripts without spaces h, other letters x, combining marks m, and
    digits d.

    >>> shape_of("Kim's 2 書, कि")
    "Xxx'x d h, xm"
    """
    return text.translate(_SHAPES)


def kind_of(shape: str) -> str:
    """The broad class of a shape's first character: x, h, d, or a Unicode category."""
    first = shape[:1] or " "
    return "x" if first in "Xxm" else first if first in "hd" else unicodedata.category(first)


def lower(text: str) -> str:
    """Lower case that keeps a text's length, unlike `str.lower` on the dotted capital I."""
    return text.replace("İ", "i").lower()


@lru_cache(1 << 16)
def _spelling(form: str) -> bytes:
    form = unicodedata.normalize("NFC", form)
    word, shape = lower(form), shape_of(form).replace("m", "x")
    short_shape = _RUN.sub(r"\1\1", shape)[:_LONGEST_SHAPE]
    texts = (
        *(form, word, short_shape, kind_of(shape), "-" * min(len(word), _LONG)),
        *(word[:1], word[:2], word[:3], word[:4]),
        *(word[-1:], word[-2:], word[-3:], word[-4:], word[-5:]),
    )
    return _ROW.pack(*[crc32(text.encode("utf-8", "replace")) for text in texts])


def spell(forms: Iterable[str]) -> Ints:
    """A row of hashes for each string, with the columns of `SPELLING`."""
    return np.frombuffer(b"".join(map(_spelling, forms)), np.int32).reshape(-1, len(SPELLING))


def hashes(texts: Iterable[str]) -> Ints:
    """One hash for each string. For a word in lower case, it is the column `word` of `spell`."""
    found = [crc32(text.encode("utf-8", "replace")) for text in texts]
    return np.array(found, np.uint32).view(np.int32)
