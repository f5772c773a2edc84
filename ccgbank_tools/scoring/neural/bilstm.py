"""A BiLSTM that scores tags, lemmas, supertags, heads and labels, in NumPy.

Heads are scored as in Dozat and Manning (2017), beside supertags as in Yoshikawa, Noji and
Matsumoto (2017).

A word's input vector comes from its form, affixes and letters, from any lemma and tags that are
given, and from pretrained vectors if there are some. Residual BiLSTM layers put the vectors in
context. After the first layer the network scores each word's tags and lemma, and the expected
embedding of its tags is added to its state. So the later layers build on the tags, and know how
doubtful they are. The last state scores the tags once more, and is
projected five ways: to predict a supertag, as a dependent and as a head in scoring arcs, and as a
dependent and as a head in scoring labels. An arc's score is a bilinear product plus a term for its
length.

`training.neural.network` is the same network in PyTorch, whose attributes name the weights.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ccgbank_tools.formats.archive import require, within
from ccgbank_tools.runtime.jit import Floats, Ints, Longs
from ccgbank_tools.scoring.neural.activations import embedding_sums, gelu, layer_norm, lstm_step
from ccgbank_tools.scoring.neural.feature_ids import Inputs

IMPOSSIBLE = -1e4
DISTANCES = (-20, -12, -8, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 7, 11, 19)  # where each band ends
TO_ROOT = len(DISTANCES) + 1
LETTER_SIZE, LETTERS_SEEN = 24, 4
ROLES = 5
_LEAST = -30.0  # of a log probability; arithmetic on far smaller probabilities is slow
Weights = Mapping[str, NDArray[Any]]


class Shape(NamedTuple):
    """The sizes of a network. The data decide those that have no default, or a default of 0."""

    words: int
    tags: int
    letters: int
    supertags: int
    parts: int
    """The number of parts that supertags are made of."""
    most_parts: int
    labels: int
    encoded: int
    """The size of the pretrained vectors, or 0."""
    width: int = 256
    layers: int = 3
    hidden: int = 128
    details: int = 0
    """The number of full morphological analyses. A network of format 1 predicts none."""
    detail_parts: int = 0
    most_detail_parts: int = 0
    edits: int = 0
    chunks: int = 0


class TagScores(NamedTuple):
    """Each word's scores for details, for the edits that make lemmas, and for chunk labels."""

    details: Floats
    edits: Floats
    chunks: Floats


class Predictions(NamedTuple):
    """A network's output for a batch. All but `heads` have a row for each word."""

    tags: TagScores | None
    supertags: Floats
    heads: list[Floats]
    """For each sentence, a row a word, with a column for the root and then one for each word."""
    as_dependent: Floats
    as_head: Floats
    """This and `as_dependent` are the vectors that `Labeller` takes."""


class _Folder(NamedTuple):
    """The stored weights whose names have some prefix. Each is checked as it is taken."""

    weights: Weights
    prefix: str = ""

    def __truediv__(self, name: str) -> _Folder:
        return _Folder(self.weights, f"{self.prefix}{name}.")

    def take(self, name: str, *shape: int, dtype: type = np.float32) -> NDArray[Any]:
        array = self.weights.get(self.prefix + name)
        require(array is not None and array.shape == shape, "weights do not fit")
        typed: NDArray[Any] = np.ascontiguousarray(array, dtype)
        require(np.isfinite(typed).all(), "a weight is no number")
        return typed

    def linear(self, inputs: int, outputs: int) -> _Linear:
        return _Linear(self.take("weight", outputs, inputs).T, self.take("bias", outputs))

    def norm(self, width: int) -> tuple[Floats, Floats]:
        return self.take("weight", width), self.take("bias", width)

    def by_parts(self, name: str, count: int, parts: int, most_parts: int, size: int) -> Floats:
        """A row for each of some classes, which is the sum of the rows of its parts."""
        own = self.take("parts", count, most_parts, dtype=np.int32)
        require(within(own, 0, parts), "a class has unknown parts")
        return embedding_sums(self.take(f"{name}.weight", parts, size), own)


class _Linear(NamedTuple):
    weight: Floats
    bias: Floats

    def __call__(self, values: Floats) -> Floats:
        product = values @ self.weight
        product += self.bias
        return product


def _bands(offsets: Longs) -> Longs:
    return np.searchsorted(DISTANCES, offsets)


