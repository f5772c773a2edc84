"""Phrases: a dependency tree unfolded so that each head takes its dependents one at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from ccgbank_tools.ccg.category import BACKWARD, FORWARD, Atom
from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.punctuation import punctuation_category
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Role


class Link(Enum):
    """How a phrase is made from its core and, for most links, one child."""

    WORD = auto()
    ARGUMENT = auto()
    SUBJECT = auto()
    """An argument that auxiliaries and copulas take for their verb or predicate."""
    ADJUNCT = auto()
    PUNCTUATION = auto()
    FUNCTOR = auto()
    """The child is a function word, or a relative or interrogative phrase, and takes the core."""
    DISPLACED = auto()
    """The child depends on a word inside the core, whose slot is passed up."""
    EARLY = auto()
    """The child depends on an argument that the core has yet to take, and composes with it."""
    TOPIC = auto()
    COORDINATION = auto()
    CLUSTERS = auto()
    """The core's last few dependents, coordinated with as many others."""
    GAPPED = auto()
    """The remnants of a clause that has lost its verb."""
    RECAST = auto()
    """The core as another kind of phrase: `N` as `NP`, or a predicate as a clause."""
    GAP = auto()
    """A clause that lacks an object, or the subject of a clause within it."""


@dataclass(slots=True, eq=False)
class Phrase:
    """A span of words. Its `atom` and `open` give the category it has as an argument."""

    link: Link
    start: int
    end: int
    word: int
    """The content word at its centre."""
    index: int
    """Its head in CCG, which may be a function word."""
    head: int
    """Its head in the treebank's scheme."""
    atom: Atom
    open: bool = False
    """Whether it is a clause that still lacks its subject."""
    plain: bool = True
    """Whether its own word can take further arguments, with no functor or conjunct in the way."""
    core: Phrase | None = None
    child: Phrase | None = None
    role: Role = Role.ADJUNCT
    """The child's role; for a word, its own."""
    function: Function | None = None
    """The grammatical function of the slot that the child, a gap or a functor's core fills."""
    controller: Phrase | None = None
    """The phrase that fills the gap or the missing subject of a functor's core."""
    origin: int = -1
    """The word whose slot a displaced child, a topic or a gap fills."""
    site: Phrase | None = None
    """The phrase around that word which a displaced adjunct modifies."""
    coordinator: Phrase | None = None
    marks_left: bool = False
    """Whether it is the left conjunct that becomes `X[conj]`."""
    members: Sequence[Phrase] = ()
    """The remnants of a gapped clause, or the punctuation between two conjuncts."""

    @property
    def parts(self) -> tuple[Phrase, Phrase]:
        """The core and the child."""
        assert self.core and self.child
        return self.core, self.child

    @property
    def side(self) -> str:
        """The slash with which the core looks for the child."""
        assert self.core and self.child
        return FORWARD if self.child.start > self.core.start else BACKWARD

    def holds(self, word: int) -> bool:
        """Whether a word lies within it."""
        return self.start <= word < self.end

    def joined(self, link: Link, child: Phrase | None, role: Role = Role.ADJUNCT) -> Phrase:
        """A larger phrase with this one as its core, and the same heads and kind."""
        start, end = self.start, self.end
        if child:
            start, end = (start, child.end) if child.end > end else (child.start, end)
        heads = self.word, self.index, self.head
        return Phrase(link, start, end, *heads, self.atom, self.open, self.plain, self, child, role)


def mark_phrase(sentence: Sentence, position: int) -> Phrase:
    """A punctuation mark as a phrase."""
    atom = punctuation_category(sentence.forms, position)
    return Phrase(Link.WORD, position, position + 1, position, position, position, atom)
