"""The sentences of a file of text, each with its id and its place in the file."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from itertools import chain, count, groupby, starmap

from ccgbank_tools.formats.io.pipes import Idle
from ccgbank_tools.formats.records import Lines
from ccgbank_tools.text.surface import NEW_PARAGRAPH
from ccgbank_tools.text.token_rules import STOPS
from ccgbank_tools.text.tokeniser import Tokeniser
from ccgbank_tools.treebank.sentence import Sentence

_ID = "# sent_id = "


def text_sentences(
    tokeniser: Tokeniser, source: str, lines: Lines, one_per_line: bool, idle: Idle | None = None
) -> Iterator[Sentence]:
    """The sentences of a text. Each is numbered by its line if it has its own, or else from 1."""
    if one_per_line:
        return _of_lines(tokeniser, source, lines)
    return _of_paragraphs(tokeniser, source, lines, idle)


def _of_lines(tokeniser: Tokeniser, source: str, lines: Lines) -> Iterator[Sentence]:
    after_break = False
    for number, line in lines:
        sentence = next(tokeniser.tokenise([line], one_per_line=True), None)
        if sentence:
            yield placed(sentence, number, source, number, [NEW_PARAGRAPH] * after_break)
        after_break = sentence is None


def _of_paragraphs(
    tokeniser: Tokeniser, source: str, lines: Lines, idle: Idle | None
) -> Iterator[Sentence]:
    numbers, warned = count(1), False
    for _, run in groupby(lines, lambda line: not line[1].strip()):
        layout = Layout()
        for sentence in tokeniser.tokenise(starmap(layout.note, run), idle=idle):
            layout.sentences += 1
            yield placed(sentence, next(numbers), source, layout.start)
        warned = warned or layout.warn_if_a_list(source)


class Layout:
    """Counts of a paragraph's lines, which show whether it really has one sentence a line."""

    def __init__(self) -> None:
        self.start = self.lines = self.sentences = self._stopped = self._capitalised = 0

    def note(self, number: int, line: str) -> str:
        """Count a line, and return it."""
        self.start = self.start or number
        self.lines += 1
        self._stopped += not STOPS.isdisjoint(line)
        self._capitalised += line.lstrip()[:1].isupper()
        return line

    def warn_if_a_list(self, source: str) -> bool:
        """Warn, and return True, if lines were joined that lack stops or that all have capitals."""
        unstopped = 5 * self._stopped < self.lines
        capitalised = self.lines > 2 and 10 * self._capitalised >= 9 * self.lines
        is_a_list = 0 < self.sentences < self.lines and (unstopped or capitalised)
        if is_a_list:
            warnings.warn(
                f"{source}:{self.start}: {self.lines:,} lines were read as running text, and "
                "some were joined; if each line is a sentence, give --from lines",
                stacklevel=3,
            )
        return is_a_list


def placed(
    sentence: Sentence, number: int, source: str, line: int, first: Iterable[tuple[int, str]] = ()
) -> Sentence:
    """A sentence with a new number, its place in a file, and the comments `first` on top."""
    other = [
        (before, f"{_ID}{number}" if text.startswith(_ID) else text)
        for before, text in chain(first, sentence.other_lines)
    ]
    return Sentence(sentence.columns, other, number, source, line)
