"""Scope: nesting a sentence's conditions under its negations, quantifiers and connectives.

The words' hierarchy goes in, and nested boxes come out, as in Discourse Representation Theory (Kamp
and Reyle 1993). A clause is an agenda of steps: its operators in the order of their words, then its
bare nouns, and last its event. A step that is an operator opens a box, in which the rest of the
agenda goes on. A disjunction goes on with it once for each disjunct.

Steps put only words into boxes. Each condition then goes wherever it first has all that it needs,
so none can have a free variable.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from ccgbank_tools.ccg.logical_class import LogicalClass as Is
from ccgbank_tools.semantics.binding import Word
from ccgbank_tools.semantics.conditions import Atom
from ccgbank_tools.semantics.hierarchy import Group, Unit, heads_of
from ccgbank_tools.semantics.operators import Operators, Quantifier, is_entity, is_event

ACTUAL = "actual"
MAX_DEPTH, MAX_BOXES = 20, 2000
# The places on an agenda that come before or after every word's position.
_FIRST, _CONJUNCTS, _BARE, _LAST = -1.0, 1e6, 2e6, 3e6
_JUST = 0.25  # less than the distance between two words


class TooComplexError(Exception):
    """A formula would have more than `MAX_BOXES` boxes, or be more than `MAX_DEPTH` deep."""


class Need(Enum):
    """What a condition can need of a word."""

    BOUND = auto()
    """Its variable."""
    SAID = auto()
    """Its own conditions."""
    USED = auto()
    """Its ties to the clause that it is in, which a quantifier's restriction leaves out."""


class Connective(Enum):
    """How some boxes stand in the box that holds them."""

    AND = auto()
    OR = auto()
    NOT = auto()
    IF = auto()
    """For all the variables of the first box, if it is true then so is the second."""
    ONLY = auto()
    """Nothing but a noun's referent fits the box, which is the noun's description."""


class Part(NamedTuple):
    """A complex condition."""

    connective: Connective
    boxes: list[Box]
    noun: Word | None = None


@dataclass(eq=False, slots=True)
class Box:
    """Some existential variables, with simple and complex conditions."""

    depth: int = 0
    gives: set[tuple[Need, Word]] = field(default_factory=set)
    atoms: list[Atom] = field(default_factory=list)
    parts: list[Part] = field(default_factory=list)


class _Do(Enum):
    NEGATE = auto()
    SUPPOSE = auto()
    QUANTIFY = auto()
    COORDINATE = auto()
    SAY = auto()
    USE = auto()
    EMBED = auto()


class _Step(NamedTuple):
    place: float
    do: _Do
    unit: Unit
    is_operator: bool = False
    """Whether it opens a box."""
    agrees: bool = False
    """For a negation, whether it is one with any other in its clause, as in "neither ... nor"."""


class _Task(NamedTuple):
    """An agenda, and the box in which it goes on."""

    box: Box
    steps: list[_Step]
    negation: _Step | None = None
    """The clause's last negation."""
    under_concord: bool = False
    """Whether a higher clause has a negation with which negative nouns agree."""


def boxes_of(operators: Operators) -> Box:
    """The outermost box of a sentence."""
    top = _Nesting(operators).top
    _Placement(operators).fill(top, set(), set())
    return top


def asserted_in(box: Box) -> set[Word]:
    """The words whose variables are bound in a box, and under no operator."""
    inner = (each for part in box.parts if part.connective is Connective.AND for each in part.boxes)
    return {word for need, word in box.gives if need is Need.BOUND}.union(*map(asserted_in, inner))


def _position(unit: Unit) -> float:
    return min((w.position for w in heads_of(unit) if w.position is not None), default=_BARE)


