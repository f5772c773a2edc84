"""The probability of a word's spelling, given its part of speech.

The input is the distinct words of a treebank with their tags. A word is spelled as a sign of
whether it has a capital, and then as its letters from last to first, since in most languages the
ending says most about the tag. Each letter follows an interpolated n-gram model of all the words,
which is the prior of a shorter model for each tag. Any character has some probability.
"""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.runtime.jit import Ints

_CONTEXT, _TAG_CONTEXT = 4, 2  # letters
_DISCOUNT = 0.85
_PRIOR_COUNT = 30.0  # the weight of the model of all words in that of one tag
_CAPITAL, _SMALL, _END = "\t", "\n", "\r"  # no word holds these
_SYMBOLS_AT_ONCE = 1000
_ANY_CHARACTER = 1 / (sys.maxunicode + 1)


def _symbols(word: str, context: int) -> Iterator[str]:
    """Each symbol that spells a word, after as many of the earlier ones as the context holds."""
    has_capital = word[0] != word[0].lower() and word[0] == word[0].lower().upper()
    text = _CAPITAL + word[:0:-1] + word[0].lower() if has_capital else _SMALL + word[::-1]
    text += _END
    return (text[max(end - context - 1, 0) : end] for end in range(1, len(text) + 1))


class Letters:
    """A distribution over all strings, for each of `size` tags."""

    def __init__(self, words: Sequence[str], tags: Ints, size: int) -> None:
        self._counts = Counter(gram for word in set(words) for gram in _symbols(word, _CONTEXT))
        for length in range(_CONTEXT + 1, 1, -1):  # shorter n-grams count contexts (Kneser-Ney)
            self._counts.update([gram[1:] for gram in self._counts if len(gram) == length])
        self._totals: Counter[str] = Counter()
        for gram, count in self._counts.items():
            self._totals[gram[:-1]] += count
        self._kinds = Counter(gram[:-1] for gram in self._counts)
        self._size, self._smoothed = size, lru_cache(1 << 16)(self._of_all_words)

        spelled = [list(_symbols(word, _TAG_CONTEXT)) for word in words]
        grams = [gram for own in spelled for gram in own]
        owners = np.repeat(tags, np.array(list(map(len, spelled)), int))
        self._by_tag = _TagCounts(grams, owners, size)
        self._tag_totals = _TagCounts([gram[:-1] for gram in grams], owners, size)

    def _of_all_words(self, gram: str) -> float:
        """The probability of an n-gram's last symbol after its others, whatever the tag."""
        shorter, context = self._smoothed(gram[1:]) if gram[1:] else _ANY_CHARACTER, gram[:-1]
        if context not in self._totals:
            return shorter
        kept = max(self._counts[gram] - _DISCOUNT, 0)
        return (kept + _DISCOUNT * self._kinds[context] * shorter) / self._totals[context]

    def log_probabilities(self, word: str) -> NDArray[np.float64]:
        """The natural logarithm of a word's probability, for each tag."""
        symbols, total = _symbols(word, _CONTEXT), np.zeros(self._size)
        while longer := list(islice(symbols, _SYMBOLS_AT_ONCE)):
            priors = np.array(list(map(self._smoothed, longer)))[:, None]
            grams = [gram[-_TAG_CONTEXT - 1 :] for gram in longer]
            counts = self._by_tag.of(grams) + _PRIOR_COUNT * priors
            totals = self._tag_totals.of([gram[:-1] for gram in grams]) + _PRIOR_COUNT
            total += np.log(counts / totals).sum(axis=0)
        return total


class _TagCounts:
    """How often each of some strings occurs with each tag."""

    def __init__(self, texts: Sequence[str], tags: Ints, size: int) -> None:
        self._rows = {text: row for row, text in enumerate(dict.fromkeys(texts), 1)}
        self._counts = np.zeros((len(self._rows) + 1, size), np.float32)
        np.add.at(self._counts, (np.array([self._rows[text] for text in texts], int), tags), 1)

    def of(self, texts: Sequence[str]) -> NDArray[np.float32]:
        return self._counts[[self._rows.get(text, 0) for text in texts]]
