"""Training the structured perceptron that scores moves.

The parser decodes each training sentence with a beam, and `transition.early_update` updates the
weights against the oracle's moves (Collins and Roark 2004).
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import filterfalse

from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.learn.epochs import Stages
from ccgbank_tools.learn.perceptron import new_learner, stored_precision
from ccgbank_tools.parser.settings import NEURAL_SCORERS, Settings
from ccgbank_tools.training.data import TrainingData
from ccgbank_tools.transition.beam import Parser
from ccgbank_tools.transition.early_update import (
    BEAM_THRESHOLD,
    Corpus,
    GoldMoves,
    perceptron_epochs,
)
from ccgbank_tools.transition.features import DEFAULT_FEATURES, FeatureSet, looks_ahead
from ccgbank_tools.transition.move_perceptron import MovePerceptron

_EPOCHS = 8


def train_move_perceptron(
    training_data: TrainingData,
    corpus: Corpus,
    grammar: ParserGrammar,
    gold: GoldMoves,
    settings: Settings,
    stages: Stages,
) -> Iterator[MovePerceptron]:
    """Yield the perceptron with its averaged weights after each epoch."""
    features, learner = DEFAULT_FEATURES, new_learner(training_data.hash_bits)
    if not settings.lookahead:
        features = FeatureSet(*(tuple(filterfalse(looks_ahead, group)) for group in features))
    scorer = MovePerceptron(features, learner.weights).scorer(grammar)
    parser = Parser(grammar.tables, scorer, settings.parser == "revinc", BEAM_THRESHOLD)
    epochs = None if settings.scorer in NEURAL_SCORERS else settings.epochs  # a network uses them
    schedule = settings.beam, stages("perceptron", epochs or _EPOCHS), settings.seed
    for weights in perceptron_epochs(parser, corpus, gold, learner, *schedule):
        yield MovePerceptron(features, stored_precision(weights))
