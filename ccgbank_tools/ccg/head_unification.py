"""Unification for dependency trees, which finds their arcs one step at a time.

Each variable of a step has two cells, for its head in the treebank's scheme and its head in CCG.
They are unified by `find` and `merge` of `unification.py`, compiled to work in arrays that the
search has set aside. An arc joins two cells, and is made once both hold a word. A cell holds one
word, so at a coordination the coordinator's markup picks the head. `heads.py` runs these functions
over a whole derivation, and the chart parser over one rule.
"""

from __future__ import annotations

from typing import NamedTuple

from ccgbank_tools.ccg.combinators import Combinator
from ccgbank_tools.ccg.markup import OTHER_CONJUNCT, OWN_CONJUNCT, SELF
from ccgbank_tools.ccg.step_table import CELLS, StepArrays
from ccgbank_tools.ccg.unification import find, merge
from ccgbank_tools.runtime.jit import NONE, Ints, Records, also_inner, columns, inner

also_inner(find)
also_inner(merge)

PHRASE = columns("first_node", "size", "first_arc", "coordinator")
"""A phrase on the stack: where its nodes and arcs begin, and the cell of its conjunction."""


class Workspace(NamedTuple):
    """The arrays of one run of the unifier."""

    parent: Ints  # union-find over cells
    word: Ints  # the word that a cell holds, or NONE
    nodes: Records  # the cells of each phrase's category
    arcs: Records  # arcs between cells, some of which never get a word
    stack: Records
    word_steps: Ints


@inner
def word_in(work: Workspace, cell: int) -> int:
    """The word that a cell holds, or `NONE`."""
    return int(work.word[find(work, cell)])


@inner
def add_arc(work: Workspace, count: int, dependent: int, head: int) -> int:
    """Add an arc between two cells after the first `count`, and return the new count."""
    work.arcs[count].dependent, work.arcs[count].head = dependent, head
    return count + 1


@inner
def coordinate(
    table: StepArrays, work: Workspace, marked: int, other: int, result: int, arcs: int
) -> int:
    """Join two conjuncts on the stack as their coordinator's markup says; count the arcs.

    The conjunct that heads the other keeps its open slots. If the conjunction heads both, it
    takes over the slots of one.
    """
    coordinator = work.stack[marked].coordinator
    own_cell = work.nodes[work.stack[marked].first_node].head
    other_cell = work.nodes[work.stack[other].first_node].head
    word = NONE if coordinator == NONE else word_in(work, coordinator)
    cells = (coordinator, own_cell, other_cell)
    earlier_arcs, dependents = arcs, 0
    if word != NONE and table.steps[work.word_steps[word]].minor:
        step = table.steps[work.word_steps[word]]
        for link in table.arcs[step.first_arc : step.last_arc]:
            dependent, head = link.dependent // CELLS, link.head // CELLS
            if max(dependent, head) <= OTHER_CONJUNCT:
                arcs = add_arc(work, arcs, cells[dependent], cells[head])
                dependents |= 1 << dependent
    else:
        arcs = add_arc(work, arcs, own_cell, other_cell)
        dependents = 1 << SELF | 1 << OWN_CONJUNCT
    host = work.stack[other if dependents & 1 << OWN_CONJUNCT else marked]
    replaced = NONE if dependents & 1 << SELF else word_in(work, work.nodes[host.first_node].head)
    for place in range(host.size):
        node = work.nodes[result + place]
        node.head = work.nodes[host.first_node + place].head
        node.index = work.nodes[host.first_node + place].index
        if replaced != NONE and word_in(work, node.head) == replaced:
            node.head = coordinator
    if replaced != NONE:
        for link in work.arcs[host.first_arc : earlier_arcs]:
            dependent, head = word_in(work, link.dependent), word_in(work, link.head)
            if dependent == replaced and head == NONE:
                link.dependent = coordinator
            elif head == replaced and dependent == NONE:
                link.head = coordinator
    return arcs


@inner
def wire(
    table: StepArrays, work: Workspace, number: int, top: int, cells: int, result: int
) -> None:
    """Give a step's variables the cells from `cells` on, and unify them with its children's."""
    step = table.steps[number]
    place = step.first_node
    for node in work.nodes[result : result + step.size]:
        node.head, node.index = cells + table.nodes[place].head, cells + table.nodes[place].index
        place += 1
    for child in work.stack[top : top + step.children]:
        for node in work.nodes[child.first_node : child.first_node + child.size]:
            merge(work, cells + table.nodes[place].head, node.head)
            merge(work, cells + table.nodes[place].index, node.index)
            place += 1


@inner
def coordinator_cell(work: Workspace, combinator: int, top: int) -> int:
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
