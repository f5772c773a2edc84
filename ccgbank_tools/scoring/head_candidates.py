"""The workspace in which the head scorer and the joiner score one word's candidate heads."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.learn.templates import Templates
from ccgbank_tools.runtime.jit import Floats, Ints, Longs, kernel
from ccgbank_tools.scoring.featuriser import KINDS

_KIND_COUNT = len(KINDS)


class Candidates(NamedTuple):
    """Each candidate head with its features and score, and the arrays for extracting features."""

    heads: Ints
    features: Longs
    scores: Floats
    positions: Ints
    atoms: Longs
    passed: Ints
    """How many words of each kind lie between the dependent and the head."""


@kernel
def new_candidates(templates: Templates, most: int, positions: int) -> Candidates:
    """A workspace for up to `most` candidate heads."""
    return Candidates(
        np.empty(most, np.int32),
        np.empty((most, len(templates.templates)), np.int64),
        np.empty(most, np.float32),
        np.empty(positions, np.int32),
        np.empty(len(templates.atoms), np.int64),
        np.empty(_KIND_COUNT, np.int32),
    )
