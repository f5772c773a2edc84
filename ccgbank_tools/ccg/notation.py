"""Reading and writing categories and supertags, in the notation of `grammars/category.lark`."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from ccgbank_tools.ccg.category import Atom, Category, Conjunct, Functor, spine, unmarked
from ccgbank_tools.ccg.markup import LOCAL, SELF, Arc, End, Function, Markup, Supertag, renumbered
from ccgbank_tools.errors import InputError

if TYPE_CHECKING:
    import lark

MAX_CATEGORY_SLASHES = 200
_CACHED_TEXTS = 1 << 16


class _Written(NamedTuple):
    """One node of a category as it was written."""

    category: Category
    parts: tuple[_Written, ...] = ()
    variable: int | None = None
    distance: str = LOCAL
    head: int | None = None


class _Reading(NamedTuple):
    """A category, its nodes as they were written, and what its braces hold."""

    category: Category
    root: _Written
    arcs: tuple[Arc, ...] | None = None
    functions: Mapping[Hashable, str] = {}


class _Builder:
    """What lark makes of each rule of the grammar."""

    def start(self, children: list[Any]) -> _Reading:
        root, *rest = children
        category = Conjunct(root.category) if "[conj]" in rest else root.category
        return _Reading(category, root, *next((p for p in rest if isinstance(p, list)), ()))

    def functor(self, children: list[Any]) -> _Written:
        result, slash, argument = children
        category = Functor(result.category, str(slash), argument.category)
        return _Written(category, (result, argument))

    def atom(self, children: list[Any]) -> _Written:
        name, *groups, marks = children
        features = tuple(feature for group in groups for feature in group[1:-1].split(","))
        return _Written(Atom(str(name), features), **marks)

    def group(self, children: list[Any]) -> _Written:
        inside: _Written = children[0]
        return inside._replace(**children[1])

    def marks(self, tokens: list[lark.Token]) -> dict[str, int | str]:
        field = {"INDEX": "variable", "DISTANCE": "distance", "HEAD": "head"}
        return {field[t.type]: t[1:] if t.type == "DISTANCE" else int(t[1:]) for t in tokens}

    def braces(self, parts: list[Any]) -> list[Any]:
        return parts

    def functions(self, tokens: list[str]) -> dict[int, str]:
        return {int(variable): name for variable, name in (t.split("=") for t in tokens)}

    def arcs(self, arcs: list[Arc]) -> tuple[Arc, ...]:
        return tuple(arcs)

    def arc(self, ends: list[str]) -> Arc:
        return Arc(*(End(int(end.rstrip("'")), end.endswith("'")) for end in ends))


@cache
def _parser() -> lark.Lark:
    from importlib.resources import files

    import lark

    grammar = files("ccgbank_tools.grammars").joinpath("category.lark").read_text("utf-8")
    return lark.Lark(grammar, parser="lalr", transformer=_Builder())


def _read(text: str) -> _Reading:
    import lark  # late, since a parser's start needs no category's text

    if text.count("/") + text.count("\\") > MAX_CATEGORY_SLASHES:
        raise InputError(f"a category has more than {MAX_CATEGORY_SLASHES} slashes")
    try:
        reading: Any = _parser().parse(text)
    except lark.UnexpectedInput as error:
        ended = isinstance(error, lark.UnexpectedToken) and error.token.type == "$END"
        fault = "it ends too soon" if ended else f"unexpected text at character {error.column}"
        raise InputError(f"'{text}' is not a category: {fault}") from None
    assert isinstance(reading, _Reading)
    if unknown := sorted(set(reading.functions.values()) - set(Function)):
        raise InputError(f"'{text}' is not a category: there is no function '{unknown[0]}'")
    return reading


def _argument_indices(category: Category, indices: Sequence[Hashable]) -> list[Hashable]:
    """The index of each argument, from the outermost."""
    functors = enumerate(spine(unmarked(category)))
    return [indices[place + 1 + functor.result.size] for place, functor in functors]


@lru_cache(_CACHED_TEXTS)
def read_category(text: str) -> Category:
    r"""The category that a text names. Slashes group to the left, and markup is ignored.

    >>> read_category(r"S[dcl]\NP/NP")
    <(S[dcl]\NP)/NP>
    """
    return _read(text)[0]


@lru_cache(_CACHED_TEXTS)
def read_supertag(text: str) -> Supertag:
    r"""The supertag that a text names, in our notation or in CCGbank's.

    A node without an index is headed by the word itself if it leads to the final result, and
    otherwise by a word of its own.

    >>> read_supertag(r"(NP_7\NP_7)/NP").markup.indices
    (0, 0, 1, 1, 2)
    """
    category, root, arcs, named = _read(text)
    indices: list[Hashable] = []
    heads: list[Hashable] = []
    distances: list[str] = []

    def visit(node: _Written, unwritten: Hashable) -> None:
        place = len(indices)
        index = unwritten if node.variable is None else node.variable
        indices.append(index)
        heads.append(object() if node.distance else index)
        distances.append(node.distance)
        if node.parts:
            visit(node.parts[0], index)
            visit(node.parts[1], object())
            if indices[place + 1] == index and not node.distance:
                heads[place] = heads[place + 1]
        if node.head is not None:
            heads[place] = node.head

    visit(root, SELF)
    if isinstance(category, Atom):  # a coordinator's arcs name conjuncts, which are not its nodes
        return Supertag(category, Markup((SELF,), (SELF,), (LOCAL,), arcs))
    ends = None if arcs is None else [(*a.dependent, *a.head) for a in arcs]
    names = [named.get(index) for index in _argument_indices(category, indices)] if named else []
    while names and names[-1] is None:
        names.pop()
    functions = tuple(Function(name) if name else None for name in names)
    return Supertag(category, renumbered(indices, heads, distances, ends), functions)


@cache
def write_supertag(supertag: Supertag) -> str:
    r"""The text that `read_supertag` reads back as the same supertag.

    >>> write_supertag(read_supertag(r"PP^5/NP_5{0:5}"))
    'PP^1/NP_1{0:1}'
    """
    indices, heads, distances, arcs = supertag.markup
    in_arcs = {end.variable for arc in arcs or () for end in arc}

    def write(category: Category, place: int, unwritten: int | None) -> str:
        index, head = indices[place], heads[place]
        marks = "" if index == unwritten else f"_{index}"
        implied = index
        if distances[place]:
            marks += f":{distances[place]}"
            muted = heads.count(head) == 1 and head not in (SELF, *indices, *in_arcs)
            implied = head if muted else -1
        elif isinstance(category, Functor) and indices[place + 1] == index:
            implied = heads[place + 1]
        if head != implied:
            marks += f"^{head}"
        if not isinstance(category, Functor):
            return f"{category}{marks}"
        result = write(category.result, place + 1, SELF if index == SELF else None)
        argument = write(category.argument, place + 1 + category.result.size, None)
        text = f"{result}{category.slash}{argument}"
        return f"({text}){marks}" if place or marks else text

    text = write(unmarked(supertag.category), 0, SELF)
    if isinstance(supertag.category, Conjunct):
        text += "[conj]"
    if arcs is None:
        return text
    inside = ",".join(f"{arc.dependent}:{arc.head}" for arc in arcs)
    slots = zip(_argument_indices(supertag.category, indices), supertag.functions, strict=False)
    if named := [f"{index}={function}" for index, function in slots if function]:
        inside += ";" + ",".join(reversed(named))
    return f"{text}{{{inside}}}"
