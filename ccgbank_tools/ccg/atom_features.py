"""Recomputing the features of a derivation's phrases, such as `[dcl]`, from its leaves.

A bank's author may write `NP` or `NP[nb]`, `N` or `N[num]`, `S` or `S[dcl]` for the result of one
and the same step. RevInc builds a phrase in another order than the bank does, so it arrives at the
bank's category only where that follows from the words' categories alone.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from ccgbank_tools.ccg.category import Category, Conjunct
from ccgbank_tools.ccg.combinators import Combinator, Rule, combine, plain_noun_phrase
from ccgbank_tools.ccg.derivation import Step

_FUNCTIONAL = (Combinator.FORWARD, Combinator.BACKWARD)


def with_regular_features(steps: Iterable[Step]) -> list[Step]:
    """The same words and combinators, with each result worked out from its children."""
    regular: list[Step] = []
    stack: list[Category] = []
    for step in steps:
        if isinstance(step, Rule):
            children = tuple(stack[-len(step.children) :])
            step = _regular(step, children)
            stack[-len(children) :] = [step.result]
        else:
            stack.append(step.category)
        regular.append(step)
    return regular


@cache
def _regular(rule: Rule, children: tuple[Category, ...]) -> Rule:
    """A rule applied to new children. A result that no combinator would give is kept."""
    result = plain_noun_phrase(rule.result)
    if rule.combinator in _FUNCTIONAL:
        kind = rule.combinator, rule.degree
        found = (r.result for r in combine(*children) if (r.combinator, r.degree) == kind)
        result = next(found, result)
    elif rule.combinator == Combinator.LEFT_CONJUNCTION:
        result = Conjunct(children[1])
    elif rule.combinator != Combinator.IRREGULAR:
        passed = (
            new for old, new in zip(rule.children, children, strict=True) if old is rule.result
        )
        result = next(passed, result)
    return rule._replace(children=children, result=result)
