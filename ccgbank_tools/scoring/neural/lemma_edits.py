"""Lemmas as classes for a network to predict: edits that turn a word into its lemma.

An edit keeps the longest stretch that a word shares with its lemma, replaces what stands before and
after it, and sets the capitals. Only edits that several words have become classes. Each word of the
training data keeps the lemma that it usually had with its tag, so irregular words need no edit.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple
from unicodedata import normalize

import msgspec

from ccgbank_tools.runtime.jit import Floats
from ccgbank_tools.text.lemmatiser import CASES, Case, cased
from ccgbank_tools.text.spelling import lower
from ccgbank_tools.treebank.sentence import BLANK

_FEWEST_WORDS = 2
_MOST_EDITS = 1000


class Edit(NamedTuple):
    """The beginning and the ending to replace, in lower case, and the capitals of the result."""

    old_start: str
    new_start: str
    old_end: str
    new_end: str
    case: Case

    def applied(self, form: str) -> str | None:
        """The lemma that this edit gives a word, or None if the word does not fit it.

        >>> edit_between("Gesagt", "sagen").applied("gefragt")
        'fragen'
        """
        word = lower(form)
        stem = word[len(self.old_start) : len(word) - len(self.old_end)]
        if not stem or word != self.old_start + stem + self.old_end:
            return None
        return cased(form, self.new_start + stem + self.new_end, self.case)


@lru_cache(1 << 16)
def edit_between(form: str, lemma: str) -> Edit:
    """The edit that turns a word into its lemma."""
    form, lemma = normalize("NFC", form), normalize("NFC", lemma)
    old, new = lower(form), lower(lemma)
    start, other, size = SequenceMatcher(None, old, new, autojunk=False).find_longest_match()
    fitting = (case for case in ("lower", *CASES) if cased(form, new, case) == lemma)
    ends = old[start + size :], new[other + size :]
    return Edit(old[:start], new[:other], *ends, next(fitting, "same"))


class LemmaEdits(msgspec.Struct, frozen=True):
    """The edits that a network chooses among, and the lemmas of the words that it has seen."""

    edits: list[Edit]
    seen: list[dict[str, str]]
    """For each tag, the lemma of each word that had it."""

    def lemma(self, form: str, tag: int, scores: Floats) -> str:
        """A word's lemma, given its tag and the network's score for each edit."""
        if not self.edits:
            return BLANK
        form = normalize("NFC", form)
        if found := self.seen[tag].get(form) or self.edits[scores.argmax()].applied(form):
            return found
        lemmas = (self.edits[number].applied(form) for number in (-scores).argsort().tolist())
        return next(filter(None, lemmas), form)


def learn_lemma_edits(
    forms: Iterable[str], lemmas: Iterable[str], tags: Sequence[int]
) -> LemmaEdits:
    """Learn from the words of a treebank. If it has no lemmas, none will be predicted."""
    seen: list[dict[str, str]] = [{} for _ in range(max(tags) + 1)]
    for (form, lemma, tag), _ in Counter(zip(forms, lemmas, tags, strict=True)).most_common():
        if lemma != BLANK:
            seen[tag].setdefault(normalize("NFC", form), lemma)
    counts = Counter(edit_between(*pair) for own in seen for pair in own.items())
    ranked = counts.most_common(_MOST_EDITS)
    edits = [
        edit for rank, (edit, words) in enumerate(ranked) if words >= _FEWEST_WORDS or not rank
    ]
    return LemmaEdits(edits, seen)
