"""The geometry of a printed derivation, which the SVG and LaTeX writers share.

Lengths are in half ems, about the width of a character, and `y` grows downwards.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ccgbank_tools.ccg.coindex import marked_steps
from ccgbank_tools.ccg.dependencies import Dependency, dependencies
from ccgbank_tools.ccg.derivation import Derivation, Entry
from ccgbank_tools.view.arrows import Arrow, stack_arrows
from ccgbank_tools.view.proof import NO_DERIVATION, Proof, lay_out
from ccgbank_tools.view.scripts import printable, printed_width

_CAPTION_HEIGHT = 3.0
_LEVEL_HEIGHT = 1.8
_ARROWHEAD_GAP = 0.8
_WORD_ASCENT, _WORD_DESCENT = 2.6, 1.3  # tall enough for Devanagari's and Arabic's marks
_ROW_HEIGHT = 3.6
_CATEGORY_BASELINE = 2.2
_RULE_SCALE = 0.8
_ARROW_SPREAD = 4


class Word(NamedTuple):
    """A text centred on `x`, with its baseline at `y`."""

    x: float
    y: float
    text: str
    right_to_left: bool


class Line(NamedTuple):
    """An inference: its rule starts at `right`, and its category is centred on `x`."""

    left: float
    right: float
    y: float
    rule: str
    x: float
    baseline: float
    category: str


class Link(NamedTuple):
    """An arrow that rises from `start` to `top`, crosses, and comes down at `end`."""

    start: float
    end: float
    bottom: float
    top: float
    label: str
    long_range: bool


class Figure(NamedTuple):
    """One proof under its caption."""

    caption: str
    width: float
    height: float
    words: list[Word]
    lines: list[Line]
    links: list[Link]


def entry_figures(entry: Entry, width: int) -> list[Figure]:
    """A sentence's figures, with its id as their caption."""
    if entry.derivation:
        return list(figures(entry.derivation, width, printable(entry.id)))
    caption = f"{printable(entry.id)} {NO_DERIVATION}"
    return [Figure(caption, printed_width(caption), _CAPTION_HEIGHT, [], [], [])]


def figures(derivation: Derivation, width: int, caption: str = "") -> Iterator[Figure]:
    """A figure for each part of a proof. A dependency is drawn in the part that joins its words."""
    waiting = dependencies(marked_steps(derivation))
    for proof in lay_out(derivation, printed_width, width):
        words = proof.words
        here = [
            d._replace(functor=proof.place(d.functor), argument=proof.place(d.argument))
            for d in waiting
            if d.functor in words and d.argument in words
        ]
        waiting = [d for d in waiting if d.functor not in words or d.argument not in words]
        yield _figure(proof, here, f"{caption} {proof.label}".strip())


def _figure(proof: Proof, found: list[Dependency], caption: str) -> Figure:
    arrows = stack_arrows(found)
    levels = max((arrow.level for arrow in arrows), default=0)
    foot = _CAPTION_HEIGHT * bool(caption) + (levels + 1) * _LEVEL_HEIGHT * bool(arrows)
    words = [
        Word(_middle(proof, place), foot + _WORD_ASCENT, column.text, column.right_to_left)
        for place, column in enumerate(proof.columns)
    ]
    first_line = foot + _WORD_ASCENT + _WORD_DESCENT
    lines = []
    for covered, row, category, rule in proof.inferences:
        left, right = proof.extent(covered)
        y, end = first_line + row * _ROW_HEIGHT, right - printed_width(rule) * _RULE_SCALE
        lines.append(Line(left, end, y, rule, (left + right) / 2, y + _CATEGORY_BASELINE, category))
    links = [_link(proof, arrow, foot) for arrow in arrows]
    width = max(proof.width, printed_width(caption))
    return Figure(caption, width, first_line + proof.rows * _ROW_HEIGHT, words, lines, links)


def _middle(proof: Proof, place: int, offset: float = 0) -> float:
    column = proof.columns[place]
    spread = min(_ARROW_SPREAD, column.width + 1)
    shift = -offset * spread if proof.right_to_left else offset * spread
    return sum(proof.extent(column.words)) / 2 + shift


def _link(proof: Proof, arrow: Arrow, foot: float) -> Link:
    return Link(
        _middle(proof, arrow.functor, arrow.functor_offset),
        _middle(proof, arrow.argument, arrow.argument_offset),
        foot,
        foot - _ARROWHEAD_GAP - arrow.level * _LEVEL_HEIGHT,
        f"{arrow.slot}{arrow.distance}",
        bool(arrow.distance),
    )
