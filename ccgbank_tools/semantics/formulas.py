"""A logical form, as a formula that `nltk.sem.logic` reads and as a graph."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from ccgbank_tools.semantics.binding import Word
from ccgbank_tools.semantics.conditions import Atom
from ccgbank_tools.semantics.scope import Box, Connective, Need, Part

if TYPE_CHECKING:
    import networkx

TRUE = "True"
_LONGEST_CHAIN = 80  # NLTK refuses an expression that is 200 deep, and each & is a level


class Condition(NamedTuple):
    """A predicate of one variable, or a relation between two."""

    predicate: str
    variables: tuple[str, ...]
    words: tuple[int, ...] = ()
    """The positions, from 0, of the words that it stands for. A role may have none."""


def conditions_of(atoms: Iterable[Atom], names: Mapping[Word, str]) -> tuple[Condition, ...]:
    """Some atoms with their variables named. Those that say the same become one."""
    found: dict[tuple[str, tuple[str, ...]], tuple[int, ...]] = {}
    for predicate, referents, words, _ in atoms:
        key = predicate, tuple(names[word] for word in referents)
        found[key] = tuple(dict.fromkeys(found.get(key, ()) + words))
    return tuple(Condition(*key, words) for key, words in found.items())


@dataclass(frozen=True, slots=True, repr=False)
class LogicalForm:
    """A first-order formula over entities (`x1`...) and events (`e1`...)."""

    formula: str = TRUE
    conditions: tuple[Condition, ...] = ()
    """Its conditions, whatever their scope, and the relations between conjuncts."""
    asserted: frozenset[str] = frozenset()
    """The variables of the things that the sentence says exist or happen."""

    @property
    def variables(self) -> list[str]:
        """The variables, in order of appearance."""
        return list(dict.fromkeys(v for each in self.conditions for v in each.variables))

    def __str__(self) -> str:
        return self.formula

    def __repr__(self) -> str:
        return f"<LogicalForm: {self.formula}>"

    def to_networkx(self) -> networkx.MultiDiGraph[str]:
        """A node for each variable, and an edge for each relation.

        Nodes have `kind`, `predicates`, `words` and `asserted`. Edges have `relation` and `words`.
        """
        import networkx

        graph: networkx.MultiDiGraph[str] = networkx.MultiDiGraph()
        for name in self.variables:
            kind = "event" if name.startswith("e") else "entity"
            graph.add_node(name, kind=kind, predicates=[], words=[], asserted=name in self.asserted)
        for predicate, (first, *second), words in self.conditions:
            if second:
                graph.add_edge(first, second[0], relation=predicate, words=list(words))
            else:
                graph.nodes[first]["predicates"].append(predicate)
                graph.nodes[first]["words"] += words
        return graph


def formula_of(top: Box, names: Mapping[Word, str]) -> str:
    """The text of a sentence's outermost box."""
    entities = sum(name.startswith("x") for name in names.values())
    return _Writer(names, (f"x{number}" for number in count(entities + 1))).box(top)


def _joined(parts: list[str], operator: str) -> str:
    while len(parts) > _LONGEST_CHAIN:
        size = _LONGEST_CHAIN // 2
        parts = [f"({operator.join(parts[at : at + size])})" for at in range(0, len(parts), size)]
    return operator.join(parts) or TRUE


class _Writer(NamedTuple):
    names: Mapping[Word, str]
    unused: Iterator[str]
    """Names that no referent has."""

    def variables(self, box: Box) -> str:
        return " ".join(
            name for word, name in self.names.items() if (Need.BOUND, word) in box.gives
        )

    def conjuncts(self, box: Box) -> list[str]:
        simple = (
            f"{predicate}({','.join(self.names[word] for word in referents)})"
            for predicate, referents, _, _ in box.atoms
        )
        found = dict.fromkeys((*simple, *map(self.part, box.parts)))
        return [each for each in found if each != TRUE]

    def box(self, box: Box) -> str:
        conjuncts, variables = self.conjuncts(box), self.variables(box)
        body = _joined(conjuncts, " & ")
        if variables:
            return f"exists {variables}.({body})"
        return f"({body})" if len(conjuncts) > 1 else body

    def part(self, part: Part) -> str:
        match part:
            case Connective.NOT, [box], _:
                text = self.box(box)
                return TRUE if text == TRUE else f"-{text}"
            case Connective.IF, [antecedent, consequent], _:
                return self.implication(antecedent, self.box(consequent))
            case Connective.ONLY, [box], Word() as noun if noun in self.names:
                other = next(self.unused)
                writer = self._replace(names={**self.names, noun: other})
                is_described = writer.conjuncts(box)
                return (
                    writer.implication(box, f"{other} = {self.names[noun]}")
                    if is_described
                    else TRUE
                )
            case Connective.AND | Connective.OR as connective, boxes, _:
                operator = " & " if connective is Connective.AND else " | "
                return f"({_joined(list(map(self.box, boxes)), operator)})"
        return TRUE

    def implication(self, antecedent: Box, consequent: str) -> str:
        conjuncts, variables = self.conjuncts(antecedent), self.variables(antecedent)
        if consequent == TRUE:
            return TRUE
        body = _joined(conjuncts, " & ")
        body = f"({body})" if len(conjuncts) > 1 else body
        text = f"({body} -> {consequent})" if conjuncts else f"({consequent})"
        return f"all {variables}.{text}" if variables else text