class _Agendas:
    """The steps that each word or group brings to its clause."""

    def __init__(self, operators: Operators) -> None:
        self.operators, self.tree = operators, operators.tree
        self.concord = not any(Is.DOUBLE_NEGATION in each for each in operators.conditions.classes)

    def of_clause(self, unit: Unit) -> list[_Step]:
        """The steps of a clause, or of any phrase that has a scope of its own."""
        return self.of_group(unit, _CONJUNCTS) if isinstance(unit, Group) else self.of(unit)

    def of(self, unit: Unit) -> list[_Step]:
        if isinstance(unit, Group):
            return self.of_group(unit, _position(unit))
        if is_entity(unit):
            return self.of_noun(unit)
        steps = [_Step(_LAST, _Do.SAY, unit), *self.of_dependents(unit)]
        classes = self.operators.classes(unit)
        if unit in self.operators.negations or Is.NEGATED in classes:
            steps.append(self.negation(unit, self.place_of_negation(unit)))
        return steps

    def of_dependents(self, unit: Unit) -> Iterator[_Step]:
        for child in self.tree.children[unit]:
            if child in self.operators.antecedents:
                yield _Step(_FIRST, _Do.SUPPOSE, child, True)
            elif is_event(child):
                yield _Step(_LAST, _Do.EMBED, child)
            else:
                yield from self.of(child)

    def of_noun(self, noun: Word) -> list[_Step]:
        quantifier = self.operators.quantifiers[noun]
        is_universal = quantifier is Quantifier.UNIVERSAL
        has_scope = is_universal or quantifier is Quantifier.INDEFINITE
        place = _position(noun) if has_scope else _BARE
        return [*self.negated(noun), _Step(place, _Do.QUANTIFY, noun, is_universal)]

    def of_group(self, group: Group, place: float) -> list[_Step]:
        steps = self.negated(group) if is_entity(group) else list(self.of_dependents(group))
        if Is.NEGATION in (group.connective or ()):
            steps.append(_Step(_position(group) - _JUST, _Do.NEGATE, group, True, agrees=True))
        within = (step.is_operator for member in group.members for step in self.of(member))
        return [*steps, _Step(place, _Do.COORDINATE, group, bool(group.connective) or any(within))]

    def negated(self, noun: Unit) -> list[_Step]:
        """The negation of a noun phrase, if it has one. Both words of "no one" make one."""
        found = self.operators.negations_of(noun)
        return [self.negation(noun, _position(noun) - _JUST)] if found else []

    def negation(self, unit: Unit, place: float) -> _Step:
        return _Step(place, _Do.NEGATE, unit, True, self.concord)

    def place_of_negation(self, word: Word) -> float:
        """An adverb negates what follows it. An affix or a particle negates all but the subject."""
        verb = word if is_event(word) else self.tree.governor(word)
        if not (self.concord and verb and is_event(verb)):
            return _position(word)
        subjects = [p for p in map(_position, self.operators.subjects(verb)) if p < _position(word)]
        return max(subjects, default=_FIRST) + _JUST


class _Nesting:
    """Works through the agendas, and so builds the boxes."""

    def __init__(self, operators: Operators) -> None:
        self.operators, self.tree, self.agendas = operators, operators.tree, _Agendas(operators)
        self.top, self.count = Box(), 0
        self.presupposed: set[Word] = set()
        self.tasks = [_Task(self.top, self.agendas.of_clause(root)) for root in self.tree.roots]
        for task in self.tasks:  # the list grows
            self.run(task)

    def open(self, box: Box, connective: Connective, count: int = 1) -> list[Box]:
        """Add a complex condition to a box, and give its boxes."""
        self.count += count
        if self.count > MAX_BOXES or box.depth == MAX_DEPTH:
            raise TooComplexError
        box.parts.append(Part(connective, [Box(box.depth + 1) for _ in range(count)]))
        return box.parts[-1].boxes

    def run(self, task: _Task) -> None:
        box, negation = task.box, task.negation
        steps = sorted(task.steps, key=lambda step: step.place)
        for done, step in enumerate(steps, 1):  # the list grows
            unit = step.unit
            if step.do is _Do.NEGATE:
                is_repeated = negation and (step.agrees or negation.agrees)
                if not (is_repeated or (task.under_concord and is_entity(unit))):
                    [box], negation = self.open(box, Connective.NOT), step
            elif step.do is _Do.SUPPOSE:
                antecedent, box = self.open(box, Connective.IF, 2)
                self.embed(unit, antecedent)
            elif step.do is _Do.EMBED:
                under_concord = task.under_concord or bool(negation and self.agendas.concord)
                self.tasks.append(_Task(box, self.agendas.of_clause(unit), None, under_concord))
            elif isinstance(unit, Group):
                self.coordinate(step, task._replace(box=box, steps=steps[done:], negation=negation))
                return
            elif step.do is _Do.QUANTIFY:
                box = self.quantify(unit, box)
                steps.append(_Step(_LAST, _Do.USE, unit))
            else:
                needs = Need if step.do is _Do.SAY else [Need.USED]
                box.gives.update((need, unit) for need in needs)

    def embed(self, unit: Unit, box: Box) -> None:
        self.tasks.append(_Task(box, self.agendas.of_clause(unit)))

    def coordinate(self, step: _Step, rest: _Task) -> None:
        """Go on with a clause for each conjunct, or for all at once if no operator parts them."""
        group = step.unit
        assert isinstance(group, Group)
        agendas = [self.agendas.of(member) for member in group.members]
        if group.connective:
            boxes = self.open(rest.box, Connective.OR, len(agendas))
        elif step.place == _CONJUNCTS:
            boxes = [rest.box] * len(agendas)
        elif any(each.is_operator for each in (step, *rest.steps)):
            boxes = self.open(rest.box, Connective.AND, len(agendas))
        else:
            boxes, agendas = [rest.box], [[each for agenda in agendas for each in agenda]]
        if len(self.tasks) > 10 * MAX_BOXES:
            raise TooComplexError
        for box, agenda in zip(boxes, agendas, strict=True):
            self.tasks.append(rest._replace(box=box, steps=agenda + rest.steps))

    def quantify(self, noun: Word, box: Box) -> Box:
        """Bind a noun's variable, and give the box in which its clause goes on."""
        quantifier = self.operators.quantifiers[noun]
        if noun in self.operators.predicates:
            self.describe(noun, box)
        elif quantifier is Quantifier.UNIVERSAL:
            restriction, box = self.open(box, Connective.IF, 2)
            self.describe(noun, restriction)
        elif quantifier in (Quantifier.DEFINITE, Quantifier.NAME):
            self.presuppose(noun)
        elif noun in self.operators.unasserted:
            box.gives.add((Need.BOUND, noun))
            guard, description = self.open(box, Connective.IF, 2)
            guard.atoms.append(Atom(ACTUAL, (noun,), (), noun))
            self.describe(noun, description, binds=False)
        else:
            self.describe(noun, box)
        return box

    def describe(self, noun: Word, box: Box, binds: bool = True) -> None:
        """Put a noun and its modifiers in a box."""
        if binds:
            box.gives.add((Need.BOUND, noun))
        if Is.NEGATED in self.operators.classes(noun):
            [box] = self.open(box, Connective.NOT)
        box.gives.add((Need.SAID, noun))
        for child in self.tree.dependents(noun):
            if self.operators.is_determiner(child):
                box.gives.update(self.whole(child))
            else:
                self.embed(child, box)

    def whole(self, unit: Unit) -> Iterator[tuple[Need, Word]]:
        """All the needs that a determiner meets. Its negation is the noun phrase's."""
        for word in heads_of(unit):
            yield from ((need, word) for need in Need)
            for child in self.tree.children[word]:
                yield from self.whole(child)

    def presuppose(self, noun: Word) -> None:
        """Say, outside every operator, that one thing fits a description or bears a name."""
        if noun in self.presupposed:
            return
        self.presupposed.add(noun)
        self.describe(noun, self.top)
        self.top.parts.append(Part(Connective.ONLY, [only := Box(1)], noun))
        if self.operators.quantifiers[noun] is Quantifier.NAME:
            only.gives |= {(Need.SAID, word) for word in self.operators.name(noun)}
            only.gives.add((Need.BOUND, noun))
        else:
            self.describe(noun, only)


