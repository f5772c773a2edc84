"""The confidence of a parsed batch, worked out from its arrays with a model's calibrations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import msgspec
import numpy as np

from ccgbank_tools.parser.assisted.calibration import (
    Calibration,
    Doubles,
    Features,
    Weights,
    predict,
    sentence_features,
)
from ccgbank_tools.parser.assisted.confidence_features import confidence_features
from ccgbank_tools.parser.decoder import Decoded
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.runtime.jit import Flags, Floats, Ints
from ccgbank_tools.scoring.scores import Arcs, Scored

if TYPE_CHECKING:
    from ccgbank_tools.parser.supervised import SupervisedModel


class InputKinds(NamedTuple):
    """For each sentence, what decides its calibration."""

    is_tagged: Flags
    """Whether most of its words came with a tag."""
    is_marked: Flags
    """Whether a comment says that its tags were predicted."""

    @classmethod
    def of(cls, lack_upos: Flags, lack_xpos: Flags, bounds: Ints, is_marked: Flags) -> InputKinds:
        """The kinds of some sentences, given which of their words lack each tag."""
        blank = np.add.reduceat(np.array([lack_upos, lack_xpos], np.int32), bounds[:-1], axis=1)
        return cls(2 * blank.min(axis=0) < np.diff(bounds), is_marked)

    def need_mark(self) -> Flags:
        """Which sentences get predicted tags, and do not yet say so."""
        return ~self.is_tagged & ~self.is_marked

    def numbers(self) -> Ints:
        """Each sentence's place among the fields of `Calibrations`."""
        return np.where(self.is_tagged, 2 * self.is_marked, 1)


class ConfidenceEstimator:
    """Gives the probabilities that words, and whole sentences, are parsed right."""

    def __init__(self, model: SupervisedModel, request: Request) -> None:
        self._model, self._support = model, model.decoder.prepare_support(request)

    def features(
        self, scored: Scored, arcs: Arcs, found: Decoded, labels: Sequence[str], of_labels: Floats
    ) -> Features:
        """The features of each word. `of_labels` has the probability of its label."""
        support, second = self._support(scored, found), self._model.second_opinion
        return confidence_features(scored, arcs, found, support, labels, of_labels, second)

    def _calibrations(self) -> tuple[Calibration, ...]:
        assert self._model.calibrations
        return msgspec.structs.astuple(self._model.calibrations)

    def of_words(self, features: Features, bounds: Ints, kinds: InputKinds) -> Doubles:
        """The probability of each word, by the calibration for its sentence's kind of input."""
        weights = [each.words for each in self._calibrations()]
        return _by_kind(weights, features, np.repeat(kinds.numbers(), np.diff(bounds)))

    def of_sentences(self, words: Doubles, bounds: Ints, kinds: InputKinds) -> Doubles:
        """The probability of each sentence, which is never above that of one of its words."""
        whole, least = sentence_features(words, bounds), np.minimum.reduceat(words, bounds[:-1])
        weights = [each.sentences for each in self._calibrations()]
        return np.where(least == 1, 1, np.minimum(_by_kind(weights, whole, kinds.numbers()), least))


def _by_kind(weights: Sequence[Weights], features: Features, kinds: Ints) -> Doubles:
    """Each item's probability under the weights of its kind. Most batches have only one kind."""
    found = np.zeros(len(kinds))
    for kind in np.unique(kinds).tolist():
        np.copyto(found, predict(weights[kind], features), where=kinds == kind)
    return found
