"""Cutting a CoNLL file into passages of whole sentences, which can be read in parallel or in bulk.

Cutting is much faster than reading, because it only looks for a blank line between two sentences.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sized
from itertools import chain, groupby
from typing import NamedTuple, TypeVar

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll import parse_conll
from ccgbank_tools.formats.conll_blocks import sentence_blocks
from ccgbank_tools.formats.conll_layouts import STANDARD, layout_of
from ccgbank_tools.formats.io.lines import Run
from ccgbank_tools.formats.io.pipes import Idle
from ccgbank_tools.treebank.sentence import COLUMN_NAMES, Sentence

PASSAGE_CHARACTERS = 800_000
_FIRST_CHARACTERS = 50_000
_MOST_TO_AN_END = 300_000  # characters
_ROW = re.compile(r"^[0-9]", re.MULTILINE)
_ODD_START = re.compile(r"\n[^#0-9\n]")
_OTHER_COLUMNS = re.compile(rf"global\.columns(?! = {' '.join(COLUMN_NAMES)}\n)")
_DIGITS = tuple("0123456789")
_Lines = Iterable[tuple[int, str]]
_Read = TypeVar("_Read", bound=Sized)


class Passage(NamedTuple):
    """Whole sentences of a file, not yet checked."""

    text: str
    source: str
    line: int
    before: int
    """How many of the file's sentences precede it."""

    def sentences(self) -> Iterator[Sentence]:
        """What reading the whole file would give for these lines. Heads are not checked."""
        return parse_conll(Run(self.text, self.line), self.source, trees=False, before=self.before)


class Divided:
    """A file as passages, and then the sentences that remain. Use up the passages first.

    The passages stop short of a spreadsheet's rows and of other columns, which change how later
    rows are read, and of the last sentence, which carries the file's closing comments. They start
    short, so that a small file still has several. Whenever `idle` says that the writer of a pipe
    may be waiting, all the whole sentences so far make one.
    """

    def __init__(self, runs: Iterable[_Lines], source: str, idle: Idle | None = None) -> None:
        self._unread: Iterator[_Lines] = chain.from_iterable(map(_as_runs, runs))
        self._source, self._idle = source, idle
        self._held, self._line, self._following = "", 1, 1
        self._before = self._given = 0  # sentences and characters
        self._fault: InputError | None = None
        self.has_text = False
        """Whether any line so far is more than spaces."""

    def passages(
        self, read: Callable[[Passage], _Read | None] = lambda _: None
    ) -> Iterator[Passage | _Read]:
        """Each passage, or the sentences that `read` finds in it. It may take only tidy ones."""
        for end in self._ends():
            passage = Passage(self._held[:end], self._source, self._line, self._before)
            if _has_other_columns(passage):
                return
            if found := read(passage):
                self._before += len(found)
            elif _is_odd(passage.text):
                return
            else:
                self._before += sum(1 for each in passage.text.split("\n\n") if _ROW.search(each))
            self._held, self._given = self._held[end:], self._given + end
            self._line = self._following - self._held.count("\n")
            yield found or passage

    def _ends(self) -> Iterator[int]:
        """Hold more text, and say where a passage of it ends whenever one is due."""
        while self._hold():
            size = min(max(_FIRST_CHARACTERS, self._given), PASSAGE_CHARACTERS)
            is_idle = bool(self._idle and self._idle())
            if is_idle or len(self._held) >= size:
                if end := _last_end(self._held, to_the_last=is_idle):
                    yield end
                if len(self._held) > size + _MOST_TO_AN_END or (is_idle and _is_odd(self._held)):
                    return
        if end := _last_end(self._held, to_the_last=False):
            yield end

    def _hold(self) -> bool:
        """Add the next run to the held text, unless there is none, or lines are missing."""
        try:
            run = next(self._unread, None)
        except InputError as error:  # a fault in the lines before it is reported first
            run, self._fault = None, error
        if not isinstance(run, Run):
            return False
        self.has_text = self.has_text or not run.text.isspace()
        if not self._held:
            self._line = run.number
        elif run.number != self._following:
            self._unread = chain([run], self._unread)
            return False
        self._held += run.text
        self._following = run.number + run.size
        return True

    def rest(self) -> Iterator[Sentence]:
        """The sentences after the last passage."""
        lines = chain.from_iterable(self._remaining())
        yield from parse_conll(
            lines, self._source, trees=False, live=self._idle, before=self._before
        )

    def unclaimed_comments(self) -> str:
        """After the rest, the closing comments, if their sentence left a pipe before they came."""
        if _ROW.search(self._held) or _is_odd(self._held):
            return ""
        return "".join(line.rstrip("\t") + "\n" for line in self._held.split("\n") if line)

    def _remaining(self) -> Iterator[_Lines]:
        yield Run(self._held, self._line)
        for run in self._unread:
            self._held = ""
            self.has_text = self.has_text or any(line.strip() for _, line in run)
            yield run
        if self._fault:
            raise self._fault


def _as_runs(lines: _Lines) -> Iterator[Run]:
    """Some lines as runs, which have no gaps in their numbers."""
    if isinstance(lines, Run):
        yield lines
        return
    for _, group in groupby(enumerate(lines), lambda each: each[1][0] - each[0]):
        numbers, texts = zip(*(line for _, line in group), strict=True)
        yield Run("\n".join([*texts, ""]), numbers[0])


def _last_end(text: str, *, to_the_last: bool) -> int:
    """The end of the last blank line that follows a row, or 0.

    Unless the passage is to run `to_the_last` sentence, another row must come after it.
    """
    stop = len(text)
    while stop and not (to_the_last or text.startswith(_DIGITS, stop)):
        stop = text.rfind("\n", 0, stop - 1) + 1
    while (blank := text.rfind("\n\n", 0, stop)) >= 0:
        if text.startswith(_DIGITS, text.rfind("\n", 0, blank) + 1):
            return blank + 2
        stop = blank + 1
    return 0


def _has_other_columns(passage: Passage) -> bool:
    if "global.columns" in passage.text and _OTHER_COLUMNS.search(passage.text):
        return True
    if passage.before:
        return False
    return layout_of(next(sentence_blocks(Run(passage.text, passage.line)))) != (STANDARD, None)


def _is_odd(text: str) -> bool:
    """Whether a text has lines that may be a spreadsheet's, or that may end a sentence."""
    return bool(_ODD_START.search("\n" + text) or "\t\t\n" in text or _OTHER_COLUMNS.search(text))
