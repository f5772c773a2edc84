"""Finding where stretches of normalised text lie in the text as it was typed.

The tokeniser sees plain letters, composed accents and some added spaces, but its tokens keep the
user's own spelling. The two texts are equally long once both are plain and decomposed and have lost
their spaces. So a place in one is found in the other by counting such letters.
"""

from __future__ import annotations

from unicodedata import normalize

import numpy as np

from ccgbank_tools.batch.characters import Characters
from ccgbank_tools.runtime.jit import Longs
from ccgbank_tools.text.typography import Typography


class Alignment:
    """A text as it was typed and as the tokeniser sees it. Places are counted in characters."""

    def __init__(self, typed: str, plain: str, typography: Typography) -> None:
        self.typed, self._is_same = Characters(typed), typed == plain
        self.plain = self.typed if self._is_same else Characters(plain)
        if not self._is_same:
            self._typed_totals = _letters_so_far(self.typed, typography)
            self._plain_totals = _letters_so_far(self.plain, typography)

    def typed_ends(self, plain_ends: Longs) -> Longs:
        """Where some stretches end as typed. Each takes in the invisible characters after it."""
        if self._is_same:
            return plain_ends
        letters = self._plain_totals[plain_ends - 1]
        spaces = np.append(np.flatnonzero(self.typed.are_spaces), len(self.typed.text))
        next_spaces = spaces[spaces.searchsorted(self._typed_totals.searchsorted(letters))]
        ends: Longs = np.minimum(self._typed_totals.searchsorted(letters, "right"), next_spaces)
        return ends

    def plain_ends(self, typed_ends: Longs) -> Longs:
        """Where the last letter of each of some typed stretches ends in the plain text."""
        if self._is_same:
            return typed_ends
        return self._plain_totals.searchsorted(self._typed_totals[typed_ends - 1]) + 1


def _letters_so_far(text: Characters, typography: Typography) -> Longs:
    """For each character, the number of plain, decomposed letters up to its end."""
    codes, places = np.unique(text.codes, return_inverse=True)
    sizes = [len(normalize("NFD", typography.text(chr(code))).strip()) for code in codes.tolist()]
    return np.array(sizes, np.int64).take(places).cumsum()
