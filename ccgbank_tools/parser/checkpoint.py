"""The file from which an interrupted training run goes on."""

from __future__ import annotations

import hashlib
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from ccgbank_tools import progress
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.files import Source
from ccgbank_tools.learn.archive import Archive, open_archive, require
from ccgbank_tools.learn.epochs import Epochs, Learning
from ccgbank_tools.parser.material import Material
from ccgbank_tools.parser.parts import Decoder
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.parser.supervised import restore_decoder
from ccgbank_tools.transition.stored import store_grammar
from ccgbank_tools.treebank.sentence import DEPREL, FORM, Sentence

_FAMILY = "decoder checkpoint"
_SECONDS_WORTH_KEEPING = 0.5


def task_of(material: Material, development: Sequence[Sentence], choices: object) -> str:
    """A digest of the data and the choices, which a run must share with its checkpoint."""
    digest = hashlib.sha256(repr((choices, material.supertags, material.rules)).encode())
    digest.update(material.tags.tobytes())
    for sentence in chain(material.sentences, development):
        digest.update("\t".join(chain(*sentence.columns[FORM : DEPREL + 1])).encode())
    return digest.hexdigest()


@contextmanager
def open_checkpoint(file: Source) -> Iterator[Archive]:
    """Read a checkpoint. One that cannot be used is left as it is."""
    try:
        with open_archive(file) as archive:
            yield archive
    except InputError as error:
        cause = f"{error.cause}; to start afresh, delete this file or choose another output"
        raise InputError(cause, file) from None


class DecoderRun:
    """The training of a decoder: how far it has come and its best so far, perhaps kept in a file.

    What comes before the decoder depends only on the data and the seed, and is trained again.
    """

    def __init__(self, settings: Settings, file: Source | None = None, task: str = "") -> None:
        self.file, self.task, self.epoch = file, task, 0
        self.best: Decoder | None = None
        self.best_score = -1.0
        self._stages: dict[str, tuple[int, Learning]] = {}
        self._saved = time.monotonic()
        if file and Path(file).exists():
            with open_checkpoint(file) as archive:
                self._restore(archive, settings)

    def epochs(self, stage: str, count: int) -> Epochs:
        """The epochs of one stage of the training."""
        return _KeptEpochs(count, stage, self)

    def offer(self, decoder: Decoder, score: float) -> None:
        """Keep a decoder if it is no worse than the best."""
        if score >= self.best_score:
            self.best, self.best_score = decoder, score

    def resume(self, stage: str, learning: Learning) -> int:
        """Bring a stage to where it left off, and return how many epochs it has had."""
        self.epoch, kept = self._stages.get(stage, (0, learning))
        if self.epoch:
            if [a.shape for a in kept.arrays] != [a.shape for a in learning.arrays]:
                raise InputError("its weights do not fit; delete it to start afresh", self.file)
            for array, values in zip(learning.arrays, kept.arrays, strict=True):
                array[:] = values
            learning.random.bit_generator.state = kept.random.bit_generator.state
            progress.note(f"going on from epoch {self.epoch} of {self.file}")
        return self.epoch

    def reach(self, stage: str, epoch: int, learning: Learning) -> None:
        """Note the end of an epoch."""
        self.epoch, self._stages[stage] = epoch, (epoch, learning)
        if self.file and time.monotonic() - self._saved >= _SECONDS_WORTH_KEEPING:
            self._archive().save(self.file)
            self._saved = time.monotonic()

    def _archive(self) -> Archive:
        archive = Archive({"family": _FAMILY, "task": self.task, "best_score": self.best_score})
        if self.best:
            store_grammar(self.best.grammar, archive)
            self.best.store(archive)
        stages = archive.facts["stages"] = {}
        for stage, (epoch, (arrays, random)) in self._stages.items():
            stages[stage] = epoch, len(arrays), random.bit_generator.state
            archive.arrays |= {f"{stage}/{place}": array for place, array in enumerate(arrays)}
        archive.dense = set(archive.arrays)  # compressing them would take longer than some epochs
        return archive

    def _restore(self, archive: Archive, settings: Settings) -> None:
        if archive.facts.get("family") != _FAMILY:
            raise InputError("it is not a checkpoint of this scorer's training")
        if archive.facts["task"] != self.task:
            progress.note(f"starting afresh: {self.file} is of other data or settings")
            return
        if (score := archive.facts["best_score"]) >= 0:
            self.offer(restore_decoder(archive, settings), score)
        for stage, (epoch, count, state) in archive.facts["stages"].items():
            require(isinstance(epoch, int) and epoch > 0, "a wrong epoch")
            random = np.random.default_rng()
            random.bit_generator.state = state
            arrays = [archive.array(f"{stage}/{place}", np.float32) for place in range(count)]
            self._stages[stage] = epoch, Learning(arrays, random)


@dataclass(frozen=True)
class _KeptEpochs(Epochs):
    stage: str
    owner: DecoderRun

    def run(self, learning: Learning, train: Callable[[int], None]) -> Iterator[int]:
        """The last epoch that was kept is given again, since it was kept before it was judged."""
        if done := self.owner.resume(self.stage, learning):
            yield done
        for epoch in range(done + 1, self.count + 1):
            train(epoch)
            self.owner.reach(self.stage, epoch, learning)
            yield epoch
