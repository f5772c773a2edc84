"""The categories that a whole sentence can have, and the repair of a parse that has another.

Such a category is called *complete*. A parse whose root is not complete still lacks an argument,
for instance, and is not reported as a spanning derivation.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.category import BACKWARD, CONJ, NP, Atom, Category, Functor, S, bare
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.parser.decoder import Decoded
from ccgbank_tools.runtime.jit import NONE, Flags, Ints
from ccgbank_tools.transition.output import category_of

_VERB_PHRASE = Functor(S, BACKWARD, NP)
_LEAST_SHARE = 0.0005  # of a bank's sentences; rarer roots are fragments there too


def roots_in(derivations: Sequence[Sequence[Step]]) -> list[str]:
    """The complex categories that a bank gives its sentences, such as an imperative's."""
    counts = Counter(category_of([steps[-1]]) for steps in derivations)
    return sorted(
        str(category)
        for category, count in counts.items()
        if not isinstance(category, Atom) and count >= _LEAST_SHARE * len(derivations)
    )


def complete_categories(categories: Iterable[Category], roots: Collection[str] | None) -> Flags:
    """For each category, whether it is complete: an atom other than `conj`, or one of `roots`.

    If the bank's roots are not known, a verb phrase is taken to be the only one.
    """

    def is_complete(category: Category) -> bool:
        if isinstance(category, Atom):
            return category is not CONJ
        return bare(category) is _VERB_PHRASE if roots is None else str(category) in roots

    return np.array(list(map(is_complete, categories)), np.bool_)


def root_categories(grammar: ParserGrammar, last: Ints) -> Ints:
    """The id of the root category of each of some derivations, given their last nodes."""
    tables, found = grammar.tables, np.empty(len(last), np.int32)
    found[last < 0] = tables.tags["category"][-1 - last[last < 0]]
    found[last >= 0] = tables.rules["result"][last[last >= 0]]
    return found


class Phrases(NamedTuple):
    """What each parse of a batch amounts to, once an incomplete root is undone."""

    ends: Ints
    """Where its nodes now end."""
    counts: Ints
    """How many phrases they make."""
    spanning: Flags
    """Whether that is one whole sentence."""


def phrases_of(grammar: ParserGrammar, complete: Flags, found: Decoded) -> Phrases:
    """The phrases of a decoder's results."""
    starts, ends = found.node_bounds[:-1], found.node_bounds[1:]
    phrases = Phrases(ends.copy(), found.fragments.copy(), found.fragments == 1)
    is_whole = complete[root_categories(grammar, found.nodes[ends - 1])]
    for number in np.flatnonzero(phrases.spanning & ~is_whole).tolist():
        nodes, count, spans = undone(grammar, complete, found.nodes[starts[number] : ends[number]])
        phrases.ends[number] = starts[number] + len(nodes)
        phrases.counts[number], phrases.spanning[number] = count, spans
    return phrases


def undone(grammar: ParserGrammar, complete: Flags, nodes: Ints) -> tuple[Ints, int, bool]:
    """A derivation whose root is not complete, with its last rules undone.

    Rules are removed until a complete phrase is left, a binary rule has gone, or only a word is
    left. Return the nodes, how many phrases they make, and whether that is one complete phrase.
    """
    while nodes[-1] >= 0:
        is_unary, nodes = grammar.rules.rows["right"][nodes[-1]] == NONE, nodes[:-1]
        if not is_unary:
            return nodes, 2, False
        if complete[root_categories(grammar, nodes[-1:])[0]]:
            return nodes, 1, True
    return nodes, 1, False
