"""Compiling a CCG lexicon into the context-free grammar on which induction runs.

Lexical categories and settings go in, and numbered symbols and productions come out. The grammar is
finite because a combinator may only give a category that the lexicon or a unary rule already has,
whole or as a part. A symbol is a category together with its `Origin`, so that the grammar derives
only what the normal form allows (`ccg/normal_form.py`). Further symbols let a dependent take
punctuation on either side. Each production has a `Use`, which is all that a probability model sees
of it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.category import (
    BACKWARD,
    CONJ,
    FORWARD,
    TOP,
    Atom,
    Category,
    Conjunct,
    Functor,
    N,
    S,
    bare,
    is_modifier,
    is_raised,
    nodes,
    spine,
)
from ccgbank_tools.ccg.combinators import Combinator, Rule, combine, identify, type_raised
from ccgbank_tools.ccg.normal_form import PLAIN, NormalForm, Origin, is_normal, origin_of
from ccgbank_tools.chart.productions import PRODUCTION, Productions
from ccgbank_tools.induce.settings import InductionSettings
from ccgbank_tools.runtime.jit import NONE

MARK_CATEGORY = Atom(".")
"""The category of every symbol that emits punctuation. A mark gets its own on output."""
LEFT, RIGHT = "left", "right"
_COORDINATED, _CHANGED = Origin(Combinator.COORDINATION), Origin(Combinator.TYPE_CHANGING)
_DIRECTED = (Combinator.FORWARD, Combinator.BACKWARD)


class Lexical(NamedTuple):
    """The use of a production that expands a category as a single word."""

    category: Category


class Margin(NamedTuple):
    """The use of a production that gives a dependent punctuation on one side, or none.

    This follows Bisk (2015, section 6.4.2).
    """

    category: Category
    side: str
    marked: bool


Use = Rule | Lexical | Margin | None
"""What a production does. It is None if it only merges symbols that have one category."""


class SymbolGrammar(NamedTuple):
    """A context-free grammar, with the category of each symbol and the use of each production.

    The symbols below `words` emit words, the rest below `emitters` emit punctuation, and the last
    is `TOP`.
    """

    categories: list[Category]
    words: int
    emitters: int
    productions: Productions
    uses: list[Use]


def build_grammar(
    lexical: Sequence[Category],
    settings: InductionSettings,
    *,
    unary: Collection[Rule] = (),
    roots: Collection[Category] = (S, N),
    branching: str = RIGHT,
) -> SymbolGrammar:
    """The grammar of some categories. `branching` is the way that a list of conjuncts nests."""
    if settings.type_raising:
        raised = (type_raised(N, slash, S) for slash in (FORWARD, BACKWARD))
        unary = [*unary, *(identify((N,), category) for category in raised)]
    form: NormalForm = "full" if settings.normal_form else "none"
    builder = _Builder(form, branching, settings.punctuation)
    for category in lexical:
        word = builder.symbol(category, "word")
        builder.add(builder.phrase(category, PLAIN), word, NONE, Lexical(category))
    builder.add_rules([*_binary_rules(lexical, unary, settings), *unary])
    top = builder.symbol(TOP, "top")
    for category in roots:
        if origins := builder.origins.get(category):
            builder.add(top, builder.any_of(category, origins), NONE, identify((category,), TOP))
    return builder.finished()


def head_child(rule: Rule) -> int:
    """The index of a binary rule's head child: the functor, unless it modifies or is raised."""
    if rule.combinator not in _DIRECTED:
        return int(rule.combinator == Combinator.LEFT_CONJUNCTION)
    primary = int(rule.combinator == Combinator.BACKWARD)
    functor = rule.children[primary]
    return 1 - primary if is_modifier(functor) or is_raised(functor) else primary


def _binary_rules(
    lexical: Sequence[Category], unary: Collection[Rule], settings: InductionSettings
) -> Iterator[Rule]:
    """The binary rules over a lexicon's categories and their parts.

    Composition may only give a category that a word or a unary rule has, whole or as a part.
    """
    whole = [*lexical, *(category for rule in unary for category in (*rule.children, rule.result))]
    known = list(dict.fromkeys(node for category in whole for node in nodes(category)))
    givers = defaultdict(list)  # by what they give after a few arguments
    for category in known:
        results = [category, *(functor.result for functor in spine(category))]
        for result in results[: settings.composition + 1]:
            givers[bare(result)].append(category)
    allowed = set(known)
    for primary in known:
        if CONJ in allowed and primary is not CONJ:
            yield identify((CONJ, primary), Conjunct(primary))
            for other in givers[bare(primary)]:
                if bare(other) is bare(primary):
                    yield identify((primary, Conjunct(other)), primary)
        if not isinstance(primary, Functor):
            continue
        composes = settings.composers == "all" or is_modifier(primary) or is_raised(primary)
        ahead = primary.slash == FORWARD
        for other in givers[bare(primary.argument)]:
            for rule in combine(*((primary, other) if ahead else (other, primary))):
                ours = rule.combinator == _DIRECTED[not ahead] and rule.result in allowed
                if ours and rule.degree <= settings.composition * composes:
                    yield rule


