"""Word-by-word parsing: the best analysis of a sentence's prefix, after every word.

The input is a shift-reduce model and words, either a whole sentence (`analyses`) or one at a time
(`IncrementalParser`). The output is an `Analysis` for each word. The beam stops just after a shift,
before the word has joined any phrase, because what to reduce depends on the next word. So the
search is run on to a dummy next word, the best state before its shift is read, and the beam is put
back.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ccgbank_tools.ccg.dependencies import Dependency, dependencies
from ccgbank_tools.ccg.derivation import Derivation, assemble
from ccgbank_tools.ccg.heads import ROOT
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.errors import InputError
from ccgbank_tools.parser.beam_decoding import read_state
from ccgbank_tools.parser.model import Model
from ccgbank_tools.parser.parses import Parse
from ccgbank_tools.parser.parsing import MAX_SENTENCE_WORDS, check_length, parse_sentences
from ccgbank_tools.parser.settings import check_beam
from ccgbank_tools.parser.shift_reduce import ShiftReduce, corpus_of
from ccgbank_tools.parser.supervised import SupervisedModel
from ccgbank_tools.runtime.jit import NONE
from ccgbank_tools.text.given_tags import Notice
from ccgbank_tools.transition.beam import begin, new_search
from ccgbank_tools.transition.guidance import Guidance, read_guided
from ccgbank_tools.transition.history import Move, moves_between
from ccgbank_tools.transition.linear_scorer import Input
from ccgbank_tools.transition.moves import Kind
from ccgbank_tools.transition.output import fragments_of
from ccgbank_tools.treebank.sentence import BLANK, FORM, Sentence

_EDGE_OF_BEAM = 1e-3  # the probability of a state at the beam threshold, relative to the best


@dataclass(frozen=True)
class Analysis:
    """The best analysis of the words so far."""

    fragments: tuple[Derivation, ...]
    """The phrases on the stack, from left to right."""
    dependencies: tuple[Dependency, ...]
    """The predicate-argument dependencies within those phrases."""
    heads: tuple[int | None, ...]
    """Each word's head, counted from 1. It is 0 for the root, and None if it has not come yet."""
    moves: tuple[Move, ...]
    """The moves from the shift of the last word onwards."""
    entropy: float
    """The entropy of the states in the beam, in bits."""
    revised: bool
    """Whether any earlier word has a different supertag or head than in the last analysis."""


def word_by_word(model: Model) -> tuple[SupervisedModel, ShiftReduce]:
    """The model and its shift-reduce decoder. A model that cannot parse word by word is refused."""
    if isinstance(model, SupervisedModel) and isinstance(model.decoder, ShiftReduce):
        return model, model.decoder
    raise InputError("only a model trained with --parser revinc or noninc parses word by word")


