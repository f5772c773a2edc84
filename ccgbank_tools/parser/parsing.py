"""Parsing sentences with a model, a batch at a time."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

import numpy as np

from ccgbank_tools.ccg.derivation import Derivation, Entry, assemble
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.trees import sentence_of
from ccgbank_tools.jit import Ints
from ccgbank_tools.parser.decoding import decode
from ccgbank_tools.parser.labeller import label
from ccgbank_tools.parser.model import Model
from ccgbank_tools.parser.settings import check_beam
from ccgbank_tools.parser.supertagger import supertag
from ccgbank_tools.transition.beam import Search, new_search
from ccgbank_tools.transition.output import fragments_of, joined
from ccgbank_tools.transition.training import Corpus
from ccgbank_tools.treebank.sentence import (
    BLANK,
    DEPREL,
    DEPS,
    FEATS,
    HEAD,
    LEMMA,
    MISC,
    UPOS,
    XPOS,
    Sentence,
)

MAX_SENTENCE_WORDS = 5000
_BATCH_WORDS = 1500
_FRAGMENTS = "# fragments = "
_CATEGORY = "CCG="


@dataclass(frozen=True, slots=True)
class Parse:
    """A parsed sentence."""

    sentence: Sentence
    """The input with its heads, its labels, and each word's category in MISC."""
    fragments: int
    """1 for a spanning derivation. Otherwise the tree joins this many phrases."""
    _model: Model = field(repr=False)
    _nodes: Ints = field(repr=False, compare=False)

    def derivation(self) -> Derivation:
        """The CCG derivation. Fragments are joined under `FRAG`."""
        steps = joined(fragments_of(self._model.grammar, self._nodes))
        tags = self._model.reader.scheme.tags(self.sentence)
        return assemble(steps, self.sentence.forms, tags, self.sentence.heads)

    def entry(self) -> Entry:
        """The derivation as an entry of a bank."""
        return Entry(self.sentence.id, self.derivation(), "PARSER=ccgbank-tools NUMPARSE=1")


def parse_sentences(
    model: Model, sentences: Iterable[Sentence], *, beam: int | None = None, jobs: int = 1
) -> Iterator[Parse]:
    """One parse for each sentence, in order, and the same whatever the number of threads."""
    worker = _Worker(model, model.settings.beam if beam is None else beam)
    if jobs == 1:
        for batch in _batches(sentences):
            yield from worker.parse(batch)
        return
    with ThreadPoolExecutor(jobs) as pool:
        running: deque[Future[list[Parse]]] = deque()
        for batch in _batches(sentences):
            running.append(pool.submit(worker.parse, batch))
            if len(running) > 2 * jobs:
                yield from running.popleft().result()
        for future in running:
            yield from future.result()


def check_length(sentence: Sentence) -> None:
    """Refuse a sentence that is too long to parse."""
    if len(sentence) > MAX_SENTENCE_WORDS:
        cause = f"the sentence has {len(sentence):,} words, and the limit is {MAX_SENTENCE_WORDS:,}"
        raise InputError(cause, sentence.source, sentence.line)


def _batches(sentences: Iterable[Sentence]) -> Iterator[list[Sentence]]:
    batch, words = [], 0
    for sentence in sentences:
        check_length(sentence)
        batch.append(sentence)
        words += len(sentence)
        if words >= _BATCH_WORDS:
            yield batch
            batch, words = [], 0
    if batch:
        yield batch


def with_tags(model: Model, sentences: Sequence[Sentence]) -> list[Sentence]:
    """The sentences with the model's own tags: on every word, or on those that have none."""
    if model.settings.tags == "predicted":
        return model.tagger.tag(sentences)
    tags, tagged = model.reader.scheme.tags, list(sentences)
    lacking = [number for number, sentence in enumerate(tagged) if BLANK in tags(sentence)]
    guesses = model.tagger.tag([tagged[number] for number in lacking]) if lacking else []
    for number, guess in zip(lacking, guesses, strict=True):
        given, has = tagged[number].columns, tags(tagged[number])
        tagged[number] = tagged[number].with_columns(
            {
                column: [
                    new if tag == old == BLANK else old
                    for tag, old, new in zip(has, given[column], guess.columns[column], strict=True)
                ]
                for column in (LEMMA, UPOS, XPOS, FEATS)
            }
        )
    return tagged


