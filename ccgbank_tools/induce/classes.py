"""The categories that each word class allows, from the table in `grammars/word_classes.toml`.

Likelihood alone cannot decide, for instance, which of two nouns heads the other. So the table
limits the induced lexicon, and some of its entries depend on the language's word order, which is
estimated here from the tags.
"""

from __future__ import annotations

import tomllib
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from itertools import product
from typing import NamedTuple

from ccgbank_tools.ccg.category import BACKWARD, FORWARD, Category
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.induce.seeds import AUXILIARY
from ccgbank_tools.induce.vocabulary import VERB, Token
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.spec import WordClass

SELDOM, RESORT = 0.3, 0.01
"""The factors on each use of a category that is disfavoured, and of one that is a last resort."""
_ADPOSITION = WordClass.ADPOSITION.value


class Limits(NamedTuple):
    """The categories of one word class, under the table's four headings.

    A word has `always` in any case, and `resort` at a high cost. Of the categories that induction
    proposes, it keeps those in `may`, and those in `seldom` at a small cost.
    """

    always: frozenset[Category]
    may: frozenset[Category]
    seldom: frozenset[Category]
    resort: frozenset[Category]


class WordOrder(NamedTuple):
    """Two parameters of a language's word order, which can be estimated from tags alone."""

    verb_final: bool
    postpositions: bool


def word_order(sentences: Iterable[list[Token]]) -> WordOrder:
    """Estimate a language's word order from a tagged text.

    It is verb-final if most sentences have a verb after their last noun. It has postpositions if,
    counting only nouns, verbs and adpositions, an adposition follows a noun more often than it
    precedes one.
    """
    text = [[token.key.kind for token in tokens] for tokens in sentences]
    heads = ([k == VERB for k in kinds if k == VERB or k in NOMINALS] for kinds in text)
    verb_final = sum(1 if own[-1] else -1 for own in heads if any(own) and not all(own)) > 0
    # Where verbs are final, a postposition may follow one, so they are no evidence.
    landmarks = {*NOMINALS, _ADPOSITION, *(() if verb_final else (VERB, AUXILIARY))}
    following = 0
    for kinds in text:
        row = ["", *(kind for kind in kinds if kind in landmarks), ""]
        for before, kind, after in zip(row, row[1:], row[2:], strict=False):
            if kind == _ADPOSITION:
                following += (before in NOMINALS) - (after in NOMINALS)
    return WordOrder(verb_final, following > 0)


@cache
def class_limits(order: WordOrder) -> dict[str, Limits]:
    """The limits of each word class that the table lists, for a language with this word order."""
    text = files("ccgbank_tools.grammars").joinpath("word_classes.toml").read_text("utf-8")
    return {
        kind: Limits(*(expanded(entry.get(name, ())) for name in Limits._fields))
        for entry in tomllib.loads(text)["class"]
        if all(entry.get(fact, holds) == holds for fact, holds in order._asdict().items())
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
