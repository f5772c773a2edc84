"""Training a network, and fine-tuning a pretrained encoder below it.

The loss is the sum of the log losses of tags, lemmas, supertags, heads and labels. The optimiser is
AdamW, with a learning rate that warms up and then falls linearly. The weights that do best on the
development sentences, without their tags, are kept.

The network first learns from the vectors of the frozen encoder, which are computed once. Only then
are both trained, so that the few costly epochs are not spent on a network that knows nothing.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import nn

from ccgbank_tools import progress
from ccgbank_tools.formats.io.files import Source
from ccgbank_tools.parser.settings import DEFAULT_ENCODER, Settings
from ccgbank_tools.scoring.neural import weights
from ccgbank_tools.scoring.neural.feature_ids import groups_of
from ccgbank_tools.training.checkpoint import Checkpoint, task_of
from ccgbank_tools.training.data import TrainingData
from ccgbank_tools.training.neural.annotated import Annotated
from ccgbank_tools.training.neural.design import Design
from ccgbank_tools.training.neural.run import Run
from ccgbank_tools.treebank.sentence import Sentence

_RATE = 4e-3
_ENCODER_RATE = 8e-5
_WEIGHT_DECAY = 0.05
_ADAM_BETAS = (0.9, 0.95)
_LARGEST_GRADIENT_NORM = 2.0
_WARM_UP = 0.04  # the share of the run in which the learning rate rises
_STEPS_AN_EPOCH = 60
_SMALLEST_BATCH, _LARGEST_BATCH = 100, 800  # words
_TRAINED_PER_EVALUATED = 10  # words, so that evaluation takes little of the time
_REFERENCE_WORDS = 20_000
_SAMPLED_WORDS = 50_000  # from which pretrained vectors are standardised
_FROZEN_PER_TUNING = 8  # epochs, at most


class _DefaultEpochs(NamedTuple):
    """How many epochs a treebank of `_REFERENCE_WORDS` gets, and the limits for other sizes."""

    usual: int
    fewest: int
    most: int

    def for_words(self, words: int) -> int:
        """Four times the words get half the epochs."""
        scale = (_REFERENCE_WORDS / words) ** 0.5
        return min(max(round(self.usual * scale), self.fewest), self.most)


_BILSTM_EPOCHS = _DefaultEpochs(usual=64, fewest=16, most=100)
_TUNING_EPOCHS = _DefaultEpochs(usual=8, fewest=3, most=16)


class Plan(NamedTuple):
    """The number of epochs, and in how many of the first ones the encoder is frozen."""

    epochs: int
    frozen: int

    @classmethod
    def of(cls, settings: Settings, words: int) -> Plan:
        """The plan for a treebank. An encoder is frozen for up to a BiLSTM's usual epochs."""
        usual = _BILSTM_EPOCHS.for_words(words)
        if settings.scorer == "bilstm":
            return cls(settings.epochs or usual, frozen=0)
        tuning = settings.epochs or _TUNING_EPOCHS.for_words(words)
        frozen = min(usual, _FROZEN_PER_TUNING * tuning)
        return cls(frozen + tuning, frozen)


def train_network(
    training_data: TrainingData,
    development: Sequence[Sentence],
    settings: Settings,
    file: Source | None,
) -> Annotated:
    """Train a network, and return its training sentences, whose `design` holds it.

    With a `file`, the run is checkpointed there and resumes from it.
    """
    plan = Plan.of(settings, len(training_data.tags))
    with torch.random.fork_rng():
        torch.manual_seed(settings.seed)
        design, checkpoint = Design(training_data, settings), None
        if file:  # the network does not depend on the choice of parser
            vectors = design.vectors.checksum() if design.vectors else None
            inputs = settings.encoder or DEFAULT_ENCODER, vectors, settings.tags
            relevant = settings.scorer, *inputs, settings.seed, plan
            given = relevant, training_data.featuriser.scheme.spec
            checkpoint = Checkpoint(file, task_of(training_data.examples, development, given))
        examples = Annotated(design, training_data.sentences, learnt=True)
        held_out = Annotated(design, development, learnt=False) if development else None
        _TrainingLoop(examples, held_out, plan, settings.seed).fit(checkpoint)
    return examples


