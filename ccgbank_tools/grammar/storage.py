"""Storing a parser's grammar in a model's archive, and loading it again."""

from __future__ import annotations

from typing import Any

from ccgbank_tools.ccg.category import BACKWARD, FORWARD, Category, Conjunct, Functor
from ccgbank_tools.ccg.combinators import MAX_DEGREE, Combinator
from ccgbank_tools.ccg.notation import read_supertag, write_supertag
from ccgbank_tools.formats.archive import Archive, require, within
from ccgbank_tools.formats.records import bank_category
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.grammar.rule_rows import RULE_ROW, RuleList
from ccgbank_tools.runtime.jit import NONE


def store_grammar(grammar: ParserGrammar, archive: Archive) -> None:
    """Put a grammar in an archive."""
    archive.arrays["rules"] = grammar.rules.rows
    archive.metadata["categories"] = list(map(_nested, grammar.categories))
    archive.metadata["supertags"] = list(map(write_supertag, grammar.supertags))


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
    supertags = [read_supertag(text) for text in archive.metadata["supertags"]]
    return ParserGrammar(supertags, RuleList(rows, names))


def _nested(category: Category) -> Any:
    """A category as lists of its parts, which load far faster than its text."""
    if isinstance(category, Functor):
        return [_nested(category.result), category.slash, _nested(category.argument)]
    return [_nested(category.category)] if isinstance(category, Conjunct) else str(category)


def _category(stored: Any) -> Category:
    if isinstance(stored, str):
        return bank_category(stored)
    if len(stored) == 1:
        return Conjunct(_category(stored[0]))
    result, slash, argument = stored
    require(slash in (FORWARD, BACKWARD), "a category has no slash")
    return Functor(_category(result), slash, _category(argument))
