"""Co-indexing the categories of derivations that other tools wrote without markup.

A plain category goes in, and a supertag comes out. The rules are the patterns of
`grammars/coindexation.toml`, each a category with indices, and some are only for certain words or
tags. They are matched in order against every node of the category. The first that fits a slash
settles it, and makes the matching nodes share indices as its own do. `marked_steps` does this for a
whole derivation.
"""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from importlib.resources import files
from itertools import product
from typing import NamedTuple

from ccgbank_tools.ccg.bank_indices import as_meant
from ccgbank_tools.ccg.category import (
    BACKWARD,
    CONJ,
    COORDINATORS,
    FORWARD,
    NP,
    Atom,
    Category,
    Conjunct,
    Functor,
    S,
    bare,
    nodes,
    same_shape,
)
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.dependencies import Dependency, slots
from ccgbank_tools.ccg.derivation import Derivation, Leaf, Step
from ccgbank_tools.ccg.markup import LOCAL, SELF, Supertag, renumbered
from ccgbank_tools.ccg.notation import read_supertag
from ccgbank_tools.errors import InputError

_ANY = Atom("X")
_VERB_PHRASE_MODIFIER = Functor(Functor(S, BACKWARD, NP), BACKWARD, Functor(S, BACKWARD, NP))
_CACHED_LEAVES = 1 << 16


def marked_steps(derivation: Derivation) -> list[Step]:
    r"""A derivation's steps, ready for `dependencies`.

    A leaf that has indices or head markup keeps them, and any other is co-indexed by rule.
    Coordination written `conj X => X\X`, as C&C and depccg write it, becomes CCGbank's.
    """
    steps: list[Step] = []
    # For each phrase on the stack that is a conjunct written as `X\X`, the steps that made it so.
    conjuncts: list[tuple[int, ...]] = []
    for node in derivation.walk():
        if isinstance(node, Leaf):
            steps.append(leaf_supertag(node))
            conjuncts.append(())
            continue
        rule = node.rule
        made_by: tuple[int, ...] = ()
        right = conjuncts.pop()
        left = conjuncts.pop() if len(rule.children) == 2 else ()
        if _makes_conjunct(rule):
            made_by = (len(steps),)
        elif right and rule.combinator == Combinator.LEFT_PUNCTUATION:
            made_by = (*right, len(steps))
        elif left and rule.combinator == Combinator.RIGHT_PUNCTUATION:
            made_by = (*left, len(steps))
        elif right and rule.combinator == Combinator.BACKWARD and rule.degree == 0:
            conjunct = _mark_conjunct(steps, right)
            rule = Rule(Combinator.COORDINATION, (rule.children[0], conjunct), rule.result)
        steps.append(rule)
        conjuncts.append(made_by)
    return steps


def _makes_conjunct(rule: Rule) -> bool:
    r"""Whether a rule is `conj X => X\X`, as C&C and depccg write a conjunct."""
    if rule.combinator != Combinator.IRREGULAR or rule.children[0] not in COORDINATORS:
        return False
    mark, phrase = rule.children
    as_conjunct = Functor(phrase, BACKWARD, phrase)
    if mark is not CONJ and rule.result is _VERB_PHRASE_MODIFIER:
        return rule.result is as_conjunct  # depccg's `, S[ng]\NP => (S\NP)\(S\NP)` is an adverbial
    return bare(rule.result) is bare(as_conjunct)


def _mark_conjunct(steps: list[Step], places: Sequence[int]) -> Conjunct:
    """Rewrite the step that adds a conjunction, and those that add punctuation to its result."""
    first, *later = (step for place in places if isinstance(step := steps[place], Rule))
    conjunct = Conjunct(first.children[1])
    steps[places[0]] = Rule(Combinator.LEFT_CONJUNCTION, first.children, conjunct)
    for place, rule in zip(places[1:], later, strict=True):
        children = tuple(conjunct if isinstance(c, Functor) else c for c in rule.children)
        steps[place] = Rule(rule.combinator, children, conjunct)
    return conjunct


