"""A scorer of heads that sees only words and tags, so that it can judge a parser's arcs.

The parser's own scores all rest on the same supertags, and are often sure together and wrong
together. This model's errors are its own, which makes it the best single sign of a wrong head.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.learn.perceptron import Bytes
from ccgbank_tools.runtime.jit import Floats
from ccgbank_tools.scoring import head_scorer
from ccgbank_tools.scoring.featuriser import ATTRIBUTES, Words

TEMPLATES = tuple(
    template
    for template in head_scorer.TEMPLATES
    if not any(f".{name}" in template for name in head_scorer.SUPERTAG_ATTRIBUTES)
)
UNIT = 1 / 100
"""What a stored weight of 1 is worth."""
_NAME = "second_opinion"


@dataclass(frozen=True, eq=False, repr=False)
class SecondOpinion:
    """The head scorer's templates without those of supertags, and their hashed weights."""

    templates: Sequence[str]
    weights: Bytes

    @cached_property
    def _model(self) -> head_scorer.ArcModel:
        weights = np.multiply(self.weights, UNIT, dtype=np.float32)
        return head_scorer.ArcModel(weights, head_scorer.VOCABULARY.compile(self.templates))

    def head_scores(self, words: Words) -> Floats:
        """The log probabilities of heads, as one flattened matrix after another."""
        return head_scorer.head_scores(self._model, words)

    def store(self, archive: Archive) -> None:
        """Put the model in an archive."""
        archive.metadata[_NAME], archive.arrays[_NAME] = self.templates, self.weights

    @classmethod
    def restore(cls, archive: Archive) -> SecondOpinion | None:
        """Take the model from an archive, if it has one."""
        if _NAME not in archive.metadata:
            return None
        templates, weights = archive.metadata[_NAME], archive.array(_NAME, np.int8)
        require(len(weights).bit_count() == 1, "the second opinion has a wrong size")
        head_scorer.VOCABULARY._replace(attributes=ATTRIBUTES).compile(templates)
        return cls(templates, weights)
