"""The heads, labels and categories that a parser's input already has."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.errors import InputError
from ccgbank_tools.evaluate.contrast import misc_values
from ccgbank_tools.formats.conll import check_heads
from ccgbank_tools.parser.assisted.tree_completion import UNKNOWN
from ccgbank_tools.parser.parses import Parse, remarked
from ccgbank_tools.parser.unseen_marks import Marks
from ccgbank_tools.runtime.jit import NONE, Ints, Records
from ccgbank_tools.treebank.sentence import BLANK, HEAD, Sentence

_UNPROPOSED = -8.0  # the log probability of a supertag that the supertagger did not propose
_MOST_WARNINGS = 20
_CAUSES = {
    "HEAD": "it would make a cycle or a second root",
    "CCG": "the model has no such category",
}


def given_heads(sentence: Sentence) -> Ints:
    """Each word's head from 1, with 0 for a root and `UNKNOWN` for `_`."""
    return np.array([UNKNOWN if h == BLANK else int(h) for h in sentence.columns[HEAD]], np.int32)


class Given(NamedTuple):
    """One sentence's annotation. A label or a category that is not given is `_`."""

    heads: Ints
    labels: Sequence[str]
    categories: Sequence[str]

    @classmethod
    def of(cls, sentence: Sentence) -> Given:
        """What HEAD, DEPREL and the `CCG` of MISC hold."""
        check_heads(sentence, partial=True)
        categories = [_as_written(text or BLANK) for text in misc_values(sentence, "CCG")]
        return cls(given_heads(sentence), sentence.labels, categories)

    @property
    def has_arcs(self) -> bool:
        """Whether any head or label is given."""
        return bool((self.heads != UNKNOWN).any()) or set(self.labels) != {BLANK}

    def among(self, marks: Marks | None) -> Given:
        """The same for the words that a model sees, renumbered. A mark is no word's head."""
        if not marks:
            return self
        kept = marks.kept
        numbers = np.full(len(self.heads) + 2, UNKNOWN, np.int32)
        numbers[[0, *(place + 1 for place in kept)]] = np.arange(len(kept) + 1)
        labels, categories = ([column[place] for place in kept] for column in self[1:])
        return Given(numbers[self.heads[kept]], labels, categories)

    def lost_in(self, parsed: Sentence) -> Iterator[tuple[int, str, str]]:
        """What a parse did not keep: the word from 0, the field's name, and the given value."""
        heads = [BLANK if head == UNKNOWN else str(head) for head in self.heads.tolist()]
        ours = heads, self.labels, self.categories
        theirs = parsed.columns[HEAD], parsed.labels, misc_values(parsed, "CCG")
        for word in range(len(heads)):
            for name, given, found in zip(("HEAD", "DEPREL", "CCG"), ours, theirs, strict=True):
                if given[word] not in (BLANK, found[word]):
                    yield word, name, given[word]


class Losses:
    """Tells the user what parses could not keep. A label is always kept."""

    def __init__(self) -> None:
        self._count, self._told_of_derivations = 0, False

    def noted(self, parse: Parse, given: Given, sentence: Sentence) -> Parse:
        """The parse with a comment on its losses. The first few also get a warning."""
        lost = list(given.lost_in(parse.sentence))
        for word, name, value in lost:
            self._count += 1
            if self._count <= _MOST_WARNINGS:
                item = f"{name} {value} of '{sentence.forms[word]}'"
                last = "; any others are only in comments" * (self._count == _MOST_WARNINGS)
                _warn(sentence, word, f"{item} is not kept: {_CAUSES[name]}{last}")
        if parse.not_derived and not self._told_of_derivations:
            self._told_of_derivations = True
            cause = "no derivation was found with all the given heads, so only the tree has them"
            _warn(sentence, parse.not_derived[0] - 1, f"{cause}; '# not_derived' marks each case")
        return remarked(parse, "not_kept", [f"{n + 1}:{name}={value}" for n, name, value in lost])


def _warn(sentence: Sentence, word: int, message: str) -> None:
    place = sentence.source and f"{sentence.source}:{sentence.line_of(word)}"
    warnings.warn(f"{place or f'sentence {sentence.id}'}: {message}", stacklevel=2)


def _as_written(category: str) -> str:
    """A category with our own brackets. Other text stays as it is, and so is never kept."""
    with suppress(InputError):
        return category if category == BLANK else str(read_category(category))
    return category


def restrict(
    lattice: Records, categories: Sequence[str], supertags: Mapping[str, list[int]]
) -> None:
    """Leave each word of a lattice only the supertags of its given category, if that has any.

    `supertags` has those of each category, commonest first.
    """
    for row, category in zip(lattice, categories, strict=True):
        if category in supertags:
            proposed = dict(row[: np.append(row["tag"], NONE).tolist().index(NONE)].tolist())
            scores = {tag: proposed.get(tag, _UNPROPOSED) for tag in supertags[category]}
            best = sorted(scores, key=lambda tag: -scores[tag])[: len(row)]
            row["tag"] = NONE
            row[: len(best)] = [(tag, scores[tag] - scores[best[0]]) for tag in best]
