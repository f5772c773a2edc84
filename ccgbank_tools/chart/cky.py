"""Exhaustive CKY parsing (Kasami 1965; Younger 1967), with the result as a packed forest.

The input is a `Chart`: each word's categories, the unary rules allowed on each span, and the spans
that may be phrases. The output is a `Forest` that holds every derivation. Spans are filled from the
shortest to the longest, by combining each pair of adjacent items. CCG has no finite list of rules,
so the kernel notes the pairs of categories that its table lacks. Python then works out their rules,
and the sentence is parsed again, until no pair is missing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.combinators import Rule, combine
from ccgbank_tools.grammar.rule_table import Grammar, GrammarTable, find_pair
from ccgbank_tools.runtime.jit import NONE, Flags, Ints, Records, columns, inner, kernel

ITEM = columns("start", "end", "category")
EDGE = columns("parent", "left", "right", "rule")
UNARY = columns("start", "end", "shape", "category")
"""A *licence*: a unary rule that is allowed on one span. It turns an item of the given `shape`,
which is a category without features, into `category`."""
_CELL = columns("first", "last")
_COUNTS = columns("items", "edges", "missing")
_MISSING = columns("left", "right")
MAX_EDGES = 1 << 24
_FIRST_CAPACITY, _GROWTH = 1 << 12, 8  # in edges; a parse that overflows starts again


class Forest(NamedTuple):
    """A packed forest: items, each a category over a span, and the edges that derive them.

    An item's edges all come before any edge that uses it, so one loop over the edges is a bottom-up
    pass. A word's edge has no children, and its `rule` is the row of the word's category in the
    input. A unary edge has no `right`, and its `rule` is the row of its licence.
    """

    items: Records
    edges: Records


class Chart(NamedTuple):
    """The input to CKY for one sentence."""

    words: Records
    """Items of length one: each word's categories, in order of position."""
    unary: Records
    """Licences, ordered by the length and then the start of their spans. Each can apply to the
    results of the earlier ones."""
    allowed: Flags
    """`allowed[start, end]` says whether a span may be a phrase."""


class _Work(NamedTuple):
    items: Records
    edges: Records
    cells: Records
    missing: Records
    counts: Records
    latest: Ints  # the last item made of each category


@inner
def _add_edge(work: _Work, parent: int, left: int, right: int, rule: int) -> None:
    """Add an edge. One that does not fit is dropped, and `build_forest` starts again."""
    counts = work.counts[0]
    if counts.edges < len(work.edges):
        edge = work.edges[counts.edges]
        edge.parent, edge.left, edge.right, edge.rule = parent, left, right, rule
        counts.edges += 1


@inner
def _item(work: _Work, start: int, end: int, category: int, first: int) -> int:
    """The item of a category in the cell whose first item is `first`. It is made if need be."""
    counts = work.counts[0]
    if work.latest[category] >= first:
        return int(work.latest[category])
    if counts.items < len(work.items):
        work.latest[category] = counts.items
        item = work.items[counts.items]
        item.start, item.end, item.category = start, end, category
        counts.items += 1
    return int(counts.items - 1)


@inner
def _combine(grammar: Grammar, work: _Work, start: int, split: int, end: int) -> None:
    """Apply every binary rule to the items on the two sides of one split point."""
    counts = work.counts[0]
    for left in range(work.cells[start, split].first, work.cells[start, split].last):
        for right in range(work.cells[split, end].first, work.cells[split, end].last):
            categories = work.items[left].category, work.items[right].category
            pair = grammar.pairs[find_pair(grammar.pairs, *categories)]
            if pair.left == NONE and counts.missing < len(work.missing):
                work.missing[counts.missing].left, work.missing[counts.missing].right = categories
                counts.missing += 1
            for rule in range(pair.first_rule, pair.last_rule):
                first = work.cells[start, end].first
                parent = _item(work, start, end, grammar.rules[rule].result, first)
                _add_edge(work, parent, left, right, rule)


@inner
def _apply_unary(grammar: Grammar, work: _Work, chart: Chart, row: int) -> None:
    """Apply a licence. Its result is a separate item, so that no item derives itself."""
    licence, earlier = chart.unary[row], work.counts[0].items
    for child in range(work.cells[licence.start, licence.end].first, earlier):
        if grammar.shapes[work.items[child].category] == licence.shape:
            parent = _item(work, licence.start, licence.end, licence.category, earlier)
            _add_edge(work, parent, child, NONE, row)


@kernel
def _fill(grammar: Grammar, chart: Chart, capacity: int) -> tuple[Records, Records, Records]:
    """Fill the chart. Return its items, its edges, and the pairs that the grammar lacks."""
    size = len(chart.allowed) - 1
    work = _Work(
        np.empty(capacity, ITEM),
        np.empty(capacity, EDGE),
        np.zeros((size + 1, size + 1), _CELL),
        np.empty(capacity, _MISSING),
        np.zeros(1, _COUNTS),
        np.full(len(grammar.shapes), NONE, np.int32),
    )
    counts, word, licence = work.counts[0], 0, 0
    for length in range(1, size + 1):
        for start in range(size - length + 1):
            end, cell = start + length, work.cells[start, start + length]
            cell.first = counts.items
            while length == 1 and word < len(chart.words) and chart.words[word].start == start:
                item = _item(work, start, end, chart.words[word].category, cell.first)
                _add_edge(work, item, NONE, NONE, word)
                word += 1
            if chart.allowed[start, end] and counts.edges < capacity:
                for split in range(start + 1, end):
                    _combine(grammar, work, start, split, end)
            while licence < len(chart.unary) and (
                chart.unary[licence].start == start and chart.unary[licence].end == end
            ):
                _apply_unary(grammar, work, chart, licence)
                licence += 1
            cell.last = counts.items
    return work.items[: counts.items], work.edges[: counts.edges], work.missing[: counts.missing]


def build_forest(
    table: GrammarTable,
    chart: Chart,
    rules: Callable[[Category, Category], Iterable[Rule]] = combine,
) -> Forest | None:
    """The forest of a sentence, or None if it would reach `MAX_EDGES` edges.

    `rules` gives the rules for a pair of categories that the table lacks, and the table keeps them.
    """
    capacity = _FIRST_CAPACITY
    while capacity <= MAX_EDGES:
        items, edges, missing = _fill(table.arrays(), chart, capacity)
        if len(edges) == capacity:
            capacity *= _GROWTH
        elif len(missing):
            names = table.categories
            pairs = sorted(set(missing.tolist()))
            table.add((left, right, rules(names[left], names[right])) for left, right in pairs)
        else:
            return Forest(items, edges)
    return None


@kernel
def spans_within(size: int, brackets: Ints) -> Flags:
    """Which spans cross none of the brackets, given as start, end, start, end and so on."""
    allowed = np.ones((size + 1, size + 1), np.bool_)
    for place in range(0, len(brackets), 2):
        start, end = brackets[place], brackets[place + 1]
        for inside in range(start + 1, end):
            for before in range(start):
                allowed[before, inside] = False
            for after in range(end + 1, size + 1):
                allowed[inside, after] = False
    return allowed
