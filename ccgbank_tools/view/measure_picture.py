"""The measures along a sentence, with the best partial derivation at each word.

The picture is HTML without a script, so that a page and a notebook can show the same thing. Each
word is a radio button under its bars, and the one that is chosen shows its derivation.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple, TextIO

from ccgbank_tools.parser.incremental import Analysis
from ccgbank_tools.view.rendering import template
from ccgbank_tools.view.scripts import is_right_to_left, printable
from ccgbank_tools.view.svg import draw_svg

MOST_DRAWN_WORDS = 2000
"""A page has a derivation for every word, so it grows with the square of a sentence's length."""


class _Word(NamedTuple):
    text: str
    analysis: Analysis
    pictures: list[str]


class _Sentence(NamedTuple):
    caption: str
    right_to_left: bool
    words: list[_Word]


def draw_measures(analyses: Sequence[Analysis]) -> str:
    """One sentence's picture, as a piece of HTML that carries its own style."""
    sentences = _sentences(("", each) for each in analyses)
    return template("measures_piece.html").render(sentences=sentences)


def write_measures(words: Iterable[tuple[str, Analysis]], stream: TextIO, *, title: str) -> None:
    """Write a page. Each word comes with a caption, which is shown if it starts a sentence."""
    unread = iter(words)
    sentences = _sentences(islice(unread, MOST_DRAWN_WORDS))
    page = template("measures.html").generate(
        title=printable(title), sentences=sentences, is_cut_short=lambda: _warn_of_more(unread)
    )
    stream.writelines(page)


def _warn_of_more(unread: Iterator[object]) -> bool:
    if next(unread, None) is None:
        return False
    warnings.warn(f"the page shows only the first {MOST_DRAWN_WORDS:,} words", stacklevel=2)
    return True


def _sentences(words: Iterable[tuple[str, Analysis]]) -> Iterator[_Sentence]:
    caption, held = "", list[_Word]()
    for own, analysis in words:
        if held and len(analysis.heads) != len(held[-1].analysis.heads) + len(analysis.tokens):
            yield _sentence(caption, held)
            held = []
        caption = caption if held else own
        pictures = [draw_svg(fragment) for fragment in analysis.fragments]
        held.append(_Word(printable(analysis.word), analysis, pictures))
    if held:
        yield _sentence(caption, held)


def _sentence(caption: str, words: list[_Word]) -> _Sentence:
    return _Sentence(printable(caption), is_right_to_left(word.text for word in words), words)
