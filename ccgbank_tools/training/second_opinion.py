"""Training the scorer of heads that gives a second opinion for confidence."""

from __future__ import annotations

import numpy as np

from ccgbank_tools.learn.perceptron import as_bytes
from ccgbank_tools.scoring.second_opinion import TEMPLATES, UNIT, SecondOpinion
from ccgbank_tools.training.chart import train_arcs
from ccgbank_tools.training.data import TrainingData

_HASH_BITS = 20
_MOST_WORDS = 150_000  # more would overfill its weights


def train_second_opinion(training_data: TrainingData, seed: int) -> SecondOpinion:
    """A second opinion that is learnt from sentences all through the target treebank."""
    words, templates = training_data.words, training_data.featuriser.clusters.usable(TEMPLATES)
    order = np.random.default_rng(seed).permutation(np.flatnonzero(~training_data.are_others))
    chosen = order[np.diff(words.bounds)[order].cumsum() <= _MOST_WORDS]
    model = train_arcs(words, training_data.heads, chosen, templates, _HASH_BITS, seed)
    return SecondOpinion(templates, as_bytes(model.weights, UNIT))
