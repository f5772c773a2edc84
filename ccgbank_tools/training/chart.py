"""Training the chart parser.

It takes the training data and their jackknifed supertag lattice, and gives a series of decoders, of
which the caller keeps the best. The grammar is read off the training derivations. With the linear
scorer, a head scorer is trained next, and each sentence is parsed into a pruned forest under
jackknifed supertag and head scores. An averaged perceptron then learns to rerank those forests
(Huang 2008). A neural scorer has its own head scores, so only the weight of supertags against heads
is left to choose.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ccgbank_tools import progress
from ccgbank_tools.chart.pruned.pruned_forest import PrunedForests, compact
from ccgbank_tools.learn.adagrad import INITIAL_SQUARES
from ccgbank_tools.learn.epochs import Learning, Stages
from ccgbank_tools.learn.perceptron import new_learner, stored_precision
from ccgbank_tools.parser.chart import reranking
from ccgbank_tools.parser.chart.chart_decoder import ChartDecoder, LinearParts
from ccgbank_tools.parser.chart.sections import sections
from ccgbank_tools.parser.chart.weighted_grammar import learn_chart_grammar
from ccgbank_tools.parser.settings import NEURAL_SCORERS, Request, Settings
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Longs
from ccgbank_tools.runtime.threads import training_pool
from ccgbank_tools.scoring import head_scorer
from ccgbank_tools.scoring.featuriser import Words
from ccgbank_tools.scoring.scores import Scored
from ccgbank_tools.training.data import TrainingData

_TAG_WEIGHT = 1.0
_NEURAL_TAG_WEIGHTS = (1.0, 0.25, 0.5)  # without development sentences, the last is kept

# The head scorer.
_FOLDS = 4
_ARC_EPOCHS = 3
_ARC_RATE = 0.05
_ARC_DROPOUT = 0.2

# The perceptron that rescores forests.
_SENTENCES_A_BATCH = 50
_EPOCHS = 4
_RATE = 0.02
_ARC_COST = 1.0  # the margin by which a wrong head must lose
_TAG_COST = 0.3  # and a wrong supertag


class _Batch(NamedTuple):
    """The forests of some neighbouring sentences, and which of the training words are theirs."""

    forests: PrunedForests
    words: slice


def train_chart(
    training_data: TrainingData, scores: Callable[[], Scored], settings: Settings, stages: Stages
) -> Iterator[ChartDecoder]:
    """Yield the decoder after each epoch or, for a neural scorer, with each supertag weight."""
    derivations = [example.steps for example in training_data.examples]
    grammar = learn_chart_grammar(training_data.supertags, training_data.rules, derivations)
    if settings.scorer in NEURAL_SCORERS:
        yield from (ChartDecoder(settings, grammar, weight, None) for weight in _NEURAL_TAG_WEIGHTS)
        return
    decoder, scored = ChartDecoder(settings, grammar, _TAG_WEIGHT, None), scores()
    words = decoder.with_supertags(sections(training_data.words), scored.lattice)
    heads, bits = _heads_within(training_data, words), training_data.hash_bits
    progress.note("training the model of heads")
    templates = training_data.featuriser.clusters.usable(head_scorer.TEMPLATES)
    arc_weights, held_out = _jackknife(words, heads, templates, bits, settings.seed)
    learner = new_learner(bits - 1)
    parts = LinearParts(templates, arc_weights, reranking.DEFAULT_FEATURES, learner.weights)
    decoder = replace(decoder, linear=parts)
    assert decoder.rescorer
    rescorer = decoder.rescorer._replace(learner=learner)
    batches = _forests(decoder, words.bounds, scored, held_out)
    work = reranking.new_work(rescorer, *(batch.forests for batch in batches))
    random = np.random.default_rng(settings.seed)

    def train(epoch: int) -> None:
        for number in progress.track(random.permutation(len(batches)), f"epoch {epoch}"):
            forests, own = batches[number]
            update = reranking.Update(
                heads[own], training_data.tags[own], _RATE, _ARC_COST, _TAG_COST
            )
            order = random.permutation(len(forests.starts) - 1).astype(np.int32)
            reranking.apply_update(rescorer, forests, words.rows[own], update, order, work)

    epochs = stages("rescorer", settings.epochs or _EPOCHS)
    for epoch in epochs.run(Learning(learner, random), train):
        averaged = stored_precision(learner.averaged(epoch * (len(words.bounds) - 1) + 1))
        yield replace(decoder, linear=replace(parts, edge_weights=averaged))


def _heads_within(training_data: TrainingData, cut: Words) -> Ints:
    """The gold heads, counted within the sections that a long sentence is cut into.

    A word whose head is in another section is a root.
    """
    whole, sizes = training_data.words.bounds, np.diff(cut.bounds)
    moved = np.repeat(cut.bounds[:-1], sizes) - np.repeat(whole[:-1], np.diff(whole))
    heads = training_data.heads - moved
    return np.where((heads >= 0) & (heads < np.repeat(sizes, sizes)), heads, NONE).astype(np.int32)


def train_arcs(
    words: Words, heads: Ints, chosen: Longs, templates: Sequence[str], bits: int, seed: int
) -> head_scorer.ArcModel:
    """A head scorer with `2 ** bits` weights, trained on the chosen sentences."""
    model = head_scorer.ArcModel(
        np.zeros(1 << bits, np.float32), head_scorer.VOCABULARY.compile(templates)
    )
    squares = np.full(1 << bits, INITIAL_SQUARES, np.float32)
    descent = head_scorer.Descent(squares, _ARC_RATE, _ARC_DROPOUT)
    random = np.random.default_rng(seed)
    order = np.concatenate([random.permutation(chosen) for _ in range(_ARC_EPOCHS)])
    head_scorer.descend(
        model, words, heads, order.astype(np.int32), head_scorer.new_workspace(model), descent
    )
    return model


def _jackknife(
    words: Words, heads: Ints, templates: Sequence[str], bits: int, seed: int
) -> tuple[Floats, Floats]:
    """The weights of a head scorer trained on all sentences, and jackknifed scores for each."""
    every = np.arange(len(words.bounds) - 1)

    def scores(fold: Longs) -> Floats:
        model = train_arcs(words, heads, np.setdiff1d(every, fold), templates, bits, seed)
        return head_scorer.head_scores(
            model, Words(words.rows, words.bounds[fold[0] : fold[-1] + 2])
        )

    with training_pool() as pool:
        whole = pool.submit(train_arcs, words, heads, every, templates, bits, seed)
        held_out = list(pool.map(scores, np.array_split(every, min(_FOLDS, len(every)))))
    return stored_precision(whole.result().weights), np.concatenate(held_out)


def _forests(decoder: ChartDecoder, bounds: Ints, scored: Scored, heads: Floats) -> list[_Batch]:
    """Parse the training sentences into pruned forests, given their head scores."""
    sizes, pruning, workspace = np.diff(bounds), decoder.pruning(Request()), decoder.workspaces()
    matrices = np.concatenate([[0], (sizes * (sizes + 1)).cumsum()])
    edges = [*range(0, len(sizes), _SENTENCES_A_BATCH), len(sizes)]

    def batch(between: tuple[int, int]) -> _Batch:
        first, last = between
        own, its = slice(bounds[first], bounds[last]), heads[matrices[first] :]
        forests = decoder.forests(
            bounds[first : last + 1], scored.lattice[own], its, pruning, workspace()
        )
        return _Batch(compact(forests), own)

    with training_pool() as pool:
        return list(progress.track(pool.map(batch, pairwise(edges)), "building forests"))
