"""Training a classifier with one hidden layer and a cube activation (Chen and Manning 2014).

The input is a set of examples, and the output is the weights after each epoch. Training minimises a
softmax loss with a margin, by Adam with dropout.

An example is a row of embedding ids and a list of *options*, of which one is right. For the parser,
those are a state and its valid moves. An option's score is the product of the hidden layer with the
sum of a few output rows, so options that share a row learn together. An option may bring further
inputs, and then has a hidden layer of its own.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools import progress
from ccgbank_tools.learn.epochs import Epochs, Learning
from ccgbank_tools.learn.vectors import add_scaled, dot
from ccgbank_tools.runtime.blas import one_blas_thread
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Records, columns, inner, kernel

EMBEDDING, HIDDEN = 32, 200
OPTION = columns("first", "second", "third", "fourth", "further", value=np.float32)
"""An option: up to four output rows, its row of further inputs, and a real-valued feature. Any of
the rows may be `NONE`."""
VALUE_ROW = 0
"""The output row that the real-valued feature scales."""
SPREAD = 0.1
"""The standard deviation of a new embedding."""
RANGE = columns("first", "last", "answer")
_BATCH, _FEWEST_BATCHES = 256, 24
_RATE, _WEIGHT_DECAY = 3.5e-3, 0.25
_BETA_1, _BETA_2, _EPSILON = 0.9, 0.99, 1e-6  # Adam's
_WARM_UP, _FIRST_RATE = 0.03, 0.1  # as shares of all the batches, and of `_RATE`
_HIDDEN_SPREAD, _OUTPUT_SPREAD = 0.3, 0.01  # of a new unit's sum and bias, and of output weights
_NEGLIGIBLE_ERROR = 1e-4
_MARGIN = 1.0  # by which the right option should win (Gimpel and Smith 2010)
_DROPOUT = 0.45


class Layers(NamedTuple):
    """A network's weights, each a matrix."""

    embeddings: Floats
    hidden: Floats
    """`EMBEDDING` rows for each input, and then for each further input."""
    bias: Floats
    outputs: Floats


class Examples(NamedTuple):
    """Training examples: each one's inputs and options, and the options' further inputs."""

    inputs: Ints
    further: Ints
    options: Records
    ranges: Records
    """Each example's options, and which of them is right."""


class Rarity(NamedTuple):
    """The settings of word dropout, which trains the embeddings of unknown values."""

    stand_in: Ints
    """For each embedding, the id of its vocabulary's embedding for unknown values."""
    probability: Floats
    """For each embedding, how often training uses the stand-in instead."""


@inner
def activate(sums: Floats, hidden: Floats) -> None:
    """Cube each unit's sum. The last unit is always 1, and so gives the outputs their bias."""
    for unit in range(len(hidden)):
        hidden[unit] = sums[unit] * sums[unit] * sums[unit]
    hidden[len(hidden) - 1] = 1


@inner
def score_option(outputs: Floats, options: Records, number: int, hidden: Floats) -> float:
    """An option's score, given the hidden layer that goes with it."""
    option, score = options[number], np.float32(0)
    for row in (option.first, option.second, option.third, option.fourth):
        if row != NONE:
            score += dot(outputs[row], hidden)
    if option.value:
        score += option.value * dot(outputs[VALUE_ROW], hidden)
    return float(score)


@inner
def normalise(scores: Floats) -> None:
    """Turn scores into log probabilities."""
    best, total = np.float32(-np.inf), np.float32(0)
    for score in scores:
        best = max(best, score)
    for score in scores:
        total += np.exp(score - best)
    for number in range(len(scores)):
        scores[number] -= best + np.log(total)


@kernel
def _unembed(gradients: Floats, ids: Ints, errors: Floats) -> None:
    """Add the gradients of the input layer to those of the embeddings that it was made of."""
    size = gradients.shape[1]
    for row in range(len(ids)):
        for place, own in enumerate(ids[row]):
            add_scaled(gradients[own], errors[row, place * size : (place + 1) * size], 1.0)


def _with_unknowns(ids: Ints, rarity: Rarity, random: np.random.Generator) -> Ints:
    """The ids, with some replaced by the unknown value's. Zeroing inputs would bias the cube."""
    return np.where(random.random(ids.shape) < rarity.probability[ids], rarity.stand_in[ids], ids)


@kernel
def _further_rows(examples: Examples, batch: Ints) -> tuple[Ints, Ints]:
    """The rows of further inputs that a batch uses, and each one's example within the batch."""
    rows, owners = [np.int32(0) for _ in range(0)], [np.int32(0) for _ in range(0)]
    for place, example in enumerate(batch):
        own = examples.ranges[example]
        for option in examples.options[own.first : own.last]:
            if option.further != NONE:
                rows.append(option.further)
                owners.append(np.int32(place))
    return np.array(rows, np.int32), np.array(owners, np.int32)


@kernel
def _output_errors(
    outputs: Floats, gradients: Floats, examples: Examples, batch: Ints, hidden: Floats
) -> Floats:
    """Add to the output rows' gradients of the log loss, and return those of the hidden layers.

    `hidden` has a row for each example, and then one for each option with further inputs.
    """
    errors, extra = np.zeros_like(hidden), len(batch)
    for place, example in enumerate(batch):
        own = examples.ranges[example]
        options = examples.options[own.first : own.last]
        layers, scores = np.empty(len(options), np.int32), np.empty(len(options), np.float32)
        for number, option in enumerate(options):
            layers[number] = place if option.further == NONE else extra
            extra += option.further != NONE
            scores[number] = score_option(outputs, options, number, hidden[layers[number]])
        scores[own.answer] -= _MARGIN
        normalise(scores)
        for number, option in enumerate(options):
            error, layer = np.exp(scores[number]) - (number == own.answer), layers[number]
            if abs(error) < _NEGLIGIBLE_ERROR:
                continue
            for row in (option.first, option.second, option.third, option.fourth):
                if row != NONE:
                    add_scaled(gradients[row], hidden[layer], error)
                    add_scaled(errors[layer], outputs[row], error)
            add_scaled(gradients[VALUE_ROW], hidden[layer], error * option.value)
            add_scaled(errors[layer], outputs[VALUE_ROW], error * option.value)
    return errors


