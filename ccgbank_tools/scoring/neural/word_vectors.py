"""Pretrained word vectors, which a network reads and does not change."""

from __future__ import annotations

from collections.abc import Sequence
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.runtime.jit import Floats
from ccgbank_tools.treebank.sentence import folded


class WordVectors:
    """A vector for each of some words, which are in lower case. Any other word's is zero."""

    def __init__(self, words: Sequence[str], vectors: NDArray[np.floating]) -> None:
        require(vectors.ndim == 2 and len(vectors) == len(words), "word vectors do not fit")
        self._words, self.size = words, int(vectors.shape[1])
        self._rows = {word: row for row, word in enumerate(words)}
        self._vectors = np.pad(vectors.astype(np.float16), [(0, 1), (0, 0)])
        require(np.isfinite(self._vectors).all(), "a word vector is no number")

    def of(self, forms: Sequence[str]) -> Floats:
        """A row for each word."""
        return self._vectors[[self._rows.get(folded(form), -1) for form in forms]].astype(
            np.float32
        )

    def checksum(self) -> int:
        """A number that changes if a word or a vector does."""
        return crc32(self._vectors.tobytes(), crc32("\n".join(self._words).encode()))

    def store(self, archive: Archive) -> None:
        """Put the vectors in an archive."""
        archive.metadata["network"]["vector_words"] = self._words
        archive.arrays["word_vectors"] = self._vectors[:-1]
        archive.dense.add("word_vectors")

    @classmethod
    def restore(cls, archive: Archive) -> WordVectors | None:
        """Take the vectors from a model's archive, if it has any."""
        words = archive.metadata["network"].get("vector_words")
        return cls(words, archive.arrays["word_vectors"]) if words else None