_numeral = cache(str)


@lru_cache(1 << 14)
def _other_misc(misc: str) -> str:
    """What goes before the category in MISC: whatever was there, but an earlier category."""
    kept = [part for part in misc.split("|") if part != BLANK and not part.startswith(_CATEGORY)]
    return "|".join([*kept, _CATEGORY])


class _Worker:
    """Parses batches. Each thread gets room of its own to search in."""

    def __init__(self, model: Model, beam: int) -> None:
        check_beam(beam)
        self.model, self.beam = model, beam
        self.categories = np.array([str(tag.category) for tag in model.grammar.supertags], object)
        self.labels = np.array(model.labels, object)
        self.local = threading.local()

    def search(self, words: int) -> Search:
        if getattr(self.local, "words", 0) < words:
            self.local.words = max(words, 200)
            self.local.search = new_search(self.model.parser, self.beam, self.local.words)
        search: Search = self.local.search
        return search

    def parse(self, batch: Sequence[Sentence]) -> list[Parse]:
        model = self.model
        sentences = with_tags(model, batch)
        words = model.reader.read(sentences)
        corpus = Corpus(words.rows, supertag(model.supertagger, words), words.bounds)
        search = self.search(max(map(len, sentences)))
        found = decode(model.parser, model.grammar.steps, model.joiner, search, corpus)
        heads = list(map(_numeral, np.maximum(found.heads + 1, 0).tolist()))
        labels = [BLANK] * len(heads)
        if model.labeller:
            labels = self.labels[label(model.labeller, words, found.heads, found.tags)].tolist()
        categories = self.categories[found.tags].tolist()
        bounds, node_bounds = words.bounds.tolist(), found.node_bounds.tolist()
        parses = []
        for number, fragments in enumerate(found.fragments.tolist()):
            own = slice(bounds[number], bounds[number + 1])
            sentence = _annotated(
                sentences[number], heads[own], labels[own], categories[own], fragments
            )
            nodes = found.nodes[node_bounds[number] : node_bounds[number + 1]]
            parses.append(Parse(sentence, fragments, model, nodes))
        return parses if model.labeller else list(map(_labelled_by_slots, parses))


def _annotated(
    sentence: Sentence, heads: list[str], labels: list[str], categories: list[str], fragments: int
) -> Sentence:
    columns = list(sentence.columns)
    columns[HEAD], columns[DEPREL] = heads, labels
    columns[MISC] = list(map(str.__add__, map(_other_misc, columns[MISC]), categories))
    if columns[DEPS].count(BLANK) < len(heads):
        # The input's enhanced graph is not this parse's, but its empty nodes need one to be valid.
        columns[DEPS] = list(map(":".join, zip(heads, labels, strict=True)))
    other = [line for line in sentence.other_lines if not line[1].startswith(_FRAGMENTS)]
    if fragments > 1:
        comments = sum(line.startswith("#") for before, line in other if before == 0)
        other.insert(comments, (0, f"{_FRAGMENTS}{fragments}"))
    return Sentence(tuple(columns), other, sentence.number, sentence.source, sentence.line)


def _labelled_by_slots(parse: Parse) -> Parse:
    """For a model without relations, the tree is read from the derivation as on export."""
    tree = sentence_of(parse.entry()).columns
    changed = {HEAD: tree[HEAD], DEPREL: tree[DEPREL], DEPS: tree[DEPS]}
    return replace(parse, sentence=parse.sentence.with_columns(changed))
