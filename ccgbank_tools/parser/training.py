"""Training every part of a model."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import chain, filterfalse

import numpy as np

from ccgbank_tools import progress
from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.errors import InputError
from ccgbank_tools.jit import Ints
from ccgbank_tools.learn.maxent import Schedule
from ccgbank_tools.learn.perceptron import SPARE, new_learner
from ccgbank_tools.parser import context, joiner, labeller, supertagger
from ccgbank_tools.parser.examples import Example
from ccgbank_tools.parser.model import Design, Model, stored_precision
from ccgbank_tools.parser.parsing import check_length, parse_sentences
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.parser.tagger import jackknifed_tags, train_tagger
from ccgbank_tools.parser.tokeniser import train_tokeniser
from ccgbank_tools.parser.words import new_reader
from ccgbank_tools.transition.beam import new_search
from ccgbank_tools.transition.features import DEFAULT_FEATURES, FeatureSet
from ccgbank_tools.transition.grammar import ParserGrammar
from ccgbank_tools.transition.incrementality import incrementality
from ccgbank_tools.transition.oracle import oracle_moves
from ccgbank_tools.transition.training import Corpus, GoldMoves, learn_grammar, train_on
from ccgbank_tools.treebank.sentence import BLANK, Sentence
from ccgbank_tools.treebank.spec import Spec

_LARGE_TREEBANK = 100_000  # words
_SENTENCES_A_CALL = 200  # so that the progress bar moves and Ctrl-C is heard
_BEYOND_THE_WORD = re.compile(r"\bR[1-9a-z]")
_BEYOND_THE_NEXT_WORD = re.compile(r"\bQ[1-9]")
# How unlikely a supertag on offer may be beside the best, and how many there may be.
_OFFER, _OFFER_WITHOUT_LOOKAHEAD = (0.002, 16), (0.001, 24)
_REACH = 300.0


def train_model(
    examples: Sequence[Example], development: Sequence[Sentence], spec: Spec, settings: Settings
) -> Model:
    """Train a model, keeping the epoch that parses the development sentences best."""
    for sentence in chain((example.sentence for example in examples), development):
        check_length(sentence)
    if not any(example.steps for example in examples):
        source = examples[0].sentence.source if examples else None
        raise InputError("no sentence has a derivation to learn from", source)
    return Trainer(TextModels(examples, spec, settings), spec, settings).train(
        development, settings
    )


class TextModels:
    """The tokeniser and the tagger, and the examples with the tags that the parser learns from."""

    def __init__(self, examples: Sequence[Example], spec: Spec, settings: Settings) -> None:
        progress.note("training the tokeniser and the tagger")
        sentences, lookahead, seed = (
            [e.sentence for e in examples],
            settings.lookahead,
            settings.seed,
        )
        with ThreadPoolExecutor(1) as pool:
            tokeniser = pool.submit(train_tokeniser, sentences, seed=seed)
            self.tagger = train_tagger(sentences, spec, lookahead=lookahead, seed=seed)
        self.tokeniser = tokeniser.result()
        if settings.tags == "predicted":
            sentences = jackknifed_tags(sentences, spec, lookahead=lookahead, seed=seed)
        self.examples = [
            Example(s, e.steps) for s, e in zip(sentences, examples, strict=True) if e.steps
        ]


class Trainer:
    """Trains the parts that every transition system shares, and then any number of parsers."""

    def __init__(self, text: TextModels, spec: Spec, settings: Settings) -> None:
        self.text, self.design = text, _design(settings.lookahead)
        sentences = [example.sentence for example in text.examples]
        counts = Counter(chain.from_iterable(example.steps for example in text.examples))
        self.supertags = [step for step, _ in counts.most_common() if isinstance(step, Supertag)]
        self.rules = [step for step, _ in counts.most_common() if isinstance(step, Rule)]
        if 2 * len(self.supertags) > SPARE:
            cause = f"the lexicon has more than {SPARE // 2:,} supertags"
            raise InputError(cause, sentences[0].source)
        self.reader = new_reader(sentences, spec, settings.lookahead)
        words = self.reader.read(sentences)
        tags = _numbered([tag for e in text.examples for tag in e.supertags()], self.supertags)
        self.is_large = len(tags) > _LARGE_TREEBANK
        schedule = Schedule(
            4, rate=0.04, fewest=1 + self.is_large, smallest=0.02, seed=settings.seed
        )
        progress.note("training the supertagger")
        templates = context.VOCABULARY.compile(self.design.supertagger)
        self.supertagger, choices = supertagger.train_supertagger(
            words,
            tags,
            self.supertags,
            templates,
            schedule,
            self.design.beta,
            self.design.most_supertags,
        )
        self.corpus = Corpus(words.rows, choices, words.bounds)
        progress.note("training the labeller")
        heads = np.array([head - 1 for sentence in sentences for head in sentence.heads], np.int32)
        templates = joiner.VOCABULARY.compile(self.design.joiner)
        self.joiner = joiner.train_joiner(words, heads, tags, templates, settings.seed)
        relations = [label for sentence in sentences for label in sentence.labels]
        self.labels = sorted(set(relations)) if set(relations) != {BLANK} else []
        self.labeller = None
        if self.labels:
            answers = _numbered(relations, self.labels)
            templates = labeller.VOCABULARY.compile(self.design.labeller)
            self.labeller = labeller.train_labeller(
                words, heads, tags, answers, self.labels, templates, schedule
            )

    def train(self, development: Sequence[Sentence], settings: Settings) -> Model:
        """A model. The settings may differ from the trainer's only in those of the parser."""
        grammar, gold = self.gold_moves(settings)
        learner = new_learner(23 if self.is_large else 22)
        model = Model(
            settings,
            self.design,
            self.reader,
            grammar,
            self.supertagger.model,
            learner.weights,
            stored_precision(self.joiner.weights),
            self.labels,
            self.labeller and self.labeller.model,
            self.text.tagger,
            self.text.tokeniser,
        )
        search = new_search(model.parser, settings.beam, int(np.diff(self.corpus.bounds).max()))
        random = np.random.default_rng(settings.seed)
        best, best_score, time = model, -1.0, 1
        for epoch in range(1, settings.epochs + 1):
            order = random.permutation(len(gold.starts)).astype(np.int32)
            name = f"epoch {epoch} of {settings.epochs}"
            for start in progress.track(range(0, len(order), _SENTENCES_A_CALL), name):
                some = order[start : start + _SENTENCES_A_CALL]
                train_on(model.parser, search, self.corpus, gold, some, learner, time)
                time += len(some)
            averaged = replace(model, move_weights=stored_precision(learner.averaged(time)))
            score = _accuracy(averaged, development) if development else 0.0
            if development:
                name += f": development {'LAS' if self.labels else 'UAS'} {score:.2f}"
            progress.note(name)
            if score >= best_score:
                best, best_score = averaged, score
        return best

    def gold_moves(self, settings: Settings) -> tuple[ParserGrammar, GoldMoves]:
        """The grammar of a transition system, and its oracle's moves."""
        examples, reveals = self.text.examples, settings.parser == "revinc"
        moves = [oracle_moves(example.steps, reveals, settings.verb_final) for example in examples]
        sentences = list(zip(moves, (len(example.sentence) for example in examples), strict=True))
        grammar, gold = learn_grammar(self.supertags, self.rules, sentences, reveals)
        finished = gold.finished().tolist()
        connectedness, waiting = incrementality((examples[n].steps, moves[n]) for n in finished)
        progress.note(
            f"the oracle finishes {len(finished):,} of {len(examples):,} derivations, "
            f"with connectedness {connectedness:.2f} and waiting time {waiting:.2f}"
        )
        return grammar, gold