class _Embedder:
    """A vector for each word alone, from its form, lemma and affixes, its tags and its letters."""

    def __init__(self, folder: _Folder, shape: Shape) -> None:
        half = shape.width // 2
        self.words = folder.take("words.weight", shape.words, half)
        self.tags = folder.take("tags.weight", shape.tags, shape.width)
        self.letters = folder.take("letters.weight", shape.letters, LETTER_SIZE)
        self.spelling = (folder / "spelling").linear(LETTERS_SEEN * LETTER_SIZE, half)

    def __call__(self, inputs: Inputs) -> Floats:
        rows = np.ascontiguousarray(inputs.letters).view(f"V{inputs.letters[0].nbytes}").ravel()
        _, firsts, spellings = np.unique(rows, return_index=True, return_inverse=True)
        runs = sliding_window_view(inputs.letters[firsts].T, LETTERS_SEEN, 0)
        found = self.spelling(self.letters[runs].reshape(-1, LETTERS_SEEN * LETTER_SIZE))
        spelling = 0.5 * found.reshape(len(runs), len(firsts), -1).max(0)
        vectors = np.hstack([embedding_sums(self.words, inputs.words.copy()), spelling[spellings]])
        vectors += embedding_sums(self.tags, inputs.tags)
        return vectors


class _Schedule(NamedTuple):
    """The order in which an LSTM reads a batch: the first row of every sentence, then the second.

    Longer sentences come first, so at each step those that have ended are the last ones.
    """

    onward: Longs
    backward: Longs
    steps: list[slice]

    @classmethod
    def of(cls, bounds: Longs) -> _Schedule:
        sizes = np.diff(bounds)
        longest_first = np.argsort(-sizes, kind="stable")
        step, rank = np.nonzero(np.arange(sizes.max())[:, None] < sizes[longest_first])
        sentence, ends = longest_first[rank], np.bincount(step).cumsum().tolist()
        steps = [slice(*each) for each in pairwise([0, *ends])]
        return cls(bounds[sentence] + step, bounds[sentence + 1] - 1 - step, steps)


