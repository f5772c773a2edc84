"""Training a whole supervised model, from examples with derivations.

The parts are trained in the order in which they run: the tokeniser and the tagger, then the word
scorer, and then the decoder, which is a chart or a shift-reduce parser. The decoder learns from
jackknifed supertags, so that it meets errors like those of new text. For the same reason the linear
models learn from jackknifed tags, as well as or instead of the treebank's. A network is both the
tagger and the word scorer, and its decoder learns from its scores under dropout. The decoder of
each epoch parses the development sentences, and the best is kept.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from enum import Flag, auto
from functools import partial
from itertools import chain

from ccgbank_tools import progress
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.archive import Archive
from ccgbank_tools.formats.io.files import Source
from ccgbank_tools.learn.epochs import Stages
from ccgbank_tools.parser.decoder import Decoder
from ccgbank_tools.parser.parses import Parse
from ccgbank_tools.parser.parsing import batches, check_length
from ccgbank_tools.parser.settings import NEURAL_SCORERS, Request, Settings
from ccgbank_tools.parser.slot_functions import FunctionModel
from ccgbank_tools.parser.supervised import Prepared, SupervisedModel
from ccgbank_tools.runtime.sequences import chosen, mapped
from ccgbank_tools.runtime.threads import training_pool
from ccgbank_tools.scoring.neural.joint_tagger import JointTagger
from ccgbank_tools.scoring.scores import NO_ARCS, Scored, WordScorer
from ccgbank_tools.text.given_tags import AnyTagger
from ccgbank_tools.text.typography import Typography
from ccgbank_tools.training.chart import train_chart
from ccgbank_tools.training.checkpoint import TrainingRun, task_of
from ccgbank_tools.training.data import TrainingData
from ccgbank_tools.training.examples import Example
from ccgbank_tools.training.generative import train_generative
from ccgbank_tools.training.label_counts import learn_label_rules
from ccgbank_tools.training.linear_word_scorer import train_linear_scorer
from ccgbank_tools.training.second_opinion import train_second_opinion
from ccgbank_tools.training.shift_reduce_training import train_shift_reduce
from ccgbank_tools.training.text.models import TextModels
from ccgbank_tools.treebank.sentence import BLANK, HEAD, LEMMA, Sentence
from ccgbank_tools.treebank.spec import Spec


class Extra(Flag):
    """The parts that no parse depends on. A model gets those that its settings have a use for."""

    NONE = 0
    SECOND_OPINION = auto()
    GENERATIVE = auto()


ALL_EXTRAS = ~Extra.NONE


def train_model(
    examples: Sequence[Example],
    development: Sequence[Sentence],
    spec: Spec,
    settings: Settings,
    checkpoint: Source | None = None,
    others: Sequence[Example] = (),
    *,
    extras: Extra = ALL_EXTRAS,
) -> SupervisedModel:
    """Train a model, keeping the epoch that parses the development sentences best.

    The word scorer and a chart also learn from `others`, which have the examples' labels.
    """
    for sentence in chain((each.sentence for each in (*examples, *others)), development):
        check_length(sentence)
    if not any(example.steps for example in examples):
        source = examples[0].sentence.source if examples else None
        raise InputError("no sentence has a derivation to learn from", source)
    text = TextModels(examples, spec, settings)
    if settings.scorer in NEURAL_SCORERS:
        trainer = Trainer(text, spec, settings, development, checkpoint, others)
        return trainer.train(list(map(untagged, development)), settings, None, extras)
    run = TrainingRun(settings)
    if checkpoint:
        text.clusters.store(clusters := Archive())
        arrays = [array.tobytes() for array in clusters.arrays.values()]
        given = settings, spec, len(others), clusters.metadata, arrays
        task = task_of(chain(examples, others), development, given)
        run = TrainingRun(settings, checkpoint, task)
    trainer = Trainer(text, spec, settings, others=others, run=run)
    return trainer.train(development, settings, run, extras)


def untagged(sentence: Sentence) -> Sentence:
    """A sentence without its lemmas, tags and features."""
    return sentence.with_columns(dict.fromkeys(range(LEMMA, HEAD), [BLANK] * len(sentence)))


class Trainer:
    """Trains a word scorer, and then any number of decoders that share it."""

    def __init__(
        self,
        text: TextModels,
        spec: Spec,
        settings: Settings,
        development: Sequence[Sentence] = (),
        checkpoint: Source | None = None,
        others: Sequence[Example] = (),
        run: TrainingRun | None = None,
    ) -> None:
        """Only a network uses the development sentences and the checkpoint at this stage.

        The linear models are kept in the `run`, and are not trained if it has them already.
        """
        run = run or TrainingRun(settings)
        self.scorer: WordScorer
        self.tagger: AnyTagger
        self.scored: Callable[[], Scored]
        """The training words with scores like those of new text, for a decoder to learn from."""
        if settings.scorer in NEURAL_SCORERS:
            progress.note("training the tokeniser")
            self.tokeniser = text.tokeniser()
            self._read(text, spec, settings, None, others)
            self._train_network(text.typography, settings, development, checkpoint)
            return
        if run.taggers:
            kept = "taggers and the supertagger" if run.scorer else "taggers"
            progress.note(f"taking the {kept} from {run.file}")
            run.require_fit(len(run.taggers.guesses.odds) == sum(map(len, text.sentences)))
        else:
            run.taggers = text.taggers
            run.save_if_due()
        self.tokeniser, self.tagger, guesses = run.taggers
        self._read(text, spec, settings, guesses.applied(text.sentences), others)
        if run.scorer:
            run.require_fit(run.scorer.fits(self.training_data))
        else:
            run.scorer = train_linear_scorer(self.training_data, settings)
            run.save_if_due()
        self.scorer, lattice = run.scorer
        self.scored = partial(Scored, self.training_data.words, lattice, NO_ARCS, None)

    def _read(
        self,
        text: TextModels,
        spec: Spec,
        settings: Settings,
        retagged: Sequence[Sentence] | None,
        others: Sequence[Example],
    ) -> None:
        """Make the training data, given any jackknifed tags, and count what needs no training."""
        derived = [number for number, steps in enumerate(text.derivations) if steps]
        seen = retagged if retagged and settings.tags == "predicted" else text.sentences
        bank = chosen(mapped(Example, seen, text.derivations), derived)
        self.training_data = TrainingData(bank, spec, settings.lookahead, text.clusters)
        self.examples = self.training_data.examples
        """Each sentence once, without the copies that the decoder may learn from."""
        scheme, labels = self.training_data.featuriser.scheme, self.training_data.labels
        self.functions = FunctionModel.learn(scheme, bank if labels else [])
        self.label_rules = learn_label_rules(self.training_data)
        if retagged and settings.tags == "gold":
            self.training_data = self.training_data.mixed_with(chosen(retagged, derived))
        if others:
            plain = [Example(text.typography.sentence(e.sentence), e.steps) for e in others]
            self.training_data = self.training_data.with_others(plain)

    def _train_network(
        self,
        typography: Typography,
        settings: Settings,
        development: Sequence[Sentence],
        checkpoint: Source | None,
    ) -> None:
        from ccgbank_tools.training.neural.loop import train_network
        from ccgbank_tools.training.neural.noisy_scores import noisy_scores

        development = list(map(typography.sentence, development))
        learnt = train_network(self.training_data, development, settings, checkpoint)
        self.scorer = scorer = learnt.design.scorer()
        self.tagger = JointTagger(scorer, learnt.design.morphology, typography)
        self.scored = partial(noisy_scores, learnt, settings.seed)

    def train(
        self,
        development: Sequence[Sentence],
        settings: Settings,
        run: TrainingRun | None = None,
        extras: Extra = ALL_EXTRAS,
    ) -> SupervisedModel:
        """Train a decoder, and return the whole model.

        The settings may differ from those that the trainer was made with only in the decoder's.
        """
        training_data, run = self.training_data, run or TrainingRun(settings)
        assemble = partial(
            SupervisedModel, settings, training_data.featuriser, training_data.labels, self.scorer
        )
        rest = self.tagger, self.tokeniser, self.label_rules, self.functions
        evaluator = _Evaluator(development)
        train: Callable[
            [TrainingData, Callable[[], Scored], Settings, Stages], Iterator[Decoder]
        ] = train_chart if settings.parser == "chart" else train_shift_reduce
        for trial, decoder in enumerate(train(training_data, self.scored, settings, run.epochs), 1):
            model = assemble(decoder, *rest)
            score = evaluator.accuracy(model) if development else 0.0
            result = f": development {'LAS' if training_data.labels else 'UAS'} {score:.2f}"
            name = f"epoch {run.epoch}" if run.epoch else f"mixture {trial} of supertags and heads"
            progress.note(name + result if development else name)
            run.keep_if_best(decoder, score)
        assert run.best
        return self._with_extras(assemble(run.best, *rest), extras)

    def _with_extras(self, model: SupervisedModel, extras: Extra) -> SupervisedModel:
        settings, grammar = model.settings, model.decoder.grammar
        scores_heads = settings.parser == "chart" or settings.scorer in NEURAL_SCORERS
        if Extra.SECOND_OPINION in extras and not scores_heads:
            progress.note("training a second scorer of heads, for confidence")
            opinion = train_second_opinion(self.training_data, settings.seed)
            model = replace(model, second_opinion=opinion)
        if Extra.GENERATIVE in extras and not settings.lookahead:
            model = replace(model, generative=train_generative(self.examples, grammar, settings))
        return model


class _Evaluator:
    """Scores models that differ only in their decoders, so it tags and supertags only once."""

    def __init__(self, gold: Sequence[Sentence]) -> None:
        self.gold = gold
        self.prepared: list[tuple[list[Prepared], Scored]] = []

    def accuracy(self, model: SupervisedModel) -> float:
        """The model's LAS on the gold sentences, or its UAS if it has no labels."""
        if not self.prepared:
            self.prepared = list(map(model.prepared, batches(self.gold)))
        search, right = model.decoder.prepare(Request()), 0

        def parse(batch: list[Prepared], scored: Scored) -> list[Parse]:
            return model.parses(batch, scored, search(scored))

        with training_pool() as pool:
            parsed = pool.map(parse, *zip(*self.prepared, strict=True))
            for gold, each in zip(self.gold, chain.from_iterable(parsed), strict=True):
                found = each.sentence
                arcs = zip(gold.heads, found.heads, gold.labels, found.labels, strict=True)
                right += sum(a == b and (x == y or not model.labels) for a, b, x, y in arcs)
        return 100 * right / sum(map(len, self.gold))
