"""Word-by-word parsing: the best analysis of a sentence's prefix, after every word.

The input is a shift-reduce model and words, either a whole sentence (`analyses`) or one at a time
(`IncrementalParser`). The output is an `Analysis` for each word. Its probabilities come from the
model's generative part. So does its derivation, unless the sentence comes with tags, which only the
parser's own beam can use, or the model has no such part.

That beam stops just after a shift, before the word has joined any phrase, because what to reduce
depends on the next word. So the search is run on to a dummy next word, the best state before its
shift is read, and the beam is put back.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any
from unicodedata import normalize

import numpy as np

from ccgbank_tools.ccg.dependencies import Dependency, dependencies
from ccgbank_tools.ccg.derivation import Derivation, assemble
from ccgbank_tools.ccg.heads import ROOT
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.errors import InputError, excerpt
from ccgbank_tools.formats.io.files import Source
from ccgbank_tools.generative.prefix_beam import Prediction, PrefixBeam, Pruning
from ccgbank_tools.parser.beam_decoding import read_state
from ccgbank_tools.parser.model import Model, as_model
from ccgbank_tools.parser.parses import Parse
from ccgbank_tools.parser.parsing import MAX_SENTENCE_WORDS, check_length, parse_sentences
from ccgbank_tools.parser.settings import check_beam
from ccgbank_tools.parser.shift_reduce import ShiftReduce, corpus_of
from ccgbank_tools.parser.supervised import SupervisedModel
from ccgbank_tools.runtime.jit import NONE
from ccgbank_tools.text.given_tags import Notice
from ccgbank_tools.text.typed_words import Cutter
from ccgbank_tools.transition.beam import begin, new_search
from ccgbank_tools.transition.guidance import Guidance, read_guided
from ccgbank_tools.transition.history import Move, moves_between
from ccgbank_tools.transition.linear_scorer import Input
from ccgbank_tools.transition.moves import Kind
from ccgbank_tools.transition.node_counts import NodeCounts, node_counts
from ccgbank_tools.transition.output import fragments_of
from ccgbank_tools.transition.state import Store
from ccgbank_tools.treebank.sentence import BLANK, FORM, UPOS, XPOS, Sentence

_EDGE_OF_BEAM = 1e-3  # the probability of a state at the beam threshold, relative to the best
_ADDED_UP = (
    *("surprisal", "syntactic_surprisal", "lexical_surprisal", "reanalysis"),
    *NodeCounts._fields,
)


@dataclass(frozen=True)
class Analysis:
    """The best analysis of the words so far, and the measures of the last, in bits or in nodes.

    The measures from `surprisal` on are None if the model has no generative part.
    """

    fragments: tuple[Derivation, ...]
    """The phrases on the stack, from left to right."""
    dependencies: tuple[Dependency, ...]
    """The predicate-argument dependencies within those phrases."""
    heads: tuple[int | None, ...]
    """Each word's head, counted from 1. It is 0 for the root, and None if it has not come yet."""
    moves: tuple[Move, ...]
    """The moves from the shift of the last word onwards."""
    entropy: float
    """The entropy of the analyses. Without a generative part, it is that of scaled scores."""
    revised: bool
    """Whether any earlier word has a different supertag or head than in the last analysis."""
    word: str
    tokens: tuple[str, ...]
    """What the word was cut into. The `heads` and `dependencies` count tokens."""
    surprisal: float | None = None
    syntactic_surprisal: float | None = None
    lexical_surprisal: float | None = None
    reanalysis: float | None = None
    """How far the word moved belief among the analyses of the words before it."""
    end_surprisal: float | None = None
    """What it would cost to end the sentence after this word."""
    nodes_right: int | None = None
    nodes_left: int | None = None
    nodes_revealing: int | None = None


def added_up(word: str, tokens: Sequence[Analysis]) -> Analysis:
    """The analysis after a typed word, given those after each of its tokens."""
    measured = _ADDED_UP if tokens[-1].surprisal is not None else ()
    sums: dict[str, Any] = {name: sum(getattr(each, name) for each in tokens) for name in measured}
    return replace(
        tokens[-1],
        word=word,
        tokens=tuple(each.word for each in tokens),
        moves=tuple(move for each in tokens for move in each.moves),
        revised=any(each.revised for each in tokens),
        **sums,
    )


def word_by_word(model: Model) -> tuple[SupervisedModel, ShiftReduce]:
    """The model and its shift-reduce decoder. A model that cannot parse word by word is refused."""
    if isinstance(model, SupervisedModel) and isinstance(model.decoder, ShiftReduce):
        return model, model.decoder
    raise InputError("only a model trained with --parser revinc or noninc parses word by word")


