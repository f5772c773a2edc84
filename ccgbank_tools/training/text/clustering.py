"""Word clusters for the linear models, from unannotated text or from word vectors.

The output is a `ClusterTable`, with a coarse and a fine cluster for each word. A text is tokenised
as the treebank is, and clustered together with the treebank's own sentences. Vectors are clustered
by k-means on their directions. As features, clusters let a word that the treebank lacks behave like
the words that it resembles (Koo, Carreras and Collins 2008; Guo et al. 2014).
"""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

import numpy as np

from ccgbank_tools import progress
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.files import Source, source_name
from ccgbank_tools.learn.clusters.brown import brown_clusters
from ccgbank_tools.learn.clusters.mixture import mixture_clusters
from ccgbank_tools.parser.inputs import Lines, open_input
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.runtime.blas import one_blas_thread
from ccgbank_tools.runtime.jit import NONE
from ccgbank_tools.text.cluster_table import NO_CLUSTERS, ClusterTable
from ccgbank_tools.text.tokeniser import Tokeniser
from ccgbank_tools.text.typography import Typography, typography_of
from ccgbank_tools.training.pretrained_vectors import pretrained_vectors
from ccgbank_tools.treebank.sentence import Sentence, folded

MOST_TOKENS = 5_000_000
"""The words of a text that are read."""
_MOST_WORDS, _FEWEST_USES = 40_000, 2  # of the word types of a text that are clustered
_MIXTURE_CLUSTERS, _BROWN_CLUSTERS = 48, 64
_COMPONENTS = 100  # of a vector, at most
_VECTOR_CLUSTERS = (64, 512)
_VECTORS_A_CLUSTER = 4  # at least, on average
_ITERATIONS = 10

_Clusterings = list[dict[str, int]]
"""A coarse clustering and a fine one. Each gives some words a number from 0."""


def learn_clusters(
    treebank: Sequence[Sentence], tokeniser: Tokeniser, settings: Settings
) -> ClusterTable:
    """The clusters from a text or from vectors. Given both, the vectors give the fine ones."""
    if not (settings.raw_text or settings.embeddings):
        return NO_CLUSTERS
    typography, found = typography_of(treebank), []
    if settings.raw_text:
        own = (_seen(sentence.forms, typography) for sentence in treebank)
        progress.note(f"clustering the words of {source_name(settings.raw_text)}")
        text = _read_text(settings.raw_text, tokeniser, typography)
        found += _of_text(chain(own, text), settings.seed)
    if settings.embeddings:
        progress.note(f"clustering the vectors of {source_name(settings.embeddings)}")
        found += _of_vectors(settings.embeddings, treebank, typography, settings.seed)
    coarse, fine = found[0], found[-1]
    words = list(coarse | fine)
    rows = [(coarse.get(word, NONE) + 1, fine.get(word, NONE) + 1) for word in words]
    return ClusterTable(words, np.array(rows, np.int32).reshape(len(words), 2))


def _seen(forms: Sequence[str], typography: Typography) -> list[str]:
    """Words as a model looks them up."""
    return list(map(folded, typography.column(forms)))


def _read_text(source: Source, tokeniser: Tokeniser, typography: Typography) -> Iterator[list[str]]:
    """The words of each sentence of a file, which may be in any format that a parser reads."""

    def tokenise(lines: Lines, one_per_line: bool) -> Iterator[Sentence]:
        return tokeniser.tokenise((line for _, line in lines), one_per_line=one_per_line)

    name, count = source_name(source), 0
    for sentence in open_input(source, None, tokenise):
        if count >= MOST_TOKENS:
            warnings.warn(f"{name}: only its first {MOST_TOKENS:,} words are used", stacklevel=2)
            return
        count += len(sentence)
        yield _seen(sentence.forms, typography)
    if not count:
        raise InputError("the file has no text", name)


def _of_text(sentences: Iterable[list[str]], seed: int) -> _Clusterings:
    """The mixture model's clusters and Brown's. The rare words count as one, and get none."""
    shared: dict[str, str] = {}
    tokens = [shared.setdefault(word, word) for words in sentences for word in ("\n", *words)]
    common = Counter(tokens).most_common(_MOST_WORDS)
    words = [word for word, count in common if count >= _FEWEST_USES and word != "\n"]
    numbers = {word: number for number, word in enumerate(words, 1)} | {"\n": NONE}
    # The first token stands for the rare words, so that their number is always in use.
    text = np.array([NONE, 0, *(numbers.get(word, 0) for word in tokens), NONE], np.int32)
    places = np.unique(text, return_index=True)[1][2:]
    of_tokens = (
        mixture_clusters(text, ["", *words], _MIXTURE_CLUSTERS, np.random.default_rng(seed)),
        brown_clusters(text, _BROWN_CLUSTERS),
    )
    return [dict(zip(words, own[places].tolist(), strict=True)) for own in of_tokens]


def _of_vectors(
    source: str, treebank: Sequence[Sentence], typography: Typography, seed: int
) -> _Clusterings:
    """The k-means clusters of a file's vectors."""
    from scipy.cluster.vq import kmeans2

    forms, points = pretrained_vectors(source, treebank, _COMPONENTS)
    if set(forms).isdisjoint(folded(form) for each in treebank for form in each.forms):
        raise InputError("it has a vector for none of the treebank's words", source_name(source))
    points /= np.maximum(np.linalg.norm(points, axis=1, keepdims=True), np.finfo(np.float32).tiny)
    random, found = np.random.default_rng(seed), []
    for most in _VECTOR_CLUSTERS:
        size = min(most, len(points) // _VECTORS_A_CLUSTER + 1)
        with one_blas_thread(), warnings.catch_warnings(action="ignore"):  # of empty clusters
            first = points[random.choice(len(points), size, replace=False)]
            _, clusters = kmeans2(points, first, _ITERATIONS, minit="matrix")
        found.append(dict(zip(_seen(forms, typography), clusters.tolist(), strict=True)))
    return found
