"""Tokenised sentences as CoNLL-U in one buffer, which is read as a `Batch` or as `Sentence`s."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ccgbank_tools.batch.sentences import Batch
from ccgbank_tools.batch.spans import Spans, decoded
from ccgbank_tools.formats.conll import tidy_sentence
from ccgbank_tools.runtime.jit import Longs
from ccgbank_tools.text.tokens.paragraphs import Passage
from ccgbank_tools.treebank.sentence import Sentence

_MOST_TOKENS = 6000  # of a part, but for its first sentence; one line may hold a whole book


@dataclass(frozen=True, eq=False)
class Tokenised:
    """One or more sentences. Iterating over them makes a `Sentence` of each."""

    texts: Spans
    """Each sentence's CoNLL-U. They lie in a row."""
    numbers: Longs
    lines: Longs
    source: str | None

    def __iter__(self) -> Iterator[Sentence]:
        return map(self._sentence, range(len(self.numbers)))

    def _sentence(self, place: int) -> Sentence:
        data, starts, ends = self.texts
        text = decoded(data[starts[place] : ends[place] - 2])
        return tidy_sentence(text, int(self.numbers[place]), self.source, int(self.lines[place]))

    def batch(self) -> Batch | None:
        """The sentences as a batch, unless a word has a control character that no batch holds."""
        data, starts, ends = self.texts
        return Batch.scan(data[starts[0] : ends[-1]], self.numbers, self._sentence)


def numbered(
    passages: Iterable[Passage], source: str | None, *, by_line: bool = False
) -> Iterator[Tokenised]:
    """The sentences of some passages, numbered from 1 or else each by its line."""
    count = 0
    for segmented, lines, opens_paragraph in passages:
        numbers = lines if by_line else count + 1 + np.arange(len(lines))
        texts, count = segmented.conllu(numbers, opens_paragraph), count + len(lines)
        firsts = np.unique(segmented.bounds[1:] // _MOST_TOKENS, return_index=True)[1]
        for first, following in pairwise([*firsts.tolist(), len(lines)]):
            own = np.arange(first, following)
            yield Tokenised(texts.at(own), numbers[own], lines[own], source)
