"""The probability of a word, given the supertag that was shifted and the word before.

The input is a treebank's counts, as `EVENT`s. A word is generated in two steps. First comes its
*class*: each of the commonest words is a class by itself, and any other word has its part of speech
for a class. The supertag gives each class a prior, which the `predictor` reweights by the state.
Then comes the word within its class, by interpolated Kneser-Ney smoothing. That backs off from the
word before to the supertag, then to the class alone, and at last to words that were seen only in
other classes and to new words, which `letters` spells.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ccgbank_tools.generative.letters import Letters
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Longs, Records, columns

Doubles = NDArray[np.float64]
EVENT = columns("previous", "supertag", "tag", "word", "count")
"""How often a word came with a part of speech and a supertag, after a word or after `NONE`."""
_AFTER_WORD, _OF_SUPERTAG, _OF_TAG = (0.85, 8.0), (0.8, 4.0), (0.85, 2.0)
"""For each level of back-off, the discount of a count and the prior count of the level below."""
_CLASS_SMOOTHING = 0.8, 1.0
_FLOOR = 0.5  # a count that is spread over all outcomes, so that none is impossible


def table(rows: Ints, others: Ints, shape: tuple[int, int], counts: ArrayLike = 1) -> Doubles:
    """The counts of some pairs, as a matrix."""
    found = np.zeros(shape)
    np.add.at(found, (rows, others), counts)
    return found


def _shares(counts: Doubles) -> Doubles:
    """Each row of counts as a distribution, smoothed towards that of all the rows."""
    overall = counts.sum(axis=0) + _FLOOR
    smoothed: Doubles = counts + _FLOOR * overall / overall.sum()
    smoothed /= smoothed.sum(axis=1, keepdims=True)
    return smoothed


def _distinct(*keys: Ints) -> tuple[Longs, Longs]:
    """Where each combination of some keys first occurs, in sorted order, and which each row has."""
    sizes = [int(key.max(initial=0)) + 2 for key in keys]
    joined = np.ravel_multi_index([key - NONE for key in keys], sizes)
    return np.unique(joined, return_index=True, return_inverse=True)[1:]


class _Level:
    """One level of back-off: the discounted probabilities of words, given a context and a tag."""

    def __init__(
        self, contexts: Ints, events: Records, counts: Ints, smoothing: tuple[float, float]
    ) -> None:
        first, places = _distinct(contexts, events["tag"], events["word"])
        self.context, self.tag, self.word = (
            contexts[first],
            events["tag"][first],
            events["word"][first],
        )
        self.count, (discount, prior) = np.bincount(places, counts), smoothing
        _, groups = _distinct(self.context, self.tag)
        self.share = (self.count - discount) / (np.bincount(groups, self.count)[groups] + prior)


class WordModel:
    """The classes of each supertag, and the words of each class.

    The first `common` of the `words` are classes themselves, and the `tags` parts of speech follow.
    """

    def __init__(
        self, events: Records, words: Sequence[str], common: int, supertags: int, tags: int
    ) -> None:
        self.words, self.common, self.tags = words, common, tags
        self.priors = self._class_priors(events, supertags)
        """For each supertag, the probability of each class."""
        rare = events[events["word"] >= common]
        once = np.ones(len(rare), np.int32)
        self._after = _Level(rare["previous"], rare, rare["count"], _AFTER_WORD)
        self._of_supertag = own = _Level(rare["supertag"], rare, once, _OF_SUPERTAG)
        self._past_supertag = 1 - table(own.context, own.tag, (supertags, tags), own.share)
        self._of_tag = _Level(0 * once, rare, once, _OF_TAG)
        self._known, self._new = self._of_tags()

    def classes(self, words: Ints, tags: Ints) -> Ints:
        """The class of each of some words, given their parts of speech."""
        return np.where(words < self.common, words, self.common + tags)

    def _class_priors(self, events: Records, supertags: int) -> Floats:
        """The discounted counts of each supertag's classes, backed off by way of its tags."""
        size, (discount, prior) = self.common + self.tags, _CLASS_SMOOTHING
        supertag, tag = events["supertag"], events["tag"]
        classes = self.classes(events["word"], tag)
        counts = table(supertag, classes, (supertags, size), events["count"])
        first, _ = _distinct(supertag, tag, events["word"])
        tags_of = _shares(table(supertag[first], tag[first], (supertags, self.tags)))
        backed_off = tags_of @ _shares(table(tag[first], classes[first], (self.tags, size)))
        kept = np.maximum(counts - discount, 0) / (counts.sum(axis=1, keepdims=True) + prior)
        return np.asarray(kept + (1 - kept.sum(axis=1, keepdims=True)) * backed_off, np.float32)

    def _of_tags(self) -> tuple[Doubles, Doubles]:
        """Each known word's probability given each tag alone, and each tag's share of new words.

        What the discounts leave is divided as the words that a tag has had just once are: between
        those that were new then, and those that were known from each other tag.
        """
        own, shape = self._of_tag, (len(self.words), self.tags)
        counts, shares = (table(own.word, own.tag, shape, each) for each in (own.count, own.share))
        totals, once = counts.sum(axis=1, keepdims=True), counts == 1
        moved = once.T @ (counts / np.maximum(totals - 1, 1) * (totals > 1))
        np.fill_diagonal(moved, 0)
        seen = counts > 0
        members = seen.sum(axis=0)
        moved += _FLOOR * members / max(members.sum(), 1)
        new = (once & (totals == 1)).sum(axis=0) + _FLOOR
        left = (1 - shares.sum(axis=0)) / (new + moved.sum(axis=1))
        return shares + (seen / np.maximum(members, 1)) @ moved.T * left, new * left

    @cached_property
    def letters(self) -> Letters:
        """The spelling of new words."""
        own = self._of_tag
        return Letters([self.words[word] for word in own.word.tolist()], own.tag, self.tags)

    def unknown_shares(self) -> Floats:
        """For each tag, the probability that `letters` gives to strings that are no known word."""
        known = sum(np.exp(self.letters.log_probabilities(word)) for word in self.words)
        return np.asarray(1 - known, np.float32)

    def _following(self, previous: int | None) -> tuple[slice, Doubles]:
        """The rows for the words after one, and what they leave of each tag's probability."""
        rows = slice(0, 0)
        if previous is not None:
            rows = slice(*np.searchsorted(self._after.context, [previous, previous + 1]))
        taken = np.bincount(self._after.tag[rows], self._after.share[rows], self.tags)
        return rows, 1 - taken.astype(float)

    def within_classes(self, word: int, previous: int | None) -> Doubles:
        """A word's probability, by supertag and tag. `NONE` stands for all new words together.

        The `previous` word is `NONE` at the start of a sentence, and None if it is unknown.
        """
        rows, left = self._following(previous)
        if word == NONE:
            return np.asarray(self._past_supertag * (left * self._new))
        found: Doubles = self._past_supertag * self._known[word]
        own, after = self._of_supertag, self._after
        at = np.flatnonzero(own.word == word)
        found[own.context[at], own.tag[at]] += own.share[at]
        found *= left
        at = rows.start + np.flatnonzero(after.word[rows] == word)
        found[:, after.tag[at]] += after.share[at]
        return found

    def of_every_word(self, weights: Doubles, previous: int | None) -> Doubles:
        """The sum of `weights * within_classes(word, previous)`, for every known word at once."""
        (rows, left), own, after = self._following(previous), self._of_supertag, self._after
        size, below = len(self.words), weights * left
        found: Doubles = self._known @ (below * self._past_supertag).sum(axis=0)
        found += np.bincount(own.word, own.share * below[own.context, own.tag], size)
        shares = after.share[rows] * weights.sum(axis=0)[after.tag[rows]]
        return found + np.bincount(after.word[rows], shares, size)
