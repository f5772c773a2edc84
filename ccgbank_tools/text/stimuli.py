"""The typed words of a table of stimuli or of a plain text, each with the text that it belongs to.

A *text* is the words that a reader remembers together, such as a story or one stimulus. A *passage*
is a part of a text that must start a sentence, such as a row of a table of sentences.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator
from itertools import groupby
from typing import NamedTuple

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.named_columns import Table
from ccgbank_tools.formats.io.read_options import warn
from ccgbank_tools.formats.records import Lines
from ccgbank_tools.text.layout import Layout
from ccgbank_tools.text.token_rules import ends_with_stop
from ccgbank_tools.text.tokeniser import Tokeniser
from ccgbank_tools.text.typed_words import forms_of
from ccgbank_tools.text.typography import visible_words


class TypedWord(NamedTuple):
    """What stands between spaces, and where it belongs."""

    word: str
    text: Hashable
    opens: bool
    """Whether it starts a passage."""
    line: int


class Place(NamedTuple):
    """A word of a table, with its row. A row that has no word has one place without any."""

    cells: list[str]
    position: int
    """From 1, in its row of sentences or in its group of words."""
    typed: TypedWord | None


def words_of_table(table: Table, source: str, has_sentences: bool) -> Iterator[Place]:
    """The words in the first of a table's chosen columns. The others name each row's text.

    Without those, each row of sentences is a text, and a whole table of words is one.
    """
    (column, *groups), positions = table.places, Counter[Hashable]()
    for line, cells in table.rows:
        if empty := [table.names[at] for at in groups if not cells[at].strip()]:
            raise InputError(f"the row has nothing in the column '{empty[0]}'", source, line)
        group = tuple(cells[at].strip() for at in groups)
        text = line if has_sentences and not groups else group
        words = visible_words(cells[column]).split()
        if not words:
            warn(f"the row has no word in the column '{table.names[column]}'", source, line)
            yield Place(cells, 0, None)
        for place, word in enumerate(words, 1):
            positions[text] += 1
            typed = TypedWord(word, text, has_sentences and place == 1, line)
            yield Place(cells, place if has_sentences else positions[text], typed)


def words_of_text(
    tokeniser: Tokeniser, lines: Lines, source: str, one_per_line: bool
) -> Iterator[TypedWord]:
    """The words of running text, or of a file with a stimulus on each line.

    Running text may be a list of stimuli too. So a text ends at a blank line, and at a line of
    several words that ends with a stop.
    """
    warned = one_per_line
    for _, paragraph in groupby(lines, lambda line: not line[1].strip()):
        layout, text = Layout(), None
        for number, line in paragraph:
            words = visible_words(line).split()
            if len(words) > 1:  # lines of one word are no sentences that were joined by mistake
                layout.note(number, line)
                layout.sentences += text is None
            text = text or number
            yield from (TypedWord(word, text, False, number) for word in words)
            last = [form for word in words[-2:] for form in forms_of(tokeniser, word)]
            if one_per_line or (len(words) > 1 and ends_with_stop(last)):
                text = None
        warned = warned or layout.warn_if_a_list(source)
