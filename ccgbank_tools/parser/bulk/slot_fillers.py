"""The words that fill the slots of a batch's derivations, and the evidence that they give.

This is the unification of `ccg/dependencies.py` over arrays, cut down to what a slot's function
needs: the first word that fills the slot, other than the functor itself.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.combinators import Combinator
from ccgbank_tools.ccg.head_unification import find, merge  # type: ignore[attr-defined]
from ccgbank_tools.ccg.step_table import CELLS, StepArrays
from ccgbank_tools.parser.slot_evidence import Tree, find_evidence, link_arguments
from ccgbank_tools.runtime.jit import NONE, Ints, Longs, inner, kernel


class _Cells(NamedTuple):
    """A union-find structure in which a coordination fills a cell with its first two words."""

    parent: Ints
    word: Ints
    second: Ints


@inner
def _coordinate(cells: _Cells, left: int, right: int, unused: int) -> int:
    """The cell of a coordination. Conjuncts share an open one, and otherwise pool their words."""
    merge(cells, right, left)
    left, right = find(cells, left), find(cells, right)
    if left == right:
        return left
    first, second = min(cells.word[left], cells.word[right]), NONE
    for word in (cells.word[left], cells.word[right], cells.second[left], cells.second[right]):
        if word > first and (second == NONE or word < second):
            second = word
    cells.word[unused], cells.second[unused] = first, second
    return unused


@inner
def _unify(table: StepArrays, steps: Ints, cells: _Cells, stack: Ints, firsts: Ints) -> None:
    """Unify along the steps, and note each word's first cell. `stack` holds the phrases' nodes."""
    top = used = words = 0
    for number in steps:
        step = table.steps[number]
        below = step.last_node - step.first_node - step.size  # the nodes of its children
        top -= below
        for cell in range(used, used + max(step.variables, step.size)):
            cells.parent[cell], cells.word[cell], cells.second[cell] = cell, NONE, NONE
        if step.combinator == Combinator.COORDINATION:
            for place in range(step.size):
                left, right = stack[top + place], stack[top + step.size + place]
                stack[top + place] = _coordinate(cells, left, right, used + place)
        else:
            for place in range(below):
                variable = table.nodes[step.first_node + step.size + place].index // CELLS
                merge(cells, used + variable, stack[top + place])
            for place in range(step.size):
                stack[top + place] = used + table.nodes[step.first_node + place].index // CELLS
        if step.combinator == Combinator.WORD:
            cells.word[used], firsts[words] = words, used
            words += 1
        top, used = top + step.size, used + max(step.variables, step.size)


@kernel
def slot_evidence(table: StepArrays, steps: Ints, tree: Tree, slots: Longs, codes: Longs) -> None:
    """Fill each word's row of `codes` with the evidence for its slots.

    A word's row of `slots` has their number, and then the variable of each, or `NONE`.
    """
    size = 0
    for number in steps:
        size += max(table.steps[number].variables, table.steps[number].size)
    cells = _Cells(np.empty(size, np.int32), np.empty(size, np.int32), np.empty(size, np.int32))
    firsts, fillers = np.empty(len(slots), np.int32), np.empty(slots.shape[1], np.int64)
    _unify(table, steps, cells, np.empty(size, np.int32), firsts)
    link_arguments(tree)
    for word in range(len(slots)):
        for slot in range(slots[word, 0]):
            fillers[slot] = NONE
            if slots[word, 1 + slot] != NONE:
                cell = find(cells, firsts[word] + slots[word, 1 + slot])
                fillers[slot] = cells.second[cell] if cells.word[cell] == word else cells.word[cell]
        if slots[word, 0]:
            find_evidence(tree, word, fillers[: slots[word, 0]], codes[word])
