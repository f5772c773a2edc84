"""What the constructions share while one sentence gets its categories."""

from __future__ import annotations

from abc import ABC, abstractmethod

from ccgbank_tools.convert.categories.lexical import Lexical
from ccgbank_tools.convert.categories.phrase_terms import PhraseTerms
from ccgbank_tools.convert.categories.slots import Slots, with_slots
from ccgbank_tools.convert.categories.terms import Term
from ccgbank_tools.convert.phrases.phrase import Link, Phrase
from ccgbank_tools.convert.tree import Tree


class Assignment(ABC):
    """The supertags so far, and the ways in which a construction hands a term to one of its parts.

    A part may be any construction, so `assign` is left to `Assigner`, which knows them all.
    """

    def __init__(self, tree: Tree, raised_markers: bool, composing: bool) -> None:
        self.tree, self.raised_markers = tree, raised_markers
        self.terms = PhraseTerms(tree, composing)
        self.lexical = Lexical()

    @abstractmethod
    def assign(self, phrase: Phrase, term: Term, slots: Slots) -> None:
        """Give supertags to the words of a phrase whose category is `term` and then `slots`."""

    def enter(self, phrase: Phrase, term: Term, slots: Slots = (), forced: bool = False) -> None:
        """Make a whole phrase a `term`, changing its type unless one of its words can carry it."""
        self.lexical.bracket(phrase)
        if forced or self.terms.fits(phrase, term) or self.terms.carries(phrase, term):
            self.assign(phrase, term, slots)
        else:
            self.change_type(phrase, term, slots)

    def change_type(self, phrase: Phrase, term: Term, slots: Slots) -> None:
        """Make a phrase a `term` by a unary rule, which leaves out the marks at its edges."""
        while phrase.link is Link.PUNCTUATION:
            phrase, mark = phrase.parts
            self.absorb(mark)
            self.lexical.bracket(phrase)
        natural = self.terms.natural(phrase)
        self.lexical.change(phrase, natural.category, with_slots(phrase, term, slots).category)
        self.assign(phrase, natural, ())

    def absorb(self, mark: Phrase) -> None:
        """Give a punctuation mark its atomic category."""
        self.assign(mark, Term(mark.atom, mark.word, mark.word), ())
