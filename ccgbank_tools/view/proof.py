"""Laying out a derivation as a proof, with a column for each word and a line under each phrase.

The layout is built bottom-up. A phrase is as wide as its children or its category, whichever is
wider. If it would exceed the width allowed, its widest child is drawn as a separate part, and a
numbered stand-in takes its place. The text, SVG and LaTeX writers all draw this layout.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from ccgbank_tools.ccg.derivation import Derivation, Leaf
from ccgbank_tools.view.scripts import is_right_to_left, printable, runs_right_to_left

WIDEST = 1000
"""The width, in characters, past which a proof is split unless the caller says otherwise."""
GAP = 2
"""The characters between two columns."""
NO_DERIVATION = "(no derivation)"
_SHORTEST_LINE = 2


class Column(NamedTuple):
    """A word, or a stand-in for a phrase that an earlier part derives."""

    text: str
    words: range
    width: int
    right_to_left: bool


class Inference(NamedTuple):
    """A line under some words, with its rule beside it and its category below."""

    words: range
    row: int
    category: str
    rule: str = ""


@dataclass(frozen=True)
class Proof:
    """A derivation, or one part of it. The last inference is its conclusion."""

    columns: list[Column]
    inferences: list[Inference]
    width: int
    right_to_left: bool
    label: str = ""
    """What later parts call this one, such as `[1]`."""

    @property
    def rows(self) -> int:
        """How many rows of inferences it has."""
        return self.inferences[-1].row + 1

    @property
    def words(self) -> range:
        """The positions of the words that it covers."""
        return self.inferences[-1].words

    def place(self, word: int) -> int:
        """The number of the column that holds a word."""
        return bisect_right(self._first_words, word) - 1

    def extent(self, words: range) -> tuple[int, int]:
        """The left and right edge of the columns that hold some words."""
        start = self._starts[self.place(words[0])]
        end = self._starts[self.place(words[-1]) + 1] - GAP
        return (self.width - end, self.width - start) if self.right_to_left else (start, end)

    @cached_property
    def _first_words(self) -> list[int]:
        return [column.words.start for column in self.columns]

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *accumulate(column.width + GAP for column in self.columns)]


class _Layout:
    """Builds proofs from the words up, and sets aside the parts that make one too wide."""

    def __init__(self, words: list[str], measure: Callable[[str], int], width: int) -> None:
        self.words = words
        self.measure = measure
        self.width = width
        self.right_to_left = is_right_to_left(words)
        self.parts: list[Proof] = []

    def premise(self, text: str, words: range, category: str) -> Proof:
        """The proof of a word, or of a stand-in: one column with its category."""
        right_to_left = runs_right_to_left(text if len(words) == 1 else "", self.right_to_left)
        column = Column(text, words, max(self.measure(text), self.measure(category)), right_to_left)
        return Proof([column], [Inference(words, 0, category)], column.width, self.right_to_left)

    def infer(self, children: list[Proof], category: str, rule: str) -> Proof:
        """The proof that a rule makes from its children's, of which the widest may be set aside."""
        for place in sorted(range(len(children)), key=lambda place: -children[place].width):
            if _joint_width(children) > self.width:
                children[place] = self.set_aside(children[place])
        words = range(children[0].words.start, children[-1].words.stop)
        columns = [column for child in children for column in child.columns]
        inferences = [inference for child in children for inference in child.inferences]
        inferences.append(Inference(words, max(child.rows for child in children), category, rule))
        above = _joint_width(children)
        width = max(above, self.measure(category), self.measure(rule) + _SHORTEST_LINE)
        return Proof(_widened(columns, width - above), inferences, width, self.right_to_left)

    def set_aside(self, proof: Proof) -> Proof:
        """Make a proof a separate part and return its stand-in, if that is narrower."""
        label, words = f"[{len(self.parts) + 1}]", proof.words
        between = " … " if len(words) > 2 else " "
        text = f"{label} {self.words[words[0]]}{between}{self.words[words[-1]]}"
        stand_in = self.premise(text, words, proof.inferences[-1].category)
        if len(proof.columns) == 1 or stand_in.width >= proof.width:
            return proof
        self.parts.append(replace(proof, label=label))
        return stand_in


def _joint_width(proofs: list[Proof]) -> int:
    return sum(proof.width + GAP for proof in proofs) - GAP


def _widened(columns: list[Column], extra: int) -> list[Column]:
    if not extra:
        return columns
    each, rest = divmod(extra, len(columns))
    return [
        column._replace(width=column.width + each + (place < rest))
        for place, column in enumerate(columns)
    ]


def lay_out(derivation: Derivation, measure: Callable[[str], int], width: int) -> list[Proof]:
    """A derivation as one proof or, if that is wider than `width`, as several.

    No line is ever cut. As with lemmas, a phrase is derived in a part of its own, and a later
    part takes it as a premise. `measure` gives the width of a text.
    """
    layout = _Layout([printable(leaf.word) for leaf in derivation.leaves()], measure, width)
    stack: list[Proof] = []
    position = 0
    for node in derivation.walk():
        category = printable(str(node.category))
        if isinstance(node, Leaf):
            word = layout.words[position]
            stack.append(layout.premise(word, range(position, position + 1), category))
            position += 1
        else:
            count = len(node.children)
            stack[-count:] = [layout.infer(stack[-count:], category, node.rule.name)]
    return layout.parts + stack
