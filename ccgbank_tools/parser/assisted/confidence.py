"""The confidence of a parsed batch, worked out from its arrays with a model's calibrations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ccgbank_tools.parser.assisted.calibration import Doubles, Features, predict, sentence_features
from ccgbank_tools.parser.assisted.confidence_features import confidence_features
from ccgbank_tools.parser.decoder import Decoded
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.runtime.jit import Flags, Floats, Ints
from ccgbank_tools.scoring.scores import Arcs, Scored

if TYPE_CHECKING:
    from ccgbank_tools.parser.supervised import SupervisedModel


def mostly_tagged(lack_upos: Flags, lack_xpos: Flags, bounds: Ints) -> Flags:
    """For each sentence, whether most of its words have a tag."""
    blank = np.add.reduceat(np.array([lack_upos, lack_xpos], np.int32), bounds[:-1], axis=1)
    found: Flags = 2 * blank.min(axis=0) < np.diff(bounds)
    return found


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

    def of_words(self, features: Features, bounds: Ints, is_tagged: Flags) -> Doubles:
        """The probability of each word, by the calibration for its sentence's kind of input."""
        both = self._model.calibrations
        assert both
        tagged, untagged = (predict(each.words, features) for each in (both.tagged, both.untagged))
        return np.where(np.repeat(is_tagged, np.diff(bounds)), tagged, untagged)

    def of_sentences(self, words: Doubles, bounds: Ints, is_tagged: Flags) -> Doubles:
        """The probability of each sentence, which is never above that of one of its words."""
        both, whole = self._model.calibrations, sentence_features(words, bounds)
        assert both
        tagged, untagged = (predict(each.sentences, whole) for each in (both.tagged, both.untagged))
        least = np.minimum.reduceat(words, bounds[:-1])
        return np.where(least == 1, 1, np.minimum(np.where(is_tagged, tagged, untagged), least))
