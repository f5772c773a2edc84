"""The names of predicates, which `nltk.sem.logic` must take for nothing else."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_OPERATORS = re.compile(r"[-\\.(),!&^|<>=\s\x00-\x1f\x7f-\x9f]+")
_RESERVED = re.compile(
    r"[a-z]\d*|some|exists?|all|forall|iota|not|and|or|implies|iff|arg\d+|mod|poss|actual"
)
_DICTIONARY_MARKS = re.compile(r"(?<=[^\W\d_])([-#]?\d{1,2}|,)?(`\S+|_[;:,^].*)?$")
_NAMED_OPERATORS = 3  # the most characters that are spelled out, of a word that is all operators


def headword(lemma: str, word: str) -> str:
    """A lemma without the homograph number and the notes that Perseus and Prague treebanks add.

    >>> [headword(*pair) for pair in [("malum1", "mala"), ("stát-1_^(útvar)", "stát")]]
    ['malum', 'stát']
    >>> [headword(*pair) for pair in [("mp3", "MP3s"), ("poto,", "potabant"), ("", "dogs")]]
    ['mp3', 'poto', 'dogs']
    """
    return (lemma if any(map(str.isdigit, word)) else _DICTIONARY_MARKS.sub("", lemma)) or word


@lru_cache(1 << 16)
def predicate_name(word: str) -> str:
    """A word in lower case, changed so that NLTK takes it for no operator, variable or role.

    >>> [predicate_name(word) for word in ["Kim", "not", "I", "3.5", "U.S.", "="]]
    ['kim', 'not_', 'i_', '3_5', 'u_s_', 'equals_sign']
    """
    if _OPERATORS.fullmatch(word):
        word = " ".join(unicodedata.name(character, "") for character in word[:_NAMED_OPERATORS])
    name = _OPERATORS.sub("_", word.lower()) or "_"
    return f"{name}_" if _RESERVED.fullmatch(name) else name
