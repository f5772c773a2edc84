"""The rules of CCG, each a small pure function (Steedman 2000; Hockenmaier and Steedman 2007)."""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum
from functools import cache
from typing import NamedTuple

from ccgbank_tools.ccg.category import (
    BACKWARD,
    CONJ,
    COORDINATORS,
    FORWARD,
    FRAGMENT,
    NP,
    PUNCTUATION,
    TOP,
    Atom,
    Category,
    Conjunct,
    Functor,
    bare,
    is_modifier,
    is_raised,
    matches,
    nodes,
    unmarked,
)

MAX_DEGREE = 4
_NOT_BARE = Atom("NP", ("nb",))


class Combinator(IntEnum):
    """The kinds of step in a derivation. Model files store these numbers."""

    WORD = 0
    FORWARD = 1
    """Forward application (degree 0) or composition."""
    BACKWARD = 2
    LEFT_PUNCTUATION = 3
    RIGHT_PUNCTUATION = 4
    LEFT_CONJUNCTION = 5
    """`conj X => X[conj]`"""
    RIGHT_CONJUNCTION = 6
    """`X conj => X[conj]`"""
    COORDINATION = 7
    """`X X[conj] => X`, or `X[conj] X => X`"""
    JOIN = 8
    """Of roots, or of fragments."""
    IRREGULAR = 9
    """A binary step that no combinator licenses, which other people's banks have."""
    TYPE_RAISING = 10
    TYPE_CHANGING = 11
    ROOT = 12
    """`X => TOP`"""


_NAMES = {
    Combinator.LEFT_PUNCTUATION: "lp",
    Combinator.RIGHT_PUNCTUATION: "rp",
    Combinator.LEFT_CONJUNCTION: "conj",
    Combinator.RIGHT_CONJUNCTION: "conj",
    Combinator.COORDINATION: "&",
    Combinator.JOIN: "join",
    Combinator.IRREGULAR: "?",
    Combinator.TYPE_CHANGING: "lex",
    Combinator.ROOT: "root",
}


class Rule(NamedTuple):
    """One use of a combinator."""

    combinator: Combinator
    children: tuple[Category, ...]
    result: Category
    degree: int = 0
    """How many of the secondary functor's arguments a composition passes up."""
    crossed: bool = False

    @property
    def name(self) -> str:
        """The label that a derivation's picture gives the step, such as `>`, `<B2x` or `>T`."""
        if self.combinator == Combinator.TYPE_RAISING:
            raised = unmarked(self.result)
            return ">T" if isinstance(raised, Functor) and raised.slash == FORWARD else "<T"
        if self.combinator not in (Combinator.FORWARD, Combinator.BACKWARD):
            return _NAMES[self.combinator]
        direction = ">" if self.combinator == Combinator.FORWARD else "<"
        composition = ("", "B")[self.degree] if self.degree < 2 else f"B{self.degree}"
        return direction + composition + "x" * self.crossed

    def __str__(self) -> str:
        return f"{' '.join(map(str, self.children))} => {self.result}"


def forward(left: Category, right: Category) -> Iterator[Rule]:
    """`X/Y Y|Z... => X|Z...`, with no `Z` for application."""
    for result, degree, crossed in _compositions(left, FORWARD, right):
        yield Rule(Combinator.FORWARD, (left, right), result, degree, crossed)


def backward(left: Category, right: Category) -> Iterator[Rule]:
    r"""`Y|Z... X\Y => X|Z...`, with no `Z` for application."""
    for result, degree, crossed in _compositions(right, BACKWARD, left):
        yield Rule(Combinator.BACKWARD, (left, right), result, degree, crossed)


def punctuation(left: Category, right: Category) -> Iterator[Rule]:
    """`X , => X` and `, X => X`"""
    if right in PUNCTUATION:
        yield Rule(Combinator.RIGHT_PUNCTUATION, (left, right), left)
    if left in PUNCTUATION and left is not right:
        yield Rule(Combinator.LEFT_PUNCTUATION, (left, right), right)


def conjunction(left: Category, right: Category) -> Iterator[Rule]:
    """`conj X => X[conj]`, where a comma may stand for `conj`, and `X conj => X[conj]`."""
    if left in COORDINATORS and _can_be_conjunct(right):
        yield Rule(Combinator.LEFT_CONJUNCTION, (left, right), Conjunct(right))
    if right is CONJ and _can_be_conjunct(left):
        yield Rule(Combinator.RIGHT_CONJUNCTION, (left, right), Conjunct(left))


def coordination(left: Category, right: Category) -> Iterator[Rule]:
    """`X X[conj] => X` and `X[conj] X => X`. The conjuncts may differ in features."""
    marked = isinstance(left, Conjunct), isinstance(right, Conjunct)
    if marked[0] != marked[1] and bare(unmarked(left)) is bare(unmarked(right)):
        yield Rule(Combinator.COORDINATION, (left, right), right if marked[0] else left)


