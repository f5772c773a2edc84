"""The tokeniser's result: the tokens, words and sentences of some paragraphs, as arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.batch.spans import Spans, spliced
from ccgbank_tools.runtime.jit import Flags, Longs


class Segmented(NamedTuple):
    """Some sentences, divided into tokens and words."""

    tokens: Spans
    """The tokens as they were typed, as spans of their text."""
    spaced: Flags
    """Whether a space follows each token."""
    expansions: Spans
    """Each multiword token's words, with tabs between them. Any other token's string is empty."""
    has_range: Flags
    """Whether each token gets a range line above its words."""
    bounds: Longs
    """The number of tokens before each sentence, and then in all."""
    owners: Longs
    """For each sentence, the number of its paragraph, from 0."""

    @property
    def size(self) -> int:
        """The number of sentences."""
        return len(self.owners)

    def between(self, first: int, following: int) -> Segmented:
        """The sentences from one place up to another."""
        bounds = self.bounds[first : following + 1]
        own = np.arange(bounds[0], bounds[-1])
        columns = self.tokens.at(own), self.spaced[own], self.expansions.at(own)
        owners = self.owners[first:following]
        return Segmented(*columns, self.has_range[own], bounds - bounds[0], owners)

    def texts(self) -> Spans:
        """Each sentence's text."""
        data, starts, ends = self.tokens
        return Spans(data, starts[self.bounds[:-1]], ends[self.bounds[1:] - 1])

    def words(self) -> tuple[Spans, Longs]:
        """The words, and the number of them before each token and then in all."""
        is_one_word = self.expansions.starts == self.expansions.ends
        if is_one_word.all():
            return self.tokens, np.arange(len(is_one_word) + 1)
        listed = spliced(self.tokens.where(is_one_word), self.expansions, "\t")
        tabs = np.flatnonzero(listed.data == ord("\t"))
        words = Spans(listed.data, np.append(0, tabs[:-1] + 1), tabs)
        return words, np.append(0, tabs.searchsorted(listed.ends))
