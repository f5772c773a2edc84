"""Training the structured perceptron that scores moves.

The parser decodes each training sentence with a beam, and `transition.early_update` updates the
weights against the oracle's moves (Collins and Roark 2004).
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import filterfalse
from operator import add

import numpy as np

from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.learn.epochs import Stages
from ccgbank_tools.learn.perceptron import Learner, as_bytes, new_learner, stored_precision
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.parser.shift_reduce import corpus_of
from ccgbank_tools.scoring.scores import Scored
from ccgbank_tools.training.data import TrainingData
from ccgbank_tools.transition.beam import Merging, Parser
from ccgbank_tools.transition.early_update import (
    BEAM_THRESHOLD,
    GoldMoves,
    perceptron_epochs,
)
from ccgbank_tools.transition.features import (
    DEFAULT_FEATURES,
    FURTHER_FEATURES,
    FeatureSet,
    looks_ahead,
)
from ccgbank_tools.transition.guidance import Guidance
from ccgbank_tools.transition.likely_heads import NETWORK_FEATURES
from ccgbank_tools.transition.linear_scorer import ARC_WEIGHT, DENSE_WEIGHTS, PROBABILITY_WEIGHT
from ccgbank_tools.transition.move_perceptron import MovePerceptron

_EPOCHS = 6
_PERCEPTRONS = 2  # whose weights are averaged, since each depends on the order of the sentences
_MOST_WORDS_FOR_SEVERAL = 400_000  # a larger treebank needs the memory
_EPOCHS_BESIDE_A_NETWORK, _BITS_BESIDE_A_NETWORK = 3, 21
_TRUST = 25.0
"""What is added after training to the weight of a supertag's log probability.

The perceptron overfits its own features, and so gives the supertagger too little weight. A
greedy parser gains nothing by this, and would leave more fragments.
"""
_TRUST_BESIDE_A_NETWORK = 0.5
"""Beside a network that weight is multiplied by this, so that the scores for heads count more."""


def train_move_perceptron(
    training_data: TrainingData,
    scored: Scored,
    grammar: ParserGrammar,
    gold: GoldMoves,
    settings: Settings,
    stages: Stages,
) -> Iterator[MovePerceptron]:
    """Yield the perceptron with its averaged weights after each epoch.

    `scored` may hold the sentences several times over, with other scores each time. The
    sentences of other treebanks are left out, since their moves teach the wrong attachments.
    """
    groups: Iterable[Iterable[str]] = DEFAULT_FEATURES
    if training_data.is_large:
        groups = map(dict.fromkeys, map(add, DEFAULT_FEATURES, FURTHER_FEATURES))
    features = FeatureSet(*map(training_data.featuriser.clusters.usable, groups))
    bits, epochs = training_data.hash_bits, settings.epochs or _EPOCHS
    corpus, is_guided = corpus_of(scored), len(scored.arcs.scores) > 0
    if is_guided:
        features, bits, epochs = NETWORK_FEATURES, _BITS_BESIDE_A_NETWORK, _EPOCHS_BESIDE_A_NETWORK
    copies = (len(corpus.bounds) - 1) // len(gold.starts)
    ends = np.where(training_data.are_others, gold.starts, gold.ends)
    gold = gold._replace(starts=np.tile(gold.starts, copies), ends=np.tile(ends, copies))
    if not settings.lookahead:
        features = FeatureSet(*(tuple(filterfalse(looks_ahead, group)) for group in features))

    def new_perceptron() -> tuple[Parser, Learner]:
        learner, reveals = new_learner(bits), settings.parser == "revinc"
        # Until they are averaged, the hashed weights are whole numbers.
        whole, dense = as_bytes(learner.weights, 1.0), learner.weights[:DENSE_WEIGHTS]
        scorer = MovePerceptron(features, whole, 1.0, dense).scorer(grammar)
        return Parser(grammar.tables, scorer, reveals, BEAM_THRESHOLD, Merging.HEADS.value), learner

    count = 1 if is_guided or training_data.size > _MOST_WORDS_FOR_SEVERAL else _PERCEPTRONS
    perceptrons = [new_perceptron() for _ in range(count)]
    schedule = settings.beam, stages("perceptron", epochs), settings.seed
    weight = perceptrons[0][1].weights[ARC_WEIGHT : ARC_WEIGHT + 1]
    guidance = Guidance(grammar.steps, scored.arcs, weight) if is_guided else None
    for weights in perceptron_epochs(perceptrons, corpus, gold, *schedule, guidance):
        if is_guided:
            weights[PROBABILITY_WEIGHT] *= _TRUST_BESIDE_A_NETWORK
        elif settings.beam > 1:
            weights[PROBABILITY_WEIGHT] += _TRUST
        weights[:] = stored_precision(weights)
        yield MovePerceptron.rounded(features, weights)
