"""Cutting typed words into tokens and sentences as they arrive, with no regard to later words.

A typed word is what stands between spaces, such as `didn't,`. The tokeniser, which normally looks
ahead, is shown each one alone. A sentence ends after a stop and any closing quotes or brackets. The
next word overrules that if it is only more such marks, or if it lacks the capital with which the
sentence began.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from ccgbank_tools.text.token_rules import STOPS, ends_with_stop, is_closing
from ccgbank_tools.text.tokeniser import Tokeniser

_NAME = "Xyz"
_UNSPACED_STOPS = frozenset("。！？")  # these end a sentence inside a typed word too


class CutToken(NamedTuple):
    """A word as the treebank would have it, and whether it opens a sentence."""

    form: str
    opens: bool


@lru_cache(1 << 14)
def forms_of(tokeniser: Tokeniser, word: str) -> tuple[str, ...]:
    """The tokens of one typed word."""
    if word.endswith("."):  # whether that is a stop is best judged before a capital
        *forms, last = next(tokeniser.tokenise([f"{word} {_NAME}"], one_per_line=True)).forms
        if last == _NAME:
            return tuple(forms)
    found = next(tokeniser.tokenise([word], one_per_line=True), None)
    return tuple(found.forms) if found else (word,)


def _first_letter(forms: Iterable[str]) -> str:
    return next((letter for form in forms for letter in form if letter.isalnum()), "")


class Cutter:
    """The cutter of one text."""

    def __init__(self, tokeniser: Tokeniser) -> None:
        self._tokeniser = tokeniser
        self.sentence: list[str] = []
        """The tokens of the current sentence. Clearing them ends it."""

    def cut(self, word: str) -> list[CutToken]:
        """The tokens of the next typed word."""
        forms, found = forms_of(self._tokeniser, word), []
        for place, form in enumerate(forms):
            may_open = place == 0 or not _UNSPACED_STOPS.isdisjoint(self.sentence[-2:])
            if may_open and self._ends_before(forms[place:]):
                self.sentence = []
            found.append(CutToken(form, not self.sentence))
            self.sentence.append(form)
        return found

    def _ends_before(self, forms: tuple[str, ...]) -> bool:
        if not ends_with_stop(self.sentence):
            return False
        if all(is_closing(form) or STOPS.issuperset(form) for form in forms):
            return False
        return not (_first_letter(forms).islower() and _first_letter(self.sentence).isupper())
