"""A trained parser's grammar: its supertags and rules, and the tables that its kernels read.

The rules are a finite list. It starts from those that the training bank uses, and `generalise` adds
the other rules of the same kinds among the same categories. `ParserGrammar` numbers the supertags
and rules, and tabulates what the search and its features need to know of each. A `step` column is a
row of the `StepTable`, which holds the markup.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import cached_property, lru_cache, partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.category import (
    BACKWARD,
    CACHED_PAIRS,
    CONJ,
    FORWARD,
    PUNCTUATION,
    Category,
    Conjunct,
    Functor,
    bare,
    final_result,
    is_modifier,
    spine,
    unmarked,
)
from ccgbank_tools.ccg.combinators import Combinator, Rule, combine, forward, identify, type_raised
from ccgbank_tools.ccg.dependencies import slots
from ccgbank_tools.ccg.markup import Markup, Supertag
from ccgbank_tools.ccg.step_table import StepArrays, StepTable, seeks_verb
from ccgbank_tools.ccg.wiring import wiring
from ccgbank_tools.grammar.rule_rows import RuleList, rule_rows
from ccgbank_tools.grammar.rule_table import GrammarTable, pair_table
from ccgbank_tools.runtime.jit import NONE, Flags, Ints, Longs, Records, columns

RULE = columns(
    "result",
    "combinator",
    "degree",
    "adjoins",  # whether the right child is an adjunct: it leaves the left one's category as it was
    "passes",  # for a unary rule, the same bits as in `TAG`
    "step",
    "raising_step",  # for type-raising with composition, the step that comes first
)
TAG = columns(
    "category",
    "passes",  # bit i: argument i, counted from the outermost, becomes the head of the phrase
    "is_function",  # whether it is a function word: it passes its head on, and is no modifier
    "left_view",  # shared by supertags with the same result and the same arguments on the left
    "right_view",  # the same, for the right
    "step",
)
_PASSES_BITS = 16


class Tables(NamedTuple):
    """A `ParserGrammar` as kernels see it."""

    pairs: Records
    rules: Records
    shapes: Ints
    """For each category, the id of the same category without features."""
    tags: Records
    adjuncts: Flags
    """For each category, whether it is the adjunct in some rule that adjoins."""


@lru_cache(CACHED_PAIRS)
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
    """Whether a rule adjoins: its right child leaves the left one's category as it was.

    The right child is then a modifier, a conjunct or a punctuation mark.
    """
    if len(rule.children) == 1 or rule.result is not rule.children[0]:
        return False
    if rule.combinator == Combinator.BACKWARD:
        return is_modifier(rule.children[1])
    return rule.combinator in (Combinator.RIGHT_PUNCTUATION, Combinator.COORDINATION)


def all_rules(left: Category, right: Category) -> list[Rule]:
    """Every binary rule for two categories, including type-raising with composition."""
    raised = raise_and_compose(left, right)
    return [*combine(left, right), *([raised] if raised else [])]


def _licence(rule: Rule) -> Hashable:
    """The kind of a rule. A bank that uses one rule of a kind licenses the others.

    The kind is the combinator. For composition it also includes whether the rule is crossed, and
    the primary functor without its features.
    """
    if rule.degree == 0:
        return rule.combinator
    primary = rule.children[rule.combinator == Combinator.BACKWARD]
    return rule.combinator, rule.crossed, bare(primary)


def generalise(supertags: Iterable[Supertag], seen: Sequence[Rule]) -> list[Rule]:
    """The rules seen in a bank, followed by the unseen rules that they license.

    An unseen rule is added if it is of a kind that was seen, and if its children and its result are
    categories that were seen, or results within those.
    """
    used = [tag.category for tag in supertags]
    used += [category for rule in seen for category in (*rule.children, rule.result)]
    known = dict.fromkeys([*used, *(f.result for category in used for f in spine(category))])
    licences = {_licence(rule) for rule in seen}
    rules = dict.fromkeys(seen)
    for left, right in _candidate_pairs(list(known), licences):
        for rule in all_rules(left, right):
            if rule.result in known and _licence(rule) in licences:
                rules.setdefault(rule)
    return list(rules)


def _candidate_pairs(
    known: Sequence[Category], licences: set[Hashable]
) -> Iterable[tuple[Category, Category]]:
    """The pairs of categories that may have a licensed rule, found without trying every pair."""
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
    """A bit for each argument, from the outermost: whether it becomes the head of the phrase."""
    heads = markup.heads
    return sum(
        (heads[place + 1] == heads[place + 1 + functor.result.size]) << place
        for place, functor in enumerate(spine(category))
        if place < _PASSES_BITS
    )


def anatomy(supertag: Supertag) -> tuple[str, tuple[Category, ...], tuple[Category, ...]]:
    """A supertag in three parts: a coarse name for its result, and its left and right arguments.

    The name is that of the final result's atom. A modifier adds its slash, and a modifier of
    modifiers adds `2` as well. The arguments are the supertag's own, without features.
    """
    own = list(spine(supertag.category))[: len(slots(supertag))]
    gives = final_result(supertag.category).name
    if own and is_modifier(own[-1]):
        gives += own.pop().slash
        gives += "2" * any(is_modifier(f) for f in list(spine(supertag.category))[len(own) + 1 :])
    left, right = (
        tuple(bare(f.argument) for f in own if f.slash == slash) for slash in (BACKWARD, FORWARD)
    )
    return gives, left, right


def functions_by_side(supertag: Supertag) -> tuple[Hashable, Hashable]:
    """The grammatical functions of a supertag's arguments on the left, and on the right."""
    named = list(zip(spine(supertag.category), supertag.functions, strict=False))
    left, right = (
        tuple(function for functor, function in named if function and functor.slash == slash)
        for slash in (BACKWARD, FORWARD)
    )
    return left, right


