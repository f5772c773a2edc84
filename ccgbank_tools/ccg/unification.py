r"""Unification along a derivation, which finds the words that each word's variables stand for.

Each node of a lexical category has a variable, and nodes with the same index share one. The word
itself fills variable 0, and the others start open. A rule unifies the variables of the nodes that
it matches, as `wiring.py` says, and passes the rest up.

Variables are the numbered cells of a union-find structure, and `find` and `merge` are all that
unifies them. They are plain Python that numba can also compile, and they have two callers:

- `Unifier` runs them over lists, for predicate-argument dependencies and logical forms, which
  therefore need no numba. At a coordination it shares the conjuncts' open variables and pools their
  filled ones (Clark, Hockenmaier and Steedman 2002). It also keeps how far each filler has come.
- `head_unification.py` runs them over arrays, inside the parsers' search, for dependency trees. At
  a coordination it picks the one head that a tree allows.

A word can be any object: `dependencies.py` uses positions, and logical forms words with meanings.

>>> from ccgbank_tools.ccg.category import BACKWARD, NP, Functor, S
>>> unifier = Unifier()
>>> [kim], [left, subject] = unifier.variables("Kim", [0]), unifier.variables("left", [0, 0, 1])
>>> applied = Rule(Combinator.BACKWARD, (NP, Functor(S, BACKWARD, NP)), S)
>>> [clause] = unifier.combine(applied, [[kim], [left, left, subject]])
>>> unifier.words(clause), unifier.words(subject)
(['left'], ['Kim'])
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.markup import LOCAL
from ccgbank_tools.ccg.wiring import wiring

W = TypeVar("W")
Variable = int
OPEN = -1
"""What a cell holds while nothing fills it. Kernels know it as `NONE`."""


class Cells(Protocol):
    """A union-find structure, as two lists or two arrays with an item for each variable."""

    @property
    def parent(self) -> Any:
        """The next variable on the way to the root of its set. A root is its own parent."""

    @property
    def word(self) -> Any:
        """What fills the set of each root, or `OPEN`."""


def find(cells: Cells, variable: Variable) -> Variable:
    """The root that stands for all the variables that were unified with one."""
    while cells.parent[variable] != variable:
        variable = cells.parent[variable]
    return variable


def merge(cells: Cells, one: Variable, other: Variable) -> None:
    """Make two variables one, unless both are filled."""
    one, other = find(cells, one), find(cells, other)
    if cells.word[one] == OPEN:
        cells.parent[one] = other
    elif cells.word[other] == OPEN:
        cells.parent[other] = one


class _Conjuncts(NamedTuple):
    """What fills the variable of a coordination."""

    left: Variable
    right: Variable


class Unifier(Generic[W]):
    """The variables of one derivation.

    A reader calls `variables` and `nodes` for each word, and `combine` for each rule. After the
    last rule, `words` and `distance` say what fills each variable.
    """

    def __init__(self) -> None:
        self.parent: list[Variable] = []
        self.word: list[Any] = []
        self._marks: dict[Variable, str] = {}
        """The `B` or `U` of a node in the markup, which it gives to whatever it is unified with."""
        self._distances: dict[Variable, str] = {}
        """How far the link to its parent takes a variable from its filler, if it is long-range."""

    def new(self, filler: Any = OPEN) -> Variable:
        """A variable that is unified with no other."""
        self.parent.append(variable := len(self.parent))
        self.word.append(filler)
        return variable

    def variables(self, word: W, indices: Sequence[int]) -> range:
        """A word's variables, by index. The word fills the first, and the others are open."""
        variables = range(len(self.parent), len(self.parent) + 1 + max(indices))
        self.parent += variables
        self.word += [word] + [OPEN] * (len(variables) - 1)
        return variables

    def nodes(
        self, variables: Sequence[Variable], indices: Sequence[int], distances: Sequence[str] = ()
    ) -> list[Variable]:
        """The variable of each node of a word's category. `distances` marks the long-range ones."""
        nodes = [variables[index] for index in indices]
        for place, distance in enumerate(distances):
            if distance:
                marked = self.new()
                self.parent[marked], self._marks[marked] = nodes[place], distance
                nodes[place] = marked
        return nodes

    def combine(self, rule: Rule, children: Sequence[Sequence[Variable]]) -> list[Variable]:
        """Unify the nodes of a rule's children, and give the nodes of its result."""
        if rule.combinator == Combinator.COORDINATION:
            return [self._coordinate(left, right) for left, right in zip(*children, strict=True)]
        indices, _, distances, _ = wiring(rule)
        size = rule.result.size
        first: dict[int, Variable] = {}
        for place, node in enumerate([node for child in children for node in child], size):
            if distances[place]:
                self._lengthen(node, distances[place])
            if (earlier := first.setdefault(indices[place], node)) != node:
                self.unify(earlier, node)
        return [first[i] if i in first else first.setdefault(i, self.new()) for i in indices[:size]]

    def unify(self, one: Variable, other: Variable) -> None:
        """Merge two variables. A long-range node makes the other one long-range."""
        marks = self._marks
        if (one in marks or other in marks) and not self.are_one(one, other):
            self._lengthen(other, marks.get(one, LOCAL))
            self._lengthen(one, marks.get(other, LOCAL))
        merge(self, other, one)

    def pool(self, left: Variable, right: Variable) -> Variable:
        """A variable that the words of two conjuncts fill."""
        pooled = self.new(_Conjuncts(left, right))
        if left in self._marks:
            self._marks[pooled] = self._marks[left]
        return pooled

    def _coordinate(self, left: Variable, right: Variable) -> Variable:
        """Conjuncts share a variable if either leaves it open, and otherwise pool their words."""
        merge(self, right, left)
        return left if self.are_one(left, right) else self.pool(left, right)

    def _lengthen(self, variable: Variable, distance: str) -> None:
        """Mark the variables unified with one so far as long-range, if it is still open.

        Those that are unified with it later are not marked.
        """
        if distance and self.is_open(variable):
            root = find(self, variable)
            self.parent[root], self._distances[root] = self.new(), distance

    def are_one(self, one: Variable, other: Variable) -> bool:
        """Whether two variables were unified."""
        return find(self, one) == find(self, other)

    def is_open(self, variable: Variable) -> bool:
        """Whether nothing fills a variable."""
        return bool(self.word[find(self, variable)] == OPEN)

    def only_word(self, variable: Variable) -> W | None:
        """The word that fills a variable, unless it is open or a coordination fills it."""
        filler = self.word[find(self, variable)]
        return None if filler == OPEN or type(filler) is _Conjuncts else filler

    def words(self, variable: Variable) -> list[W]:
        """The words that fill a variable, from left to right."""
        filler = self.word[find(self, variable)]
        if type(filler) is not _Conjuncts:
            return [] if filler == OPEN else [filler]
        found, seen, waiting = [], set(), [variable]
        while waiting:
            if (root := find(self, waiting.pop())) not in seen:
                seen.add(root)
                if type(filler := self.word[root]) is _Conjuncts:
                    waiting += reversed(filler)
                elif filler != OPEN:
                    found.append(filler)
        return found

    def distance(self, variable: Variable) -> str:
        """`UNBOUNDED` or else `BOUNDED` if it was filled through such a node; otherwise `LOCAL`."""
        longest = LOCAL  # the three sort from the shortest to the longest
        while self._distances and self.parent[variable] != variable:
            longest = max(longest, self._distances.get(variable, LOCAL))
            variable = self.parent[variable]
        return longest
