"""Incremental derivations for verb-final languages (Ambati 2016, section 5.3.2).

In an ordinary derivation, the arguments and adjuncts before a verb cannot combine until it comes,
so they pile up on the stack. This module takes such a derivation and gives an equivalent one in
which they compose with each other first, and the verb then completes that one phrase.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ccgbank_tools.ccg.category import (
    FORWARD,
    Category,
    Functor,
    bare,
    final_result,
    is_modifier,
    spine,
)
from ccgbank_tools.ccg.combinators import Combinator, Rule, forward, identify, type_raised
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.markup import Supertag


class _Phrase(NamedTuple):
    """A head, and the dependents on its left that it has taken since, innermost first."""

    head: list[Step]
    category: Category
    dependents: tuple[tuple[list[Step], Rule], ...] = ()


def compose_before_verbs(steps: Sequence[Step]) -> list[Step]:
    r"""An equivalent derivation in which what precedes a verb is one phrase before it arrives.

    An argument is type-raised, an adjunct `S/S` becomes `(S\NP)/(S\NP)` or the like by
    division, and each composes with those before it.
    """
    stack: list[_Phrase] = []
    for step in steps:
        if isinstance(step, Supertag):
            stack.append(_Phrase([step], step.category))
            continue
        right = stack.pop()
        left = _steps(stack.pop()) if len(step.children) == 2 else []
        if left and _precedes_verb(step):
            stack.append(right._replace(dependents=(*right.dependents, (left, step))))
        else:
            stack.append(_Phrase([*left, *_steps(right), step], step.result))
    return _steps(stack[0])


def _precedes_verb(rule: Rule) -> bool:
    """Whether a rule gives a verb an argument or an adjunct on its left."""
    left, right = rule.children
    if final_result(right).name != "S" or any(map(is_modifier, spine(right))):
        return False
    if rule.combinator == Combinator.BACKWARD:
        return rule.degree == 0 and final_result(left).name != "S"
    return rule.combinator == Combinator.FORWARD and is_modifier(left) and rule.result is right


def _steps(phrase: _Phrase) -> list[Step]:
    """The steps of a phrase. Two or more dependents are composed into a cluster before the head."""
    if len(phrase.dependents) < 2:
        before = [step for steps, _ in phrase.dependents for step in steps]
        return [*before, *phrase.head, *(rule for _, rule in phrase.dependents)]
    made: list[Step] = []
    cluster: Category | None = None
    for steps, rule in reversed(phrase.dependents):
        category, result = rule.children[0], bare(rule.result)
        if rule.combinator == Combinator.BACKWARD:
            functor = type_raised(category, FORWARD, result)
        else:
            functor = Functor(result, FORWARD, result)
        made += steps
        if functor is not category:
            made.append(identify((category,), functor))
        if cluster:
            made.append(composed := next(forward(cluster, functor)))
            cluster = composed.result
        else:
            cluster = functor
    assert cluster
    last = next(forward(cluster, phrase.category))
    return [*made, *phrase.head, last._replace(result=phrase.dependents[-1][1].result)]
