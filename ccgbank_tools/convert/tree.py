"""A dependency tree in the one shape that the converter works on, whatever its scheme.

In that shape a function word depends on its content word, a conjunct on another conjunct, and a
coordinator on the conjunct that it marks, and no arcs cross. The treebank's own heads are kept
beside it, for the markup.
A `Tree` starts as the treebank has it, and `reshape.steps.working_tree` gives it that shape.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum

from ccgbank_tools.convert.gaps import Gap
from ccgbank_tools.convert.normalise.editable import EditableTree
from ccgbank_tools.convert.usage import Usage
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Role, WordClass


class Resort(IntEnum):
    """The simpler treatment that a displaced word gets after this many failed analyses."""

    AS_ARGUMENT = 1
    """An adjunct that cannot be a modifier where it stands fills a slot of its head."""
    PAST_CONJUNCTS = 2
    """A slot cannot leave one conjunct alone, so the conjuncts in its way become modifiers."""
    GIVE_UP = 3


@dataclass(frozen=True)
class Overrides:
    """Choices about some words of one sentence, which corrections make in the converter's stead."""

    roles: Mapping[int, Role] = field(default_factory=dict)
    classes: Mapping[int, WordClass] = field(default_factory=dict)
    gaps: Mapping[int, Gap | None] = field(default_factory=dict)
    subject_slots: Mapping[int, bool] = field(default_factory=dict)
    """Whether a clause that has no subject keeps a slot for one."""
    lexical: Mapping[int, bool] = field(default_factory=dict)
    """Whether a modifying phrase gets its category from a word, and not from a unary rule."""
    arities: Mapping[int, int] = field(default_factory=dict)
    """How many arguments the phrase that an adjunct modifies still lacks."""
    raised: Mapping[int, bool] = field(default_factory=dict)
    """Whether an argument has a type-raised category."""

    def __or__(self, other: Overrides) -> Overrides:
        return Overrides(**{key: {**own, **vars(other)[key]} for key, own in vars(self).items()})


NO_OVERRIDES = Overrides()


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
        overrides: Overrides = NO_OVERRIDES,
    ) -> None:
        super().__init__(sentence, scheme)
        self.usage, self.setbacks, self.overrides = usage, setbacks, overrides
        for word, role in overrides.roles.items():
            if role is not self.roles[word]:
                self.roles[word], self.functions[word] = role, None
        for word, word_class in overrides.classes.items():
            self.classes[word] = word_class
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
