"""The geometry of a printed derivation or tree, which the SVG and LaTeX writers share.

Lengths are in half ems, about the width of a character, and `y` grows downwards.
`templates/figure.js` makes the same figures in the viewer.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from ccgbank_tools.ccg.derivation import Derivation
from ccgbank_tools.view.arrows import ROOT, UNKNOWN, Arc, stack_arrows
from ccgbank_tools.view.items import Graph, Item, derivation_arcs
from ccgbank_tools.view.proof import GAP, NO_DERIVATION, Proof, lay_out
from ccgbank_tools.view.scripts import is_right_to_left, printed_width, runs_right_to_left

CAPTION_LINE = 2.2
LABEL_SCALE = 0.7
_CAPTION_GAP = 0.8
_NARROWEST_CAPTION = 30
_CAPTION_PIECE = re.compile(r"[^-_./ ]{1,12}[-_./ ]?|.")
_LEVEL_HEIGHT = 1.8
_ARROWHEAD_GAP = 0.8
_WORD_ASCENT, _WORD_DESCENT = 2.6, 1.3  # tall enough for Devanagari's and Arabic's marks
_ROW_HEIGHT = 3.6
_CATEGORY_BASELINE = 2.2
_NOTE_HEIGHT, _NOTE_SCALE = 2.2, 0.8
_RULE_SCALE = 0.8
_ARROW_SPREAD = 4
_LABEL_MARGINS = 4


class Word(NamedTuple):
    """A text centred on `x`, with its baseline at `y`."""

    x: float
    y: float
    text: str
    right_to_left: bool = False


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
    """An arrow that rises from `start` to `top`, crosses, and comes down at `end`.

    One from outside the figure starts where it ends, and only comes down.
    """

    start: float
    end: float
    bottom: float
    top: float
    label: str
    long_range: bool


class Figure(NamedTuple):
    """One proof, or one line of a tree, under its caption."""

    width: float
    height: float
    words: Sequence[Word] = ()
    lines: Sequence[Line] = ()
    links: Sequence[Link] = ()
    notes: Sequence[Word] = ()
    caption: Sequence[str] = ()
    """Its lines, which stand above `y` = 0."""
    scale: float = 1
    """How far it must shrink to fit the width allowed, which one word or category can exceed."""

    @property
    def caption_height(self) -> float:
        """The room that the caption takes."""
        return len(self.caption) * CAPTION_LINE + _CAPTION_GAP * bool(self.caption)


def item_figures(item: Item, width: int) -> list[Figure]:
    """A sentence's derivation or, failing that, its graph, with its id as the caption."""
    if item.derivation:
        return list(figures(item.derivation, width, item.id))
    if item.graph:
        return list(graph_figures(item.words, item.graph, width, item.id))
    return [_captioned(Figure(0, 0), f"{item.id} {NO_DERIVATION}", width)]


def figures(derivation: Derivation, width: int, caption: str = "") -> Iterator[Figure]:
    """A figure for each part of a proof. A dependency is drawn in the part that joins its words."""
    waiting = derivation_arcs(derivation)
    for proof in lay_out(derivation, printed_width, width):
        words = proof.words
        here = [
            arc._replace(source=proof.place(arc.source), target=proof.place(arc.target))
            for arc in waiting
            if arc.source in words and arc.target in words
        ]
        waiting = [arc for arc in waiting if arc.source not in words or arc.target not in words]
        yield _captioned(_proof_figure(proof, here), f"{caption} {proof.label}".strip(), width)


def _captioned(figure: Figure, caption: str, width: int) -> Figure:
    """The figure under a caption, which is wrapped so that a long id does not set the width."""
    room = max(figure.width, min(width, _NARROWEST_CAPTION))
    lines: list[str] = []
    for piece in _CAPTION_PIECE.findall(caption):
        if lines and printed_width(lines[-1] + piece) <= room:
            lines[-1] += piece
        else:
            lines.append(piece)
    widest = max([figure.width, *map(printed_width, lines)])
    return figure._replace(width=widest, caption=lines, scale=min(1, width / (widest or 1)))


def _proof_figure(proof: Proof, arcs: list[Arc]) -> Figure:
    extents = [proof.extent(column.words) for column in proof.columns]
    links, foot = _links(arcs, extents, proof.right_to_left)
    words = [
        Word(sum(extent) / 2, foot + _WORD_ASCENT, column.text, column.right_to_left)
        for extent, column in zip(extents, proof.columns, strict=True)
    ]
    first_line = foot + _WORD_ASCENT + _WORD_DESCENT
    lines = []
    for covered, row, category, rule in proof.inferences:
        left, right = proof.extent(covered)
        y, end = first_line + row * _ROW_HEIGHT, right - printed_width(rule) * _RULE_SCALE
        lines.append(Line(left, end, y, rule, (left + right) / 2, y + _CATEGORY_BASELINE, category))
    return Figure(proof.width, first_line + proof.rows * _ROW_HEIGHT, words, lines, links)