def leaf_supertag(leaf: Leaf) -> Supertag:
    """A leaf's category with the markup that it has, or else with that of the rules."""
    return _written(leaf.category, leaf.indexed) or coindexed(leaf.category, leaf.word, leaf.tag)


@lru_cache(_CACHED_LEAVES)
def _written(category: Category, indexed: str) -> Supertag | None:
    """The supertag that a leaf's last field gives, or None if it has no usable markup."""
    if not any(mark in indexed for mark in "_{"):
        return None
    try:
        written = read_supertag(indexed)
    except InputError:
        return None
    if not same_shape(written.category, category):
        return None
    written = written._replace(category=category)
    if written.markup.arcs is not None:
        return written
    return written._replace(markup=as_meant(category, written.markup, coindexed(category).markup))


def coindexed(category: Category, word: str = "", tag: str = "") -> Supertag:
    r"""A category with the co-indexation that the rules give it.

    >>> from ccgbank_tools.ccg.notation import read_category, write_supertag
    >>> print(write_supertag(coindexed(read_category(r"(NP\NP)/(S[dcl]/NP)"))))
    (NP_1\NP_1)/(S[dcl]_2/NP_1:U)_2
    """
    words, tags = _exceptions()
    word = word.lower()
    return _coindexed(category, word if word in words else "", tag if tag in tags else "")


def ccgbank_slots(found: Sequence[Dependency]) -> list[Dependency]:
    r"""The same dependencies, with each modifier's slots numbered as in CCGbank.

    CCGbank counts the slots that a modifier copies, so `((S\NP)\(S\NP))/NP` fills 2 and 3.
    The C&C parser calls them 1 and 2.
    """
    last = {each.functor: each.slot for each in sorted(found, key=lambda each: each.slot)}
    shifts = {}
    for _, functor, category, slot, _ in found:
        if slot == 1 and last[functor] < category.arity:
            owned = len(slots(coindexed(category)))
            shifts[functor] = category.arity - owned if last[functor] <= owned else 0
    return [
        each._replace(slot=each.slot + shifts[each.functor]) if shifts.get(each.functor) else each
        for each in found
    ]


class _Pattern(NamedTuple):
    """One pattern of the rules, with the words and tags to which it is limited, if any."""

    supertag: Supertag
    passes_arguments: bool
    words: frozenset[str]
    tags: frozenset[str]


class _Match(NamedTuple):
    """A node of a pattern and the node of a category that it matches, with their places."""

    wanted: Category
    wanted_place: int
    found: Category
    place: int


@cache
def _patterns() -> tuple[_Pattern, ...]:
    text = files("ccgbank_tools.grammars").joinpath("coindexation.toml").read_text("utf-8")
    return tuple(
        _Pattern(
            read_supertag(variant),
            "$" in pattern,
            frozenset(rule.get("words", ())),
            frozenset(rule.get("tags", ())),
        )
        for rule in tomllib.loads(text)["rule"]
        for pattern in rule["patterns"]
        for variant in _with_each_slash(pattern.replace("$", ""))
    )


def _with_each_slash(pattern: str) -> Iterator[str]:
    for slashes in product((FORWARD, BACKWARD), repeat=pattern.count("|")):
        yield pattern.replace("|", "{}").format(*slashes)


@cache
def _exceptions() -> tuple[set[str], set[str]]:
    """The words and the tags that some rule names."""
    words = {word for pattern in _patterns() for word in pattern.words}
    return words, {tag for pattern in _patterns() for tag in pattern.tags}


@cache
def _coindexed(category: Category, word: str, tag: str) -> Supertag:
    indexing = _Indexing(category)
    for pattern in _patterns():
        if word in (pattern.words or {word}) and tag in (pattern.tags or {tag}):
            for place, node in enumerate(nodes(category)):
                if found := _match(pattern, node, place):
                    indexing.apply(pattern.supertag, found)
    return indexing.supertag()


