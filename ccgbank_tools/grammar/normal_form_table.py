"""A grammar table whose forests hold only derivations in normal form."""

from __future__ import annotations

from collections.abc import Iterable

from ccgbank_tools.ccg.category import Category, bare
from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.normal_form import PLAIN, NormalForm, Origin, is_normal, origin_of
from ccgbank_tools.grammar.rule_table import GrammarTable
from ccgbank_tools.runtime.jit import NONE


class NormalFormTable(GrammarTable):
    """A table in which a number stands for a category with its origin.

    So a category may stand in `categories` more than once. A licence for type-raising should
    give `id(raised, RAISED)`.
    """

    def __init__(self, form: NormalForm = "full") -> None:
        super().__init__()
        self.form = form
        self._marked: dict[tuple[Category, Origin], int] = {}
        self._origins: dict[int, Origin] = {}

    def id(self, category: Category, origin: Origin = PLAIN) -> int:
        """The number of a category of some origin, which is new if either is."""
        if origin == PLAIN:
            return super().id(category)
        number = self._marked.get((category, origin))
        if number is None:
            shape = super().id(bare(category))
            number = self._marked[category, origin] = len(self.categories)
            self.categories.append(category)
            self._shapes.append(shape)
            self._origins[number] = origin
        return number

    def origin(self, number: int) -> Origin:
        """The origin that a number stands for."""
        return self._origins.get(number, PLAIN)

    def add(self, entries: Iterable[tuple[int, int, Iterable[Rule]]]) -> None:
        """Record those rules of some new pairs that the normal form allows."""
        start, kept, results = len(self.rules), [], []
        for left, right, rules in entries:
            origins = [self.origin(child) for child in (left, right) if child != NONE]
            normal = [rule for rule in rules if is_normal(rule, origins, self.form)]
            kept.append((left, right, normal))
            results += [self.id(r.result, origin_of(r, origins, self.form)) for r in normal]
        super().add(kept)
        self._arrays.rules["result"][start : len(self.rules)] = results
