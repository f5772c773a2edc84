"""The featuriser, which turns each word into a row of hashed attributes.

The rows are all that the linear scorers and the parsers see of the words, and their columns are the
attributes that feature templates name, as in `W.suffix`. Treebanks differ in their morphological
features, so training picks the four that best predict a word's relation, called the *telling*
features, and each gets a column.
"""

from __future__ import annotations

import math
import unicodedata
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import lru_cache
from itertools import accumulate, chain, compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.formats.archive import require
from ccgbank_tools.learn.hashing import extended, mix
from ccgbank_tools.runtime.jit import Flags, Ints, inlined, inner, kernel
from ccgbank_tools.text.cluster_table import NO_CLUSTERS, ClusterTable
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import (
    BLANK,
    DEPREL,
    FEATS,
    FORM,
    LEMMA,
    UPOS,
    XPOS,
    Sentence,
    features,
)
from ccgbank_tools.treebank.spec import Spec, WordClass


class Attribute(IntEnum):
    """The columns of a word's row. They come from its spelling and from its tags."""

    word = 0
    lemma = 1
    prefix = 2
    suffix = 3
    ending = 4  # a shorter suffix
    shape = 5
    tag = 6
    xtag = 7  # UPOS and XPOS together
    feats = 8  # the tag with all its telling features
    morph = 9  # the tag with its two most telling features
    chunk = 10  # the kind of the word's chunk, or else its tag
    kind = 11  # the word's class, by `KINDS`
    group = 12  # the tag's number among those seen in training, from 1
    feat1 = 13  # the value of each telling feature
    feat2 = 14
    feat3 = 15
    feat4 = 16
    doubt = 17  # how likely the tagger found its second best analysis, in bands; 0 if it was given
    rival = 18  # the `tag` of that analysis, or else the word's own
    rival_morph = 19
    cluster = 20  # the word's coarse and fine clusters, or 0
    subcluster = 21
    long_suffix = 22


ATTRIBUTES = tuple(Attribute.__members__)
KINDS = tuple(WordClass)
"""The word classes, such as noun and verb, in the order that `Attribute.kind` numbers them."""
_TELLING_FEATURES = 4
_IN_MORPH = 2  # how many of those features `morph` holds
_SMOOTHING = 0.05  # added to each count when features are compared
_DOUBT_BANDS = (0.0, 0.03, 0.25)  # of the odds of a rival analysis
_SURE = 1  # the band of a predicted analysis whose rival is too unlikely to matter
_LINE_FEED = ord("\n")


class Words(NamedTuple):
    """The words of some sentences laid end to end, with a row of `Attribute`s for each."""

    rows: Ints
    bounds: Ints
    """Where each sentence starts, and then where the last ends."""


def _hash(*texts: str) -> int:
    return zlib.crc32("\t".join(texts).encode()) >> 1


@inner
def _hash_letters(letters: NDArray[np.uint32]) -> int:
    value = 1
    for letter in letters:
        value = extended(value, letter)
    return mix(value) >> 32


@inner
def _shape(spelled: NDArray[np.uint32], lowered: NDArray[np.uint32]) -> int:
    """A code for a word's capitals, and for whether it has a digit, a hyphen and a full stop."""
    digit = hyphen = stop = False
    for letter in lowered:
        digit |= ord("0") <= letter <= ord("9")
        hyphen |= letter == ord("-")
        stop |= letter == ord(".")
    capitals = (
        0 if len(spelled) == 0 or spelled[0] == lowered[0] else 1 + (spelled[-1] != lowered[-1])
    )
    return int(capitals + 3 * (digit + 2 * hyphen + 4 * stop))


@inlined
def _next_line(letters: NDArray[np.uint32], start: int) -> NDArray[np.uint32]:
    end = start
    while letters[end] != _LINE_FEED:
        end += 1
    return letters[start:end]


