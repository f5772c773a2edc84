"""Matching a spec's tests against words, and its patterns against arcs.

A *test* is some conditions on one word, all of which must hold: `lemma=rely VerbForm!=Part`. A
*pattern* is a label, with perhaps a test of the dependent and a test of its head:
`obl on Case=Dat under VERB lemma=help`. `docs/specs.md` has the notation.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from functools import cache, cached_property, lru_cache
from itertools import chain
from typing import Generic, NamedTuple, TypeVar
from unicodedata import combining, normalize

from ccgbank_tools.treebank.projectivity import NO_HEAD, dependents
from ccgbank_tools.treebank.sentence import BLANK, Sentence, features
from ccgbank_tools.treebank.spec import CONDITION, PATTERN, WordClass

PLACE_KEYS = ("label", "side", "class", "dependent")
"""The keys that ask about a word's place in its tree."""
SPELLING_KEYS = ("word", "lemma")
"""The keys that have as many values as a treebank has words."""
_Kind = TypeVar("_Kind")
_WILD = re.compile("[*?]")
_WILDCARD, _SUBTYPE, _DEEP_FEATURE, _EXACT = range(4)  # how closely a pattern's label fits


class Word(NamedTuple):
    """What a spec's tests can ask about a word."""

    word: str
    lemma: str
    tag: str
    feats: str
    xpos: str = BLANK

    def values(self, key: str) -> Sequence[str]:
        """One of its fields, or the values of one of its features."""
        if key in Word._fields:
            return (self.word if key == "lemma" and self.lemma == BLANK else getattr(self, key),)
        return features(self.feats).get(key, "").split(",")


def fits(pattern: str, text: str) -> bool:
    """Whether a text is the pattern, in which `*` and `?` are wildcards."""
    if "*" not in pattern and "?" not in pattern:
        return pattern == text
    return fnmatchcase(text, pattern.replace("[", "[[]"))


@lru_cache(1 << 14)
def _fits_one(wanted: str, value: str, key: str) -> bool:
    """Whether a value is one of `a|b|c`. Where values have bars of their own, a bar is a bar."""
    wanted = normalize("NFC", wanted.lower() if key == "word" else wanted)
    value = normalize("NFC", value)
    if key == "feats" or "|" in value or "|" not in wanted:
        return fits(wanted, value)
    return any(fits(each, value) for each in wanted.split("|") if each not in ("", "*"))


class Condition(NamedTuple):
    """`KEY=VALUE`, or `KEY!=VALUE`."""

    key: str
    wanted: str
    negated: bool = False

    def holds(self, values: Iterable[str]) -> bool:
        """Whether it holds of a word that has these values for the key."""
        key, wanted, negated = self
        for each in values:
            if _fits_one(wanted, each, key):
                return not negated
        return negated


@cache
def conditions(test: str) -> tuple[Condition, ...]:
    """The parts of a test. A part with no key is a tag.

    >>> [each[:] for each in conditions("VERB Voice!=Pass")]
    [('tag', 'VERB', False), ('Voice', 'Pass', True)]
    """
    return tuple(
        Condition(found["key"], found["value"], bool(found["negated"]))
        if (found := CONDITION.fullmatch(part))
        else Condition("tag", part)
        for part in test.split()
    )


def named_words(tests: Iterable[Condition]) -> Callable[[Sequence[str]], list[bool]]:
    """A function that says which of some forms or lemmas the conditions may tell from others.

    It errs towards naming a word, and always names `_`.

    >>> named_words(conditions("word=no|not lemma=promis* VERB"))(["Not", "promised", "VERB", "_"])
    [True, True, False, True]
    """
    wanted = {each.wanted for each in tests if each.key in ("word", "lemma")}
    patterns = set(map(_caseless, chain(wanted, *(each.split("|") for each in wanted), BLANK)))
    # Any match for wildcards holds the longest run of letters between them and combining marks.
    letters = ("".join("*" if combining(c) else c for c in p) for p in patterns if _WILD.search(p))
    parts = [re.escape(max(_WILD.split(each), key=len)) for each in letters]
    has_part = re.compile("|".join(parts) if parts else "(?!)").search

    def are_named(words: Sequence[str]) -> list[bool]:
        plain = _caseless("\n".join(words)).split("\n")
        return [each in patterns or has_part(each) is not None for each in plain]

    return are_named


def _caseless(text: str) -> str:
    return normalize("NFD", normalize("NFD", text).casefold())


class Arcs:
    """A sentence's words in their places in its tree, counted from 0, as patterns see them.

    Most specs test only tags, so the words and their classes are worked out when first asked for.
    """

    def __init__(
        self,
        sentence: Sentence,
        tags: Sequence[str],
        words: Callable[[Sentence], Sequence[Word]],
        classes: Callable[[Sentence], Sequence[WordClass]],
    ) -> None:
        self.sentence, self.tags, self.labels = sentence, tags, sentence.labels
        self.heads = [head - 1 for head in sentence.heads]
        self._words_of, self._classes_of = words, classes

    @cached_property
    def _words(self) -> Sequence[Word]:
        return self._words_of(self.sentence)

    @cached_property
    def _classes(self) -> Sequence[WordClass]:
        return self._classes_of(self.sentence)

    @cached_property
    def _children(self) -> Sequence[Sequence[int]]:
        return dependents(self.heads)

    def passes(self, word: int, test: Iterable[Condition]) -> bool:
        """Whether a word meets every condition. The root's head has no values."""
        return all(
            each.holds(("",) if word == NO_HEAD else self._values(word, each.key)) for each in test
        )

    def _values(self, word: int, key: str) -> Sequence[str]:
        match key:
            case "tag":
                return (self.tags[word],)
            case "label":
                return self.labels[word], self.labels[word].partition(":")[0]
            case "side":
                return ("before" if word < self.heads[word] else "after",)
            case "class":  # also the name of a feature, where nouns have classes
                return self._classes[word], *self._words[word].values(key)
            case "dependent":
                below = self._children[word]
                return [*(self.labels[c] for c in below), *(self._words[c].lemma for c in below)]
        return self._words[word].values(key)


