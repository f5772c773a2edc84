r"""`Batch`: some sentences as one buffer of tidy CoNLL-U, with the offsets of their cells.

>>> batch = Batch.of([Sentence.from_words(["Kim", "left"]), Sentence.from_words(["Why"])])
>>> batch.column(FORM).strings(), batch.bounds.tolist(), batch[1].forms
(['Kim', 'left', 'Why'], [0, 2, 3], ['Why'])
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat

import numpy as np

from ccgbank_tools.batch.scanning import scanned
from ccgbank_tools.batch.spans import Bytes, Spans, decoded, encoded, spliced
from ccgbank_tools.formats.conll import tidy_sentence
from ccgbank_tools.formats.conll_passages import Passage
from ccgbank_tools.runtime.jit import Flags, Ints, Longs, Records
from ccgbank_tools.treebank.sentence import BLANK, FORM, Sentence, sentence_id


@dataclass(frozen=True, eq=False)
class Batch:
    """One or more sentences. A `Sentence` is made only when `batch[number]` asks for it."""

    data: Bytes
    cells: Longs
    """For each word, where each of its ten cells starts, and then where the next line does."""
    sentences: Records
    """A row of `scanning.SENTENCE` for each sentence."""
    numbers: Longs
    """Each sentence's place in its file, from 1."""
    _sentence: Callable[[int], Sentence]
    trailer: str = ""
    """The comments that end the file, if this batch does."""

    @classmethod
    def read(cls, passage: Passage) -> Batch | None:
        """The sentences of a passage, unless it is untidy."""
        data, (_, source, line, before) = encoded(passage.text), passage
        if not (found := scanned(data)):
            return None
        cells, sentences = found

        def sentence(number: int) -> Sentence:
            start, _, end, first, *_ = sentences[number].item()
            text = decoded(data[start : end - 2])
            return tidy_sentence(text, before + number + 1, source, line + first)

        return cls(data, cells, sentences, before + 1 + np.arange(len(sentences)), sentence)

    @classmethod
    def scan(cls, data: Bytes, numbers: Longs, sentence: Callable[[int], Sentence]) -> Batch | None:
        """The sentences of a buffer, unless it is untidy. `sentence` makes one from its place."""
        found = scanned(data)
        return cls(data, *found, numbers, sentence) if found else None

    @classmethod
    def of(cls, given: Sequence[Sentence]) -> Batch | None:
        """Some sentences as a batch, unless they would be untidy as text."""
        trailer = given[-1].trailer
        data = encoded("".join(map(str, given)).removesuffix(trailer))
        batch = cls.scan(data, np.array([each.number for each in given]), given.__getitem__)
        if not batch or batch.sentences["words"].tolist() != list(map(len, given)):
            return None
        return replace(batch, trailer=trailer)

    def __len__(self) -> int:
        return len(self.sentences)

    def __getitem__(self, number: int) -> Sentence:
        return self._sentence(number)

    @cached_property
    def bounds(self) -> Ints:
        """The number of words before each sentence, and then in all."""
        return np.append(0, self.sentences["words"].cumsum()).astype(np.int32)

    def column(self, first: int = FORM, last: int | None = None) -> Spans:
        """Each word's cell of a column, or its cells from one column to another with their tabs."""
        following = (first if last is None else last) + 1
        return Spans(self.data, self.cells[:, first].copy(), self.cells[:, following] - 1)

    def is_blank(self, column: int) -> Flags:
        """For each word, whether its cell of a column is `_`."""
        _, starts, ends = self.column(column)
        blank: Flags = (ends - starts == 1) & (self.data.take(starts) == ord(BLANK))
        return blank

    def comments(self) -> Spans:
        """Each sentence's comments, each with its line feed."""
        return Spans(self.data, self.sentences["start"], self.sentences["rows"])

    def ids(self) -> list[str]:
        """Each sentence's id."""
        comments = map(str.split, self.comments().strings(), repeat("\n"))
        return list(map(sentence_id, comments, self.numbers.tolist()))

    def has_comment(self, starts: Sequence[str]) -> Flags:
        """For each sentence, whether one of its comments starts in one of some ways."""
        comments = spliced("\n", self.comments())
        pattern = re.compile("\n(?:{})".format("|".join(map(re.escape, starts))).encode())
        places = [match.start() for match in pattern.finditer(comments.data.data)]
        found = np.zeros(len(self), np.bool_)
        found[np.searchsorted(comments.ends, places, "right")] = True
        return found

    def any_word(self, flags: Flags) -> Flags:
        """For each sentence, whether one of its words is flagged."""
        found: Flags = np.logical_or.reduceat(flags, self.bounds[:-1])
        return found

    def each_word(self, values: Flags) -> Flags:
        """For each word, its sentence's value."""
        return values.repeat(self.sentences["words"])

    def only(self, wanted: Flags) -> Batch:
        """The batch of some of its sentences."""
        places = np.flatnonzero(wanted).tolist()
        return replace(
            self,
            cells=self.cells[self.each_word(wanted)],
            sentences=self.sentences[wanted],
            numbers=self.numbers[wanted],
            _sentence=lambda number: self[places[number]],
            trailer=self.trailer if wanted[-1] else "",
        )
