"""Loops over dense vectors, written so that they compile to vector instructions."""

from __future__ import annotations

import numpy as np

from ccgbank_tools.runtime.jit import Floats, inner, reassociated


@inner
def add_scaled(total: Floats, part: Floats, scale: float) -> None:
    """`total += scale * part`"""
    factor = np.float32(scale)
    for place in range(len(total)):
        total[np.uint64(place)] += factor * part[np.uint64(place)]


@reassociated
def dot(one: Floats, other: Floats) -> np.float32:
    """The dot product of two vectors."""
    total = np.float32(0)
    for place in range(len(one)):
        total += one[np.uint64(place)] * other[np.uint64(place)]
    return total
