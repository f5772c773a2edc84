"""A parser's grammar in a model's file."""

from __future__ import annotations

import numpy as np

from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.notation import read_supertag, write_supertag
from ccgbank_tools.formats.records import bank_category
from ccgbank_tools.jit import NONE, columns
from ccgbank_tools.learn.archive import Archive, require, within
from ccgbank_tools.transition.grammar import ParserGrammar

_STORED_RULE = columns("combinator", "left", "right", "result", "degree", "crossed")


def store_grammar(grammar: ParserGrammar, archive: Archive) -> None:
    """Put a grammar in an archive."""
    number = grammar.table.id
    rows = [
        (rule.combinator, *(*map(number, rule.children), NONE)[:2], number(rule.result), *rule[3:])
        for rule in grammar.rules
    ]
    archive.arrays["rules"] = np.array(rows, _STORED_RULE)
    archive.facts["categories"] = list(map(str, grammar.table.categories))
    archive.facts["supertags"] = list(map(write_supertag, grammar.supertags))


def load_grammar(archive: Archive) -> ParserGrammar:
    """Take a grammar from an archive."""
    names = list(map(bank_category, archive.facts["categories"]))
    rows = archive.array("rules", _STORED_RULE)
    sound = within(rows["right"], NONE, len(names)) and all(
        within(rows[column], 0, len(names)) for column in ("left", "result")
    )
    require(sound and within(rows["combinator"], 1, len(Combinator)), "a rule is out of range")
    kinds = list(Combinator)
    rules = [
        Rule(
            kinds[kind],
            (names[a],) if b == NONE else (names[a], names[b]),
            names[result],
            degree,
            bool(crossed),
        )
        for kind, a, b, result, degree, crossed in rows.tolist()
    ]
    supertags = [read_supertag(text) for text in archive.facts["supertags"]]
    return ParserGrammar(supertags, rules, names)
