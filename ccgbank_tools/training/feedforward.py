"""Training the feed-forward scorers of the shift-reduce parser (Ambati 2016, ch. 7).

It takes the oracle's moves for the training sentences, and gives a network after each epoch. Each
state on a gold path is one example, whose inputs are embeddings of the words, tags and categories
around the stack and the queue (Chen and Manning 2014). For the structured scorer the network is
then fixed, and a perceptron over its hidden layer is trained with a beam (Weiss et al. 2015).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ccgbank_tools import progress
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.learn.epochs import Epochs, Stages
from ccgbank_tools.learn.perceptron import Learner
from ccgbank_tools.learn.templates import templates_in
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.runtime.jit import Floats, Ints
from ccgbank_tools.scoring.featuriser import Attribute
from ccgbank_tools.training.data import TrainingData
from ccgbank_tools.training.pretrained_vectors import pretrained_vectors
from ccgbank_tools.transition.beam import Parser
from ccgbank_tools.transition.early_update import (
    BEAM_THRESHOLD,
    Corpus,
    GoldMoves,
    perceptron_epochs,
)
from ccgbank_tools.transition.features import looks_ahead
from ccgbank_tools.transition.feedforward.backpropagation import (
    EMBEDDING,
    HIDDEN,
    SPREAD,
    Examples,
    Rarity,
    new_layers,
    train_layers,
)
from ccgbank_tools.transition.feedforward.decisions import View, decisions
from ccgbank_tools.transition.feedforward.move_network import (
    UNKNOWN,
    MoveNetwork,
    input_table,
    rows_of,
    vocabulary_of,
)
from ccgbank_tools.treebank.sentence import Sentence

# The network's inputs: Ambati's (2016) Table 7.1, then his Table 7.10, and then some of our own.
_OF_STATE = templates_in("""
S0.word, S1.word, S2.word, S3.word, Q0.word, Q1.word, Q2.word, Q3.word
S0.xtag, S1.xtag, S2.xtag, S3.xtag, Q0.xtag, Q1.xtag, Q2.xtag, Q3.xtag
S0L.word, S0R.word, S1L.word, S1R.word, S0L.xtag, S0R.xtag, S1L.xtag, S1R.xtag
S0c, S1c, S2c, S3c, S0Lc, S0Rc, S1Lc, S1Rc, S0Hc, S1Hc

S0.lemma, S1.lemma, Q0.lemma, Q1.lemma, S0.tag, S1.tag, Q0.tag, Q1.tag
S0.suffix, S1.suffix, S0.feats, S1.feats, S0.chunk, S1.chunk

Q0.suffix, Q0.feats, S0t, S1t, Q0t, Q1t, Q2t, S0m.word, S1m.word, S0f.word, S0e.word, S1e.word
S1g.lemma, S1s.lemma, B1c, B2c, B1.lemma, B2.lemma, S0_S1, S0_Q0, depth
S0b, S1b, S0_rule, S0l.xtag, S0r.xtag, S0f.xtag, S1g.xtag, S1s.xtag, Q0.shape
""")
_OF_TARGET = templates_in(
    "T.lemma, T.xtag, T.feats, Tc, Tt, Tm.word, Tr.xtag, A.lemma, A.xtag, S0_T, rank"
)
_EPOCHS = 12
_EPOCHS_IF_LARGE = 10
_STRUCTURED_EPOCHS = 2
_STRUCTURED_RATE = 0.01
# A value seen n times is taken as unknown w / (w + n) of the time, and then a little more often.
_UNKNOWN_WEIGHT, _ALWAYS_UNKNOWN = 2.0, 0.04


class _Pretrained(NamedTuple):
    """Pretrained word vectors, each with the hash of its word."""

    values: Ints
    vectors: Floats


def train_move_network(
    training_data: TrainingData,
    corpus: Corpus,
    grammar: ParserGrammar,
    gold: GoldMoves,
    settings: Settings,
    stages: Stages,
) -> Iterator[MoveNetwork]:
    """Yield the network after each epoch, or for the structured scorer each of its perceptron's."""
    count = settings.epochs or (_EPOCHS_IF_LARGE if training_data.is_large else _EPOCHS)
    networks = feed_forward_epochs(
        training_data, corpus, grammar, gold, settings, stages("network", count)
    )
    if settings.scorer == "feedforward":
        return networks
    progress.note("training the network under the perceptron")
    *_, network = networks
    epochs = stages("perceptron", _STRUCTURED_EPOCHS)
    return add_perceptron(network, corpus, grammar, gold, settings, epochs)