class Pattern(NamedTuple, Generic[_Kind]):
    """An entry of `[roles]` or `[functions]`, with the key that it is listed under."""

    text: str
    kind: _Kind
    label: str
    on: tuple[Condition, ...]
    under: tuple[Condition, ...]

    def rank(self, label: str) -> tuple[bool, int, int, int] | None:
        """How specific it is for a label, if it covers it. A named word outranks any label."""
        plain, tests = label.split("@")[0], self.on + self.under
        names = {plain.split(":")[0]: _SUBTYPE, plain: _DEEP_FEATURE, label: _EXACT}
        fit = names.get(self.label, _WILDCARD)
        if fit == _WILDCARD and not fits(self.label, label):
            return None
        names_word = any(each.key in SPELLING_KEYS and not each.negated for each in tests)
        return names_word, fit, len(tests), len(self.label)

    def allows(self, tag: str, head_tag: str) -> bool:
        """Whether its conditions on tags hold."""
        ends = ((self.on, tag), (self.under, head_tag))
        return all(c.holds((tag,)) for test, tag in ends for c in test if c.key == "tag")

    def matches(self, arcs: Arcs, word: int) -> bool:
        """Whether its tests hold of a word and of its head."""
        return arcs.passes(word, self.on) and arcs.passes(arcs.heads[word], self.under)


def _readings(end: str | None) -> list[tuple[Condition, ...]]:
    """What one end of a pattern can mean. A tag may look like a condition, as Czech `C=*` does."""
    if not end or " " in end or "=" not in end:
        return [conditions(end or "")]
    tag: tuple[Condition, ...] = (Condition("tag", end),)
    return [tag] if end.endswith("=*") else [tag, conditions(end)]


class Patterns(Generic[_Kind]):
    """A table of a spec, such as `[roles]`, whose entries are patterns."""

    def __init__(self, kind: Callable[[str], _Kind], table: Mapping[str, Iterable[str]]) -> None:
        self._patterns = [
            Pattern(found[0], kind(name), found["label"], on, under)
            for name, patterns in table.items()
            for found in map(PATTERN.fullmatch, patterns)
            if found
            for on in _readings(found["on"])
            for under in _readings(found["under"])
        ]
        self._ranked = cache(self._covering)
        self._by_tags = cache(self._candidates)

    def _covering(self, label: str) -> list[Pattern[_Kind]]:
        """The patterns that cover a label, best first. Of two that tie, the later is better."""
        ranks = ((pattern.rank(label), place) for place, pattern in enumerate(self._patterns))
        ranked = sorted(((rank, place) for rank, place in ranks if rank), reverse=True)
        return [self._patterns[place] for _, place in ranked]

    def _candidates(
        self, label: str, tag: str, head_tag: str
    ) -> tuple[list[Pattern[_Kind]], Pattern[_Kind] | None]:
        """The best pattern that a label and tags satisfy, after the better ones that ask more."""
        better: list[Pattern[_Kind]] = []
        for pattern in self._ranked(label):
            if pattern.allows(tag, head_tag):
                if all(each.key == "tag" for each in pattern.on + pattern.under):
                    return better, pattern
                better.append(pattern)
        return better, None

    def names(self, label: str) -> bool:
        """Whether a pattern other than `*` covers a label, whatever else it asks."""
        return any(pattern.label != "*" for pattern in self._ranked(label))

    def best(self, label: str, tag: str = "", head_tag: str = "") -> _Kind | None:
        """The key for an arc of which only the label, and perhaps the tags, are known."""
        pattern = self._by_tags(label, tag, head_tag)[1]
        return pattern.kind if pattern else None

    def asks_more(self, label: str, tag: str, head_tag: str) -> bool:
        """Whether a pattern that tests more than tags may outrank the `best`."""
        return bool(self._by_tags(label, tag, head_tag)[0])

    def matching(self, arcs: Arcs, word: int) -> list[Pattern[_Kind]]:
        """Every pattern that matches a word, best first."""
        return [each for each in self._ranked(arcs.labels[word]) if each.matches(arcs, word)]

    def chosen(self, arcs: Arcs) -> list[Pattern[_Kind] | None]:
        """The pattern that governs each word of a sentence."""
        tags = [*arcs.tags, ""]
        found = map(self._by_tags, arcs.labels, tags, [tags[head] for head in arcs.heads])
        return [
            next((each for each in better if each.matches(arcs, word)), plain) if better else plain
            for word, (better, plain) in enumerate(found)
        ]
