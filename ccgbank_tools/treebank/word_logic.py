"""Finding the logical classes of a sentence's words, by the tests in a spec's `[logic]` table.

Besides a word's own columns, these tests see its `class` and its `role`, which mean the same in
every scheme. So the tests of Universal Dependencies can serve for any key that a spec leaves out.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache, lru_cache

from ccgbank_tools.ccg.logical_class import Classes, LogicalClass
from ccgbank_tools.treebank.patterns import SPELLING_KEYS, Condition, Word, conditions
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import BLANK, Sentence, folded
from ccgbank_tools.treebank.spec import BUILT_IN, Role, WordClass, load_spec

_STRONG = frozenset({LogicalClass.NEGATION, LogicalClass.UNIVERSAL, LogicalClass.DEFINITE})
ENOUGH_SENTENCES = 200
"""So many sentences have a negation, in any ordinary text."""
NO_NEGATION = (
    "no word is known to negate, so logical forms have no negation; "
    "if some words do, list them under negation in the spec's [logic] table"
)
_DEPENDENT = "dependent"
_CACHED_WORDS = 1 << 14
_Test = tuple[LogicalClass, Sequence[Condition]]


class WordLogic:
    """The `[logic]` table of a scheme, ready to be applied to words."""

    def __init__(self, scheme: Scheme) -> None:
        self._scheme = scheme
        self._listed: dict[tuple[str, str], list[_Test]] = defaultdict(list)
        """For each word or lemma that a test begins by listing, the rest of that test."""
        self._general: list[_Test] = []
        spec = scheme.spec  # that of a model from version 0.1.0 has no table
        own = spec.logic or load_spec(spec.name if spec.name in BUILT_IN else "ud2").logic
        table = load_spec("ud2").logic | own
        self.tests = [test for tests in table.values() for test in tests]
        for name, tests in table.items():
            for first, *rest in map(conditions, tests):
                is_list = not (first.negated or set(first.wanted) & set("*?"))
                if is_list and first.key in SPELLING_KEYS:
                    for each in first.wanted.split("|"):
                        self._listed[first.key, folded(each)].append((LogicalClass(name), rest))
                else:
                    self._general.append((LogicalClass(name), [first, *rest]))
        self._own = lru_cache(_CACHED_WORDS)(self._own_classes)
        self._by_tags = lru_cache(_CACHED_WORDS)(self._general_tests)

    def of_sentence(self, sentence: Sentence) -> list[Classes]:
        """Each word's classes, in a sentence that has its tree."""
        scheme = self._scheme
        words = scheme.words(sentence)
        owns = list(map(self._own, words, scheme.classes(sentence), scheme.word_roles(sentence)))
        classes = [found for found, _ in owns]
        for place, own in enumerate(owns):
            if own[1]:
                arcs = zip(sentence.heads, sentence.labels, words, strict=True)
                classes[place] = _decided(*own, [arc[1:] for arc in arcs if arc[0] == place + 1])
        return classes

    def of_word(
        self,
        word: Word,
        word_class: WordClass,
        role: Role,
        dependents: Iterable[tuple[str, Word]] = (),
    ) -> Classes:
        """A word's classes, given the label and the word of each of its dependents."""
        return _decided(*self._own(word, word_class, role), dependents)

    def alone(self, word: Word, word_class: WordClass, role: Role) -> Classes | None:
        """A word's classes, or None if its dependents may decide them."""
        return (
            None if self._own(word, word_class, role)[1] else self.of_word(word, word_class, role)
        )

    def _own_classes(
        self, word: Word, word_class: WordClass, role: Role
    ) -> tuple[Classes, list[_Test]]:
        """The classes that a word has by itself, and the conditions on dependents for others."""
        lemma = folded(word.word if word.lemma == BLANK else word.lemma)
        keys = ("word", folded(word.word)), ("lemma", folded(lemma))
        listed = [test for key in keys for test in self._listed.get(key, ())]
        tests = self._by_tags(word[2:], word_class, role) + listed
        passed = _passed(tests, Word(word.word, lemma, *word[2:]), word_class, role, (_DEPENDENT,))
        found = frozenset([name for name, rest in passed if not rest])
        return _consistent(found), [(name, rest) for name, rest in passed if rest]

    def _general_tests(
        self, tags: tuple[str, ...], word_class: WordClass, role: Role
    ) -> list[_Test]:
        """What is left of the tests that list no words, once a word's tags have been tried."""
        later = (*SPELLING_KEYS, _DEPENDENT)
        return _passed(self._general, Word(BLANK, BLANK, *tags), word_class, role, later)


def _passed(
    tests: Iterable[_Test], word: Word, word_class: WordClass, role: Role, later: Sequence[str]
) -> list[_Test]:
    """The tests that a word passes but for the `later` keys, each with its conditions on those."""
    place: dict[str, Sequence[str]] = {"class": [word_class], "role": [role]}
    return [
        (name, [each for each in test if each.key in later])
        for name, test in tests
        if all(
            each.key in later or each.holds(place.get(each.key) or word.values(each.key))
            for each in test
        )
    ]


def _decided(
    found: Classes, undecided: Iterable[_Test], dependents: Iterable[tuple[str, Word]]
) -> Classes:
    """A word's own classes, with those whose conditions its dependents meet."""
    values = [v for label, w in dependents for v in (label, w.lemma, f"{label}/{w.word}")]
    met = {name for name, test in undecided if all(each.holds(values) for each in test)}
    return _consistent(found | met)


@cache
def _consistent(found: Classes) -> Classes:
    return found - {LogicalClass.INDEFINITE} if found & _STRONG else found


def table_of(words: Iterable[tuple[str, str, Classes]]) -> dict[str, tuple[str, ...]]:
    """A `[logic]` table that gives each word and tag of a bank the classes that it mostly has."""
    counts: dict[tuple[str, str], Counter[Classes]] = defaultdict(Counter)
    for word, tag, classes in words:
        counts[tag, folded(word)][classes] += 1
    listed: dict[tuple[str, str], list[str]] = defaultdict(list)
    for (tag, word), seen in sorted(counts.items()):
        if not re.search(r"[\s|*?]", word + tag):
            for name in sorted(seen.most_common(1)[0][0]):
                listed[name.value, tag].append(word)
    table = dict(load_spec("ud2").logic) if counts else {}
    for (key, tag), forms in listed.items():
        table[key] += (f"word={'|'.join(forms)} tag={tag}",)
    return table


@lru_cache(8)
def word_logic(scheme: Scheme) -> WordLogic:
    """A scheme's `WordLogic`, made once."""
    return WordLogic(scheme)