class _Reading:
    """A beam search over one sentence at a time, which stops after each word."""

    def __init__(self, model: Model, beam: int | None, words: int, notice: Notice) -> None:
        self.notice, self.words = notice, words
        self.model, self.decoder = word_by_word(model)
        width = self.model.settings.beam if beam is None else beam
        check_beam(width)
        self.search = new_search(self.decoder.parser, width, words)
        pruning = Pruning() if beam is None else Pruning(beam=beam)
        self.beliefs = self.model.generative and PrefixBeam(self.model.generative, pruning)
        self.start(remember=False)

    def start(self, *, remember: bool) -> None:
        """Begin a sentence, of the same text or of another."""
        self.position = 0
        self.past: tuple[list[int], list[int]] = ([], [])
        self.guidance: Guidance | None = None
        begin(self.search, self.words)
        if self.beliefs:
            self.beliefs.start(remember=remember)

    def is_generated(self, sentence: Sentence) -> bool:
        """Whether a sentence's derivations will be the generative model's."""
        return bool(self.beliefs) and all(sentence.columns[c][0] == BLANK for c in (UPOS, XPOS))

    def prepare(self, sentence: Sentence) -> tuple[Sentence, Input | None]:
        """The sentence with its tags, and the input for the parser's own beam if that is needed."""
        (tagged,), scored = self.model.analysed([sentence], self.notice)
        words, lattice, _ = corpus_of(scored)
        self.guidance = None if self.decoder.arc_weight is None else self.decoder.guidance(scored)
        given = None if self.is_generated(sentence) else Input(words, lattice)
        return tagged.with_columns({FORM: sentence.forms}), given

    def _advance(self, given: Input, position: int) -> None:
        read_guided(self.decoder.parser, self.search, given, position, self.guidance, 0)

    def next_word(self, sentence: Sentence, given: Input | None) -> Analysis:
        """Advance by one word, and return the best analysis so far."""
        if not self.beliefs:
            assert given
            return self._analysis(sentence, *self._by_scores(given))
        word = normalize("NFC", sentence.forms[self.position])
        measures = self.beliefs.read(*self.model.tagger.typography.column([word]))
        store, state = self._by_scores(given)[:2] if given else self.beliefs.best()
        nodes = node_counts(self.decoder.grammar, store, state)
        analysis = self._analysis(sentence, store, state, measures.entropy)
        return replace(analysis, **measures._asdict(), **nodes._asdict())

    def _by_scores(self, given: Input) -> tuple[Store, int, float]:
        """Advance the parser's own beam. Return its best state in its store, and its entropy."""
        store, beam = self.search.store, self.search.beam
        self._advance(given, self.position)
        kept, counts = beam.copy(), store.counts.copy()
        scores = store.states["score"][kept[: kept.tolist().index(NONE)]]
        # What to reduce depends on the next word, so try one that could be anything, then undo it.
        self._advance(self._with_unknown_word(given), self.position + 1)
        state = int(store.states[beam[0]]["previous"])
        beam[:], store.counts[:] = kept, counts  # the state stays in the store until the next word
        shares = _EDGE_OF_BEAM ** ((scores.max() - scores.astype(float)) / self.decoder.threshold)
        shares /= shares.sum()
        return store, state, abs(float(shares @ np.log2(shares)))

    def _with_unknown_word(self, given: Input) -> Input:
        """The words so far and a dummy word, which may have any of the commonest supertags."""
        size = self.position + 2
        words = np.zeros((size, given.words.shape[1]), np.int32)
        lattice = np.zeros((size, given.lattice.shape[1]), given.lattice.dtype)
        words[:-1], lattice[:-1] = given.words[: size - 1], given.lattice[: size - 1]
        commonest = np.arange(lattice.shape[1])
        lattice["tag"][-1] = np.where(
            commonest < len(self.decoder.grammar.supertags), commonest, NONE
        )
        return Input(words, lattice)

    def _analysis(self, sentence: Sentence, store: Store, state: int, entropy: float) -> Analysis:
        """Count the next word as read, and return the analysis that a state holds after it."""
        grammar, word = self.decoder.grammar, sentence.forms[self.position]
        self.position += 1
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
        return Analysis(
            tuple(trees),
            tuple(dependencies(chain.from_iterable(fragments))),
            tuple(None if head == NONE else 0 if head == ROOT else head + 1 for head in heads),
            tuple(moves_between(grammar, store, store.states[shift]["previous"], state)),
            entropy,
            moved or old_tags != self.past[0][:-1],
            word,
            (word,),
        )


def analyses(
    model: Model, sentence: Sentence, *, beam: int | None = None, notice: Notice | None = None
) -> Iterator[Analysis]:
    """The analysis after each word of a sentence. A model that looks ahead sees the later words."""
    check_length(sentence)
    reading = _Reading(model, beam, len(sentence) + 1, notice or Notice())
    tagged, given = reading.prepare(sentence)
    return (reading.next_word(tagged, given) for _ in range(len(sentence)))


