"""What a word scorer gives a search: a supertag lattice, and scores for heads and labels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ccgbank_tools.formats.archive import Archive
from ccgbank_tools.runtime.jit import (
    Floats,
    Ints,
    Longs,
    Records,
    columns,
    inlined,
)
from ccgbank_tools.scoring.featuriser import Words
from ccgbank_tools.treebank.sentence import Sentence


class Arcs(NamedTuple):
    """The log probability of each head for each word, sentence after sentence."""

    scores: Floats
    bounds: Longs


NO_ARCS = Arcs(np.zeros(0, np.float32), np.zeros(0, np.int64))


@inlined
def arcs_of(arcs: Arcs, number: int, size: int) -> Floats:
    """A sentence's scores: a row a word, with a column for the root and then one for each word."""
    return arcs.scores[arcs.bounds[number] : arcs.bounds[number + 1]].reshape(size, size + 1)


class Scored(NamedTuple):
    """A batch of sentences with a word scorer's output for them."""

    words: Words
    lattice: Records
    """The supertag lattice: for each word, a row of `CANDIDATE`s, best first."""
    arcs: Arcs
    """`NO_ARCS` from a scorer that does not score heads."""
    label_scores: Callable[[Ints, Ints], Floats] | None
    """Each word's score for each label, given its head and supertag; None without labels."""


class WordScorer(Protocol):
    """A model that proposes each word's supertags, scores labels, and may score heads."""

    def score(self, sentences: Sequence[Sentence], words: Words) -> Scored:
        """Score some sentences. `words` holds the featuriser's rows for them."""

    def store(self, archive: Archive) -> None:
        """Put the scorer in an archive."""


MOST_CANDIDATES = 100
"""The most supertags that a stored model may ask for in a word's row of the lattice."""
CANDIDATE = columns("tag", log_prob=np.float32)
"""A candidate supertag, with its log probability less the best's. `NONE` ends a word's row."""
