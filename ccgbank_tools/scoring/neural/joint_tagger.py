"""The tagger of a network that predicts tags and lemmas together with the syntax.

It takes sentences, and the cells of their LEMMA, UPOS, XPOS and FEATS that are known. The network
reads those cells beside the words, and each word gets the likeliest analysis that agrees with them.
The same pass scores supertags and heads, so the parser never has to trust a guess at a tag.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import accumulate, chain

import msgspec
import numpy as np

from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.runtime.jit import Floats, Longs
from ccgbank_tools.scoring.neural.bilstm import Predictions, TagScores
from ccgbank_tools.scoring.neural.feature_ids import column_of
from ccgbank_tools.scoring.neural.lemma_edits import LemmaEdits
from ccgbank_tools.scoring.neural.word_scorer import NeuralScorer, log_softmax
from ccgbank_tools.text.tagger import Known, overlaid
from ccgbank_tools.text.tagset import INSIDE, Tagset
from ccgbank_tools.text.typography import Typography
from ccgbank_tools.treebank.sentence import BLANK, FORM, LEMMA, Sentence

_SETTLED = 0.9  # the probability of an analysis that leaves no doubt
_KEY = "joint_tagger"


class Morphology(msgspec.Struct, frozen=True):
    """The meanings of the classes of a network's `TagScores`."""

    tagset: Tagset
    lemmas: LemmaEdits


class JointTagger:
    """Predicts LEMMA, UPOS, XPOS and FEATS with a word scorer's network."""

    def __init__(
        self, scorer: NeuralScorer, morphology: Morphology, typography: Typography
    ) -> None:
        shape, tagset, lemmas = scorer.network.shape, morphology.tagset, morphology.lemmas
        sizes = len(tagset.details), max(len(lemmas.edits), 1), len(tagset.chunks) + 1
        sound = sizes == (shape.details, shape.edits, shape.chunks)
        sound &= len(tagset.details) == len(tagset.tag_of)
        require(sound and set(tagset.tag_of) == set(range(len(lemmas.seen))), "tags do not agree")
        self.scorer, self._morphology = scorer, morphology
        self.typography, self.tagset, self.has_lemmas = typography, tagset, bool(lemmas.edits)
        self._details = np.array(tagset.details, object)
        self._agreeing = lru_cache(1 << 14)(lambda cells: np.array(tagset.agreeing(cells)))

    def tag(
        self, sentences: Sequence[Sentence], known: Sequence[Known | None] = ()
    ) -> list[Sentence]:
        """The sentences with the four columns predicted from FORM and from the `known` cells."""
        lacking = dict(enumerate(known or [None] * len(sentences)))
        return self.analyse(sentences, lacking)[0] if sentences else []

    def analyse(
        self, sentences: Sequence[Sentence], lacking: Mapping[int, Known | None]
    ) -> tuple[list[Sentence], Predictions]:
        """The sentences with their tags, and all that the network predicts of them.

        `lacking` has the known cells of each sentence that needs tagging, by its place in the list.
        """
        seen, tagged = list(sentences), list(sentences)
        for number, known in lacking.items():
            seen[number] = _with_only(known, sentences[number])
        seen = list(map(self.typography.sentence, seen))
        predictions = self.scorer.predict(seen)
        if not (lacking and predictions.tags):
            return tagged, predictions
        scores, starts = predictions.tags, [0, *accumulate(map(len, seen))]
        details = self._best_details(scores.details, lacking, starts)
        tags = np.array(self.tagset.tag_of)[details].tolist()
        forms, lemma = column_of(seen, FORM), self._morphology.lemmas.lemma
        guesses = list(map(lemma, forms, tags, scores.edits)), *self._details[details].T.tolist()
        for number, known in lacking.items():
            own = slice(*starts[number : number + 2])
            columns = [column[own] for column in guesses]
            if self.tagset.chunks:
                columns[-1] = self.tagset.with_chunks(columns[-1], _chunk_labels(scores, own))
            if known:
                columns = list(map(overlaid, known, columns))
            tagged[number] = sentences[number].with_columns(dict(enumerate(columns, LEMMA)))
        return tagged, predictions

    def _best_details(
        self, scores: Floats, lacking: Mapping[int, Known | None], starts: Sequence[int]
    ) -> Longs:
        """Each word's likeliest detail among those that agree with its known cells."""
        best: Longs = scores.argmax(1)
        for number, known in lacking.items():
            cells = zip(*known[1:], strict=True) if known else ()
            for word, allowed in enumerate(map(self._agreeing, cells), starts[number]):
                best[word] = allowed[scores[word, allowed].argmax()]
        return best

    def settled_tags(self, forms: Sequence[str]) -> list[tuple[str, ...]]:
        """The UPOS and XPOS of each word whose analysis the network is sure of; () for others."""
        scores = self.analyse([Sentence.from_words(forms)], {0: None})[1].tags
        assert scores
        rows = np.exp(log_softmax(scores.details))
        return [
            self.tagset.details[row.argmax()][:2] if row.max() > _SETTLED else () for row in rows
        ]

    def store(self, archive: Archive) -> None:
        """Put the tagger in an archive. Its scorer is stored separately."""
        archive.metadata[_KEY] = msgspec.to_builtins(self._morphology)
        self.typography.store(archive)

    @classmethod
    def load(cls, archive: Archive, scorer: NeuralScorer) -> JointTagger:
        """Take the tagger of a scorer from an archive."""
        morphology = msgspec.convert(archive.metadata[_KEY], Morphology)
        spelled = "".join(
            chain(*morphology.lemmas.edits, *(s.values() for s in morphology.lemmas.seen))
        )
        require("\t" not in spelled and "\n" not in spelled, "a lemma holds a tab or a line break")
        return cls(scorer, morphology, Typography.load(archive))


def _with_only(known: Known | None, sentence: Sentence) -> Sentence:
    """A sentence whose four columns are blank but for the known cells."""
    blank = [BLANK] * len(sentence)
    columns = [overlaid(cells, blank) for cells in known] if known else [blank] * len(Known._fields)
    return sentence.with_columns(dict(enumerate(columns, LEMMA)))


def _chunk_labels(scores: TagScores, sentence: slice) -> list[int]:
    """The best chunk label of each word of a sentence. The first word must open a chunk."""
    own = scores.chunks[sentence].copy()
    own[0, INSIDE] = -np.inf
    labels: list[int] = own.argmax(1).tolist()
    return labels
