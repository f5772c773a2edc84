"""Arguments on their way down a phrase to the word that takes them."""

from __future__ import annotations

from typing import NamedTuple

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.categories.terms import Term
from ccgbank_tools.convert.phrases.phrase import Phrase


class Slot(NamedTuple):
    """An argument that the word `origin` is to take."""

    slash: str
    term: Term
    origin: int
    filler: int
    """The word to give up on if the slot cannot get there."""
    site: Phrase | None = None
    """For a displaced adjunct, the phrase that is raised over it; or the last `EARLY` link."""
    subject: bool = False
    last: bool = False
    """Whether it must stand outside the subject's slot, as an object's does."""
    function: Function | None = None


Slots = tuple[Slot, ...]


class NoAnalysisError(Exception):
    """A word's slot cannot be passed up to it."""

    def __init__(self, word: int) -> None:
        self.word = word


def with_slots(phrase: Phrase, term: Term, slots: Slots) -> Term:
    """The term with the slots as further arguments, which the phrase's own word must own."""
    for slot in slots:
        if slot.origin != phrase.word or slot.site:
            raise NoAnalysisError(slot.filler)
        arcs = ((slot.term.head, phrase.head),)
        term = term.seeking(slot.slash, slot.term, arcs, slot.subject, slot.function)
    return term
