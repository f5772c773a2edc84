"""Setting aside the marks that a model cannot use, and putting them back after parsing.

The marks are invisible words and, for a model of a bank that has none, such as CCGbank, quotation
marks. Each is absorbed as punctuation by a neighbour: an opening quotation mark by the next word,
and any other mark by the previous one.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from ccgbank_tools.ccg.category import Atom, Category
from ccgbank_tools.ccg.combinators import identify
from ccgbank_tools.ccg.derivation import Step
from ccgbank_tools.ccg.markup import LOCAL, SELF, Markup, Supertag
from ccgbank_tools.text.typography import INVISIBLE, QUOTE, Typography
from ccgbank_tools.treebank.sentence import BLANK, FEATS, LEMMA, UPOS, XPOS, Sentence

_Cell = TypeVar("_Cell")
_OPENING, _CLOSING, _OTHER = (
    Supertag(Atom(name), Markup((SELF,), (SELF,), (LOCAL,), ())) for name in ("LQU", "RQU", ",")
)
_PENN_TAGS = {_OPENING: "``", _CLOSING: "''", _OTHER: ","}


class Marks:
    """The marks that are set aside from one sentence, which has other words too.

    `supertags` has each mark's supertag by its position, and `kept` the positions of the others.
    """

    def __init__(self, supertags: dict[int, Supertag], size: int) -> None:
        self.supertags = supertags
        self.kept = [place for place in range(size) if place not in supertags]
        self._size = size

    def removed(self, sentence: Sentence) -> Sentence:
        """The sentence without its marks."""
        columns = tuple([column[place] for place in self.kept] for column in sentence.columns)
        return replace(sentence, columns=columns, other_lines=())

    def restored(self, given: Sentence, seen: Sentence, universal: bool, penn: bool) -> Sentence:
        """The whole sentence with its tags. A mark gets `universal` or `penn` ones, or both."""
        count, marks = len(self.supertags), self.supertags.values()
        own = {
            LEMMA: [
                BLANK if set(seen.columns[LEMMA]) == {BLANK} else given.forms[m]
                for m in self.supertags
            ],
            UPOS: ["PUNCT" if universal else BLANK] * count,
            XPOS: [_PENN_TAGS[mark] if penn else BLANK for mark in marks],
            FEATS: [BLANK] * count,
        }
        return given.with_columns({c: self.spread(seen.columns[c], own[c]) for c in own})

    def spread(self, cells: Sequence[_Cell], for_marks: Sequence[_Cell]) -> list[_Cell]:
        """A column of the whole sentence, merged from the other words' cells and the marks'."""
        found = dict(zip((*self.kept, *self.supertags), (*cells, *for_marks), strict=True))
        return [found[place] for place in range(self._size)]

    def _host(self, mark: int) -> int:
        """The word that absorbs a mark, as an index into `kept`."""
        following = bisect_left(self.kept, mark)
        opens = self.supertags[mark] is _OPENING and following < len(self.kept)
        return following if opens else max(following - 1, 0)

    def heads(self, heads: Sequence[int], is_punctuation: Sequence[bool]) -> list[int]:
        """Every word's head from 1, given those of the other words. No punctuation heads a mark."""
        own = [self.kept[head - 1] + 1 if head else 0 for head in heads]
        hosts = map(self._host, self.supertags)
        return self.spread(own, [(is_punctuation[h] and own[h]) or self.kept[h] + 1 for h in hosts])

    def steps(self, steps: Sequence[Step]) -> list[Step]:
        """The derivation of the whole sentence, given that of the sentence without its marks."""
        hosts, word = {mark: self._host(mark) for mark in self.supertags}, 0
        whole: list[Step] = []
        for step in steps:
            if not isinstance(step, Supertag):
                whole.append(step)
                continue
            own = [mark for mark, host in hosts.items() if host == word]
            before = [self.supertags[mark] for mark in own if mark < self.kept[word]]
            whole += (
                *before,
                step,
                *(_absorbing(t.category, step.category, True) for t in before[::-1]),
            )
            for tag in (self.supertags[mark] for mark in own[len(before) :]):
                whole += (tag, _absorbing(tag.category, step.category, False))
            word += 1
        return whole


def _absorbing(mark: Category, host: Category, before: bool) -> Step:
    return identify((mark, host) if before else (host, mark), host)


def are_marks(forms: Sequence[str], typography: Typography) -> list[bool]:
    """For each of some words, whether it is a mark that the model cannot use."""
    found = _supertags(forms, typography)
    return [place in found for place in range(len(forms))]


def _supertags(forms: Sequence[str], typography: Typography) -> dict[int, Supertag]:
    supertags = {}
    if not "".join(forms).isascii():
        supertags = {place: _OTHER for place, form in enumerate(forms) if not form.strip(INVISIBLE)}
    if not typography.knows_quotes:
        quotes = [place for place, form in enumerate(typography.column(forms)) if form == QUOTE]
        for number, place in enumerate(quotes):
            closes = number % 2 or forms[place] in ("''", "”") or place == len(forms) - 1
            supertags[place] = _CLOSING if closes else _OPENING
    return supertags


def unseen_marks(sentence: Sentence, typography: Typography) -> Marks | None:
    """A sentence's marks, if it has some that the model cannot use and other words besides."""
    supertags = _supertags(sentence.forms, typography)
    if not 0 < len(supertags) < len(sentence):
        return None
    return Marks(dict(sorted(supertags.items())), len(sentence))
