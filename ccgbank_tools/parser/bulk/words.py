"""What a model sees of a batch's words, from tables of each distinct spelling and analysis.

Typography, the featuriser and the tests of given tags run in Python on whatever the tables lack.
Only a sentence that has some of its tags and lacks others is made into a `Sentence`.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ccgbank_tools.batch.numbering import Memo
from ccgbank_tools.batch.sentences import Batch
from ccgbank_tools.batch.spans import Spans
from ccgbank_tools.batch.vocabulary import Tagged, Vocabulary
from ccgbank_tools.parser.bulk.tagging import BulkTagger
from ccgbank_tools.parser.unseen_marks import are_marks
from ccgbank_tools.runtime.jit import Flags, Ints, Longs, Records
from ccgbank_tools.scoring.featuriser import Attribute, Words, add_odds, add_rivals
from ccgbank_tools.text.given_tags import Notice, are_written
from ccgbank_tools.text.tagger import Tagger
from ccgbank_tools.treebank.sentence import BLANK, LEMMA, Sentence

if TYPE_CHECKING:
    from ccgbank_tools.parser.supervised import SupervisedModel

_SPELLING = np.dtype([("seen", np.int64), ("is_written", np.bool_), ("is_mark", np.bool_)])


class Analysed(NamedTuple):
    """A batch with its words' tags."""

    batch: Batch
    vocabulary: Vocabulary
    shown: Tagged
    """The words as the output has them: in the user's spelling, with guesses for missing tags."""
    seen: Tagged
    """The words as the model sees them: in plain spelling, with tags that it knows."""
    words: Words

    def sentence(self, number: int) -> Sentence:
        """One sentence as the model sees it."""
        own = slice(*self.batch.bounds[number : number + 2])
        return self.batch[number].with_columns(self.vocabulary.columns(self.seen, own))


class WordTables:
    """One model's tables, which grow as it reads. Several threads may use them at once."""

    def __init__(self, model: SupervisedModel) -> None:
        self._model, self.vocabulary = model, Vocabulary()
        self._spellings, self._spelled, self._kept_alone = Memo(), Memo(), Memo()
        self._tag_codes, self._described, self._label_tags = Memo(), Memo(), Memo()
        self._blank = self.vocabulary.analyses.numbers(Spans.of(["\t".join([BLANK] * 3)]))
        tagger, self._tag = model.tagger, None
        if (
            isinstance(tagger, Tagger)
            and model.settings.tags == "gold"
            and not tagger.tagset.chunks
        ):
            self._tag = BulkTagger(tagger, self.vocabulary)

    def are_marks(self, given: Tagged) -> Flags:
        """For each word, whether it is a mark that the model may have to set aside."""
        marks: Flags = self._spellings.of(given.forms, self._read_spellings)["is_mark"]
        return marks

    def analysed(self, batch: Batch, given: Tagged, notice: Notice) -> Analysed:
        """Complete the tags of a batch, and find the featuriser's rows."""
        model, vocabulary = self._model, self.vocabulary
        forms, lemmas = (self._spellings.of(each, self._read_spellings) for each in given[:2])
        shown = Tagged(*map(np.copy, given))
        seen = Tagged(forms["seen"].copy(), lemmas["seen"].copy(), given.analyses.copy())
        codes = self._tag_codes.of(given.analyses, self._code_tags)
        lacking = ~model.given_tags.are_whole(codes, lemmas["is_written"], batch.bounds)
        alone = np.flatnonzero(lacking & (batch.sentences["words"] == 1))
        only = batch.bounds[alone]
        is_kept = self._kept_alone.of(given.analyses[only], self._keeps_alone)
        lacking[alone] = ~np.logical_and(is_kept, lemmas["is_written"][only])
        lacking |= model.settings.tags == "predicted"
        is_tagged = (given.lemmas != vocabulary.blank) | (given.analyses != self._blank)
        bare = lacking & ~batch.any_word(is_tagged)
        if self._tag and bare.any():
            rows = self._guess(self._tag, batch, bare, shown, seen)
            lacking &= ~bare
        else:
            rows = self._rows(seen)
        if sentences := [batch[number] for number in np.flatnonzero(lacking).tolist()]:
            tagged, own = model.tagged(sentences, notice), batch.each_word(lacking)
            rows[own] = model.featuriser.read(tagged).rows
            for words, new in ((seen, tagged), (shown, list(map(model.shown, sentences, tagged)))):
                for column, numbers in zip(words, vocabulary.of_sentences(new), strict=True):
                    column[own] = numbers
        return Analysed(batch, vocabulary, shown, seen, Words(rows, batch.bounds))

    def _guess(
        self, tag: BulkTagger, batch: Batch, bare: Flags, shown: Tagged, seen: Tagged
    ) -> Ints:
        """Fill in the tags of the sentences that have none, and return the whole batch's rows."""
        own, odds = batch.each_word(bare), np.zeros(len(seen.forms))
        words, rivals, odds[own] = tag(seen.forms[own], batch.sentences["words"][bare])
        for each in (shown, seen):
            each.lemmas[own], each.analyses[own] = words.lemmas, words.analyses
        rows = self._rows(seen)
        doubted = add_odds(rows, odds)
        add_rivals(rows, doubted, self._of_analyses(rivals[doubted[own]]))
        return rows

    def label_tags(self, seen: Tagged) -> Longs:
        """Each word's part of speech, as the rules for labels number it."""
        rules, vocabulary = self._model.label_rules, self.vocabulary
        return self._label_tags.of(
            seen.analyses, lambda new: rules.tag_numbers([vocabulary.with_analyses(new)])
        )

    def _read_spellings(self, new: Longs) -> Records:
        spellings, typography = self.vocabulary.spellings, self._model.tagger.typography
        given, found = spellings.strings(new), np.empty(len(new), _SPELLING)
        plain = typography.column(given)
        found["is_written"], found["is_mark"] = are_written(plain), are_marks(given, typography)
        # The model makes its input plain, and then does so again for what the tagger has added.
        seen = typography.column(plain)
        changed = [place for place, text in enumerate(given) if text != seen[place]]
        found["seen"] = new
        found["seen"][changed] = spellings.numbers(Spans.of(seen[place] for place in changed))
        return found

    def _keeps_alone(self, new: Longs) -> list[bool]:
        analyses = self.vocabulary.analyses.strings(new)
        return [self._model.given_tags.keeps_alone(*each.split("\t")) for each in analyses]

    def _code_tags(self, new: Longs) -> Records:
        return self._model.given_tags.codes([self.vocabulary.with_analyses(new)])

    def _rows(self, seen: Tagged) -> Ints:
        """The featuriser's rows. Those of a spelling and of an analysis fill different columns."""
        featuriser, vocabulary = self._model.featuriser, self.vocabulary

        def spelled(new: Longs) -> Ints:
            return featuriser.spelled(vocabulary.spellings.strings(new))

        rows: Ints = self._spelled.of(seen.forms, spelled)
        rows += self._of_analyses(seen.analyses)
        if LEMMA not in featuriser.ignored:
            lemmas = np.where(seen.lemmas == vocabulary.blank, seen.forms, seen.lemmas)
            rows[:, Attribute.lemma] = self._spelled.of(lemmas, spelled)[:, Attribute.word]
        return rows

    def _of_analyses(self, analyses: Longs) -> Ints:
        featuriser, vocabulary = self._model.featuriser, self.vocabulary
        return self._described.of(
            analyses, lambda new: featuriser.described([vocabulary.with_analyses(new)])
        )
