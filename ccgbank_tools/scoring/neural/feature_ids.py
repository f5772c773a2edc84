"""Turning sentences into the tables of feature ids that a network reads."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain, groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ccgbank_tools.runtime.jit import Ints, Longs
from ccgbank_tools.text.spelling import shape_of
from ccgbank_tools.treebank.sentence import (
    BLANK,
    FEATS,
    FORM,
    LEMMA,
    UPOS,
    XPOS,
    Sentence,
    features,
    folded,
)

NOTHING = 0
"""The id of padding, and of any feature that training saw too seldom. Its embedding is zero."""
_FIRST_LETTERS, _LAST_LETTERS = 6, 8
_PREFIXES, _SUFFIXES = range(1, 5), range(1, 7)  # their lengths
_EDGE = "\t"  # which no word holds
_FEWEST = 2
_CACHED = 1 << 16


class Inputs(NamedTuple):
    """Some sentences end to end, as ids. Each table has a row for each word."""

    words: Ints
    """The ids of a word's lemma, its form, and then its shape and affixes."""
    tags: Ints
    """The ids of a word's UPOS, its XPOS, and then each of its morphological features."""
    letters: Ints


def _affixes(form: str) -> list[str]:
    """A word's shape, prefixes and suffixes."""
    word = folded(form)
    return [
        "shape " + "".join(kind for kind, _ in groupby(shape_of(form).replace("m", "x"))),
        *(f"prefix {word[:size]}" if size < len(word) else "" for size in _PREFIXES),
        *(f"suffix {word[-size:]}" if size < len(word) else "" for size in _SUFFIXES),
    ]


def _named(name: str, value: str) -> str:
    return "" if value == BLANK else f"{name} {value}"


def _tags(upos: str, xpos: str, feats: str) -> list[str]:
    return [_named("upos", upos), _named("xpos", xpos), *map("=".join, features(feats).items())]


def _letters(form: str) -> str:
    letters = _EDGE + unicodedata.normalize("NFC", form) + _EDGE
    return letters[:_FIRST_LETTERS] + letters[_FIRST_LETTERS:][-_LAST_LETTERS:]


def column_of(sentences: Iterable[Sentence], column: int) -> list[str]:
    """One column of some sentences, end to end."""
    return list(chain.from_iterable([sentence.columns[column] for sentence in sentences]))


class Vocabulary:
    """The ids of the features of each table of `Inputs`, counted from 1."""

    def __init__(self, known: Mapping[str, Sequence[str]]) -> None:
        self.known = known
        self._words, self._tags, self._letters = (
            {feature: number for number, feature in enumerate(known[field], 1)}
            for field in Inputs._fields
        )
        self._form_ids = lru_cache(_CACHED)(self._ids_of_form)

    @classmethod
    def of(cls, sentences: Sequence[Sentence]) -> Vocabulary:
        """The features that occur twice in some sentences. An affix must be in two word types."""
        forms, lemmas, *tags = (column_of(sentences, c) for c in (FORM, LEMMA, UPOS, XPOS, FEATS))
        words = chain(
            (f"form {folded(form)}" for form in forms),
            (_named("lemma", folded(lemma)) for lemma in lemmas),
            *map(_affixes, dict.fromkeys(forms)),
        )
        found = words, chain(*map(_tags, *tags)), chain(*map(_letters, forms))
        return cls(
            {
                field: [each for each, n in Counter(own).most_common() if each and n >= _FEWEST]
                for field, own in zip(Inputs._fields, found, strict=True)
            }
        )

    def size(self, field: str) -> int:
        """How many embeddings a table needs."""
        return len(self.known[field]) + 1

    def _ids_of_form(self, form: str) -> bytes:
        """A word's row of `letters`, and then its row of `words` without a lemma."""
        letters = [self._letters.get(letter, NOTHING) for letter in _letters(form)]
        letters += [NOTHING] * (_FIRST_LETTERS + _LAST_LETTERS - len(letters))
        words = (self._words.get(f, NOTHING) for f in (f"form {folded(form)}", *_affixes(form)))
        return np.array([*letters, NOTHING, *words], np.int32).tobytes()

    def inputs(self, sentences: Sequence[Sentence]) -> Inputs:
        """Some sentences as ids. Only FORM, LEMMA, UPOS, XPOS and FEATS are read."""
        forms, lemmas, *tags = (column_of(sentences, c) for c in (FORM, LEMMA, UPOS, XPOS, FEATS))
        ids = np.frombuffer(bytearray().join(map(self._form_ids, forms)), np.int32)
        letters, words = np.hsplit(ids.reshape(len(forms), -1), [_FIRST_LETTERS + _LAST_LETTERS])
        known = {
            each: self._words.get(_named("lemma", folded(each)), NOTHING) for each in {*lemmas}
        }
        words[:, 0] = list(map(known.__getitem__, lemmas))
        distinct: dict[tuple[str, ...], int] = {}
        rows = [distinct.setdefault(each, len(distinct)) for each in zip(*tags, strict=True)]
        found = [[self._tags.get(tag, NOTHING) for tag in _tags(*each)] for each in distinct]
        return Inputs(words, table(found)[rows].astype(np.int32), letters)


def table(rows: Sequence[list[int]]) -> Longs:
    """An array of rows that are padded to one length."""
    width = max(1, *map(len, rows))
    return np.array([row + [NOTHING] * (width - len(row)) for row in rows], np.int64)


def groups_of(
    sizes: Sequence[int], capacity: int, keys: ArrayLike | None = None
) -> list[list[int]]:
    """Divide sequences into batches of similar length, so that little is padding.

    A batch is a list of indices into `sizes`. With its padding it holds at most `capacity`, unless
    it is one sequence. The sequences are sorted by `keys`, if given, and otherwise by size.

    >>> groups_of([9, 2, 30, 3, 8], capacity=20)
    [[1, 3], [4, 0], [2]]
    """
    groups: list[list[int]] = []
    longest = 0
    for place in np.argsort(sizes if keys is None else keys, kind="stable").tolist():
        longest = max(longest, sizes[place])
        if not groups or longest * (len(groups[-1]) + 1) > capacity:
            groups.append([])
            longest = sizes[place]
        groups[-1].append(place)
    return groups
