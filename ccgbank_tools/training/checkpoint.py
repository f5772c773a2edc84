"""Checkpoints, from which an interrupted training run resumes.

`Checkpoint` decides when to save and what to do with a file that it finds, for every trainer.
What goes into the file is up to the run: `TrainingRun` here, or a neural scorer's `Run`.
"""

from __future__ import annotations

import hashlib
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, count, repeat
from pathlib import Path
from typing import ClassVar, Protocol

import numpy as np

from ccgbank_tools import progress
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.archive import Archive, open_archive, require
from ccgbank_tools.formats.io.files import Source
from ccgbank_tools.grammar.storage import store_grammar
from ccgbank_tools.learn.epochs import Epochs, Learning
from ccgbank_tools.parser.decoder import Decoder
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.parser.supervised import restore_decoder
from ccgbank_tools.training.examples import Example
from ccgbank_tools.training.linear_word_scorer import LearntScorer
from ccgbank_tools.training.text.models import Taggers
from ccgbank_tools.treebank.sentence import DEPREL, FORM, MISC, Sentence

_WORK_A_SAVE = 30  # so saving takes a thirtieth of the time at most
_SECONDS_AT_AN_EPOCHS_END = 0.5
_SECONDS_WITHIN_AN_EPOCH = 300


def task_of(examples: Iterable[Example], development: Iterable[Sentence], settings: object) -> str:
    """A digest of the data and the settings, which a run must share with its checkpoint."""
    digest, numbers = hashlib.sha256(), dict[Step, int]()
    for sentence, steps in chain(examples, zip(development, repeat(()))):
        ranges = (line for _, line in sentence.other_lines if not line.startswith("#"))
        cells = chain(*sentence.columns[FORM : DEPREL + 1], sentence.columns[MISC], ranges)
        digest.update("\t".join(cells).encode())
        digest.update(repr([numbers.setdefault(step, len(numbers)) for step in steps]).encode())
    digest.update(repr((settings, list(numbers))).encode())
    return digest.hexdigest()


class Resumable(Protocol):
    """A training run whose state a checkpoint can save and restore."""

    family: ClassVar[str]
    """The kind of run, as its file names it. It ends in `checkpoint`, as no model's family does."""

    def store(self, archive: Archive) -> None:
        """Put in an archive all that training has changed."""

    def restore(self, archive: Archive) -> None:
        """Go back to the state in an archive."""


class Checkpoint:
    """Saves a run in a file, and resumes it. `task` is a digest of the data and the settings."""

    def __init__(self, file: Source, task: str) -> None:
        self.file, self.task = file, task
        self._saved, self._cost = time.monotonic(), 0.0

    def resume(self, run: Resumable) -> bool:
        """Bring a new run to where the file left off, and say whether there was such a file.

        The checkpoint of another task is renamed, since it may hold hours of work. Any other
        file, or a damaged one, is refused and left as it is.
        """
        if not Path(self.file).exists():
            return False
        try:
            with open_archive(self.file) as archive:
                family = str(archive.metadata.get("family"))
                if not family.endswith("checkpoint"):
                    raise InputError("it is not a checkpoint")
                if (family, archive.metadata["task"]) == (run.family, self.task):
                    run.restore(archive)
                    return True
        except InputError as error:
            cause = f"{error.cause}; to start afresh, delete this file or choose another output"
            raise InputError(cause, self.file) from None
        names = (Path(f"{self.file}.{number}") for number in count(1))
        kept = Path(self.file).rename(next(name for name in names if not name.exists()))
        progress.note(f"starting afresh: {self.file} is of other data or settings; kept as {kept}")
        return False

    def is_due(self, ends_epoch: bool) -> bool:
        """Whether enough work has been done since the last save."""
        least = _SECONDS_AT_AN_EPOCHS_END if ends_epoch else _SECONDS_WITHIN_AN_EPOCH
        return time.monotonic() - self._saved >= max(least, _WORK_A_SAVE * self._cost)

    def save(self, run: Resumable) -> None:
        """Replace the file, whole or not at all."""
        began, archive = time.monotonic(), Archive({"family": run.family, "task": self.task})
        run.store(archive)
        archive.save(self.file)
        self._saved = time.monotonic()
        self._cost = self._saved - began


