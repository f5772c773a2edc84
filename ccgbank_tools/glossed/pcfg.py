"""A binary PCFG over tags, whose labels are constrained by prototypes (Georgi 2009, 3.7 and 4.2).

Every label may rewrite as any two labels or tags. Besides its rules, a tree has a factor for each
phrase, which depends on its label and its yield. A *hard* prototype allows its yield only one
label, a *soft* one favours a label, and any other yield weighs all labels equally. This module
parses with such a grammar and stores it, and `training.py` estimates it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import msgspec
import numpy as np

from ccgbank_tools.chart.inside_outside import Doubles
from ccgbank_tools.chart.viterbi import best_derivation
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.archive import Archive, open_archive, require
from ccgbank_tools.formats.io.files import Source
from ccgbank_tools.formats.prototype_files import Yield
from ccgbank_tools.glossed.full_forest import full_forest, longest_sentence
from ccgbank_tools.glossed.prototype_choice import spans_of
from ccgbank_tools.runtime.jit import NONE, Ints
from ccgbank_tools.treebank.phrases import Bracket, Bracketing

MOST_LABELS = 32
SOFT_SHARE = 0.6
"""The weight that a soft prototype gives its label. The other labels share the rest."""
_FAMILY = "prototypes"
_LEAST_WEIGHT = 1e-30
"""What a parser gives a label that a hard prototype forbids, so that logarithms are finite."""


class Symbols(msgspec.Struct, frozen=True):
    """A grammar's labels, tags and prototypes. A yield is written as its tags joined by spaces."""

    labels: tuple[str, ...]
    tags: tuple[str, ...]
    hard: dict[str, str]
    soft: dict[str, str]
    """The label of each prototype."""
    tag_map: dict[str, str]


@dataclass(frozen=True, repr=False)
class PhraseGrammar:
    """A grammar that `train_prototypes` learned. Only `save` and `load` are public."""

    symbols: Symbols
    rules: Doubles
    """`rules[parent, left, right]`. A child is a label, a tag, or last any tag that is unknown."""
    roots: Doubles

    def __repr__(self) -> str:
        return (
            f"<PhraseGrammar: {' '.join(self.symbols.labels)} over {len(self.symbols.tags)} tags>"
        )

    def parameters(self) -> Doubles:
        """All the weights as one vector: the rules, the roots, the span factors, and 1.

        The factors have a row for ordinary yields, then one for each label's hard prototypes, and
        then one for each label's soft ones.
        """
        count = len(self.roots)
        hard = np.eye(count)
        soft = np.where(hard, SOFT_SHARE, (1 - SOFT_SHARE) / (count - 1))
        factors = np.vstack([np.full(count, 1 / count), hard, soft])
        return np.concatenate([self.rules.ravel(), self.roots, factors.ravel(), [1.0]])

    @cached_property
    def _kinds(self) -> Mapping[str, int]:
        """Each prototype's row of factors. Any other yield has the first."""
        labels = self.symbols.labels
        return {
            tags: first + labels.index(label)
            for first, prototypes in ((1 + len(labels), self.symbols.soft), (1, self.symbols.hard))
            for tags, label in prototypes.items()
        }

    @cached_property
    def _children(self) -> Mapping[str, int]:
        return {tag: place for place, tag in enumerate(self.symbols.tags, len(self.roots))}

    def places(self, tags: Yield) -> Ints:
        """For each weight of a sentence's forest, its index in `parameters`."""
        count, width = self.rules.shape[:2]
        each = np.arange(count)
        children = np.array([*each, *(self._children.get(tag, width - 1) for tag in tags)])
        rules = (each[:, None, None] * width + children[:, None]) * width + children
        kinds = [self._kinds.get(" ".join(tags[a:b]), 0) for a, b in spans_of(len(tags))]
        first_factor = self.rules.size + count
        factors = first_factor + np.array(kinds)[:, None] * count + each
        one = first_factor + (2 * count + 1) * count
        parts = rules.ravel(), factors.ravel(), self.rules.size + each, [one]
        return np.concatenate(parts).astype(np.int32)

    def parse(self, sentences: Sequence[Bracketing]) -> list[Bracketing]:
        """The best binary tree of each sentence.

        One that is too long for a forest is parsed in equal parts, which are joined from the right
        under the likeliest root.
        """
        longest = longest_sentence(len(self.roots))
        root = self.symbols.labels[int(self.roots.argmax())]
        found: list[set[Bracket]] = [set() for _ in sentences]
        parts = []
        for number, sentence in enumerate(sentences):
            tags = tuple(self.symbols.tag_map.get(tag, tag) for tag in sentence.tags)
            count = -(-len(tags) // longest)
            for part in range(count):
                start, end = (len(tags) * each // count for each in (part, part + 1))
                parts.append((end - start, number, start, tags[start:end]))
                if end < len(tags):
                    found[number].add(Bracket(start, len(tags), root))
        logs = np.log(np.maximum(self.parameters(), _LEAST_WEIGHT))
        for size, number, start, tags in sorted(parts):
            if size > 1:
                best = self._best(tags, logs)
                found[number].update(Bracket(start + a, start + b, label) for a, b, label in best)
        pairs = zip(sentences, found, strict=True)
        return [sentence._replace(brackets=frozenset(brackets)) for sentence, brackets in pairs]

    def _best(self, tags: Yield, logs: Doubles) -> list[Bracket]:
        forest, rows = full_forest(len(tags), len(self.roots))
        goals = forest.items["category"] == NONE
        edges = forest.edges[best_derivation(forest, logs[self.places(tags)][rows], goals)]
        phrases = forest.items[edges["parent"][edges["right"] != NONE]].tolist()
        return [Bracket(start, end, self.symbols.labels[label]) for start, end, label in phrases]

    def save(self, target: Source) -> None:
        """Write the grammar as one file."""
        metadata = {"family": _FAMILY, "symbols": msgspec.to_builtins(self.symbols)}
        Archive(metadata, {"rules": self.rules.ravel(), "roots": self.roots}).save(target)

    @classmethod
    def load(cls, source: Source) -> PhraseGrammar:
        """Read a grammar's file."""
        with open_archive(source) as archive:
            if archive.metadata.get("family") != _FAMILY:
                raise InputError("it is a CCG model, not one that `ccgbank prototypes train` wrote")
            symbols = msgspec.convert(archive.metadata["symbols"], Symbols)
            rules, roots = (archive.array(name, np.float64) for name in ("rules", "roots"))
            count, width = len(symbols.labels), len(symbols.labels) + len(symbols.tags) + 1
            require(1 < count == len(roots) <= MOST_LABELS, "the number of labels is wrong")
            used = {*symbols.hard.values(), *symbols.soft.values()}
            require(used <= set(symbols.labels), "a prototype has an unknown label")
            weights = np.concatenate([rules, roots])
            require(np.all((weights >= 0) & (weights <= 1)), "a weight is not a probability")
            return cls(symbols, rules.reshape(count, width, width), roots)
