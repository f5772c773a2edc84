"""Hard constraints on a tree's labels, from its treebank and from its annotation scheme.

A label is barred from a context where the treebank never has it, though independence would have put
it there many times (see `training.label_counts`). The guidelines of Universal Dependencies also
hold, wherever the treebank keeps them.

Constraints on one word are penalties on its scores, and those on two are left to `joint_labels`.
The few that involve more are checked afterwards, and the labels are then chosen again.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import repeat

import msgspec
import numpy as np

from ccgbank_tools.formats.archive import Archive
from ccgbank_tools.runtime.jit import Flags, Floats, Ints, Longs
from ccgbank_tools.scoring.guidelines import (
    GOES_WITH,
    NOMINAL,
    PUNCTUATION,
    SIDES,
    Bar,
    Kind,
    are_universal,
    forbidden,
    guidelines,
    is_broken_word,
    type_of,
)
from ccgbank_tools.scoring.joint_labels import PENALTY, Clashes, choose_labels, subtract_rows
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import FEATS, Sentence, features

Barred = dict[Kind, dict[str, list[str]]]
"""For each kind of context, and each context of that kind, the labels that it bars."""

_Sentences = Callable[[int], Sentence]
_EXTERNAL_TAG = "ExtPos"
_MOST_ROUNDS = 3


def parts_of_speech(scheme: Scheme, sentences: Iterable[Sentence]) -> list[str]:
    """Each word's part of speech. That of a fixed expression stands on its first word."""
    found: list[str] = []
    for sentence in sentences:
        tags, feats = scheme.tags(sentence), sentence.columns[FEATS]
        if _EXTERNAL_TAG in "".join(feats):
            tags = [features(f).get(_EXTERNAL_TAG, t) for t, f in zip(tags, feats, strict=True)]
        found += tags
    return found


def are_nominal(tags: Iterable[str]) -> Flags:
    """For each part of speech, whether it may head a nominal."""
    return np.fromiter(map(set(guidelines()[NOMINAL]["tags"]).__contains__, tags), np.bool_)


class Trees:
    """Some trees laid end to end, with the contexts that constraints refer to as arrays."""

    def __init__(self, heads: Ints, bounds: Ints) -> None:
        self.heads, self.bounds = heads, bounds
        starts = np.repeat(bounds[:-1], np.diff(bounds))
        self.places, self.has_head = np.arange(len(heads)) - starts, heads >= 0
        self.above = np.where(self.has_head, starts + heads, 0)
        self.sides = np.where(self.has_head, 1 + (self.places > heads), 0)

    def in_nominals(self, names: Sequence[str], labels: Ints, has_nominal_tag: Flags) -> Flags:
        """Whether each word's head is a nominal, and no predicate."""
        rules, types = guidelines()[NOMINAL], list(map(type_of, names))
        is_nominal = np.array([kind in rules["labels"] for kind in types])[labels] & has_nominal_tag
        is_clausal = np.array([kind in rules["clausal"] for kind in types])[labels]
        is_nominal[self.above[is_clausal & self.has_head]] = False
        found: Flags = is_nominal[self.above] & self.has_head
        return found


def barred_by_context(bars: Iterable[Bar]) -> Barred:
    """Group constraints by their kind and their context."""
    barred: Barred = {}
    for kind, context, label in sorted(set(bars)):
        barred.setdefault(kind, {}).setdefault(context, []).append(label)
    return barred


