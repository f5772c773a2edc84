"""Binding the variables of the words' meanings, by unification along a derivation.

A derivation's steps go in, and its words come out, each with the fillers of its slots. Besides what
`ccg/unification.py` finds, a logical form needs the links that coordination and type-changing make,
and an understood verb wherever gapping or an argument cluster leaves one out.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ccgbank_tools.ccg.category import (
    BACKWARD,
    CONJ,
    Category,
    Conjunct,
    Functor,
    bare,
    final_result,
    is_modifier,
    is_nominal,
    unmarked,
)
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.markup import SELF, UNBOUNDED, Function, Supertag
from ccgbank_tools.ccg.unification import Unifier, Variable
from ccgbank_tools.ccg.wiring import wiring
from ccgbank_tools.semantics.meanings import Kind, Meaning, Slot, meaning_of, plain_verb

_MARKS = (Combinator.LEFT_PUNCTUATION, Combinator.LEFT_CONJUNCTION)
_TRAILING_MARKS = (Combinator.RIGHT_PUNCTUATION, Combinator.RIGHT_CONJUNCTION)


@dataclass(eq=False, slots=True)
class Word:
    """A word of the sentence with its meaning, or an understood word, which has no position."""

    meaning: Meaning
    position: int | None = None
    category: Category | None = None
    variables: Sequence[Variable] = ()
    model: Variable | None = None
    """For a verb that is left out, the verb that it repeats."""
    extracted: Sequence[Slot] = ()
    """Of several arguments on its left, those that the markup shows to be an object's gap."""


class Link(NamedTuple):
    """A relation between two variables that a rule makes: modification or coordination."""

    head: Variable
    dependent: Variable
    coordinator: int | None = None
    """The position of the conjunction, if the two are conjuncts."""


class Phrase(NamedTuple):
    """A constituent, with the variable of each node of its category."""

    nodes: list[Variable]
    last: int
    """The position of its last word."""
    is_cluster: bool = False
    """Whether it is made of several dependents of a verb that it lacks."""
    coordinator: int | None = None
    conjunction: Sequence[int] = ()
    """For a conjunct, the positions of all the words of its conjunction."""


class Coordination(NamedTuple):
    """Two conjuncts, each with its head as its first node."""

    left: Phrase
    right: Phrase
    category: Category

    @property
    def conjunction(self) -> Sequence[int]:
        """The positions of the words that join them. A comma is none."""
        return (*self.left.conjunction, *self.right.conjunction)


