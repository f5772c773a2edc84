"""The categories that each word class allows, from the table in `grammars/word_classes.toml`.

Likelihood alone cannot decide, for instance, which of two nouns heads the other. So the table
limits the induced lexicon, and some of its entries depend on the language's word order, which is
estimated here from the tags.
"""

from __future__ import annotations

import tomllib
from collections import Counter
from collections.abc import Iterable
from functools import cache
from importlib.resources import files
from itertools import pairwise, product
from typing import NamedTuple

from ccgbank_tools.ccg.category import BACKWARD, FORWARD, Category
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.induce.seeds import AUXILIARY
from ccgbank_tools.induce.settings import InductionSettings
from ccgbank_tools.induce.vocabulary import VERB, Token
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.spec import WordClass

SELDOM, RESORT = 0.3, 0.01
"""The factors on each use of a category that is disfavoured, and of one that is a last resort."""
_ADPOSITION = WordClass.ADPOSITION.value
_VERB_FINAL = 0.22  # in 21 treebanks, `_finality` was either under 0.12 or over 0.28
_NOUN_FINAL, _FEW_NAMES = 0.2, 20  # the lead that decides, and pairs that are assumed to be even
_FEW_ADPOSITIONS = 1.5  # with less evidence than this, adpositions go by the order of the verbs
_DESCRIPTIONS = {  # each parameter, with the options that make it true and false
    "verb_final": ("a verb comes {} its object", "--verb-final", "--no-verb-final"),
    "postpositions": ("an adposition comes {} its noun", "--postpositions", "--prepositions"),
    "noun_final": ("a noun comes {} a noun that modifies it", "--noun-final", "--no-noun-final"),
}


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
    """Three parameters of a language's word order, which can be estimated from tags alone."""

    verb_final: bool
    postpositions: bool
    noun_final: bool


def word_order(sentences: Iterable[list[Token]], settings: InductionSettings) -> WordOrder:
    """A language's word order: as the settings give it, or else as its tagged text suggests."""
    text = [[token.key.kind for token in tokens] for tokens in sentences]
    verb_final, postpositions = settings.verb_final, settings.postpositions
    if verb_final is None:
        verb_final = _finality(text) > _VERB_FINAL
    if postpositions is None:
        doubt = _FEW_ADPOSITIONS if verb_final else -_FEW_ADPOSITIONS
        postpositions = _following(text, ()) + _following(text, (VERB, AUXILIARY)) + doubt > 0
    noun_final = settings.noun_final
    if noun_final is None:
        lead = _lead_of_names(text)
        noun_final = (postpositions or lead > -_NOUN_FINAL) if verb_final else lead > _NOUN_FINAL
    return WordOrder(verb_final, postpositions, noun_final)


def described(order: WordOrder, settings: InductionSettings) -> str:
    """A word order in words, with the option that overrules each guess."""
    lines = ["word order:"]
    for name, holds in order._asdict().items():
        fact, *options = _DESCRIPTIONS[name]
        guess = f" (a guess; if it is wrong, give {options[holds]})"
        side = "after" if holds else "before"
        lines.append(f"  {fact.format(side)}{guess if getattr(settings, name) is None else ''}")
    return "\n".join(lines)


def _finality(text: Iterable[list[str]]) -> float:
    """How much more often than by chance the last of a sentence's nouns and verbs is a verb.

    It is 0 for chance and 1 for always, so taking too many words for verbs does not raise it.
    """
    surplus = most = 0.0
    for kinds in text:
        if verbs := [kind == VERB for kind in kinds if kind == VERB or kind in NOMINALS]:
            chance = sum(verbs) / len(verbs)
            surplus += verbs[-1] - chance
            most += (1 - chance) * any(verbs)
    return surplus / most if most else 0.0


def _lead_of_names(text: Iterable[list[str]]) -> float:
    """How much more often a name comes just before a common noun than just after, from -1 to 1.

    In either order, it is nearly always the name that modifies the noun.
    """
    pairs = Counter(pair for kinds in text for pair in pairwise(kinds))
    before, after = pairs[WordClass.NAME, WordClass.NOUN], pairs[WordClass.NOUN, WordClass.NAME]
    return (before - after) / (before + after + _FEW_NAMES)


def _following(text: Iterable[list[str]], others: Iterable[str]) -> int:
    """How many more adpositions follow a noun than precede one, among nouns and some `others`."""
    landmarks, surplus = {*NOMINALS, _ADPOSITION, *others}, 0
    for kinds in text:
        row = ["", *(kind for kind in kinds if kind in landmarks), ""]
        for before, kind, after in zip(row, row[1:], row[2:], strict=False):
            if kind == _ADPOSITION:
                surplus += (before in NOMINALS) - (after in NOMINALS)
    return surplus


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
