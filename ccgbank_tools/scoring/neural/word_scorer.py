"""The word scorer made of a network, and perhaps a pretrained encoder below it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import torch
from torch import Tensor

from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Records
from ccgbank_tools.scoring.featuriser import Words
from ccgbank_tools.scoring.neural import weights
from ccgbank_tools.scoring.neural.bilstm import Network, Predictions, Shape
from ccgbank_tools.scoring.neural.tensors import Item, Vocabulary, batch_of, groups_of
from ccgbank_tools.scoring.scores import CANDIDATE, MOST_CANDIDATES, Arcs, Scored
from ccgbank_tools.treebank.sentence import Sentence

if TYPE_CHECKING:
    from ccgbank_tools.scoring.neural.encoder import Encoder

_WORDS_A_CALL = 400
_LEAST_ARC = -50.0


@dataclass(frozen=True, eq=False, repr=False)
class NeuralScorer:
    """A network with its vocabulary and encoder, and the limits on a word's candidate supertags."""

    vocabulary: Vocabulary
    network: Network
    encoder: Encoder | None
    beta: float = 1e-4
    most_supertags: int = 24

    def score(self, sentences: Sequence[Sentence], words: Words) -> Scored:
        """Build the supertag lattice and score heads. Labels are scored once heads are known."""
        sizes, found = list(map(len, sentences)), dict[int, Predictions]()
        with torch.inference_mode():
            for group in groups_of(sizes, _WORDS_A_CALL):
                predictions = self._predict([sentences[place] for place in group])
                own = (torch.split(each, [sizes[place] for place in group]) for each in predictions)
                found |= dict(zip(group, map(Predictions, *own), strict=True))
            supertags, heads, dependents, governors = zip(
                *(found[place] for place in range(len(sizes))), strict=True
            )
            label = None
            if labeller := self.network.labeller:
                scores = partial(labeller, torch.cat(dependents), torch.cat(governors))
                label = partial(_label_scores, scores, words)
            return Scored(words, self._lattice(torch.cat(supertags)), _arcs(heads), label)

    def _predict(self, sentences: Sequence[Sentence]) -> Predictions:
        batch = batch_of(list(map(self.vocabulary.item, sentences)), self.network.root.device)
        encoded = self.encoder and self.encoder([self.encoder.cut(s.forms) for s in sentences])
        predictions: Predictions = self.network(batch, encoded)
        return predictions

    def _lattice(self, scores: Tensor) -> Records:
        best, tags = scores.topk(min(self.most_supertags, scores.shape[1]))
        log_probs = best - best[:, :1]
        lattice = np.zeros(tags.shape, CANDIDATE)
        lattice["tag"] = tags.masked_fill(log_probs < math.log(self.beta), NONE).cpu().numpy()
        lattice["log_prob"] = log_probs.cpu().numpy()
        return lattice

    def store(self, archive: Archive) -> None:
        """Put the scorer in an archive."""
        archive.metadata["network"] = {
            "shape": self.network.shape._asdict(),
            "vocabulary": self.vocabulary.known,
            "beta": self.beta,
            "most_supertags": self.most_supertags,
        }
        weights.put(weights.halved(self.network), archive, "network")
        if self.encoder:
            self.encoder.store(archive)

    @classmethod
    def restore(cls, archive: Archive) -> NeuralScorer:
        """Take a scorer from a model's archive."""
        metadata, device, encoder = archive.metadata["network"], weights.best_device(), None
        shape, vocabulary = Shape(**metadata["shape"]), Vocabulary(metadata["vocabulary"])
        if shape.encoded:
            from ccgbank_tools.scoring.neural.encoder import Encoder

            encoder = Encoder.restore(archive).to(device).eval()
        sizes = {field: vocabulary.size(field) for field in Item._fields}
        sizes |= {name: len(archive.metadata[name]) for name in ("supertags", "labels")}
        require(
            shape == shape._replace(**sizes, encoded=encoder.size if encoder else 0), "a wrong size"
        )
        require(
            0 < metadata["beta"] <= 1 and 0 < metadata["most_supertags"] <= MOST_CANDIDATES,
            "a wrong setting",
        )
        network = Network.restore(shape, weights.take(archive, "network")).to(device).eval()
        return cls(vocabulary, network, encoder, metadata["beta"], metadata["most_supertags"])


def _arcs(heads: Sequence[Tensor]) -> Arcs:
    """Each sentence's scores without their padding, as log probabilities."""
    own = [scores[:, : len(scores) + 1].log_softmax(1).flatten() for scores in heads]
    bounds = np.cumsum([0, *map(len, own)], dtype=np.int64)
    return Arcs(torch.cat(own).clamp(min=_LEAST_ARC).cpu().numpy(), bounds)


@torch.inference_mode()
def _label_scores(
    scores: Callable[[Tensor], Tensor], words: Words, heads: Ints, _supertags: Ints
) -> Floats:
    places = np.arange(len(heads)) - np.repeat(words.bounds[:-1], np.diff(words.bounds))
    offsets = torch.from_numpy(np.where(heads < 0, 0, heads - places))
    return scores(offsets).float().log_softmax(1).cpu().numpy().copy()
