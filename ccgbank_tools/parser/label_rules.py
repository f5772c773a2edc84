"""What a tree's labels may not do: what its treebank never does, or its scheme forbids.

A treebank bars a label from a context where it never stands, though chance would have put it there
many times. Universal Dependencies also has guidelines, which hold wherever the treebank keeps them.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, product, repeat

import msgspec
import numpy as np

from ccgbank_tools.jit import Flags, Floats, Ints
from ccgbank_tools.learn.archive import Archive
from ccgbank_tools.parser.guidelines import (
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
from ccgbank_tools.parser.joint_labels import PENALTY, Clashes, choose_labels
from ccgbank_tools.parser.material import Material
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import FEATS, Sentence, features

Barred = dict[Kind, dict[str, list[str]]]
"""For each kind of context, and each context of that kind, the labels that it bars."""
_Counts = Counter[tuple[str, str]]
"""How often each context has each label."""

_EXPECTED = 8.0  # times by chance, for what never occurs to be barred
_SLIPS = 0.005  # of a label's uses, which may break a rule without overturning it
_EXTERNAL_TAG = "ExtPos"
_MOST_ROUNDS = 3


def _tags(scheme: Scheme, sentences: Iterable[Sentence]) -> list[str]:
    """Each word's part of speech. That of a fixed expression stands on its first word."""
    found: list[str] = []
    for sentence in sentences:
        tags, feats = scheme.tags(sentence), sentence.columns[FEATS]
        if _EXTERNAL_TAG in "".join(feats):
            tags = [features(f).get(_EXTERNAL_TAG, t) for t, f in zip(tags, feats, strict=True)]
        found += tags
    return found


class _Trees:
    """Some trees end to end."""

    def __init__(self, scheme: Scheme, sentences: Sequence[Sentence], heads: Ints, bounds: Ints):
        self.tags = _tags(scheme, sentences)
        starts = np.repeat(bounds[:-1], np.diff(bounds))
        self.places, self.has_head = np.arange(len(heads)) - starts, heads >= 0
        self.above = np.where(self.has_head, starts + heads, 0)
        self.sides = np.where(self.has_head, 1 + (self.places > heads), 0)

    def in_nominals(self, names: Sequence[str], labels: Ints) -> Flags:
        """Whether each word's head is a nominal, and no predicate."""
        rules, types = guidelines()[NOMINAL], list(map(type_of, names))
        is_nominal = np.isin(types, rules["labels"])[labels]
        is_nominal &= np.fromiter(map(set(rules["tags"]).__contains__, self.tags), np.bool_)
        is_nominal[self.above[np.isin(types, rules["clausal"])[labels] & self.has_head]] = False
        found: Flags = is_nominal[self.above] & self.has_head
        return found


def _count(material: Material) -> dict[Kind, _Counts]:
    names, labels, bounds = material.labels, material.relations, material.words.bounds
    trees = _Trees(material.reader.scheme, material.sentences, material.heads, bounds)
    own, below = np.array(names, object)[labels], trees.has_head
    counts: dict[Kind, _Counts] = {
        "tag": Counter(zip(trees.tags, own, strict=True)),
        "side": Counter(zip(np.array(SIDES, object)[trees.sides], own, strict=True)),
        "above": Counter(zip(own[trees.above[below]], own[below], strict=True)),
        "phrase": Counter(zip(repeat(NOMINAL), own[trees.in_nominals(names, labels)])),
        "beside": Counter(),
    }
    families: defaultdict[int, Counter[str]] = defaultdict(Counter)
    for head, label in zip(trees.above[below].tolist(), own[below], strict=True):
        families[head][label] += 1
    for family in families.values():
        pairs = [*combinations(family, 2), *((name, name) for name, n in family.items() if n > 1)]
        counts["beside"].update({*pairs, *((b, a) for a, b in pairs)})
    return counts


