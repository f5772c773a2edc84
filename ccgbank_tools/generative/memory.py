"""The memory of a text: a word that has been met in it is likelier to come again.

It is a cache (Kuhn and De Mori 1990), with one part for each part of speech, so a remembered noun
is expected only where a noun is. The word classes are reweighted too, by how often each has come
against how often it was expected, which is what makes the commonest words likelier when they recur.
"""

from __future__ import annotations

import numpy as np

from ccgbank_tools.generative.word_model import Doubles
from ccgbank_tools.runtime.jit import Floats

_MOST_WEIGHT = 0.4  # of the cache, in a word's probability given its tag
_HALF_WEIGHT_AT = 10.0  # remembered words of that tag
_CLASS_PRIOR_COUNT = 2.0


class Memory:
    """The words of one text so far, with soft counts of the tags that they had."""

    def __init__(self, classes: int, tags: int) -> None:
        self.words: dict[str, Doubles] = {}
        self._totals = np.zeros(tags)
        self._met, self._expected = np.full((2, classes), _CLASS_PRIOR_COUNT)

    def class_weights(self) -> Floats:
        """How many times likelier each class is in this text than in the treebank."""
        return np.asarray(self._met / self._expected, np.float32)

    def weights(self) -> Doubles:
        """For each tag, the share of its probability that goes to remembered words."""
        return _MOST_WEIGHT * self._totals / (self._totals + _HALF_WEIGHT_AT)

    def share_of(self, word: str) -> Doubles:
        """For each tag, the part of those `weights` that is one word's."""
        counts = self.words.get(word, 0 * self._totals)
        return _MOST_WEIGHT * counts / (self._totals + _HALF_WEIGHT_AT)

    def note(self, word: str, met: Doubles, expected: Doubles) -> None:
        """Remember a word. Its classes had the probabilities `expected`, and now have `met`."""
        self._expected += expected / self.class_weights()
        self._met += met
        tags = met[-len(self._totals) :]
        self.words[word] = self.words.get(word, 0) + tags
        self._totals += tags
