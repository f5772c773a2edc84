"""CCGbank's categories made comparable with an induced grammar's (Bisk 2015, section 3.4.2).

An induced grammar has only the atoms `S`, `N` and `conj`, and no features. So before it is scored
against a bank, the bank's features are dropped, `NP` becomes `N`, and modifiers of verb phrases
become modifiers of sentences. Derivations and dependencies keep their shape.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

from ccgbank_tools.ccg.category import (
    BACKWARD,
    NP,
    Atom,
    Category,
    Conjunct,
    Functor,
    S,
    is_modifier,
    spine,
    unmarked,
)
from ccgbank_tools.ccg.coindex import marked_steps
from ccgbank_tools.ccg.combinators import Combinator, Rule, identify
from ccgbank_tools.ccg.dependencies import Dependency
from ccgbank_tools.ccg.derivation import Derivation, Leaf, Node
from ccgbank_tools.ccg.markup import SELF, Supertag, renumbered
from ccgbank_tools.ccg.notation import write_supertag

_VERB_PHRASES = frozenset(Functor(s, BACKWARD, NP) for s in (S, Atom("S", ("X",))))
# Places among the nodes of `(S\NP)|(S\NP)`.
_RESULT, _SUBJECT, _ARGUMENT = 1, 3, 4


@dataclass(frozen=True, slots=True)
class Simplification:
    r"""The three steps of simplification, each of which can be switched off.

    >>> from ccgbank_tools.ccg.notation import read_category
    >>> Simplification().category(read_category(r"((S\NP)\(S\NP))/NP[nb]"))
    <(S\S)/N>
    """

    features: bool = True
    """Drop features."""
    noun_phrases: bool = True
    """Merge `NP` into `N`."""
    modifiers: bool = True
    r"""Turn `(S\NP)|(S\NP)` into `S|S`. An auxiliary has features, and so it stays."""

    def category(self, category: Category) -> Category:
        """A category, simplified."""
        return _simplified(self, category, False).category

    def supertag(self, supertag: Supertag) -> Supertag:
        """A category with its markup, which also tells a featureless auxiliary from a modifier."""
        return _supertag(self, supertag)

    def dependencies(self, found: Sequence[Dependency]) -> list[Dependency]:
        """One sentence's dependencies, as many as before, with new categories and slots."""
        with_subject = {each.functor for each in found if each.slot == 1}
        simplified = []
        for each in found:
            category = _simplified(self, each.category, each.functor in with_subject).category
            slot = each.slot - (each.category.arity - category.arity)
            simplified.append(each._replace(category=category, slot=slot))
        return simplified

    def derivation(self, derivation: Derivation) -> Derivation:
        """The same tree over simpler categories.

        Every leaf gets its indices written, since the rules that would supply them need features.
        """
        stack: list[Derivation] = []
        for node, step in zip(derivation.walk(), marked_steps(derivation), strict=True):
            if isinstance(node, Leaf):
                assert isinstance(step, Supertag)
                supertag = self.supertag(step)
                indexed = write_supertag(supertag)
                stack.append(replace(node, category=supertag.category, indexed=indexed))
                continue
            assert isinstance(step, Rule)
            children = tuple(stack[-len(node.children) :])
            del stack[-len(children) :]
            below = tuple(child.category for child in children)
            if step.combinator == Combinator.LEFT_CONJUNCTION and step.result is not node.category:
                category: Category = Functor(below[1], BACKWARD, below[1])  # C&C's `X[conj]`
            else:
                category = _result(self, node.rule, below)
            stack.append(Node(category, children, node.head))
        return stack[0]


def broken_rules(original: Derivation, simplified: Derivation) -> Iterator[Rule]:
    """The steps that followed a combinator before simplification, and no longer do."""
    for before, after in zip(marked_steps(original), marked_steps(simplified), strict=True):
        if isinstance(before, Rule) and isinstance(after, Rule):
            lost = after.combinator in (Combinator.IRREGULAR, Combinator.TYPE_CHANGING)
            if lost and before.combinator != after.combinator:
                yield after


class _Simplified(NamedTuple):
    category: Category
    places: tuple[int, ...]
    """Where each of its nodes was in the original."""


@cache
def _simplified(steps: Simplification, category: Category, auxiliary: bool) -> _Simplified:
    r"""A category, simplified. With `auxiliary`, a result `(S\NP)|(S\NP)` is not reduced."""
    if isinstance(category, Conjunct):
        inside, places = _simplified(steps, category.category, auxiliary)
        return _Simplified(Conjunct(inside), places)
    if isinstance(category, Atom):
        name = "N" if steps.noun_phrases and category.name == "NP" else category.name
        return _Simplified(Atom(name, () if steps.features else category.features), (0,))
    assert isinstance(category, Functor)
    if steps.modifiers and not auxiliary and _modifies_verb_phrase(category):
        return _Simplified(Functor(S, category.slash, S), (0, _RESULT, _ARGUMENT))
    result = _simplified(steps, category.result, auxiliary)
    argument = _simplified(steps, category.argument, False)
    places = (
        0,
        *(1 + place for place in result.places),
        *(1 + category.result.size + place for place in argument.places),
    )
    return _Simplified(Functor(result.category, category.slash, argument.category), places)


def _modifies_verb_phrase(functor: Functor) -> bool:
    return is_modifier(functor) and functor.result in _VERB_PHRASES


@cache
def _supertag(steps: Simplification, supertag: Supertag) -> Supertag:
    category, places = _simplified(steps, supertag.category, _is_auxiliary(supertag))
    if category.size == supertag.category.size:
        return supertag._replace(category=category)
    indices, heads, distances, arcs = supertag.markup
    markup = renumbered(
        [indices[place] for place in places],
        [heads[place] for place in places],
        [distances[place] for place in places],
        None if arcs is None else [(*arc.dependent, *arc.head) for arc in arcs],
    )
    return Supertag(category, markup, supertag.functions[: category.arity])


def _is_auxiliary(supertag: Supertag) -> bool:
    """Whether a word with the shape of a verb-phrase modifier is an auxiliary.

    It is one if it heads its result, or if its markup has an arc to the subject.
    """
    indices, heads, _, arcs = supertag.markup
    for place, functor in enumerate(spine(unmarked(supertag.category))):
        if _modifies_verb_phrase(functor):
            ends = {end.variable for arc in arcs or () for end in arc}
            return indices[place + _RESULT] == SELF or heads[place + _SUBJECT] in ends
    return False


@cache
def _result(steps: Simplification, rule: Rule, children: tuple[Category, ...]) -> Category:
    """A phrase's simplified category: the one that its rule gives from the simplified children."""
    usual, kept = (_simplified(steps, rule.result, flag).category for flag in (False, True))
    fitting = (c for c in (usual, kept) if identify(children, c).combinator == rule.combinator)
    return next(fitting, usual)
