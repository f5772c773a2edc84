"""Keeping those of an input's tags that the model knows, and predicting the rest.

A column may be blank, in another letter case, in the other column's place, of another tagset, or
a placeholder. Each cell is first read as a tag that the model knows, or as none. The tagger then
chooses among the analyses that agree with those.
"""

from __future__ import annotations

import warnings
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, chain
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.formats.archive import Archive
from ccgbank_tools.runtime.jit import Flags, Records, columns
from ccgbank_tools.text.tagger import Known
from ccgbank_tools.text.tagset import Tagset
from ccgbank_tools.text.token_rules import STOPS
from ccgbank_tools.text.typography import Typography
from ccgbank_tools.treebank.sentence import (
    BLANK,
    COLUMN_NAMES,
    FEATS,
    FORM,
    LEMMA,
    UPOS,
    XPOS,
    Sentence,
    features,
)

_EMPTY = frozenset((BLANK, "-", "--", "*"))
"""What people write in an empty cell."""
_OTHER = "X"
"""The universal tag that says nothing, and so stands in for one that is not known."""
_TAGS = (UPOS, XPOS)
_LONGEST_UNIFORM = 5  # words that may truly have one tag, as in a name
_CODE = columns("upos", "xpos", is_known=np.bool_, has_feature=np.bool_)


class AnyTagger(Protocol):
    """What predicts LEMMA, UPOS, XPOS and FEATS: the linear `Tagger`, or a network."""

    typography: Typography
    tagset: Tagset
    has_lemmas: bool

    def tag(
        self, sentences: Sequence[Sentence], known: Sequence[Known | None] = ()
    ) -> list[Sentence]:
        """The sentences with the four columns predicted from FORM and from the `known` cells."""

    def settled_tags(self, forms: Sequence[str]) -> list[tuple[str, ...]]:
        """The UPOS and XPOS of each word whose analysis is in no doubt; () for the others."""

    def store(self, archive: Archive) -> None:
        """Put the tagger in an archive."""


class Notice:
    """A warning, given at most once, that some of the input's tags are ignored."""

    def __init__(self) -> None:
        self._told = False

    def tell(self, sentence: Sentence, ignored: dict[int, list[str]]) -> None:
        """Warn of the values that were ignored in each column of a sentence."""
        if self._told:
            return
        self._told = True
        columns = " and ".join(
            f"{COLUMN_NAMES[column]} {', '.join(map(repr, list(dict.fromkeys(values))[:3]))}"
            for column, values in ignored.items()
        )
        place = f"{sentence.source}: " if sentence.source else ""
        warnings.warn(
            f"{place}the model ignores tags that it cannot use, such as {columns} in sentence "
            f"{sentence.id}; its own tagger fills in for them",
            stacklevel=2,
        )


