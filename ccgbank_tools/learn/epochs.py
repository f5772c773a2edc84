"""The loop over training epochs.

A trainer supplies the function that trains one epoch, and the loop is given to it. So a loop that
saves and resumes checkpoints can take the place of the plain one, and no trainer need know of it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccgbank_tools.runtime.jit import Floats


class Learning(NamedTuple):
    """The state that an epoch changes, and so that a checkpoint must keep."""

    arrays: Sequence[Floats]
    random: np.random.Generator


@dataclass(frozen=True)
class Epochs:
    """A number of passes over the training data."""

    count: int

    def run(self, learning: Learning, train: Callable[[int], None]) -> Iterator[int]:
        """Train each epoch in turn, and yield its number, from 1, when it is done."""
        for epoch in range(1, self.count + 1):
            train(epoch)
            yield epoch


Stages = Callable[[str, int], Epochs]
"""A function from a training stage's name and number of epochs to its loop, which may resume."""
