"""The decoder that searches with a transition system, and its training."""

from __future__ import annotations

import re
import threading
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import filterfalse

import numpy as np

from ccgbank_tools import progress
from ccgbank_tools.jit import Floats
from ccgbank_tools.learn.archive import Archive, require
from ccgbank_tools.learn.perceptron import ROW, SPARE, aligned, new_learner, stored_precision
from ccgbank_tools.parser import joiner
from ccgbank_tools.parser.decoding import decode
from ccgbank_tools.parser.material import Material
from ccgbank_tools.parser.parts import Decoded, Scored
from ccgbank_tools.parser.settings import NEURAL_SCORERS, Request, Settings
from ccgbank_tools.parser.words import ATTRIBUTES
from ccgbank_tools.transition.beam import Parser, new_search
from ccgbank_tools.transition.features import DEFAULT_FEATURES, FeatureSet
from ccgbank_tools.transition.grammar import ParserGrammar
from ccgbank_tools.transition.incrementality import incrementality
from ccgbank_tools.transition.oracle import oracle_moves
from ccgbank_tools.transition.scorer import make_scorer
from ccgbank_tools.transition.training import Corpus, GoldMoves, learn_grammar, train_on

_SENTENCES_A_CALL = 200  # so that the progress bar moves and Ctrl-C is heard
_BEYOND_THE_NEXT_WORD = re.compile(r"\bQ[1-9]")
_REACH = 300.0
_EPOCHS = 8
_USUAL_WORDS = 200


@dataclass(frozen=True, eq=False, repr=False)
class ShiftReduce:
    """NonInc or RevInc with the weights of its moves, and a joiner for its fragments."""

    settings: Settings
    grammar: ParserGrammar
    features: FeatureSet
    move_weights: Floats
    reach: float
    join_templates: Sequence[str]
    join_weights: Floats

    @cached_property
    def parser(self) -> Parser:
        """The transition system as its kernel takes it."""
        scorer = make_scorer(self.move_weights, self.features, ATTRIBUTES)
        return Parser(self.grammar.tables, scorer, self.settings.parser == "revinc", self.reach)

    @cached_property
    def joiner(self) -> joiner.Joiner:
        """The joiner of fragments as its kernel takes it."""
        return joiner.Joiner(self.join_weights, joiner.VOCABULARY.compile(self.join_templates))

    def prepare(self, request: Request) -> Callable[[Scored], Decoded]:
        """A beam search. Each thread gets room of its own."""
        own, width = threading.local(), request.beam or self.settings.beam

        def search(scored: Scored) -> Decoded:
            longest = int(np.diff(scored.words.bounds).max())
            if getattr(own, "words", 0) < longest:
                own.words = max(longest, _USUAL_WORDS)
                own.search = new_search(self.parser, width, own.words)
            return decode(self.parser, self.grammar.steps, self.joiner, own.search, _corpus(scored))

        return search

    def store(self, archive: Archive) -> None:
        """Put the decoder in an archive."""
        archive.facts.setdefault("design", {}).update(
            parser=self.features._asdict(), joiner=self.join_templates, reach=self.reach
        )
        for name, weights in (("perceptron", self.move_weights), ("joiner", self.join_weights)):
            archive.arrays[name] = weights.astype(np.float16)
            if 2 * np.count_nonzero(weights) > len(weights):
                archive.dense.add(name)

    @classmethod
    def restore(cls, archive: Archive, grammar: ParserGrammar, settings: Settings) -> ShiftReduce:
        """Take a decoder from a model's archive."""
        design = archive.facts["design"]
        moves, joins = (
            archive.array(name, np.float16).astype(np.float32) for name in ("perceptron", "joiner")
        )
        rows = len(moves) - SPARE
        require(rows >= ROW and rows.bit_count() == len(joins).bit_count() == 1, "a wrong size")
        require(np.isfinite(moves).all() and np.isfinite(joins).all(), "a weight is no number")
        features, reach = FeatureSet(**design["parser"]), design["reach"]
        decoder = cls(settings, grammar, features, aligned(moves), reach, design["joiner"], joins)
        _ = decoder.parser, decoder.joiner  # check the templates
        return decoder


def _corpus(scored: Scored) -> Corpus:
    return Corpus(scored.words.rows, scored.choices, scored.words.bounds)


def train_shift_reduce(
    material: Material, scored: Scored, settings: Settings
) -> Iterator[ShiftReduce]:
    """The decoder after each epoch."""
    templates = joiner.VOCABULARY.compile(joiner.TEMPLATES)
    joins = joiner.train_joiner(
        material.words, material.heads, material.tags, templates, settings.seed
    ).weights
    features = DEFAULT_FEATURES
    if not settings.lookahead:
        near = (tuple(filterfalse(_BEYOND_THE_NEXT_WORD.search, group)) for group in features)
        features = FeatureSet(*near)
    grammar, gold = _gold_moves(material, settings)
    learner, corpus = new_learner(23 if material.is_large else 22), _corpus(scored)
    decoder = ShiftReduce(
        settings,
        grammar,
        features,
        learner.weights,
        _REACH,
        joiner.TEMPLATES,
        stored_precision(joins),
    )
    search = new_search(decoder.parser, settings.beam, int(np.diff(corpus.bounds).max()))
    random, time = np.random.default_rng(settings.seed), 1
    epochs = None if settings.scorer in NEURAL_SCORERS else settings.epochs  # those are a network's
    for epoch in range(1, (epochs or _EPOCHS) + 1):
        order = random.permutation(len(gold.starts)).astype(np.int32)
        for start in progress.track(range(0, len(order), _SENTENCES_A_CALL), f"epoch {epoch}"):
            some = order[start : start + _SENTENCES_A_CALL]
            train_on(decoder.parser, search, corpus, gold, some, learner, time)
            time += len(some)
        yield replace(decoder, move_weights=stored_precision(learner.averaged(time)))


def _gold_moves(material: Material, settings: Settings) -> tuple[ParserGrammar, GoldMoves]:
    """The grammar of a transition system, and its oracle's moves."""
    examples, reveals = material.examples, settings.parser == "revinc"
    moves = [oracle_moves(example.steps, reveals, settings.verb_final) for example in examples]
    sentences = list(zip(moves, map(len, material.sentences), strict=True))
    grammar, gold = learn_grammar(material.supertags, material.rules, sentences, reveals)
    finished = gold.finished().tolist()
    connectedness, waiting = incrementality((examples[n].steps, moves[n]) for n in finished)
    progress.note(
        f"the oracle finishes {len(finished):,} of {len(examples):,} derivations, "
        f"with connectedness {connectedness:.2f} and waiting time {waiting:.2f}"
    )
    return grammar, gold