def add_gradients(
    layers: Layers,
    gradients: Layers,
    examples: Examples,
    batch: Ints,
    rarity: Rarity,
    random: np.random.Generator,
) -> None:
    """Back-propagate the log loss of a batch, with dropout."""
    rows, owners = _further_rows(examples, batch)
    split = examples.inputs.shape[1] * layers.embeddings.shape[1]
    ids = [
        _with_unknowns(own, rarity, random)
        for own in (examples.inputs[batch], examples.further[rows])
    ]
    parts, size = (slice(split), slice(split, None)), layers.embeddings.shape[1]
    inputs = [layers.embeddings.take(own, 0).reshape(len(own), own.shape[1] * size) for own in ids]
    shared = inputs[0] @ layers.hidden[:split] + layers.bias
    sums = np.concatenate([shared, shared[owners] + inputs[1] @ layers.hidden[split:]])
    kept = np.greater_equal(random.random(shared.shape, np.float32), _DROPOUT)
    squares = sums * sums * np.concatenate([kept, kept[owners]]) / np.float32(1 - _DROPOUT)
    hidden = squares * sums
    hidden[:, -1], squares[:, -1] = 1, 0
    errors = (
        3 * squares * _output_errors(layers.outputs, gradients.outputs, examples, batch, hidden)
    )
    own, extra = errors[: len(batch)], errors[len(batch) :]
    np.add.at(own, owners, extra)
    gradients.bias[:] += own.sum(axis=0)
    for each, given, error, part in zip(ids, inputs, (own, extra), parts, strict=True):
        gradients.hidden[part] += given.T @ error
        _unembed(gradients.embeddings, each, error @ layers.hidden[part].T)


class _Adam(NamedTuple):
    weights: Floats
    gradients: Floats
    means: Floats
    squares: Floats


@kernel
def _step(adam: _Adam, rate: float) -> None:
    """One step of Adam (Kingma and Ba 2015) with weight decay. It clears the gradients."""
    weights, gradients, means, squares = adam
    beta_1, beta_2, tiny = np.float32(_BETA_1), np.float32(_BETA_2), np.float32(_EPSILON)
    step, kept, one = np.float32(rate), np.float32(1 - rate * _WEIGHT_DECAY), np.float32(1)
    for place in range(len(weights)):
        gradient = gradients[place] + tiny * tiny  # or the means sink to slow, subnormal numbers
        means[place] = beta_1 * means[place] + (one - beta_1) * gradient
        squares[place] = beta_2 * squares[place] + (one - beta_2) * (gradient * gradient + tiny)
        weights[place] = kept * weights[place] - step * means[place] / np.sqrt(squares[place])
        gradients[place] = 0


def new_layers(embeddings: int, inputs: int, outputs: int, random: np.random.Generator) -> Layers:
    """Random weights, given the numbers of embeddings, inputs (of both kinds) and output rows."""

    def normal(spread: float, *shape: int) -> Floats:
        return random.normal(0, spread, shape).astype(np.float32)

    return Layers(
        normal(SPREAD, embeddings, EMBEDDING),
        normal(_HIDDEN_SPREAD / SPREAD / np.sqrt(inputs * EMBEDDING), inputs * EMBEDDING, HIDDEN),
        normal(_HIDDEN_SPREAD, 1, HIDDEN),
        normal(_OUTPUT_SPREAD, outputs, HIDDEN),
    )


def _viewed(flat: NDArray[np.float32], like: Layers) -> Layers:
    """Views of a flat array that have the shapes of some layers."""
    parts = np.split(flat, np.cumsum([layer.size for layer in like])[:-1])
    return Layers(*(part.reshape(layer.shape) for part, layer in zip(parts, like, strict=True)))


def train_layers(
    layers: Layers, examples: Examples, rarity: Rarity, epochs: Epochs, random: np.random.Generator
) -> Iterator[Layers]:
    """Yield the weights after each epoch. The learning rate warms up, and then falls to zero."""
    flat = np.concatenate([layer.ravel() for layer in layers])
    adam = _Adam(flat, np.zeros_like(flat), np.zeros_like(flat), np.ones_like(flat))
    live, gradients = _viewed(flat, layers), _viewed(adam.gradients, layers)
    count = max(len(examples.ranges) // _BATCH, _FEWEST_BATCHES)
    done = np.linspace(0, 1, epochs.count * count).reshape(epochs.count, count)
    rates = _RATE * np.interp(done, (0, _WARM_UP, 1), (_FIRST_RATE, 1, 0))

    @one_blas_thread()
    def train(epoch: int) -> None:
        order = random.permutation(len(examples.ranges)).astype(np.int32)
        batches = progress.track(np.array_split(order, count), f"epoch {epoch}")
        for batch, rate in zip(batches, rates[epoch - 1], strict=True):
            add_gradients(live, gradients, examples, batch, rarity, random)
            _step(adam, rate)

    for _ in epochs.run(Learning((flat, adam.means, adam.squares), random), train):
        yield _viewed(flat.copy(), layers)