def analyses_looking_ahead(
    model: Model, passages: Iterable[Sequence[str]], *, beam: int | None = None
) -> Iterator[list[Analysis]]:
    """As `IncrementalParser.read_tokens`, for the typed words of some passages and any model."""
    notice = Notice()
    for passage in passages:
        cut = list(map(Cutter(model.tokeniser).cut, passage))
        sentences: list[list[str]] = []
        for form, opens in chain.from_iterable(cut):
            sentences += [[]] * opens
            sentences[-1].append(form)
        found = chain.from_iterable(
            analyses(model, Sentence.from_words(forms), beam=beam, notice=notice)
            for forms in sentences
        )
        yield from ([next(found) for _ in tokens] for tokens in cut)


class IncrementalParser:
    """A parser that takes one word at a time. It needs a model trained without look-ahead."""

    def __init__(self, model: Model | Source, *, beam: int | None = None) -> None:
        model = as_model(model)
        if word_by_word(model)[0].settings.lookahead:
            raise InputError("the model looks at later words; train one with --no-lookahead")
        self._model, self._beam = model, beam
        self._rows: list[tuple[str, ...]] = []
        self._shown: list[Analysis] = []
        self._reading = _Reading(model, beam, MAX_SENTENCE_WORDS + 1, Notice())
        self._cutter = Cutter(model.tokeniser)

    def __repr__(self) -> str:
        return f"<IncrementalParser: after {excerpt([each.word for each in self._shown])}>"

    def feed(
        self,
        word: str,
        *,
        lemma: str = BLANK,
        upos: str = BLANK,
        xpos: str = BLANK,
        feats: str = BLANK,
    ) -> Analysis:
        """Read the next word as the treebank would have it, with its tags if they are known."""
        sentence = self._with_word(word, (lemma, upos, xpos, feats))
        analysis = self._next(*self._reading.prepare(sentence))
        self._cutter.sentence.append(word)
        return analysis

    def read(self, word: str) -> Analysis:
        """Read the next word as it is typed, such as `didn't,`. It may open another sentence."""
        return added_up(word, self.read_tokens(word))

    def read_tokens(self, word: str) -> list[Analysis]:
        """As `read`, but give the analysis after each of the word's tokens."""
        if word.split() != [word]:
            raise InputError(f"{word!r} is not one word; give each without its spaces")
        found = []
        for form, opens in self._cutter.cut(word):
            if opens and self._rows:
                self._start(remember=True)
            sentence = self._with_word(form, (BLANK,) * 4)
            needs_tags = not self._reading.is_generated(sentence)  # tagging every prefix is slow
            prepared = self._reading.prepare(sentence) if needs_tags else (sentence, None)
            found.append(self._next(*prepared))
        return found

    def _with_word(self, word: str, tags: tuple[str, ...]) -> Sentence:
        """Add a word to the sentence so far, and return that."""
        row = (str(len(self._rows) + 1), word, *tags, *[BLANK] * 4)
        if any(not text or "\t" in text or "\n" in text for text in row):
            raise InputError("a word or tag is empty, or holds a tab or a line break")
        sentence = Sentence(tuple(zip(*self._rows, row, strict=True)))
        check_length(sentence)
        self._rows.append(row)
        return sentence

    def _next(self, sentence: Sentence, given: Input | None) -> Analysis:
        analysis = self._reading.next_word(sentence, given)
        self._shown = [*self._shown[: len(sentence) - 1], analysis]
        return analysis

    def predict(self) -> Prediction:
        """The probabilities of the next word, of its category, and of the sentence's end."""
        if not self._reading.beliefs:
            raise InputError("the model has no probabilities; train it again with --no-lookahead")
        return self._reading.beliefs.predict()

    def restart(self, *, remember: bool = False) -> None:
        """Begin another sentence. With `remember`, it belongs to the same text as the last."""
        self._cutter.sentence.clear()
        self._start(remember=remember)

    def _start(self, *, remember: bool) -> None:
        self._rows = []
        self._reading.start(remember=remember)

    def finish(self, *, remember: bool = False) -> Parse:
        """End the sentence and give its parse. The next word starts another, as after `restart`."""
        if not self._rows:
            raise InputError("the sentence has no words")
        sentence = Sentence(tuple(zip(*self._rows, strict=True)))
        self.restart(remember=remember)
        return next(parse_sentences(self._model, [sentence], beam=self._beam))

    def _repr_html_(self) -> str:
        """The picture that Jupyter shows: the measures along the latest sentence."""
        from ccgbank_tools.view.measure_picture import draw_measures

        return draw_measures(self._shown)
