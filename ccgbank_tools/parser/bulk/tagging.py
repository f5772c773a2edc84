"""Tagging words that come with no tags at all, as numbers of a `Vocabulary`."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.batch.numbering import Memo, Numbering
from ccgbank_tools.batch.spans import Spans
from ccgbank_tools.batch.vocabulary import Tagged, Vocabulary
from ccgbank_tools.runtime.jit import Floats, Longs
from ccgbank_tools.text.tagger import Tagger


class Guessed(NamedTuple):
    """Some words with their predicted lemmas and analyses, and the tagger's doubts."""

    words: Tagged
    rivals: Longs
    odds: Floats


class BulkTagger:
    """A tagger whose Python runs once for each spelling, and once for each lemma.

    Its treebank must have no chunks, since the names of those differ from sentence to sentence.
    """

    def __init__(self, tagger: Tagger, vocabulary: Vocabulary) -> None:
        self._tagger, self._spellings = tagger, vocabulary.spellings
        self._analyses = vocabulary.analyses.numbers(
            Spans.of(map("\t".join, tagger.tagset.details))
        )
        self._rows, self._pairs, self._lemmas = Memo(), Numbering(), Memo()

    def __call__(self, forms: Longs, lengths: Longs) -> Guessed:
        """Tag some sentences of certain lengths, whose words are in plain spelling."""
        tagger, spellings = self._tagger, self._spellings
        rows = self._rows.of(forms, lambda new: tagger.spelled(spellings.strings(new)))
        found = tagger.guess(rows, lengths.tolist())

        def lemmatise(places: Longs) -> Longs:
            lemmas = map(
                tagger.lemma, spellings.strings(forms[places]), found.tags[places].tolist()
            )
            return spellings.numbers(Spans.of(tagger.typography.column(list(lemmas))))

        pairs = self._pairs.numbers(Spans.of_rows(np.stack((forms, found.tags), axis=1)))
        words = Tagged(
            forms, self._lemmas.by_example(pairs, lemmatise), self._analyses[found.details]
        )
        return Guessed(words, self._analyses[found.rivals], found.odds)
