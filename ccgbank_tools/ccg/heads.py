"""The dependency tree of a derivation, read from its markup.

`attach_by_slots` unifies along the steps and makes the arcs that the markup names, and
`attach_by_position` gives a head to each word that those leave out. Parsers call both on every
sentence, so they are compiled; `tree_heads` wraps them for Python.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ccgbank_tools.ccg.combinators import Combinator
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.head_unification import (
    PHRASE,
    Workspace,
    add_arc,
    coordinate,
    coordinator_cell,
    wire,
    word_in,
)
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.ccg.root_marks import ROOT_MARK
from ccgbank_tools.ccg.step_table import ARC, CELLS, NODE, StepArrays, StepTable
from ccgbank_tools.runtime.jit import NONE, Ints, columns, inner, kernel

ROOT = -2
"""The head of a word that its derivation makes a root. A word with no head yet has `NONE`."""

_SPAN = columns("start", "word", "minor")


@inner
def _run(table: StepArrays, work: Workspace, steps: Ints, heads: Ints) -> tuple[int, int]:
    """Unify along the steps. Return the number of arcs, and the first phrase's head word."""
    top = cells = nodes = arcs = words = 0
    for number in steps:
        step = table.steps[number]
        top -= step.children
        first_arc = work.stack[top].first_arc if step.children else arcs
        if step.combinator == Combinator.COORDINATION:
            marked, other = top + 1 - step.marks_left, top + step.marks_left
            arcs = coordinate(table, work, marked, other, nodes, arcs)
        else:
            wire(table, work, number, top, cells, nodes)
        if step.combinator == Combinator.WORD:
            work.word[cells] = work.word[cells + 1] = words
            work.word_steps[words] = number
            words += 1
        elif step.combinator == Combinator.ROOT and word_in(work, work.nodes[nodes].head) != NONE:
            heads[word_in(work, work.nodes[nodes].head)] = ROOT
        if not step.minor:
            for link in table.arcs[step.first_arc : step.last_arc]:
                arcs = add_arc(work, arcs, cells + link.dependent, cells + link.head)
        phrase = work.stack[top]
        phrase.coordinator = coordinator_cell(work, step.combinator, top)
        phrase.first_node, phrase.size, phrase.first_arc = nodes, step.size, first_arc
        top, nodes, cells = top + 1, nodes + step.size, cells + CELLS * step.variables
    return arcs, word_in(work, work.nodes[work.stack[0].first_node].head)


@inner
def dominates(heads: Ints, word: int, other: int) -> bool:
    """Whether `other` is `word` or lies below it."""
    while other >= 0 and other != word:
        other = heads[other]
    return other == word


@kernel
def attach_by_slots(table: StepArrays, steps: Ints, heads: Ints) -> int:
    """Fill `heads`, counted from 0, with the arcs that markup makes. They never form a cycle.

    Return the word that heads the derivation, or the first of several, if one does.
    """
    cells = nodes = arcs = 0
    for number in steps:
        step = table.steps[number]
        cells += CELLS * step.variables
        nodes += step.size
        arcs += step.last_arc - step.first_arc + 1
    work = Workspace(
        np.arange(cells).astype(np.int32),
        np.full(cells, NONE, np.int32),
        np.empty(nodes, NODE),
        np.empty(2 * arcs, ARC),
        np.empty(len(heads) + 1, PHRASE),
        np.empty(len(heads), np.int32),
    )
    heads[:] = NONE
    arcs, top = _run(table, work, steps, heads)
    for link in work.arcs[:arcs]:
        dependent, head = word_in(work, link.dependent), word_in(work, link.head)
        free = dependent != NONE and head != NONE and heads[dependent] == NONE
        if free and not dominates(heads, dependent, head):
            heads[dependent] = head
    return top


@kernel
def attach_by_position(table: StepArrays, steps: Ints, heads: Ints, root: int) -> None:
    """Give a head to each word that the markup left without one, such as a remnant of gapping.

    Where two phrases combine, the top word of one depends on that of the other if it has no head.
    The later depends on the earlier, except that punctuation and conjunctions head nothing. The top
    word of an argument cluster is left until the cluster meets its verb.
    """
    stack = np.empty(len(heads) + 1, _SPAN)
    top = words = 0
    for number in steps:
        step = table.steps[number]
        if step.children == 0:
            stack[top].start, stack[top].word, stack[top].minor = words, words, step.minor
            top, words = top + 1, words + 1
        elif step.children == 2:
            top -= 1
            left, right = stack[top - 1], stack[top]
            upper, lower = left, right
            under_right = right.start <= heads[left.word] < words
            under_left = left.start <= heads[right.word] < right.start
            settled = heads[right.word] != NONE or right.word == root
            gives_way = left.minor or (settled and heads[left.word] == NONE and left.word != root)
            if not under_left and (under_right or gives_way or right.word == root):
                upper, lower = right, left
            waits = step.cluster and heads[upper.word] != NONE and not lower.minor
            if heads[lower.word] == NONE and lower.word != root:
                if waits or dominates(heads, lower.word, upper.word):
                    upper = lower
                else:
                    heads[lower.word] = upper.word
            left.word, left.minor = upper.word, upper.minor
    _keep_one_root(heads, root)


@inner
def _keep_one_root(heads: Ints, root: int) -> None:
    """Attach the words that still have no head to a root.

    If there is no root, the first of those words becomes one.
    """
    for word in range(len(heads)):
        if heads[word] == ROOT and (root == NONE or heads[root] != ROOT):
            root = word
    for word in range(len(heads)):
        if heads[word] == NONE and (root == NONE or heads[root] >= 0):
            root = word
    for word in range(len(heads)):
        if heads[word] == NONE and word != root:
            heads[word] = root


_table = StepTable()


def tree_heads(steps: Sequence[Step]) -> list[int]:
    """Each word's head in the scheme of the steps' markup, counted from 1, with 0 for a root."""
    numbers = np.array(list(map(_table.id, steps)), np.int32)
    root_marks = [step.markup == ROOT_MARK for step in steps if type(step) is Supertag]
    heads = np.empty(len(root_marks), np.int32)
    arrays = _table.arrays()
    attach_by_position(arrays, numbers, heads, attach_by_slots(arrays, numbers, heads))
    heads[root_marks] = ROOT
    counted_from_one: list[int] = np.maximum(heads + 1, 0).tolist()
    return counted_from_one
