"""Applying a spec: the role of a label, the class of a tag, and which spec fits a treebank."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.treebank.patterns import (
    SPELLING_KEYS,
    Arcs,
    Condition,
    Pattern,
    Patterns,
    Word,
    conditions,
    fits,
)
from ccgbank_tools.treebank.sentence import BLANK, FEATS, LEMMA, UPOS, XPOS, Sentence
from ccgbank_tools.treebank.spec import BUILT_IN, Role, Spec, WordClass, load_spec

NOMINALS = frozenset({WordClass.NOUN, WordClass.NAME, WordClass.PRONOUN})
_KNOWN_SHARE = 0.9  # of a treebank's words, whose labels a spec must know to be chosen
OF_DEPENDENTS = ("dependent", "adposition")
_CACHED_WORDS, _RECENT_SENTENCES = 1 << 14, 200
_new_word = partial(tuple.__new__, Word)  # three times as fast as calling `Word`


class Scheme:
    """A spec with cached look-ups of the roles, classes and tests of labels, tags and words."""

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        names = spec.tags.get("columns") or ("upos", "xpos")
        self._tag_columns = [{"upos": UPOS, "xpos": XPOS}[name] for name in names]
        self.role_patterns = Patterns(Role, spec.roles)
        self.function_patterns = Patterns(Function, spec.functions)
        self.head_patterns = Patterns(Role, spec.function_heads)
        self.role = cache(self.role_patterns.best)
        self.function = cache(self.function_patterns.best)
        self.knows = self.role_patterns.names
        self.word_class = cache(self._word_class)
        self.passes = lru_cache(_CACHED_WORDS)(self._passes)
        self.clause_feature = lru_cache(_CACHED_WORDS)(self._clause_feature)
        self._spellings_wanted = lru_cache(_CACHED_WORDS)(_spellings_wanted)

    def __reduce__(self) -> tuple[type[Scheme], tuple[Spec]]:
        return type(self), (self.spec,)

    def tags(self, sentence: Sentence) -> Sequence[str]:
        """Each word's tag, from the first of the spec's columns that has one."""
        first, last = (sentence.columns[self._tag_columns[place]] for place in (0, -1))
        if BLANK not in first:
            return first
        return [b if a == BLANK else a for a, b in zip(first, last, strict=True)]

    def classes(self, sentence: Sentence) -> list[WordClass]:
        """Each word's class."""
        return list(map(self.word_class, *(sentence.columns[c] for c in self._tag_columns)))

    def words(self, sentence: Sentence) -> list[Word]:
        """Each word as tests see it."""
        forms, tags = map(str.lower, sentence.forms), self.tags(sentence)
        lemmas, feats, fine_tags = (sentence.columns[column] for column in (LEMMA, FEATS, XPOS))
        return list(map(_new_word, zip(forms, lemmas, tags, feats, fine_tags, strict=True)))

    def roles(self, sentence: Sentence) -> list[Role]:
        """Each word's role. A label that the spec does not know makes an adjunct."""
        return [pattern.kind if pattern else Role.ADJUNCT for pattern in self.patterns(sentence)]

    def patterns(self, sentence: Sentence) -> list[Pattern[Role] | None]:
        """The entry of the spec's `[roles]` that governs each word."""
        return self.role_patterns.chosen(self.arcs(sentence))

    def sure_role(self, label: str, tag: str, head_tag: str) -> Role | None:
        """The role of every word with a label and tags, unless other tests may decide it."""
        if self.role_patterns.asks_more(label, tag, head_tag):
            return None
        return self.role(label, tag, head_tag) or Role.ADJUNCT

    def functions(self, sentence: Sentence) -> list[Function | None]:
        """The grammatical function that the spec's `[functions]` gives each word, if any."""
        found = self.function_patterns.chosen(self.arcs(sentence))
        return [pattern.kind if pattern else None for pattern in found]

    def function_heads(self, sentence: Sentence) -> list[Role | None]:
        """For each word that is the complement of a function word, that function word's role."""
        found = self.head_patterns.chosen(self.arcs(sentence))
        return [pattern.kind if pattern else None for pattern in found]

    def word_roles(self, sentence: Sentence) -> list[Role]:
        """Each word's role, where a function word has its own even if it heads its phrase."""
        roles = self.roles(sentence)
        if self.spec.function_heads:
            for head, role in zip(sentence.heads, self.function_heads(sentence), strict=True):
                if head and role:
                    roles[head - 1] = role
        return roles

    def arcs(self, sentence: Sentence) -> Arcs:
        """A sentence as patterns see it."""
        return Arcs(sentence, self.tags(sentence), self.words, self.classes)

    def _word_class(self, *tags: str) -> WordClass:
        for tag in tags:
            found = [
                (pattern == tag, len(pattern), name == WordClass.NAME, name)
                for name, patterns in self.spec.tags.items()
                for pattern in patterns
                if name != "columns" and fits(pattern, tag)
            ]
            if found:
                return WordClass(max(found)[-1])
        return WordClass.OTHER

    def _clause_feature(self, verb: Word, labels: tuple[str, ...]) -> str:
        """The first feature of `S` whose test a verb passes, given its auxiliaries' labels."""
        tests = self.spec.clause_features.items()
        return next((feature for feature, test in tests if self._passes(test, verb, labels)), "")

    def _passes(self, tests: tuple[str, ...], word: Word, labels: tuple[str, ...] = ()) -> bool:
        """Whether a word, whose dependents have `labels`, meets every part of some test."""
        for wanted in self._spellings_wanted(tests, word[2:], labels):
            if all(each.holds(word.values(each.key)) for each in wanted):
                return True
        return False


