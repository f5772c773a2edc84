"""Jackknifed tags: what a tagger makes of training sentences that it has not seen.

The parser learns from these, so that it meets errors like those of new text. They are kept as
arrays of numbers, which a checkpoint can hold, and are put into a sentence only on demand.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, count, pairwise
from typing import NamedTuple

import msgspec
import numpy as np

from ccgbank_tools.formats.archive import Archive, require, within
from ccgbank_tools.learn.maxent_training import fold_count
from ccgbank_tools.parser.parsing import batches
from ccgbank_tools.runtime.jit import Floats, Ints
from ccgbank_tools.runtime.sequences import Computed
from ccgbank_tools.runtime.threads import side_by_side
from ccgbank_tools.text.tagger import Tagger
from ccgbank_tools.treebank.sentence import HEAD, LEMMA, Doubts, Sentence

TrainTagger = Callable[[Sequence[Sentence]], Tagger]
_CELLS = 7


class GuessedTags(NamedTuple):
    """A tagger's output for some sentences, with an entry for each word."""

    texts: list[str]
    cells: Ints
    """The places in `texts` of its LEMMA, UPOS, XPOS and FEATS, and of its rival's last three."""
    odds: Floats
    """Those of its rival, as in `Doubts`."""

    @classmethod
    def of(cls, tagger: Tagger, sentences: Sequence[Sentence]) -> GuessedTags:
        """Tag some sentences."""
        numbers: dict[str, int] = {}
        cells, odds = [], []
        for sentence in chain.from_iterable(map(tagger.tag, batches(sentences))):
            assert sentence.doubts
            words = zip(*sentence.columns[LEMMA:HEAD], sentence.doubts.rivals, strict=True)
            texts = (text for *own, rival in words for text in (*own, *rival))
            cells.append(np.array([numbers.setdefault(t, len(numbers)) for t in texts], np.int32))
            odds.append(np.array(sentence.doubts.odds, np.float32))
        return cls(list(numbers), np.concatenate(cells).reshape(-1, _CELLS), np.concatenate(odds))

    @classmethod
    def joined(cls, parts: Sequence[GuessedTags]) -> GuessedTags:
        """The tags of several stretches of sentences, end to end."""
        texts = list(dict.fromkeys(chain.from_iterable(part.texts for part in parts)))
        numbers = dict(zip(texts, count()))
        cells = [np.array(list(map(numbers.get, p.texts)), np.int32)[p.cells] for p in parts]
        return cls(texts, np.concatenate(cells), np.concatenate([part.odds for part in parts]))

    def applied(self, sentences: Sequence[Sentence]) -> Sequence[Sentence]:
        """The sentences that were tagged, with these tags."""
        texts, starts = np.array(self.texts, object), np.cumsum([0, *map(len, sentences)])

        def tagged(number: int) -> Sentence:
            own, given = slice(*starts[number : number + 2]), sentences[number]
            lemmas, upos, xpos, feats, *rivals = texts[self.cells[own].T].tolist()
            columns = (*given.columns[:LEMMA], lemmas, upos, xpos, feats, *given.columns[HEAD:])
            doubts = Doubts(list(zip(*rivals, strict=True)), self.odds[own].tolist())
            return replace(given, columns=columns, doubts=doubts)

        return Computed(tagged, range(len(sentences)))

    def store(self, archive: Archive) -> None:
        """Put the tags in an archive."""
        archive.metadata["guesses"] = self.texts
        archive.arrays |= {"guesses/cells": self.cells.ravel(), "guesses/odds": self.odds}

    @classmethod
    def load(cls, archive: Archive) -> GuessedTags:
        """Take the tags from an archive."""
        texts = msgspec.convert(archive.metadata["guesses"], list[str])
        cells = archive.array("guesses/cells", np.int32)
        odds = archive.array("guesses/odds", np.float32)
        require(within(cells, 0, len(texts)), "a tag is unknown")
        return cls(texts, cells.reshape(len(odds), _CELLS), odds)


def fold_tasks(
    sentences: Sequence[Sentence], train: TrainTagger
) -> Iterator[Callable[[], GuessedTags]]:
    """For each fold, a task that tags it with a tagger that it trains on the other folds.

    Neighbouring sentences share their words, so a fold is a stretch of the treebank. A lone
    sentence has no others, and gets the tags of a tagger trained on itself.
    """

    def tag_fold(start: int, end: int) -> GuessedTags:
        others = [*sentences[:start], *sentences[end:]] or sentences
        return GuessedTags.of(train(others), sentences[start:end])

    folds = fold_count(sum(map(len, sentences)))
    cuts = sorted({len(sentences) * fold // folds for fold in range(folds + 1)})
    return (partial(tag_fold, *fold) for fold in pairwise(cuts))


def jackknifed_tags(sentences: Sequence[Sentence], train: TrainTagger) -> Sequence[Sentence]:
    """The sentences, each with the tags of a tagger that was trained on other sentences."""
    return GuessedTags.joined(side_by_side(fold_tasks(sentences, train))).applied(sentences)
