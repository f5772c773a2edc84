"""Reading the derivation out of a parser's state.

Kernels pass a derivation as *nodes*: integers in postfix order, in which a rule is its own id and a
supertag is negative (see `encode_word`). Python turns those into steps.
"""

from __future__ import annotations

import numpy as np

from ccgbank_tools.ccg.category import FRAGMENT, Category
from ccgbank_tools.ccg.combinators import Combinator, Rule, identify
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.grammar.parser_grammar import ParserGrammar, Tables, in_two_steps
from ccgbank_tools.runtime.jit import NONE, Ints, Records, inner, kernel
from ccgbank_tools.transition.state import Store


@inner
def encode_word(tag: int) -> int:
    """The node for a supertag's id, which is negative. The function is its own inverse."""
    return -1 - tag


@kernel
def nodes_of(store: Store, state: int) -> Ints:
    """The nodes of every phrase on a state's stack, in postfix order."""
    return nodes_above(store, state, 0)


@kernel
def nodes_above(store: Store, state: int, depth: int) -> Ints:
    """As `nodes_of`, but without the lowest `depth` phrases."""
    waiting = [np.int32(0) for _ in range(0)]
    while store.states[state].depth > depth:
        waiting.append(store.states[state].phrase)
        state = store.states[state].below
    waiting.reverse()
    nodes = []
    while waiting:
        phrase = store.phrases[waiting.pop()]
        nodes.append(encode_word(phrase.tag) if phrase.rule == NONE else phrase.rule)
        for child in (phrase.left, phrase.right):
            if child:
                waiting.append(child)
    return np.array(nodes[::-1], np.int32)


@kernel
def step_numbers(tables: Tables, nodes: Ints, table: Records) -> Ints:
    """The nodes as rows of the grammar's `StepTable`. Type-raising with composition becomes two."""
    raising = np.full(len(nodes), NONE, np.int32)  # the step, if any, that follows each node
    tops = np.empty(len(nodes), np.int32)
    depth = 0
    for place, node in enumerate(nodes):
        if node >= 0:
            depth -= table[tables.rules[node].step].children
            if tables.rules[node].raising_step != NONE:
                raising[tops[depth]] = tables.rules[node].raising_step
        tops[depth], depth = place, depth + 1
    steps = []
    for place, node in enumerate(nodes):
        steps.append(tables.tags[encode_word(node)].step if node < 0 else tables.rules[node].step)
        if raising[place] != NONE:
            steps.append(raising[place])
    return np.array(steps, np.int32)


def fragments_of(grammar: ParserGrammar, nodes: Ints) -> list[list[Step]]:
    """The steps of each phrase that the nodes build, from left to right."""
    stack: list[list[Step]] = []
    for node in nodes.tolist():
        if node < 0:
            stack.append([grammar.supertags[-1 - node]])
            continue
        rule = grammar.rules[node]
        right = stack.pop() if len(rule.children) == 2 else []
        if right and rule.combinator == Combinator.TYPE_RAISING:
            raising, rule = in_two_steps(rule)
            stack[-1].append(raising)
        stack[-1] += (*right, rule)
    return stack


def joined(fragments: list[list[Step]]) -> list[Step]:
    """One derivation for a sentence. Several fragments are joined under `FRAG`."""
    if len(fragments) == 1:
        return fragments[0]
    steps: list[Step] = []
    for number, fragment in enumerate(fragments):
        steps += (*fragment, identify((category_of(fragment),), FRAGMENT))
        if number:
            steps.append(identify((FRAGMENT, FRAGMENT), FRAGMENT))
    return steps


def category_of(steps: list[Step]) -> Category:
    """The category of the phrase that steps build."""
    last = steps[-1]
    return last.result if isinstance(last, Rule) else last.category
