"""The word types of a text, with their spelling and their contexts as arrays."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ccgbank_tools.chart.inside_outside import Doubles
from ccgbank_tools.evaluate.tally import is_punctuation
from ccgbank_tools.induce.untagged.word_clusters import usual_clusters
from ccgbank_tools.treebank.sentence import Sentence, folded

Groups = NDArray[np.intp]
"""For each word type, the number of the group that it is in."""

_LONGEST_AFFIX = 5
_CONTEXT_WORDS, _CONTEXT_ENDINGS = 150, 300  # the commonest, which are told apart as neighbours
_DIMENSIONS = 30
_AFFIX_SMOOTHING = 9.0  # the weight of a shorter affix's vector in that of a longer
_OWN_EVIDENCE = 2  # uses at which a word's own contexts count as much as its spelling


class WordTypes:
    """The words of a clustered text, commonest first. Word 0 is empty, and parts sentences.

    Affixes are counted in decomposed letters, so that a Korean syllable's last consonant is one.
    """

    def __init__(self, sentences: Sequence[Sentence]) -> None:
        forms = [list(map(folded, sentence.forms)) for sentence in sentences]
        counts = Counter(word for row in forms for word in row)
        self.words = ["", *(word for word, _ in counts.most_common())]
        numbers = {word: number for number, word in enumerate(self.words)}
        text = np.array([0, *(numbers[word] for row in forms for word in (*row, ""))])
        self.counts = np.bincount(text)
        self.is_mark = np.array(list(map(is_punctuation, self.words)))
        following = sparse.csr_array(
            (np.ones(len(text) - 1), (text[:-1], text[1:])), shape=(len(self.words),) * 2
        )
        self.neighbours = following.T.tocsr(), following
        """How often each word has each other word on its left, and on its right."""
        letters = [unicodedata.normalize("NFD", word) for word in self.words]
        lengths = range(1, _LONGEST_AFFIX + 1)
        self.endings = [_grouped(word[-n:] for word in letters) for n in lengths]
        self.beginnings = [_grouped(word[:n] for word in letters) for n in lengths]
        capitals = Counter[str]()  # the surplus of capitalised uses, except at a sentence's start
        for sentence, row in zip(sentences, forms, strict=True):
            for form, word in zip(sentence.forms[1:], row[1:], strict=True):
                capitals[word] += 1 if form[:1].isupper() else -1
        self.shapes = _grouped((any(map(str.isdigit, w)), capitals[w] > 0) for w in self.words)
        homes = usual_clusters(sentences)
        self.clusters = _grouped(map(homes.get, self.words))

    def contexts(self, groups: Groups, distinct: int) -> list[sparse.csr_array]:
        """The counts of each word's left and of its right neighbours, by their `groups`.

        The `distinct` commonest words are each a group of their own.
        """
        ranks = np.arange(len(groups))
        symbols = one_hot(np.where(ranks < distinct, ranks, distinct + groups))
        return [side @ symbols for side in self.neighbours]

    def vectors(self) -> Doubles:
        """A unit vector for each word, which describes its contexts.

        A rare word has too few contexts, so it borrows those of the words that are spelt like it.
        """
        endings = np.minimum(self.endings[1], _CONTEXT_ENDINGS)
        by_ending = (side[:, _CONTEXT_WORDS:] for side in self.contexts(endings, _CONTEXT_WORDS))
        counts = sparse.hstack([*self.contexts(self.clusters, _CONTEXT_WORDS), *by_ending]).tocsr()
        scaled = counts.sqrt() * (counts.sum(axis=0) + 10) ** -0.25
        scaled = sparse.csr_array(scaled / np.sqrt((scaled * scaled).sum(axis=1))[:, None])
        trust = np.sqrt(np.minimum(self.counts, 5)) * ~self.is_mark
        weighted = scaled * trust[:, None]
        _, axes = np.linalg.eigh((weighted.T @ weighted).toarray())
        own = scaled @ axes[:, -_DIMENSIONS:]
        own -= np.average(own, axis=0, weights=trust)

        def borrowed(levels: Sequence[Groups]) -> Doubles:
            means: Doubles = np.zeros_like(own)
            for groups in levels:
                sums, totals = (group_sums(groups, x) for x in (own * trust[:, None], trust))
                means = (sums + _AFFIX_SMOOTHING * means) / (totals + _AFFIX_SMOOTHING)[:, None]
            return means

        spelt = borrowed(self.endings) + borrowed(self.beginnings) / 2 + borrowed([self.shapes])
        mixed = self.counts[:, None] * own + _OWN_EVIDENCE * spelt
        units: Doubles = mixed / np.maximum(np.linalg.norm(mixed, axis=1, keepdims=True), 1e-9)
        return units


def one_hot(groups: Groups) -> sparse.csr_array:
    """A row for each word, with a 1 in the column of its group."""
    return sparse.csr_array((np.ones(len(groups)), (np.arange(len(groups)), groups)))


def group_sums(groups: Groups, values: Doubles) -> Doubles:
    """For each word, the sum of the values of all the words in its group."""
    sums: Doubles = (one_hot(groups).T @ values)[groups]
    return sums


def _grouped(values: Iterable[Hashable]) -> Groups:
    """A number for each value, from 0 for the commonest."""
    listed = list(values)
    numbers = {value: number for number, (value, _) in enumerate(Counter(listed).most_common())}
    return np.array([numbers[value] for value in listed], np.intp)
