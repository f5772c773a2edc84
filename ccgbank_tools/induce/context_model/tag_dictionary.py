"""A tag dictionary: the categories that a bank gives its words and tags, without their counts."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple, TypeVar

from ccgbank_tools.ccg.category import FRAGMENT, PUNCTUATION, TOP, Category, N, S
from ccgbank_tools.ccg.coindex import marked_steps
from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.derivation import Derivation, Node
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.ccg.simplify import Simplification
from ccgbank_tools.errors import InputError
from ccgbank_tools.treebank.sentence import folded

_Value = TypeVar("_Value")
_WORD_SHARE = 0.1  # of a word's uses, below which a category is left out
_COVERAGE = 0.95  # of a tag's words, or of the uses of unary rules or of roots
_MOST = 25  # categories of one tag


class Dictionary(NamedTuple):
    """What is known of the grammar before learning: categories, unary rules and roots."""

    words: dict[str, list[Category]]
    tags: dict[str, list[Category]]
    """The categories of words that are not listed. The empty tag stands for any unknown tag."""
    unary: list[Rule]
    roots: list[Category]
    supertags: list[tuple[str, Supertag]]
    """Each category's usual markup, under the empty word, and that of the words that differ."""


NO_DICTIONARY = Dictionary({}, {}, [], [S, N], [])


def word_dictionary(bank: Iterable[Derivation]) -> Dictionary:
    """Each word's categories, as Garrette et al. (2015) have them, and the bank's unary rules.

    A word that the bank lacks may have the categories that most words of its tag have.
    """
    uses: Counter[tuple[str, str, Supertag]] = Counter()
    unary: Counter[Rule] = Counter()
    roots: Counter[Category] = Counter()
    for derivation in bank:
        steps = marked_steps(derivation)
        supertags = (step for step in steps if isinstance(step, Supertag))
        for leaf, supertag in zip(derivation.leaves(), supertags, strict=True):
            if leaf.category not in PUNCTUATION:
                uses[folded(leaf.word), leaf.tag, supertag] += 1
        rules = [step for step in steps if isinstance(step, Rule) and len(step.children) == 1]
        unary.update(rule for rule in rules if rule.result not in (TOP, FRAGMENT))
        roots.update(_roots(derivation))
    words: defaultdict[str, Counter[Category]] = defaultdict(Counter)
    tags: defaultdict[str, Counter[Category]] = defaultdict(Counter)
    for (word, tag, supertag), count in uses.items():
        words[word][supertag.category] += count
        for name in (tag, ""):
            tags[name][supertag.category] += 1
    _require(words)
    listed = {
        word: [c for c, count in own.items() if count >= _WORD_SHARE * own.total()]
        or _commonest(own)
        for word, own in words.items()
    }
    of_tags = {tag: _commonest(own) for tag, own in tags.items()}
    return Dictionary(listed, of_tags, _commonest(unary), _commonest(roots), _markups(uses))


def tag_dictionary(bank: Iterable[Derivation]) -> Dictionary:
    """The simplified categories that cover most of each tag's uses (Bisk 2015, section 9.5.2)."""
    simple = Simplification()
    uses: Counter[tuple[str, str, Supertag]] = Counter()
    for derivation in bank:
        for leaf in simple.derivation(derivation).leaves():
            if leaf.category not in PUNCTUATION:
                uses["", leaf.tag, leaf.supertag] += 1
    tags: defaultdict[str, Counter[Category]] = defaultdict(Counter)
    for (_, tag, supertag), count in uses.items():
        tags[tag][supertag.category] += count
    _require(tags)
    return NO_DICTIONARY._replace(tags={tag: _commonest(own) for tag, own in tags.items()})


def _require(entries: object) -> None:
    if not entries:
        raise InputError("the dictionary's bank has no words with categories")


def _roots(derivation: Derivation) -> list[Category]:
    """The category of a derivation's root, or those of its several roots or fragments."""
    if isinstance(derivation, Node) and derivation.category in (TOP, FRAGMENT):
        joins = (n for n in derivation.walk() if isinstance(n, Node) and len(n.children) == 1)
        return [n.children[0].category for n in joins if n.category is derivation.category]
    return [derivation.category]


def _commonest(counts: Counter[_Value]) -> list[_Value]:
    """The commonest values, until they make up `_COVERAGE` of the total or number `_MOST`."""
    kept, covered = [], 0
    for value, count in counts.most_common(_MOST):
        if covered < _COVERAGE * counts.total():
            kept.append(value)
        covered += count
    return kept


def _markups(uses: Counter[tuple[str, str, Supertag]]) -> list[tuple[str, Supertag]]:
    """Each category's commonest markup under the empty word, and that of words that differ."""
    counts: Counter[tuple[str, Supertag]] = Counter()
    for (word, _, supertag), count in uses.items():
        if supertag.markup.arcs is not None:
            counts.update({(word, supertag): count, ("", supertag): count})
    usual = {(word, tag.category): tag for (word, tag), _ in reversed(counts.most_common())}
    return [(w, tag) for (w, c), tag in usual.items() if not w or tag != usual["", c]]
