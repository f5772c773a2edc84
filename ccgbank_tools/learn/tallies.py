"""Frequency dictionaries whose entries serve as features, as a word's ambiguity class does.

A tally counts the values, such as tags, that each key, such as a word, had in training. It keeps
four summaries of those counts, which templates use under names such as `word_usual`. The training
rows get theirs by jackknifing, so that a classifier does not learn to trust them too far.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ccgbank_tools.formats.archive import Archive, require, within
from ccgbank_tools.learn.hashing import SEQUENCE_BASE
from ccgbank_tools.runtime.jit import Ints, Longs, kernel

SUMMARIES = ("usual", "options", "sure", "settled")
"""What a tally keeps for each key. Values are stored plus 1, so that 0 can be `UNKNOWN`.

`usual` is the commonest value, and `options` the two commonest. `sure` is the commonest with its
share and the key's frequency, in bands. `settled` is the commonest if the key is frequent and
almost never had another value, and is otherwise `UNKNOWN`.
"""
UNKNOWN = 0
_FOLDS = 10
_SHARE_BANDS = (0.6, 0.8, 0.95, 0.999)
_COUNT_BANDS = (2, 5)
_LEAST_SHARE = 0.03  # that the second commonest value needs to count in `options`
_SETTLED_COUNT, _SETTLED_SHARE = 30, 0.995
_END = np.iinfo(np.int32).max


@kernel
def _places(known: Ints, keys: Ints) -> Longs:
    """Each key's place among the sorted known ones, or -1, by a binary search with no branches."""
    places = np.empty(len(keys), np.int64)
    for number, key in enumerate(keys):
        first, size = 0, len(known)
        while size > 1:
            half = size >> 1
            first, size = first + half * (known[np.uint64(first + half - 1)] < key), size - half
        places[number] = first if known[first] == key else -1
    return places


class Tally(NamedTuple):
    """Sorted keys, each with a row of `SUMMARIES`. The last key stands for all unknown ones."""

    keys: Ints
    summaries: Ints

    def look_up(self, keys: Ints) -> Ints:
        """A row of summaries for each key."""
        return self.summaries.take(_places(self.keys, np.ascontiguousarray(keys, np.int32)), axis=0)

    def settles_below(self, limit: int) -> bool:
        """Whether every settled value is below a limit."""
        return within(self.summaries[:, SUMMARIES.index("settled")], UNKNOWN, limit + 1)

    def store(self, archive: Archive, name: str) -> None:
        """Put the tally in an archive."""
        archive.arrays[f"{name}/keys"] = self.keys
        archive.arrays[f"{name}/summaries"] = self.summaries.ravel()

    @classmethod
    def load(cls, archive: Archive, name: str) -> Tally:
        """Take a tally from an archive."""
        keys = archive.array(f"{name}/keys", np.int32)
        summaries = archive.array(f"{name}/summaries", np.int32)
        require(keys[-1] == _END and (keys[:-1] <= keys[1:]).all(), f"{name} is not sorted")
        return cls(keys, summaries.reshape(len(keys), len(SUMMARIES)))


def tallies_in(templates: Iterable[str], names: Iterable[str]) -> list[str]:
    """Those of the named tallies that some templates use. An older model's use fewer."""
    text = " ".join(templates)
    return [name for name in names if any(f".{name}_{summary}" in text for summary in SUMMARIES)]


def paired(first: Ints, second: Ints) -> Ints:
    """Combine two columns of keys into one, by hashing each pair."""
    return first * np.int32(SEQUENCE_BASE) + second


def tally_of(keys: Ints, values: Ints, sparse: bool = False) -> Tally:
    """Count the values of keys. A `sparse` tally forgets the keys whose value was always 0."""
    if sparse:
        wanted = np.isin(keys, keys[values != 0])
        keys, values = keys[wanted], values[wanted]
    pairs, counts = np.unique(keys.astype(np.int64) << 32 | values, return_counts=True)
    order = np.lexsort((-counts, pairs >> 32))
    pairs, counts = pairs[order], counts[order]
    known, first, kinds = np.unique(pairs >> 32, return_index=True, return_counts=True)
    totals, ranked = np.add.reduceat(counts, first), (pairs & _END) + 1
    second = first + (kinds > 1)
    usual = ranked[first]
    other = np.where(counts[second] >= _LEAST_SHARE * totals, ranked[second], usual)
    lead = np.digitize(counts[first] / totals, _SHARE_BANDS) * 4 + np.digitize(totals, _COUNT_BANDS)
    summaries = np.full((len(known) + 1, len(SUMMARIES)), UNKNOWN, np.int32)
    options = np.minimum(usual, other) << 15 ^ np.maximum(usual, other)
    settled = (totals >= _SETTLED_COUNT) & (counts[first] >= _SETTLED_SHARE * totals)
    summaries[:-1] = np.column_stack([usual, options, usual << 5 | lead, usual * settled])
    return Tally(np.append(known, _END).astype(np.int32), summaries)


def folds_of(size: int) -> Iterator[tuple[Ints, Ints]]:
    """The rows of each fold, which is a contiguous stretch of the data, and all the other rows."""
    folds = np.arange(size) * _FOLDS // max(size, 1)
    for fold in range(_FOLDS):
        own = folds == fold
        yield np.flatnonzero(own).astype(np.int32), np.flatnonzero(~own).astype(np.int32)


def train_tally(keys: Ints, values: Ints, *, sparse: bool = False) -> tuple[Tally, Ints]:
    """A tally of the keys' values, and each training row's summaries from the other folds.

    Thus a classifier meets unknown and misleading keys in training as often as it will later.
    """
    summaries = np.empty((len(keys), len(SUMMARIES)), np.int32)
    for own, others in folds_of(len(keys)):
        summaries[own] = tally_of(keys[others], values[others], sparse).look_up(keys[own])
    return tally_of(keys, values, sparse), summaries
