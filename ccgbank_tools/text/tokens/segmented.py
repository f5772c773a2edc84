r"""The tokeniser's result as arrays, and its CoNLL-U as one buffer.

>>> found = split_at_spaces(["Kim left"])
>>> print(found.conllu(np.array([7]), np.array([True])).text().expandtabs(1))
# newpar
# sent_id = 7
# text = Kim left
1 Kim _ _ _ _ _ _ _ _
2 left _ _ _ _ _ _ _ _
<BLANKLINE>
<BLANKLINE>
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccgbank_tools.batch.spans import Spans, numerals, repeated, spliced
from ccgbank_tools.runtime.jit import Flags, Longs
from ccgbank_tools.text.surface import NEW_PARAGRAPH, NO_SPACE, SENTENCE_ID, TEXT
from ccgbank_tools.treebank.sentence import BLANK, FORM, MISC

_BLANKS = f"\t{BLANK}" * (MISC - FORM - 1)
_ROW_ENDS = Spans.of(f"{_BLANKS}\t{misc}\n" for misc in (BLANK, NO_SPACE))
"""What follows a form in its row, if a space follows it in the text and if none does."""


class Segmented(NamedTuple):
    """Some paragraphs, divided into sentences, tokens and words."""

    tokens: Spans
    """The tokens as they were typed. They lie in their text, which has no other white space than
    single spaces between tokens and inside them."""
    spaced: Flags
    """Whether a space follows each token."""
    words: Spans
    """Each token's words, with tabs between them. A token that is one word has none here."""
    has_range: Flags
    """Whether each token gets a line of its own above its words."""
    bounds: Longs
    """The number of tokens before each sentence, and then in all."""
    paragraphs: Longs
    """The number of each sentence's paragraph, from 0."""

    def texts(self) -> Spans:
        """Each sentence's text."""
        data, starts, ends = self.tokens
        return Spans(data, starts[self.bounds[:-1]], ends[self.bounds[1:] - 1])

    def without_last(self) -> Segmented:
        """The same without its last sentence."""
        return self._replace(bounds=self.bounds[:-1], paragraphs=self.paragraphs[:-1])

    def conllu(self, ids: Longs, opens_paragraph: Flags) -> Spans:
        """Each sentence as CoNLL-U. The results lie in a row."""
        return spliced(
            repeated(f"{NEW_PARAGRAPH}\n", len(ids)).where(opens_paragraph),
            SENTENCE_ID,
            numerals(ids),
            f"\n{TEXT}",
            self.texts(),
            "\n",
            self._rows(),
            "\n",
        )

    def _rows(self) -> Spans:
        """Each sentence's lines of words and of multiword tokens."""
        is_one_word = self.words.starts == self.words.ends
        listed = spliced(self.tokens.where(is_one_word), self.words, "\t")
        forms = _before_each(listed, "\t")
        before = np.append(0, forms.ends.searchsorted(listed.ends))  # the words before each token
        places, bounds = np.arange(before[-1]), before[self.bounds]
        ids = numerals(places + 1 - bounds[bounds.searchsorted(places, "right") - 1])
        is_glued = ~self.has_range.repeat(np.diff(before))
        is_glued[before[1:] - 1] &= ~self.spaced
        ranged = np.flatnonzero(self.has_range)
        firsts, lasts = before[ranged], before[ranged + 1] - 1
        ranges = spliced(
            *(ids.at(firsts), "-", ids.at(lasts), "\t", self.tokens.at(ranged)),
            _ROW_ENDS.at((~self.spaced[ranged]).view(np.uint8)),
        )
        starts, ends = np.zeros((2, len(places)), np.int64)
        starts[firsts], ends[firsts] = ranges.starts, ranges.ends
        above = Spans(ranges.data, starts, ends)
        rows = spliced(above, ids, "\t", forms, _ROW_ENDS.at(is_glued.view(np.uint8)))
        return rows.grouped(bounds)


def _before_each(strings: Spans, separator: str) -> Spans:
    """The parts of a buffer that each end at a separator."""
    ends = np.flatnonzero(strings.data == ord(separator))
    return Spans(strings.data, np.append(0, ends[:-1] + 1), ends)


def split_at_spaces(lines: Sequence[str]) -> Segmented:
    """Lines that are each a sentence, with a single space between its words."""
    text = spliced(Spans.of(lines), " ")
    tokens = _before_each(text, " ")
    count, bounds = len(tokens.ends), np.append(0, tokens.ends.searchsorted(text.ends))
    spaced = np.ones(count, np.bool_)
    return Segmented(tokens, spaced, repeated("", count), ~spaced, bounds, np.arange(len(lines)))
