"""The rule table that kernels read: a hash table from a pair of category ids to its rules.

Kernels cannot work with `Category` objects, so Python applies the combinators and records the
results here. The rules of one pair are adjacent, from `first_rule` up to but not including
`last_rule`.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.category import Category, bare
from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.learn.hashing import times
from ccgbank_tools.runtime.jit import NONE, Ints, Records, columns, inner, kernel

PAIR = columns("left", "right", "first_rule", "last_rule")
RULE = columns("result", "combinator", "degree")
_INITIAL_SLOTS = 1 << 10
_GOLDEN_RATIO, _MIXER = 0x9E3779B1, 0x85EBCA6B  # odd multipliers that scatter pairs of ids


class Grammar(NamedTuple):
    """The arrays of a `GrammarTable`."""

    pairs: Records
    """A hash table with open addressing. A unary rule's `right` is `NONE`."""
    rules: Records
    shapes: Ints
    """For each category, the id of the same category without features."""


@inner
def find_pair(pairs: Records, left: int, right: int) -> int:
    """The slot that holds a pair, or else the empty slot for it, whose `left` is `NONE`."""
    mask = len(pairs) - 1
    slot = (times(left * _GOLDEN_RATIO + right, _MIXER) >> 15) & mask
    while pairs[slot].left != NONE and (pairs[slot].left != left or pairs[slot].right != right):
        slot = (slot + 1) & mask
    return slot


@kernel
def _insert(pairs: Records, rows: Records) -> None:
    for row in rows:
        if row.left != NONE:
            pairs[find_pair(pairs, row.left, row.right)] = row


def _empty_pairs(slots: int) -> Records:
    pairs = np.zeros(slots, PAIR)
    pairs["left"] = NONE
    return pairs


def pair_table(left: Ints, right: Ints) -> Records:
    """The hash table for rules, given their children's ids. A pair's rules must be adjacent."""
    changes = (left[1:] != left[:-1]) | (right[1:] != right[:-1])
    first = np.flatnonzero(np.concatenate([[True], changes])[: len(left)])
    rows = np.zeros(len(first), PAIR)
    rows["left"], rows["right"] = left[first], right[first]
    rows["first_rule"], rows["last_rule"] = first, np.append(first, len(left))[1:]
    pairs = _empty_pairs(2 << len(rows).bit_length())
    _insert(pairs, rows)
    return pairs


class GrammarTable:
    """A rule table that grows as a kernel meets new pairs. It gives ids to categories and rules."""

    def __init__(self) -> None:
        self.categories: list[Category] = []
        self.rules: list[Rule] = []
        self._ids: dict[Category, int] = {}
        self._shapes: list[int] = []
        self._pair_count = 0
        self._arrays = Grammar(
            _empty_pairs(_INITIAL_SLOTS), np.zeros(_INITIAL_SLOTS, RULE), np.zeros(0, np.int32)
        )

    def id(self, category: Category) -> int:
        """The id of a category. A new category gets a new id."""
        number = self._ids.get(category)
        if number is None:
            number = self._ids[category] = len(self.categories)
            self.categories.append(category)
            self._shapes.append(number)
            self._shapes[number] = self.id(bare(category))
        return number

    def add(self, entries: Iterable[tuple[int, int, Iterable[Rule]]]) -> None:
        """Record the rules, if any, of pairs that the table does not have yet."""
        start = len(self.rules)
        rows = []
        for left, right, rules in entries:
            first = len(self.rules)
            self.rules += rules
            rows.append((left, right, first, len(self.rules)))
        pairs, table, shapes = self._arrays
        if len(self.rules) > len(table):
            table = np.resize(table, 2 * len(self.rules))
        added = [(self.id(r.result), int(r.combinator), r.degree) for r in self.rules[start:]]
        table[start : len(self.rules)] = np.array(added, RULE)
        self._pair_count += len(rows)
        if 2 * self._pair_count > len(pairs):
            pairs, old = _empty_pairs(4 << self._pair_count.bit_length() - 1), pairs
            _insert(pairs, old)
        _insert(pairs, np.array(rows, PAIR))
        self._arrays = Grammar(pairs, table, shapes)

    def arrays(self) -> Grammar:
        """The table so far, as kernels read it."""
        if len(self._arrays.shapes) < len(self._shapes):
            self._arrays = self._arrays._replace(shapes=np.array(self._shapes, np.int32))
        return self._arrays
