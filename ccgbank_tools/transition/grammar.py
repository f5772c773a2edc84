"""A parser's grammar: its supertags and rules, and the tables that its kernels read."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.category import (
    BACKWARD,
    CONJ,
    FORWARD,
    PUNCTUATION,
    Category,
    Conjunct,
    Functor,
    bare,
    final_result,
    is_modifier,
    is_raised,
    spine,
    unmarked,
)
from ccgbank_tools.ccg.combinators import Combinator, Rule, combine, forward, identify, type_raised
from ccgbank_tools.ccg.dependencies import slots
from ccgbank_tools.ccg.heads import StepArrays, StepTable
from ccgbank_tools.ccg.markup import Markup, Supertag
from ccgbank_tools.ccg.wiring import wiring
from ccgbank_tools.chart.grammar import GrammarTable
from ccgbank_tools.jit import NONE, Flags, Ints, Records, columns

RULE = columns(
    "result",
    "combinator",
    "degree",
    "adjoins",  # whether the right child leaves the left one's category as it was
    "passes",  # for a unary rule, as for a supertag
    "step",
    "raising_step",  # for type-raising with composition, the step that comes first
)
TAG = columns(
    "category",
    "passes",  # bit i: the phrase takes its head from the argument that is i from the outside
    "is_function",  # whether it passes its head on without being a modifier
    "left_view",
    "right_view",
    "step",
)


class Tables(NamedTuple):
    """A `ParserGrammar` as kernels see it."""

    pairs: Records
    rules: Records
    shapes: Ints
    tags: Records
    adjuncts: Flags
    """For each category, whether some rule adjoins it."""


@cache
def raise_and_compose(left: Category, right: Category) -> Rule | None:
    r"""`A (X\A)/Z... => X/Z...`: type-raising and forward composition as one binary rule."""
    for degree, functor in enumerate(spine(right)):
        if functor.slash == BACKWARD:
            rules = forward(type_raised(left, FORWARD, bare(functor.result)), right)
            found = next((rule for rule in rules if rule.degree == degree > 0), None)
            return found and Rule(Combinator.TYPE_RAISING, (left, right), found.result, degree)
    return None


def in_two_steps(rule: Rule) -> tuple[Rule, Rule]:
    """The type-raising and the composition that a binary `TYPE_RAISING` rule stands for."""
    left, right = rule.children
    raised = type_raised(left, FORWARD, bare(list(spine(right))[rule.degree].result))
    return identify((left,), raised), Rule(
        Combinator.FORWARD, (raised, right), rule.result, rule.degree
    )


def adjoins(rule: Rule) -> bool:
    """Whether the right child is a modifier, conjunct or mark that leaves the left as it was."""
    if len(rule.children) == 1 or rule.result is not rule.children[0]:
        return False
    if rule.combinator == Combinator.BACKWARD:
        return is_modifier(rule.children[1])
    return rule.combinator in (Combinator.RIGHT_PUNCTUATION, Combinator.COORDINATION)


def all_rules(left: Category, right: Category) -> list[Rule]:
    """The rules of a pair, type-raising with composition among them."""
    raised = raise_and_compose(left, right)
    return [*combine(left, right), *([raised] if raised else [])]


def _licence(rule: Rule) -> Hashable:
    """What a rule has in common with those that a treebank vouches for by using it."""
    if rule.degree == 0:
        return rule.combinator
    primary = rule.children[rule.combinator == Combinator.BACKWARD]
    return rule.combinator, rule.crossed, bare(primary)


def generalise(supertags: Iterable[Supertag], seen: Sequence[Rule]) -> list[Rule]:
    """The rules seen, then every rule of a kind seen that stays among the categories seen."""
    used = [tag.category for tag in supertags]
    used += [category for rule in seen for category in (*rule.children, rule.result)]
    known = dict.fromkeys([*used, *(f.result for category in used for f in spine(category))])
    licences = {_licence(rule) for rule in seen}
    rules = dict.fromkeys(seen)
    for left, right in _promising_pairs(list(known), licences):
        for rule in all_rules(left, right):
            if rule.result in known and _licence(rule) in licences:
                rules.setdefault(rule)
    return list(rules)


def _promising_pairs(
    known: Sequence[Category], licences: set[Hashable]
) -> Iterable[tuple[Category, Category]]:
    alike, giving, wanting = defaultdict(list), defaultdict(list), defaultdict(list)
    for category in known:
        alike[bare(category)].append(category)
        for functor in spine(category):
            giving[bare(functor.result)].append(category)
        backward = next((f for f in spine(category) if f.slash == BACKWARD), None)
        if backward and (Combinator.TYPE_RAISING, False, bare(backward.argument)) in licences:
            wanting[bare(backward.argument)].append(category)

    def partners(category: Category) -> Iterator[tuple[Category, Category]]:
        if isinstance(category, Functor):
            ahead = category.slash == FORWARD
            kind = Combinator.FORWARD if ahead else Combinator.BACKWARD
            composes = any((kind, crossed, bare(category)) in licences for crossed in (False, True))
            wanted = bare(category.argument)
            for other in (*alike[wanted], *(giving[wanted] if composes else ())):
                yield (category, other) if ahead else (other, category)
        others: Iterable[Category] = ()
        if isinstance(category, Conjunct):
            others = alike[bare(category.category)]
        elif category is CONJ or category in PUNCTUATION:
            others = known
        for other in others:
            yield from ((category, other), (other, category))
        yield from ((category, other) for other in wanting[bare(category)])

    return dict.fromkeys(pair for category in known for pair in partners(category))


def _passes(category: Category, markup: Markup) -> int:
    """Which arguments head the phrase once they are found, as bits from the outermost."""
    heads = markup.heads
    return sum(
        (heads[place + 1] == heads[place + 1 + functor.result.size]) << place
        for place, functor in enumerate(spine(category))
        if place < 16
    )


def anatomy(supertag: Supertag) -> tuple[str, tuple[Category, ...], tuple[Category, ...]]:
    """What a supertag gives, roughly, and the arguments that it takes on the left and right."""
    own = list(spine(supertag.category))[: len(slots(supertag))]
    gives = final_result(supertag.category).name
    if own and is_modifier(own[-1]):
        gives += own.pop().slash
        gives += "2" * any(is_modifier(f) for f in list(spine(supertag.category))[len(own) + 1 :])
    left, right = (
        tuple(bare(f.argument) for f in own if f.slash == slash) for slash in (BACKWARD, FORWARD)
    )
    return gives, left, right


class ParserGrammar:
    """Supertags and rules, numbered in an order that depends only on the order given."""

    def __init__(
        self,
        supertags: Sequence[Supertag],
        rules: Iterable[Rule],
        categories: Iterable[Category] = (),
    ) -> None:
        self.supertags = supertags
        self.table = table = GrammarTable()
        for category in categories:  # weights depend on these numbers, so a model stores them
            table.id(category)
        self._steps = StepTable()
        self._alike: dict[Hashable, int] = {}
        views: dict[Hashable, int] = {}
        tags = []
        for tag in supertags:
            gives, left, right = anatomy(tag)
            passes = _passes(tag.category, tag.markup)
            function = passes & 1 and not (
                is_modifier(tag.category) and not any(tag.markup.heads[:1])
            )
            sides = (
                views.setdefault(view, len(views)) for view in ((gives, left), (gives, 0, right))
            )
            tags.append((table.id(tag.category), passes, function, *sides, self._steps.id(tag)))
        by_pair = defaultdict(list)
        for rule in rules:
            by_pair[rule.children].append(rule)
        table.add(
            (table.id(pair[0]), table.id(pair[1]) if pair[1:] else NONE, found)
            for pair, found in by_pair.items()
        )
        described = np.array(list(map(self._describe, table.rules)), RULE)
        pairs, _, shapes = table.arrays()
        adjuncts = np.zeros(len(shapes), np.bool_)
        adjuncts[[table.id(rule.children[1]) for rule in table.rules if adjoins(rule)]] = True
        self.tables = Tables(pairs, described, shapes, np.array(tags, TAG), adjuncts)
        self.steps: StepArrays = self._steps.arrays()

    @property
    def rules(self) -> Sequence[Rule]:
        """The rules, by number."""
        return self.table.rules

    def _describe(self, rule: Rule) -> tuple[int, ...]:
        passes, raising, last = 0, NONE, rule
        if len(rule.children) == 1:
            passes = _passes(rule.result, wiring(rule)) | (
                rule.combinator == Combinator.TYPE_RAISING
            )
        elif rule.combinator == Combinator.TYPE_RAISING:
            first, last = in_two_steps(rule)
            raising = self._step(first)
        head = self.table.id(rule.result), rule.combinator, rule.degree
        return *head, adjoins(rule), passes, self._step(last), raising

    def _step(self, rule: Rule) -> int:
        """A regular rule's markup depends only on sizes, so such rules share their steps."""
        if rule.combinator in (Combinator.IRREGULAR, Combinator.TYPE_CHANGING):
            return self._steps.id(rule)
        left, right = rule.children[0], rule.children[-1]
        sizes = left.size, right.size, rule.result.size, isinstance(left, Conjunct)
        key = rule.combinator, rule.degree, *sizes, is_raised(unmarked(rule.result))
        if key not in self._alike:
            self._alike[key] = self._steps.id(rule)
        return self._alike[key]
