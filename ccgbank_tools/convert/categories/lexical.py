"""What the first stage of conversion hands to the second."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from ccgbank_tools.ccg.category import TOP, Category
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.convert.phrases.phrase import Phrase


class Change(NamedTuple):
    """A unary rule that the words from `start` to `end` may use."""

    start: int
    end: int
    child: Category
    result: Category
    passes_slot: bool = False
    """Whether the result must be composed with, so that its new slot goes up."""


@dataclass(slots=True)
class Lexical:
    """A supertag for each word, and what constrains the derivation over them."""

    supertags: dict[int, Supertag] = field(default_factory=dict)
    changes: list[Change] = field(default_factory=list)
    """Outermost first."""
    brackets: list[int] = field(default_factory=list)
    """The starts and ends, by turns, of spans that must be phrases."""
    coordinators: list[int] = field(default_factory=list)
    goal: Category = TOP

    def change(
        self, phrase: Phrase, child: Category, result: Category, passes_slot: bool = False
    ) -> None:
        """Let a phrase use a unary rule."""
        self.changes.append(Change(phrase.start, phrase.end, child, result, passes_slot))
        self.bracket(phrase)

    def bracket(self, phrase: Phrase) -> None:
        """Require that a phrase be a constituent."""
        if phrase.end - phrase.start > 1:
            self.brackets += phrase.start, phrase.end
