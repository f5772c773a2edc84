"""Reading the word vectors of `--embeddings` in the form in which a model keeps them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ccgbank_tools.formats.embeddings import read_embeddings
from ccgbank_tools.runtime.blas import one_blas_thread
from ccgbank_tools.runtime.jit import Floats
from ccgbank_tools.treebank.sentence import Sentence, folded

_COMMONEST = 100_000  # words; a file lists them first


@one_blas_thread()
def pretrained_vectors(
    source: str, sentences: Iterable[Sentence], size: int
) -> tuple[list[str], Floats]:
    """A file's commonest words and those of some sentences, in lower case, with their vectors.

    The vectors are cut to at most `size` principal components, and have a standard deviation of 1.
    """
    trained_on = {folded(word) for sentence in sentences for word in sentence.forms}
    words, vectors = read_embeddings(source, _COMMONEST, lambda word: folded(word) in trained_on)
    firsts: dict[str, int] = {}
    for row, word in enumerate(words):
        firsts.setdefault(folded(word), row)  # of "the" and "The", the commoner
    centred = vectors[list(firsts.values())].astype(np.float64)
    centred -= centred.mean(axis=0)
    reduced = centred @ np.linalg.eigh(centred.T @ centred).eigenvectors[:, ::-1][:, :size]
    return list(firsts), (reduced / (reduced.std() or 1)).astype(np.float32)
