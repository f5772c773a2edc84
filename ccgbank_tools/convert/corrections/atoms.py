r"""Changing the atoms of some words' categories, and those of the rest of a derivation to suit.

Each rule ties some atoms of its children to each other and to atoms of its result. If *relies* is
to be `(S\NP)/PP` and was `(S\NP)/NP`, then `PP` spreads along those ties to the words that made the
argument. An atom that already matches is left alone, so a modifier gains no features.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto
from functools import cache

from ccgbank_tools.ccg.category import (
    CONJ,
    PUNCTUATION,
    Atom,
    Category,
    Conjunct,
    Functor,
    S,
    bare,
    is_modifier,
    is_nominal,
    is_raised,
    matches,
    nodes,
)
from ccgbank_tools.ccg.combinators import Combinator, Rule, combine, identify
from ccgbank_tools.ccg.derivation import Step

_ANY, _OTHER, _MARK = Atom("X"), Atom("Y"), Atom("mark")
_Places = Sequence[int]
"""The numbers of a category's atoms, in the order in which they are written."""


class _Tie(Enum):
    """What two atoms must share."""

    ALL = auto()
    NAME = auto()
    KIND = auto()
    """Their name, unless both are nominal, as in `N => NP`."""


@cache
def outline(category: Category) -> Category:
    """What no change of atoms may alter.

    That is the slashes, being a modifier, and which atoms are clauses, marks or conjunctions.
    """
    if isinstance(category, Conjunct):
        return category
    if not isinstance(category, Functor):
        kept = bare(category) in (S, CONJ)
        return _MARK if category in PUNCTUATION else bare(category) if kept else _ANY
    result, argument = outline(category.result), outline(category.argument)
    is_alike = result is argument and not is_modifier(bare(category))
    return Functor(result, category.slash, _OTHER if is_alike and argument is _ANY else argument)


def _atoms(category: Category) -> list[Atom]:
    return [node for node in nodes(category) if isinstance(node, Atom)]


def _rebuilt(category: Category, atoms: Iterator[Category]) -> Category:
    if isinstance(category, Functor):
        result = _rebuilt(category.result, atoms)
        return Functor(result, category.slash, _rebuilt(category.argument, atoms))
    if isinstance(category, Conjunct):
        return Conjunct(_rebuilt(category.category, atoms))
    return next(atoms)


class _Ties:
    """Every atom of every step of a derivation, and which of them must agree."""

    def __init__(self, steps: Sequence[Step], fixed: Mapping[int, Category]) -> None:
        self.atoms: list[Category] = []
        self.places: list[_Places] = []
        """For each step, the atoms of the category that it gives."""
        self.words: list[_Places] = []
        self._tied: dict[int, list[tuple[int, _Tie]]] = defaultdict(list)
        stack: list[_Places] = []
        for step in steps:
            category = step.result if isinstance(step, Rule) else step.category
            start = len(self.atoms)
            self.atoms += _atoms(category)
            own = range(start, len(self.atoms))
            if isinstance(step, Rule):
                count = len(step.children)
                self._tie_rule(step, stack[-count:], own)
                del stack[-count:]
            else:
                if len(self.words) not in fixed:
                    self._tie_within(category, own)
                self.words.append(own)
            stack.append(own)
            self.places.append(own)

    def _tie(self, some: _Places, others: _Places, tie: _Tie = _Tie.ALL) -> None:
        for one, other in zip(some, others, strict=False):
            self._tied[one].append((other, tie))
            self._tied[other].append((one, tie))

    def _tie_within(self, category: Category, own: _Places) -> None:
        """A modifier, or a raised category, gives what it takes."""
        while isinstance(category, Functor):
            split = len(_atoms(category.result))
            if is_modifier(category) or is_raised(category):
                self._tie(own[:split], own[split:])
            category, own = category.result, own[:split]

    def _tie_rule(self, rule: Rule, children: list[_Places], own: _Places) -> None:
        match rule.combinator:
            case Combinator.FORWARD | Combinator.BACKWARD:
                side = rule.combinator is Combinator.BACKWARD
                functor, primary, secondary = (
                    rule.children[side],
                    children[side],
                    children[not side],
                )
                assert isinstance(functor, Functor)
                split = len(_atoms(functor.result))
                self._tie(primary[split:], secondary)
                self._tie(own, [*primary[:split], *secondary[len(primary) - split :]])
            case Combinator.LEFT_PUNCTUATION | Combinator.LEFT_CONJUNCTION:
                self._tie(own, children[1])
            case Combinator.RIGHT_PUNCTUATION | Combinator.RIGHT_CONJUNCTION:
                self._tie(own, children[0])
            case Combinator.COORDINATION:  # conjuncts may differ in their features
                for category, child in zip(rule.children, children, strict=True):
                    self._tie(own, child, _Tie.NAME if isinstance(category, Conjunct) else _Tie.ALL)
            case Combinator.TYPE_RAISING | Combinator.TYPE_CHANGING:
                self._tie_within(rule.result, own)
                if rule.combinator is Combinator.TYPE_RAISING or isinstance(rule.result, Conjunct):
                    self._tie(own[::-1], children[0][::-1])
                elif is_nominal(rule.result) and is_nominal(rule.children[0]):
                    self._tie(own, children[0], _Tie.KIND)

    def fix(self, fixed: Mapping[int, Category]) -> None:
        """Give some words their categories, and spread each atom that this changes."""
        given = {
            place: atom
            for word, category in fixed.items()
            for place, atom in zip(self.words[word], _atoms(category), strict=True)
        }
        waiting: list[tuple[int, Category]] = [
            (place, atom) for place, atom in given.items() if atom is not self.atoms[place]
        ]
        for place, atom in waiting:
            self.atoms[place] = atom
        reached = set(given)
        for place, atom in waiting:
            for other, tie in self._tied[place]:
                if other not in reached and not (tie is _Tie.KIND and is_nominal(atom)):
                    reached.add(other)
                    old, new = self.atoms[other], atom if tie is _Tie.ALL else bare(atom)
                    if not matches(old, new):
                        self.atoms[other] = bare(new) if old is bare(old) else new
                    waiting.append((other, new))


def with_categories(steps: Sequence[Step], fixed: Mapping[int, Category]) -> list[Step] | None:
    """The derivation in which some words have other categories of the same outline, if any is."""
    ties = _Ties(steps, fixed)
    ties.fix(fixed)
    changed: list[Step] = []
    stack: list[Category] = []
    for step, places in zip(steps, ties.places, strict=True):
        atoms = (ties.atoms[place] for place in places)
        if not isinstance(step, Rule):
            stack.append(_rebuilt(step.category, atoms))
            changed.append(step._replace(category=stack[-1]))
        elif len(step.children) == 1:
            result = _rebuilt(step.result, atoms)
            if stack[-1] is step.children[0] and result is step.result:
                changed.append(step)
            elif bare(result) is bare(stack[-1]):  # `N => NP`, now that the noun is an `NP`
                continue
            else:
                changed.append(identify((stack[-1],), result))
            stack[-1] = result
        else:
            rules = combine(*stack[-2:])
            same = [r for r in rules if (r.combinator, r.degree) == (step.combinator, step.degree)]
            if not same:
                return None
            changed.append(same[0])
            stack[-2:] = [same[0].result]
    return changed
