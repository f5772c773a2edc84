"""A BiLSTM that scores supertags, heads and labels.

Heads are scored as in Dozat and Manning (2017), beside supertags as in Yoshikawa, Noji and
Matsumoto (2017).

A word's input vector comes from its form, lemma, tags and letters, and from a pretrained encoder if
there is one. Residual BiLSTM layers put the vectors in context. Each state is then projected five
ways: to predict a supertag, as a dependent and as a head in scoring arcs, and as a dependent and as
a head in scoring labels. An arc's score is a bilinear product plus a term for its length.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from ccgbank_tools.formats.archive import require, within
from ccgbank_tools.runtime.jit import Flags, Ints
from ccgbank_tools.scoring.neural.tensors import NOTHING, Batch
from ccgbank_tools.scoring.neural.weights import check_finite

IMPOSSIBLE = -1e4
_DISTANCES = (-20, -12, -8, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 7, 11, 19)  # where each band ends
_TO_ROOT = len(_DISTANCES) + 1
_LETTER_SIZE, _LETTERS_SEEN = 24, 4
_SAMPLE = 50_000
_DROPOUT = 0.3
_WORD_DROPOUT = 0.3
_TAG_DROPOUT = 0.05
_LEAST_SPREAD = 1e-2  # added to a standard deviation before it divides


class Shape(NamedTuple):
    """The sizes of a network. The data decide those that have no default."""

    words: int
    tags: int
    letters: int
    supertags: int
    parts: int
    """The number of parts that supertags are made of."""
    most_parts: int
    labels: int
    encoded: int
    """The size of an encoder's vectors, or 0."""
    width: int = 256
    layers: int = 3
    hidden: int = 128


class Predictions(NamedTuple):
    """A network's output for a batch. Each tensor has a row for each word."""

    supertags: Tensor
    heads: Tensor
    """A column for the root, then one for each place of the longest sentence."""
    as_dependent: Tensor
    as_head: Tensor
    """This and `as_dependent` are the vectors that `Labeller` takes."""


def _dropped(values: Tensor, probability: float, shared: int, training: bool) -> Tensor:
    """Dropout whose mask is the same all along one dimension."""
    if not training:
        return values
    shape = list(values.shape)
    shape[shared] = 1
    return values * functional.dropout(values.new_ones(shape), probability)


def _band(offsets: Tensor, to_root: Tensor) -> Tensor:
    """The band of each distance from a word to its head. The root has a band of its own."""
    bands = torch.bucketize(offsets, offsets.new_tensor(_DISTANCES))
    return bands.masked_fill(to_root, _TO_ROOT)


def _bag(count: int, size: int, spread: float) -> nn.EmbeddingBag:
    bag = nn.EmbeddingBag(count, size, mode="sum", padding_idx=NOTHING)
    bag.weight.data *= spread
    return bag


class _Embedder(nn.Module):
    """A vector for each word alone, from its form and lemma, its tags and its letters."""

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        quarter = shape.width // 4
        self.words = _bag(shape.words, quarter, spread=0.05)
        self.tags = _bag(shape.tags, shape.width - 2 * quarter, spread=0.25)
        self.letters = nn.Embedding(shape.letters, _LETTER_SIZE, padding_idx=NOTHING)
        self.spelling = nn.Linear(_LETTERS_SEEN * _LETTER_SIZE, quarter)

    def forward(self, batch: Batch) -> Tensor:
        words, tags = batch.words, batch.tags
        if self.training:
            words = words * (torch.rand(words.shape, device=words.device) > _WORD_DROPOUT)
            tags = tags * (torch.rand(tags.shape, device=tags.device) > _TAG_DROPOUT)
        runs = self.letters(batch.letters.unfold(1, _LETTERS_SEEN, 1)).flatten(2)
        spelling = 0.5 * self.spelling(runs).max(1).values
        spelling = _dropped(spelling, _WORD_DROPOUT, 1, self.training)
        return torch.cat([self.words(words), self.tags(tags), spelling], 1)


