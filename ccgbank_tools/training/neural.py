"""Training a network, and fine-tuning an encoder below it.

The network first learns from the vectors of the unchanged encoder, which are computed once. Only
then are both trained, so that the few costly epochs are not spent on a network that knows nothing.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import torch
from torch import nn

from ccgbank_tools import progress
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.formats.io.files import Source
from ccgbank_tools.grammar.parser_grammar import anatomy
from ccgbank_tools.parser.settings import DEFAULT_ENCODER, Settings
from ccgbank_tools.scoring.neural import weights
from ccgbank_tools.scoring.neural.bilstm import Network, Shape
from ccgbank_tools.scoring.neural.tensors import Vocabulary, groups_of, table
from ccgbank_tools.scoring.neural.word_scorer import NeuralScorer
from ccgbank_tools.scoring.supertagger import parts_of
from ccgbank_tools.training.checkpoint import Checkpoint, task_of
from ccgbank_tools.training.data import TrainingData
from ccgbank_tools.training.neural_checkpoint import Run
from ccgbank_tools.training.neural_examples import NeuralExamples
from ccgbank_tools.treebank.sentence import Sentence

if TYPE_CHECKING:
    from ccgbank_tools.scoring.neural.encoder import Encoder

_RATE, _ENCODER_RATE, _DECAY = 4e-3, 8e-5, 0.05
_WARM_UP = 0.06
_STEPS_AN_EPOCH, _SMALLEST_BATCH, _LARGEST_BATCH = 60, 100, 800
_TRAINED_A_JUDGED = 4  # words, so that judging takes little of the time


class Plan(NamedTuple):
    """How many epochs there are, and in how many of the first an encoder is left as it is."""

    epochs: int
    frozen: int

    @classmethod
    def of(cls, settings: Settings, words: int) -> Plan:
        """By default, four times the words get half the epochs."""
        scale = (20_000 / words) ** 0.5
        if settings.scorer == "bilstm":
            return cls(settings.epochs or min(max(round(20 * scale), 12), 100), 0)
        tuning = settings.epochs or min(max(round(8 * scale), 3), 16)
        return cls(tuning + 2 * tuning, 2 * tuning)


def train_neural_scorer(
    training_data: TrainingData,
    development: Sequence[Sentence],
    settings: Settings,
    file: Source | None,
) -> NeuralScorer:
    """Train a scorer, and keep the run in a file from which it can go on."""
    plan = Plan.of(settings, len(training_data.tags))
    # The network does not depend on the choice of parser.
    choices = settings.scorer, settings.encoder or DEFAULT_ENCODER, settings.seed, plan
    checkpoint = Checkpoint(file, task_of(training_data, development, choices)) if file else None
    with torch.random.fork_rng():
        torch.manual_seed(settings.seed)
        scorer = _untrained(training_data, settings)
        supertags = torch.from_numpy(training_data.tags).long()
        examples = NeuralExamples(scorer, training_data.sentences, training_data.labels, supertags)
        exam = NeuralExamples(scorer, development, training_data.labels) if development else None
        _Course(examples, exam, plan, settings.seed).fit(checkpoint)
    return scorer


def _parts(supertag: Supertag) -> Iterator[Hashable]:
    """More than the linear supertagger can afford."""
    gives, left, right = anatomy(supertag)
    yield from (*parts_of(supertag), ("frame", gives, right))
    yield from (("before", argument) for argument in left)
    yield from (("after", argument) for argument in right)


def _untrained(training_data: TrainingData, settings: Settings) -> NeuralScorer:
    encoder: Encoder | None = None
    if settings.scorer == "transformer":
        from ccgbank_tools.scoring.neural.encoder import Encoder

        progress.note(f"loading {settings.encoder or DEFAULT_ENCODER}")
        encoder = Encoder.pretrained(settings.encoder or DEFAULT_ENCODER)
        encoder.freeze_lowest()
    vocabulary, numbers = Vocabulary.of(training_data.sentences), dict[object, int]()
    parts = table(
        [
            [numbers.setdefault(part, len(numbers) + 1) for part in _parts(supertag)]
            for supertag in training_data.supertags
        ]
    )
    network = Network(
        Shape(
            words=vocabulary.size("words"),
            tags=vocabulary.size("tags"),
            letters=vocabulary.size("letters"),
            supertags=len(parts),
            parts=len(numbers) + 1,
            most_parts=parts.shape[1],
            labels=len(training_data.labels),
            encoded=encoder.size if encoder else 0,
        )
    )
    network.parts.copy_(parts)
    if network.labeller:
        network.labeller.allow(training_data.relations, training_data.heads < 0)
    return NeuralScorer(vocabulary, network, encoder)


class _Course:
    """The steps of training."""

    def __init__(
        self, examples: NeuralExamples, exam: NeuralExamples | None, plan: Plan, seed: int
    ) -> None:
        self.examples, self.exam, self.plan, self.seed = examples, exam, plan, seed
        network, encoder, device = examples.network, examples.encoder, weights.best_device()
        self.modules = nn.ModuleList([network, encoder] if encoder else [network]).to(device)
        self.words = sum(examples.lengths)
        self.batch_words = min(max(self.words // _STEPS_AN_EPOCH, _SMALLEST_BATCH), _LARGEST_BATCH)
        groups = [{"params": [p for p in m.parameters() if p.requires_grad]} for m in self.modules]
        optimiser = torch.optim.AdamW(groups, betas=(0.9, 0.95), weight_decay=_DECAY, fused=True)
        trained = {name: p for name, p in self.modules.named_parameters() if p.requires_grad}
        self.run = Run(trained | dict(network.named_buffers("0")), optimiser)
        progress.note(f"training the network on the {device.type.upper()}")

    def fit(self, checkpoint: Checkpoint | None) -> None:
        """Take the steps that are left, and end with the best weights as a file will hold them."""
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
            remark = self._judge(epoch)
            if checkpoint and (epoch == plan.epochs - 1 or checkpoint.is_due(ends_epoch=True)):
                checkpoint.save(run)
            progress.note(name + remark)
        if run.best:
            run.set_weights(run.best)
        run.optimiser.zero_grad()
        self.modules.eval().load_state_dict(weights.halved(self.modules))

    def _batches(self, epoch: int) -> list[list[int]]:
        """Sentences of about one length go together."""
        random, sizes = np.random.default_rng([self.seed, epoch]), self.examples.sizes
        workspace = self.batch_words * sum(sizes) // self.words
        groups = groups_of(sizes, workspace, sizes * random.uniform(0.9, 1.1, len(sizes)))
        return [groups[place] for place in random.permutation(len(groups))]

    def _prepare(self, frozen: bool) -> None:
        """Compute the unchanged encoder's vectors when they are first needed, or drop them."""
        self.modules.eval()
        for each in filter(None, (self.examples, self.exam)):
            if not frozen:
                each.frozen.clear()
            elif not each.frozen:
                for group in progress.track(each.groups(), "encoding"):
                    each.freeze(group)
        if frozen and self.run.step == 0:
            self.examples.network.standardise(torch.cat(list(self.examples.frozen.values())))
        self.modules.train()

    def _step(self, group: Sequence[int], time: float) -> None:
        """Learn from a batch, `time` epochs into the run."""
        run, (epochs, frozen) = self.run, self.plan
        rates = (
            _RATE * _pace(time / epochs),
            _ENCODER_RATE * _pace((time - frozen) / (epochs - frozen)),
        )
        for parameters, rate in zip(run.optimiser.param_groups, rates, strict=False):
            parameters["lr"] = rate
        torch.manual_seed(int(np.random.SeedSequence([self.seed, run.step]).generate_state(1)[0]))
        run.optimiser.zero_grad()
        torch.autograd.backward(self.examples.loss(group) / self.batch_words)
        for module in self.modules:
            nn.utils.clip_grad_norm_(module.parameters(), 2.0)
        run.optimiser.step()
        run.step += 1

    def _judge(self, epoch: int) -> str:
        """Now and then, score the development sentences and keep the weights if they are best."""
        run, exam = self.run, self.exam
        if not exam:
            return ""
        every = max(round(_TRAINED_A_JUDGED * sum(exam.lengths) / self.words), 1)
        if (self.plan.epochs - 1 - epoch) % every:
            return ""
        self.modules.eval()
        score = exam.accuracy()
        if score >= run.best_score:
            run.best_score = score
            run.best = {name: each.detach().cpu().clone() for name, each in run.trained.items()}
        measure = "LAS" if exam.network.labeller else "UAS"
        return f": development {measure} {score:.2f} before search"


def _pace(done: float) -> float:
    """The share of the full learning rate: it rises at first, and then falls to nothing."""
    return max(min(done / _WARM_UP, (1 - done) / (1 - _WARM_UP)), 0.0)
