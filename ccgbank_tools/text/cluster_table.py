"""The clusters of words, which tell the linear models about words that the treebank lacks.

Each word has a coarse cluster and a fine one. Templates name them as the attributes `cluster` and
`subcluster`, and a model that has no clusters is trained without those templates.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import msgspec
import numpy as np

from ccgbank_tools.formats.archive import Archive, require
from ccgbank_tools.runtime.jit import Ints
from ccgbank_tools.treebank.sentence import folded

COLUMNS = ("cluster", "subcluster")


class ClusterTable:
    """Words in lower case, each with a row of `COLUMNS`. Clusters count from 1, and 0 is none."""

    def __init__(self, words: Sequence[str], clusters: Ints) -> None:
        self._numbers = {word: number for number, word in enumerate(words, 1)}
        self._words, self._rows = words, np.insert(clusters.astype(np.int32), 0, 0, axis=0)

    def __len__(self) -> int:
        return len(self._words)

    def look_up(self, forms: Iterable[str]) -> Ints:
        """A row of `COLUMNS` for each word."""
        return self._rows[[self._numbers.get(folded(form), 0) for form in forms]]

    def usable(self, templates: Iterable[str]) -> tuple[str, ...]:
        """The templates, without those that need clusters if there are none."""
        return tuple(template for template in templates if self or "cluster" not in template)

    def store(self, archive: Archive) -> None:
        """Put the table in an archive, unless it is empty."""
        if self:
            archive.metadata["clustered_words"] = self._words
            archive.arrays["clusters"] = self._rows[1:].ravel()

    @classmethod
    def load(cls, archive: Archive) -> ClusterTable:
        """Take the table from an archive."""
        if "clustered_words" not in archive.metadata:
            return NO_CLUSTERS
        words = msgspec.convert(archive.metadata["clustered_words"], list[str])
        clusters = archive.array("clusters", np.int32)
        require(len(clusters) == len(COLUMNS) * len(words), "the words and their clusters differ")
        return cls(words, clusters.reshape(-1, len(COLUMNS)))


NO_CLUSTERS = ClusterTable((), np.zeros((0, len(COLUMNS)), np.int32))