class BatchScheme(Scheme):
    """A scheme that remembers the latest sentences, since conversion asks of each many times."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec)
        self._recent: dict[int, _Described] = {}

    def _described(self, sentence: Sentence) -> _Described:
        if (found := self._recent.get(id(sentence))) is None:
            if len(self._recent) >= _RECENT_SENTENCES:
                del self._recent[next(iter(self._recent))]
            words, classes = super().words(sentence), super().classes(sentence)
            arcs = Arcs(sentence, self.tags(sentence), lambda _: words, lambda _: classes)
            found = _Described(arcs, words, classes, self.role_patterns.chosen(arcs))
            self._recent[id(sentence)] = found
        return found

    def arcs(self, sentence: Sentence) -> Arcs:
        return self._described(sentence).arcs

    def words(self, sentence: Sentence) -> list[Word]:
        return self._described(sentence).words.copy()

    def classes(self, sentence: Sentence) -> list[WordClass]:
        return self._described(sentence).classes.copy()

    def patterns(self, sentence: Sentence) -> list[Pattern[Role] | None]:
        return self._described(sentence).patterns.copy()


class _Described(NamedTuple):
    arcs: Arcs
    """They hold the sentence, so that no other can have its `id`."""
    words: list[Word]
    classes: list[WordClass]
    patterns: list[Pattern[Role] | None]


def _spellings_wanted(
    tests: tuple[str, ...], tags: tuple[str, ...], labels: tuple[str, ...]
) -> list[list[Condition]]:
    """What is left to ask of a word's spelling, for each test that its tags and dependents pass."""
    word = Word(BLANK, BLANK, *tags)
    return [
        [each for each in test if each.key in SPELLING_KEYS]
        for test in map(conditions, tests)
        if all(
            each.holds(labels if each.key in OF_DEPENDENTS else word.values(each.key))
            for each in test
            if each.key not in SPELLING_KEYS
        )
    ]


def label_counts(sentences: Iterable[Sentence]) -> Counter[str]:
    """How often each label occurs."""
    counts: Counter[str] = Counter()
    for sentence in sentences:
        counts.update(sentence.labels)
    return counts


def detect_spec(labels: Counter[str]) -> Spec | None:
    """The built-in spec that knows most of a treebank's labels, if one knows nearly all."""

    def known(spec: Spec) -> int:
        scheme = Scheme(spec)
        return sum(count for label, count in labels.items() if scheme.knows(label))

    best = max(map(load_spec, BUILT_IN), key=known)
    return best if known(best) >= _KNOWN_SHARE * labels.total() else None