class _Layer(nn.Module):
    """An LSTM in each direction. Padding comes last for both, so it changes nothing."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(width)
        self.onward, self.backward = (nn.LSTM(width, width // 2, batch_first=True) for _ in "ob")

    def forward(self, states: Tensor, mirror: Tensor) -> Tensor:
        def mirrored(values: Tensor) -> Tensor:
            return functional.embedding(mirror, values.flatten(0, 1))

        given = _dropped(self.norm(states), _DROPOUT, 1, self.training)
        found = torch.cat([self.onward(given)[0], mirrored(self.backward(mirrored(given))[0])], 2)
        return states + 2 * _dropped(found, _DROPOUT, 1, self.training)


class Labeller(nn.Module):
    """Scores the labels of given arcs. Roots and other words have labels of their own."""

    of_roots: Tensor
    of_others: Tensor

    def __init__(self, shape: Shape) -> None:
        super().__init__()
        self.distance = nn.Embedding(_TO_ROOT + 1, shape.hidden)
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
        offsets = offsets.to(heads.device)
        is_root = offsets == 0
        above = functional.embedding(torch.arange(len(heads), device=heads.device) + offsets, heads)
        both = functional.gelu(dependents + above + self.distance(_band(offsets, is_root)))
        scores: Tensor = self.output(torch.cat([both, dependents * above], 1))
        allowed = torch.where(is_root[:, None], self.of_roots, self.of_others)
        return scores.masked_fill(~allowed, IMPOSSIBLE)


class Network(nn.Module):
    """The embeddings, the BiLSTM and the output layers: all but a pretrained encoder."""

    parts: Tensor
    """The parts of each supertag. Its weights are the sum of theirs, which helps rare ones."""
    centre: Tensor
    spread: Tensor
    """With `centre`, this standardises the encoder's vectors, where a few dimensions dominate."""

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
        self.roles = nn.Linear(shape.width, 5 * shape.hidden)
        self.part_weights = _bag(shape.parts, shape.hidden, spread=0.02)
        self.register_buffer("parts", torch.zeros(shape.supertags, shape.most_parts).long())
        self.seeking = nn.Linear(shape.hidden, shape.hidden + _TO_ROOT + 1)
        nn.init.zeros_(self.seeking.weight)
        self.labeller = Labeller(shape) if shape.labels else None

    @classmethod
    def restore(cls, shape: Shape, tensors: Mapping[str, Tensor]) -> Network:
        """A network with stored weights. Nothing is allocated until they are known to fit."""
        require(min(shape) >= 0 and shape.layers < len(tensors), "a wrong size")
        with torch.device("meta"):
            network = cls(shape)
        places = network.state_dict()
        shapes = {name: each.shape for name, each in tensors.items()}
        require(shapes == {name: each.shape for name, each in places.items()}, "weights do not fit")
        typed = {name: each.to(places[name].dtype) for name, each in tensors.items()}
        network.load_state_dict(typed, assign=True)
        check_finite(network)
        require(within(network.parts.numpy(), 0, shape.parts), "a supertag has unknown parts")
        return network

    def standardise(self, encoded: Tensor) -> None:
        """Set `centre` and `spread` from a sample of the encoder's vectors."""
        sample = encoded[:: len(encoded) // _SAMPLE + 1].float()
        self.centre.copy_(sample.mean(0))
        self.spread.copy_(sample.std(0, correction=0) + _LEAST_SPREAD)

    def forward(self, batch: Batch, encoded: Tensor | None) -> Predictions:
        """Score a batch. `encoded` has the encoder's vector for each word, if there is one."""
        present, vectors = batch.present, self.embedder(batch)
        if encoded is not None:
            standard = (encoded - self.centre) / self.spread
            vectors = vectors + 0.5 * self.projection(
                functional.dropout(standard, _DROPOUT, self.training)
            )
        roles = self.roles(_dropped(self._in_context(vectors, present), _DROPOUT, 1, self.training))
        roles = _dropped(roles, _DROPOUT / 2, 1, self.training)
        tagged, seeker, sought, dependent, head = roles.chunk(5, 2)
        supertags = functional.gelu(tagged[:, 1:][present]) @ self.part_weights(self.parts).T
        heads = self._heads(functional.gelu(seeker[:, 1:]), functional.gelu(sought), present)
        return Predictions(supertags, heads, dependent[:, 1:][present], head[:, 1:][present])

    def _in_context(self, vectors: Tensor, present: Tensor) -> Tensor:
        """The BiLSTM's states, with a row for each sentence that starts with the root's."""
        count, longest = present.shape
        padded = vectors.new_zeros(count, longest, self.shape.width)
        padded = padded.masked_scatter(present[..., None], vectors)
        states = torch.cat([self.root.expand(count, 1, -1), padded], 1)
        places = torch.arange(count * (longest + 1), device=present.device).view(count, -1)
        mirror = places[:, :1] + (present.sum(1, keepdim=True) - places[:1]) % (longest + 1)
        for layer in self.layers:
            states = layer(states, mirror)
        normal: Tensor = self.norm(states)
        return normal

    def _heads(self, seekers: Tensor, sought: Tensor, present: Tensor) -> Tensor:
        """Score arcs. Each word predicts a vector for its head, and a score for each distance."""
        wanted, distances = self.seeking(seekers).split([self.shape.hidden, _TO_ROOT + 1], 2)
        places = torch.arange(sought.shape[1], device=sought.device)
        offsets = places - places[1:, None]
        bands = _band(offsets, places == 0).expand(len(present), -1, -1)
        scores: Tensor = wanted @ sought.mT * self.shape.hidden**-0.5 + distances.gather(2, bands)
        absent = functional.pad(~present, (1, 0))[:, None]
        return scores.masked_fill(absent | (offsets == 0), IMPOSSIBLE)[present]
