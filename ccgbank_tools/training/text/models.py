"""Training the parts of a model that know nothing of CCG: the tokeniser and the tagger."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property, partial
from typing import NamedTuple

from ccgbank_tools import progress
from ccgbank_tools.formats.archive import Archive
from ccgbank_tools.parser.settings import NEURAL_SCORERS, Settings
from ccgbank_tools.runtime.threads import side_by_side
from ccgbank_tools.text.cluster_table import NO_CLUSTERS
from ccgbank_tools.text.tagger import Tagger, train_tagger
from ccgbank_tools.text.tokeniser import Tokeniser, train_tokeniser
from ccgbank_tools.text.typography import typography_of, with_single_quotes
from ccgbank_tools.training.examples import Example
from ccgbank_tools.training.text.clustering import learn_clusters
from ccgbank_tools.training.text.guessed_tags import GuessedTags, fold_tasks
from ccgbank_tools.treebank.spec import Spec


class Taggers(NamedTuple):
    """The tokeniser, the tagger, and the jackknifed tags of the training sentences."""

    tokeniser: Tokeniser
    tagger: Tagger
    guesses: GuessedTags

    def store(self, archive: Archive) -> None:
        """Put all three in an archive."""
        for part in self:
            part.store(archive)

    @classmethod
    def load(cls, archive: Archive) -> Taggers:
        """Take all three from an archive."""
        return cls(Tokeniser.load(archive), Tagger.load(archive), GuessedTags.load(archive))


class TextModels:
    """The examples in plain spelling, and their word clusters. The rest is trained on first use."""

    def __init__(self, examples: Sequence[Example], spec: Spec, settings: Settings) -> None:
        self._spec, self._settings = spec, settings
        self._typed = with_single_quotes([example.sentence for example in examples])
        self.typography = typography_of(self._typed)
        self.sentences = list(map(self.typography.sentence, self._typed))
        self.derivations = [example.steps for example in examples]
        self.tokeniser = cache(partial(train_tokeniser, self._typed, seed=settings.seed))
        self.clusters = NO_CLUSTERS
        if (settings.raw_text or settings.embeddings) and settings.scorer not in NEURAL_SCORERS:
            self.clusters = learn_clusters(self._typed, self.tokeniser(), settings)

    @cached_property
    def taggers(self) -> Taggers:
        """What a linear model needs. A network is its own tagger."""
        progress.note("training the tokeniser and the tagger")
        lookahead, seed = self._settings.lookahead, self._settings.seed
        train = partial(
            train_tagger, spec=self._spec, lookahead=lookahead, seed=seed, clusters=self.clusters
        )
        # The whole tagger is the largest, so it comes where it runs beside the small tokeniser.
        tasks = fold_tasks(self.sentences, train)
        *folds, tagger, tokeniser = side_by_side(
            [*tasks, partial(train, self._typed), self.tokeniser]
        )
        return Taggers(tokeniser, tagger, GuessedTags.joined(folds))
