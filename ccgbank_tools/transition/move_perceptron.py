"""A trained linear scorer of moves: its templates, its weights, and how a model stores them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.learn.perceptron import MOST_UNITS, ROW, SPARE, Bytes, as_bytes
from ccgbank_tools.runtime.jit import Floats
from ccgbank_tools.scoring.featuriser import ATTRIBUTES
from ccgbank_tools.transition.features import FeatureSet
from ccgbank_tools.transition.linear_scorer import DENSE_WEIGHTS, Scorer, make_scorer


@dataclass(frozen=True, eq=False, repr=False)
class MovePerceptron:
    """Hashed weights and their templates."""

    features: FeatureSet
    weights: Bytes
    unit: float
    """What a weight of 1 is worth."""
    dense: Floats
    """The weights of the supertagger's probabilities and of the scores for heads."""

    @classmethod
    def rounded(cls, features: FeatureSet, weights: NDArray[np.floating]) -> MovePerceptron:
        """A perceptron whose unit is the smallest at which each hashed weight fits a byte."""
        floats = weights.astype(np.float32, copy=False)
        require(np.isfinite(floats).all(), "a weight is no number")
        unit = float(np.abs(floats[DENSE_WEIGHTS:]).max(initial=1)) / MOST_UNITS
        return cls(features, as_bytes(floats, unit), unit, floats[:DENSE_WEIGHTS].copy())

    def scorer(self, grammar: ParserGrammar) -> Scorer:
        """The model as kernels take it."""
        return make_scorer(self.weights, self.unit, self.dense, self.features, ATTRIBUTES)

    def store(self, archive: Archive) -> None:
        """Put the model in an archive."""
        design = archive.metadata.setdefault("design", {})
        design.update(parser=self.features._asdict(), unit=self.unit)
        archive.arrays.update(perceptron=self.weights, dense_weights=self.dense)
        archive.dense.add("perceptron")

    @classmethod
    def restore(cls, archive: Archive, grammar: ParserGrammar) -> MovePerceptron:
        """Take the model from an archive. Format 1 has floats, which are rounded."""
        design = archive.metadata["design"]
        features = FeatureSet(**design["parser"])
        if "unit" in design:
            weights = archive.array("perceptron", np.int8)
            dense = archive.array("dense_weights", np.float32)
            model = cls(features, weights, float(design["unit"]), dense)
        else:
            model = cls.rounded(features, archive.array("perceptron", np.float16))
        rows = len(model.weights) - SPARE
        require(rows >= ROW and rows.bit_count() == 1, "a wrong size")
        require(len(model.dense) == DENSE_WEIGHTS, "a wrong size")
        require(2 * len(grammar.supertags) <= SPARE, "there are too many supertags")
        largest = np.abs([model.unit, *model.dense]).max()
        require(largest <= np.finfo(np.float16).max, "a weight is no number")
        return model
