"""What a trained model learns about itself from sentences that it was not trained on.

They are parsed as they are, from their words alone, and with the tags that this predicted. That
gives the development scores, and the features and outcomes to which confidence is calibrated.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools import progress
from ccgbank_tools.parser.assisted.assisted_parser import AssistedParser
from ccgbank_tools.parser.assisted.calibration import (
    BIAS,
    Calibration,
    Calibrations,
    Doubles,
    Features,
    Weights,
    predict,
    sentence_features,
)
from ccgbank_tools.parser.parsing import batches
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.parser.supervised import SupervisedModel
from ccgbank_tools.runtime.blas import one_blas_thread
from ccgbank_tools.runtime.jit import Flags
from ccgbank_tools.training.trainer import untagged
from ccgbank_tools.treebank.sentence import BLANK, HEAD, Sentence

_WORD_PRIOR = dict.fromkeys(("logit supertag", "logit head", "logit label", "logit marginal"), 0.6)
"""The weights towards which a fit is drawn. They decide where there are few held-out words."""
_SENTENCE_PRIOR = {"product": 1.0}
UNFITTED = Calibrations(*[Calibration(_WORD_PRIOR, _SENTENCE_PRIOR)] * 3)
"""For a treebank that is too small to hold anything out."""
_RIDGE = 4.0
_NEWTON_STEPS, _CONVERGED = 50, 1e-3
_DECIMALS = 3


def described(sentences: Sequence[Sentence]) -> dict[str, Any]:
    """The size of some sentences, and the names of their files. A user's folders stay private."""
    sources = dict.fromkeys(sentence.source for sentence in sentences)
    files = [Path(source).name for source in sources if source]
    return {"files": files, "sentences": len(sentences), "words": sum(map(len, sentences))}


class _Outcomes(NamedTuple):
    """For each held-out word, the features of its confidence, and what the parser got right."""

    parsed: list[Sentence]
    features: Features
    heads: Flags
    arcs: Flags
    """The head and the label, without its subtype, as LAS has it."""


class HeldOut:
    """A model's parses of sentences that it has not seen. Of partial ones, the given arcs count."""

    def __init__(self, model: SupervisedModel, gold: Sequence[Sentence]) -> None:
        self._parser = AssistedParser(model, Request(confidence=True))
        self._bounds = np.cumsum([0, *map(len, gold)])
        self._heads, self._labels = _arcs(gold)
        self._labelled = bool(model.labels and (self._labels != BLANK).any())
        self._known = (self._heads != BLANK) & ((self._labels != BLANK) | (not self._labelled))
        self._tagged = self._untagged = self._predicted = self._outcomes(gold)
        if model.settings.tags == "gold":
            self._untagged = self._outcomes(list(map(untagged, gold)))
            self._predicted = self._outcomes(self._untagged.parsed)

    def _outcomes(self, sentences: Sequence[Sentence]) -> _Outcomes:
        with progress.quiet():
            found = list(map(self._parser.examine, batches(sentences)))
        features = {
            name: np.concatenate([e.features.get(name, np.zeros_like(e.of_labels)) for e in found])
            for name in sorted({name for each in found for name in each.features})
        }
        parsed = [parse.sentence for each in found for parse in each.parses]
        heads, labels = _arcs(parsed)
        attached = heads == self._heads
        return _Outcomes(
            parsed, features, attached, attached & ((labels == self._labels) | (not self._labelled))
        )

    def scores(self) -> dict[str, float]:
        """UAS and LAS, with the sentences' own tags and from their words alone."""
        return {
            name + suffix: round(
                100 * int(right[self._known].sum()) / max(int(self._known.sum()), 1), 2
            )
            for suffix, own in (("", self._tagged), ("_from_words", self._untagged))
            for name, right in (("uas", own.heads), ("las", own.arcs))[: 1 + self._labelled]
        }

    def calibrations(self) -> Calibrations:
        """The calibrations that fit these parses."""
        return Calibrations(
            *map(self._calibration, (self._tagged, self._untagged, self._predicted))
        )

    def _calibration(self, own: _Outcomes) -> Calibration:
        words = fitted(own.features, own.arcs, self._known, _WORD_PRIOR)
        features = sentence_features(predict(words, own.features), self._bounds)
        right, known = (
            np.logical_and.reduceat(f, self._bounds[:-1]) for f in (own.arcs, self._known)
        )
        return Calibration(words, fitted(features, right, known, _SENTENCE_PRIOR))


def _arcs(sentences: Sequence[Sentence]) -> tuple[NDArray[np.str_], NDArray[np.str_]]:
    """Every word's head, and its label without a subtype."""
    heads = [head for each in sentences for head in each.columns[HEAD]]
    labels = [label.partition(":")[0] for each in sentences for label in each.labels]
    return np.array(heads), np.array(labels)


@one_blas_thread()
def fitted(features: Features, outcomes: Flags, used: Flags, prior: Mapping[str, float]) -> Weights:
    """A logistic regression on the `used` rows, by Newton's method, with a ridge around `prior`."""
    names, signs = [BIAS, *features], 2.0 * outcomes[used] - 1
    rows = np.column_stack([np.ones(len(used)), *features.values()])[used] * signs[:, None]
    weights = centre = np.array([prior.get(name, 0.0) for name in names])

    def loss(weights: Doubles) -> float:
        return float(
            np.logaddexp(0, -rows @ weights).sum() + _RIDGE / 2 * np.sum((weights - centre) ** 2)
        )

    for _ in range(_NEWTON_STEPS):
        wrong = (1 - np.tanh(rows @ weights / 2)) / 2
        curvature = (rows.T * (wrong * (1 - wrong))) @ rows + _RIDGE * np.eye(len(names))
        step = np.linalg.solve(curvature, wrong @ rows - _RIDGE * (weights - centre))
        while loss(weights + step) > loss(weights) and abs(step).max() > _CONVERGED:
            step /= 2
        weights = weights + step
        if abs(step).max() <= _CONVERGED:
            break
    return dict(zip(names, weights.round(_DECIMALS).tolist(), strict=True))