def _design(lookahead: bool) -> Design:
    offer = _OFFER if lookahead else _OFFER_WITHOUT_LOOKAHEAD
    tagging, moves = supertagger.TEMPLATES, DEFAULT_FEATURES
    if not lookahead:
        tagging = tuple(filterfalse(_BEYOND_THE_WORD.search, tagging))
        moves = FeatureSet(*(tuple(filterfalse(_BEYOND_THE_NEXT_WORD.search, ts)) for ts in moves))
    return Design(tagging, moves, joiner.TEMPLATES, labeller.TEMPLATES, *offer, _REACH)


def _numbered(items: Sequence[object], known: Sequence[object]) -> Ints:
    number = {item: place for place, item in enumerate(known)}
    return np.array(list(map(number.__getitem__, items)), np.int32)


def _accuracy(model: Model, sentences: Sequence[Sentence]) -> float:
    """The share of words with the right head and, if the model has labels, the right label."""
    right = 0
    for gold, parse in zip(sentences, parse_sentences(model, sentences, jobs=2), strict=True):
        arcs = zip(
            gold.heads, parse.sentence.heads, gold.labels, parse.sentence.labels, strict=True
        )
        right += sum(a == b and (x == y or not model.labels) for a, b, x, y in arcs)
    return 100 * right / sum(map(len, sentences))