class TrainingRun:
    """The state of a model's training: the taggers, the word scorer, and the decoder's weights.

    With a `file`, it is checkpointed. The taggers and the word scorer are None until they have been
    trained. The decoder has the weights of each of its stages, and the best of its epochs so far.
    """

    family: ClassVar[str] = "decoder checkpoint"

    def __init__(self, settings: Settings, file: Source | None = None, task: str = "") -> None:
        self.settings, self.file, self.epoch = settings, file, 0
        self.taggers: Taggers | None = None
        self.scorer: LearntScorer | None = None
        self.best: Decoder | None = None
        self.best_score = -1.0
        self._stages: dict[str, tuple[int, Learning]] = {}
        self._checkpoint = Checkpoint(file, task) if file else None
        if self._checkpoint:
            self._checkpoint.resume(self)

    def epochs(self, stage: str, count: int) -> Epochs:
        """The loop over the epochs of one stage, which resumes from the checkpoint and saves it."""
        return _KeptEpochs(count, stage, self)

    def keep_if_best(self, decoder: Decoder, score: float) -> None:
        """Keep a decoder if it is no worse than the best."""
        if score >= self.best_score:
            self.best, self.best_score = decoder, score

    def resume(self, stage: str, learning: Learning) -> int:
        """Bring a stage to where it left off, and return how many epochs it has had."""
        self.epoch, kept = self._stages.get(stage, (0, learning))
        if self.epoch:
            self.require_fit([a.shape for a in kept.arrays] == [a.shape for a in learning.arrays])
            for array, values in zip(learning.arrays, kept.arrays, strict=True):
                array[:] = values
            learning.random.bit_generator.state = kept.random.bit_generator.state
            progress.note(f"going on from epoch {self.epoch} of {self.file}")
        return self.epoch

    def require_fit(self, fits: bool) -> None:
        """Refuse a checkpoint whose arrays are not of the sizes that its task needs."""
        if not fits:
            raise InputError("its arrays do not fit; delete it to start afresh", self.file)

    def end_epoch(self, stage: str, epoch: int, learning: Learning) -> None:
        """Record the end of an epoch, and save the checkpoint if that is due."""
        self.epoch, self._stages[stage] = epoch, (epoch, learning)
        self.save_if_due()

    def save_if_due(self) -> None:
        """Save the checkpoint, after an epoch or a whole part, unless it was saved only lately."""
        if self._checkpoint and self._checkpoint.is_due(ends_epoch=True):
            self._checkpoint.save(self)

    def store(self, archive: Archive) -> None:
        """Put the finished parts, the best decoder and each stage's weights in an archive."""
        for name, part in (("taggers", self.taggers), ("scorer", self.scorer)):
            if part:
                part.store(own := Archive())
                archive.metadata[f"part/{name}"] = own.metadata
                archive.arrays |= {f"part/{name}/{key}": a for key, a in own.arrays.items()}
        archive.metadata["best_score"] = self.best_score
        if self.best:
            store_grammar(self.best.grammar, archive)
            self.best.store(archive)
        stages = archive.metadata["stages"] = {}
        for stage, (epoch, (arrays, random)) in self._stages.items():
            stages[stage] = epoch, len(arrays), random.bit_generator.state
            archive.arrays |= {f"{stage}/{place}": array for place, array in enumerate(arrays)}
        archive.dense = set(archive.arrays)  # compressing them would take longer than some epochs

    def restore(self, archive: Archive) -> None:
        """Go back to the state in an archive."""
        if own := _part(archive, "taggers"):
            self.taggers = Taggers.load(own)
        if own := _part(archive, "scorer"):
            self.scorer = LearntScorer.load(own)
        if (score := archive.metadata["best_score"]) >= 0:
            self.keep_if_best(restore_decoder(archive, self.settings), score)
        for stage, (epoch, size, state) in archive.metadata["stages"].items():
            require(isinstance(epoch, int) and epoch > 0, "a wrong epoch")
            random = np.random.default_rng()
            random.bit_generator.state = state
            arrays = [archive.array(f"{stage}/{place}", np.float32) for place in range(size)]
            self._stages[stage] = epoch, Learning(arrays, random)


def _part(archive: Archive, name: str) -> Archive | None:
    """What one finished part stored, if it did."""
    if (metadata := archive.metadata.get(f"part/{name}")) is None:
        return None
    own = (key for key in archive.arrays if key.startswith(f"part/{name}/"))
    return Archive(metadata, {key.split("/", 2)[2]: archive.arrays[key] for key in own})


@dataclass(frozen=True)
class _KeptEpochs(Epochs):
    """A loop over epochs that is checkpointed."""

    stage: str
    owner: TrainingRun

    def run(self, learning: Learning, train: Callable[[int], None]) -> Iterator[int]:
        """Train the remaining epochs.

        The last epoch that was saved is yielded again, since it was saved before it was evaluated.
        """
        if done := self.owner.resume(self.stage, learning):
            yield done
        for epoch in range(done + 1, self.count + 1):
            train(epoch)
            self.owner.end_epoch(self.stage, epoch, learning)
            yield epoch
