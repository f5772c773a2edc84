"""The sentences of a file of text, each with its id and its place in the file."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import chain

from ccgbank_tools.formats.io.pipes import Idle
from ccgbank_tools.formats.records import Lines
from ccgbank_tools.text.tokeniser import Tokeniser
from ccgbank_tools.text.tokens.paragraphs import Passage, RunningText, passages_of_lines
from ccgbank_tools.text.tokens.segmented import split_at_spaces
from ccgbank_tools.text.tokens.tokenised import Tokenised, numbered
from ccgbank_tools.treebank.sentence import Sentence


def text_passages(
    tokeniser: Tokeniser, source: str, lines: Lines, one_per_line: bool, idle: Idle | None = None
) -> Iterator[Tokenised]:
    """The sentences of a text. Each is numbered by its line if it has its own, or else from 1."""
    if one_per_line:
        passages = passages_of_lines(partial(tokeniser.segment, whole=True), lines, idle)
    else:
        text = RunningText(tokeniser.segment, tokeniser.typography, source)
        passages = text.passages(lines, idle)
    return numbered(passages, source, by_line=one_per_line)


def text_sentences(
    tokeniser: Tokeniser, source: str, lines: Lines, one_per_line: bool, idle: Idle | None = None
) -> Iterator[Sentence]:
    """The same, one at a time."""
    return chain.from_iterable(text_passages(tokeniser, source, lines, one_per_line, idle))


def spaced_passages(source: str, lines: Lines, idle: Idle | None = None) -> Iterator[Tokenised]:
    """The sentences of a file that has one on each line, with spaces between the words.

    A sentence's id is the number of its line.
    """
    passages = passages_of_lines(split_at_spaces, lines, idle)
    return numbered(map(Passage.unmarked, passages), source, by_line=True)
