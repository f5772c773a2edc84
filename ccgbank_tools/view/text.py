"""Derivations as aligned text, for a terminal."""

from collections.abc import Iterable, Iterator
from typing import TextIO

from ccgbank_tools.ccg.coindex import marked_steps
from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.ccg.derivation import Derivation, Entry
from ccgbank_tools.view.proof import GAP, NO_DERIVATION, WIDEST, Proof, lay_out
from ccgbank_tools.view.scripts import is_right_to_left, printable, terminal_width

_RIGHT_TO_LEFT_ISOLATE, _OWN_DIRECTION_ISOLATE, _END_OF_ISOLATE = "\u2067", "\u2068", "\u2069"

_Piece = tuple[int, str]
"""A text, and the cell where it starts."""


def draw_text(derivation: Derivation, *, width: int = WIDEST) -> str:
    """A derivation as a proof, in parts if it is wider than `width`, and then its dependencies."""
    blocks = [_proof_lines(proof) for proof in lay_out(derivation, terminal_width, width)]
    blocks.append(_dependency_lines(derivation))
    return "\n\n".join(filter(None, map("\n".join, blocks)))


def write_text_pictures(entries: Iterable[Entry], stream: TextIO, *, width: int = WIDEST) -> None:
    """Draw each sentence under its id."""
    for entry in entries:
        picture = draw_text(entry.derivation, width=width) if entry.derivation else NO_DERIVATION
        stream.write(f"# {printable(entry.id)}\n{picture}\n\n")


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
