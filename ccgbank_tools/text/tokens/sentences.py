"""Tokenised sentences with their places in a file, as a `Batch` or as `Sentence`s.

A batch's CoNLL-U is spliced from the tokeniser's arrays, and no object is made for a sentence
unless a caller asks for one. Both give the same text.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ccgbank_tools.batch.sentences import Batch
from ccgbank_tools.batch.spans import Spans, numerals, repeated, spliced
from ccgbank_tools.runtime.jit import Flags, Longs
from ccgbank_tools.text.surface import NEW_PARAGRAPH, NO_SPACE, SENTENCE_ID, TEXT
from ccgbank_tools.text.tokens.segmented import Segmented
from ccgbank_tools.treebank.sentence import BLANK, FORM, MISC, Sentence

_MISC = BLANK, NO_SPACE
_AFTER_FORM = Spans.of(f"\t{BLANK}" * (MISC - FORM - 1) + f"\t{misc}\n" for misc in _MISC)
"""The rest of a row, if a space follows its form in the text and if none does."""


class _Rows(NamedTuple):
    """The rows of some sentences' words, and the range lines above some of them."""

    forms: Spans
    ids: Longs
    is_glued: Flags
    """Whether each word has `SpaceAfter=No`. Under a range line, it is that line that has it."""
    bounds: Longs
    """The number of words before each sentence, and then in all."""
    ranges: Spans
    """Each range line, with its line feed."""
    range_places: Longs
    """The word that comes below each range line."""

    @classmethod
    def of(cls, found: Segmented) -> _Rows:
        forms, before = found.words()
        bounds = before[found.bounds]
        ids = np.arange(1, before[-1] + 1) - bounds[:-1].repeat(np.diff(bounds))
        is_glued = ~found.has_range.repeat(np.diff(before))
        is_glued[before[1:] - 1] &= ~found.spaced
        tokens = np.flatnonzero(found.has_range)
        firsts, lasts, ranges = before[tokens], before[tokens + 1] - 1, found.tokens.at(tokens)
        if len(tokens):
            rests = _AFTER_FORM.at((~found.spaced[tokens]).view(np.uint8))
            ranges = spliced(numerals(ids[firsts]), "-", numerals(ids[lasts]), "\t", ranges, rests)
        return cls(forms, ids, is_glued, bounds, ranges, firsts)

    def lines(self) -> Spans:
        """The lines of each sentence."""
        starts, ends = np.zeros((2, len(self.ids)), np.int64)
        starts[self.range_places], ends[self.range_places] = self.ranges[1:]
        above, rests = Spans(self.ranges.data, starts, ends), self.is_glued.view(np.uint8)
        rows = spliced(above, numerals(self.ids), "\t", self.forms, _AFTER_FORM.at(rests))
        return rows.grouped(self.bounds)


@dataclass(frozen=True, eq=False)
class TextSentences:
    """One or more sentences of a text. Iterating over them makes a `Sentence` of each."""

    segmented: Segmented
    numbers: Longs
    lines: Longs
    """The line on which each one's paragraph starts."""
    opens_paragraph: Flags
    source: str | None

    @cached_property
    def _rows(self) -> _Rows:
        return _Rows.of(self.segmented)

    @property
    def longest(self) -> int:
        """The number of words in the longest sentence."""
        return int(np.diff(self._rows.bounds).max())

    def parts(self, tokens: int) -> Iterator[TextSentences]:
        """The sentences in parts that have about so many tokens, or fewer."""
        firsts = np.unique(self.segmented.bounds[1:] // tokens, return_index=True)[1]
        for first, following in pairwise([*firsts.tolist(), len(self.numbers)]):
            own, found = slice(first, following), self.segmented.between(first, following)
            places = self.numbers[own], self.lines[own], self.opens_paragraph[own]
            yield TextSentences(found, *places, self.source)

    def batch(self) -> Batch | None:
        """The sentences as a batch, unless a word has a control character that no batch holds."""
        marks = repeated(f"{NEW_PARAGRAPH}\n", len(self.numbers)).where(self.opens_paragraph)
        comments = marks, SENTENCE_ID, numerals(self.numbers), f"\n{TEXT}", self.segmented.texts()
        text, sentences = spliced(*comments, "\n", self._rows.lines(), "\n"), cache(self._listed)
        return Batch.scan(text.data, self.numbers, lambda place: sentences()[place])

    def __iter__(self) -> Iterator[Sentence]:
        return iter(self._listed())

    def _listed(self) -> list[Sentence]:
        rows, sentences = self._rows, []
        forms, misc = rows.forms.strings(), list(map(_MISC.__getitem__, rows.is_glued.tolist()))
        places = self.numbers.tolist(), self.lines.tolist(), pairwise(rows.bounds.tolist())
        for other, number, line, (start, end) in zip(self._other_lines(), *places, strict=True):
            columns = (*Sentence.from_words(forms[start:end]).columns[:MISC], misc[start:end])
            sentences.append(Sentence(columns, other, number, self.source, line))
        return sentences

    def _other_lines(self) -> list[list[tuple[int, str]]]:
        """Each sentence's comments and range lines, with the number of its words before each."""
        rows, texts = self._rows, self.segmented.texts().strings()
        each = zip(self.opens_paragraph.tolist(), self.numbers.tolist(), texts, strict=True)
        other = [
            [*[(0, NEW_PARAGRAPH)] * opens, (0, f"{SENTENCE_ID}{number}"), (0, TEXT + text)]
            for opens, number, text in each
        ]
        owners = rows.bounds.searchsorted(rows.range_places, "right") - 1
        ranges = owners.tolist(), rows.ids[rows.range_places].tolist(), rows.ranges.strings()
        for owner, first, line in zip(*ranges, strict=True):
            other[owner].append((first - 1, line.removesuffix("\n")))
        return other