def _never_seen(kind: Kind, counts: _Counts) -> Iterator[Bar]:
    """The pairs that never occur, though they would if contexts and labels were unrelated."""
    contexts, labels, total = Counter[str](), Counter[str](), counts.total()
    for (context, label), count in counts.items():
        contexts[context] += count
        labels[label] += count
    for context, label in product(contexts, labels):
        if not counts[context, label] and contexts[context] * labels[label] >= _EXPECTED * total:
            yield kind, context, label


def _listed(bars: Iterable[Bar]) -> Barred:
    barred: Barred = {}
    for kind, context, label in sorted(set(bars)):
        barred.setdefault(kind, {}).setdefault(context, []).append(label)
    return barred


def learn_label_rules(material: Material) -> LabelRules:
    """The rules that some training trees keep."""
    scheme, labels = material.reader.scheme, material.labels
    if not labels:
        return LabelRules(scheme, labels, {})
    counts = _count(material)
    uses = Counter(chain.from_iterable(sentence.labels for sentence in material.sentences))
    bars = [bar for kind, own in counts.items() for bar in _never_seen(kind, own)]
    if are_universal(labels):
        bars += [
            (kind, context, label)
            for kind, context, label in forbidden(labels, {tag for tag, _ in counts["tag"]})
            if counts[kind][context, label] <= _SLIPS * min(uses[label], uses[context] or np.inf)
        ]
    return LabelRules(scheme, labels, _listed(bars))


class LabelRules:
    """Chooses the labels of trees, within the rules."""

    def __init__(self, scheme: Scheme, labels: Sequence[str], barred: Barred) -> None:
        self._scheme, self._labels, self._barred = scheme, labels, barred
        self._tags = {tag: number for number, tag in enumerate(barred.get("tag", {}), 1)}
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

    def choose(
        self, sentences: Sequence[Sentence], scores: Floats, heads: Ints, bounds: Ints
    ) -> Ints:
        """Each word's label, given its scores for all of them and its head."""
        trees = _Trees(self._scheme, sentences, heads, bounds)
        scores -= self._tag_costs[list(map(self._tags.get, trees.tags, repeat(0)))]
        scores -= self._side_costs[trees.sides]
        for _ in range(_MOST_ROUNDS):
            labels = choose_labels(self._clashes, scores, heads, bounds)
            misfits = self._misfits(sentences, trees, labels, heads, bounds)
            if not misfits.any():
                break
            scores[misfits, labels[misfits]] -= PENALTY
        return labels

    def _misfits(
        self, sentences: Sequence[Sentence], trees: _Trees, labels: Ints, heads: Ints, bounds: Ints
    ) -> Flags:
        """The words whose labels break a rule that involves more than two words."""
        misfits: Flags = self._outside_nominals[labels]
        if misfits.any():
            misfits &= trees.in_nominals(self._labels, labels)
        if self._is_universal and GOES_WITH in self._labels:
            is_part = labels == self._labels.index(GOES_WITH)
            for word in np.flatnonzero(is_part).tolist():
                number = int(np.searchsorted(bounds, word, "right")) - 1
                own = heads[bounds[number] : word + 1].tolist()
                is_whole = is_part[trees.above[word] + 1 : word].all()
                misfits[word] |= not (is_whole and is_broken_word(sentences[number], own))
        return misfits

    def store(self, archive: Archive) -> None:
        """Put the rules in an archive."""
        archive.facts["barred_labels"] = self._barred

    @classmethod
    def restore(cls, archive: Archive, scheme: Scheme) -> LabelRules:
        """Take the rules from an archive. A model that has none gets the guidelines."""
        labels, facts = archive.facts["labels"], archive.facts
        if "barred_labels" in facts:
            return cls(scheme, labels, msgspec.convert(facts["barred_labels"], Barred))
        rules = forbidden(labels, facts["words"]["tags"]) if are_universal(labels) else ()
        return cls(scheme, labels, _listed(rules))
