"""Turning spaCy's documents into sentences, and writing the parses back into the documents."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from io import StringIO
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from spacy.parts_of_speech import IDS as UNIVERSAL_TAGS
from spacy.tokens import Doc, Span, Token

from ccgbank_tools.formats.derivations.auto import write_auto
from ccgbank_tools.parser.model import Model
from ccgbank_tools.parser.parses import Parse
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.pipeline.noun_chunks import NounChunks
from ccgbank_tools.text.surface import normalised, tokens_of
from ccgbank_tools.treebank.sentence import BLANK, FEATS, LEMMA, UPOS, XPOS, Sentence, features

_ROOT, _UNSPECIFIED = "ROOT", "dep"  # spaCy's own labels
_TAGS: list[int | str] = ["LEMMA", "POS", "TAG", "MORPH"]
_Arc = tuple[int, str]
"""The position of a token's head in the document, and its label."""


def annotate(docs: Sequence[Doc], model: Model, beam: int | None) -> None:
    """Parse each sentence of the documents, and write the parses into them.

    If that fails, the documents are left as they were.
    """
    tags_before: list[Any] = [doc.to_array(_TAGS) for doc in docs]
    spans = [_sentences(doc, model) for doc in docs]
    worded = [words for own in spans for span in own if (words := _words(span))]
    try:
        parses = iter(list(parse_sentences(model, _tagged(worded, model), beam=beam)))
    except Exception:
        for doc, tags in zip(docs, tags_before, strict=True):
            doc.from_array(_TAGS, tags)
        raise
    for doc, own in zip(docs, spans, strict=True):
        arcs: list[_Arc] = []
        for span in own:
            parse = next(parses) if _words(span) else None
            arcs += _arcs(span, parse)
            if parse:
                _set_categories(span, parse)
        _set_tree(doc, arcs)
        doc.noun_chunks_iterator = NounChunks(doc.vocab.get_noun_chunks)  # type: ignore[attr-defined]


def _words(span: Span) -> list[Token]:
    return [token for token in span if not token.is_space]


def _sentences(doc: Doc, model: Model) -> list[Span]:
    """A document's sentences: its own if it marks them, or else those that the model finds."""
    if not doc:
        return []
    if doc.has_annotation("SENT_START"):
        return list(doc.sents)
    starts = [0, *_later_starts(doc, model), len(doc)]
    return [doc[start:end] for start, end in pairwise(starts)]


def _later_starts(doc: Doc, model: Model) -> Iterator[int]:
    """Where the model's tokeniser starts a sentence, unless that is inside a token of spaCy's."""
    found = model.tokeniser.tokenise(doc.text.splitlines())
    ends = set(accumulate(sum(_size(token.text) for token in tokens_of(each)) for each in found))
    words = _words(doc[:])
    for word, before in zip(words[1:], accumulate(_size(w.text) for w in words), strict=False):
        if before in ends:
            yield word.i


def _size(text: str) -> int:
    """A text's length in decomposed characters, without spaces. Tokenising never changes it."""
    return sum(map(len, unicodedata.normalize("NFD", text).split()))


def _as_sentence(words: Sequence[Token]) -> Sentence:
    tags = [(word.lemma_, word.pos_, word.tag_, str(word.morph)) for word in words]
    columns = ([value or BLANK for value in column] for column in zip(*tags, strict=True))
    sentence = Sentence.from_words([normalised(word.text) for word in words])
    return sentence.with_columns(dict(zip((LEMMA, UPOS, XPOS, FEATS), columns, strict=True)))


def _tagged(worded: Sequence[Sequence[Token]], model: Model) -> Iterator[Sentence]:
    """Fill the gaps in the words' tags, and give the sentences to parse.

    The parser tags a bare sentence itself, since spaCy cannot hold every scheme's tags.
    """
    given = list(map(_as_sentence, worded))
    guesses = model.tagger.tag(given) if given else []
    for words, sentence, guess in zip(worded, given, guesses, strict=True):
        is_bare = not any(word.pos or word.tag for word in words)
        _fill_tags(words, guess)
        yield sentence if is_bare else _as_sentence(words)


def _fill_tags(words: Sequence[Token], guess: Sentence) -> None:
    """Fill the words' missing tags and lemmas. spaCy allows only a universal tag as `pos`."""
    columns = (guess.columns[place] for place in (LEMMA, UPOS, XPOS, FEATS))
    for word, lemma, coarse, fine, feats in zip(words, *columns, strict=True):
        if not word.lemma and lemma != BLANK:
            word.lemma_ = lemma
        if not word.pos and coarse in UNIVERSAL_TAGS:
            word.pos_ = coarse
        if not word.tag and fine != BLANK:
            word.tag_ = fine
        if not word.has_morph():
            word.set_morph(dict(features(feats)))


def _arcs(span: Span, parse: Parse | None) -> list[_Arc]:
    """The arc of each token of a sentence.

    They form one tree, since spaCy would take each root for a sentence. A token of white space
    depends on a neighbouring word.
    """
    places = [word.i for word in _words(span)] or [span.start]
    heads, labels = (parse.sentence.heads, parse.sentence.labels) if parse else ([0], [_ROOT])
    root = places[heads.index(0)]
    arcs = {
        place: (places[head - 1], label) if head else (root, _UNSPECIFIED)
        for place, head, label in zip(places, heads, labels, strict=True)
    }
    arcs[root] = root, _ROOT
    neighbour = places[0]
    for token in span:
        if token.i in arcs:
            neighbour = token.i
        else:
            arcs[token.i] = neighbour, _UNSPECIFIED
    return [arcs[token.i] for token in span]


def _set_categories(span: Span, parse: Parse) -> None:
    entry, text = parse.entry(), StringIO()
    assert entry.derivation
    write_auto([entry], text)
    span._.ccg_auto = text.getvalue()
    for word, leaf in zip(_words(span), entry.derivation.leaves(), strict=True):
        word._.ccg = str(leaf.category)


def _set_tree(doc: Doc, arcs: Sequence[_Arc]) -> None:
    """Set all heads and labels at once, since spaCy walks the document each time one is set."""
    rows: Any = np.empty((len(arcs), 2), np.uint64)
    rows[:, 0] = np.array([head - place for place, (head, _) in enumerate(arcs)], np.int64)
    rows[:, 1] = [doc.vocab.strings.add(label) for _, label in arcs]
    doc.from_array(["HEAD", "DEP"], rows)
