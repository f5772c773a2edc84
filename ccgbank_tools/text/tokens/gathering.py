"""Gathering a text's lines until they are worth tokenising at once.

Paragraphs are tokenised apart from each other, so it changes nothing which of them are gathered
together. A long one is tokenised a stretch at a time. What was gathered is tokenised early if the
caller's `idle` says that a pipe has paused, and before an error in reading is raised.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from unicodedata import normalize

import numpy as np

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.pipes import Idle
from ccgbank_tools.formats.records import Lines
from ccgbank_tools.text.layout import Layout
from ccgbank_tools.text.token_rules import ends_with_stop, has_stop
from ccgbank_tools.text.tokens.segmented import Segmented
from ccgbank_tools.text.tokens.sentences import TextSentences
from ccgbank_tools.text.typography import Typography, visible_words

CHARACTERS_AT_ONCE = 20_000
Segment = Callable[[Sequence[str]], Segmented]
"""A function that divides paragraphs, each of which has single spaces between visible words."""


def read_lines(
    segment: Segment, lines: Lines, source: str | None, idle: Idle | None
) -> Iterator[TextSentences]:
    """A text that has a sentence on each line. Each is numbered by its line."""
    held: list[tuple[str, int, bool]] = []
    size, after_blank = 0, False

    def release() -> Iterator[TextSentences]:
        if held:
            texts, numbers, opens = zip(*held, strict=True)
            held.clear()
            ids = np.array(numbers)
            yield TextSentences(segment(texts), ids, ids, np.array(opens), source)

    try:
        for number, line in lines:
            if text := visible_words(line):
                held.append((text, number, after_blank))
            size, after_blank = size + len(text), not text
            if size > CHARACTERS_AT_ONCE or (idle and idle()):
                yield from release()
                size = 0
    except InputError:
        yield from release()
        raise
    yield from release()


class _Paragraph(Layout):
    """A paragraph, with that part of its text which has yet to be tokenised."""

    def __init__(self) -> None:
        super().__init__()
        self.held: list[str] = []
        self.size = 0

    def hold(self, text: str) -> None:
        self.held.append(text)
        self.size += len(normalize("NFC", text))


class ParagraphReader:
    """The reader of one text in which a blank line ends a paragraph and other breaks are spaces.

    Its sentences are numbered from 1. If the text has a `source`, the reader warns once of lines
    that seem to have been joined by mistake.
    """

    def __init__(self, segment: Segment, typography: Typography, source: str | None) -> None:
        self._segment, self._typography, self._source = segment, typography, source
        self._count, self._has_warned = 0, False

    def read(self, lines: Lines, idle: Idle | None) -> Iterator[TextSentences]:
        """The text's sentences. While it is `idle`, a stop that ends a line ends a sentence."""
        ended: list[_Paragraph] = []
        current, size = _Paragraph(), 0
        try:
            for number, line in lines:
                if text := visible_words(line):
                    current.note(number, text)
                    current.hold(text)
                elif current.lines:
                    ended.append(current)
                    current, size = _Paragraph(), size + current.size
                is_idle, is_long = bool(idle and idle()), current.size > CHARACTERS_AT_ONCE
                if is_idle or is_long or size > CHARACTERS_AT_ONCE:
                    yield from self._release_ended(ended)
                    ended, size = [], 0
                may_end = is_idle and has_stop(text)
                if may_end or is_long:
                    yield from self._release_unended(current, may_end)
        except InputError:
            yield from self._release_ended(ended)
            raise
        yield from self._release_ended([*ended, current])

    def _release_ended(self, paragraphs: Sequence[_Paragraph]) -> Iterator[TextSentences]:
        """All the remaining sentences of some paragraphs that have ended."""
        if unread := [each for each in paragraphs if each.held]:
            yield self._counted(unread, self._segment([" ".join(each.held) for each in unread]))
        if self._source and not self._has_warned:
            self._has_warned = any(each.warn_if_a_list(self._source) for each in paragraphs)

    def _release_unended(self, paragraph: _Paragraph, may_end: bool) -> Iterator[TextSentences]:
        """The finished sentences of a paragraph that goes on.

        The last is held again, since the next line may continue it. But it is finished if it
        `may_end` and has a final stop, or if it alone is too long to hold.
        """
        found = self._segment([" ".join(paragraph.held)])
        last = found.between(found.size - 1, found.size)
        is_finished = may_end and ends_with_stop(self._typography.column(last.tokens.strings()))
        is_finished |= found.size == 1 and paragraph.size > CHARACTERS_AT_ONCE
        paragraph.held, paragraph.size = [], 0
        if not is_finished:
            paragraph.hold(last.texts().text())
            found = found.between(0, found.size - 1)
        if found.size:
            yield self._counted([paragraph], found)

    def _counted(self, paragraphs: Sequence[_Paragraph], found: Segmented) -> TextSentences:
        """Number the next sentences of some paragraphs, and add them to the paragraphs' counts."""
        starts, earlier = np.array([(each.start, each.sentences) for each in paragraphs]).T
        for paragraph, count in zip(paragraphs, np.bincount(found.owners).tolist(), strict=True):
            paragraph.sentences += count
        numbers, self._count = self._count + 1 + np.arange(found.size), self._count + found.size
        opens = (np.diff(found.owners, prepend=-1) > 0) & (earlier[found.owners] == 0)
        return TextSentences(found, numbers, starts[found.owners], opens, self._source)
