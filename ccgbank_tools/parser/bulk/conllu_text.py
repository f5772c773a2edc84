"""CoNLL-U from arrays: the input's bytes, with the parser's cells spliced in.

The result is the text of the sentences that `parses.annotated` makes.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ccgbank_tools.batch.numbering import TextMemo, distinct
from ccgbank_tools.batch.sentences import Batch
from ccgbank_tools.batch.spans import Spans, numerals, repeated, spliced
from ccgbank_tools.parser.bulk.trees import Parsed
from ccgbank_tools.parser.parses import (
    COMMENTS,
    FRAGMENTS,
    PREDICTED_TAGS,
    Parse,
    enhanced_label,
    other_misc,
)
from ccgbank_tools.runtime.jit import Flags
from ccgbank_tools.treebank.sentence import BLANK, DEPS, LEMMA, MISC, misc_without

if TYPE_CHECKING:
    from ccgbank_tools.parser.supervised import SupervisedModel


class ConlluWriter:
    """The `Writer` of CoNLL-U."""

    def __init__(self, model: SupervisedModel) -> None:
        self._supertags, labels = model.decoder.grammar.supertags, model.labels
        self._labels = Spans.of(f"\t{label}\t" for label in labels)
        self._enhanced = Spans.of([*(f":{enhanced_label(n)}\t" for n in labels), f"{BLANK}\t"])
        self._categories, self._remarks = TextMemo(), TextMemo()
        self._word_confidences, self._sentence_confidences = TextMemo(), TextMemo()

    def declines(self, batch: Batch) -> Flags:
        """The sentences with an earlier parser's comments, which have to go."""
        return batch.has_comment(COMMENTS)

    def text_of(self, parse: Parse) -> str:
        """The text of one parse."""
        return str(parse.sentence)

    def __call__(self, parsed: Parsed) -> Spans:
        """The text of each sentence."""
        batch, phrases = parsed.analysed.batch, parsed.phrases
        line_ends, last_words = batch.column(MISC).ends, batch.bounds[1:] - 1
        # Before its lemma, a word takes in any lines of multiword tokens and empty nodes.
        starts = np.roll(line_ends, 1)
        starts[batch.bounds[:-1]] = batch.sentences["rows"]
        of_words, of_sentences = self._confidences(parsed)
        rows = spliced(
            Spans(batch.data, starts, batch.cells[:, LEMMA]),
            *self._tags(parsed),
            *self._arcs(parsed),
            *self._misc(parsed),
            of_words,
        )
        remarks = self._remarks.of(
            phrases.counts.astype(np.int64), lambda new: [f"{FRAGMENTS}{n}\n" for n in new]
        )
        return spliced(
            batch.comments(),
            remarks.where(~phrases.spanning),
            of_sentences,
            rows.grouped(batch.bounds),
            Spans(batch.data, line_ends[last_words], batch.sentences["end"]),
        )

    def _confidences(self, parsed: Parsed) -> tuple[Spans | str, Spans | str]:
        """The end of each word's MISC, and each sentence's comments, if there is confidence."""
        if not parsed.confidences:
            return "", ""
        hundredths = np.rint(100 * parsed.confidences.words).astype(np.int64)
        thousandths = np.rint(1000 * parsed.confidences.sentences).astype(np.int64)
        of_words = self._word_confidences.of(
            hundredths, lambda new: [f"|Confidence={n / 100:.2f}" for n in new]
        )
        of_sentences = self._sentence_confidences.of(
            thousandths, lambda new: [f"# confidence = {n / 1000:.3f}\n" for n in new]
        )
        marks = repeated(f"{PREDICTED_TAGS}\n", len(thousandths))
        return of_words, spliced(marks.where(parsed.confidences.marks_tags), of_sentences)

    def _tags(self, parsed: Parsed) -> tuple[Spans | str, ...]:
        """The cells from LEMMA to FEATS."""
        vocabulary, shown = parsed.analysed.vocabulary, parsed.analysed.shown
        lemmas = vocabulary.spellings.spans(shown.lemmas)
        return lemmas, "\t", vocabulary.analyses.spans(shown.analyses), "\t"

    def _arcs(self, parsed: Parsed) -> tuple[Spans, ...]:
        """The cells HEAD, DEPREL and DEPS."""
        batch, heads = parsed.analysed.batch, numerals(np.maximum(parsed.decoded.heads + 1, 0))
        has_graph = batch.any_word(~batch.is_blank(DEPS)) | (batch.sentences["has_empty_node"] > 0)
        is_enhanced = batch.each_word(has_graph)
        enhanced = self._enhanced.at(np.where(is_enhanced, parsed.labels, -1))
        return heads, self._labels.at(parsed.labels), heads.where(is_enhanced), enhanced

    def _misc(self, parsed: Parsed) -> tuple[Spans, ...]:
        """The cell MISC. Those of some files all differ, so none is kept for the next batch."""
        given, numbers = distinct(parsed.analysed.batch.column(MISC))
        if parsed.confidences:
            given = ["|".join(misc_without(cell, "Confidence")) or BLANK for cell in given]
        kept = Spans.of(map(other_misc, given))
        categories = self._categories.of(
            parsed.decoded.tags.astype(np.int64),
            lambda new: [str(self._supertags[tag].category) for tag in new.tolist()],
        )
        return kept.at(numbers), categories
