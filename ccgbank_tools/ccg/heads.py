"""The dependency tree of a derivation, read from its markup by a kernel.

Parsers call the kernel on every sentence, so it is compiled; `tree_heads` wraps it for Python.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.category import (
    CONJ,
    PUNCTUATION,
    Category,
    Conjunct,
    Functor,
    spine,
    unmarked,
)
from ccgbank_tools.ccg.combinators import Combinator
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.markup import OTHER_CONJUNCT, OWN_CONJUNCT, SELF, End, Supertag, arc
from ccgbank_tools.ccg.wiring import wiring
from ccgbank_tools.jit import NONE, Ints, Records, columns, inner, kernel

ROOT = -2
"""The head of a word that its derivation makes a root. A word with no head yet has `NONE`."""

STEP = columns(
    "combinator",
    "children",
    "size",  # of the category that the step makes
    "variables",
    "first_node",  # the result's nodes, then the children's
    "last_node",
    "first_arc",
    "last_arc",
    "minor",  # whether it is punctuation or a conjunction
    "marks_left",  # whether a coordination's left child is the one with `[conj]`
    "cluster",  # whether it makes a raised category
)
NODE = columns("head", "index")
ARC = columns("dependent", "head")
_PHRASE = columns("first_node", "size", "first_arc", "coordinator")
_SPAN = columns("start", "word", "minor")

# Variable v has two cells: 2v holds its treebank head and 2v + 1 its CCG head.
_CELLS = 2
_DEFAULT_COORDINATION = (arc(SELF, OWN_CONJUNCT), arc(OWN_CONJUNCT, OTHER_CONJUNCT))


class StepArrays(NamedTuple):
    """Supertags and rules with their markup, as kernels see them."""

    steps: Records
    nodes: Records
    arcs: Records


class StepTable:
    """Numbers supertags and rules as they are met."""

    def __init__(self) -> None:
        self.steps: list[Step] = []
        self._ids: dict[Step, int] = {}
        self._rows: tuple[list[tuple[int, ...]], ...] = ([], [], [])
        self._arrays: StepArrays | None = None

    def id(self, step: Step) -> int:
        """The number of a step, which is new if the step is."""
        number = self._ids.get(step)
        if number is None:
            number = self._ids[step] = len(self.steps)
            self.steps.append(step)
            self._describe(step)
        return number

    def _describe(self, step: Step) -> None:
        steps, nodes, arcs = self._rows
        if isinstance(step, Supertag):
            markup, minor = step.markup, step.category is CONJ or step.category in PUNCTUATION
            kind = (Combinator.WORD, 0, step.category.size)
            links = markup.arcs or (_DEFAULT_COORDINATION if minor else ())
            marks_left = cluster = False
        else:
            markup, minor = wiring(step), False
            kind = (step.combinator, len(step.children), step.result.size)
            links = markup.arcs or ()
            marks_left = isinstance(step.children[0], Conjunct)
            cluster = seeks_verb(unmarked(step.result))
        ends = (end.variable for link in links for end in link)
        variables = 1 + max(*markup.indices, *markup.heads, *ends)
        node_range = len(nodes), len(nodes) + len(markup.indices)
        arc_range = len(arcs), len(arcs) + len(links)
        steps.append((*kind, variables, *node_range, *arc_range, minor, marks_left, cluster))
        pairs = zip(markup.heads, markup.indices, strict=True)
        nodes += [(_cell(End(head)), _cell(End(index, True))) for head, index in pairs]
        arcs += [(_cell(link.dependent), _cell(link.head)) for link in links]

    def arrays(self) -> StepArrays:
        """The table so far."""
        old = self._arrays or StepArrays(*(np.zeros(0, kind) for kind in (STEP, NODE, ARC)))
        if self._arrays is None or self._rows[0]:
            steps, nodes, arcs = (
                np.array(rows, part.dtype) for rows, part in zip(self._rows, old, strict=True)
            )
            for bounds, part in (("node", old.nodes), ("arc", old.arcs)):
                steps[f"first_{bounds}"] += len(part)
                steps[f"last_{bounds}"] += len(part)
            pairs = zip(old, (steps, nodes, arcs), strict=True)
            self._arrays = StepArrays(*(_joined(*pair) for pair in pairs))
            self._rows = ([], [], [])
        return self._arrays


def seeks_verb(category: Category) -> bool:
    """Whether it is `T|(T|X)`, or `T|((T|X)|Y)` and so on, as raised phrases compose to be."""
    return isinstance(category, Functor) and any(
        functor.result is category.result for functor in spine(category.argument)
    )


def _joined(old: Records, new: Records) -> Records:
    return np.concatenate([old.view(np.int32), new.view(np.int32)]).view(old.dtype)


def _cell(end: End) -> int:
    return _CELLS * end.variable + end.by_index


class _Work(NamedTuple):
    parent: Ints  # union-find over cells
    word: Ints  # the word that a cell holds, or NONE
    nodes: Records  # the cells of each phrase's category
    arcs: Records  # arcs between cells, some of which never get a word
    stack: Records
    word_steps: Ints


@inner
def _find(work: _Work, cell: int) -> int:
    while work.parent[cell] != cell:
        work.parent[cell] = work.parent[work.parent[cell]]
        cell = work.parent[cell]
    return cell


@inner
def _word(work: _Work, cell: int) -> int:
    return int(work.word[_find(work, cell)])


@inner
def _unify(work: _Work, one: int, other: int) -> None:
    one, other = _find(work, one), _find(work, other)
    if work.word[one] == NONE:
        work.parent[one] = other
    elif work.word[other] == NONE:
        work.parent[other] = one


@inner
def _add_arc(work: _Work, count: int, dependent: int, head: int) -> int:
    work.arcs[count].dependent, work.arcs[count].head = dependent, head
    return count + 1


@inner
def _coordinate(
    table: StepArrays, work: _Work, marked: int, other: int, result: int, arcs: int
) -> int:
    """Join two conjuncts on the stack as their coordinator's markup says; count the arcs.

    The conjunct that heads the other keeps its open slots. If the conjunction heads both, it
    takes over the slots of one.
    """
    coordinator = work.stack[marked].coordinator
    own_cell = work.nodes[work.stack[marked].first_node].head
    other_cell = work.nodes[work.stack[other].first_node].head
    word = NONE if coordinator == NONE else _word(work, coordinator)
    cells = (coordinator, own_cell, other_cell)
    earlier_arcs, dependents = arcs, 0
    if word != NONE and table.steps[work.word_steps[word]].minor:
        step = table.steps[work.word_steps[word]]
        for link in table.arcs[step.first_arc : step.last_arc]:
            dependent, head = link.dependent // _CELLS, link.head // _CELLS
            if max(dependent, head) <= OTHER_CONJUNCT:
                arcs = _add_arc(work, arcs, cells[dependent], cells[head])
                dependents |= 1 << dependent
    else:
        arcs = _add_arc(work, arcs, own_cell, other_cell)
        dependents = 1 << SELF | 1 << OWN_CONJUNCT
    host = work.stack[other if dependents & 1 << OWN_CONJUNCT else marked]
    replaced = NONE if dependents & 1 << SELF else _word(work, work.nodes[host.first_node].head)
    for place in range(host.size):
        node = work.nodes[result + place]
        node.head = work.nodes[host.first_node + place].head
        node.index = work.nodes[host.first_node + place].index
        if replaced != NONE and _word(work, node.head) == replaced:
            node.head = coordinator
    if replaced != NONE:
        for link in work.arcs[host.first_arc : earlier_arcs]:
            dependent, head = _word(work, link.dependent), _word(work, link.head)
            if dependent == replaced and head == NONE:
                link.dependent = coordinator
            elif head == replaced and dependent == NONE:
                link.head = coordinator
    return arcs


@inner
def _wire(table: StepArrays, work: _Work, number: int, top: int, cells: int, result: int) -> None:
    """Give a step's variables the cells from `cells` on, and unify them with its children's."""
    step = table.steps[number]
    place = step.first_node
    for node in work.nodes[result : result + step.size]:
        node.head, node.index = cells + table.nodes[place].head, cells + table.nodes[place].index
        place += 1
    for child in work.stack[top : top + step.children]:
        for node in work.nodes[child.first_node : child.first_node + child.size]:
            _unify(work, cells + table.nodes[place].head, node.head)
            _unify(work, cells + table.nodes[place].index, node.index)
            place += 1


@inner
def _coordinator(work: _Work, combinator: int, top: int) -> int:
    """The cell of the conjunction in the phrase that a step makes from the stack at `top`."""
    if combinator == Combinator.LEFT_CONJUNCTION:
        return int(work.nodes[work.stack[top].first_node].head)
    if combinator == Combinator.RIGHT_CONJUNCTION:
        return int(work.nodes[work.stack[top + 1].first_node].head)
    if combinator == Combinator.LEFT_PUNCTUATION:
        return int(work.stack[top + 1].coordinator)
    if combinator == Combinator.RIGHT_PUNCTUATION:
        return int(work.stack[top].coordinator)
    return NONE


@inner
def _run(table: StepArrays, work: _Work, steps: Ints, heads: Ints) -> tuple[int, int]:
    """Take the steps. Return the number of arcs, and the first phrase's head word."""
    top = cells = nodes = arcs = words = 0
    for number in steps:
        step = table.steps[number]
        top -= step.children
        first_arc = work.stack[top].first_arc if step.children else arcs
        if step.combinator == Combinator.COORDINATION:
            marked, other = top + 1 - step.marks_left, top + step.marks_left
            arcs = _coordinate(table, work, marked, other, nodes, arcs)
        else:
            _wire(table, work, number, top, cells, nodes)
        if step.combinator == Combinator.WORD:
            work.word[cells] = work.word[cells + 1] = words
            work.word_steps[words] = number
            words += 1
        elif step.combinator == Combinator.ROOT and _word(work, work.nodes[nodes].head) != NONE:
            heads[_word(work, work.nodes[nodes].head)] = ROOT
        if not step.minor:
            for link in table.arcs[step.first_arc : step.last_arc]:
                arcs = _add_arc(work, arcs, cells + link.dependent, cells + link.head)
        phrase = work.stack[top]
        phrase.coordinator = _coordinator(work, step.combinator, top)
        phrase.first_node, phrase.size, phrase.first_arc = nodes, step.size, first_arc
        top, nodes, cells = top + 1, nodes + step.size, cells + _CELLS * step.variables
    return arcs, _word(work, work.nodes[work.stack[0].first_node].head)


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
        cells += _CELLS * step.variables
        nodes += step.size
        arcs += step.last_arc - step.first_arc + 1
    work = _Work(
        np.arange(cells).astype(np.int32),
        np.full(cells, NONE, np.int32),
        np.empty(nodes, NODE),
        np.empty(2 * arcs, ARC),
        np.empty(len(heads) + 1, _PHRASE),
        np.empty(len(heads), np.int32),
    )
    heads[:] = NONE
    arcs, top = _run(table, work, steps, heads)
    for link in work.arcs[:arcs]:
        dependent, head = _word(work, link.dependent), _word(work, link.head)
        free = dependent != NONE and head != NONE and heads[dependent] == NONE
        if free and not dominates(heads, dependent, head):
            heads[dependent] = head
    return top


@kernel
def attach_by_position(table: StepArrays, steps: Ints, heads: Ints, root: int) -> None:
    """Attach the words that no slot reached, such as the remnants of gapping.

    Where two phrases meet, the top word of one depends on that of the other if it has no head:
    the later on the earlier, except that punctuation and conjunctions head nothing. The top of an
    argument cluster waits for the verb.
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
    """Words that still have no head depend on a root, which is the first of them if none is."""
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
    heads = np.empty(sum([type(step) is Supertag for step in steps]), np.int32)
    arrays = _table.arrays()
    attach_by_position(arrays, numbers, heads, attach_by_slots(arrays, numbers, heads))
    counted_from_one: list[int] = np.maximum(heads + 1, 0).tolist()
    return counted_from_one
