"""The words of a logical form as a tree, in which each is under the word whose phrase it is in.

Unification leaves a graph: a shared subject has two verbs, and a relative clause points back to its
noun. Scope needs a tree. So the graph is searched breadth first from the head of the largest
phrase. The conjuncts of a coordination become a `Group`, which gets the dependents that they share.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ccgbank_tools.ccg.category import Category, Functor
from ccgbank_tools.ccg.logical_class import Classes, LogicalClass
from ccgbank_tools.semantics.binding import Coordination, Phrase, Word
from ccgbank_tools.semantics.conditions import Conditions

_CONNECTIVES = frozenset({LogicalClass.DISJUNCTION, LogicalClass.NEGATION})


@dataclass(eq=False, slots=True)
class Group:
    """The conjuncts of a coordination."""

    members: list[Unit]
    connective: Classes | None
    """Whether its conjunction disjoins or negates. It is None if there are only commas."""
    category: Category

    def words(self) -> list[Word]:
        """The heads of its conjuncts, and of theirs."""
        return [word for member in self.members for word in heads_of(member)]


Unit = Word | Group


def heads_of(unit: Unit) -> list[Word]:
    """A word itself, or the words that a group coordinates."""
    return unit.words() if isinstance(unit, Group) else [unit]


class Hierarchy:
    """The tree over the words that have conditions."""

    def __init__(self, conditions: Conditions) -> None:
        self._conditions = conditions
        self._below: dict[Word, list[Word]] = defaultdict(list)
        self._above: dict[Word, list[Word]] = defaultdict(list)
        self._words = dict.fromkeys(
            word
            for atom in conditions.atoms
            if atom.owner
            for word in (atom.owner, *atom.referents)
        )
        for head, dependent in conditions.dependences():
            self._below[head].append(dependent)
            self._above[dependent].append(head)
        self.roots: list[Unit] = []
        self.children: dict[Unit, list[Unit]] = defaultdict(list)
        """The dependents of each word, and those that the members of each group share."""
        self.parent: dict[Unit, Unit] = {}
        self.group: dict[Unit, Group] = {}
        """The group of which a word, or a smaller group, is a member."""
        for coordination in conditions.binding.coordinations:
            self._coordinate(coordination)
        self._placed: set[Unit] = set()
        sizes = conditions.binding.phrase_sizes
        for word in sorted(self._words, key=lambda word: -sizes.get(word, 0)):
            if self.outermost(word) not in self._placed:
                self.roots.append(root := self.outermost(word))
                self._grow(root)

    def groups(self, unit: Unit) -> Iterator[Group]:
        """The groups that something is in, from the smallest."""
        while unit in self.group:
            unit = self.group[unit]
            yield unit

    def outermost(self, unit: Unit) -> Unit:
        """The largest group that something is in, or else the thing itself."""
        return [unit, *self.groups(unit)][-1]

    def ancestors(self, unit: Unit | None) -> Iterator[Unit]:
        """Something, and the words and groups above it."""
        while unit:
            yield unit
            unit = self.group.get(unit) or self.parent.get(unit)

    def dependents(self, unit: Unit) -> list[Unit]:
        """Something's own dependents, and those that it shares with other conjuncts."""
        return [child for each in (unit, *self.groups(unit)) for child in self.children[each]]

    def governor(self, unit: Unit) -> Word | None:
        """The word that something depends on, or the first of them."""
        parent = self.parent.get(self.outermost(unit))
        return heads_of(parent)[0] if parent else None

    def downwards(self) -> Iterator[Unit]:
        """Every word and group, each after those above it."""
        waiting = deque(self.roots)
        while waiting:
            yield (unit := waiting.popleft())
            waiting += (*(unit.members if isinstance(unit, Group) else ()), *self.children[unit])

    def attach(self, unit: Unit, parent: Unit) -> None:
        """Make something a dependent of `parent`, and of nothing else."""
        if unit in self.parent:
            self.children[self.parent[unit]].remove(unit)
        self.parent[unit] = parent
        self.children[parent].append(unit)

    def _coordinate(self, coordination: Coordination) -> None:
        """Make a group. In a list, commas stand for the conjunction, so the list is one group."""
        left, right = (self._heads(each) for each in (coordination.left, coordination.right))
        if left == right:  # function words that stand for the same phrase, as in "can or must sing"
            words = self._conditions.binding.at
            left, right = [words[coordination.left.last]], [words[coordination.right.last]]
        units = dict.fromkeys(self.outermost(w) for w in left + right if w in self._words)
        if len(units) < 2:
            return
        conditions = self._conditions
        marks = [
            conditions.classes[p] for p in coordination.conjunction if not conditions.is_mark(p)
        ]
        found = frozenset().union(*marks) & _CONNECTIVES if marks else None
        group = Group([], found, coordination.category)
        for unit in units:
            if isinstance(unit, Group) and _continues(unit, group):
                group.members += unit.members
                group.connective = unit.connective if found is None else found
            else:
                group.members.append(unit)
        self.group.update(dict.fromkeys(group.members, group))

    def _heads(self, conjunct: Phrase) -> list[Word]:
        """The heads of a conjunct. For a word that says nothing, its argument's head stands in."""
        binding = self._conditions.binding
        found, waiting, seen = [], binding.unifier.words(conjunct.nodes[0])[::-1], set()
        while waiting:
            word = waiting.pop()
            word = self._conditions.wholes.get(word, word)
            if word in self._words:
                found.append(word)
            elif isinstance(word.category, Functor) and word not in seen:
                argument = binding.nodes(word)[1 + word.category.result.size]
                waiting += binding.unifier.words(argument)[::-1]
            seen.add(word)
        return found

    def _grow(self, root: Unit) -> None:
        """Place all that a root governs, and then the clauses in which any of that fills a gap."""
        self._placed.add(root)
        new, searched = deque([root]), deque[Unit]()
        while new or searched:
            if new:
                searched.append(unit := new.popleft())
                links = [(w, below) for w in heads_of(unit) for below in self._below[w]]
            else:
                unit = searched.popleft()
                links = [(w, self._top(above)) for w in heads_of(unit) for above in self._above[w]]
            governors: dict[Unit, list[Word]] = defaultdict(list)
            for word, other in links:
                governors[self.outermost(other)].append(word)
            for child, words in governors.items():
                if child not in self._placed:
                    self._placed.add(child)
                    self.attach(child, self._common(words))
                    new.append(child)

    def _top(self, word: Word) -> Word:
        """The head of the clause that a word is in: "said", for the gap in "that Kim said"."""
        seen = {word}
        while self.outermost(word) not in self._placed:
            heads = (head for each in heads_of(self.outermost(word)) for head in self._above[each])
            free = (h for h in heads if h not in seen and self.outermost(h) not in self._placed)
            if (head := next(free, None)) is None:
                break
            seen.add(word := head)
        return word

    def _common(self, words: Iterable[Word]) -> Unit:
        """The smallest group that holds some words, or the one word."""
        chains: list[list[Unit]] = [[word, *self.groups(word)] for word in words]
        first, *others = chains
        return next(unit for unit in first if all(unit in other for other in others))


def _continues(inner: Group, outer: Group) -> bool:
    """Whether two coordinations, one within the other, are parts of one list."""
    connectives = inner.connective, outer.connective
    return inner.category is outer.category and (None in connectives or len(set(connectives)) == 1)
