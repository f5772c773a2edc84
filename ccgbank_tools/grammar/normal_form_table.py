"""A rule table that allows only derivations in normal form.

A normal form bars a rule according to the *origin* of its children: whether composition or
type-raising made them. This table gives each category a separate id for each origin, so CKY obeys
the normal form without knowing of it.
"""

from __future__ import annotations

from collections.abc import Iterable

from ccgbank_tools.ccg.category import Category, bare
from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.normal_form import PLAIN, NormalForm, Origin, is_normal, origin_of
from ccgbank_tools.grammar.rule_table import GrammarTable
from ccgbank_tools.runtime.jit import NONE


class NormalFormTable(GrammarTable):
    """A `GrammarTable` in which an id stands for a category together with its origin.

    So a category may occur in `categories` more than once. A licence for type-raising should give
    `id(raised, RAISED)` as its result.
    """

    def __init__(self, form: NormalForm = "full") -> None:
        super().__init__()
        self.form = form
        self._marked: dict[tuple[Category, Origin], int] = {}
        self._origins: dict[int, Origin] = {}

    def id(self, category: Category, origin: Origin = PLAIN) -> int:
        """The id of a category with an origin. A new combination gets a new id."""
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
        """The origin that an id stands for."""
        return self._origins.get(number, PLAIN)

    def add(self, entries: Iterable[tuple[int, int, Iterable[Rule]]]) -> None:
        """Record the rules of some new pairs, without those that the normal form bars."""
        start, kept, results = len(self.rules), [], []
        for left, right, rules in entries:
            origins = [self.origin(child) for child in (left, right) if child != NONE]
            normal = [rule for rule in rules if is_normal(rule, origins, self.form)]
            kept.append((left, right, normal))
            results += [self.id(r.result, origin_of(r, origins, self.form)) for r in normal]
        super().add(kept)
        self._arrays.rules["result"][start : len(self.rules)] = results
