"""Morphological features for the tagger: long affixes, inner syllables, and known stems.

Most unknown words are inflections or compounds of known ones. So each word is matched with the
longest stem of the training data that begins it, and with the longest training word that ends it.
The tagger sees what those usually were, and what is left of the word after its stem. As in
`learn.tallies`, the training words are matched only with the words of other folds.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccgbank_tools.learn.tallies import SUMMARIES, UNKNOWN, Tally, folds_of, paired, tally_of
from ccgbank_tools.runtime.jit import Ints
from ccgbank_tools.text.spelling import lower

COLUMNS = (
    *("prefix5", "prefix6", "suffix6", "suffix7"),
    *("inner2", "inner3", "inner4", "inner5", "inner6"),
    *("stem_options", "stem_length", "rest", "tail_usual", "tail_length", "front"),
)
"""The columns that `describe` gives.

`inner2` is the three letters before the last two, and so on. `rest` is the word without its stem,
and `front` is the word without its tail, the known word that ends it.
"""
TALLIES = ("stem", "tail")
_LONGEST = 12  # letters of a stem, a tail or an affix
_SHORTEST = 2  # letters of a stem or a tail
_LONG = 6  # longer stems and tails count as having this length
_USUAL, _OPTIONS = map(SUMMARIES.index, ("usual", "options"))


class Letters(NamedTuple):
    """Some words, read from one end. Column `n` of `hashes` is of their first `n` letters."""

    letters: Ints
    hashes: Ints
    lengths: Ints

    @classmethod
    def of(cls, words: Sequence[str]) -> Letters:
        """Read words from the left."""
        letters = np.array(words, f"U{_LONGEST}").view(np.int32).reshape(-1, _LONGEST)
        hashes = np.ones((_LONGEST + 1, len(words)), np.int32)
        for place, column in enumerate(letters.T):
            hashes[place + 1] = np.where(column, paired(hashes[place], column), hashes[place])
        return cls(letters, hashes.T, np.array(list(map(len, words)), np.int32))

    def first(self, lengths: Ints) -> Ints:
        """The hash of so many letters of each word."""
        return self.hashes[np.arange(len(lengths)), np.minimum(lengths, _LONGEST)]

    def longest_known(self, tally: Tally) -> tuple[Ints, Ints]:
        """The length and the summaries of the longest key that begins each word and is shorter."""
        sizes = np.arange(_LONGEST + 1)
        words, lengths = np.nonzero((sizes >= _SHORTEST) & (sizes < self.lengths[:, None]))
        known = tally.look_up(self.hashes[words, lengths])[:, _USUAL] != UNKNOWN
        longest = np.zeros(len(self.lengths), np.int32)
        np.maximum.at(longest, words[known], lengths[known])
        return longest, tally.look_up(self.first(longest)) * (longest > 0)[:, None]

    def chosen(self, rows: Ints) -> Letters:
        """Some of the words."""
        return Letters(*(part[rows] for part in self))


def _both_ways(forms: Sequence[str]) -> tuple[Letters, Letters, Ints]:
    """The distinct words in lower case, read from each end, and which of them each form is."""
    numbers = {form: number for number, form in enumerate(dict.fromkeys(forms))}
    words = [lower(unicodedata.normalize("NFC", form)) for form in numbers]
    rows = np.array(list(map(numbers.__getitem__, forms)), np.int32)
    return Letters.of(words), Letters.of([word[::-1] for word in words]), rows


def _described(forward: Letters, backward: Letters, tallies: dict[str, Tally]) -> Ints:
    (stems, of_stem), (tails, of_tail) = map(
        Letters.longest_known, (forward, backward), map(tallies.__getitem__, TALLIES)
    )
    pairs = paired(backward.letters[:, :-1], backward.letters[:, 1:])
    return np.column_stack(
        [
            forward.hashes[:, 5:7],
            backward.hashes[:, 6:8],
            paired(pairs[:, 2:7], backward.letters[:, 4:9]),
            of_stem[:, _OPTIONS],
            np.minimum(stems, _LONG),
            backward.first(forward.lengths - stems) * (stems > 0),
            of_tail[:, _USUAL],
            np.minimum(tails, _LONG),
            forward.first(forward.lengths - tails) * (tails > 0),
        ]
    )


def describe(forms: Sequence[str], tallies: dict[str, Tally]) -> Ints:
    """A row of `COLUMNS` for each word."""
    forward, backward, rows = _both_ways(forms)
    return _described(forward, backward, tallies)[rows]


def train_stems(
    forms: Sequence[str], lemmas: Sequence[str], tags: Ints, details: Ints
) -> tuple[dict[str, Tally], Ints]:
    """The tallies of the tags of stems and the details of words, and the words' jackknifed rows.

    A word gives two stems: itself, and the beginning that it shares with its lemma.
    """
    (forward, backward, rows), (of_lemmas, _, lemma_rows) = _both_ways(forms), _both_ways(lemmas)
    shared = np.zeros(len(forms), np.int32)
    for length in range(1, _LONGEST + 1):
        is_same = forward.hashes[rows, length] == of_lemmas.hashes[lemma_rows, length]
        shared += is_same & (shared == length - 1)
    stems = np.column_stack([forward.hashes[rows, -1], forward.hashes[rows, shared]])

    def tallies(words: Ints) -> dict[str, Tally]:
        return {
            "stem": tally_of(stems[words].ravel(), tags[words].repeat(2)),
            "tail": tally_of(backward.hashes[rows[words], -1], details[words]),
        }

    described = np.empty((len(forms), len(COLUMNS)), np.int32)
    for own, others in folds_of(len(forms)):
        distinct, places = np.unique(rows[own], return_inverse=True)
        found = _described(forward.chosen(distinct), backward.chosen(distinct), tallies(others))
        described[own] = found[places]
    return tallies(np.arange(len(forms), dtype=np.int32)), described