def _match(pattern: _Pattern, node: Category, place: int) -> list[_Match] | None:
    """The pattern's nodes in prefix order, each beside its match; None if one has none."""
    wanted = pattern.supertag.category
    assert isinstance(wanted, Functor)
    if not isinstance(node, Functor) or node.slash != wanted.slash:
        return None
    argument = _Match(
        wanted.argument, 1 + wanted.result.size, node.argument, place + 1 + node.result.size
    )
    result = _Match(wanted.result, 1, node.result, place + 1)
    while True:
        found = [_Match(wanted, 0, node, place), *_parts(result), *_parts(argument)]
        copies = {match.found for match in found if match.wanted is _ANY}
        if len(copies) <= 1 and all(_fits(match.wanted, match.found) for match in found):
            return found
        if not (pattern.passes_arguments and isinstance(result.found, Functor)):
            return None
        result = result._replace(found=result.found.result, place=result.place + 1)


def _parts(match: _Match) -> Iterator[_Match]:
    """A match, and those of the parts of its two nodes, in prefix order."""
    yield match
    wanted, wanted_place, found, place = match
    if isinstance(wanted, Functor) and isinstance(found, Functor):
        yield from _parts(_Match(wanted.result, wanted_place + 1, found.result, place + 1))
        wanted_place, place = wanted_place + wanted.result.size, place + found.result.size
        yield from _parts(_Match(wanted.argument, wanted_place + 1, found.argument, place + 1))


def _fits(wanted: Category, found: Category) -> bool:
    """Whether a node of a pattern matches a node of a category, their parts aside."""
    if isinstance(wanted, Functor) and isinstance(found, Functor):
        return wanted.slash == found.slash
    if isinstance(wanted, Atom) and isinstance(found, Atom) and wanted is not _ANY:
        named = found.name == wanted.name or (wanted.name, found.name) == ("NP", "N")
        return named and (not wanted.features or any(f in wanted.features for f in found.features))
    return wanted is _ANY


class _Indexing:
    """The indices and distances that the rules have given a category's nodes, in prefix order."""

    def __init__(self, category: Category) -> None:
        self.category = category
        self.indices = list(range(SELF, SELF + category.size))
        self.distances = [LOCAL] * category.size
        self.settled: set[int] = set()  # functors that have had their rule
        self.transparent: set[int] = set()  # functors that do not head their result

    def share(self, *places: int) -> None:
        """Give some nodes, and all that share an index with them, one index."""
        old = {self.indices[place] for place in places}
        self.indices = [min(old) if index in old else index for index in self.indices]

    def apply(self, pattern: Supertag, found: list[_Match]) -> None:
        """Take over a pattern's markup, unless an earlier rule has dealt with its slash."""
        indices, _, distances, _ = pattern.markup
        arity = pattern.category.arity
        # A rule is about the slash whose argument holds its gap, or else about the outermost.
        gap = next((place for place, distance in enumerate(distances) if distance), 1)
        about = next(
            (m for m in reversed(found[:arity]) if arity < gap < m.wanted_place + m.wanted.size),
            found[0],
        )
        if about.place in self.settled:
            return
        self.settled.update(m.place for m in found if isinstance(m.wanted, Functor))
        first: dict[int, _Match] = {}
        for match in found:
            index = indices[match.wanted_place]
            earlier = first.setdefault(index, match)
            if isinstance(match.wanted, Functor) and indices[match.wanted_place + 1] != index:
                self.transparent.add(match.place)
            if index != SELF or match.wanted_place > arity:
                self.share(earlier.place, match.place)
            if distance := distances[match.wanted_place]:
                self.distances[match.place] = distance
        copies = [match for match in found if match.wanted is _ANY]
        for offset in range(copies[0].found.size if copies else 0):
            self.share(*(copy.place + offset for copy in copies))

    def supertag(self) -> Supertag:
        """The category with its markup."""
        for place, node in enumerate(nodes(self.category)):
            if isinstance(node, Functor) and place not in self.transparent:
                self.share(place, place + 1)
        indices = self.indices
        heads = [object() if far else i for i, far in zip(indices, self.distances, strict=True)]
        return Supertag(self.category, renumbered(indices, heads, self.distances, None))
