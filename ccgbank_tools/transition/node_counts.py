"""How many nodes a word builds, under the three derivations of Stanojević et al. (2023).

The input is a state of the shift-reduce parser, and the output is the counts for its last word. All
three derivations give the state's analysis, but build it in different orders. The paper reads them
from the parse of the whole sentence. Here they come from the prefix, so that no count depends on a
later word: a phrase is closed as soon as it could be, and again if a modifier then extends it.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import dropwhile, groupby, takewhile
from typing import NamedTuple

from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.grammar.parser_grammar import ParserGrammar, adjoins
from ccgbank_tools.runtime.jit import NONE
from ccgbank_tools.transition.moves import Kind
from ccgbank_tools.transition.state import Store


class NodeCounts(NamedTuple):
    """The nodes above the words that are built between one word's shift and the next."""

    nodes_right: int
    """Right-branching: a node waits for its last word."""
    nodes_left: int
    """Left-branching: words join at once, but what is above a modified phrase waits for it."""
    nodes_revealing: int
    """Revealing: words join at once, and a later modifier goes inside what is already built."""


def node_counts(grammar: ParserGrammar, store: Store, number: int) -> NodeCounts:
    """The counts for the last word that a state has shifted."""
    state = store.states[number]
    rules = (rule for _, rule in _right_periphery(grammar, store, state["phrase"]))
    right, revealing, waited = sum(map(_nodes, dropwhile(_is_open, rules))), 0, 0
    while state["kind"] != Kind.SHIFT:
        revealing += _nodes(grammar.rules[int(state["subject"])])
        if state["kind"] == Kind.ADJOIN:
            periphery = _right_periphery(grammar, store, state["phrase"])
            wanted = state["start"], grammar.rules[int(state["subject"])]
            waited += _waiting_nodes([rule for _, rule in takewhile(wanted.__ne__, periphery)])
        state = store.states[state["previous"]]
    return NodeCounts(right, revealing + waited, revealing)


def _right_periphery(grammar: ParserGrammar, store: Store, top: int) -> Iterator[tuple[int, Rule]]:
    """The first word and the rule of each node, from the top of a phrase down to its last word."""
    phrase = store.phrases[top]
    while phrase["rule"] != NONE:
        yield int(phrase["start"]), grammar.rules[int(phrase["rule"])]
        phrase = store.phrases[phrase["right"] or phrase["left"]]


def _nodes(rule: Rule) -> int:
    """Type-raising with composition is one rule of the parser, but two nodes."""
    return len(rule.children) if rule.combinator == Combinator.TYPE_RAISING else 1


def _is_open(rule: Rule) -> bool:
    """Whether a node was composed, and so waits for a later word to fill its right child."""
    return rule.degree > 0 and rule.combinator != Combinator.BACKWARD


def _waiting_nodes(above: list[Rule]) -> int:
    """How many nodes a left-branching derivation builds above a modifier, once that is complete.

    A run of functors has been composed into one by then, so it costs one node.
    """

    def composes(rule: Rule) -> bool:
        is_functional = rule.combinator in (Combinator.FORWARD, Combinator.BACKWARD)
        return is_functional and not adjoins(rule)

    return sum(1 if joined else len(list(run)) for joined, run in groupby(above, composes))
