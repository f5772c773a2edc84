"""The parse forest of one sentence under an induced grammar, and the weights of its edges."""

from __future__ import annotations

import numpy as np

from ccgbank_tools.chart.cky import Forest
from ccgbank_tools.chart.inside_outside import Doubles
from ccgbank_tools.chart.lanes import Tables
from ccgbank_tools.chart.productions import fill_forest, spanning, trimmed
from ccgbank_tools.errors import InputError
from ccgbank_tools.induce.symbol_grammar import SymbolGrammar
from ccgbank_tools.runtime.jit import NONE, Flags, Ints

UNDERFLOW = 1e-300
"""A sum of weights this small is taken for zero: a float could not hold much less."""


def parses_of(grammar: SymbolGrammar, candidates: Flags) -> Forest:
    """The forest of all derivations of `TOP`, which is its last item. It is empty if there is none.

    `candidates` says which symbols may emit each token.
    """
    forest = fill_forest(grammar.productions, candidates)
    if forest is None:
        raise InputError("this grammar's forests are too large; lower --max-length")
    return trimmed(forest, spanning(forest, len(candidates), len(grammar.categories) - 1))


def edge_weights(forest: Forest, weights: Tables, terminals: Ints) -> Doubles:
    """The weight of each edge of a forest. Given log weights, it gives log weights."""
    found: Doubles = weights.productions[forest.edges["rule"]]
    words = np.flatnonzero(forest.edges["left"] == NONE)
    items = forest.items[forest.edges["parent"][words]]
    found[words] = weights.emissions[terminals[items["start"]], items["category"]]
    return found
