"""CCG categories: frozen, interned values that compare by identity.

A category's *nodes* are itself and all its parts in prefix order: a functor, then the nodes of
its result, then those of its argument. Markup gives each node a variable in that order.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any, ClassVar, NoReturn, Self

FORWARD = "/"
BACKWARD = "\\"
CACHED_PAIRS = 1 << 16
"""How many pairs of categories a function remembers. A large grammar tries a million."""


class Category:
    """A CCG category: an `Atom`, a `Functor` or a `Conjunct`."""

    __slots__ = ("_parts", "_text", "arity", "size")
    _known: ClassVar[dict[tuple[Any, ...], Any]]
    _parts: tuple[Any, ...]
    _text: str
    arity: int
    """How many arguments it takes."""
    size: int
    """How many nodes it has."""

    @classmethod
    def _intern(cls, parts: tuple[Any, ...], **fields: Any) -> Self:
        category = object.__new__(cls)
        for name, value in {"_parts": parts, **fields}.items():
            object.__setattr__(category, name, value)
        interned: Self = cls._known.setdefault(parts, category)
        return interned

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError("categories are frozen")

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        return type(self), self._parts

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<{self._text}>"


class Atom(Category):
    """A basic category with its features.

    >>> Atom("S", ("dcl",))
    <S[dcl]>
    """

    __slots__ = __match_args__ = ("name", "features")
    _known: ClassVar[dict[tuple[Any, ...], Atom]] = {}
    name: str
    features: tuple[str, ...]

    def __new__(cls, name: str, features: tuple[str, ...] = ()) -> Atom:
        return cls._known.get((name, features)) or cls._intern(
            (name, features),
            _text=f"{name}[{','.join(features)}]" if features else name,
            name=name,
            features=features,
            arity=0,
            size=1,
        )


class Functor(Category):
    r"""A category that gives `result` once it finds `argument` on the side its slash names.

    >>> Functor(Functor(S, BACKWARD, NP), FORWARD, NP)
    <(S\NP)/NP>
    """

    __slots__ = __match_args__ = ("result", "slash", "argument")
    _known: ClassVar[dict[tuple[Any, ...], Functor]] = {}
    result: Category
    slash: str
    argument: Category

    def __new__(cls, result: Category, slash: str, argument: Category) -> Functor:
        return cls._known.get((result, slash, argument)) or cls._intern(
            (result, slash, argument),
            _text=f"{_bracketed(result)}{slash}{_bracketed(argument)}",
            result=result,
            slash=slash,
            argument=argument,
            arity=result.arity + 1,
            size=1 + result.size + argument.size,
        )


class Conjunct(Category):
    r"""A phrase with its conjunction, CCGbank's `X[conj]`. It has the nodes of `X`.

    >>> Conjunct(Functor(S, BACKWARD, NP))
    <S\NP[conj]>
    """

    __slots__ = __match_args__ = ("category",)
    _known: ClassVar[dict[tuple[Any, ...], Conjunct]] = {}
    category: Category

    def __new__(cls, category: Category) -> Conjunct:
        return cls._known.get((category,)) or cls._intern(
            (category,), _text=f"{category}[conj]", category=category, arity=0, size=category.size
        )


def _bracketed(category: Category) -> str:
    return f"({category})" if isinstance(category, Functor) else str(category)


S, N, NP, PP = Atom("S"), Atom("N"), Atom("NP"), Atom("PP")
CONJ = Atom("conj")
TOP = Atom("TOP")
"""The category above each root of a sentence that has several, and above their sequence."""
FRAGMENT = Atom("FRAG")
"""The category above each piece of a parse that has no spanning analysis, and above them all."""
PUNCTUATION = frozenset(Atom(name) for name in [",", ".", ":", ";", "LRB", "RRB", "LQU", "RQU"])
COORDINATORS = frozenset({CONJ, Atom(","), Atom(";"), Atom(":")})


def unmarked(category: Category) -> Category:
    """The category without `[conj]`."""
    return category.category if isinstance(category, Conjunct) else category


def nodes(category: Category) -> Iterator[Category]:
    """The category and its parts, in prefix order."""
    category = unmarked(category)
    yield category
    if isinstance(category, Functor):
        yield from nodes(category.result)
        yield from nodes(category.argument)


def spine(category: Category) -> Iterator[Functor]:
    """The functors from a category down to its final result, one an argument, outermost first."""
    while isinstance(category, Functor):
        yield category
        category = category.result


def final_result(category: Category) -> Atom:
    """The atom that remains when every argument has been found."""
    category = unmarked(category)
    while isinstance(category, Functor):
        category = category.result
    assert isinstance(category, Atom)
    return category


@cache
def bare(category: Category) -> Category:
    """The category without its features."""
    if isinstance(category, Functor):
        return Functor(bare(category.result), category.slash, bare(category.argument))
    if isinstance(category, Conjunct):
        return Conjunct(bare(category.category))
    return Atom(final_result(category).name)


def same_shape(a: Category, b: Category) -> bool:
    """Whether they are one category but for features, `[conj]`, and `N` in place of `NP`.

    CCGbank writes `N` for an `NP` that shares its head with a noun, in the indices of *whose*.
    """
    a, b = unmarked(a), unmarked(b)
    if isinstance(a, Functor) and isinstance(b, Functor):
        parts = same_shape(a.result, b.result) and same_shape(a.argument, b.argument)
        return a.slash == b.slash and parts
    return bare(a) is bare(b) or (is_nominal(a) and is_nominal(b))


def is_modifier(category: Category) -> bool:
    """Whether it has the form `X/X` or `X\\X`."""
    return isinstance(category, Functor) and category.result is category.argument


def is_raised(category: Category) -> bool:
    """Whether it has the form `T|(T|X)`."""
    return (
        isinstance(category, Functor)
        and isinstance(category.argument, Functor)
        and category.argument.result is category.result
    )


def is_nominal(category: Category) -> bool:
    """Whether it is `N` or `NP`, with any features."""
    return isinstance(category, Atom) and category.name in ("N", "NP")


@lru_cache(CACHED_PAIRS)
def matches(a: Category, b: Category) -> bool:
    """Whether two categories unify. An absent feature, `[X]` and `[nb]` match any."""
    if isinstance(a, Functor) and isinstance(b, Functor):
        return (
            a.slash == b.slash and matches(a.result, b.result) and matches(a.argument, b.argument)
        )
    if isinstance(a, Atom) and isinstance(b, Atom):
        ours, theirs = _fixed_features(a), _fixed_features(b)
        return a.name == b.name and (ours <= theirs or theirs <= ours)
    if isinstance(a, Conjunct) and isinstance(b, Conjunct):
        return matches(a.category, b.category)
    return False


def _fixed_features(atom: Atom) -> set[str]:
    # Japanese banks write a variable value as `mod=X1`.
    return {f for f in atom.features if f not in ("X", "nb") and "=X" not in f}
