"""The loop over epochs, apart from what is learnt in them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccgbank_tools.runtime.jit import Floats


class Learning(NamedTuple):
    """All that an epoch changes."""

    arrays: Sequence[Floats]
    random: np.random.Generator


@dataclass(frozen=True)
class Epochs:
    """So many passes over the data."""

    count: int

    def run(self, learning: Learning, train: Callable[[int], None]) -> Iterator[int]:
        """Train each epoch, and then give its number, from 1."""
        for epoch in range(1, self.count + 1):
            train(epoch)
            yield epoch


Stages = Callable[[str, int], Epochs]
"""Gives the epochs of a named stage of training, which may go on from an earlier run."""
