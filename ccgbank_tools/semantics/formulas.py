"""A logical form, as a formula that `nltk.sem.logic` reads and as a graph."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import networkx

_OPERATORS = re.compile(r"[-\\.(),!&^|<>=\s\x00-\x1f\x7f-\x9f]+")
_RESERVED = re.compile(
    r"[a-z]\d*|some|exists?|all|forall|iota|not|and|or|implies|iff|arg\d+|mod|poss"
)
_LONGEST_CHAIN = 80  # NLTK refuses an expression that is 200 deep, and each & is a level
_NAMED_OPERATORS = 3  # the most characters that are spelled out, of a word that is all operators


class Condition(NamedTuple):
    """One conjunct of a formula: a predicate of one variable, or a relation between two."""

    predicate: str
    variables: tuple[str, ...]
    words: tuple[int, ...] = ()
    """The positions, from 0, of the words that it stands for. A role may have none."""

    def __str__(self) -> str:
        return f"{self.predicate}({','.join(self.variables)})"


@dataclass(frozen=True, slots=True)
class LogicalForm:
    """A conjunction of conditions over entities (`x1`...) and events (`e1`...)."""

    conditions: tuple[Condition, ...]
    heads: Mapping[str, int] = field(default_factory=dict, compare=False)
    """The position of the word that each variable belongs to, if one does."""
    copulas: frozenset[str] = frozenset()
    """The events whose verb is a copula."""

    @property
    def variables(self) -> list[str]:
        """The variables, in order of appearance."""
        return list(dict.fromkeys(v for each in self.conditions for v in each.variables))

    def __str__(self) -> str:
        """The formula. One with no conditions is `True`."""
        if not self.conditions:
            return "True"
        parts = list(map(str, self.conditions))
        while len(parts) > _LONGEST_CHAIN:
            size = _LONGEST_CHAIN // 2
            parts = [f"({' & '.join(parts[at : at + size])})" for at in range(0, len(parts), size)]
        return f"exists {' '.join(self.variables)}.({' & '.join(parts)})"

    def to_networkx(self) -> networkx.MultiDiGraph[str]:
        """A node for each variable, and an edge for each relation.

        Nodes have `kind`, `predicates` and `words`. Edges have `relation` and `words`.
        """
        import networkx

        graph: networkx.MultiDiGraph[str] = networkx.MultiDiGraph()
        for variable in self.variables:
            kind = "event" if variable.startswith("e") else "entity"
            graph.add_node(variable, kind=kind, predicates=[], words=[])
        for predicate, (first, *second), words in self.conditions:
            if second:
                graph.add_edge(first, second[0], relation=predicate, words=list(words))
            else:
                graph.nodes[first]["predicates"].append(predicate)
                graph.nodes[first]["words"] += words
        return graph


@lru_cache(1 << 16)
def predicate_name(word: str) -> str:
    """A word in lower case, changed so that NLTK takes it for no operator, variable or role.

    >>> [predicate_name(word) for word in ["Kim", "not", "I", "3.5", "U.S.", "="]]
    ['kim', 'not_', 'i_', '3_5', 'u_s_', 'equals_sign']
    """
    if _OPERATORS.fullmatch(word):
        word = " ".join(unicodedata.name(character, "") for character in word[:_NAMED_OPERATORS])
    name = _OPERATORS.sub("_", word.lower()) or "_"
    return f"{name}_" if _RESERVED.fullmatch(name) else name
