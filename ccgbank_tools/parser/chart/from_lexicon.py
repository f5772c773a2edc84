"""Parsing without a trained model: every derivation that given supertags and rules allow.

The input is a supertag lattice, such as a lexicon gives, and a set of rules. Exhaustive CKY builds
the forest of the derivations in normal form. They can then be counted, or listed in order of the
probability of their supertags.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.category import Category, bare
from ccgbank_tools.ccg.combinators import Rule, identify
from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.ccg.normal_form import PLAIN, NormalForm, origin_of
from ccgbank_tools.chart.cky import ITEM, UNARY, Chart, Forest, build_forest
from ccgbank_tools.chart.k_best import best_derivations, count_derivations
from ccgbank_tools.chart.viterbi import best_derivation
from ccgbank_tools.grammar.normal_form_table import NormalFormTable
from ccgbank_tools.runtime.jit import NONE, Ints, Records
from ccgbank_tools.transition.output import joined

Lattice = Sequence[Mapping[Supertag, float]]
"""For each word, the log probability of each supertag that it may have."""

_LONGEST = 250
_MOST_RANKED = 1 << 23  # derivations of all the items together
_MOST_LISTED_FOR_EACH, _GROWTH = 256, 4  # how far and how fast to look for distinct derivations
_DETOUR = -1e-3  # the weight of a unary rule or a composition, so that the plainest parse wins


class Rules(NamedTuple):
    """The grammar to parse with: its rules, the categories of a sentence, and a normal form."""

    binary: Callable[[Category, Category], Iterable[Rule]]
    unary: Sequence[Rule]
    """Each may apply to the result of an earlier one. The features of its child are ignored."""
    roots: Sequence[Category]
    normal_form: NormalForm


class Derivations:
    """The derivations of one sentence, as a packed forest.

    If the sentence is too long or its forest too large, the forest has only the words, and
    `is_complete` is False.
    """

    def __init__(self, table: NormalFormTable, rules: Rules, lattice: Lattice) -> None:
        self.table, self.size = table, len(lattice)
        self._supertags = [tag for word in lattice for tag in word]
        rows = [
            (n, n + 1, table.id(tag.category)) for n, word in enumerate(lattice) for tag in word
        ]
        words, forest = np.array(rows, ITEM), None
        if self.size <= _LONGEST:
            anywhere = np.ones((self.size + 1, self.size + 1), np.bool_)
            forest = build_forest(
                table, Chart(words, self._licences(rules), anywhere), rules.binary
            )
        self.is_complete = forest is not None
        if forest is None:
            nowhere = np.zeros((self.size + 1, self.size + 1), np.bool_)
            forest = build_forest(table, Chart(words, np.zeros(0, UNARY), nowhere))
        assert forest is not None
        self._forest: Forest = forest
        items, edges = forest
        grammar, lexical, binary = table.arrays(), edges["left"] == NONE, edges["right"] != NONE
        probabilities = np.array([probability for word in lattice for probability in word.values()])
        self._weights = np.full(len(edges), _DETOUR)
        self._weights[lexical] = probabilities[edges["rule"][lexical]]
        self._weights[binary] *= grammar.rules["degree"][edges["rule"][binary]]
        roots = [table.id(bare(root)) for root in rules.roots]
        spanning = items["end"] - items["start"] == self.size
        self._goals = spanning & np.isin(grammar.shapes[items["category"]], roots)

    def _licences(self, rules: Rules) -> Records:
        """A licence for each unary rule on each span."""
        number = self.table.id
        changes = dict.fromkeys(
            (
                number(bare(r.children[0])),
                number(r.result, origin_of(r, [PLAIN], rules.normal_form)),
            )
            for r in rules.unary
        )
        lengths = range(1, self.size + 1)
        spans = [(start, start + n) for n in lengths for start in range(self.size - n + 1)]
        return np.array([(*span, *change) for span in spans for change in changes], UNARY)

    def count(self) -> float:
        """How many derivations span the sentence with a root's category."""
        return count_derivations(self._forest, self._goals)

    def best(self, wanted: int) -> list[list[Step]]:
        """Up to `wanted` derivations with distinct dependencies, likeliest first.

        A sentence with no derivation gets one that joins the fewest fragments.
        """
        if not self._goals.any():
            return [joined(self._fragments())]
        looked_at = wanted
        while True:
            edges, bounds, _ = best_derivations(self._forest, self._weights, self._goals, looked_at)
            distinct: dict[object, list[Step]] = {}
            for steps in map(self._steps, np.split(edges, bounds[1:-1])):
                distinct.setdefault(frozenset(dependencies(steps)), steps)
            exhausted = len(bounds) <= looked_at or looked_at >= _MOST_LISTED_FOR_EACH * wanted
            looked_at *= _GROWTH
            too_many = looked_at * len(self._forest.items) > _MOST_RANKED
            if len(distinct) >= wanted or exhausted or too_many:
                return list(distinct.values())[:wanted]

    def _fragments(self) -> list[list[Step]]:
        """The best derivation of each span, for the fewest spans that cover the sentence."""
        items = self._forest.items
        covers: dict[int, list[tuple[int, int]]] = {0: []}
        for start, end in sorted(set(items[["start", "end"]].tolist())):
            if end not in covers or len(covers[start]) + 1 <= len(covers[end]):
                covers[end] = [*covers[start], (start, end)]
        goals = ((items["start"] == a) & (items["end"] == b) for a, b in covers[self.size])
        return [self._steps(best_derivation(self._forest, self._weights, each)) for each in goals]

    def _steps(self, used: Ints) -> list[Step]:
        names, categories = self.table.categories, self._forest.items["category"]
        steps: list[Step] = []
        for parent, left, right, rule in self._forest.edges[used].tolist():
            if left == NONE:
                steps.append(self._supertags[rule])
            elif right == NONE:
                steps.append(identify((names[categories[left]],), names[categories[parent]]))
            else:
                steps.append(self.table.rules[rule])
        return steps