def joining(left: Category, right: Category) -> Iterator[Rule]:
    """`TOP TOP => TOP`, and the same for fragments."""
    if left is right and left in (TOP, FRAGMENT):
        yield Rule(Combinator.JOIN, (left, right), left)


BINARY = (forward, backward, punctuation, conjunction, coordination, joining)


def combine(left: Category, right: Category) -> tuple[Rule, ...]:
    r"""Every way in which two adjacent categories combine.

    >>> from ccgbank_tools.ccg.notation import read_category as c
    >>> [(rule.name, rule.result) for rule in combine(c("S/S"), c(r"S[dcl]\NP"))]
    [('>Bx', <S[dcl]\NP>)]
    """
    return tuple(rule for combinator in BINARY for rule in combinator(left, right))


def type_raised(category: Category, slash: str, target: Category) -> Functor:
    r"""`X => T/(T\X)` or `X => T\(T/X)`"""
    return Functor(target, slash, Functor(target, opposite(slash), category))


def opposite(slash: str) -> str:
    """The slash that looks the other way."""
    return BACKWARD if slash == FORWARD else FORWARD


@cache
def identify(children: tuple[Category, ...], result: Category) -> Rule:
    """The rule that a derivation's step uses, whatever features its author gave the result."""
    if len(children) == 1:
        return Rule(_unary_combinator(children[0], result), children, result)
    left, right = children
    rules = [rule for rule in combine(left, right) if bare(rule.result) is bare(result)]
    if rules:
        best = min(rules, key=lambda rule: (rule.result is not result, rule.degree))
        return best._replace(result=result)
    return Rule(Combinator.IRREGULAR, children, result)


def _unary_combinator(child: Category, result: Category) -> Combinator:
    if result is TOP:
        return Combinator.ROOT
    match bare(result):
        case Functor(target, outer, Functor(inner_target, inner, argument)) if (
            target is inner_target and outer != inner and argument is bare(child)
        ):
            return Combinator.TYPE_RAISING
    return Combinator.TYPE_CHANGING


def _can_be_conjunct(category: Category) -> bool:
    return not (isinstance(category, Conjunct) or category in PUNCTUATION or category is CONJ)


def _compositions(
    primary: Category, slash: str, secondary: Category
) -> Iterator[tuple[Category, int, bool]]:
    """The result, degree and crossing of applying or composing `primary` with `secondary`."""
    if not isinstance(primary, Functor) or primary.slash != slash:
        return
    passed: list[Functor] = []
    while not matches(primary.argument, secondary):
        if not isinstance(secondary, Functor) or len(passed) == MAX_DEGREE:
            return
        passed.append(secondary)
        secondary = secondary.result
    result = _result(primary, secondary)
    for functor in reversed(passed):
        argument = functor.argument
        if argument is secondary and functor.result is secondary:
            argument = _filled(argument, primary.argument)  # a modifier passes the features on
        result = Functor(result, functor.slash, argument)
    yield plain_noun_phrase(result), len(passed), any(f.slash != slash for f in passed)


def plain_noun_phrase(category: Category) -> Category:
    """`NP` for `NP[nb]`. CCGbank gives the feature to determiners, but not to what they make."""
    if category is _NOT_BARE:
        return NP
    return Conjunct(NP) if category is Conjunct(_NOT_BARE) else category


def _result(functor: Functor, argument: Category) -> Category:
    """A functor's result, with the features that its argument passes up."""
    if is_modifier(functor):
        return _filled(functor.result, argument)
    if is_raised(functor) and isinstance(argument, Functor):
        return _filled(functor.result, argument.result)
    for wanted, found in zip(nodes(functor.argument), nodes(argument), strict=True):
        if isinstance(wanted, Atom) and isinstance(found, Atom) and "X" in wanted.features:
            return _bound(functor.result, found.features)
    return functor.result


def _filled(pattern: Category, found: Category) -> Category:
    """A category with the features of the matching atoms of `found`, where those have any."""
    if isinstance(pattern, Functor) and isinstance(found, Functor):
        result = _filled(pattern.result, found.result)
        return Functor(result, pattern.slash, _filled(pattern.argument, found.argument))
    passes = isinstance(found, Atom) and found.features and found is not _NOT_BARE
    return found if passes else pattern


def _bound(category: Category, features: tuple[str, ...]) -> Category:
    """A category with `features` in place of each feature variable `[X]`."""
    if isinstance(category, Functor):
        result = _bound(category.result, features)
        return Functor(result, category.slash, _bound(category.argument, features))
    if isinstance(category, Atom) and "X" in category.features:
        return Atom(category.name, features)
    return category