class GivenTags:
    """Completes the tags, features and lemmas of sentences with one tagger.

    Without `lookahead`, how a word's tags are read depends on no later word.
    """

    def __init__(self, tagger: AnyTagger, lookahead: bool) -> None:
        self._tagger, self._lookahead = tagger, lookahead
        details = tagger.tagset.details
        self._pairs = {(upos, xpos) for upos, xpos, _ in details}
        self._featureless = {(upos, xpos) for upos, xpos, feats in details if feats == BLANK}
        self._features = {item for _, _, feats in details for item in features(feats).items()}
        self._spellings = {
            column: _spellings([detail[place] for detail in details])
            for place, column in enumerate(_TAGS)
        }
        self._is_constant = {c: len(set(own.values())) < 2 for c, own in self._spellings.items()}
        self._has_known_feature = lru_cache(1 << 16)(self._any_known_feature)
        tags = dict.fromkeys(chain((_OTHER, BLANK), *self._pairs))
        self._numbers = {tag: number for number, tag in enumerate(tags, 1)}
        self._code = lru_cache(1 << 16)(self._code_of)

    def _any_known_feature(self, feats: str) -> bool:
        return not self._features.isdisjoint(features(feats).items())

    def complete(self, sentences: Sequence[Sentence], notice: Notice | None) -> list[Sentence]:
        """The sentences with tags that the model knows, and with features and lemmas."""
        completed = [replace(each, doubts=None) if each.doubts else each for each in sentences]
        lacking = self.lacking(sentences, notice)
        if lacking:
            guesses = self._tagger.tag([sentences[n] for n in lacking], list(lacking.values()))
            for number, guess in zip(lacking, guesses, strict=True):
                completed[number] = guess
        return completed

    def lacking(
        self, sentences: Sequence[Sentence], notice: Notice | None
    ) -> dict[int, Known | None]:
        """The cells to keep in each sentence that needs the tagger, by its place in the list."""
        bounds = np.array([0, *accumulate(map(len, sentences))])
        lemmas = are_written(_column(sentences, LEMMA))
        places = np.flatnonzero(~self.are_whole(self.codes(sentences), lemmas, bounds))
        return {place: self._known(sentences[place], notice) for place in places.tolist()}

    def codes(self, sentences: Sequence[Sentence]) -> Records:
        """For each word, all that `are_whole` needs to know of its UPOS, XPOS and FEATS."""
        columns = (_column(sentences, column) for column in (UPOS, XPOS, FEATS))
        return np.frombuffer(b"".join(map(self._code, *columns)), _CODE)

    def _code_of(self, upos: str, xpos: str, feats: str) -> bytes:
        numbers = (self._numbers.get(tag, 0) for tag in (upos, xpos))
        has_feature = not self._features or self._has_known_feature(feats)
        return np.array((*numbers, (upos, xpos) in self._pairs, has_feature), _CODE).tobytes()

    def are_whole(self, codes: Records, has_lemma: Flags, bounds: NDArray[np.integer]) -> Flags:
        """For each sentence, whether it surely needs no change: a test that most gold ones pass."""
        starts = bounds[:-1]

        def has_any(flags: Flags) -> Flags:
            return np.logical_or.reduceat(flags, starts) if self._lookahead else flags[starts]

        whole: Flags = np.logical_and.reduceat(codes["is_known"], starts)
        whole &= has_any(codes["has_feature"]) & has_any(has_lemma | (not self._tagger.has_lemmas))
        for column, tags in zip(_TAGS, (codes["upos"], codes["xpos"]), strict=True):
            if not self._is_constant[column]:  # then it might be missing, or a placeholder
                first = tags[starts]
                whole &= (first != self._numbers[_OTHER]) & (first != self._numbers[BLANK])
                if self._lookahead:
                    whole &= has_any(tags != first.repeat(np.diff(bounds)))
        return whole

    def keeps_alone(self, upos: str, xpos: str, feats: str) -> bool:
        """Whether a word with a lemma keeps these cells when it is a sentence by itself."""
        cells = {LEMMA: ["a"], UPOS: [upos], XPOS: [xpos], FEATS: [feats]}
        known = self._known(Sentence.from_words(["a"]).with_columns(cells), None)
        return known == tuple(cells.values())

    def _count(self, flags: Sequence[bool] | Flags) -> list[int]:
        """For each word, the number of flagged words: in all, or without lookahead up to itself."""
        return [sum(flags)] * len(flags) if self._lookahead else list(accumulate(map(int, flags)))

    def _known(self, sentence: Sentence, notice: Notice | None) -> Known | None:
        """The cells of a sentence that the tagger must keep, or None if all are blank."""
        given = sentence.columns
        if all(given[c].count(BLANK) == len(sentence) for c in (LEMMA, UPOS, XPOS, FEATS)):
            return None
        ignored: dict[int, list[str]] = {}
        upos, xpos = self._tags(sentence, ignored)
        pairs = list(zip(upos, xpos, strict=True))
        untagged = [pair == (None, None) for pair in pairs]
        written = [
            a not in _EMPTY or a == b for a, b in zip(given[LEMMA], given[FORM], strict=True)
        ]
        has_lemmas = self._count([lemma not in _EMPTY for lemma in given[LEMMA]])
        lemmas = [
            lemma if own or (lemma == BLANK and others and not bare) else None
            for lemma, own, others, bare in zip(
                given[LEMMA], written, has_lemmas, untagged, strict=True
            )
        ]
        feats = self._feats(given[FEATS], pairs, has_lemmas, ignored)
        if ignored and notice:
            notice.tell(sentence, ignored)
        return Known(lemmas, upos, xpos, feats)

    def _tags(
        self, sentence: Sentence, ignored: dict[int, list[str]]
    ) -> tuple[list[str | None], list[str | None]]:
        """Each word's UPOS and XPOS, where a cell of either column gives it."""
        found: dict[int, list[str | None]] = {column: [None] * len(sentence) for column in _TAGS}
        readings = {column: self._reading(sentence, column) for column in _TAGS}
        for in_place in (False, True):  # a tag in its own column has the last word
            for column, reading in readings.items():
                for word, (tagset, tag) in enumerate(reading):
                    if tag and (tagset == column) == in_place:
                        found[tagset][word] = tag
        usable = any(chain(*found.values()))
        for column, reading in readings.items():
            cells = zip(sentence.columns[column], reading, strict=True)
            unused = [cell for cell, (_, tag) in cells if not tag and cell not in _EMPTY]
            if unused and (self._spellings[column] or not usable):
                ignored[column] = unused
        self._keep_true_blanks(sentence, found)
        return found[UPOS], found[XPOS]

    def _keep_true_blanks(self, sentence: Sentence, found: dict[int, list[str | None]]) -> None:
        """Keep the blanks that are meant: a treebank may give words no tag in one column."""
        filled = {column: self._count(list(map(bool, found[column]))) for column in _TAGS}
        for word, (upos, xpos) in enumerate(zip(found[UPOS], found[XPOS], strict=True)):
            if (upos or xpos) and (upos or BLANK, xpos or BLANK) in self._pairs:
                for column in _TAGS:
                    meant = sentence.columns[column][word] in _EMPTY and filled[column][word]
                    if not found[column][word] and (meant or not self._spellings[column]):
                        found[column][word] = BLANK

    def _reading(self, sentence: Sentence, column: int) -> list[tuple[int, str | None]]:
        """For each cell of a column, which of the model's tagsets it is from, and its tag there."""
        cells, other = sentence.columns[column], UPOS + XPOS - column
        own, moved = (
            [spellings.get(cell) or spellings.get(cell.upper()) for cell in cells]
            for spellings in (self._spellings[column], self._spellings[other])
        )
        written = self._count([cell not in _EMPTY for cell in cells])
        fits, fits_other = (self._count(list(map(bool, tags))) for tags in (own, moved))
        idle = [False] * len(cells)
        if not (self._is_constant[column] and own[0]):
            idle = self._is_placeholder(sentence, cells)
        reading: list[tuple[int, str | None]] = []
        for word in range(len(cells)):
            tagset, tags = (other, moved) if fits_other[word] > fits[word] else (column, own)
            # Where most tags are of another tagset, the few that look like ours need not be.
            trusted = 2 * max(fits[word], fits_other[word]) >= written[word] and not idle[word]
            reading.append((tagset, tags[word] if trusted else None))
        return reading

    def _is_placeholder(self, sentence: Sentence, cells: Sequence[str]) -> list[bool]:
        """For each word, whether its cell is a placeholder and not a real tag.

        One tag on every word is a placeholder if it is `X`, if the sentence is too long for it, or
        if it is plainly wrong.
        """
        varied = self._count([cell != cells[0] for cell in cells])
        if cells[0].upper() == _OTHER:
            pairs = zip(sentence.columns[UPOS], sentence.columns[XPOS], strict=True)
            doubted = self._count([p not in self._pairs or {_OTHER, BLANK} >= {*p} for p in pairs])
            return [bool(doubt and not other) for doubt, other in zip(doubted, varied, strict=True)]
        is_uniform = self._lookahead and not varied[0] and len(cells) > 1 and cells[0] not in _EMPTY
        return [is_uniform and self._cannot_be_uniform(sentence, cells[0])] * len(cells)

    def _cannot_be_uniform(self, sentence: Sentence, tag: str) -> bool:
        """Whether a sentence cannot have one tag on all its words, as a name or a title can."""
        forms, columns = sentence.forms, sentence.columns
        if any(map(str.isalpha, forms)) and not STOPS.isdisjoint(forms):
            return True
        pairs = zip(columns[UPOS], columns[XPOS], strict=True)
        if self._pairs.issuperset(pairs) and not _EMPTY.issuperset(columns[LEMMA]):
            return False
        settled = self._tagger.settled_tags(forms)
        wrong = any(own and tag.upper() not in map(str.upper, own) for own in settled)
        return wrong or len(forms) > _LONGEST_UNIFORM

    def _feats(
        self,
        cells: Sequence[str],
        pairs: Sequence[tuple[str | None, str | None]],
        has_lemmas: Sequence[int],
        ignored: dict[int, list[str]],
    ) -> list[str | None]:
        """Each word's FEATS, or None where the tagger is to predict them.

        A blank means that a word has no features if other words have some, or if nothing else is
        missing.
        """
        if not self._features:
            return [None] * len(cells)
        in_use = self._count(list(map(self._has_known_feature, cells)))
        expected = self._count([pair not in self._featureless for pair in pairs])
        found: list[str | None] = []
        for word, cell in enumerate(cells):
            if cell not in _EMPTY:
                found.append(cell if in_use[word] else None)
                if not in_use[word]:
                    ignored.setdefault(FEATS, []).append(cell)
            else:
                meant = in_use[word] or (has_lemmas[word] and not expected[word])
                found.append(BLANK if meant and any(pairs[word]) else None)
        return found


