"""Turning sentences into the tensors of feature ids that a network reads."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import torch
from numpy.typing import ArrayLike
from torch import Tensor
from torch.nn.utils.rnn import pad_sequence

from ccgbank_tools.treebank.sentence import BLANK, FEATS, FORM, Sentence, features

NOTHING = 0
"""The id of padding, and of any feature that training saw too seldom. Its embedding is zero."""
_FIRST_LETTERS, _LAST_LETTERS = 6, 8
_EDGE = "\t"  # which no word holds
_FEWEST = 2


class Item(NamedTuple):
    """One sentence as ids. Each tensor has a row for each word."""

    words: Tensor
    """The ids of a word's form and lemma."""
    tags: Tensor
    """The ids of a word's tags and of each of its morphological features."""
    letters: Tensor


class Batch(NamedTuple):
    """The items of some sentences, end to end."""

    words: Tensor
    tags: Tensor
    letters: Tensor
    present: Tensor
    """A row a sentence, as long as the longest: whether each place holds a word."""


def _features(form: str, lemma: str, upos: str, xpos: str, feats: str) -> tuple[Sequence[str], ...]:
    """A word's features as strings, for each field of `Item`."""
    form, lemma = (unicodedata.normalize("NFC", text) for text in (form, lemma))
    words = [f"form {form.lower()}"] + [f"lemma {lemma.lower()}"] * (lemma != BLANK)
    tags = [f"{name} {tag}" for name, tag in (("upos", upos), ("xpos", xpos)) if tag != BLANK]
    tags += [f"{name}={value}" for name, value in features(feats).items()]
    letters = _EDGE + form + _EDGE
    if len(letters) > _FIRST_LETTERS + _LAST_LETTERS:
        letters = letters[:_FIRST_LETTERS] + letters[-_LAST_LETTERS:]
    return words, tags, letters


def _fields(sentence: Sentence) -> Iterator[tuple[Sequence[str], ...]]:
    return zip(*map(_features, *sentence.columns[FORM : FEATS + 1]), strict=True)


class Vocabulary:
    """The ids of the features of each field of `Item`, counted from 1."""

    def __init__(self, known: Mapping[str, Sequence[str]]) -> None:
        self.known = known
        self._numbers = [
            {feature: number for number, feature in enumerate(known[field], 1)}
            for field in Item._fields
        ]

    @classmethod
    def of(cls, sentences: Sequence[Sentence]) -> Vocabulary:
        """The vocabulary of the features that occur at least twice in some sentences."""
        counts: dict[str, Counter[str]] = {field: Counter() for field in Item._fields}
        for sentence in sentences:
            for count, own in zip(counts.values(), _fields(sentence), strict=True):
                count.update(chain.from_iterable(own))
        return cls(
            {
                field: [feature for feature, times in count.most_common() if times >= _FEWEST]
                for field, count in counts.items()
            }
        )

    def size(self, field: str) -> int:
        """How many embeddings a field needs."""
        return len(self.known[field]) + 1

    def item(self, sentence: Sentence) -> Item:
        """A sentence as ids. Only FORM, LEMMA, UPOS, XPOS and FEATS are read."""
        words, tags, letters = (
            [[numbers.get(feature, NOTHING) for feature in word] for word in own]
            for numbers, own in zip(self._numbers, _fields(sentence), strict=True)
        )
        return Item(table(words), table(tags), table(letters, _FIRST_LETTERS + _LAST_LETTERS))


def table(rows: Sequence[list[int]], width: int = 1) -> Tensor:
    """A tensor of rows that are padded to one length, of at least `width`."""
    width = max(width, *map(len, rows))
    return torch.from_numpy(np.array([row + [NOTHING] * (width - len(row)) for row in rows]))


def batch_of(items: Sequence[Item], device: torch.device) -> Batch:
    """Join some items into a batch on a device."""

    def joined(tables: Sequence[Tensor]) -> Tensor:
        width = max(each.shape[1] for each in tables)
        pad = torch.nn.functional.pad
        return torch.cat([pad(each, (0, width - each.shape[1])) for each in tables]).to(device)

    words, tags, letters = map(joined, zip(*items, strict=True))
    present = [torch.ones(len(item.words), dtype=torch.bool) for item in items]
    return Batch(words, tags, letters, pad_sequence(present, batch_first=True).to(device))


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