def _links(
    arcs: Iterable[Arc], extents: Sequence[tuple[float, float]], right_to_left: bool
) -> tuple[list[Link], float]:
    """The arrows over some columns, and the `y` at which they end."""

    def x(column: int, offset: float) -> float:
        left, right = extents[column]
        shift = offset * min(_ARROW_SPREAD, right - left + 1)
        return (left + right) / 2 + (-shift if right_to_left else shift)

    arrows = stack_arrows(arcs)
    foot = (max(arrow.level for arrow in arrows) + 1) * _LEVEL_HEIGHT if arrows else 0
    links = []
    for arc, source_offset, target_offset, level in arrows:
        end, top = x(arc.target, target_offset), foot - _ARROWHEAD_GAP - level * _LEVEL_HEIGHT
        start = x(arc.source, source_offset) if arc.source >= 0 else end
        links.append(Link(start, end, foot, top, arc.label, arc.long_range))
    return links, foot


def graph_figures(
    words: Sequence[str], graph: Graph, width: int, caption: str = ""
) -> Iterator[Figure]:
    """A figure for each line of a graph, which is wrapped like text if it is wider than `width`.

    An arc from another line comes down from above, and names its source: `nsubj of 14`.
    """
    layout, start = _GraphLayout(words, graph), 0
    while start < len(words):
        stop = start + 1 if start or layout.width(range(len(words))) > width else len(words)
        while stop < len(words) and layout.width(range(start, stop + 1)) <= width:
            stop += 1
        yield _captioned(layout.figure(range(start, stop)), "" if start else caption, width)
        start = stop


class _GraphLayout:
    """Lays out any run of a graph's words as one line."""

    def __init__(self, words: Sequence[str], graph: Graph) -> None:
        self.words, self.right_to_left = words, is_right_to_left(words)
        self.notes = [[str(place + 1) for place in range(len(words))], *graph.notes]
        self.narrowest = [
            max(printed_width(word), *(printed_width(note) * _NOTE_SCALE for note in notes))
            for word, *notes in zip(words, *self.notes, strict=True)
        ]
        self.arcs_to: dict[int, list[Arc]] = defaultdict(list)
        for arc in graph.arcs:
            if arc.source != arc.target:
                self.arcs_to[arc.target].append(arc)

    def arcs(self, line: range) -> Iterator[Arc]:
        """The arcs that end in a line, between its columns. Those from outside share an arrow."""
        for column, word in enumerate(line):
            outside = []
            for source, _, label, long_range in self.arcs_to[word]:
                if source in line:
                    yield Arc(source - line.start, column, label, long_range)
                elif source == ROOT:
                    outside.append(label or "root")
                else:
                    outside.append(f"{label} of {'?' if source == UNKNOWN else source + 1}".strip())
            if outside:
                yield Arc(ROOT, column, ", ".join(outside))

    def widths(self, line: range) -> list[float]:
        """The columns of a line, widened until each label fits on its arc."""
        widths = self.narrowest[line.start : line.stop]
        for arc in self.arcs(line):
            label = printed_width(arc.label) * LABEL_SCALE
            if arc.source < 0:
                widths[arc.target] = max(widths[arc.target], label + 1)
                continue
            first, last = sorted((arc.source, arc.target))
            apart = sum(widths[first:last]) + (widths[last] - widths[first]) / 2
            lack = max(label + _LABEL_MARGINS - apart - GAP * (last - first), 0)
            widths[first] += lack
            widths[last] += lack
        return widths

    def width(self, line: range) -> float:
        return sum(self.widths(line)) + GAP * (len(line) - 1)

    def figure(self, line: range) -> Figure:
        starts = [0, *accumulate(width + GAP for width in self.widths(line))]
        whole = starts[-1] - GAP
        extents = [(start, after - GAP) for start, after in pairwise(starts)]
        if self.right_to_left:
            extents = [(whole - right, whole - left) for left, right in extents]
        links, foot = _links(self.arcs(line), extents, self.right_to_left)
        words, notes, baseline = [], [], foot + _WORD_ASCENT
        for place, extent in zip(line, extents, strict=True):
            text, x = self.words[place], sum(extent) / 2
            words.append(Word(x, baseline, text, runs_right_to_left(text, self.right_to_left)))
            for number, row in enumerate(self.notes, 1):
                if row[place]:
                    notes.append(Word(x, baseline + number * _NOTE_HEIGHT, row[place]))
        height = baseline + len(self.notes) * _NOTE_HEIGHT + _WORD_DESCENT
        return Figure(whole, height, words, (), links, notes)
