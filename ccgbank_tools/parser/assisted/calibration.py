"""Turning a word's features into the probability that its head and its label are right.

It is a logistic regression, fitted on held-out sentences. A second one turns the
product of a sentence's probabilities into the probability that all its words are right.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any

import msgspec
import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.runtime.jit import Ints

Doubles = NDArray[np.float64]
Features = Mapping[str, NDArray[Any]]
"""Each feature's value for every word or sentence, by its name."""
Weights = dict[str, Annotated[float, msgspec.Meta(ge=-1e6, le=1e6)]]
BIAS = "bias"
_SUREST = 0.999


def logit(probabilities: NDArray[Any]) -> Doubles:
    """Log odds, which stop short of infinity."""
    within = np.clip(probabilities.astype(np.float64), 1 - _SUREST, _SUREST)
    return np.asarray(np.log(within / (1 - within)), np.float64)


def predict(weights: Weights, features: Features) -> Doubles:
    """The probabilities under a logistic regression. A feature may have no weight."""
    total = sum(np.float64(weights.get(name, 0.0)) * values for name, values in features.items())
    return np.asarray((1 + np.tanh((weights.get(BIAS, 0.0) + total) / 2)) / 2, np.float64)


def sentence_features(probabilities: Doubles, bounds: Ints) -> Features:
    """The features of sentences, given their words' probabilities."""
    surprise = -np.add.reduceat(np.log(np.clip(probabilities, 1 - _SUREST, _SUREST)), bounds[:-1])
    return {"product": -surprise - np.log(-np.expm1(-surprise))}  # its log odds


class Calibration(msgspec.Struct, frozen=True):
    """The weights of the regressions for words and for sentences."""

    words: Weights
    sentences: Weights


class Calibrations(msgspec.Struct, frozen=True):
    """A calibration for each kind of input."""

    tagged: Calibration
    untagged: Calibration
    predicted: Calibration
    """For input whose tags are the model's own, from an earlier parse."""
