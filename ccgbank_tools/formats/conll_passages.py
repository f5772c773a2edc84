"""Cutting a CoNLL file into passages of whole sentences, which can be read in parallel.

Cutting is much faster than reading, because it only looks for the blank lines between sentences.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from operator import itemgetter
from typing import NamedTuple

from ccgbank_tools.formats.conll import parse_conll
from ccgbank_tools.formats.conll_blocks import sentence_blocks
from ccgbank_tools.formats.conll_layouts import STANDARD, layout_of
from ccgbank_tools.treebank.sentence import COLUMN_NAMES, Sentence

PASSAGE_LINES = 14_000
_MOST_LINES_TO_AN_END = 10_000
_ROW = re.compile(r"^[0-9]", re.MULTILINE)
_ODD_START = re.compile(r"\n[^#0-9\n]")
_OTHER_COLUMNS = re.compile(rf"global\.columns(?! = {' '.join(COLUMN_NAMES)}\n)")


class Passage(NamedTuple):
    """Whole sentences of a file, not yet checked."""

    text: str
    source: str
    line: int
    before: int
    """How many of the file's sentences precede it."""

    def sentences(self) -> Iterator[Sentence]:
        """What reading the whole file would give for these lines. Heads are not checked."""
        lines = enumerate(self.text.split("\n"), self.line)
        return parse_conll(lines, self.source, trees=False, before=self.before)


def divided(
    lines: Iterable[tuple[int, str]], source: str
) -> tuple[Iterator[Passage], Iterator[Sentence]]:
    """A file's passages, and the sentences that remain. Use up the passages before the rest.

    The passages stop short of a spreadsheet's rows and of other columns, which change how later
    rows are read, and of the last sentence, which carries the file's closing comments.
    """
    unread, held, before = iter(lines), list[tuple[int, str]](), 0

    def passages() -> Iterator[Passage]:
        nonlocal before
        text = _next_text(unread, held)
        if text and layout_of(next(sentence_blocks(held))) != (STANDARD, None):
            return
        while text:
            size = len(held)
            if following := _next_text(unread, held):
                yield Passage(text, source, held[0][0], before)
                before += sum(1 for block in text.split("\n\n") if _ROW.search(block))
                del held[:size]
            text = following

    def rest() -> Iterator[Sentence]:
        yield from parse_conll(chain(held, unread), source, trees=False, before=before)

    return passages(), rest()


def _next_text(unread: Iterator[tuple[int, str]], held: list[tuple[int, str]]) -> str | None:
    """Move a passage's lines to `held`. Give their text if it is tidy and ends with a sentence."""
    start = len(held)
    held += islice(unread, PASSAGE_LINES)
    for numbered in islice(unread, _MOST_LINES_TO_AN_END):
        held.append(numbered)
        if not numbered[1] and _ROW.match(held[-2][1]):
            text = "\n".join(map(itemgetter(1), held[start:]))
            is_odd = _ODD_START.search("\n" + text) or _OTHER_COLUMNS.search(text)
            return None if is_odd or "\t\t\n" in text else text
    return None
