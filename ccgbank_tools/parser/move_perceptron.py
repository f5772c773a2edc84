"""The linear model of moves: its templates and weights, their training and their storage."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import filterfalse

import numpy as np

from ccgbank_tools.jit import Floats
from ccgbank_tools.learn.archive import Archive, require
from ccgbank_tools.learn.epochs import Stages
from ccgbank_tools.learn.perceptron import ROW, SPARE, aligned, new_learner, stored_precision
from ccgbank_tools.parser.material import Material
from ccgbank_tools.parser.settings import NEURAL_SCORERS, Settings
from ccgbank_tools.parser.words import ATTRIBUTES
from ccgbank_tools.transition.beam import Parser
from ccgbank_tools.transition.features import DEFAULT_FEATURES, FeatureSet, looks_ahead
from ccgbank_tools.transition.grammar import ParserGrammar
from ccgbank_tools.transition.scorer import Scorer, make_scorer
from ccgbank_tools.transition.training import REACH, Corpus, GoldMoves, perceptron_epochs

_EPOCHS = 8


@dataclass(frozen=True, eq=False, repr=False)
class MovePerceptron:
    """Hashed weights and their templates."""

    features: FeatureSet
    weights: Floats

    def scorer(self, grammar: ParserGrammar) -> Scorer:
        """The model as kernels take it."""
        return make_scorer(self.weights, self.features, ATTRIBUTES)

    def store(self, archive: Archive) -> None:
        """Put the model in an archive."""
        archive.facts.setdefault("design", {})["parser"] = self.features._asdict()
        archive.arrays["perceptron"] = self.weights.astype(np.float16)
        if 2 * np.count_nonzero(self.weights) > len(self.weights):
            archive.dense.add("perceptron")

    @classmethod
    def restore(cls, archive: Archive, grammar: ParserGrammar) -> MovePerceptron:
        """Take the model from an archive."""
        weights = aligned(archive.array("perceptron", np.float16))
        rows = len(weights) - SPARE
        require(rows >= ROW and rows.bit_count() == 1, "a wrong size")
        require(2 * len(grammar.supertags) <= SPARE, "there are too many supertags")
        require(np.isfinite(weights).all(), "a weight is no number")
        return cls(FeatureSet(**archive.facts["design"]["parser"]), weights)


def train_move_perceptron(
    material: Material,
    corpus: Corpus,
    grammar: ParserGrammar,
    gold: GoldMoves,
    settings: Settings,
    stages: Stages,
) -> Iterator[MovePerceptron]:
    """The averaged weights after each epoch."""
    features, learner = DEFAULT_FEATURES, new_learner(23 if material.is_large else 22)
    if not settings.lookahead:
        features = FeatureSet(*(tuple(filterfalse(looks_ahead, group)) for group in features))
    scorer = MovePerceptron(features, learner.weights).scorer(grammar)
    parser = Parser(grammar.tables, scorer, settings.parser == "revinc", REACH)
    epochs = None if settings.scorer in NEURAL_SCORERS else settings.epochs  # those are a network's
    schedule = settings.beam, stages("perceptron", epochs or _EPOCHS), settings.seed
    for weights in perceptron_epochs(parser, corpus, gold, learner, *schedule):
        yield MovePerceptron(features, stored_precision(weights))
