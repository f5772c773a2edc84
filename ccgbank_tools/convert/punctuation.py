"""CCGbank's punctuation categories, for the marks of any script."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from ccgbank_tools.ccg.category import Atom
from ccgbank_tools.treebank.sentence import UPOS, XPOS, Sentence

_TAGS = ("PUNCT", "SYM")
_SPELLED_BRACKET = re.compile(r"-([LR])[RCS]B-")
_BY_KIND = {"Ps": "LRB", "Pe": "RRB", "Pi": "LQU", "Pf": "RQU"}
_BY_NAME = {
    "COMMA": ",",
    "SEMICOLON": ";",
    "FULL STOP": ".",
    "QUESTION": ".",
    "EXCLAMATION": ".",
    "DANDA": ".",
}


def punctuation_category(forms: Sequence[str], position: int) -> Atom:
    """The category of a mark. Straight quotes open and close by turns.

    >>> [str(punctuation_category(["«", "،", "।", '"', '"', "--"], i)) for i in range(6)]
    ['LQU', ',', '.', 'LQU', 'RQU', ':']
    """
    form = forms[position]
    if form in ('"', "'"):
        return Atom("RQU" if forms[:position].count(form) % 2 else "LQU")
    return Atom(_name(form))


@lru_cache(1 << 10)
def _name(form: str) -> str:
    if form in ("``", "''"):
        return "LQU" if form == "``" else "RQU"
    if bracket := _SPELLED_BRACKET.fullmatch(form):
        return f"{bracket[1]}RB"
    name = unicodedata.name(form[0], "")
    named = (category for word, category in _BY_NAME.items() if word in name)
    return _BY_KIND.get(unicodedata.category(form[0])) or next(named, ":")


def is_mark(sentence: Sentence, position: int) -> bool:
    """Whether a word may bear a punctuation category, whatever its label."""
    if sentence.columns[UPOS][position] in _TAGS or sentence.columns[XPOS][position] in _TAGS:
        return True
    return not any(map(str.isalnum, _SPELLED_BRACKET.sub("", sentence.forms[position])))
