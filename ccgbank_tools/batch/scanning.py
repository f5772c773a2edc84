"""Finding the cells and the sentences of tidy CoNLL-U in a buffer.

Tidy text needs nothing mended. Each sentence is some comments, then rows of ten cells whose words
count from 1, then an empty line. No cell is empty, or has a space at either end. The scanner only
says whether a text is tidy: `formats/conll.py` reads any other, and names its faults.
"""

from __future__ import annotations

import numpy as np

from ccgbank_tools.batch.spans import Bytes
from ccgbank_tools.runtime.jit import NONE, Longs, Records, inner, kernel

COLUMNS = 10
SENTENCE = np.dtype(
    [
        ("start", np.int64),
        ("rows", np.int64),  # where its comments end
        ("end", np.int64),  # after its empty line
        ("line", np.int64),  # its first, counted from 0
        ("words", np.int64),
        ("has_empty_node", np.int64),
    ]
)
_TAB, _LINE_FEED, _SPACE, _HASH, _HYPHEN, _STOP, _ZERO, _NINE = b"\t\n #-.09"
_NO_BREAK_FIRST, _NO_BREAK_LAST = "\N{NO-BREAK SPACE}".encode()


@inner
def _is_tidy(data: Bytes, start: int, end: int) -> bool:
    """Whether a cell has text, and no space at either end."""
    if start == end:
        return False
    first, last = data[np.uint64(start)], data[np.uint64(end - 1)]
    if first == _SPACE or last == _SPACE:
        return False
    if first == _NO_BREAK_FIRST and data[start + 1] == _NO_BREAK_LAST:
        return False
    return not (last == _NO_BREAK_LAST and data[end - 2] == _NO_BREAK_FIRST)


@inner
def _after_digits(data: Bytes, start: int) -> int:
    while _ZERO <= data[np.uint64(start)] <= _NINE:
        start += 1
    return start


@inner
def _spells(data: Bytes, start: int, end: int, number: int) -> bool:
    """Whether some digits are those of a positive number."""
    while number and end > start and data[np.uint64(end - 1)] == _ZERO + number % 10:
        number, end = number // 10, end - 1
    return number == 0 and end == start


@kernel
def _scan(data: Bytes, breaks: Longs, cells: Longs, sentences: Records) -> int:
    """Fill `cells` and `sentences`, and return the number of sentences, or `NONE` if untidy."""
    count = words = line = start = following = 0
    sentence, is_open = sentences[0], False
    while following < len(breaks):
        first = following
        while data[np.uint64(breaks[np.uint64(following)])] != _LINE_FEED:
            following += 1
        end = breaks[following]
        if start == end:
            if is_open and not sentence.words:
                return NONE
            sentence.end, count, is_open = end + 1, count + is_open, False
            sentence = sentences[count]
        else:
            if not is_open:
                sentence.start, sentence.rows, sentence.line, is_open = start, start, line, True
            if data[start] == _HASH:
                if sentence.rows != start or data[end - 1] == _TAB:
                    return NONE
                sentence.rows = end + 1
            else:
                if following - first != COLUMNS - 1:
                    return NONE
                cells[words, 0] = start
                for column in range(COLUMNS):
                    stop = breaks[np.uint64(first + column)]
                    is_tidy = _is_tidy(data, cells[np.uint64(words), column], stop)
                    if data[np.uint64(stop)] < _TAB or not is_tidy:
                        return NONE
                    cells[np.uint64(words), column + 1] = stop + 1
                mark, tab = _after_digits(data, start), breaks[first]
                if mark == tab and _spells(data, start, tab, sentence.words + 1):
                    sentence.words, words = sentence.words + 1, words + 1
                elif start < mark < tab - 1 and data[mark] in (_HYPHEN, _STOP):
                    sentence.has_empty_node |= data[mark] == _STOP
                    if _after_digits(data, mark + 1) != tab:
                        return NONE
                else:
                    return NONE
        start, following, line = end + 1, following + 1, line + 1
    return NONE if is_open else count


def scanned(data: Bytes) -> tuple[Longs, Records] | None:
    """The cells and the sentences of tidy text; None for any other, or for no sentences.

    Each word has a row of `cells`: where each of its cells starts, and then where the next line
    does. Each sentence has a row of `SENTENCE`.
    """
    if not len(data) or data[-1] != _LINE_FEED:
        return None
    breaks = np.flatnonzero(data <= _LINE_FEED)
    most = len(breaks) // COLUMNS + 1
    cells, sentences = np.empty((most, COLUMNS + 1), np.int64), np.zeros(most, SENTENCE)
    count = _scan(data, breaks, cells, sentences)
    if count <= 0:
        return None
    return cells[: sentences["words"].sum()], sentences[:count]
