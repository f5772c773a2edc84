"""Dividing CoNLL into the lines of each sentence, without what a spreadsheet added to them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, takewhile
from operator import itemgetter

from ccgbank_tools.formats.io.cells import is_from_spreadsheet, unquoted_row

Block = list[tuple[int, str]]
"""Some lines, each with its number."""

EMPTY_ROW = re.compile(r'\s*+(?:"")?+(?:([\t,;])(?: *+(?:"")?\1)*+ *+(?:"")?)?\s*')
"""A blank line, which a spreadsheet saves as a row of empty cells."""
COMMENT_STARTS = ("#", '"#')
_LONGEST_RUN = 1000
_ODD_START = re.compile(r"\n[^#0-9]")
_TEXT = itemgetter(1)


def sentence_blocks(lines: Iterable[tuple[int, str]]) -> Iterator[Block]:
    """The lines of each sentence, as soon as it ends, and then any comments that end the file.

    Comments that stand alone join the next sentence.
    """
    comments: Block = []
    for block in _paragraphs(iter(lines)):
        comments += block
        if has_rows(block):
            yield comments
            comments = []
    if comments:
        yield comments


def has_rows(block: Block) -> bool:
    """Whether a block is more than comments."""
    return any(not line.lstrip().startswith(COMMENT_STARTS) for _, line in reversed(block))


def _paragraphs(lines: Iterator[tuple[int, str]]) -> Iterator[Block]:
    """The blocks of lines between empty rows.

    Once any line shows that a spreadsheet saved the file, its quotes are removed from the cells.
    """
    held: Block = []
    quoted = False
    for run, ended in chain(_runs(lines), [([], True)]):
        text = "\n".join(["", *map(_TEXT, run), ""])
        if ended and not (held or quoted or "\t\n" in text or _ODD_START.search(text)):
            yield run  # no Python has run for each line
            continue
        for numbered in run + [(0, "")] * ended:
            quoted = quoted or is_from_spreadsheet(numbered[1])
            if not EMPTY_ROW.fullmatch(numbered[1]):
                held.append(numbered)
            elif held:
                yield [(number, unquoted_row(line)) for number, line in held] if quoted else held
                held = []


def _runs(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[Block, bool]]:
    """The lines up to each empty line, and whether it was reached, since a long run is cut."""
    for first in lines:
        run = [first, *islice(takewhile(_TEXT, lines), _LONGEST_RUN)] if first[1] else []
        yield run, len(run) <= _LONGEST_RUN
