"""How often each word of a text stands beside each other."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.runtime.jit import NONE, Ints, Longs, Records, columns

_NEIGHBOUR = columns("word", "follows", "count")


class Neighbours(NamedTuple):
    """The rows of a word lie between two of the bounds."""

    rows: Records
    bounds: Longs


def neighbours_of(text: Ints, seen_as: Ints | None = None) -> Neighbours:
    """Count the pairs in a text whose sentences NONE parts.

    `seen_as` says what each token is as another's neighbour, or NONE for nothing.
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
