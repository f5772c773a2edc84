"""A lemmatiser that rewrites the ending of a word, with one table of rules for each tag.

A rule says, for an ending, how many letters to cut and what to add. The longest known ending
decides, and a whole word is the longest ending of all, so one table is both the dictionary and the
rules. It holds only what a shorter ending would get wrong. Capitals are restored by a separate
rule.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Literal, TypeVar
from unicodedata import normalize

import msgspec

from ccgbank_tools.text.spelling import lower
from ccgbank_tools.treebank.sentence import BLANK

Case = Literal["same", "lower", "title", "upper"]
Edit = tuple[int, str]
"""How many letters to cut from the end, and what to add."""
_Value = TypeVar("_Value")
CASES: tuple[Case, ...] = ("same", "lower", "title", "upper")
_LONGEST_ENDING = 7
_START = "\t"
"""The mark before an ending that is a whole word."""
_NO_EDIT = (0, "")


class Lemmatiser(msgspec.Struct, frozen=True):
    """The rules for the words of one tag."""

    edits: dict[str, Edit]
    """The edit for each ending."""
    case: Case
    """How a lemma is usually capitalised, given its word."""
    cases: dict[str, Case]
    """The words that are exceptions to `case`."""

    def lemma(self, form: str) -> str:
        """A word's lemma."""
        if not self.edits:
            return BLANK
        form = normalize("NFC", form)
        word = lower(form)
        cut, added = _longest_match(self.edits, _endings(word))
        return cased(form, word[: len(word) - cut] + added, self.cases.get(form, self.case)) or form


def _endings(word: str) -> list[str]:
    """A word's endings, from the whole word to the empty one."""
    first = max(len(word) - _LONGEST_ENDING, 0)
    return [_START + word, *[word[start:] for start in range(first, len(word) + 1)]]


def _longest_match(edits: dict[str, Edit], endings: list[str]) -> Edit:
    return next(filter(None, map(edits.get, endings)), _NO_EDIT)


def _shared(word: str, lemma: str) -> int:
    """The length of the prefix that a word and its lemma share."""
    length = min(len(word), len(lemma))
    while not word.startswith(lemma[:length]):
        length -= 1
    return length


def cased(form: str, lemma: str, case: Case) -> str:
    """A lemma that is in lower case, with the capitals that `case` gives it."""
    if case == "same":
        shared = _shared(lower(form), lemma)
        return form[:shared] + lemma[shared:]
    return lemma.capitalize() if case == "title" else lemma.upper() if case == "upper" else lemma


def _commonest(counts: Counter[_Value]) -> _Value:
    return max(counts, key=counts.__getitem__)


def _learn_edits(pairs: Counter[tuple[str, str]]) -> dict[str, Edit]:
    """The table of edits, learnt from the shortest endings up. Each word type has one vote."""
    lemmas: defaultdict[str, Counter[str]] = defaultdict(Counter)
    for (form, lemma), count in pairs.items():
        lemmas[lower(form)][lower(lemma)] += count
    votes: defaultdict[str, list[Edit]] = defaultdict(list)
    for word, options in lemmas.items():
        lemma = _commonest(options)
        shared = _shared(word, lemma)
        edit = len(word) - shared, lemma[shared:]
        for ending in _endings(word):
            votes[ending].append(edit)
    edits = {"": _NO_EDIT}
    for ending in sorted(votes, key=lambda ending: (ending.startswith(_START), len(ending))):
        whole, cast = ending.startswith(_START), votes[ending]
        if whole or len(cast) > 1:
            shorter = _longest_match(edits, _endings(ending.removeprefix(_START))[1:])
            if 2 * cast.count(shorter) < len(cast):
                best = _commonest(Counter(cast))
                if best[0] <= len(ending) and cast.count(best) > cast.count(shorter):
                    edits[ending] = best
    return edits


def train_lemmatiser(words: Iterable[tuple[str, str]]) -> Lemmatiser:
    """Learn from pairs of a form and its lemma. If no lemma is given, none will be predicted."""
    pairs = Counter((normalize("NFC", a), normalize("NFC", b)) for a, b in words if b != BLANK)
    if not pairs:
        return Lemmatiser({}, "same", {})
    fits: defaultdict[str, Counter[Case]] = defaultdict(Counter)
    for (form, lemma), count in pairs.items():
        if form != lower(form) or lemma != lower(lemma):
            for case in CASES:
                fits[form][case] += count * (cased(form, lower(lemma), case) == lemma)
    usual = max(CASES, key=lambda case: sum(bool(fit[case]) for fit in fits.values()))
    cases = {form: _commonest(fit) for form, fit in fits.items() if fit[usual] < max(fit.values())}
    return Lemmatiser(_learn_edits(pairs), usual, cases)
