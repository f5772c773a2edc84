"""What a word's class says about its categories, by the table in `grammars/word_classes.toml`."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from itertools import product
from typing import NamedTuple

from ccgbank_tools.ccg.category import BACKWARD, FORWARD, Category
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.induce.vocabulary import VERB, Token
from ccgbank_tools.treebank.scheme import NOMINALS

SELDOM = 0.2
"""What each use of a disfavoured category costs."""
_MOSTLY = 0.5


class Limits(NamedTuple):
    """The categories that a class always has, those that it may be given, and the disfavoured."""

    always: frozenset[Category]
    may: frozenset[Category]
    seldom: frozenset[Category]


def is_verb_final(sentences: Iterable[list[Token]]) -> bool:
    """Whether most sentences that have a verb and a noun end on the verb, of the two."""
    final = both = 0
    for tokens in sentences:
        verbs = [t.key.kind == VERB for t in tokens if t.key.kind == VERB or t.key.kind in NOMINALS]
        if any(verbs) and not all(verbs):
            final, both = final + verbs[-1], both + 1
    return final > _MOSTLY * both


@cache
def class_limits(verb_final: bool) -> dict[str, Limits]:
    """The limits of each kind of word that has some, in a language of one order or the other."""
    text = files("ccgbank_tools.grammars").joinpath("word_classes.toml").read_text("utf-8")
    return {
        kind: Limits(*(expanded(entry.get(name, ())) for name in Limits._fields))
        for entry in tomllib.loads(text)["class"]
        if entry.get("verb_final", verb_final) == verb_final
        for kind in entry["kinds"]
    }


def expanded(patterns: Iterable[str]) -> frozenset[Category]:
    r"""The categories that some patterns stand for.

    >>> sorted(expanded(["X|X"]), key=str)
    [<N/N>, <N\N>, <S/S>, <S\S>]
    """
    return frozenset(
        read_category(pattern.replace("X", atom).replace("|", "{}").format(*slashes))
        for pattern in patterns
        for atom in "NS"
        for slashes in product((FORWARD, BACKWARD), repeat=pattern.count("|"))
    )
