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

NODES_A_WORD = 8
"""The most nodes for each word: itself, a binary rule, and three unary rules over each."""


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
    lowest = state
    while store.states[lowest].depth > depth:
        lowest = store.states[lowest].below
    most = NODES_A_WORD * (store.states[state].position - store.states[lowest].position)
    # The nodes fill the array from its end, and the phrases that wait their turn from its start.
    nodes, first = np.empty(most, np.int32), most
    while state != lowest:
        nodes[0], waiting = store.states[state].phrase, 1
        while waiting:
            phrase, waiting, first = store.phrases[nodes[waiting - 1]], waiting - 1, first - 1
            nodes[first] = encode_word(phrase.tag) if phrase.rule == NONE else phrase.rule
            for child in (phrase.left, phrase.right):
                if child:
                    nodes[waiting], waiting = child, waiting + 1
        state = store.states[state].below
    return nodes[first:]


@kernel
def step_numbers(tables: Tables, nodes: Ints, table: Records) -> Ints:
    """The nodes as rows of the grammar's `StepTable`. Type-raising with composition becomes two."""
    raising = np.empty(len(nodes), np.int32)  # the step, if any, that follows each node
    steps = np.empty(2 * len(nodes), np.int32)
    tops, depth, count = steps, 0, 0  # the stack is needed only until the steps are written
    for place, node in enumerate(nodes):
        raising[place] = NONE
        if node >= 0:
            depth -= table[tables.rules[node].step].children
            if tables.rules[node].raising_step != NONE:
                raising[tops[depth]] = tables.rules[node].raising_step
        tops[depth], depth = place, depth + 1
    for place, node in enumerate(nodes):
        steps[count] = tables.tags[encode_word(node)].step if node < 0 else tables.rules[node].step
        steps[count + 1] = raising[place]
        count += 1 + (raising[place] != NONE)
    return steps[:count]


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
