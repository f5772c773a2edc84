"""The checkpoint of a network's training."""

from __future__ import annotations

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import torch
from torch import Tensor

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.files import Source
from ccgbank_tools.learn.archive import Archive, require
from ccgbank_tools.parser.checkpoint import open_checkpoint
from ccgbank_tools.parser.neural import weights

_WORK_A_SAVE = 30  # so saving takes a thirtieth of the time at most
_SECONDS_WITHIN_AN_EPOCH = 300


@dataclass
class Run:
    """All that training changes. Its random numbers depend only on the seed and the step."""

    trained: Mapping[str, Tensor]
    optimiser: torch.optim.Optimizer
    step: int = 0
    best_score: float = -1.0
    best: dict[str, Tensor] = field(default_factory=dict)
    """The trained weights when they had that score."""

    def set_weights(self, values: Mapping[str, Tensor]) -> None:
        """Replace every trained weight."""
        for name, tensor in self.trained.items():
            require(values[name].shape == tensor.shape, "weights do not fit")
            tensor.data.copy_(values[name])


class Checkpoint:
    """Keeps a run in a file. `task` is a digest of the data and the settings."""

    def __init__(self, file: Source, task: str) -> None:
        self.file, self.task, self.resumed = file, task, False
        self._saved, self._cost = time.monotonic(), 0.0

    def resume(self, run: Run) -> None:
        """Bring a new run to where the file left off, if there is a file."""
        if not Path(self.file).exists():
            return
        with open_checkpoint(self.file) as archive:
            if archive.facts.get("task") != self.task:
                raise InputError("it comes from training with other data or settings")
            run.step, run.best_score = int(archive.facts["step"]), archive.facts["best_score"]
            run.set_weights(weights.take(archive, "weights"))
            run.best = weights.take(archive, "best")
            state = {n: weights.take(archive, f"moments/{n}") for n in archive.facts["moments"]}
            run.optimiser.load_state_dict(run.optimiser.state_dict() | {"state": state})
            self.resumed = True

    def is_due(self, ends_epoch: bool) -> bool:
        """Whether enough work has been done since the last save."""
        wait = max(_WORK_A_SAVE * self._cost, 0 if ends_epoch else _SECONDS_WITHIN_AN_EPOCH)
        return time.monotonic() - self._saved >= wait

    def save(self, run: Run) -> None:
        """Replace the file, whole or not at all."""
        began, moments = time.monotonic(), run.optimiser.state_dict()["state"]
        facts = {"step": run.step, "best_score": run.best_score, "moments": list(moments)}
        archive = Archive({"family": "checkpoint", "task": self.task, **facts})
        weights.put(run.trained, archive, "weights")
        weights.put(run.best, archive, "best")
        for number, own in moments.items():
            weights.put(own, archive, f"moments/{number}")
        archive.save(self.file)
        self._saved = time.monotonic()
        self._cost = self._saved - began
