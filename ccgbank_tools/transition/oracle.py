"""The static oracles of NonInc and RevInc (Ambati 2016, section 4.3).

The input is a derivation, as its steps in postfix order. The output is the moves that build it. For
NonInc those are the steps themselves. For RevInc, each binary step is moved as early as it can go:
application becomes composition, a left argument is type-raised, and an adjunct that comes after its
host has joined a larger phrase becomes a reveal.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from ccgbank_tools.ccg.category import FORWARD, Category, bare, spine
from ccgbank_tools.ccg.combinators import Combinator, Rule, forward
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.grammar.parser_grammar import adjoins, raise_and_compose
from ccgbank_tools.runtime.jit import NONE
from ccgbank_tools.transition.verb_final import compose_before_verbs


class GoldMove(NamedTuple):
    """A shift, if `step` is a supertag; otherwise a rule applied to the top of the stack."""

    step: Step
    start: int = NONE
    """For a rule that adjoins, the first word of the phrase that it adjoins to. If that phrase
    lies inside the one on the stack, the move is a reveal."""


@dataclass(slots=True)
class _Node:
    step: Step
    children: tuple[_Node, ...]
    start: int
    category: Category
    taken: bool = False

    def core(self) -> _Node:
        """The phrase without the adjuncts on its right."""
        node = self
        while isinstance(node.step, Rule) and adjoins(node.step):
            node = node.children[0]
        return node


def _tree(steps: Sequence[Step]) -> _Node:
    stack: list[_Node] = []
    position = 0
    for step in steps:
        if isinstance(step, Supertag):
            stack.append(_Node(step, (), position, step.category))
            position += 1
        else:
            children = tuple(stack[-len(step.children) :])
            stack[-len(children) :] = [_Node(step, children, children[0].start, step.result)]
    return stack[0]


def oracle_moves(steps: Sequence[Step], reveals: bool, verb_final: bool = False) -> list[GoldMove]:
    """The gold moves for a derivation: RevInc's if `reveals`, and otherwise NonInc's."""
    steps = compose_before_verbs(steps) if verb_final else steps
    return revealing(steps) if reveals else non_incremental(steps)


def non_incremental(steps: Sequence[Step]) -> list[GoldMove]:
    """NonInc: the derivation's own steps, in their order."""
    starts: list[int] = []
    moves = []
    position = 0
    for step in steps:
        if isinstance(step, Supertag):
            starts.append(position)
            position += 1
        elif len(step.children) == 2:
            starts.pop()
        moves.append(
            GoldMove(step, starts[-1] if isinstance(step, Rule) and adjoins(step) else NONE)
        )
    return moves


def revealing(steps: Sequence[Step]) -> list[GoldMove]:
    """RevInc: each step as early as composition, type-raising and revealing allow.

    The moves stop short where a step cannot be taken.
    """
    oracle = _Revealing()
    oracle.build(_tree(steps))
    return oracle.moves


@cache
def _forward(left: Category, right: Category, degree: int) -> Rule | None:
    return next((rule for rule in forward(left, right) if rule.degree == degree), None)


class _Revealing:
    """RevInc's oracle, which walks a derivation from left to right.

    Each binary step waits while its right child is built. It is taken as soon as the start of that
    child is on the stack and lacks only arguments to its right. What remains of the child then goes
    into the larger phrase.
    """

    def __init__(self) -> None:
        self.moves: list[GoldMove] = []
        self.stack: list[Category] = []
        self.waiting: list[_Node | None] = []
        """The steps not yet taken, innermost last. A None blocks the earlier ones until it goes."""

    def build(self, root: _Node) -> None:
        """Make the moves for a tree, visiting each node before, between and after its children."""
        agenda: list[tuple[_Node, int]] = [(root, 0)]
        while agenda:
            node, stage = agenda.pop()
            step = node.step
            if isinstance(step, Supertag):
                self.moves.append(GoldMove(step))
                self.stack.append(node.category)
                node.taken = True
                self.catch_up()
            elif stage == 0:
                if not _opens_with_head(step):
                    self.waiting.append(None)
                agenda += (node, 1), (node.children[0], 0)
            elif stage == 1:
                if not _opens_with_head(step):
                    self.waiting.pop()
                if len(node.children) == 1:
                    self.moves.append(GoldMove(step))
                    self.stack[-1], node.taken = node.category, True
                    self.catch_up()
                else:
                    self.waiting.append(node)
                    agenda += (node, 2), (node.children[1], 0)
            elif not node.taken:
                return

    def catch_up(self) -> None:
        """Take the waiting steps that can now be taken."""
        while self.waiting and (node := self.waiting[-1]):
            assert isinstance(node.step, Rule)
            if not self.take(node, node.step):
                return
            node.taken = True
            self.waiting.pop()

    def take(self, node: _Node, rule: Rule) -> bool:
        """Take a waiting step on the top two phrases, if possible. Return whether it was."""
        left, right = self.stack[-2:]
        child = node.children[1]
        lacking = right.arity - child.category.arity
        functors = list(spine(right))[: max(lacking, 0)]
        so_far = functors[-1].result if functors else right
        if bare(so_far) is not bare(child.category) or any(f.slash != FORWARD for f in functors):
            return False
        if not (lacking or child.core().taken):
            return False
        taken: Rule | None = None
        if rule.combinator == Combinator.FORWARD:
            taken = _forward(left, right, rule.degree + lacking)
        elif lacking:
            if rule.combinator == Combinator.BACKWARD and not (rule.degree or adjoins(rule)):
                taken = raise_and_compose(left, right)
        elif right is child.category:
            taken = rule
        if (left, right) == rule.children and not lacking:
            taken = rule
        if taken is None:
            return False
        is_adjunct = adjoins(rule)
        self.moves.append(GoldMove(taken, node.start if is_adjunct else NONE))
        self.stack[-2:] = [left if is_adjunct else taken.result]
        return True


def _opens_with_head(rule: Rule) -> bool:
    """Whether the left child is the start of the same phrase, so that outer steps can use it."""
    return rule.combinator == Combinator.FORWARD or adjoins(rule)