@kernel
def _spell(
    spelled: NDArray[np.uint32], lowered: NDArray[np.uint32], lemmas: NDArray[np.uint32], rows: Ints
) -> None:
    """Fill the attributes that come from spelling, given three texts of one word a line."""
    in_spelled = in_lowered = in_lemmas = 0
    for row in rows:
        form, word = _next_line(spelled, in_spelled), _next_line(lowered, in_lowered)
        lemma = _next_line(lemmas, in_lemmas)
        in_spelled, in_lowered = in_spelled + len(form) + 1, in_lowered + len(word) + 1
        in_lemmas += len(lemma) + 1
        row[Attribute.word] = _hash_letters(word)
        row[Attribute.lemma] = _hash_letters(
            word if len(lemma) == 1 and lemma[0] == ord("_") else lemma
        )
        row[Attribute.prefix], row[Attribute.suffix] = (
            _hash_letters(word[:3]),
            _hash_letters(word[-3:]),
        )
        row[Attribute.ending], row[Attribute.shape] = _hash_letters(word[-2:]), _shape(form, word)
        row[Attribute.long_suffix] = _hash_letters(word[-5:])


def _letters(text: str) -> NDArray[np.uint32]:
    return np.frombuffer(text.encode("utf-32-le", "replace"), np.uint32)


def _column(sentences: Iterable[Sentence], column: int) -> Iterable[str]:
    return chain.from_iterable([sentence.columns[column] for sentence in sentences])


def _lines(words: Iterable[str]) -> str:
    return unicodedata.normalize("NFC", "\n".join(words) + "\n")


def add_odds(rows: Ints, odds: NDArray[np.floating] | Sequence[float]) -> Flags:
    """Fill in the tagger's doubt about each word, and return which words' rivals matter."""
    rows[:, Attribute.doubt] = np.digitize(odds, _DOUBT_BANDS, right=True)
    return rows[:, Attribute.doubt] > _SURE


def add_rivals(rows: Ints, doubted: Flags, rivals: Ints) -> None:
    """Fill in the rival analyses of the doubted words, given the rows of those analyses."""
    rows[doubted, Attribute.rival] = rivals[:, Attribute.tag]
    rows[doubted, Attribute.rival_morph] = rivals[:, Attribute.morph]


class Featuriser:
    """Turns sentences into rows of attributes.

    `tags` are the tags seen in training, and `telling` the names of the telling features. `ignored`
    lists the CoNLL columns that were blank throughout training, which are read as blank in any
    input.
    """

    def __init__(
        self,
        spec: Spec,
        tags: Sequence[str],
        telling: Sequence[str],
        ignored: Sequence[int] = (),
        clusters: ClusterTable = NO_CLUSTERS,
    ) -> None:
        self.scheme, self.tags, self.telling = Scheme(spec), tags, telling
        self.ignored, self.clusters = list(ignored), clusters
        require(len(telling) <= _TELLING_FEATURES, "a word has too many features")
        self._groups = {tag: number for number, tag in enumerate(tags, 1)}
        self._describe = lru_cache(1 << 16)(self._tag_attributes)

    def _tag_attributes(self, upos: str, xpos: str, feats: str) -> bytes:
        given = zip((upos, xpos, feats), (UPOS, XPOS, FEATS), strict=True)
        upos, xpos, feats = (BLANK if column in self.ignored else text for text, column in given)
        word = Sentence.from_words([BLANK]).with_columns({UPOS: [upos], XPOS: [xpos]})
        tag, kind = self.scheme.tags(word)[0], self.scheme.classes(word)[0]
        values = _usable_features(feats, self.scheme.spec)
        chunk = values.get(self.scheme.spec.grammar.chunk_feature, "")
        telling = [values.get(name, "") for name in self.telling]
        telling += [""] * (_TELLING_FEATURES - len(telling))
        attributes = (
            _hash(tag),
            _hash(upos, xpos),
            _hash(tag, *telling),
            _hash(tag, *telling[:_IN_MORPH]),
            _hash(chunk or tag),
            KINDS.index(kind),
            self._groups.get(tag, 0),
            *map(_hash, telling),
        )
        row = np.zeros(len(Attribute), np.int32)
        row[Attribute.tag : Attribute.doubt] = attributes
        row[[Attribute.rival, Attribute.rival_morph]] = row[[Attribute.tag, Attribute.morph]]
        return row.tobytes()

    def _described(self, *columns: Iterable[str]) -> Ints:
        """Rows with the attributes that come from the columns UPOS, XPOS and FEATS."""
        described = bytearray().join(map(self._describe, *columns))
        return np.frombuffer(described, np.int32).reshape(-1, len(Attribute))

    def _add_doubts(self, sentences: Sequence[Sentence], rows: Ints) -> None:
        """Fill the attributes that come from the tagger's doubts."""
        each = (own.doubts.odds if own.doubts else [0.0] * len(own) for own in sentences)
        doubted = add_odds(rows, list(chain.from_iterable(each)))
        if doubted.any():
            every = (own.doubts.rivals if own.doubts else [()] * len(own) for own in sentences)
            rivals = compress(chain.from_iterable(every), doubted.tolist())
            add_rivals(rows, doubted, self._described(*zip(*rivals, strict=True)))

    def described(self, sentences: Sequence[Sentence]) -> Ints:
        """Rows with only the attributes that come from given tags. The others are 0."""
        return self._described(*(_column(sentences, c) for c in (UPOS, XPOS, FEATS)))

    def spelled(self, forms: Sequence[str]) -> Ints:
        """Rows with only the attributes that come from the spelling of words without lemmas."""
        rows = np.zeros((len(forms), len(Attribute)), np.int32)
        self._add_spellings(forms, None, rows)
        return rows

    def _add_spellings(
        self, forms: Sequence[str], lemmas: Iterable[str] | None, rows: Ints
    ) -> None:
        text = _lines(forms)
        lowered = _letters(text.lower())
        own = lowered if lemmas is None else _letters(_lines(lemmas).lower())
        _spell(_letters(text), lowered, own, rows)
        if self.clusters:
            rows[:, [Attribute.cluster, Attribute.subcluster]] = self.clusters.look_up(forms)

    def read(self, sentences: Sequence[Sentence]) -> Words:
        """The rows of some sentences, from their FORM, LEMMA, UPOS, XPOS, FEATS and doubts."""
        rows = self.described(sentences)
        lemmas = None if LEMMA in self.ignored else _column(sentences, LEMMA)
        self._add_spellings(list(_column(sentences, FORM)), lemmas, rows)
        self._add_doubts(sentences, rows)
        return Words(rows, np.array([0, *accumulate(map(len, sentences))], np.int32))