class _Reading:
    """A beam search over one sentence, which stops after each word."""

    def __init__(self, model: Model, beam: int | None, words: int, notice: Notice) -> None:
        self.notice = notice
        self.model, self.decoder = word_by_word(model)
        width = self.model.settings.beam if beam is None else beam
        check_beam(width)
        self.search, self.position = new_search(self.decoder.parser, width, words), 0
        self.past: tuple[list[int], list[int]] = ([], [])
        self.guidance: Guidance | None = None
        begin(self.search, words)

    def prepare(self, sentence: Sentence) -> tuple[Sentence, Input]:
        """The sentence with its tags, and the parser's input for it."""
        (tagged,), scored = self.model.analysed([sentence], self.notice)
        words, lattice, _ = corpus_of(scored)
        self.guidance = None if self.decoder.arc_weight is None else self.decoder.guidance(scored)
        return tagged.with_columns({FORM: sentence.forms}), Input(words, lattice)

    def _advance(self, given: Input) -> None:
        read_guided(self.decoder.parser, self.search, given, self.position, self.guidance, 0)

    def next_word(self, sentence: Sentence, given: Input) -> Analysis:
        """Advance the beam by one word, and return the best analysis so far."""
        self._advance(given)
        self.position += 1
        store, beam = self.search.store, self.search.beam
        kept, counts = beam.copy(), store.counts.copy()
        scores = store.states["score"][kept[: kept.tolist().index(NONE)]]
        # What to reduce depends on the next word, so try one that could be anything, then undo it.
        self._advance(self._with_unknown_word(given))
        analysis = self._analysis(sentence, int(store.states[beam[0]]["previous"]), scores)
        beam[:], store.counts[:] = kept, counts
        return analysis

    def _with_unknown_word(self, given: Input) -> Input:
        """The words so far and a dummy word, which may have any of the commonest supertags."""
        size = self.position + 1
        words = np.zeros((size, given.words.shape[1]), np.int32)
        lattice = np.zeros((size, given.lattice.shape[1]), given.lattice.dtype)
        words[:-1], lattice[:-1] = given.words[: size - 1], given.lattice[: size - 1]
        commonest = np.arange(lattice.shape[1])
        lattice["tag"][-1] = np.where(
            commonest < len(self.decoder.grammar.supertags), commonest, NONE
        )
        return Input(words, lattice)

    def _analysis(
        self, sentence: Sentence, state: int, scores: np.typing.NDArray[np.float32]
    ) -> Analysis:
        """The analysis that a state holds. `scores` are those of the beam, for its entropy."""
        grammar, store = self.decoder.grammar, self.search.store
        found, tags = np.empty(self.position, np.int32), np.empty(self.position, np.int32)
        nodes, _, _ = read_state(grammar.tables, grammar.steps, store, state, found, tags)
        fragments, heads = fragments_of(grammar, nodes), found.tolist()
        shift = state
        while store.states[shift]["kind"] != Kind.SHIFT:
            shift = store.states[shift]["previous"]
        (old_tags, old_heads), self.past = self.past, (tags.tolist(), heads)
        moved = any(old not in (NONE, new) for old, new in zip(old_heads, heads, strict=False))
        trees, start, word_tags = [], 0, self.model.featuriser.scheme.tags(sentence)
        for steps in fragments:
            end = start + sum(isinstance(step, Supertag) for step in steps)
            own = [head - start + 1 if start <= head < end else 0 for head in heads[start:end]]
            trees.append(assemble(steps, sentence.forms[start:end], word_tags[start:end], own))
            start = end
        probabilities = _EDGE_OF_BEAM ** (
            (scores.max() - scores.astype(float)) / self.decoder.threshold
        )
        probabilities /= probabilities.sum()
        return Analysis(
            tuple(trees),
            tuple(dependencies(chain.from_iterable(fragments))),
            tuple(None if head == NONE else 0 if head == ROOT else head + 1 for head in heads),
            tuple(moves_between(grammar, store, store.states[shift]["previous"], state)),
            abs(float(probabilities @ np.log2(probabilities))),
            moved or old_tags != self.past[0][:-1],
        )


def analyses(
    model: Model, sentence: Sentence, *, beam: int | None = None, notice: Notice | None = None
) -> Iterator[Analysis]:
    """The analysis after each word of a sentence. A model that looks ahead sees the later words."""
    check_length(sentence)
    reading = _Reading(model, beam, len(sentence) + 1, notice or Notice())
    tagged, given = reading.prepare(sentence)
    return (reading.next_word(tagged, given) for _ in range(len(sentence)))


class IncrementalParser:
    """A parser that takes one word at a time. It needs a model trained without look-ahead."""

    def __init__(self, model: Model, *, beam: int | None = None) -> None:
        if word_by_word(model)[0].settings.lookahead:
            raise InputError("the model looks at later words; train one with --no-lookahead")
        self._model, self._beam = model, beam
        self._rows: list[tuple[str, ...]] = []
        self._reading = _Reading(model, beam, MAX_SENTENCE_WORDS + 1, Notice())

    def feed(
        self,
        word: str,
        *,
        lemma: str = BLANK,
        upos: str = BLANK,
        xpos: str = BLANK,
        feats: str = BLANK,
    ) -> Analysis:
        """Read the next word, with its tags if they are known."""
        row = (str(len(self._rows) + 1), word, lemma, upos, xpos, feats, *[BLANK] * 4)
        if any(not text or "\t" in text or "\n" in text for text in row):
            raise InputError("a word or tag is empty, or holds a tab or a line break")
        sentence = Sentence(tuple(zip(*self._rows, row, strict=True)))
        check_length(sentence)
        self._rows.append(row)
        return self._reading.next_word(*self._reading.prepare(sentence))

    def finish(self) -> Parse:
        """End the sentence and give its parse. The next word will start another."""
        if not self._rows:
            raise InputError("the sentence has no words")
        sentence, self._rows = Sentence(tuple(zip(*self._rows, strict=True))), []
        self._reading = _Reading(
            self._model, self._beam, MAX_SENTENCE_WORDS + 1, self._reading.notice
        )
        return next(parse_sentences(self._model, [sentence], beam=self._beam))
