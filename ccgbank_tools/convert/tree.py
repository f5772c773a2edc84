"""A dependency tree in the one shape that the converter works on, whatever its scheme.

In that shape a function word depends on its content word, a conjunct on another conjunct, and a
coordinator on the conjunct that it marks, and no arcs cross. The treebank's own heads are kept
beside it, for the markup.
A `Tree` starts as the treebank has it, and `reshape.steps.working_tree` gives it that shape.
"""

from __future__ import annotations

from collections.abc import Mapping
from enum import IntEnum

from ccgbank_tools.convert.gaps import Gap
from ccgbank_tools.convert.normalise.editable import EditableTree
from ccgbank_tools.convert.usage import Usage
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import Sentence


class Resort(IntEnum):
    """The simpler treatment that a displaced word gets after this many failed analyses."""

    AS_ARGUMENT = 1
    """An adjunct that cannot be a modifier where it stands fills a slot of its head."""
    PAST_CONJUNCTS = 2
    """A slot cannot leave one conjunct alone, so the conjuncts in its way become modifiers."""
    GIVE_UP = 3


class Tree(EditableTree):
    """The working tree of one sentence. Words count from 0.

    `setbacks` counts the analyses that have failed for each word's crossing arc or gap.
    """

    def __init__(
        self,
        sentence: Sentence,
        scheme: Scheme,
        usage: Usage,
        setbacks: Mapping[int, int],
    ) -> None:
        super().__init__(sentence, scheme)
        self.usage, self.setbacks = usage, setbacks
        self.given_up = {word for word, count in setbacks.items() if count >= Resort.GIVE_UP}
        self.origins: dict[int, int] = {}
        """For each displaced word, the head that its arc should reach from where it is attached."""
        self.carriers: dict[int, int] = {}
        """For each displaced word, its sister that holds that head."""
        self.proxies: dict[int, int] = {}
        """For each adposition or verb that has taken the place of its head, that head."""
        self.relatives: set[int] = set()
        """The relative clauses that have had to take another role."""
        self.gaps: dict[int, Gap | None] = {}
        """For each clause that modifies a noun or follows a tough adjective, what it lacks."""
        self.controllers: dict[int, int] = {}
        """For each open complement whose subject is an object of its head, that object."""
        self.lifted: list[int] = []
        self.crossing = 0

    def take_place(self, word: int, head: int) -> None:
        """Note that an adposition or a verb now heads the phrase of what was its head."""
        if self.lowered.pop(word, None) is None:
            self.proxies[word] = head
        else:  # it is the head in the treebank too
            self.proxies[word] = word
            self.tops[word], self.tops[head] = self.tops[head], head