def add_perceptron(
    network: MoveNetwork,
    corpus: Corpus,
    grammar: ParserGrammar,
    gold: GoldMoves,
    settings: Settings,
    epochs: Epochs,
) -> Iterator[MoveNetwork]:
    """Train a perceptron over a fixed network with a beam, and yield both after each epoch."""
    shape = network.layers.outputs.shape
    learner = Learner(*np.zeros((2, shape[0] * shape[1]), np.float32))
    scorer = network.scorer(grammar)._replace(
        perceptron=learner.weights.reshape(shape), rate=_STRUCTURED_RATE
    )
    parser = Parser(grammar.tables, scorer, settings.parser == "revinc", BEAM_THRESHOLD)
    schedule = settings.beam, epochs, settings.seed
    for weights in perceptron_epochs([(parser, learner)], corpus, gold, *schedule):
        yield replace(network, perceptron=weights.reshape(shape))


def feed_forward_epochs(
    training_data: TrainingData,
    corpus: Corpus,
    grammar: ParserGrammar,
    gold: GoldMoves,
    settings: Settings,
    epochs: Epochs,
) -> Iterator[MoveNetwork]:
    """Train the feed-forward network on the oracle's moves, and yield it after each epoch."""
    of_state = [name for name in _OF_STATE if settings.lookahead or not looks_ahead(name)]
    names = [*of_state, *_OF_TARGET]
    pretrained = _pretrained(settings.embeddings, training_data) if settings.embeddings else None
    view = View(grammar.tables, settings.parser == "revinc", input_table(names), rows_of(grammar))
    examples = decisions(view, len(of_state), corpus, gold)
    vocabularies, values, rarity = _number_values(names, examples, corpus.words)
    random = np.random.default_rng(settings.seed)
    layers = new_layers(len(values), len(names), view.rows.end, random)
    words = view.inputs["vocabulary"][names.index("S0.word")]
    end = int(np.searchsorted(vocabularies, words + 1))
    unseen = _Pretrained(np.zeros(0, np.int32), np.zeros((0, EMBEDDING), np.float32))
    if pretrained:
        own = np.flatnonzero(vocabularies == words)
        _, ours, theirs = np.intersect1d(values[own], pretrained.values, return_indices=True)
        layers.embeddings[own[ours]] = pretrained.vectors[theirs]
        others = np.delete(np.arange(len(pretrained.values)), theirs)
        unseen = _Pretrained(pretrained.values[others], pretrained.vectors[others])
        progress.note(f"{len(ours):,} of {len(own):,} training words have a pretrained vector")
    for trained in train_layers(layers, examples, rarity, epochs, random):
        yield MoveNetwork(
            of_state,
            _OF_TARGET,
            np.insert(vocabularies, end, np.full(len(unseen.values), words)),
            np.insert(values, end, unseen.values),
            trained._replace(embeddings=np.insert(trained.embeddings, end, unseen.vectors, axis=0)),
            np.zeros((0, HIDDEN), np.float32),
        )


def _number_values(
    names: Sequence[str], examples: Examples, words: Ints
) -> tuple[Ints, Ints, Rarity]:
    """Replace the examples' values with ids. Return each id's vocabulary, value and rarity."""
    tables = [*examples.inputs.T, *examples.further.T]
    by_vocabulary: dict[str, list[Ints]] = {}
    for name, column in zip(names, tables, strict=True):
        by_vocabulary.setdefault(vocabulary_of(name), []).append(column)
    values, probabilities, first = [], [], 0
    for name, own in by_vocabulary.items():
        seen, counts = np.unique(np.concatenate(own), return_counts=True)
        order = np.argsort(-counts, kind="stable")
        ids = first + 1 + np.argsort(order)
        for column in own:
            column[:] = ids[np.searchsorted(seen, column)]
        if name in Attribute.__members__:  # what counts is how many words have the value
            text = np.sort(words[:, Attribute[name]])
            in_text = np.searchsorted(text, seen, "right") - np.searchsorted(text, seen)
            counts = np.where(in_text, in_text, counts)
        values.append(np.concatenate([[UNKNOWN], seen[order]]))
        rare = _UNKNOWN_WEIGHT / (_UNKNOWN_WEIGHT + counts[order])
        probabilities.append(np.concatenate([[0], rare + _ALWAYS_UNKNOWN]))
        first += len(seen) + 1
    vocabularies = np.repeat(np.arange(len(values), dtype=np.int32), list(map(len, values)))
    stand_in = np.searchsorted(vocabularies, vocabularies).astype(np.int32)
    rarity = Rarity(stand_in, np.concatenate(probabilities).astype(np.float32))
    return vocabularies, np.concatenate(values).astype(np.int32), rarity


def _pretrained(source: str, training_data: TrainingData) -> _Pretrained:
    """A file's vectors, cut to their principal components and scaled as new embeddings are."""
    words, vectors = pretrained_vectors(source, training_data.sentences, EMBEDDING)
    hashes = training_data.featuriser.read([Sentence.from_words(words)]).rows[:, Attribute.word]
    values, firsts = np.unique(hashes, return_index=True)
    padded = np.pad(vectors[firsts], [(0, 0), (0, EMBEDDING - vectors.shape[1])])
    return _Pretrained(values, padded * np.float32(SPREAD / (padded.std() or 1)))