class Description(NamedTuple):
    """The tables that take long to work out from a grammar, and so are stored with it."""

    shapes: Ints
    tags: Records
    rules: Records
    steps: StepArrays


class ParserGrammar:
    """A parser's supertags and rules. Their ids depend only on the order given."""

    def __init__(
        self,
        supertags: Sequence[Supertag],
        rules: Iterable[Rule] | RuleList,
        description: Description | None = None,
    ) -> None:
        if description is None or not isinstance(rules, RuleList):
            rules, description = _described(supertags, rules)
        self.supertags, self.rules, self.categories = supertags, rules, rules.categories
        shapes, tags, described, self.steps = description
        adjuncts = np.zeros(len(shapes), np.bool_)
        adjuncts[rules.rows["right"][described["adjoins"] == 1]] = True
        pairs = pair_table(rules.rows["left"], rules.rows["right"])
        self.tables = Tables(pairs, described, shapes, tags, adjuncts)

    def number(self, category: Category) -> int:
        """The id of one of the grammar's categories."""
        return self._numbers[category]

    @cached_property
    def _numbers(self) -> dict[Category, int]:
        return {category: number for number, category in enumerate(self.categories)}


def _described(
    supertags: Sequence[Supertag], rules: Iterable[Rule] | RuleList
) -> tuple[RuleList, Description]:
    """Number the categories, and work out the tables."""
    numbering, steps = GrammarTable(), StepTable()
    if isinstance(rules, RuleList):
        for category in rules.categories:  # weights depend on these numbers
            numbering.id(category)
    tags = np.array(list(_describe_tags(supertags, numbering.id, steps)), TAG)
    rows = rules.rows if isinstance(rules, RuleList) else rule_rows(rules, numbering.id)
    listed = RuleList(rows, numbering.categories)
    described = _describe_rules(listed, steps)
    return listed, Description(numbering.arrays().shapes, tags, described, steps.arrays())


def _describe_tags(
    supertags: Iterable[Supertag], number: Callable[[Category], int], steps: StepTable
) -> Iterator[tuple[int, ...]]:
    """A row of `TAG` for each supertag."""
    views: dict[Hashable, int] = {}
    for tag in supertags:
        gives, left, right = anatomy(tag)
        passes = _passes(tag.category, tag.markup)
        function = passes & 1 and not (is_modifier(tag.category) and not tag.markup.heads[0])
        before, after = functions_by_side(tag)
        both = (gives, left, before), (gives, 0, right, after)
        sides = (views.setdefault(view, len(views)) for view in both)
        yield number(tag.category), passes, function, *sides, steps.id(tag)


def _describe_rules(rules: RuleList, steps: StepTable) -> Records:
    """A row of `RULE` for each rule. It is worked out once for each group that `_kinds` finds."""
    _, examples, kinds = np.unique(_kinds(rules), return_index=True, return_inverse=True)
    described = np.array([_describe_rule(rules[n], steps) for n in examples.tolist()], RULE)[kinds]
    described["result"] = rules.rows["result"]
    return described


def _describe_rule(rule: Rule, steps: StepTable) -> tuple[int, ...]:
    """A rule's row of `RULE`, without its result."""
    passes, raising, last = 0, NONE, rule
    if len(rule.children) == 1:
        passes = _passes(rule.result, wiring(rule)) | (rule.combinator == Combinator.TYPE_RAISING)
    elif rule.combinator == Combinator.TYPE_RAISING:
        first, last = in_two_steps(rule)
        raising = steps.id(first)
    return NONE, rule.combinator, rule.degree, adjoins(rule), passes, steps.id(last), raising


def _kinds(rules: RuleList) -> Longs:
    """A group number for each rule.

    Regular binary rules share one if they differ only in their atoms and slashes. A unary or
    irregular rule has a group of its own.
    """
    rows, names = rules.rows, rules.categories
    left, right, result, combinator = (rows[c] for c in ("left", "right", "result", "combinator"))

    def of_each(measure: Callable[[Category], int]) -> Longs:
        return np.array(list(map(measure, names)), np.int64)

    size, raises = of_each(lambda category: category.size), combinator == Combinator.TYPE_RAISING
    raises &= right != NONE
    target = np.zeros(len(rows), np.int64)  # the size of the T in T/(T\X)
    for degree in np.unique(rows["degree"][raises]).tolist():
        these = raises & (rows["degree"] == degree)
        target[these] = of_each(partial(_size_within, degree))[result[these]]
    alone = (right == NONE) | (combinator == Combinator.IRREGULAR)
    flags = (
        (left == result)
        + 2 * of_each(is_modifier)[right]
        + 4 * of_each(lambda category: isinstance(category, Conjunct))[left]
        + 8 * of_each(lambda category: seeks_verb(unmarked(category)))[result]
    )
    parts = combinator, flags, rows["degree"], size[left], size[right], size[result], target
    kinds = np.ravel_multi_index(parts, [int(part.max(initial=0)) + 1 for part in parts])
    return np.where(alone, -1 - np.arange(len(rows)), kinds)


def _size_within(arguments: int, category: Category) -> int:
    """The size of a category's result after it has taken the given number of arguments."""
    return min((f.result.size for f in islice(spine(category), arguments)), default=0)
