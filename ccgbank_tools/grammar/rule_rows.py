"""A grammar's rules as rows of integers, so that a large one loads without an object for each."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.runtime.jit import NONE, Records, columns

RULE_ROW = columns("combinator", "left", "right", "result", "degree", "crossed")
"""A unary rule's `right` is `NONE`."""


class RuleList:
    """A list of rules that makes each `Rule` from its row on demand.

    Rules with the same children are adjacent.
    """

    def __init__(self, rows: Records, categories: Sequence[Category]) -> None:
        self.rows, self.categories = rows, categories
        self._made: dict[int, Rule] = {}

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Rule]:
        return map(self._rule, self.rows.tolist())

    def __getitem__(self, number: int) -> Rule:
        rule = self._made.get(number)
        if rule is None:
            rule = self._made[number] = self._rule(self.rows[number].tolist())
        return rule

    def _rule(self, row: tuple[int, ...]) -> Rule:
        combinator, left, right, result, degree, crossed = row
        names = self.categories
        children = (names[left],) if right == NONE else (names[left], names[right])
        return Rule(Combinator(combinator), children, names[result], degree, bool(crossed))


def rule_rows(rules: Iterable[Rule], number: Callable[[Category], int]) -> Records:
    """A row for each rule. They are grouped by their children, and otherwise keep their order."""
    by_children: dict[tuple[Category, ...], list[Rule]] = {}
    for rule in rules:
        by_children.setdefault(rule.children, []).append(rule)
    rows = [
        (rule.combinator, left, right, number(rule.result), rule.degree, rule.crossed)
        for children, found in by_children.items()
        for left, right in [(*map(number, children), NONE)[:2]]
        for rule in found
    ]
    return np.array(rows, RULE_ROW)
