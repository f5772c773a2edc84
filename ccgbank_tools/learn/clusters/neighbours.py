"""Bigram counts: how often each word of a text precedes or follows each other word."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.runtime.jit import NONE, Ints, Longs, Records, columns

Doubles = NDArray[np.float64]
_NEIGHBOUR = columns("word", "follows", "count")


class Neighbours(NamedTuple):
    """A sparse table of bigram counts. Those of word `w` are `rows[bounds[w] : bounds[w + 1]]`."""

    rows: Records
    bounds: Longs


def neighbours_of(text: Ints, seen_as: Ints | None = None) -> Neighbours:
    """Count the bigrams of a text that has `NONE` between its sentences.

    `seen_as` gives the number under which each token is counted as a neighbour, or `NONE` if it is
    not counted. By default that is its own number.
    """
    seen_as = text if seen_as is None else seen_as
    words = np.concatenate([text[1:], text[:-1]]).astype(np.int64)
    others = np.concatenate([seen_as[:-1], seen_as[1:]])
    follows, width = np.arange(len(words)) >= len(text) - 1, int(seen_as.max()) + 1
    keys = (words * width + others) * 2 + follows
    found, counts = np.unique(keys[(words != NONE) & (others != NONE)], return_counts=True)
    rows = np.zeros(len(found), _NEIGHBOUR)
    rows["word"], rows["follows"], rows["count"] = found // 2 % width, found % 2, counts
    return Neighbours(rows, np.searchsorted(found // 2 // width, np.arange(text.max() + 2)))
