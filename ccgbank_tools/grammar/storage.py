"""Storing a parser's grammar in a model's archive, and loading it again."""

from __future__ import annotations

import re
from functools import cache
from typing import Any

import msgspec

from ccgbank_tools.ccg.category import BACKWARD, FORWARD, Atom, Category, Conjunct, Functor
from ccgbank_tools.ccg.combinators import MAX_DEGREE, Combinator
from ccgbank_tools.ccg.markup import (
    BOUNDED,
    LOCAL,
    UNBOUNDED,
    Function,
    Markup,
    Supertag,
)
from ccgbank_tools.formats.archive import Archive, require, within
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.grammar.rule_rows import RULE_ROW, RuleList
from ccgbank_tools.grammar.stored_tables import load_tables, store_tables
from ccgbank_tools.runtime.jit import NONE

_PLAIN_ATOM = re.compile(r"([A-Za-z]+|[,.:;])(?:\[(?!conj])(\w+(?:,\w+)*)])?")
_MOST_VARIABLES = 1 << 16
_StoredSupertag = tuple[int, Markup, tuple[Function | None, ...]]
"""The id of a supertag's category, its markup and its functions. Format 1 has its text."""


def store_grammar(grammar: ParserGrammar, archive: Archive) -> None:
    """Put a grammar in an archive."""
    archive.arrays["rules"] = grammar.rules.rows
    archive.metadata["categories"] = list(map(_nested, grammar.categories))
    supertags = [(grammar.number(category), *rest) for category, *rest in grammar.supertags]
    archive.metadata["supertags"] = msgspec.to_builtins(supertags)
    store_tables(grammar, archive)


def load_grammar(archive: Archive) -> ParserGrammar:
    """Take a grammar from an archive, checking every id that a kernel will use as an index."""
    names = list(map(_category, archive.metadata["categories"]))
    rows = archive.array("rules", RULE_ROW)
    sound = within(rows["right"], NONE, len(names)) and all(
        within(rows[column], 0, len(names)) for column in ("left", "result")
    )
    require(sound and within(rows["combinator"], 1, len(Combinator)), "a rule is out of range")
    require(within(rows["degree"], 0, MAX_DEGREE + 1), "a rule's degree is out of range")
    require(len(set(names)) == len(names), "a category is listed twice")
    stored = msgspec.convert(archive.metadata["supertags"], list[_StoredSupertag | str])
    supertags, rules = [_supertag(each, names) for each in stored], RuleList(rows, names)
    return ParserGrammar(supertags, rules, load_tables(archive, supertags, rules))


def _nested(category: Category) -> Any:
    """A category as lists of its parts, which load far faster than its text."""
    if isinstance(category, Functor):
        return [_nested(category.result), category.slash, _nested(category.argument)]
    return [_nested(category.category)] if isinstance(category, Conjunct) else str(category)


def _category(stored: Any) -> Category:
    if isinstance(stored, str):
        return _named(stored)
    if len(stored) == 1:
        return Conjunct(_category(stored[0]))
    result, slash, argument = stored
    if slash not in (FORWARD, BACKWARD):
        raise ValueError("a category has no slash")
    return Functor(_category(result), slash, _category(argument))


@cache
def _named(text: str) -> Category:
    """The category that a text names. Plain atoms do without the reader, which starts slowly."""
    if plain := _PLAIN_ATOM.fullmatch(text):
        return Atom(plain[1], tuple(plain[2].split(",")) if plain[2] else ())
    from ccgbank_tools.formats.records import bank_category

    return bank_category(text)


def _supertag(stored: _StoredSupertag | str, names: list[Category]) -> Supertag:
    if isinstance(stored, str):
        from ccgbank_tools.ccg.notation import read_supertag

        return read_supertag(stored)
    number, markup, functions = stored
    category, (indices, heads, distances, arcs) = names[number], markup
    variables = [*indices, *heads, *(end.variable for arc in arcs or () for end in arc)]
    require(
        len(indices) == len(heads) == len(distances) == category.size
        and 0 <= min(variables) <= max(variables) < _MOST_VARIABLES
        and {LOCAL, BOUNDED, UNBOUNDED}.issuperset(distances),
        "a supertag's markup does not fit its category",
    )
    return Supertag(category, markup, functions)
