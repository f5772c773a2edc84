"""A dependency tree in the one shape that the converter works on, whatever its scheme.

In that shape a conjunct depends on another conjunct, a coordinator on the conjunct that it
marks, and no arcs cross. The treebank's own heads are kept beside it, for the markup.
A `Tree` starts as the treebank has it, and `reshape.steps.working_tree` gives it that shape.
"""

from __future__ import annotations

from collections.abc import Mapping
from enum import IntEnum

from ccgbank_tools.convert.annotation import Annotation
from ccgbank_tools.convert.gaps import Gap
from ccgbank_tools.convert.usage import Usage
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Role


class Resort(IntEnum):
    """The simpler treatment that a displaced word gets after this many failed analyses."""

    AS_ARGUMENT = 1
    """An adjunct that cannot be a modifier where it stands fills a slot of its head."""
    PAST_CONJUNCTS = 2
    """A slot cannot leave one conjunct alone, so the conjuncts in its way become modifiers."""
    GIVE_UP = 3


class Tree(Annotation):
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
        self.gold = list(self.heads)
        """The heads that the derivation should give: the treebank's, but for lifted arcs."""
        self.tiers = [0] * len(sentence)
        """A dependent of a higher tier attaches later. Shared dependents outrank private ones."""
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

    def attach(self, word: int, head: int, role: Role | None = None) -> None:
        """Give a word another head, and perhaps another role."""
        self.children[self.heads[word]].remove(word)
        self.children[head] = sorted([*self.children[head], word])
        self.heads[word] = head
        self.roles[word] = role or self.roles[word]
