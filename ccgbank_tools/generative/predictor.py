"""The network that gives a state's next move, supertag and kind of word their probabilities.

The input is a `Choices`. The embeddings at each position of a state are summed, and all the
positions pass through one hidden layer of rectified units. That layer scores the valid moves, the
supertags that a shift may push, and the word classes of `word_model`. Each of the three is a
softmax, so every move sequence has a proper probability.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.generative.choices import Choices
from ccgbank_tools.learn.vectors import add_scaled, dot
from ccgbank_tools.runtime.jit import Floats, Ints, kernel

_LOWEST_SCORE = -30.0  # below the best of its softmax, so that no probability rounds to zero


class Predictor(NamedTuple):
    """The network's weights. The first hidden unit is always 1, and so gives each score a bias."""

    embeddings: Floats
    hidden: Floats
    """A row for each hidden unit."""
    moves: Floats
    outputs: Floats
    """A row for each supertag that the model generates, and then one for each word class."""


@kernel
def embedded(embeddings: Floats, inputs: Ints) -> Floats:
    """The network's input for each state: the sum of the embeddings at each position."""
    states, positions, parts = inputs.shape
    sums = np.zeros((states, positions, embeddings.shape[1]), np.float32)
    for state in range(states):
        for position in range(positions):
            for part in range(parts):
                add_scaled(sums[state, position], embeddings[inputs[state, position, part]], 1.0)
    return sums.reshape(states, -1)


def hidden_layer(predictor: Predictor, sums: Floats) -> Floats:
    """The hidden units of each state, given its input."""
    hidden: Floats = np.maximum(sums @ predictor.hidden.T, 0)
    hidden[:, 0] = 1
    return hidden


@kernel
def move_probabilities(weights: Floats, choices: Choices, hidden: Floats) -> Floats:
    """The probability of each option, given its state."""
    found = np.zeros(len(choices.options), np.float32)
    for owner in range(len(hidden)):
        first, last = choices.bounds[owner], choices.bounds[owner + 1]
        for option in range(first, last):
            for row in choices.rows[option]:
                if row:
                    found[option] += dot(weights[row], hidden[owner])
        best, total = found[first:last].max(), 0.0
        for option in range(first, last):
            found[option] = np.exp(max(found[option] - best, _LOWEST_SCORE))
            total += found[option]
        for option in range(first, last):
            found[option] /= total
    return found


def shift_probabilities(
    predictor: Predictor, hidden: Floats, supertags: int
) -> tuple[Floats, Floats]:
    """For each state, the probability of each supertag, and a weight for each word class."""
    scores = hidden @ predictor.outputs.T
    tags, classes = (_exponentials(part) for part in np.split(scores, [supertags], axis=1))
    tags /= tags.sum(axis=1, keepdims=True)
    return tags, classes


def _exponentials(scores: Floats) -> Floats:
    found: Floats = scores - scores.max(axis=1, keepdims=True)
    np.exp(np.maximum(found, _LOWEST_SCORE, out=found), out=found)
    return found
