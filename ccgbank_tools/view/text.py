"""Derivations and trees as aligned text, for a terminal."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TextIO

from ccgbank_tools.ccg.coindex import marked_steps
from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.ccg.derivation import Derivation
from ccgbank_tools.view.arrows import ROOT, UNKNOWN, Arc, stack_arrows
from ccgbank_tools.view.items import Graph, Item
from ccgbank_tools.view.proof import GAP, NO_DERIVATION, WIDEST, Proof, lay_out
from ccgbank_tools.view.scripts import is_right_to_left, printable, terminal_width

_RIGHT_TO_LEFT_ISOLATE, _OWN_DIRECTION_ISOLATE, _END_OF_ISOLATE = "\u2067", "\u2068", "\u2069"

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_BOX = " ╵╷│╴┘┐┤╶└┌├─┴┬┼"
"""The character for each sum of those directions."""

_Piece = tuple[int, str]
"""A text, and the cell where it starts."""


def draw_text(derivation: Derivation, *, width: int = WIDEST) -> str:
    """A derivation as a proof, in parts if it is wider than `width`, and then its dependencies."""
    blocks = [_proof_lines(proof) for proof in lay_out(derivation, terminal_width, width)]
    blocks.append(_dependency_lines(derivation))
    return "\n\n".join(filter(None, map("\n".join, blocks)))


def write_text_pictures(items: Iterable[Item], stream: TextIO, *, width: int = WIDEST) -> None:
    """Draw each sentence under its id."""
    for item in items:
        if item.derivation:
            picture = draw_text(item.derivation, width=width)
        else:
            picture = _graph_text(item.words, item.graph) if item.graph else NO_DERIVATION
        stream.write(f"# {item.id}\n{picture}\n\n")


def _graph_text(words: Sequence[str], graph: Graph) -> str:
    """A row for each word, with its arrows, position, heads, labels and notes."""
    arcs_to: list[list[Arc]] = [[] for _ in words]
    for arc in graph.arcs:
        arcs_to[arc.target].append(arc)
    names = {ROOT: "0", UNKNOWN: "?"}
    columns = [
        _arrow_column(graph.arcs, len(words)),
        [str(place + 1) for place in range(len(words))],
        words,
        [",".join(names.get(a.source) or str(a.source + 1) for a in arcs) for arcs in arcs_to],
        [",".join(arc.label for arc in arcs) for arcs in arcs_to],
        *graph.notes,
    ]
    rows = zip(*(map(_isolated, column) for column in columns if any(column)), strict=True)
    return "\n".join(line.rstrip() for line in _table(list(rows)))


def _arrow_column(arcs: Iterable[Arc], words: int) -> list[str]:
    """The arrows, turned to run down the left of the words."""
    ends = (arc for arc in arcs if arc.source != UNKNOWN)
    # Each word takes two places, so that arrows that meet at a word are at different levels.
    arrows = stack_arrows(Arc(2 * s + (s > t), 2 * t + (t > s), "") for s, t, _, _ in ends)
    size = 2 * max((arrow.level for arrow in arrows), default=0)
    cells = [[0] * size for _ in range(words)]  # from the words leftwards
    for arc, _, _, level in arrows:
        rows, turn = sorted(end // 2 for end in arc[:2] if end >= 0), 2 * level - 1
        for row in rows:
            cells[row][:turn] = (cell | _LEFT | _RIGHT for cell in cells[row][:turn])
            cells[row][turn] |= _RIGHT
        for row in range(rows[0], rows[-1]):
            cells[row][turn] |= _DOWN
            cells[row + 1][turn] |= _UP
    drawn = [[_BOX[cell] for cell in row] for row in cells]
    for arc, _, _, level in arrows:
        drawn[arc.target // 2][2 * level - 2] = ">"
    return ["".join(reversed(row)) for row in drawn]


def _proof_lines(proof: Proof) -> Iterator[str]:
    heading = [
        _centred(_isolated(column.text, column.right_to_left), *proof.extent(column.words))
        for column in proof.columns
    ]
    lines: list[list[_Piece]] = [[] for _ in range(proof.rows)]
    categories: list[list[_Piece]] = [[] for _ in range(proof.rows)]
    for words, row, category, rule in proof.inferences:
        left, right = proof.extent(words)
        lines[row].append((left, rule.rjust(right - left, "-")))
        categories[row].append(_centred(_isolated(category), left, right))
    if proof.label:
        yield proof.label
    yield _line(heading)
    for pair in zip(lines, categories, strict=True):
        yield from map(_line, pair)


def _dependency_lines(derivation: Derivation) -> Iterator[str]:
    words = [
        f"{_isolated(printable(leaf.word))}_{number}"
        for number, leaf in enumerate(derivation.leaves(), 1)
    ]
    found = sorted(dependencies(marked_steps(derivation)), key=lambda d: (d.functor, d.slot))
    rows = [
        (words[d.functor], printable(str(d.category)), f"{d.slot}{d.distance}", words[d.argument])
        for d in found
    ]
    return _table(rows)


def _table(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    starts = [0]
    for cells in list(zip(*rows, strict=True))[:-1]:
        starts.append(starts[-1] + max(map(terminal_width, cells)) + GAP)
    for row in rows:
        yield _line(zip(starts, row, strict=True))


def _isolated(text: str, right_to_left: bool = False) -> str:
    """The text, fenced so that a terminal orders its letters but leaves the columns alone."""
    if right_to_left:
        return f"{_RIGHT_TO_LEFT_ISOLATE}{text}{_END_OF_ISOLATE}"
    if not text.isascii() and any(map(is_right_to_left, text)):
        return f"{_OWN_DIRECTION_ISOLATE}{text}{_END_OF_ISOLATE}"
    return text


def _centred(text: str, left: int, right: int) -> _Piece:
    return (left + right - terminal_width(text)) // 2, text


def _line(pieces: Iterable[_Piece]) -> str:
    parts, filled = [], 0
    for start, text in sorted(pieces):
        parts += [" " * (start - filled), text]
        filled = start + terminal_width(text)
    return "".join(parts)
