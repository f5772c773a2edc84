"""Normal forms, which remove spurious ambiguity (Bisk 2015, section 3.3.2).

Composition and type-raising give one meaning many derivations, and a normal form keeps one of them.
Each phrase records its `Origin`: whether composition or type-raising made it. `is_normal` says
whether a rule may take children of given origins, and `origin_of` gives that of its result.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

from ccgbank_tools.ccg.combinators import Combinator, Rule

NormalForm = Literal["none", "eisner", "full"]
"""Eisner (1996) assumes composition of any degree and no type-raising. The full form, of
Hockenmaier and Bisk (2010), assumes neither."""


class Origin(NamedTuple):
    """The last step that made a phrase, if that was composition or type-raising."""

    combinator: Combinator = Combinator.WORD
    degree: int = 0


PLAIN, RAISED = Origin(), Origin(Combinator.TYPE_RAISING)
_DIRECTED = (Combinator.FORWARD, Combinator.BACKWARD)


def origin_of(rule: Rule, children: Sequence[Origin], form: NormalForm = "full") -> Origin:
    """The origin of a rule's result. A phrase keeps its origin when it absorbs punctuation."""
    if form == "none":
        return PLAIN
    match rule.combinator:
        case Combinator.FORWARD | Combinator.BACKWARD if rule.degree:
            return Origin(rule.combinator, rule.degree if form == "full" else 1)
        case Combinator.TYPE_RAISING if form == "full":
            return RAISED
        case Combinator.LEFT_PUNCTUATION:
            return children[1]
        case Combinator.RIGHT_PUNCTUATION:
            return children[0]
        case Combinator.LEFT_CONJUNCTION | Combinator.RIGHT_CONJUNCTION if RAISED in children:
            return RAISED
    return PLAIN


def is_normal(rule: Rule, children: Sequence[Origin], form: NormalForm = "full") -> bool:
    """Whether a rule may take children of these origins.

    Of a raised coordination and a coordination of raised phrases, the first is kept.

    >>> from ccgbank_tools.ccg.combinators import combine
    >>> from ccgbank_tools.ccg.notation import read_category as c
    >>> (big_red,), (ball,) = combine(c("N/N"), c("N/N")), combine(c("N/N"), c("N"))
    >>> is_normal(ball, [PLAIN, PLAIN]), is_normal(ball, [origin_of(big_red, [PLAIN] * 2), PLAIN])
    (True, False)
    """
    if form == "full" and rule.combinator == Combinator.COORDINATION:
        return any(child != RAISED for child in children)
    if form == "none" or rule.combinator not in _DIRECTED:
        return True
    primary, secondary = children if rule.combinator == Combinator.FORWARD else children[::-1]
    composed = primary.combinator == rule.combinator
    if form == "eisner":
        return not composed
    # Two compositions in a row branch towards the secondary, unless that needs a higher degree.
    if composed and (rule.degree <= 1 or primary.degree == 1):
        return False
    if secondary.combinator == rule.combinator and 1 < secondary.degree < rule.degree:
        return False
    if primary == RAISED:
        opposed = secondary.combinator in _DIRECTED and secondary.combinator != rule.combinator
        return rule.degree > 0 and not (opposed and secondary.degree > rule.degree)
    return True
