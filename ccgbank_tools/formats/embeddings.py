"""Word vectors in the text format of word2vec, fastText and GloVe."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.files import Source, read_lines, source_name

_COUNT_DIGITS = 11  # the most that a number in the first line may have, if it is a count
_LARGEST_VALUE = 1e15  # a larger component of a vector is taken for infinite


def read_embeddings(
    source: Source, first: int, also: Callable[[str], bool]
) -> tuple[list[str], NDArray[np.float32]]:
    """The `first` words of a file with their vectors, and any later word that `also` accepts.

    A line is a word and its numbers. The first line may instead count the words and the numbers.
    """
    words: list[str] = []
    vectors: list[NDArray[np.float32]] = []
    name, size, counted = source_name(source), 0, False
    for number, line in read_lines(source):
        line = line.replace("\t", " ").rstrip(" ")
        if line and not size:
            fields = line.split(" ")
            are_counts = (f.isdecimal() and len(f) <= _COUNT_DIGITS for f in fields)
            counted = len(fields) == 2 and all(are_counts)
            size = int(fields[1]) if counted else len(fields) - 1
            if not size:
                raise InputError("expected a word and its numbers", name, number)
            if counted:
                continue
        if not line or not (len(words) < first or also(line.partition(" ")[0])):
            continue
        word, *numbers = line.rsplit(" ", size)  # a word may hold a space
        if len(numbers) != size:
            raise InputError(f"expected {size} numbers, found {len(numbers)}", name, number)
        words.append(word)
        vectors.append(_vector(numbers, name, number))
    if not words:
        raise InputError("the file has no word vectors", name)
    return words, np.array(vectors)


def _vector(numbers: list[str], name: str, line: int) -> NDArray[np.float32]:
    try:
        vector = np.array(numbers, np.float64)
    except ValueError:
        raise InputError("the vector holds something that is not a number", name, line) from None
    if not (np.abs(vector) < _LARGEST_VALUE).all():
        raise InputError("the vector holds a number that is not finite", name, line)
    return vector.astype(np.float32)