def are_written(cells: Iterable[str]) -> Flags:
    """For each cell, whether it holds more than what people write in an empty one."""
    return ~np.fromiter(map(_EMPTY.__contains__, cells), np.bool_)


def _column(sentences: Iterable[Sentence], column: int) -> Iterable[str]:
    return chain.from_iterable([sentence.columns[column] for sentence in sentences])


def _spellings(tags: Collection[str]) -> dict[str, str]:
    """A map to each tag from its own spelling, and from that spelling in capitals.

    Where two tags are the same in capitals, the commoner has that entry.
    """
    known = [tag for tag in dict.fromkeys(tags) if tag != BLANK]
    return {tag.upper(): tag for tag in reversed(known)} | {tag: tag for tag in known}


def with_guesses(given: Sentence, seen: Sentence) -> Sentence:
    """A sentence as it was given, with the model's predictions in its empty cells."""
    if seen is given:
        return given

    def column(place: int) -> Sequence[str]:
        old, new = given.columns[place], seen.columns[place]
        if old is new or old.count(BLANK) == len(old):
            return new
        if place == FEATS and not _EMPTY.issuperset(old):  # they may be of another scheme
            words = zip(old, new, given.columns[UPOS], given.columns[XPOS], strict=True)
            return [b if _EMPTY.issuperset((a, *tags)) else a for a, b, *tags in words]
        rows = zip(old, new, given.forms, strict=True)
        return [b if a in _EMPTY and (a != form or place != LEMMA) else a for a, b, form in rows]

    return given.with_columns({place: column(place) for place in (LEMMA, UPOS, XPOS, FEATS)})
