"""The network of `scoring.neural.bilstm` in PyTorch, with dropout, for training.

The names of its attributes are those of the weights in a model's file.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ccgbank_tools.runtime.jit import Flags, Ints
from ccgbank_tools.scoring.neural.bilstm import (
    DISTANCES,
    IMPOSSIBLE,
    LETTER_SIZE,
    LETTERS_SEEN,
    ROLES,
    TO_ROOT,
    Shape,
)
from ccgbank_tools.scoring.neural.feature_ids import NOTHING

_DROPOUT = 0.3
_SPELLING_DROPOUT = 0.15
_LEAST_SPREAD = 1e-2  # added to a standard deviation before it divides


class Batch(NamedTuple):
    """Some sentences end to end, with the tables of `Inputs` and a row for each word."""

    words: Tensor
    tags: Tensor
    letters: Tensor
    encoded: Tensor | None
    """The pretrained vectors, if the network takes any."""
    offsets: Tensor
    """The signed distance to the head whose label is to be scored, or 0 for a root."""
    present: Tensor
    """A row a sentence, as long as the longest: whether each place holds a word."""


class Classes(NamedTuple):
    """A tensor for each thing that the network predicts, with a row for each word."""

    supertags: Tensor
    heads: Tensor
    """Counted from 1, with 0 for a root."""
    labels: Tensor
    first_details: Tensor
    """The guess at the details after the first layer."""
    details: Tensor
    edits: Tensor
    chunks: Tensor


def _dropped(values: Tensor, probability: float, shared: int, training: bool) -> Tensor:
    """Dropout whose mask is the same all along one dimension."""
    if not training:
        return values
    shape = list(values.shape)
    shape[shared] = 1
    return values * functional.dropout(values.new_ones(shape), probability)


def _band(offsets: Tensor, to_root: Tensor) -> Tensor:
    """The band of each distance from a word to its head. The root has a band of its own."""
    bands = torch.bucketize(offsets, offsets.new_tensor(DISTANCES))
    return bands.masked_fill(to_root, TO_ROOT)


def _bag(count: int, size: int, spread: float) -> nn.EmbeddingBag:
    bag = nn.EmbeddingBag(count, size, mode="sum", padding_idx=NOTHING)
    bag.weight.data *= spread
    return bag


class _Embedder(nn.Module):
    """A vector for each word alone, from its form, lemma and affixes, its tags and its letters."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        half = shape.width // 2
        self.words = _bag(shape.words, half, spread=0.05)
        self.tags = _bag(shape.tags, shape.width, spread=0.15)
        self.letters = nn.Embedding(shape.letters, LETTER_SIZE, padding_idx=NOTHING)
        self.spelling = nn.Linear(LETTERS_SEEN * LETTER_SIZE, half)

    def forward(self, batch: Batch) -> Tensor:
        runs = self.letters(batch.letters.unfold(1, LETTERS_SEEN, 1)).flatten(2)
        spelling = 0.5 * self.spelling(runs).max(1).values
        spelling = _dropped(spelling, _SPELLING_DROPOUT, 1, self.training)
        vectors: Tensor = torch.cat([self.words(batch.words), spelling], 1) + self.tags(batch.tags)
        return vectors


class _Layer(nn.Module):
    """An LSTM in each direction. Padding comes last for both, so it changes nothing."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(width)
        self.onward, self.backward = (nn.LSTM(width, width // 2, batch_first=True) for _ in "ob")

    def forward(self, states: Tensor, mirror: Tensor, dropout: float) -> Tensor:
        def mirrored(values: Tensor) -> Tensor:
            return functional.embedding(mirror, values.flatten(0, 1))

        given = _dropped(self.norm(states), dropout, 1, self.training)
        found = torch.cat([self.onward(given)[0], mirrored(self.backward(mirrored(given))[0])], 2)
        return states + 2 * _dropped(found, dropout, 1, self.training)


class Labeller(nn.Module):
    """Scores the labels of given arcs. Roots and other words have labels of their own."""

    of_roots: Tensor
    of_others: Tensor

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.distance = nn.Embedding(TO_ROOT + 1, shape.hidden)
        self.distance.weight.data *= 0.1
        self.output = nn.Linear(2 * shape.hidden, shape.labels)
        for name in ("of_roots", "of_others"):
            self.register_buffer(name, torch.ones(shape.labels, dtype=torch.bool))

    def allow(self, labels: Ints, is_root: Flags) -> None:
        """Limit roots to the labels that roots had in training, and other words to theirs."""
        for allowed, seen in ((self.of_roots, labels[is_root]), (self.of_others, labels[~is_root])):
            allowed.copy_(torch.from_numpy(np.bincount(seen, minlength=len(allowed)) > 0))

    def forward(self, dependents: Tensor, heads: Tensor, offsets: Tensor) -> Tensor:
        """Each word's label scores. `offsets` has the distance to its head, or 0 for a root."""
        is_root = offsets == 0
        above = functional.embedding(torch.arange(len(heads), device=heads.device) + offsets, heads)
        both = functional.gelu(dependents + above + self.distance(_band(offsets, is_root)))
        scores: Tensor = self.output(torch.cat([both, dependents * above], 1))
        allowed = torch.where(is_root[:, None], self.of_roots, self.of_others)
        return scores.masked_fill(~allowed, IMPOSSIBLE)


