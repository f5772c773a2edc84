"""Gathering numbered lines into passages that are worth tokenising at once.

A passage is several whole paragraphs, or a stretch of a long one. Paragraphs are tokenised apart
from each other, so it changes nothing which of them share a passage. While a pipe is `idle`, no
line waits for later ones, unless its sentence may go on.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ccgbank_tools.formats.io.pipes import Idle
from ccgbank_tools.formats.records import Lines
from ccgbank_tools.runtime.jit import Flags, Longs
from ccgbank_tools.text.token_rules import STOPS, ends_with_stop
from ccgbank_tools.text.tokens.segmented import Segmented
from ccgbank_tools.text.typography import Typography, visible_words

PASSAGE_CHARACTERS = 20_000
_STOP = re.compile(f"[{''.join(sorted(STOPS))}]")
Segment = Callable[[Sequence[str]], Segmented]
"""A function that divides paragraphs, each of which has single spaces between visible words."""


class Passage(NamedTuple):
    """Some sentences, with the line on which each one's paragraph starts."""

    segmented: Segmented
    lines: Longs
    opens_paragraph: Flags

    def unmarked(self) -> Passage:
        """The same, with no sentence marked as the first of a paragraph."""
        return self._replace(opens_paragraph=np.zeros_like(self.opens_paragraph))


class Layout:
    """Counts of a paragraph's lines, which show whether it really has one sentence a line."""

    def __init__(self) -> None:
        self.start = self.lines = self.sentences = self._stopped = self._capitalised = 0

    def note(self, number: int, line: str) -> None:
        """Count a line."""
        self.start = self.start or number
        self.lines += 1
        self._stopped += bool(_STOP.search(line))
        self._capitalised += line.lstrip()[:1].isupper()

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


def passages_of_lines(segment: Segment, lines: Lines, idle: Idle | None) -> Iterator[Passage]:
    """The passages of a text with a sentence on each line. A blank line opens a paragraph."""
    held: list[tuple[str, int, bool]] = []
    size, after_break = 0, False

    def passage() -> Passage:
        texts, numbers, opens = zip(*held, strict=True)
        held.clear()
        return Passage(segment(texts), np.array(numbers), np.array(opens))

    for number, line in lines:
        if text := visible_words(line):
            held.append((text, number, after_break))
        size, after_break = size + len(text), not text
        if held and (size > PASSAGE_CHARACTERS or (idle and idle())):
            yield passage()
            size = 0
    if held:
        yield passage()


class _Paragraph(Layout):
    """A paragraph, with that part of its text which has yet to be tokenised."""

    def __init__(self) -> None:
        super().__init__()
        self.held: list[str] = []
        self.size = 0

    def hold(self, text: str) -> None:
        self.held.append(text)
        self.size += len(normalize("NFC", text))


class RunningText:
    """The reader of one text in which a blank line ends a paragraph and other breaks are spaces.

    If it has a `source`, it warns once of lines that seem to have been joined by mistake.
    """

    def __init__(self, segment: Segment, typography: Typography, source: str | None) -> None:
        self._segment, self._typography, self._unwarned = segment, typography, source

    def passages(self, lines: Lines, idle: Idle | None) -> Iterator[Passage]:
        """The text's passages. While it is `idle`, a stop that ends a line ends a sentence."""
        ended: list[_Paragraph] = []
        current, size = _Paragraph(), 0
        for number, line in lines:
            if text := visible_words(line):
                current.note(number, text)
                current.hold(text)
            elif current.lines:
                ended.append(current)
                current, size = _Paragraph(), size + current.size
            is_idle, is_long = bool(idle and idle()), current.size > PASSAGE_CHARACTERS
            if is_idle or is_long or size > PASSAGE_CHARACTERS:
                yield from self._whole(ended)
                ended, size = [], 0
            waits = is_idle and bool(_STOP.search(text))
            if waits or is_long:
                yield from self._so_far(current, waits)
        yield from self._whole([*ended, current])

    def _whole(self, paragraphs: Sequence[_Paragraph]) -> Iterator[Passage]:
        if unread := [each for each in paragraphs if each.held]:
            yield _passage(unread, self._segment([" ".join(each.held) for each in unread]))
        if self._unwarned and any(each.warn_if_a_list(self._unwarned) for each in paragraphs):
            self._unwarned = None

    def _so_far(self, paragraph: _Paragraph, waits: bool) -> Iterable[Passage]:
        """The finished sentences of a paragraph that has not ended.

        The last may go on in the next line, unless it has filled a passage by itself.
        """
        found = self._segment([" ".join(paragraph.held)])
        is_alone, last = len(found.paragraphs) == 1, np.arange(*found.bounds[-2:])
        ends = waits and ends_with_stop(self._typography.column(found.tokens.at(last).strings()))
        ends |= is_alone and paragraph.size > PASSAGE_CHARACTERS
        paragraph.held, paragraph.size = [], 0
        if ends:
            return [_passage([paragraph], found)]
        paragraph.hold(*found.texts().at(np.array([-1])).strings())
        return [] if is_alone else [_passage([paragraph], found.without_last())]


def _passage(paragraphs: Sequence[_Paragraph], found: Segmented) -> Passage:
    """The passage of the next sentences of some paragraphs, which are added to their counts."""
    starts, earlier = np.array([(each.start, each.sentences) for each in paragraphs]).T
    for paragraph, count in zip(paragraphs, np.bincount(found.paragraphs).tolist(), strict=True):
        paragraph.sentences += count
    is_first = np.diff(found.paragraphs, prepend=-1) > 0
    return Passage(found, starts[found.paragraphs], is_first & (earlier[found.paragraphs] == 0))
