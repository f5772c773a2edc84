"""The brackets of a batch's derivations: the nodes that open before each word, and close after it.

The derivations are those that `SupervisedModel` assembles. Type-raising with composition is two
nodes, fragments are joined under `FRAG`, and a node's head is the child whose word is highest in
the dependency tree.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ccgbank_tools.grammar.parser_grammar import Tables
from ccgbank_tools.runtime.jit import NONE, Flags, Ints, Longs, Records, columns, inner, kernel

UNARY, LEFT_HEADED, RIGHT_HEADED, RAISED = range(4)
SHAPES = 4
"""A node's code is its shape, plus this times its category's id from 1, where 0 is `FRAG`.

A `RAISED` node is the left child of a rule that raises it, and has the id of that rule instead.
"""
_PHRASE = columns("first", "last", "depth")


class Brackets(NamedTuple):
    """The inner nodes of some derivations."""

    codes: Longs
    """The nodes in the order in which they open."""
    bounds: Longs
    """How many open before those of each word, and then in all."""
    closed: Longs
    """How many close after each word."""


@inner
def _find_depths(heads: Longs, depths: Ints) -> None:
    """Fill in each word's depth in its tree, from 1."""
    for word in range(len(heads)):
        above, steps = word, 0
        while above != NONE and not depths[above]:
            above, steps = heads[above], steps + 1
        depth, above = steps + (0 if above == NONE else depths[above]), word
        for step in range(steps):
            depths[above], above = depth - step, heads[above]


@inner
def _note(made: Brackets, firsts: Ints, count: int, phrase: Any, code: int) -> int:
    """Add a node over a phrase to the first `count`, and return the new count."""
    made.codes[count], firsts[count] = code, phrase.first
    made.bounds[phrase.first] += 1
    made.closed[phrase.last] += 1
    return count + 1


@inner
def _join(stack: Records, left: int, right: int) -> int:
    """Put the phrase that two make in the place of the left one, and return its shape."""
    shape = RIGHT_HEADED if stack[right].depth < stack[left].depth else LEFT_HEADED
    stack[left].last = stack[right].last
    stack[left].depth = min(stack[left].depth, stack[right].depth)
    return shape


@kernel
def find_brackets(
    tables: Tables,
    steps: Records,
    nodes: Ints,
    ends: Longs,
    spanning: Flags,
    heads: Longs,
    is_absorbed: Flags,
) -> Brackets:
    """The brackets of some derivations, given where each one's nodes end.

    Heads count through the whole batch. A word that `is_absorbed` heads no phrase.
    """
    size, most = len(heads), 2 * len(nodes)
    made = Brackets(
        np.empty(most, np.int64), np.zeros(size + 1, np.int64), np.zeros(size, np.int64)
    )
    firsts, depths, stack = (
        np.empty(most, np.int32),
        np.zeros(size, np.int32),
        np.empty(size, _PHRASE),
    )
    _find_depths(heads, depths)
    count = word = 0
    for number, end in enumerate(ends):
        top = NONE
        for place in range(ends[number - 1] if number else 0, end):
            if nodes[place] < 0:
                top += 1
                stack[top].first = stack[top].last = word
                stack[top].depth = size + 1 if is_absorbed[word] else depths[word]
                word += 1
                continue
            rule, shape = tables.rules[nodes[place]], UNARY
            if steps[rule.step].children == 2:
                top -= 1
                if rule.raising_step != NONE:
                    count = _note(made, firsts, count, stack[top], SHAPES * nodes[place] + RAISED)
                shape = _join(stack, top, top + 1)
            count = _note(made, firsts, count, stack[top], SHAPES * (1 + rule.result) + shape)
        for fragment in range(0 if spanning[number] else top + 1):
            count = _note(made, firsts, count, stack[fragment], UNARY)
            if fragment:
                shape = _join(stack, 0, fragment)
                count = _note(made, firsts, count, stack[0], shape)
    for word in range(size):
        made.bounds[word + 1] += made.bounds[word]
    codes = np.empty(count, np.int64)
    for place in range(count):  # of the nodes that start at one word, the last made opens first
        made.bounds[firsts[place]] -= 1
        codes[made.bounds[firsts[place]]] = made.codes[place]
    return Brackets(codes, made.bounds, made.closed)