class LabelRules:
    """Chooses the best labels for trees, subject to the constraints."""

    def __init__(self, scheme: Scheme, labels: Sequence[str], barred: Barred) -> None:
        self._scheme, self._labels, self._barred = scheme, labels, barred
        tags = dict.fromkeys([*barred.get("tag", {}), *guidelines()[NOMINAL]["tags"]])
        self._tags = {tag: number for number, tag in enumerate(tags, 1)}
        self._is_nominal = are_nominal(["", *tags])
        self._tag_costs = self._costs("tag", ["", *self._tags])
        self._side_costs = self._costs("side", SIDES)
        self._clashes = Clashes(self._table("above", labels), self._table("beside", labels))
        (self._outside_nominals,) = self._table("phrase", [NOMINAL])
        self._is_universal = are_universal(labels)
        self.marks_are_leaves = self._is_universal and PUNCTUATION in barred.get("above", {})
        """Whether punctuation heads no word, and crosses no arc."""

    def _table(self, kind: Kind, contexts: Sequence[str]) -> Flags:
        barred = (set(self._barred.get(kind, {}).get(context, ())) for context in contexts)
        rows = [[label in own for label in self._labels] for own in barred]
        return np.array(rows, np.bool_).reshape(len(contexts), len(self._labels))

    def _costs(self, kind: Kind, contexts: Sequence[str]) -> Floats:
        return self._table(kind, contexts) * np.float32(PENALTY)

    def barred_sides(self, labels: Sequence[str]) -> Flags:
        """For each of `SIDES` and each of some labels, whether a word there may not have it."""
        barred = (self._barred.get("side", {}).get(side, ()) for side in SIDES)
        return np.array([[label in own for label in labels] for own in barred], np.bool_)

    def choose(
        self, sentences: Sequence[Sentence], scores: Floats, heads: Ints, bounds: Ints
    ) -> Ints:
        """Each word's label, given its scores for all of them and its head."""
        tags = self.tag_numbers(sentences)
        return self.choose_by_tags(tags, scores, heads, bounds, sentences.__getitem__)

    def tag_numbers(self, sentences: Iterable[Sentence]) -> Longs:
        """Each word's part of speech as a number, which is 0 if no rule names it."""
        tags = parts_of_speech(self._scheme, sentences)
        return np.fromiter(map(self._tags.get, tags, repeat(0)), np.int64)

    def choose_by_tags(
        self, tags: Longs, scores: Floats, heads: Ints, bounds: Ints, sentence: _Sentences
    ) -> Ints:
        """As `choose`, given `tag_numbers`. It seldom asks for a `sentence` by its number."""
        trees = Trees(heads, bounds)
        subtract_rows(scores, self._tag_costs, tags)
        subtract_rows(scores, self._side_costs, trees.sides)
        labels, due = np.empty(len(heads), np.int32), np.ones(len(bounds) - 1, np.bool_)
        for _ in range(_MOST_ROUNDS):
            choose_labels(self._clashes, scores, heads, bounds, due, labels)
            misfits = self._misfits(sentence, trees, tags, labels)
            if not misfits.any():
                break
            scores[misfits, labels[misfits]] -= PENALTY
            due = np.logical_or.reduceat(misfits, bounds[:-1])
        return labels

    def _misfits(self, sentence: _Sentences, trees: Trees, tags: Longs, labels: Ints) -> Flags:
        """The words whose labels break a rule that involves more than two words."""
        misfits: Flags = self._outside_nominals[labels]
        if misfits.any():
            misfits &= trees.in_nominals(self._labels, labels, self._is_nominal[tags])
        # A clash is left only if ending it would start another, further up the tree.
        misfits[trees.above[self._clashes.above[labels[trees.above], labels] & trees.has_head]] = (
            True
        )
        if self._is_universal and GOES_WITH in self._labels:
            is_part = labels == self._labels.index(GOES_WITH)
            for word in np.flatnonzero(is_part).tolist():
                number = int(np.searchsorted(trees.bounds, word, "right")) - 1
                own = trees.heads[trees.bounds[number] : word + 1].tolist()
                is_whole = is_part[trees.above[word] + 1 : word].all()
                misfits[word] |= not (is_whole and is_broken_word(sentence(number), own))
        return misfits

    def store(self, archive: Archive) -> None:
        """Put the rules in an archive."""
        archive.metadata["barred_labels"] = self._barred

    @classmethod
    def restore(cls, archive: Archive, scheme: Scheme) -> LabelRules:
        """Take the rules from an archive. A model that stored none gets those of the guidelines."""
        labels, metadata = archive.metadata["labels"], archive.metadata
        if "barred_labels" in metadata:
            return cls(scheme, labels, msgspec.convert(metadata["barred_labels"], Barred))
        rules = forbidden(labels, metadata["words"]["tags"]) if are_universal(labels) else ()
        return cls(scheme, labels, barred_by_context(rules))
