"""Parsing a batch straight to the text of an output format."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from ccgbank_tools.batch.sentences import Batch
from ccgbank_tools.batch.spans import Spans
from ccgbank_tools.batch.vocabulary import Tagged
from ccgbank_tools.parser.assisted.confidence import ConfidenceEstimator, InputKinds
from ccgbank_tools.parser.assisted.confidence_features import label_probabilities
from ccgbank_tools.parser.bulk.conllu_text import ConlluWriter
from ccgbank_tools.parser.bulk.trees import Confidences, Parsed, Writer
from ccgbank_tools.parser.bulk.words import WordTables
from ccgbank_tools.parser.decoder import Decoded
from ccgbank_tools.parser.model import Portion
from ccgbank_tools.parser.parses import PREDICTED_TAGS
from ccgbank_tools.parser.roots import phrases_of
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.runtime.jit import Floats, Ints
from ccgbank_tools.scoring.scores import Scored
from ccgbank_tools.text.given_tags import Notice
from ccgbank_tools.treebank.sentence import UPOS, XPOS, Sentence

if TYPE_CHECKING:
    from ccgbank_tools.parser.supervised import SupervisedModel

FORMATS = ("conllu", "auto")
_MOST_VOCABULARY = 1 << 22  # bytes; the tables, which take ten times as much, then start afresh


class BulkParser:
    """A `TextParser` for a model with linear scorers and labels, and for one of `FORMATS`."""

    def __init__(self, model: SupervisedModel, request: Request, to: str) -> None:
        self._model, self._to = model, to
        self._search, self._notice = model.decoder.prepare(request), Notice()
        self._tables = self._new_tables()
        self._parse = model.batch_parser(request, self._notice)
        self._confidence = ConfidenceEstimator(model, request) if request.confidence else None

    def _new_tables(self) -> tuple[WordTables, Writer]:
        tables = WordTables(self._model)
        if self._to == "conllu":
            return tables, ConlluWriter(self._model)
        from ccgbank_tools.parser.bulk.auto_text import AutoWriter  # late, for a quicker start

        return tables, AutoWriter(self._model, tables.vocabulary)

    def __call__(self, portion: Portion) -> list[str]:
        """The text of a portion's parses, in pieces."""
        if isinstance(portion, str):
            return [self._trailer(portion)]
        if not isinstance(portion, Batch):
            batch = Batch.of(portion)
            return self(batch) if batch else self._by_objects(portion)
        if self._tables[0].vocabulary.size > _MOST_VOCABULARY:
            self._tables = self._new_tables()
        tables, write = self._tables
        given = tables.vocabulary.of_batch(portion)
        is_rare = portion.any_word(tables.are_marks(given)) | write.declines(portion)
        rare = np.flatnonzero(is_rare).tolist()
        if is_rare.all():
            return self._by_objects([portion[number] for number in rare])
        batch, is_kept = portion.only(~is_rare), portion.each_word(~is_rare)
        texts = write(self._parsed(tables, batch, Tagged(*(each[is_kept] for each in given))))
        others = self._by_objects([portion[number] for number in rare]) if rare else []
        return [_merged(texts, rare, others) + self._trailer(batch.trailer)]

    def _parsed(self, tables: WordTables, batch: Batch, given: Tagged) -> Parsed:
        model = self._model
        analysed = tables.analysed(batch, given, self._notice)
        scored = model.scorer.score((), analysed.words)
        found = model.with_marks_attached(scored, self._search(scored))
        assert scored.label_scores
        scores, tags = (
            scored.label_scores(found.heads, found.tags),
            tables.label_tags(analysed.seen),
        )
        labels = model.label_rules.choose_by_tags(
            tags, scores, found.heads, batch.bounds, analysed.sentence
        )
        phrases = phrases_of(model.decoder.grammar, model.decoder.complete, found)
        confidences = self._confidences(batch, scored, found, scores, labels)
        return Parsed(analysed, found, phrases, labels, confidences)

    def _confidences(
        self, batch: Batch, scored: Scored, found: Decoded, label_scores: Floats, labels: Ints
    ) -> Confidences | None:
        if not (estimator := self._confidence):
            return None
        model, bounds = self._model, batch.bounds
        names = list(map(model.labels.__getitem__, labels.tolist()))
        arcs, of_labels = (
            model.decoder.head_scores(scored),
            label_probabilities(label_scores, labels),
        )
        features = estimator.features(scored, arcs, found, names, of_labels)
        is_marked = batch.has_comment([PREDICTED_TAGS])
        kinds = InputKinds.of(batch.is_blank(UPOS), batch.is_blank(XPOS), bounds, is_marked)
        words = estimator.of_words(features, bounds, kinds)
        return Confidences(words, estimator.of_sentences(words, bounds, kinds), kinds.need_mark())

    def _by_objects(self, sentences: Sequence[Sentence]) -> list[str]:
        """The text of each of some sentences, by way of its `Parse`."""
        return list(map(self._tables[1].text_of, self._parse(sentences)))

    def _trailer(self, comments: str) -> str:
        return comments if self._to == "conllu" else ""


def _merged(texts: Spans, places: Sequence[int], others: Sequence[str]) -> str:
    """Texts that lie in a row, with some others put in so that they take certain places."""
    before = (place - earlier for place, earlier in zip(places, count()))
    between = texts.grouped(np.array([0, *before, len(texts.starts)])).strings()
    return "".join(own + other for own, other in zip(between, [*others, ""], strict=True))
