"""A trained linear scorer of moves: its templates, its weights, and how a model stores them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.learn.perceptron import ROW, SPARE, aligned
from ccgbank_tools.runtime.jit import Floats
from ccgbank_tools.scoring.featuriser import ATTRIBUTES
from ccgbank_tools.transition.features import FeatureSet
from ccgbank_tools.transition.linear_scorer import Scorer, make_scorer


@dataclass(frozen=True, eq=False, repr=False)
class MovePerceptron:
    """Hashed weights and their templates."""

    features: FeatureSet
    weights: Floats

    def scorer(self, grammar: ParserGrammar) -> Scorer:
        """The model as kernels take it."""
        return make_scorer(self.weights, self.features, ATTRIBUTES)

    def store(self, archive: Archive) -> None:
        """Put the model in an archive."""
        archive.metadata.setdefault("design", {})["parser"] = self.features._asdict()
        archive.arrays["perceptron"] = self.weights.astype(np.float16)
        if 2 * np.count_nonzero(self.weights) > len(self.weights):
            archive.dense.add("perceptron")

    @classmethod
    def restore(cls, archive: Archive, grammar: ParserGrammar) -> MovePerceptron:
        """Take the model from an archive."""
        weights = aligned(archive.array("perceptron", np.float16))
        rows = len(weights) - SPARE
        require(rows >= ROW and rows.bit_count() == 1, "a wrong size")
        require(2 * len(grammar.supertags) <= SPARE, "there are too many supertags")
        require(np.isfinite(weights).all(), "a weight is no number")
        return cls(FeatureSet(**archive.metadata["design"]["parser"]), weights)