class _TagLayer(nn.Module):
    """Scores each word's details, lemma edits and chunk labels, and embeds its likely details."""

    parts: Tensor
    """The parts of each detail: its tags and its features."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.sizes = [shape.hidden, shape.hidden // 2]
        self.norm = nn.LayerNorm(shape.width)
        self.projection = nn.Linear(shape.width, sum(self.sizes))
        self.part_weights = _bag(shape.detail_parts, shape.hidden, spread=0.02)
        self.register_buffer("parts", torch.zeros(shape.details, shape.most_detail_parts).long())
        self.edits = nn.Linear(shape.hidden // 2, shape.edits)
        self.chunks = nn.Linear(shape.hidden, shape.chunks)
        self.part_embeddings = _bag(shape.detail_parts, shape.hidden, spread=0.4)
        self.feedback = nn.Linear(shape.hidden, shape.width)

    def forward(self, states: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        tags, lemmas = torch.split(functional.gelu(self.projection(states)), self.sizes, 1)
        return tags @ self.part_weights(self.parts).T, self.edits(lemmas), self.chunks(tags)

    def embedded(self, details: Tensor) -> Tensor:
        """The expected embedding of each word's detail. No gradient goes back to the scores."""
        expected = details.detach().softmax(1) @ self.part_embeddings(self.parts)
        vectors: Tensor = self.feedback(expected)
        return vectors


def _spread(vectors: Tensor, present: Tensor, root: Tensor) -> Tensor:
    """The words' vectors with a padded row for each sentence, which starts with the root's."""
    padded = vectors.new_zeros(*present.shape, len(root)).masked_scatter(
        present[..., None], vectors
    )
    return torch.cat([root.expand(len(present), 1, -1), padded], 1)


def _mirror(present: Tensor) -> Tensor:
    """For each place of `_spread`, the place that it takes when its sentence is reversed."""
    count, longest = present.shape
    places = torch.arange(count * (longest + 1), device=present.device).view(count, -1)
    return places[:, :1] + (present.sum(1, keepdim=True) - places[:1]) % (longest + 1)


class Network(nn.Module):
    """The embeddings, the BiLSTM and the output layers: all but a pretrained encoder."""

    parts: Tensor
    """The parts of each supertag. Its weights are the sum of theirs, which helps rare ones."""
    centre: Tensor
    spread: Tensor
    """With `centre`, this standardises the pretrained vectors, where a few dimensions dominate."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.shape = shape
        self.embedder = _Embedder(shape)
        if shape.encoded:
            self.projection = nn.Linear(shape.encoded, shape.width)
            self.register_buffer("centre", torch.zeros(shape.encoded))
            self.register_buffer("spread", torch.ones(shape.encoded))
        self.root = nn.Parameter(torch.randn(shape.width) / 2)
        self.layers = nn.ModuleList(_Layer(shape.width) for _ in range(shape.layers))
        self.norm = nn.LayerNorm(shape.width)
        self.roles = nn.Linear(shape.width, ROLES * shape.hidden)
        self.part_weights = _bag(shape.parts, shape.hidden, spread=0.02)
        self.register_buffer("parts", torch.zeros(shape.supertags, shape.most_parts).long())
        self.seeking = nn.Linear(shape.hidden, shape.hidden + TO_ROOT + 1)
        nn.init.zeros_(self.seeking.weight)
        self.labeller = Labeller(shape) if shape.labels else None
        self.tagging = _TagLayer(shape)

    def standardise(self, sample: Tensor) -> None:
        """Set `centre` and `spread` from a sample of the pretrained vectors."""
        self.centre.copy_(sample.mean(0))
        self.spread.copy_(sample.std(0, correction=0) + _LEAST_SPREAD)

    def forward(self, batch: Batch) -> Classes:
        """Score a batch. Heads have a column for the root, then one for each place in a row."""
        present, vectors = batch.present, self.embedder(batch)
        if batch.encoded is not None:
            standard = (batch.encoded - self.centre) / self.spread
            vectors = vectors + 0.5 * self.projection(
                functional.dropout(standard, _DROPOUT, self.training)
            )
        (first, *others), mirror = self.layers, _mirror(present)
        states = first(_spread(vectors, present, self.root), mirror, _DROPOUT)
        early = _dropped(self.tagging.norm(states), _DROPOUT, 1, self.training)
        guess, edits, chunks = self.tagging(early[:, 1:][present])
        states = states + _spread(
            self.tagging.embedded(guess), present, torch.zeros_like(self.root)
        )
        for layer in others:
            states = layer(states, mirror, _DROPOUT)
        states = _dropped(self.norm(states), _DROPOUT, 1, self.training)
        roles = _dropped(self.roles(states), _DROPOUT / 2, 1, self.training)
        tagged, seeker, sought, dependent, head = roles.chunk(ROLES, 2)
        supertags = functional.gelu(tagged[:, 1:][present]) @ self.part_weights(self.parts).T
        heads = self._heads(functional.gelu(seeker[:, 1:]), functional.gelu(sought), present)
        labels = heads.new_zeros(len(heads), 1)
        if self.labeller:
            labels = self.labeller(dependent[:, 1:][present], head[:, 1:][present], batch.offsets)
        details, _, _ = self.tagging(states[:, 1:][present])
        return Classes(supertags, heads, labels, guess, details, edits, chunks)

    def _heads(self, seekers: Tensor, sought: Tensor, present: Tensor) -> Tensor:
        """Score arcs. Each word predicts a vector for its head, and a score for each distance."""
        wanted, distances = self.seeking(seekers).split([self.shape.hidden, TO_ROOT + 1], 2)
        places = torch.arange(sought.shape[1], device=sought.device)
        offsets = places - places[1:, None]
        bands = _band(offsets, places == 0).expand(len(present), -1, -1)
        scores: Tensor = wanted @ sought.mT * self.shape.hidden**-0.5 + distances.gather(2, bands)
        absent = functional.pad(~present, (1, 0))[:, None]
        return scores.masked_fill(absent | (offsets == 0), IMPOSSIBLE)[present]
