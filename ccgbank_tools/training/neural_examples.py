"""Sentences with their gold annotation as tensors, and a network's loss and accuracy on them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn import functional

from ccgbank_tools.scoring.neural.bilstm import Predictions
from ccgbank_tools.scoring.neural.tensors import batch_of, groups_of
from ccgbank_tools.scoring.neural.word_scorer import NeuralScorer
from ccgbank_tools.treebank.sentence import Sentence

_UNKNOWN = -100  # an answer that `cross_entropy` ignores
_WORDS_A_CALL = 600


class Answers(NamedTuple):
    """The gold annotation, with an entry for each word."""

    supertags: Tensor
    heads: Tensor
    """Counted from 1, with 0 for a root."""
    offsets: Tensor
    """The signed distance to the head, or 0 for a root."""
    labels: Tensor


class NeuralExamples:
    """Sentences encoded for a neural scorer. Those for development need no supertags."""

    def __init__(
        self,
        scorer: NeuralScorer,
        sentences: Sequence[Sentence],
        labels: Sequence[str],
        supertags: Tensor | None = None,
    ) -> None:
        self.network, self.encoder = scorer.network, scorer.encoder
        self.lengths = lengths = list(map(len, sentences))
        self.items = list(map(scorer.vocabulary.item, sentences))
        self.pieces = [self.encoder.cut(s.forms) for s in sentences] if self.encoder else []
        self.sizes = [len(each.numbers) + 1 for each in self.pieces] or lengths
        """Each sentence's size for batching: in subword pieces with an encoder, or else words."""
        self.frozen: dict[int, Tensor] = {}
        """Each sentence's vectors, for as long as the encoder does not change."""
        if supertags is None:
            supertags = torch.full([sum(lengths)], _UNKNOWN)
        numbers = {label: number for number, label in enumerate(labels)}
        self.answers = []
        for sentence, own in zip(sentences, torch.split(supertags, lengths), strict=True):
            heads = torch.tensor(sentence.heads)
            offsets = torch.where(heads > 0, heads - 1 - torch.arange(len(heads)), 0)
            relations = torch.tensor([numbers.get(label, _UNKNOWN) for label in sentence.labels])
            self.answers.append(Answers(own, heads, offsets, relations))

    def groups(self) -> list[list[int]]:
        """Every sentence, in batches."""
        return groups_of(self.sizes, _WORDS_A_CALL)

    @torch.no_grad()
    def freeze(self, group: Sequence[int]) -> None:
        """Compute and cache the frozen encoder's vectors for some sentences."""
        vectors = torch.split(self._encoded(group).half().cpu(), [self.lengths[n] for n in group])
        self.frozen |= dict(zip(group, vectors, strict=True))

    def _encoded(self, group: Sequence[int]) -> Tensor:
        if group[0] in self.frozen:
            return torch.cat([self.frozen[n] for n in group]).to(self.network.root)
        assert self.encoder
        vectors: Tensor = self.encoder([self.pieces[number] for number in group])
        return vectors

    def _predict(self, group: Sequence[int]) -> tuple[Predictions, Answers, Tensor | None]:
        """The network's predictions, the gold answers, and the label scores given gold heads."""
        device = self.network.root.device
        batch = batch_of([self.items[number] for number in group], device)
        columns = zip(*(self.answers[number] for number in group), strict=True)
        answers = Answers(*(torch.cat(column).to(device) for column in columns))
        predictions = self.network(batch, self._encoded(group) if self.encoder else None)
        if labeller := self.network.labeller:
            return (
                predictions,
                answers,
                labeller(predictions.as_dependent, predictions.as_head, answers.offsets),
            )
        return predictions, answers, None

    def loss(self, group: Sequence[int]) -> Tensor:
        """The log loss of supertags, heads and labels, summed over a batch's words."""
        predictions, answers, labels = self._predict(group)
        pairs = [(predictions.supertags, answers.supertags), (predictions.heads, answers.heads)]
        if labels is not None:
            pairs.append((labels, answers.labels))
        losses = [functional.cross_entropy(*pair, reduction="sum") for pair in pairs]
        return torch.stack(losses).sum()

    @torch.no_grad()
    def accuracy(self) -> float:
        """The percentage of words whose likeliest head, and label if there are any, is right."""
        total = 0
        for group in self.groups():
            predictions, answers, labels = self._predict(group)
            right = predictions.heads.argmax(1) == answers.heads
            if labels is not None:
                right &= labels.argmax(1) == answers.labels
            total += int(right.sum())
        return 100 * total / sum(self.lengths)
