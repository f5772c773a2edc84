"""An untrained network for a treebank: what it reads, what it predicts, and its sizes."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import torch
from torch import Tensor

from ccgbank_tools import progress
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.grammar.parser_grammar import anatomy
from ccgbank_tools.parser.settings import DEFAULT_ENCODER, Settings
from ccgbank_tools.scoring.neural import weights
from ccgbank_tools.scoring.neural.bilstm import BiLSTM, Shape
from ccgbank_tools.scoring.neural.feature_ids import Vocabulary, column_of, table
from ccgbank_tools.scoring.neural.joint_tagger import Morphology
from ccgbank_tools.scoring.neural.lemma_edits import learn_lemma_edits
from ccgbank_tools.scoring.neural.word_scorer import NeuralScorer
from ccgbank_tools.scoring.neural.word_vectors import WordVectors
from ccgbank_tools.scoring.supertagger import parts_of
from ccgbank_tools.text.tagset import label_words
from ccgbank_tools.training.data import TrainingData
from ccgbank_tools.training.neural.network import Network
from ccgbank_tools.training.pretrained_vectors import pretrained_vectors
from ccgbank_tools.treebank.sentence import FORM, LEMMA, UPOS, Sentence, folded

if TYPE_CHECKING:
    from ccgbank_tools.scoring.neural.encoder import Encoder

_VECTOR_SIZE = 128
_WIDTH, _WIDTH_IF_LARGE = 192, 256


class Design:
    """A network in PyTorch, with the numbering of its inputs and of its classes."""

    def __init__(self, training_data: TrainingData, settings: Settings) -> None:
        self.training_data, self.reads_tags = training_data, settings.tags == "gold"
        sentences, spec = training_data.sentences, training_data.featuriser.scheme.spec
        self.vectors = (
            _word_vectors(settings.embeddings, sentences) if settings.embeddings else None
        )
        self.encoder = _encoder(settings) if settings.scorer == "transformer" else None
        self.vocabulary = Vocabulary.of(sentences)
        self.labelled = label_words(sentences, spec.grammar.chunk_feature)
        tagset = self.labelled.tagset
        tags = [tagset.tag_of[detail] for detail in self.labelled.details]
        lemmas = learn_lemma_edits(column_of(sentences, FORM), column_of(sentences, LEMMA), tags)
        self.morphology = Morphology(tagset, lemmas)
        self.network = self._network()

    def _network(self) -> Network:
        data, tagset = self.training_data, self.morphology.tagset
        supertags = _numbered_parts(map(_parts, data.supertags))
        pairs = zip(tagset.detail_parts(), tagset.details, strict=True)
        details = _numbered_parts([*parts, (UPOS, upos)] for parts, (upos, _, _) in pairs)
        network = Network(
            Shape(
                words=self.vocabulary.size("words"),
                tags=self.vocabulary.size("tags"),
                letters=self.vocabulary.size("letters"),
                supertags=len(supertags),
                parts=int(supertags.max()) + 1,
                most_parts=supertags.shape[1],
                labels=len(data.labels),
                encoded=sum(part.size for part in (self.vectors, self.encoder) if part),
                width=_WIDTH_IF_LARGE if data.is_large else _WIDTH,
                details=len(details),
                detail_parts=int(details.max()) + 1,
                most_detail_parts=details.shape[1],
                edits=max(len(self.morphology.lemmas.edits), 1),
                chunks=len(tagset.chunks) + 1,
            )
        )
        network.parts.copy_(supertags)
        network.tagging.parts.copy_(details)
        if network.labeller:
            network.labeller.allow(data.relations, data.heads < 0)
        return network

    def scorer(self) -> NeuralScorer:
        """A word scorer with the network's present weights, rounded as in a model's file."""
        arrays = {name: each.cpu().numpy() for name, each in weights.halved(self.network).items()}
        network = BiLSTM(self.network.shape, arrays)
        return NeuralScorer(self.vocabulary, network, self.encoder, self.vectors)


def _parts(supertag: Supertag) -> Iterator[Hashable]:
    """A supertag's parts: the linear supertagger's, and further ones that it cannot afford."""
    gives, left, right = anatomy(supertag)
    yield from (*parts_of(supertag), ("frame", gives, right))
    yield from (("before", argument) for argument in left)
    yield from (("after", argument) for argument in right)


def _numbered_parts(classes: Iterable[Iterable[Hashable]]) -> Tensor:
    """A row for each class with the ids of its parts, counted from 1."""
    numbers: dict[Hashable, int] = {}
    rows = [[numbers.setdefault(part, len(numbers) + 1) for part in own] for own in classes]
    return torch.from_numpy(table(rows))


def _word_vectors(source: str, sentences: Sequence[Sentence]) -> WordVectors:
    words, vectors = pretrained_vectors(source, sentences, _VECTOR_SIZE)
    own = set(map(folded, column_of(sentences, FORM)))
    progress.note(
        f"{len(own & {*words}):,} of {len(own):,} training words have a pretrained vector"
    )
    return WordVectors(words, vectors)


def _encoder(settings: Settings) -> Encoder:
    from ccgbank_tools.scoring.neural.encoder import Encoder

    progress.note(f"loading {settings.encoder or DEFAULT_ENCODER}")
    encoder = Encoder.pretrained(settings.encoder or DEFAULT_ENCODER)
    encoder.freeze_lowest()
    return encoder