class _TrainingLoop:
    """The loop over epochs and batches, with its optimiser, evaluation and checkpoints."""

    def __init__(
        self, examples: Annotated, held_out: Annotated | None, plan: Plan, seed: int
    ) -> None:
        self.examples, self.held_out, self.plan, self.seed = examples, held_out, plan, seed
        network, encoder, device = examples.network, examples.encoder, weights.best_device()
        self.modules = nn.ModuleList([network, encoder] if encoder else [network]).to(device)
        self.words = sum(examples.lengths)
        self.batch_words = min(max(self.words // _STEPS_AN_EPOCH, _SMALLEST_BATCH), _LARGEST_BATCH)
        groups = [{"params": [p for p in m.parameters() if p.requires_grad]} for m in self.modules]
        optimiser = torch.optim.AdamW(
            groups, betas=_ADAM_BETAS, weight_decay=_WEIGHT_DECAY, fused=True
        )
        trained = {name: p for name, p in self.modules.named_parameters() if p.requires_grad}
        self.run = Run(trained | dict(network.named_buffers("0")), optimiser)
        progress.note(f"training the network on the {'CPU' if device.type == 'cpu' else 'GPU'}")

    def fit(self, checkpoint: Checkpoint | None) -> None:
        """Run the remaining steps, and end with the best weights, rounded as in a model's file."""
        run, plan = self.run, self.plan
        resumed = bool(checkpoint and checkpoint.resume(run))
        end = 0
        for epoch in range(plan.epochs):
            batches = self._batches(epoch)
            start, end = end, end + len(batches)
            if run.step >= end:
                continue
            if checkpoint and resumed:
                progress.note(f"going on from {checkpoint.file}")
                resumed = False
            self._prepare(frozen=epoch < plan.frozen)
            name = f"network epoch {epoch + 1} of {plan.epochs}"
            for place in progress.track(range(run.step - start, len(batches)), name):
                self._step(batches[place], epoch + (place + 0.5) / len(batches))
                if checkpoint and run.step < end and checkpoint.is_due(ends_epoch=False):
                    checkpoint.save(run)
            remark = self._evaluate(epoch)
            if checkpoint and (epoch == plan.epochs - 1 or checkpoint.is_due(ends_epoch=True)):
                checkpoint.save(run)
            progress.note(name + remark)
        if run.best:
            run.set_weights(run.best)
        run.optimiser.zero_grad()
        self.modules.eval().load_state_dict(weights.halved(self.modules))

    def _batches(self, epoch: int) -> list[list[int]]:
        """An epoch's batches in random order, each with sentences of about the same length."""
        random, sizes = np.random.default_rng([self.seed, epoch]), self.examples.sizes
        capacity = self.batch_words * sum(sizes) // self.words
        groups = groups_of(sizes, capacity, sizes * random.uniform(0.9, 1.1, len(sizes)))
        return [groups[place] for place in random.permutation(len(groups))]

    def _prepare(self, frozen: bool) -> None:
        """Compute the frozen encoder's vectors when first needed, or drop them once it trains."""
        self.modules.eval()
        for each in filter(None, (self.examples, self.held_out)):
            if frozen:
                each.freeze()
            else:
                each.frozen.clear()
        if self.run.step == 0 and self.examples.network.shape.encoded:
            sample = range(0, len(self.examples.sizes), self.words // _SAMPLED_WORDS + 1)
            self.examples.network.standardise(self.examples.pretrained(sample))
        self.modules.train()

    def _step(self, group: Sequence[int], time: float) -> None:
        """Learn from a batch, `time` epochs into the run."""
        run, (epochs, frozen) = self.run, self.plan
        rates = (
            _RATE * _rate_share(time / epochs),
            _ENCODER_RATE * _rate_share((time - frozen) / (epochs - frozen)),
        )
        for parameters, rate in zip(run.optimiser.param_groups, rates, strict=False):
            parameters["lr"] = rate
        torch.manual_seed(int(np.random.SeedSequence([self.seed, run.step]).generate_state(1)[0]))
        run.optimiser.zero_grad()
        torch.autograd.backward(self.examples.loss(group) / self.batch_words)
        for module in self.modules:
            nn.utils.clip_grad_norm_(module.parameters(), _LARGEST_GRADIENT_NORM)
        run.optimiser.step()
        run.step += 1

    def _evaluate(self, epoch: int) -> str:
        """Every few epochs, score the development sentences and keep the weights if they are best.

        Return a remark for the progress note, which is empty if nothing was scored.
        """
        run, held_out = self.run, self.held_out
        if not held_out:
            return ""
        every = max(round(_TRAINED_PER_EVALUATED * sum(held_out.lengths) / self.words), 1)
        if (self.plan.epochs - 1 - epoch) % every:
            return ""
        self.modules.eval()
        score = held_out.accuracy()
        if score >= run.best_score:
            run.best_score = score
            run.best = {name: each.detach().cpu().clone() for name, each in run.trained.items()}
        measure = "LAS" if held_out.network.labeller else "UAS"
        return f": development {measure} {score:.2f} before search"


def _rate_share(done: float) -> float:
    """The share of the full learning rate, given the share of the run that is done.

    It rises linearly during the warm-up, and then falls linearly to zero.
    """
    return max(min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP)), 0.0)
