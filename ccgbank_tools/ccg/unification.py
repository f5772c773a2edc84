r"""Unification along a derivation, which finds the words that each word's variables stand for.

Each node of a lexical category has a variable, and nodes with the same index share one. The word
itself fills variable 0, and the others start open. A rule unifies the variables of the nodes that
it matches, as `wiring.py` says, and passes the rest up. Coordination shares the conjuncts' open
variables and pools their filled ones (Clark, Hockenmaier and Steedman 2002). After the last rule,
each variable gives its words and the distance from which they came.

A reader calls `word_variables` and `word_nodes` for each word, and `combine` for each rule. A word
can be any object: `dependencies.py` uses positions, and logical forms use words with meanings.

>>> from ccgbank_tools.ccg.category import BACKWARD, NP, Functor, S
>>> kim, left = word_variables("Kim", [0]), word_variables("left", [0, 0, 1])
>>> applied = Rule(Combinator.BACKWARD, (NP, Functor(S, BACKWARD, NP)), S)
>>> [clause] = combine(applied, [word_nodes(kim, [0]), word_nodes(left, [0, 0, 1])])
>>> clause.words(), left[1].words()
(['left'], ['Kim'])

Dependency trees come from a second unifier, `head_unification.py`, which follows the same wiring.
It is compiled, because the parsers run it inside their search, whereas this one needs no numba.
It also coordinates differently: a tree allows a word one head, so it cannot pool the conjuncts.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.markup import LOCAL
from ccgbank_tools.ccg.wiring import wiring

W = TypeVar("W")


@dataclass(eq=False, slots=True)
class Variable(Generic[W]):
    """A unification variable. It holds a word or the conjuncts of a coordination, or is open.

    Unified variables form a union-find tree, whose root holds the filler: see `find`.
    """

    word: W | None = None
    conjuncts: tuple[Variable[W], ...] = ()
    _parent: Variable[W] | None = None
    _distance: str = LOCAL
    """How far the link to its parent takes it from its filler."""
    _mark: str = LOCAL
    """The `B` or `U` of its node in the markup, which it gives to whatever it is unified with."""

    def find(self) -> Variable[W]:
        """The variable that stands for all that were unified with this one."""
        root = self
        while root._parent:
            root = root._parent
        return root

    @property
    def is_open(self) -> bool:
        """Whether nothing fills it."""
        root = self.find()
        return root.word is None and not root.conjuncts

    def words(self) -> list[W]:
        """The words that fill it, from left to right."""
        root = self.find()
        if not root.conjuncts:
            return [] if root.word is None else [root.word]
        found, seen, waiting = [], set(), [root]
        while waiting:
            variable = waiting.pop().find()
            if variable not in seen:
                seen.add(variable)
                found += [] if variable.word is None else [variable.word]
                waiting += reversed(variable.conjuncts)
        return found

    def distance(self) -> str:
        """`UNBOUNDED` or else `BOUNDED` if it was filled through such a node; otherwise `LOCAL`."""
        variable, longest = self, LOCAL
        while variable._parent:  # the three sort from the shortest to the longest
            variable, longest = variable._parent, max(longest, variable._distance)
        return longest

    def unify(self, other: Variable[W]) -> None:
        """Make two variables one, unless both are filled."""
        if (self._mark or other._mark) and self.find() is not other.find():
            other._lengthen(self._mark)
            self._lengthen(other._mark)
        self._merge(other)

    def _merge(self, other: Variable[W]) -> None:
        mine, theirs = self.find(), other.find()
        if mine is not theirs:
            if theirs.is_open:
                theirs._parent = mine
            elif mine.is_open:
                mine._parent = theirs

    def _lengthen(self, distance: str) -> None:
        """Mark the variables unified with this one so far as long-range, if it is still open.

        Those that are unified with it later are not marked.
        """
        if distance and self.is_open:
            root = self.find()
            root._parent, root._distance = Variable(), distance


def word_variables(word: W, indices: Sequence[int]) -> list[Variable[W]]:
    """A word's variables, by index. The word fills the first, and the others are open."""
    return [Variable(word), *(Variable() for _ in range(max(indices)))]


def word_nodes(
    variables: Sequence[Variable[W]], indices: Sequence[int], distances: Sequence[str] = ()
) -> list[Variable[W]]:
    """The variable of each node of a word's category. `distances` marks the long-range nodes."""
    nodes = [variables[index] for index in indices]
    for place, distance in enumerate(distances):
        if distance:
            nodes[place] = Variable(_parent=nodes[place], _mark=distance)
    return nodes


def combine(rule: Rule, children: Sequence[Sequence[Variable[W]]]) -> list[Variable[W]]:
    """Unify the nodes of a rule's children, and give the nodes of its result."""
    if rule.combinator == Combinator.COORDINATION:
        return [_coordinate(left, right) for left, right in zip(*children, strict=True)]
    indices, _, distances, _ = wiring(rule)
    size = rule.result.size
    first: dict[int, Variable[W]] = {}
    for place, node in enumerate([node for child in children for node in child], size):
        if distances[place]:
            node._lengthen(distances[place])
        if (earlier := first.setdefault(indices[place], node)) is not node:
            earlier.unify(node)
    return [first.get(index) or first.setdefault(index, Variable()) for index in indices[:size]]


def _coordinate(left: Variable[W], right: Variable[W]) -> Variable[W]:
    """Conjuncts share a variable if either leaves it open, and otherwise pool their words."""
    left._merge(right)
    if left.find() is right.find():
        return left
    return Variable(conjuncts=(left, right), _mark=left._mark)
