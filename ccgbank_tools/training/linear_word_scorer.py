"""Training the maximum-entropy supertagger and labeller."""

from __future__ import annotations

import re
from itertools import chain, filterfalse
from typing import NamedTuple

import numpy as np

from ccgbank_tools import progress
from ccgbank_tools.formats.archive import Archive, require, within
from ccgbank_tools.learn.maxent import Maxent
from ccgbank_tools.learn.maxent_training import Schedule
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.runtime.jit import NONE, Records
from ccgbank_tools.runtime.threads import side_by_side
from ccgbank_tools.scoring import labeller, supertagger, word_context
from ccgbank_tools.scoring.linear import LinearScorer
from ccgbank_tools.scoring.scores import CANDIDATE
from ccgbank_tools.training.data import TrainingData

_SCHEDULE = Schedule(epochs=5, rate=0.035, dropout=0.25, smallest=0.04, thinning=0.07)
_BEYOND_THE_WORD = re.compile(r"\bR[1-9a-z]")


class _LatticeSize(NamedTuple):
    """The limits on a word's candidate supertags."""

    beta: float
    """The least probability of a candidate, as a share of the best one's."""
    most: int


_LATTICE = _LatticeSize(beta=0.002, most=16)
_LATTICE_WITHOUT_LOOKAHEAD = _LatticeSize(beta=0.001, most=24)


class LearntScorer(NamedTuple):
    """A linear word scorer, and the jackknifed supertag lattice of its training words."""

    scorer: LinearScorer
    lattice: Records

    def fits(self, training_data: TrainingData) -> bool:
        """Whether it has as many words, supertags, tags and labels as some training data."""
        sizes = training_data.supertags, training_data.featuriser.tags, training_data.labels
        has_words = len(self.lattice) == len(training_data.tags)
        return has_words and self.scorer.sizes == tuple(map(len, sizes))

    def store(self, archive: Archive) -> None:
        """Put the scorer and the lattice in an archive."""
        self.scorer.store(archive)
        archive.metadata["sizes"] = self.scorer.sizes
        archive.arrays["lattice"] = self.lattice.ravel()

    @classmethod
    def load(cls, archive: Archive) -> LearntScorer:
        """Take the scorer and the lattice from an archive."""
        supertags, tags, labels = archive.metadata["sizes"]
        scorer = LinearScorer.with_sizes(archive, supertags, tags, labels)
        lattice = archive.array("lattice", CANDIDATE)
        require(within(lattice["tag"], NONE, supertags), "a supertag is unknown")
        return cls(scorer, lattice.reshape(-1, scorer.most_supertags))


def train_linear_scorer(training_data: TrainingData, settings: Settings) -> LearntScorer:
    """Train the supertagger, its folds and the labeller, side by side."""
    schedule = _SCHEDULE._replace(fewest=1 + training_data.is_large, seed=settings.seed)
    usable = training_data.featuriser.clusters.usable
    templates, lattice_size = usable(supertagger.TEMPLATES), _LATTICE
    label_templates = usable(labeller.TEMPLATES)
    if not settings.lookahead:
        templates = tuple(filterfalse(_BEYOND_THE_WORD.search, templates))
        lattice_size = _LATTICE_WITHOUT_LOOKAHEAD
    lattice = np.zeros((len(training_data.tags), lattice_size.most), CANDIDATE)

    def train_labeller() -> Maxent | None:
        if not training_data.labels:
            return None
        return labeller.train_labeller(
            training_data.words,
            training_data.heads,
            training_data.tags,
            training_data.relations,
            training_data.labels,
            labeller.VOCABULARY.compile(label_templates),
            schedule._replace(rate=0.06, dropout=0.4, smallest=0.05, thinning=0.1),
            training_data.words_of_others() if training_data.are_others.any() else None,
        ).model

    progress.note("training the supertagger" + " and the labeller" * bool(training_data.labels))
    compiled = word_context.VOCABULARY.compile(templates)
    gold = training_data.words, training_data.tags, training_data.supertags
    tasks = supertagger.supertagger_tasks(*gold, compiled, schedule, lattice_size.beta, lattice)
    weights, *_, label_weights = side_by_side(chain(tasks, [train_labeller]))
    scorer = LinearScorer(weights, templates, *lattice_size, label_weights, label_templates)
    return LearntScorer(scorer, lattice)
