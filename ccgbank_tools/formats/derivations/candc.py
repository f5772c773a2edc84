r"""A derivation as the C&C parser would describe it: named rules, and `X\X` for `X[conj]`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from ccgbank_tools.ccg.category import (
    BACKWARD,
    CONJ,
    COORDINATORS,
    FORWARD,
    NP,
    PUNCTUATION,
    Atom,
    Category,
    Conjunct,
    Functor,
    N,
    S,
    bare,
    is_modifier,
)
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.derivation import Derivation, Leaf, Node

_DEEPEST_INDENT = 100
_DETERMINER = Functor(NP, FORWARD, N)
_RULE_NAMES = {
    Combinator.LEFT_PUNCTUATION: "lp",
    Combinator.RIGHT_PUNCTUATION: "rp",
    Combinator.LEFT_CONJUNCTION: "conj",
    Combinator.RIGHT_CONJUNCTION: "conj",
    Combinator.TYPE_RAISING: "tr",
    Combinator.TYPE_CHANGING: "lex",
    Combinator.ROOT: "lex",
}


class Span(NamedTuple):
    """A node with its place in the sentence."""

    node: Derivation
    category: Category
    rule: str
    """Empty for a word."""
    begin: int
    end: int
    children: tuple[int, ...]
    """Their places in the list of spans."""


def spans(derivation: Derivation) -> list[Span]:
    """Every node, children before their parent."""
    found: list[Span] = []
    stack: list[int] = []
    position = 0
    for node in derivation.walk():
        if isinstance(node, Leaf):
            rule, begin, children, slash = "", position, tuple[int, ...](), BACKWARD
            position += 1
        else:
            children = tuple(stack[-len(node.children) :])
            del stack[-len(children) :]
            rule, begin = rule_name(node.rule), found[children[0]].begin
            slash = _side_of_partner(node.rule, [found[child] for child in children])
        category = node.category
        if isinstance(category, Conjunct):
            category = Functor(category.category, slash, category.category)
        stack.append(len(found))
        found.append(Span(node, category, rule, begin, position, children))
    return found


def _side_of_partner(rule: Rule, children: list[Span]) -> str:
    for child in children:
        if isinstance(child.node.category, Conjunct) and isinstance(child.category, Functor):
            return child.category.slash
    return FORWARD if rule.combinator == Combinator.RIGHT_CONJUNCTION else BACKWARD


@cache
def rule_name(rule: Rule) -> str:
    """C&C's name for a rule, such as `fa`, `bx`, `gfc` or `lex`, and `other` where it has none."""
    match rule.combinator:
        case Combinator.FORWARD | Combinator.BACKWARD:
            direction = "f" if rule.combinator == Combinator.FORWARD else "b"
            kind = "x" if rule.crossed else "c" if rule.degree else "a"
            return "g" * (rule.degree > 1) + direction + kind
        case Combinator.COORDINATION:
            return "fa" if isinstance(rule.children[0], Conjunct) else "ba"
        case Combinator.IRREGULAR if rule.children[0] in COORDINATORS and (
            isinstance(rule.result, Conjunct)
            or (is_modifier(rule.result) and rule.result.size == 2 * rule.children[1].size + 1)
        ):
            return "conj"
        case Combinator.IRREGULAR if rule.children == (CONJ, N) and rule.result is N:
            return "funny"
        case Combinator.IRREGULAR if rule.children[0] in PUNCTUATION:
            return "ltc"
        case Combinator.IRREGULAR if rule.children[1] in PUNCTUATION:
            return "rtc"
    return _RULE_NAMES.get(rule.combinator, "other")


def phrase(rule: str, category: Category, children: tuple[Derivation, ...]) -> Node:
    r"""The node for a C&C rule and category, with a conjunct's `X\X` turned back into `X[conj]`."""
    kept = children[0 if rule == "rp" else -1].category
    adds_conjunction = rule == "conj" and bare(kept) is not bare(category)
    marked = adds_conjunction or (rule in ("lp", "rp") and isinstance(kept, Conjunct))
    if marked and isinstance(category, Functor):
        category = Conjunct(category.result)
    return Node(category, children)


@cache
def with_candc_features(category: Category, rule: str) -> Category:
    r"""A category with the features that ccg2lambda looks for: `NP[nb]/N`, `S[X]/(S[X]\NP)`."""
    if category is _DETERMINER:
        return Functor(Atom("NP", ("nb",)), FORWARD, N)
    if not isinstance(category, Functor):
        return Atom("S", ("X",)) if rule == "tr" and category is S else category
    result, argument = (with_candc_features(c, rule) for c in (category.result, category.argument))
    return Functor(result, category.slash, argument)


def outline(found: list[Span]) -> Iterator[tuple[Span, int, bool]]:
    """Each span with its depth as it opens, from the root, and each phrase again as it closes."""
    waiting = [(found[-1], 0, True)]
    while waiting:
        span, depth, opens = waiting.pop()
        yield span, depth, opens
        if opens and span.children:
            waiting.append((span, depth, False))
            waiting += [(found[child], depth + 1, True) for child in reversed(span.children)]


def indent(depth: int) -> str:
    """Spaces to a depth, but not so many that a long sentence makes a huge file."""
    return " " * min(depth, _DEEPEST_INDENT)