class _LSTM:
    def __init__(self, folder: _Folder, width: int) -> None:
        gates = 4 * (width // 2)
        bias = folder.take("bias_ih_l0", gates) + folder.take("bias_hh_l0", gates)
        self.of_input = _Linear(folder.take("weight_ih_l0", gates, width).T, bias)
        self.of_state = folder.take("weight_hh_l0", gates, width // 2).T.copy()

    def __call__(self, vectors: Floats, steps: list[slice]) -> Floats:
        given, size = self.of_input(vectors), len(self.of_state)
        states, cells = (
            np.empty((len(given), size), np.float32),
            np.zeros((steps[0].stop, size), np.float32),
        )
        last = cells
        for step in steps:
            recurrent, last = last[: step.stop - step.start] @ self.of_state, states[step]
            lstm_step(given[step], recurrent, cells, last)
        return states


class _Layer:
    """An LSTM in each direction, whose states are added to the layer's input."""

    def __init__(self, folder: _Folder, width: int) -> None:
        self.norm = (folder / "norm").norm(width)
        self.lstms = [_LSTM(folder / name, width) for name in ("onward", "backward")]

    def add_to(self, states: Floats, schedule: _Schedule) -> None:
        given = layer_norm(states, *self.norm)
        for lstm, order, half in zip(self.lstms, schedule[:2], np.hsplit(states, 2), strict=True):
            half[order] += 2 * lstm(given[order], schedule.steps)


class Labeller:
    """Scores the labels of given arcs. Roots and other words have labels of their own."""

    def __init__(self, folder: _Folder, shape: Shape) -> None:
        self.distance = folder.take("distance.weight", TO_ROOT + 1, shape.hidden)
        self.output = (folder / "output").linear(2 * shape.hidden, shape.labels)
        self.allowed = np.stack(
            [folder.take(name, shape.labels, dtype=bool) for name in ("of_others", "of_roots")]
        )

    def __call__(self, dependents: Floats, heads: Floats, offsets: Longs) -> Floats:
        """Each word's label scores. `offsets` has the distance to its head, or 0 for a root."""
        is_root, above = offsets == 0, heads[np.arange(len(heads)) + offsets]
        both = gelu(dependents + above + self.distance[np.where(is_root, TO_ROOT, _bands(offsets))])
        scores = self.output(np.hstack([both, dependents * above]))
        return np.where(self.allowed[is_root.astype(int)], scores, np.float32(IMPOSSIBLE))


class _TagLayer:
    """Scores each word's tags and lemma, given its state."""

    def __init__(self, folder: _Folder, shape: Shape) -> None:
        size = shape.hidden
        sizes = shape.details, shape.detail_parts, shape.most_detail_parts, size
        self.norm = (folder / "norm").norm(shape.width)
        self.projection = (folder / "projection").linear(shape.width, size + size // 2)
        self.details = folder.by_parts("part_weights", *sizes).T
        self.edits = (folder / "edits").linear(size // 2, shape.edits)
        self.chunks = (folder / "chunks").linear(size, shape.chunks)
        self.embeddings = folder.by_parts("part_embeddings", *sizes)
        self.feedback = (folder / "feedback").linear(size, shape.width)

    def _hidden(self, states: Floats) -> list[Floats]:
        return np.hsplit(gelu(self.projection(states)), [len(self.details)])

    def guess(self, states: Floats) -> TagScores:
        """The scores that the first layer's states give."""
        tags, lemmas = self._hidden(layer_norm(states, *self.norm))
        return TagScores(tags @ self.details, self.edits(lemmas), self.chunks(tags))

    def embedded(self, guess: TagScores) -> Floats:
        """The expected embedding of each word's detail."""
        shares = np.exp((guess.details - guess.details.max(1, keepdims=True)).clip(min=_LEAST))
        return self.feedback(shares @ self.embeddings / shares.sum(1, keepdims=True))

    def revised(self, guess: TagScores, states: Floats) -> TagScores:
        """The guess, with its details averaged with those that the last states give."""
        details = guess.details + self._hidden(states)[0] @ self.details
        details *= 0.5
        return guess._replace(details=details)


class BiLSTM:
    """The embeddings, the BiLSTM and the output layers: all but a pretrained encoder."""

    def __init__(self, shape: Shape, weights: Weights) -> None:
        """Take stored weights, and refuse any that do not fit the shape."""
        require(min(shape) >= 0 and 0 < shape.layers < len(weights), "a wrong size")
        require(shape.width > 0 == shape.width % 2 and shape.hidden, "a wrong size")
        self.shape, self.weights, width = shape, weights, shape.width
        folder = _Folder(weights if shape.details else _widened(weights))
        self.embedder = _Embedder(folder / "embedder", shape)
        if shape.encoded:
            self.projection = (folder / "projection").linear(shape.encoded, width)
            self.centre, self.spread = (folder.take(n, shape.encoded) for n in ("centre", "spread"))
            require((self.spread > 0).all(), "a spread is not positive")
        self.root = folder.take("root", width)
        self.layers = [_Layer(folder / f"layers.{n}", width) for n in range(shape.layers)]
        self.norm = (folder / "norm").norm(width)
        self.roles = (folder / "roles").linear(width, ROLES * shape.hidden)
        sizes = shape.supertags, shape.parts, shape.most_parts, shape.hidden
        self.supertags = folder.by_parts("part_weights", *sizes).T
        self.seeking = (folder / "seeking").linear(shape.hidden, shape.hidden + TO_ROOT + 1)
        self.labeller = Labeller(folder / "labeller", shape) if shape.labels else None
        self.tagging = _TagLayer(folder / "tagging", shape) if shape.details else None

    def __call__(self, inputs: Inputs, bounds: Ints, encoded: Floats | None) -> Predictions:
        """Score a batch. `encoded` has each word's pretrained vector, if the network takes any."""
        vectors = self.embedder(inputs)
        if encoded is not None:
            vectors += 0.5 * self.projection((encoded - self.centre) / self.spread)
        # Each sentence gets a row for its root, before its words.
        states = np.insert(vectors, bounds[:-1], self.root, 0)
        wider = bounds + np.arange(len(bounds))
        words, schedule = np.delete(np.arange(len(states)), wider[:-1]), _Schedule.of(wider)
        self.layers[0].add_to(states, schedule)
        if self.tagging:
            guess = self.tagging.guess(states[words])
            states[words] += self.tagging.embedded(guess)
        for layer in self.layers[1:]:
            layer.add_to(states, schedule)
        states = layer_norm(states, *self.norm)
        tags = self.tagging.revised(guess, states[words]) if self.tagging else None
        tagged, seeker, sought, dependent, head = np.hsplit(self.roles(states), ROLES)
        heads = self._heads(gelu(seeker[words]), gelu(sought.copy()), bounds)
        supertags = gelu(tagged[words]) @ self.supertags
        return Predictions(tags, supertags, heads, dependent[words], head[words])

    def _heads(self, seekers: Floats, sought: Floats, bounds: Ints) -> list[Floats]:
        """Score arcs. Each word predicts a vector for its head, and a score for each distance."""
        wanted, distances = np.hsplit(self.seeking(seekers), [self.shape.hidden])
        wanted *= self.shape.hidden**-0.5
        places = np.arange(np.diff(bounds).max() + 1)
        bands = _bands(places - places[1:, None]).astype(np.int8)
        bands[:, 0] = TO_ROOT
        matrices = []
        for number, (start, end) in enumerate(pairwise(bounds.tolist())):
            size = end - start
            scores = wanted[start:end] @ sought[start + number : end + number + 1].T
            scores += distances[start:end][places[:size, None], bands[:size, : size + 1]]
            np.fill_diagonal(scores[:, 1:], IMPOSSIBLE)
            matrices.append(scores)
        return matrices


def _widened(weights: Weights) -> Weights:
    """The weights of format 1, in which words, tags and letters each filled part of a vector.

    Zeros make each table as wide as it is now, and the vectors stay the same.
    """
    quarter = weights["embedder.words.weight"].shape[1]
    zeros = {
        "embedder.words.weight": [(0, 0), (0, quarter)],
        "embedder.tags.weight": [(0, 0), (quarter, quarter)],
        "embedder.spelling.weight": [(quarter, 0), (0, 0)],
        "embedder.spelling.bias": [(quarter, 0)],
    }
    return {**weights, **{name: np.pad(weights[name], own) for name, own in zeros.items()}}
