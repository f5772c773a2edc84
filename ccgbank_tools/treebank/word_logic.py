"""Finding the logical classes of a sentence's words, by the tests in a spec's `[logic]` table.

Besides a word's own columns, these tests see its `class` and its `role`, which mean the same in
every scheme. So the tests of Universal Dependencies can serve for any key that a spec leaves out.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache

from ccgbank_tools.ccg.logical_class import NEGATIVE, Classes, LogicalClass
from ccgbank_tools.treebank.patterns import Condition, Word, conditions
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import BLANK, FEATS, Sentence, folded
from ccgbank_tools.treebank.spec import BUILT_IN, Role, WordClass, load_spec

_STRONG = frozenset({LogicalClass.NEGATION, LogicalClass.UNIVERSAL, LogicalClass.DEFINITE})
ENOUGH_SENTENCES = 200
"""So many sentences have a negation, in any ordinary text."""
NO_NEGATION = (
    "no word is known to negate, so logical forms have no negation; "
    "if some words do, list them under negation in the spec's [logic] table"
)
_DEPENDENT = "dependent"
_CACHED_WORDS = 1 << 16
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
                if is_list and first.key in ("word", "lemma"):
                    for each in first.wanted.split("|"):
                        self._listed[first.key, folded(each)].append((LogicalClass(name), rest))
                else:
                    self._general.append((LogicalClass(name), [first, *rest]))
        self._own = lru_cache(_CACHED_WORDS)(self._own_classes)

    def of_sentence(self, sentence: Sentence) -> list[Classes]:
        """Each word's classes, in a sentence that has its tree."""
        scheme = self._scheme
        words, below = scheme.words(sentence), defaultdict(list)
        for word, head, label in zip(words, sentence.heads, sentence.labels, strict=True):
            below[head - 1].append((label, word))
        described = zip(words, scheme.classes(sentence), scheme.word_roles(sentence), strict=True)
        return [self.of_word(*each, below[place]) for place, each in enumerate(described)]

    def of_word(
        self,
        word: Word,
        word_class: WordClass,
        role: Role,
        dependents: Iterable[tuple[str, Word]] = (),
    ) -> Classes:
        """A word's classes, given the label and the word of each of its dependents."""
        found, undecided = self._own(word, word_class, role)
        for name, test in undecided:
            values = [v for label, w in dependents for v in (label, w.lemma, f"{label}/{w.word}")]
            if all(each.holds(values) for each in test):
                found |= {name}
        return found - {LogicalClass.INDEFINITE} if found & _STRONG else found

    def alone(self, word: Word, word_class: WordClass, role: Role) -> Classes | None:
        """A word's classes, or None if its dependents may decide them."""
        return (
            None if self._own(word, word_class, role)[1] else self.of_word(word, word_class, role)
        )

    def _own_classes(
        self, word: Word, word_class: WordClass, role: Role
    ) -> tuple[Classes, list[_Test]]:
        """The classes that a word has by itself, and the conditions on dependents for others."""
        word = word._replace(lemma=folded(word.word if word.lemma == BLANK else word.lemma))
        place: dict[str, Sequence[str]] = {"class": [word_class], "role": [role]}
        listed = (self._listed.get((key, folded(getattr(word, key))), ()) for key in Word._fields)
        passed = [
            (name, [each for each in test if each.key == _DEPENDENT])
            for tests in (self._general, *listed)
            for name, test in tests
            if all(
                each.key == _DEPENDENT or each.holds(place.get(each.key) or word.values(each.key))
                for each in test
            )
        ]
        found = frozenset(name for name, rest in passed if not rest)
        return found, [(name, rest) for name, rest in passed if rest]


def hides_negation(treebank: Sequence[tuple[Sentence, Sequence[Classes]]]) -> bool:
    """Whether no word negates, in a treebank that is large or has no features to say so."""
    if any(NEGATIVE & classes for _, logic in treebank for classes in logic):
        return False
    is_bare = all(set(sentence.columns[FEATS]) == {BLANK} for sentence, _ in treebank)
    return is_bare or len(treebank) >= ENOUGH_SENTENCES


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
