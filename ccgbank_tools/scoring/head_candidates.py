"""Room in which the possible heads of one word are scored."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.learn.templates import Templates
from ccgbank_tools.runtime.jit import Floats, Ints, Longs, kernel
from ccgbank_tools.scoring.featuriser import KINDS

_KIND_COUNT = len(KINDS)


class Candidates(NamedTuple):
    """Each head with its features and score, and what the latest one's features are made of."""

    heads: Ints
    features: Longs
    scores: Floats
    positions: Ints
    atoms: Longs
    passed: Ints
    """How many words of each kind lie between the dependent and the head."""


@kernel
def new_candidates(templates: Templates, most: int, positions: int) -> Candidates:
    """Room for so many heads."""
    return Candidates(
        np.empty(most, np.int32),
        np.empty((most, len(templates.templates)), np.int64),
        np.empty(most, np.float32),
        np.empty(positions, np.int32),
        np.empty(len(templates.atoms), np.int64),
        np.empty(_KIND_COUNT, np.int32),
    )
