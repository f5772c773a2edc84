"""Sentences with their gold annotation as tensors, and a network's loss and accuracy on them.

In training most sentences are shown without their lemmas and tags, and the rest with all or some of
those columns. So one network learns both to predict them and to use the ones that it is given.
Some words are also replaced by others that had the same tags, label and supertag. That leaves the
tree as it was, and makes a small treebank harder to learn by heart.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from ccgbank_tools import progress
from ccgbank_tools.runtime.jit import Floats, Ints
from ccgbank_tools.scoring.neural.bilstm import IMPOSSIBLE
from ccgbank_tools.scoring.neural.feature_ids import column_of, groups_of
from ccgbank_tools.scoring.neural.lemma_edits import edit_between
from ccgbank_tools.training.neural.design import Design
from ccgbank_tools.training.neural.network import Batch, Classes
from ccgbank_tools.treebank.sentence import DEPREL, FORM, LEMMA, Sentence

_UNKNOWN = -100  # an answer that `nll_loss` ignores
_WORDS_A_CALL = 600
_ALL_GIVEN, _SOME_GIVEN = 0.2, 0.1  # the shares of sentences that are shown with those columns
_WORD_DROPOUT, _AFFIX_DROPOUT, _TAG_DROPOUT = 0.3, 0.15, 0.05
_REPLACED = 0.25  # the share of words
_SMOOTHING = 0.05  # the share of probability that the loss wants for wrong classes
_COLUMNS = 4  # LEMMA, UPOS, XPOS and FEATS


class _Alike:
    """The words of a treebank, grouped by their annotation."""

    def __init__(self, annotation: Ints) -> None:
        _, groups, sizes = np.unique(annotation, axis=0, return_inverse=True, return_counts=True)
        self._members = np.argsort(groups, kind="stable")
        self._starts, self._sizes = (sizes.cumsum() - sizes)[groups], sizes[groups]

    def partly_replaced(self, words: Ints) -> Ints:
        """Some words, of which a random few are replaced by others of their groups."""
        chosen, places = torch.rand(2, len(words), dtype=torch.float64).numpy()
        others = self._members[self._starts[words] + (places * self._sizes[words]).astype(int)]
        return np.where(chosen < _REPLACED, others, words)


class Annotated:
    """Sentences encoded for a network. Those for development need only their trees."""

    def __init__(self, design: Design, sentences: Sequence[Sentence], learnt: bool) -> None:
        """`learnt` says that these are the sentences which the design was made from."""
        self.design, self.network, self.encoder = design, design.network, design.encoder
        self.lengths = list(map(len, sentences))
        self._words = np.split(
            np.arange(sum(self.lengths)), np.cumsum(self.lengths[:-1], dtype=int)
        )
        self._inputs = [torch.tensor(each).long() for each in design.vocabulary.inputs(sentences)]
        forms = column_of(sentences, FORM)
        self._vectors = torch.tensor(design.vectors.of(forms)).half() if design.vectors else None
        self._pieces = [self.encoder.cut(s.forms) for s in sentences] if self.encoder else []
        self.sizes = [len(each.numbers) + 1 for each in self._pieces] or self.lengths
        """Each sentence's size for batching: in subword pieces with an encoder, or else words."""
        self.frozen: dict[int, Tensor] = {}
        """Each sentence's vectors, for as long as the encoder does not change."""
        heads = torch.tensor([head for sentence in sentences for head in sentence.heads])
        places = torch.cat([torch.arange(1, length + 1) for length in self.lengths])
        self._offsets = torch.where(heads > 0, heads - places, 0)
        unknown = torch.full_like(heads, _UNKNOWN)
        labels = _numbered(column_of(sentences, DEPREL), design.training_data.labels)
        self._answers = Classes(unknown, heads, labels, *[unknown] * 4)
        self._alike: _Alike | None = None
        if learnt:
            data, details = design.training_data, torch.tensor(design.labelled.details)
            if not self.encoder:  # whose vectors depend on the rest of the sentence
                self._alike = _Alike(np.stack([data.tags, data.relations, details.numpy()], 1))
            edits = map(edit_between, forms, column_of(sentences, LEMMA))
            self._answers = self._answers._replace(
                supertags=torch.from_numpy(data.tags).long(),
                first_details=details,
                details=details,
                edits=_numbered(edits, design.morphology.lemmas.edits),
                chunks=torch.tensor(design.labelled.chunks),
            )

    def groups(self) -> list[list[int]]:
        """Every sentence, in batches."""
        return groups_of(self.sizes, _WORDS_A_CALL)

    @torch.no_grad()
    def freeze(self) -> None:
        """Compute and cache the encoder's vectors, if there is one and that is still to do."""
        if self.encoder and not self.frozen:
            for group in progress.track(self.groups(), "encoding"):
                lengths = [self.lengths[number] for number in group]
                vectors = torch.split(self._encoded(group).half().cpu(), lengths)
                self.frozen |= dict(zip(group, vectors, strict=True))

    def _encoded(self, group: Sequence[int]) -> Tensor:
        if group[0] in self.frozen:
            return torch.cat([self.frozen[n] for n in group]).to(self.network.root)
        assert self.encoder
        vectors: Tensor = self.encoder([self._pieces[number] for number in group])
        return vectors

    def _rows(self, group: Sequence[int]) -> Ints:
        return np.concatenate([self._words[number] for number in group])

    def pretrained(self, group: Sequence[int], shown: Ints | None = None) -> Tensor:
        """Each word's pretrained vector and its vector from the encoder, side by side.

        `shown` has the words that stand in their places, if some are replaced.
        """
        rows = self._rows(group) if shown is None else shown
        parts = [] if self._vectors is None else [self._vectors[rows]]
        parts += [self._encoded(group)] if self.encoder else []
        return torch.cat([each.to(self.network.root) for each in parts], 1)

    def _given(self, count: int) -> Tensor:
        """For each of some sentences, which of the four columns the network may see."""
        if not (self.network.training and self.design.reads_tags):
            return torch.zeros(count, _COLUMNS, dtype=torch.bool)
        draw, some = torch.rand(count, 1), torch.rand(count, _COLUMNS) < 0.5
        return (draw < _ALL_GIVEN) | (some & (draw < _ALL_GIVEN + _SOME_GIVEN))

    def _predict(self, group: Sequence[int]) -> tuple[Classes, Classes]:
        """The network's scores, with those of labels given the gold heads, and the gold answers."""
        rows, lengths = self._rows(group), torch.tensor([self.lengths[n] for n in group])
        shown = self._alike.partly_replaced(rows) if self._alike and self.network.training else rows
        words, tags, letters = (table[shown] for table in self._inputs)
        given = self._given(len(group)).repeat_interleave(lengths, 0)
        words[:, 0] *= given[:, 0]
        tags *= given[:, torch.arange(1, tags.shape[1] + 1).clamp(max=_COLUMNS - 1)]
        if self.network.training:
            dropout = [_WORD_DROPOUT] * 2 + [_AFFIX_DROPOUT] * (words.shape[1] - 2)
            words *= torch.rand(words.shape) > torch.tensor(dropout)
            tags *= torch.rand(tags.shape) > _TAG_DROPOUT
        present = torch.arange(int(lengths.max())) < lengths[:, None]
        device = self.network.root.device
        tensors = (each.to(device) for each in (words, tags, letters, self._offsets[rows], present))
        words, tags, letters, offsets, present = tensors
        encoded = self.pretrained(group, shown) if self.network.shape.encoded else None
        scores = self.network(Batch(words, tags, letters, encoded, offsets, present))
        answers = Classes(*(each[rows].to(device) for each in self._answers))
        return scores, answers._replace(edits=self._answers.edits[shown].to(device))

    def loss(self, group: Sequence[int]) -> Tensor:
        """The log loss of all that the network predicts, summed over a batch's words."""
        scores, answers = self._predict(group)
        return torch.stack(list(map(_loss, scores, answers))).sum()

    @torch.no_grad()
    def accuracy(self) -> float:
        """The percentage of words whose likeliest head, and label if there are any, is right."""
        total = 0
        for group in self.groups():
            scores, answers = self._predict(group)
            right = scores.heads.argmax(1) == answers.heads
            if self.network.labeller:
                right &= scores.labels.argmax(1) == answers.labels
            total += int(right.sum())
        return 100 * total / sum(self.lengths)

    @torch.no_grad()
    def scores(self) -> tuple[Floats, list[Floats]]:
        """The scores of every word's supertags, and each sentence's matrix of scores for heads."""
        supertags = torch.empty(sum(self.lengths), self.network.shape.supertags)
        heads: dict[int, Floats] = {}
        for group in self.groups():
            scores, _ = self._predict(group)
            supertags[self._rows(group)] = scores.supertags.cpu()
            own = torch.split(scores.heads.cpu(), [self.lengths[number] for number in group])
            heads |= {n: m[:, : len(m) + 1].numpy() for n, m in zip(group, own, strict=True)}
        return supertags.numpy(), [heads[number] for number in range(len(heads))]


def _loss(scores: Tensor, answers: Tensor) -> Tensor:
    """The log loss with label smoothing, which spares the classes that a word cannot have."""
    log_probs, possible = scores.log_softmax(1), scores > IMPOSSIBLE
    wrong = -((log_probs * possible).sum(1) / possible.sum(1).clamp(min=1)).sum()
    return torch.lerp(functional.nll_loss(log_probs, answers, reduction="sum"), wrong, _SMOOTHING)


def _numbered(items: Iterable[Hashable], known: Sequence[Hashable]) -> Tensor:
    numbers = {item: number for number, item in enumerate(known)}
    return torch.tensor([numbers.get(item, _UNKNOWN) for item in items])