class Binding:
    """The words of a derivation with their variables bound, and the links that its rules add."""

    def __init__(
        self, steps: Sequence[Step], auxiliaries: Collection[int], kinds: Mapping[int, Kind]
    ) -> None:
        """`auxiliaries` and `kinds` say what is known of the words at some positions."""
        self.unifier: Unifier[Word] = Unifier()
        self.words: list[Word] = []
        self.links: list[Link] = []
        self.coordinations: list[Coordination] = []
        self._stack: list[Phrase] = []
        heads: list[tuple[int, Variable]] = []  # each phrase's size and head
        position = 0
        for step in steps:
            if isinstance(step, Supertag):
                meaning = meaning_of(step, position in auxiliaries, kinds.get(position))
                self.words.append(self.new_word(meaning, position, step.category))
                self._stack.append(Phrase(self.nodes(self.words[-1]), position))
                position += 1
            else:
                count = len(step.children)
                self._stack[-count:] = [self._reduce(step, self._stack[-count:])]
                heads.append((position - self._start(1), self._stack[-1].nodes[0]))
        self.at = [word for word in self.words if word.position is not None]
        """The word at each position."""
        self.phrase_sizes = {w: size for size, head in heads for w in self.unifier.words(head)}
        """The number of words in the largest phrase that each word heads."""
        self._find_extracted(steps)
        self.wholes = self._find_wholes(steps)
        """For each word that is part of a fixed expression or a compound verb, its head."""

    def new_word(
        self, meaning: Meaning, position: int | None = None, category: Category | None = None
    ) -> Word:
        """A word with variables of its own."""
        word = Word(meaning, position, category)
        word.variables = self.unifier.variables(word, meaning.indices)
        return word

    def unnamed(self, kind: Kind) -> Word:
        """An entity or event that no word names."""
        return self.new_word(Meaning(kind, (0,)))

    def nodes(self, word: Word) -> list[Variable]:
        """The variable of each node of a word's category."""
        return self.unifier.nodes(word.variables, word.meaning.indices)

    def _start(self, depth: int) -> int:
        """The position of the first word of a phrase, given its depth in the stack, from 1."""
        return self._stack[-depth - 1].last + 1 if len(self._stack) > depth else 0

    def _find_wholes(self, steps: Sequence[Step]) -> dict[Word, Word]:
        """The head of each word that is part of a fixed expression or a compound verb."""
        supertags = [step for step in steps if isinstance(step, Supertag)]
        if not any(Function.PART in supertag.functions for supertag in supertags):
            return {}
        wholes: dict[Word, Word] = {}
        for filler, owner, category, slot, _ in dependencies(steps):
            depth, (_, markup, functions) = category.arity - slot, supertags[owner]
            if functions[depth : depth + 1] == (Function.PART,):
                modifies = markup.indices[depth + 1] != SELF
                ends = (owner, filler) if modifies else (filler, owner)
                part, whole = (self.at[position] for position in ends)
                is_name = (
                    not modifies and whole.meaning.kind is not Kind.EVENT and category.arity == 1
                )
                if not is_name and whole not in wholes:
                    wholes.setdefault(part, whole)
        return {part: whole for part, whole in wholes.items() if whole not in wholes}

    def _find_extracted(self, steps: Sequence[Step]) -> None:
        """Mark the extracted arguments of verbs that have several noun phrases on their left.

        Without grammatical functions, such a category does not say which is the subject, but an
        argument that is filled by an unbounded dependency is taken not to be.
        """
        unsure = [
            word
            for word in self.words
            if sum(s.slash == BACKWARD and is_nominal(s.category) for s in word.meaning.slots) > 1
            and not any(slot.function for slot in word.meaning.slots)
        ]
        found = dependencies(steps) if unsure else []
        far = {(each.functor, each.slot) for each in found if each.distance == UNBOUNDED}
        for word in unsure:
            numbered = enumerate(reversed(word.meaning.slots), 1)
            word.extracted = [slot for number, slot in numbered if (word.position, number) in far]

    def _reduce(self, rule: Rule, children: list[Phrase]) -> Phrase:
        """The phrase that a rule makes, with its children's variables unified."""
        left, right = children[0], children[-1]
        if rule.combinator == Combinator.COORDINATION:
            return self._coordinate(rule, left, right)
        if rule.combinator == Combinator.TYPE_CHANGING and self._is_gapping(rule, left):
            child = unmarked(rule.children[0])
            assert isinstance(child, Functor)
            return Phrase(self._supply_verb(child, left), left.last)
        nodes = self.unifier.combine(rule, [child.nodes for child in children])
        if rule.combinator in (Combinator.TYPE_CHANGING, Combinator.IRREGULAR):
            self._link(rule, [*nodes, *(node for child in children for node in child.nodes)])
        if rule.combinator in _MARKS + _TRAILING_MARKS:
            leads = rule.combinator in _MARKS
            mark, phrase = (left, right) if leads else (right, left)
            is_word = rule.children[0 if leads else 1] is CONJ
            coordinator = mark.last if is_word else phrase.coordinator
            words = range(self._start(1 + leads), mark.last + 1) if is_word else ()
            conjunction = (*phrase.conjunction, *words)
            return Phrase(nodes, right.last, phrase.is_cluster, coordinator, conjunction)
        return Phrase(nodes, right.last, rule.degree > 0 and self._lacks_verb(rule.result, nodes))

    def _link(self, rule: Rule, nodes: list[Variable]) -> None:
        """Make links of a rule's arcs, given the nodes of its result and then of its children.

        A relative clause needs none, because the noun fills its gap.
        """
        indices, _, distances, arcs = wiring(rule)
        if not (any(distances) and is_nominal(final_result(rule.result))):
            for ends in arcs or ():
                dependent, head = (nodes[indices.index(end.variable)] for end in ends)
                self.links.append(Link(head, dependent))

    def _supply_verb(self, category: Functor, cluster: Phrase) -> list[Variable]:
        """Apply a cluster to a verb that is left out, and give the variables of the result."""
        verb, split = self.new_word(plain_verb(category.argument)), 1 + category.result.size
        self.words.append(verb)
        for wanted, found in zip(cluster.nodes[split:], self.nodes(verb), strict=True):
            self.unifier.unify(wanted, found)
        return cluster.nodes[1:split]

    def _coordinate(self, rule: Rule, left: Phrase, right: Phrase) -> Phrase:
        """Coordinate two phrases. If one has an understood verb, it repeats the other's."""
        category = unmarked(rule.result)
        if left.is_cluster and right.is_cluster and isinstance(category, Functor):
            return self._coordinate_clusters(category, left, right)
        for one, other in ((left, right), (right, left)):
            head = self.unifier.only_word(one.nodes[0])
            if head and head.position is None and head.model is None:
                head.model = other.nodes[0]
        coordinator = (left if isinstance(rule.children[0], Conjunct) else right).coordinator
        if coordinator is not None:
            self.links.append(Link(left.nodes[0], right.nodes[0], coordinator))
        self.coordinations.append(Coordination(left, right, bare(category)))
        return Phrase(self.unifier.combine(rule, [left.nodes, right.nodes]), right.last)

    def _coordinate_clusters(self, category: Functor, left: Phrase, right: Phrase) -> Phrase:
        """Coordinate two argument clusters, as in "gave Kim a book and Lee a pen".

        The first gets the verb itself, and the second another event of the same kind.
        """
        split, heads = 1 + category.result.size, category.result.arity + 1
        result = self._supply_verb(category, right)
        self.words[-1].model = left.nodes[split + category.argument.arity]
        if right.coordinator is not None:
            self.links.append(Link(left.nodes[heads], result[0], right.coordinator))
        for a, b in zip(left.nodes[1 + heads : split], result[heads:], strict=True):
            self.unifier.unify(a, b)
        conjuncts = left._replace(nodes=left.nodes[heads:]), right._replace(nodes=result)
        self.coordinations.append(Coordination(*conjuncts, bare(category)))
        both = self.unifier.pool(left.nodes[heads], result[0])
        return Phrase([left.nodes[0], *[both] * heads, *left.nodes[1 + heads :]], right.last, True)

    def _lacks_verb(self, category: Category, nodes: list[Variable]) -> bool:
        """Whether a phrase is an argument cluster: it seeks a verb, and has an argument for it."""
        category, unifier = unmarked(category), self.unifier
        if not isinstance(category, Functor) or final_result(category.argument).name != "S":
            return False
        place = 1 + category.result.size + category.argument.arity
        verb = nodes[place]
        heads = unifier.is_open(verb) and unifier.are_one(verb, nodes[category.arity])
        return heads and not all(map(unifier.is_open, nodes[place + 1 :]))

    def _is_gapping(self, change: Rule, phrase: Phrase) -> bool:
        """Whether a type change makes an argument cluster a phrase whose verb is understood."""
        child, result = unmarked(change.children[0]), unmarked(change.result)
        fits = isinstance(child, Functor) and bare(child.result) is bare(result)
        return fits and not is_modifier(result) and self._lacks_verb(child, phrase.nodes)
