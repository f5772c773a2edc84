"""Training the generative model's network by maximum likelihood, with AdaGrad and dropout.

In each state along the oracle's paths it predicts the move, and for a shift also the supertag and
the class of the word. The learning rates fall to nothing over the second half of training.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from ccgbank_tools import progress
from ccgbank_tools.generative.choices import PARTS, Choices
from ccgbank_tools.generative.language_model import Counts
from ccgbank_tools.generative.predictor import (
    Predictor,
    hidden_layer,
    move_probabilities,
    shift_probabilities,
)
from ccgbank_tools.learn.adagrad import INITIAL_SQUARES, adagrad_step
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Longs, kernel

_WIDTH, _UNITS = 24, 128
_FIRST_SPREAD = 0.05
_EPOCHS = 4
_RATES = 0.07, 0.015, 0.035, 0.035
"""The learning rates of the `Predictor`'s arrays."""
_NEGLIGIBLE = 1e-4  # an error in the probability of a move
_INPUT_DROPOUT, _HIDDEN_DROPOUT = 0.25, 0.1
_BATCH, _LEAST_BATCHES = 256, 100


class Decisions(NamedTuple):
    """The states along the oracle's paths, and what happens in each."""

    choices: Choices
    gold: Ints
    """The place of the oracle's move among its state's options."""
    supertags: Ints
    """The supertag that is shifted, or `NONE`."""
    classes: Ints


def _batch(decisions: Decisions, chosen: Longs) -> Decisions:
    """Some of the decisions."""
    inputs, options, rows, bounds = decisions.choices
    sizes = bounds[chosen + 1] - bounds[chosen]
    own = np.concatenate([[0], np.cumsum(sizes)]).astype(np.int32)
    places = np.arange(own[-1]) + np.repeat(bounds[chosen] - own[:-1], sizes)
    choices = Choices(inputs[chosen], options[places], rows[places], own)
    return Decisions(choices, *(each[chosen] for each in decisions[1:]))


def train_predictor(counts: Counts, decisions: Decisions, seed: int) -> Predictor:
    """The trained weights, at the precision in which they are stored."""
    random = np.random.default_rng(seed)
    weights = Predictor(*(np.zeros(shape, np.float32) for shape in counts.shapes(_WIDTH, _UNITS)))
    for each in (weights.embeddings, weights.hidden):
        each[:] = random.normal(0, _FIRST_SPREAD, each.shape)
    squares = Predictor(*(np.full_like(each, INITIAL_SQUARES) for each in weights))
    size = len(decisions.gold)
    batches = min(max(size // _BATCH, _LEAST_BATCHES), size)
    steps = [
        own for _ in range(_EPOCHS) for own in np.array_split(random.permutation(size), batches)
    ]
    for step, chosen in enumerate(progress.track(steps, "training the generative model")):
        pace = min(1.0, 2 - 2 * step / len(steps))
        _update(weights, squares, _batch(decisions, chosen), counts.word_model.priors, pace, random)
    return Predictor(*(each.astype(np.float16).astype(np.float32) for each in weights))


def _dropout(shape: tuple[int, ...], share: float, random: np.random.Generator) -> Floats:
    return (random.random(shape, np.float32) >= share) * np.float32(1 / (1 - share))


def _update(
    weights: Predictor,
    squares: Predictor,
    batch: Decisions,
    priors: Floats,
    pace: float,
    random: np.random.Generator,
) -> None:
    """Take one step up the gradient of a batch's log likelihood, at `pace` times the rates."""
    inputs = batch.choices.inputs.ravel()
    kept = _dropout(inputs.shape, _INPUT_DROPOUT, random)
    bounds = np.arange(0, len(inputs) + 1, PARTS)
    chosen = csr_array((kept, inputs, bounds), (len(bounds) - 1, len(weights.embeddings)))
    sums = (chosen @ weights.embeddings).reshape(len(batch.gold), -1)
    passed = _dropout((len(sums), _UNITS), _HIDDEN_DROPOUT, random)
    passed[:, 0] = 1
    hidden = hidden_layer(weights, sums) * passed

    of_moves, shifts = _move_errors(weights, batch, hidden), np.flatnonzero(batch.supertags != NONE)
    of_outputs = _shift_errors(weights, batch, shifts, hidden, priors)
    back = of_moves @ weights.moves
    back[shifts] += of_outputs @ weights.outputs
    back *= passed * (hidden > 0)
    back[:, 0] = 0
    gradient = Predictor(
        embeddings=chosen.T @ (back @ weights.hidden).reshape(-1, _WIDTH),
        hidden=back.T @ sums,
        moves=of_moves.T @ hidden,
        outputs=of_outputs.T @ hidden[shifts],
    )
    for own, summed, slope, rate in zip(weights, squares, gradient, _RATES, strict=True):
        _ascend(own.ravel(), summed.ravel(), slope.ravel(), np.float32(pace * rate))


def _move_errors(weights: Predictor, batch: Decisions, hidden: Floats) -> coo_array:
    """The gradient with respect to the score that each row of `moves` gives each state."""
    choices = batch.choices
    errors = -move_probabilities(weights.moves, choices, hidden)
    errors[choices.bounds[:-1] + batch.gold] += 1
    options, parts = np.nonzero(choices.rows * (np.abs(errors) > _NEGLIGIBLE)[:, None])
    owners = np.repeat(np.arange(len(hidden)), np.diff(choices.bounds))
    places = owners[options], choices.rows[options, parts]
    return coo_array((errors[options], places), (len(hidden), len(weights.moves)))


def _shift_errors(
    weights: Predictor, batch: Decisions, shifts: Longs, hidden: Floats, priors: Floats
) -> Floats:
    """The same for the rows of `outputs`, in the states that shift."""
    supertags, places = batch.supertags[shifts], np.arange(len(shifts))
    of_supertags, of_classes = shift_probabilities(weights, hidden[shifts], len(priors))
    of_classes *= priors[supertags]
    errors = -np.hstack([of_supertags, of_classes / of_classes.sum(axis=1, keepdims=True)])
    errors[places, supertags] += 1
    errors[places, len(priors) + batch.classes[shifts]] += 1
    return errors


@kernel
def _ascend(weights: Floats, squares: Floats, gradient: Floats, rate: np.float32) -> None:
    for place in range(len(weights)):
        weights[place] += adagrad_step(squares, place, gradient[place], rate)
