"""The word scorer made of a network, and perhaps pretrained vectors or an encoder below it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import accumulate
from typing import TYPE_CHECKING

import numpy as np

from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.runtime.blas import one_blas_thread
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Records
from ccgbank_tools.scoring.featuriser import Words
from ccgbank_tools.scoring.neural import require_extra
from ccgbank_tools.scoring.neural.bilstm import BiLSTM, Labeller, Predictions, Shape
from ccgbank_tools.scoring.neural.feature_ids import Inputs, Vocabulary, column_of
from ccgbank_tools.scoring.neural.word_vectors import WordVectors
from ccgbank_tools.scoring.scores import CANDIDATE, MOST_CANDIDATES, Arcs, Scored
from ccgbank_tools.treebank.sentence import FORM, Sentence

if TYPE_CHECKING:
    from ccgbank_tools.scoring.neural.encoder import Encoder

BETA, MOST_SUPERTAGS = 1e-4, 24
_LEAST_ARC = -50.0
_FOLDER = "network/"


@dataclass(frozen=True, eq=False, repr=False)
class NeuralScorer:
    """A network with what it reads words by, and the limits on a word's candidate supertags."""

    vocabulary: Vocabulary
    network: BiLSTM
    encoder: Encoder | None
    vectors: WordVectors | None
    beta: float = BETA
    most_supertags: int = MOST_SUPERTAGS

    def score(self, sentences: Sequence[Sentence], words: Words) -> Scored:
        """Build the supertag lattice and score heads. Labels are scored once heads are known."""
        return self.scored(self.predict(sentences), words)

    @one_blas_thread()
    def predict(self, sentences: Sequence[Sentence]) -> Predictions:
        """Run the network on the words of some sentences, and on whichever tags they have."""
        pretrained = [self.vectors.of(column_of(sentences, FORM))] if self.vectors else []
        if self.encoder:
            pretrained.append(self.encoder.vectors([sentence.forms for sentence in sentences]))
        bounds = np.array([0, *accumulate(map(len, sentences))], np.int32)
        encoded = np.hstack(pretrained) if pretrained else None
        return self.network(self.vocabulary.inputs(sentences), bounds, encoded)

    def scored(self, predictions: Predictions, words: Words) -> Scored:
        """The network's output as a search takes it."""
        labeller = self.network.labeller
        return Scored(
            words,
            lattice_of(predictions.supertags, self.beta, self.most_supertags),
            arcs_from(predictions.heads),
            partial(_label_scores, labeller, predictions, words) if labeller else None,
        )

    def store(self, archive: Archive) -> None:
        """Put the scorer in an archive."""
        archive.metadata["network"] = {
            "shape": self.network.shape._asdict(),
            "vocabulary": self.vocabulary.known,
            "beta": self.beta,
            "most_supertags": self.most_supertags,
        }
        weights = {_FOLDER + name: array for name, array in self.network.weights.items()}
        archive.arrays |= weights
        archive.dense.update(weights)
        for part in (self.encoder, self.vectors):
            if part:
                part.store(archive)

    @classmethod
    def restore(cls, archive: Archive) -> NeuralScorer:
        """Take a scorer from a model's archive. Only an encoder needs PyTorch."""
        metadata, encoder, vectors = archive.metadata["network"], None, WordVectors.restore(archive)
        shape, vocabulary = Shape(**metadata["shape"]), Vocabulary(metadata["vocabulary"])
        if "encoder" in archive.metadata:
            require_extra("transformer")
            from ccgbank_tools.scoring.neural.encoder import Encoder

            encoder = Encoder.restore(archive)
        sizes = {field: vocabulary.size(field) for field in Inputs._fields}
        sizes |= {name: len(archive.metadata[name]) for name in ("supertags", "labels")}
        sizes["encoded"] = sum(part.size for part in (encoder, vectors) if part)
        require(shape == shape._replace(**sizes), "a wrong size")
        beta, most = metadata["beta"], metadata["most_supertags"]
        require(0 < beta <= 1 and 0 < most <= MOST_CANDIDATES, "a wrong setting")
        weights = {
            name.removeprefix(_FOLDER): array
            for name, array in archive.arrays.items()
            if name.startswith(_FOLDER)
        }
        return cls(vocabulary, BiLSTM(shape, weights), encoder, vectors, beta, int(most))


def lattice_of(scores: Floats, beta: float, most: int) -> Records:
    """Each word's `most` best supertags, of those at least `beta` times as likely as its best."""
    most = min(most, scores.shape[1])
    tags = np.argpartition(-scores, most - 1)[:, :most]
    tags = np.take_along_axis(tags, np.argsort(-np.take_along_axis(scores, tags, 1)), 1)
    best = np.take_along_axis(scores, tags, 1)
    lattice = np.zeros(tags.shape, CANDIDATE)
    lattice["log_prob"] = best - best[:, :1]
    lattice["tag"] = np.where(lattice["log_prob"] < math.log(beta), NONE, tags)
    return lattice


def log_softmax(scores: Floats) -> Floats:
    """Each row as log probabilities. SciPy's function takes twice as long on a small matrix."""
    shifted: Floats = scores - scores.max(1, keepdims=True)
    shifted -= np.log(np.exp(shifted).sum(1, keepdims=True))
    return shifted


def arcs_from(matrices: Iterable[Floats]) -> Arcs:
    """Each sentence's scores for heads, as log probabilities."""
    own = [log_softmax(scores).ravel() for scores in matrices]
    return Arcs(
        np.concatenate(own).clip(min=_LEAST_ARC), np.cumsum([0, *map(len, own)], dtype=np.int64)
    )


@one_blas_thread()
def _label_scores(
    labeller: Labeller, predictions: Predictions, words: Words, heads: Ints, _supertags: Ints
) -> Floats:
    places = np.arange(len(heads)) - np.repeat(words.bounds[:-1], np.diff(words.bounds))
    offsets = np.where(heads < 0, 0, heads - places)
    return log_softmax(labeller(predictions.as_dependent, predictions.as_head, offsets))
