"""A treebank's UPOS, XPOS and FEATS as three small sets of labels, and the way back.

A word's *tag* is its part of speech. Its *detail* is its full morphological analysis: the three
columns whole, less any features that only number the word. Its *chunk* label says whether it opens
a chunk, and of which kind.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from functools import cache
from string import digits
from typing import NamedTuple

import msgspec

from ccgbank_tools.treebank.sentence import BLANK, FEATS, UPOS, XPOS, Sentence, features

Detail = tuple[str, str, str]
"""UPOS, XPOS and FEATS, with a tab in the place of the chunk's name."""
_NAME = "\t"
_MOST_TAGS = 160
_FEWEST_IDENTIFIERS = 6
_UNREPEATED = 0.98  # the share of an identifier's values that are alone in their sentence
INSIDE = 0
"""The chunk label of a word that opens no chunk."""


class Tagset(msgspec.Struct, frozen=True):
    """The meanings of the tagger's numbered labels."""

    details: list[Detail]
    """Every detail, from the commonest down."""
    tag_of: list[int]
    """Each detail's tag."""
    chunks: list[str]
    """The kind of chunk that each label after `INSIDE` opens."""
    numbers_first: bool
    """Whether the first chunk of a kind is numbered, as `NP1`, and not bare, as `NP`."""

    def details_by_tag(self) -> list[list[int]]:
        """Each tag's details, from the commonest down."""
        found: defaultdict[int, list[int]] = defaultdict(list)
        for detail, tag in enumerate(self.tag_of):
            found[tag].append(detail)
        return [found[tag] for tag in range(len(found))]

    def agreeing(self, cells: Iterable[str | None]) -> list[int]:
        """The details that agree with a word's UPOS, XPOS and FEATS, where those are known.

        The cells filter the details in turn, and one that would leave none is ignored.
        """
        found = list(range(len(self.details)))
        for place, cell in enumerate(cells):
            if cell is not None:
                found = [each for each in found if self.details[each][place] == cell] or found
        return found

    def detail_parts(self) -> list[list[Hashable]]:
        """The parts through which details share weights: their XPOS and each of their features."""
        return [
            [number, (XPOS, xpos), *features(feats).items()]
            for number, (_, xpos, feats) in enumerate(self.details)
        ]

    def with_chunks(self, feats: Iterable[str], labels: Iterable[int]) -> list[str]:
        """The FEATS of one sentence's details, with the chunks' names filled in."""
        counts: dict[str, int] = {}
        name, filled = "", []
        for text, label in zip(feats, labels, strict=True):
            if label != INSIDE:
                kind = self.chunks[label - 1]
                counts[kind] = count = counts.get(kind, 0) + 1
                name = f"{kind}{count}" if count > 1 or self.numbers_first else kind
            filled.append(text.replace(_NAME, name))
        return filled


class Labelled(NamedTuple):
    """A treebank's tagset, and the detail and the chunk label of each of its words."""

    tagset: Tagset
    details: list[int]
    chunks: list[int]


def _identifiers(sentences: Sequence[Sentence]) -> set[str]:
    """The features whose values are many, numbered, and not repeated within a sentence."""
    values: defaultdict[str, set[str]] = defaultdict(set)
    for text in {text for sentence in sentences for text in sentence.columns[FEATS]}:
        for name, value in features(text).items():
            values[name].add(value)

    def unrepeated(name: str) -> bool:
        found = [
            [value for text in sentence.columns[FEATS] if (value := features(text).get(name))]
            for sentence in sentences
        ]
        return sum(len(set(own)) for own in found) >= _UNREPEATED * sum(map(len, found))

    return {
        name
        for name, seen in values.items()
        if len(seen) >= _FEWEST_IDENTIFIERS
        and 2 * sum(value[-1] in digits for value in seen) > len(seen)
        and unrepeated(name)
    }


def _general(feats: str, identifiers: Collection[str], chunk_feature: str) -> str:
    """FEATS without identifiers, and with a placeholder for the chunk's name."""
    kept = []
    for part in feats.split("|"):
        name, value = next(iter(features(part).items()), ("", ""))
        if value and name == chunk_feature:
            kept.append(part.removesuffix(value) + _NAME)
        elif name not in identifiers:
            kept.append(part)
    return "|".join(kept) or BLANK


def _tags(details: Sequence[Detail]) -> list[int]:
    """Each detail's tag: its UPOS with the longest prefix of XPOS that keeps the tags few."""
    for length in (None, 2, 1, 0):
        tags = [(upos, xpos[:length]) for upos, xpos, _ in details]
        if len(set(tags)) <= _MOST_TAGS:
            break
    numbers = {tag: number for number, tag in enumerate(dict.fromkeys(tags))}
    return [numbers[tag] for tag in tags]


def _openings(sentences: Iterable[Sentence], chunk_feature: str) -> Iterator[str | None]:
    """For each word, the name of the chunk that it opens, if it does."""
    for sentence in sentences:
        before = None
        for text in sentence.columns[FEATS]:
            name = features(text).get(chunk_feature)
            yield None if name == before else name
            before = name


def label_words(sentences: Sequence[Sentence], chunk_feature: str) -> Labelled:
    """Find a treebank's tagset and each word's labels."""
    identifiers = _identifiers(sentences)
    general = cache(lambda feats: _general(feats, identifiers, chunk_feature))

    def words() -> Iterator[Detail]:
        for columns in (sentence.columns for sentence in sentences):
            yield from zip(columns[UPOS], columns[XPOS], map(general, columns[FEATS]), strict=True)

    details = [detail for detail, _ in Counter(words()).most_common()]
    numbers = {detail: number for number, detail in enumerate(details)}
    names = list(_openings(sentences, chunk_feature))
    kinds = sorted({name.rstrip(digits) for name in set(names) if name})
    labels = {kind: label for label, kind in enumerate(kinds, 1)}
    chunks = [labels[name.rstrip(digits)] if name else INSIDE for name in names]
    tagset = Tagset(details, _tags(details), kinds, not any(name in labels for name in names))
    return Labelled(tagset, [numbers[word] for word in words()], chunks)
