"""CKY for a context-free grammar whose productions, unary ones included, are known in advance.

The input is a table of productions and the symbols that each word may have. The output is a
`Forest` of every derivation. Grammar induction uses it. Its cells are crowded, so where `cky` tries
each pair of items, this tries the productions of each left child and looks up the right one.
"""

from __future__ import annotations

from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from ccgbank_tools.chart.cky import EDGE, ITEM, MAX_EDGES, Forest
from ccgbank_tools.runtime.jit import NONE, Flags, Ints, Records, columns, inner, kernel

PRODUCTION = columns("parent", "left", "right")
"""A unary production's `right` is `NONE`."""
_CELL = columns("first", "last")
_COUNTS = columns("items", "edges")


class Productions(NamedTuple):
    """A context-free grammar over numbered symbols. An edge's `rule` is a row of its table."""

    table: Records
    binary: Ints
    """The rows of the binary productions, ordered by left child."""
    bounds: Ints
    """Where each left child's rows lie in `binary`."""
    unary: Ints
    """The rows of the unary productions, with those that make a symbol before those that use it."""

    @classmethod
    def of(cls, table: Records, symbols: int) -> Productions:
        """Index a table of productions. A cycle of unary ones raises `ValueError`."""
        binary = np.flatnonzero(table["right"] != NONE)
        binary = binary[np.argsort(table["left"][binary], kind="stable")]
        bounds = np.searchsorted(table["left"][binary], np.arange(symbols + 1))
        unary = np.flatnonzero(table["right"] == NONE)
        sorter: TopologicalSorter[int] = TopologicalSorter()
        for parent, child, _ in table[unary].tolist():
            sorter.add(parent, child)
        rank = {symbol: place for place, symbol in enumerate(sorter.static_order())}
        unary = unary[np.argsort([rank[p] for p in table["parent"][unary].tolist()], kind="stable")]
        return cls(table, *(part.astype(np.int32) for part in (binary, bounds, unary)))


class _Work(NamedTuple):
    items: Records
    edges: Records
    found: Ints  # by start, end and symbol, an item or NONE
    cells: Records
    counts: Records


@inner
def _add_edge(
    work: _Work, span: tuple[int, int], symbol: int, left: int, right: int, rule: int
) -> None:
    counts, item = work.counts[0], (span[0], span[1], symbol)
    if counts.edges == len(work.edges):
        return
    if work.found[item] == NONE:
        work.found[item], made = counts.items, work.items[counts.items]
        made.start, made.end, made.category = item
        counts.items += 1
    edge = work.edges[counts.edges]
    edge.parent, edge.left, edge.right, edge.rule = work.found[item], left, right, rule
    counts.edges += 1


@inner
def _combine(grammar: Productions, work: _Work, start: int, split: int, end: int) -> None:
    for left in range(work.cells[start, split].first, work.cells[start, split].last):
        symbol = work.items[left].category
        for place in range(grammar.bounds[symbol], grammar.bounds[symbol + 1]):
            row = grammar.binary[place]
            right = work.found[split, end, grammar.table[row].right]
            if right != NONE:
                _add_edge(work, (start, end), grammar.table[row].parent, left, right, row)


@kernel
def _fill(grammar: Productions, lattice: Flags, capacity: int) -> tuple[Records, Records]:
    size, symbols = len(lattice), len(grammar.bounds) - 1
    work = _Work(
        np.empty(min(capacity, size * (size + 1) // 2 * symbols), ITEM),
        np.empty(capacity, EDGE),
        np.full((size, size + 1, symbols), NONE, np.int32),
        np.empty((size, size + 1), _CELL),
        np.zeros(1, _COUNTS),
    )
    counts = work.counts[0]
    for length in range(1, size + 1):
        for start in range(size - length + 1):
            end, cell = start + length, work.cells[start, start + length]
            cell.first = counts.items
            for symbol in range(lattice.shape[1] if length == 1 else 0):
                if lattice[start, symbol]:
                    _add_edge(work, (start, end), symbol, NONE, NONE, NONE)
            for split in range(start + 1, end):
                _combine(grammar, work, start, split, end)
            for row in grammar.unary:
                child = work.found[start, end, grammar.table[row].left]
                if child != NONE:
                    _add_edge(work, (start, end), grammar.table[row].parent, child, NONE, row)
            cell.last = counts.items
    return work.items[: counts.items], work.edges[: counts.edges]


def fill_forest(grammar: Productions, lattice: Flags, limit: int = MAX_EDGES) -> Forest | None:
    """The forest of a sentence, or None if it reaches `limit` edges.

    `lattice[word, symbol]` says whether a word may have a symbol. The symbols that words can have
    must be the ones with the lowest numbers. A word's edge has no `rule`.
    """
    size = len(lattice)
    splits, spans = (size**3 - size) // 6, size * (size + 1) // 2
    most = splits * len(grammar.binary) + spans * len(grammar.unary) + lattice.size
    items, edges = _fill(grammar, lattice, min(most + 1, limit))
    return Forest(items, edges) if len(edges) < limit else None


def spanning(forest: Forest, size: int, symbol: int) -> Flags:
    """For each item, whether it has the given symbol and spans all `size` words."""
    items = forest.items
    goals: Flags = (items["category"] == symbol) & (items["end"] - items["start"] == size)
    return goals


@kernel
def _trim(forest: Forest, goals: Flags) -> tuple[Records, Records]:
    used, edges = np.append(goals, False), 0  # the last place is that of NONE
    for edge in forest.edges[::-1]:
        if used[edge.parent]:
            used[edge.left], used[edge.right], edges = True, True, edges + 1
    numbers, items = np.full(len(used), NONE, np.int32), np.empty(used[:-1].sum(), ITEM)
    count = 0
    for item in range(len(goals)):
        if used[item]:
            numbers[item], items[count], count = count, forest.items[item], count + 1
    kept, count = np.empty(edges, EDGE), 0
    for edge in forest.edges:
        if used[edge.parent]:
            copy, count = kept[count], count + 1
            copy.parent, copy.rule = numbers[edge.parent], edge.rule
            copy.left, copy.right = numbers[edge.left], numbers[edge.right]
    return items, kept


def trimmed(forest: Forest, goals: Flags) -> Forest:
    """The part of a forest that its goals' derivations use, in the same order."""
    return Forest(*_trim(forest, goals))
