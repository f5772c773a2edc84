"""The state of a network's training, as a checkpoint keeps it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import torch
from torch import Tensor

from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.scoring.neural import weights


@dataclass
class Run:
    """The state of a network's training. Its random numbers depend only on seed and step."""

    family: ClassVar[str] = "checkpoint"

    trained: Mapping[str, Tensor]
    optimiser: torch.optim.Optimizer
    step: int = 0
    best_score: float = -1.0
    best: dict[str, Tensor] = field(default_factory=dict)
    """The trained weights as they were at `best_score`."""

    def set_weights(self, values: Mapping[str, Tensor]) -> None:
        """Replace every trained weight."""
        for name, tensor in self.trained.items():
            require(values[name].shape == tensor.shape, "weights do not fit")
            tensor.data.copy_(values[name])

    def store(self, archive: Archive) -> None:
        """Put the weights, the best weights and the optimiser's moments in an archive."""
        moments = self.optimiser.state_dict()["state"]
        archive.metadata |= {
            "step": self.step,
            "best_score": self.best_score,
            "moments": [*moments],
        }
        weights.put(self.trained, archive, "weights")
        weights.put(self.best, archive, "best")
        for number, own in moments.items():
            weights.put(own, archive, f"moments/{number}")

    def restore(self, archive: Archive) -> None:
        """Go back to the state in an archive."""
        self.step, self.best_score = int(archive.metadata["step"]), archive.metadata["best_score"]
        self.set_weights(weights.take(archive, "weights"))
        self.best = weights.take(archive, "best")
        state = {n: weights.take(archive, f"moments/{n}") for n in archive.metadata["moments"]}
        self.optimiser.load_state_dict(self.optimiser.state_dict() | {"state": state})
