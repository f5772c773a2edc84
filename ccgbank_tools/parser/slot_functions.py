"""The grammatical function that a derivation gives each word: that of the slot which it fills."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.category import spine, unmarked
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.heads import StepArrays, StepTable, variable_heads
from ccgbank_tools.ccg.markup import Function, Supertag
from ccgbank_tools.jit import NONE, Ints, kernel
from ccgbank_tools.parser.parts import Decoded
from ccgbank_tools.transition.grammar import ParserGrammar, Tables
from ccgbank_tools.transition.output import step_numbers

FUNCTIONS = ("unknown", "none", *(function.value for function in Function))
"""A word's function is unknown in a parse of fragments, unless it fills a slot."""
_UNKNOWN, _NO_FUNCTION = 0, 1


class Slots(NamedTuple):
    """The slots that have functions: a row a supertag, which ends in `NONE` if it is short."""

    variables: Ints
    functions: Ints


def slots_of(supertags: Sequence[Supertag]) -> Slots | None:
    """The slots of some supertags, if any has a function."""
    width = max(len(tag.functions) for tag in supertags)
    slots = Slots(*np.full((2, len(supertags), width), NONE, np.int32))
    for number, (category, markup, functions) in enumerate(supertags):
        functors = zip(spine(unmarked(category)), functions, strict=False)
        named = [
            (markup.heads[place + 1 + functor.result.size], FUNCTIONS.index(function))
            for place, (functor, function) in enumerate(functors)
            if function
        ]
        for place, (variable, code) in enumerate(named):
            slots.variables[number, place], slots.functions[number, place] = variable, code
    return slots if width else None


@kernel
def _fill(
    table: StepArrays, slots: Slots, steps: Ints, tags: Ints, heads: Ints, found: Ints
) -> None:
    """A slot counts if it is its filler's head's, or else that of a sister such as an auxiliary."""
    fillers = variable_heads(table, steps, len(heads))
    first = word = 0
    for number in steps:
        if table.steps[number].children == 0:
            for place, variable in enumerate(slots.variables[tags[word]]):
                filler = NONE if variable == NONE else fillers[first + variable]
                if filler < 0 or filler == word:
                    continue
                is_sister = heads[filler] == heads[word] and found[filler] <= _NO_FUNCTION
                if heads[filler] == word or is_sister:
                    found[filler] = slots.functions[tags[word], place]
            word += 1
        first += table.steps[number].variables


@kernel
def _of_batch(
    tables: Tables, table: StepArrays, slots: Slots, decoded: Decoded, bounds: Ints
) -> Ints:
    found = np.empty(len(decoded.heads), np.int32)
    for number, fragments in enumerate(decoded.fragments):
        start, end = bounds[number], bounds[number + 1]
        nodes = decoded.nodes[decoded.node_bounds[number] : decoded.node_bounds[number + 1]]
        found[start:end] = _NO_FUNCTION if fragments == 1 else _UNKNOWN
        steps, tags = step_numbers(tables, nodes, table.steps), decoded.tags[start:end]
        _fill(table, slots, steps, tags, decoded.heads[start:end], found[start:end])
    return found


def parsed_functions(
    grammar: ParserGrammar, slots: Slots | None, decoded: Decoded, bounds: Ints
) -> Ints:
    """Each word's place in `FUNCTIONS`, for the parses of a batch."""
    if slots is None:
        return np.full(len(decoded.heads), _UNKNOWN, np.int32)
    return _of_batch(grammar.tables, grammar.steps, slots, decoded, bounds)


def gold_functions(
    supertags: Sequence[Supertag], derivations: Sequence[Sequence[Step]], tags: Ints, heads: Ints
) -> Ints:
    """The same for a bank, given all its words' supertags and heads."""
    slots, table = slots_of(supertags), StepTable()
    if slots is None:
        return np.full(len(heads), _UNKNOWN, np.int32)
    numbered = [np.array(list(map(table.id, steps)), np.int32) for steps in derivations]
    found, start = np.full(len(heads), _NO_FUNCTION, np.int32), 0
    for steps, numbers in zip(derivations, numbered, strict=True):
        own = slice(start, start := start + sum(isinstance(step, Supertag) for step in steps))
        _fill(table.arrays(), slots, numbers, tags[own], heads[own], found[own])
    return found
