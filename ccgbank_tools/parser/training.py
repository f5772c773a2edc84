"""Training every part of a model."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import chain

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
from ccgbank_tools.parser.words import Reader, new_reader
from ccgbank_tools.transition.beam import new_search
from ccgbank_tools.transition.features import DEFAULT_FEATURES, FeatureSet
from ccgbank_tools.transition.incrementality import incrementality
from ccgbank_tools.transition.oracle import oracle_moves
from ccgbank_tools.transition.training import Corpus, GoldMoves, Regime, learn_grammar, train_on
from ccgbank_tools.treebank.sentence import BLANK, Sentence
from ccgbank_tools.treebank.spec import Spec

_LARGE_TREEBANK = 100_000  # words
_SENTENCES_A_CALL = 200  # so that the progress bar moves and Ctrl-C is heard
_PATIENCE = 3
_BEYOND_THE_WORD = re.compile(r"\bR[1-9a-z]")
_BEYOND_THE_NEXT_WORD = re.compile(r"\bQ[1-9]")


def train_model(
    examples: Sequence[Example], development: Sequence[Sentence], spec: Spec, settings: Settings
) -> Model:
    """Train a model, keeping the epoch that parses the development sentences best."""
    for sentence in chain((example.sentence for example in examples), development):
        check_length(sentence)
    sentences = [example.sentence for example in examples]
    if not any(example.steps for example in examples):
        source = sentences[0].source if sentences else None
        raise InputError("no sentence has a derivation to learn from", source)
    progress.note("training the tokeniser and the tagger")
    with ThreadPoolExecutor(1) as pool:
        tokeniser = pool.submit(train_tokeniser, sentences, seed=settings.seed)
        tagger = train_tagger(sentences, spec, lookahead=settings.lookahead, seed=settings.seed)
    if settings.tags == "predicted":
        sentences = jackknifed_tags(
            sentences, spec, lookahead=settings.lookahead, seed=settings.seed
        )
    derived = [Example(s, e.steps) for s, e in zip(sentences, examples, strict=True) if e.steps]
    parts = _Parts(derived, spec, settings)
    model = Model(
        settings,
        parts.design,
        parts.reader,
        parts.grammar,
        parts.supertagger.model,
        parts.learner.weights,
        stored_precision(parts.joiner.weights),
        parts.labels,
        parts.labeller and parts.labeller.model,
        tagger,
        tokeniser.result(),
    )
    return _train_moves(model, parts, development)


def _design(settings: Settings) -> Design:
    tagging, moves = supertagger.TEMPLATES, DEFAULT_FEATURES
    if not settings.lookahead:
        tagging = tuple(t for t in tagging if not _BEYOND_THE_WORD.search(t))
        moves = FeatureSet(
            *(tuple(t for t in ts if not _BEYOND_THE_NEXT_WORD.search(t)) for ts in moves)
        )
    return Design(tagging, moves, joiner.TEMPLATES, labeller.TEMPLATES, 0.01, 12, 200.0)


class _Parts:
    """Everything that is ready before the perceptron starts."""

    def __init__(self, examples: Sequence[Example], spec: Spec, settings: Settings) -> None:
        sentences = [example.sentence for example in examples]
        counts = Counter(chain.from_iterable(example.steps for example in examples))
        supertags = [step for step, _ in counts.most_common() if isinstance(step, Supertag)]
        if 2 * len(supertags) > SPARE:
            raise InputError(
                f"the lexicon has more than {SPARE // 2:,} supertags", sentences[0].source
            )
        gold_tags = [tag for example in examples for tag in example.supertags()]
        self.design = design = _design(settings)
        self.reader: Reader = new_reader(sentences, spec, settings.lookahead)
        words, tags = self.reader.read(sentences), _numbered(gold_tags, supertags)
        large = len(tags) > _LARGE_TREEBANK
        schedule = Schedule(
            epochs=4, rate=0.04, fewest=2 if large else 1, smallest=0.02, seed=settings.seed
        )

        progress.note("training the supertagger")
        templates = context.VOCABULARY.compile(design.supertagger)
        self.supertagger, choices = supertagger.train_supertagger(
            words, tags, supertags, templates, schedule, design.beta, design.most_supertags
        )
        self.corpus = Corpus(words.rows, choices, words.bounds)

        progress.note("training the labeller")
        heads = np.array([head - 1 for sentence in sentences for head in sentence.heads], np.int32)
        templates = joiner.VOCABULARY.compile(design.joiner)
        self.joiner = joiner.train_joiner(words, heads, tags, templates, settings.seed)
        relations = [label for sentence in sentences for label in sentence.labels]
        self.labels = sorted(set(relations)) if set(relations) != {BLANK} else []
        self.labeller = None
        if self.labels:
            answers, templates = (
                _numbered(relations, self.labels),
                labeller.VOCABULARY.compile(design.labeller),
            )
            self.labeller = labeller.train_labeller(
                words, heads, tags, answers, self.labels, templates, schedule
            )

        rules = [step for step, _ in counts.most_common() if isinstance(step, Rule)]
        self.grammar, self.gold = _gold_moves(examples, supertags, rules, settings)
        self.learner = new_learner(23 if large else 22)


def _gold_moves(
    examples: Sequence[Example],
    supertags: Sequence[Supertag],
    rules: Sequence[Rule],
    settings: Settings,
) -> tuple[ParserGrammar, GoldMoves]:
    reveals = settings.parser == "revinc"
    moves = [oracle_moves(example.steps, reveals, settings.verb_final) for example in examples]
    sentences = list(zip(moves, (len(example.sentence) for example in examples), strict=True))
    grammar, gold = learn_grammar(supertags, rules, sentences, reveals)
    finished = gold.finished().tolist()
    connectedness, waiting = incrementality((examples[n].steps, moves[n]) for n in finished)
    progress.note(
        f"the oracle finishes {len(finished):,} of {len(examples):,} derivations, "
        f"with connectedness {connectedness:.2f} and waiting time {waiting:.2f}"
    )
    return grammar, gold


def _numbered(items: Sequence[object], known: Sequence[object]) -> Ints:
    number = {item: place for place, item in enumerate(known)}
    return np.array(list(map(number.__getitem__, items)), np.int32)


def _train_moves(model: Model, parts: _Parts, development: Sequence[Sentence]) -> Model:
    settings, count = model.settings, len(parts.gold.starts)
    search = new_search(model.parser, settings.beam, int(np.diff(parts.corpus.bounds).max()))
    regime = Regime(_PATIENCE if settings.update == "max-violation" else 0, 0.0, 0.0)
    random = np.random.default_rng(settings.seed)
    best, best_score, time = model, -1.0, 1
    for epoch in range(1, settings.epochs + 1):
        order = random.permutation(count).astype(np.int32)
        name = f"epoch {epoch} of {settings.epochs}"
        for start in progress.track(range(0, count, _SENTENCES_A_CALL), name):
            some = order[start : start + _SENTENCES_A_CALL]
            train_on(
                model.parser, search, parts.corpus, parts.gold, some, parts.learner, regime, time
            )
            time += len(some)
        averaged = replace(model, move_weights=stored_precision(parts.learner.averaged(time)))
        score = _accuracy(averaged, development) if development else 0.0
        if development:
            name += f": development {'LAS' if model.labels else 'UAS'} {score:.2f}"
        progress.note(name)
        if score >= best_score:
            best, best_score = averaged, score
    return best


def _accuracy(model: Model, sentences: Sequence[Sentence]) -> float:
    """The share of words with the right head and, if the model has labels, the right label."""
    right = 0
    for gold, parse in zip(sentences, parse_sentences(model, sentences, jobs=2), strict=True):
        arcs = zip(
            gold.heads, parse.sentence.heads, gold.labels, parse.sentence.labels, strict=True
        )
        right += sum(a == b and (x == y or not model.labels) for a, b, x, y in arcs)
    return 100 * right / sum(map(len, sentences))
