"""CCGbank's punctuation categories, for the marks of any script."""

import unicodedata
from collections.abc import Sequence

from ccgbank_tools.ccg.category import Atom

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
    if form in ("``", "''"):
        return Atom("LQU" if form == "``" else "RQU")
    if form in ('"', "'"):
        return Atom("RQU" if forms[:position].count(form) % 2 else "LQU")
    name = unicodedata.name(form[0], "")
    named = (category for word, category in _BY_NAME.items() if word in name)
    return Atom(_BY_KIND.get(unicodedata.category(form[0])) or next(named, ":"))