def _usable_features(feats: str, spec: Spec) -> dict[str, str]:
    """A word's features, with a chunk's id cut to its kind, since its number is only an index."""
    values = dict(features(feats))
    if spec.grammar.chunk_feature in values:
        values[spec.grammar.chunk_feature] = values[spec.grammar.chunk_feature].rstrip("0123456789")
    return values


def new_featuriser(
    sentences: Sequence[Sentence], spec: Spec, lookahead: bool, clusters: ClusterTable = NO_CLUSTERS
) -> Featuriser:
    """A featuriser for the tags and morphological features of some training sentences."""
    tags = list(chain.from_iterable(map(Scheme(spec).tags, sentences)))
    barred = () if lookahead else spec.grammar.lookahead_features
    words = zip(tags, _column(sentences, FEATS), _column(sentences, DEPREL), strict=True)
    ignored = [c for c in (LEMMA, UPOS, XPOS, FEATS) if set(_column(sentences, c)) == {BLANK}]
    telling = telling_features(spec, words, barred)
    return Featuriser(spec, sorted(set(tags)), telling, ignored, clusters)


def telling_features(
    spec: Spec, words: Iterable[tuple[str, str, object]], barred: Iterable[str] = ()
) -> list[str]:
    """The morphological features that say most about a word's syntax beyond its tag.

    Each word is given as its tag, its FEATS and the value to be predicted. Features are chosen
    greedily, each time the one that most lowers the leave-one-out log loss.
    """
    counts = Counter(words)
    rows = [
        (tag, _usable_features(feats, spec), answer, n)
        for (tag, feats, answer), n in counts.items()
    ]
    names = sorted({name for _, values, _, _ in rows for name in values} - set(barred))

    def cost(chosen: list[str]) -> float:
        """The leave-one-out log loss, so that a feature with many values gains nothing by it."""
        cells: defaultdict[tuple[str, ...], Counter[object]] = defaultdict(Counter)
        for tag, values, answer, count in rows:
            cells[(tag, *(values.get(name, "") for name in chosen))][answer] += count
        return -sum(
            count * math.log((count - 1 + _SMOOTHING) / (total - 1 + 1))
            for cell in cells.values()
            for total in [cell.total()]
            for count in cell.values()
        )

    chosen: list[str] = []
    for _ in range(min(_TELLING_FEATURES, len(names))):
        chosen.append(min((n for n in names if n not in chosen), key=lambda n: cost([*chosen, n])))
    return chosen