class _Builder:
    """Collects symbols and productions. A symbol is a category with some state."""

    def __init__(self, form: NormalForm, branching: str, punctuation: bool) -> None:
        self.form, self.branching, self.punctuation = form, branching, punctuation
        self.symbols: dict[tuple[Category, Hashable], int] = {}
        self.origins: dict[Category, list[Origin]] = {}
        self.rows: dict[tuple[int, int, int], Use] = {}

    def symbol(self, category: Category, state: Hashable) -> int:
        return self.symbols.setdefault((category, state), len(self.symbols))

    def add(self, parent: int, left: int, right: int, use: Use) -> None:
        self.rows.setdefault((parent, left, right), use)

    def phrase(self, category: Category, origin: Origin) -> int:
        """The symbol for a category with one origin."""
        if (category, origin) not in self.symbols:
            self.origins.setdefault(category, []).append(origin)
        return self.symbol(category, origin)

    def any_of(self, category: Category, origins: Sequence[Origin]) -> int:
        """A symbol for a category with any of several origins, so a rule needs one production."""
        if len(origins) == 1:
            return self.symbol(category, origins[0])
        union = self.symbol(category, frozenset(origins))
        for origin in origins:
            self.add(union, self.symbol(category, origin), NONE, None)
        return union

    def with_margins(self, category: Category, symbol: int) -> int:
        """A symbol for a dependent with optional punctuation on its right, and then its left."""
        for side in (RIGHT, LEFT) if self.punctuation else ():
            mark = self.symbol(MARK_CATEGORY, ("mark", category, side))
            outer = self.symbol(category, (side, symbol))
            children = (symbol, mark) if side == RIGHT else (mark, symbol)
            self.add(outer, symbol, NONE, Margin(category, side, False))
            self.add(outer, *children, Margin(category, side, True))
            symbol = outer
        return symbol

    def add_rules(self, rules: Sequence[Rule]) -> None:
        """Find every origin that a category can have, and then make the productions."""
        known = 0
        while known < len(self.symbols):
            known = len(self.symbols)
            ways = [(rule, way) for rule in rules for way in self._ways(rule)]
            for rule, (origin, _) in ways:
                self.phrase(rule.result, origin)
        for rule, (origin, origins) in ways:
            children = [*map(self.any_of, rule.children, origins), NONE]
            if len(origins) == 2 and rule.combinator != Combinator.COORDINATION:
                minor = 1 - head_child(rule)
                children[minor] = self.with_margins(rule.children[minor], children[minor])
            self.add(self.symbol(rule.result, origin), children[0], children[1], rule)

    def _ways(self, rule: Rule) -> Iterator[tuple[Origin, tuple[Sequence[Origin], ...]]]:
        """Each origin of a rule's result, with the origins of each child that give it."""
        first, *rest = (self.origins.get(child, []) for child in rule.children)
        if not rest:
            # A phrase that a unary rule made takes no other, but for raising a changed one.
            raising = rule.combinator == Combinator.TYPE_RAISING
            barred = {Origin(Combinator.TYPE_RAISING), *([] if raising else [_CHANGED])}
            if allowed := [origin for origin in first if origin not in barred]:
                yield Origin(rule.combinator), (allowed,)
            return
        groups = defaultdict(list)
        for left in first:
            rights = defaultdict(list)
            for right in rest[0]:
                if (origin := self._origin(rule, left, right)) is not None:
                    rights[origin].append(right)
            for origin, allowed in rights.items():
                groups[origin, tuple(allowed)].append(left)
        for (origin, right_origins), lefts in groups.items():
            yield origin, (lefts, right_origins)

    def _origin(self, rule: Rule, left: Origin, right: Origin) -> Origin | None:
        """The origin of a rule's result, or None if the normal form refuses the rule."""
        if not is_normal(rule, (left, right), self.form):
            return None
        coordinates = rule.combinator == Combinator.COORDINATION
        if self.form != "none" and (coordinates or rule.combinator == Combinator.LEFT_CONJUNCTION):
            # Of the two conjuncts, only the one on the branching side is itself a coordination.
            own_side = LEFT if coordinates else RIGHT
            if (left if coordinates else right) == _COORDINATED and own_side != self.branching:
                return None
            if coordinates:
                return _COORDINATED
        return origin_of(rule, (left, right), self.form)

    def finished(self) -> SymbolGrammar:
        """The grammar, with its symbols renumbered in the order that `SymbolGrammar` describes."""

        def stage(symbol: tuple[Category, Hashable]) -> int:
            return 0 if symbol[1] == "word" else 1 if symbol[0] is MARK_CATEGORY else 2

        order = sorted(self.symbols, key=lambda symbol: (stage(symbol), symbol[0] is TOP))
        numbers = {self.symbols[symbol]: number for number, symbol in enumerate(order)}
        table = np.array(
            [tuple(numbers.get(s, NONE) for s in row) for row in self.rows], PRODUCTION
        )
        stages = list(map(stage, order))
        return SymbolGrammar(
            [category for category, _ in order],
            stages.count(0),
            stages.count(0) + stages.count(1),
            Productions.of(table, len(order)),
            list(self.rows.values()),
        )
