"""Loops over dense vectors, written so that they compile to vector instructions."""

from __future__ import annotations

from collections.abc import Callable

import numba
import numpy as np

from ccgbank_tools.jit import Floats, inner


@inner
def add_scaled(total: Floats, part: Floats, scale: float) -> None:
    """`total += scale * part`"""
    factor = np.float32(scale)
    for place in range(len(total)):
        total[np.uint64(place)] += factor * part[np.uint64(place)]


def _dot(one: Floats, other: Floats) -> np.float32:
    total = np.float32(0)
    for place in range(len(one)):
        total += one[np.uint64(place)] * other[np.uint64(place)]
    return total


dot: Callable[[Floats, Floats], np.float32] = numba.njit(fastmath={"reassoc"}, _nrt=False)(_dot)
"""The product of two vectors. The compiler may add in any order, or it could not vectorise."""