class _Placement:
    """Puts each condition in every box where it first has all that it needs."""

    def __init__(self, operators: Operators) -> None:
        self.atoms = list(_with_actuality(operators))
        self.needs = [set(self._needs(atom, operators)) for atom in self.atoms]
        self.needing: dict[tuple[Need, Word], list[int]] = defaultdict(list)
        for number, needs in enumerate(self.needs):
            for need in needs:
                self.needing[need].append(number)

    @staticmethod
    def _needs(atom: Atom, operators: Operators) -> Iterator[tuple[Need, Word]]:
        assert atom.owner
        yield Need.SAID, atom.owner
        for word in atom.referents:
            yield Need.BOUND, word
            phrases = {word, *operators.tree.groups(word)}
            if is_entity(word) and phrases.isdisjoint(operators.tree.ancestors(atom.owner)):
                yield Need.USED, word

    def fill(
        self, box: Box, met: set[tuple[Need, Word]], placed: set[int]
    ) -> tuple[set[tuple[Need, Word]], set[int]]:
        """Fill a box, given the needs that are met and the conditions that are placed around it."""
        met = met | box.gives
        numbers = [
            number
            for number in sorted({n for need in box.gives for n in self.needing.get(need, ())})
            if self.needs[number] <= met
            and (number not in placed or (Need.SAID, self.atoms[number].owner) in box.gives)
        ]
        box.atoms += dict.fromkeys(self.atoms[number] for number in numbers)
        placed = placed | set(numbers)
        for connective, boxes, _ in box.parts:
            around = met, placed
            for inner in boxes:
                filled = self.fill(inner, *around)
                around = filled if connective is Connective.IF else around
        return met, placed


def _with_actuality(operators: Operators) -> Iterable[Atom]:
    """The conditions, with one more for each event that is asserted."""
    referents = {word for atom in operators.atoms for word in atom.referents}
    waiting = {word for word in referents - operators.unasserted if not is_entity(word)}
    for atom in operators.atoms:
        yield atom
        if atom.owner in waiting:
            waiting.remove(atom.owner)
            yield Atom(ACTUAL, (atom.owner,), (), atom.owner)
