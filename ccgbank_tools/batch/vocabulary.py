"""The words and tags of batches, as numbers."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from ccgbank_tools.batch.numbering import Numbering
from ccgbank_tools.batch.sentences import Batch
from ccgbank_tools.batch.spans import Spans
from ccgbank_tools.runtime.jit import Longs
from ccgbank_tools.treebank.sentence import BLANK, FEATS, FORM, LEMMA, UPOS, XPOS, Sentence


class Tagged(NamedTuple):
    """Some words laid end to end, each as three numbers of a `Vocabulary`."""

    forms: Longs
    lemmas: Longs
    analyses: Longs


class Vocabulary:
    """Numbers for spellings, which are forms and lemmas alike, and for analyses.

    An analysis is a word's UPOS, XPOS and FEATS, with tabs between them.
    """

    def __init__(self) -> None:
        self.spellings, self.analyses = Numbering(), Numbering()
        (self.blank,) = self.spellings.numbers(Spans.of([BLANK])).tolist()
        """The number of the spelling `_`."""

    @property
    def size(self) -> int:
        """Roughly how many bytes its strings take."""
        return self.spellings.size + self.analyses.size

    def of_batch(self, batch: Batch) -> Tagged:
        """The words of a batch."""
        forms, lemmas = (self.spellings.numbers(batch.column(c)) for c in (FORM, LEMMA))
        return Tagged(forms, lemmas, self.analyses.numbers(batch.column(UPOS, FEATS)))

    def of_sentences(self, sentences: Sequence[Sentence]) -> Tagged:
        """The words of some sentences."""
        forms, lemmas, *tags = (
            chain.from_iterable([each.columns[column] for each in sentences])
            for column in range(FORM, FEATS + 1)
        )
        return Tagged(
            self.spellings.numbers(Spans.of(forms)),
            self.spellings.numbers(Spans.of(lemmas)),
            self.analyses.numbers(Spans.of(map("\t".join, zip(*tags, strict=True)))),
        )

    def with_analyses(self, analyses: Longs) -> Sentence:
        """A stand-in sentence whose words have some analyses, and nothing else."""
        return Sentence.from_words([BLANK] * len(analyses)).with_columns(self._tags(analyses))

    def columns(self, words: Tagged, places: slice | Longs) -> dict[int, Sequence[str]]:
        """The columns from FORM to FEATS of some of the words."""
        forms, lemmas = (self.spellings.strings(each[places]) for each in words[:2])
        return {FORM: forms, LEMMA: lemmas, **self._tags(words.analyses[places])}

    def _tags(self, analyses: Longs) -> dict[int, Sequence[str]]:
        cells = "\t".join(self.analyses.strings(analyses)).split("\t")
        return {column: cells[place::3] for place, column in enumerate((UPOS, XPOS, FEATS))}
