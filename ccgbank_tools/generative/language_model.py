"""The generative model as a whole, and its place in a model's file."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property

import msgspec
import numpy as np

from ccgbank_tools.ccg.category import Category, Functor, bare, final_result, unmarked
from ccgbank_tools.formats.archive import Archive, require, within
from ccgbank_tools.generative.choices import (
    COUNT_ROWS,
    FIXED_OPTION_ROWS,
    POSITIONS,
    Layout,
)
from ccgbank_tools.generative.plain_words import CASINGS, Vocabulary
from ccgbank_tools.generative.predictor import Predictor
from ccgbank_tools.generative.word_model import EVENT, WordModel, table
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Records

_NAME = "generative"


class Inventory(msgspec.Struct, frozen=True):
    """What a generative model has weights and counts for."""

    words: list[str]
    """The plain words, commonest first."""
    common: int
    """How many of the words are classes by themselves."""
    embedded: int
    """How many have embeddings."""
    tags: int
    supertags: int
    """How many of the grammar's supertags, which come commonest first, a shift may push."""
    rules: list[int]
    """The rules that have weights of their own."""
    casings: list[list[float]]
    """The probabilities of the `CASINGS`: inside a sentence, and at its start."""


@dataclass(frozen=True, eq=False, repr=False)
class Counts:
    """The part of the model that is counted, and the numbering of the network's weights."""

    grammar: ParserGrammar
    reveals: bool
    inventory: Inventory
    events: Records

    @cached_property
    def vocabulary(self) -> Vocabulary:
        """The known words."""
        own, events = self.inventory, self.events
        counts = table(events["word"], events["tag"], (len(own.words), own.tags), events["count"])
        usual = counts[: own.embedded].argmax(axis=1)
        return Vocabulary(own.words, counts.sum(axis=1).astype(np.int32), usual, own.tags)

    @cached_property
    def word_model(self) -> WordModel:
        """The probabilities of words."""
        own = self.inventory
        return WordModel(self.events, own.words, own.common, own.supertags, own.tags)

    @cached_property
    def layout(self) -> Layout:
        """The rows of the network's weights. The grammar's embeddings follow the vocabulary's."""
        rows: dict[Hashable, int] = {}

        def numbered(items: Iterable[tuple[Hashable, ...]]) -> Ints:
            found = [[rows.setdefault(part, len(rows)) for part in item] for item in items]
            return np.array(found, np.int32) + self.vocabulary.embeddings

        tags, names = self.grammar.tables.tags, self.grammar.categories
        parts = tags[["category", "left_view", "right_view"]].tolist()
        supertags = numbered(
            (("supertag", number), names[category], ("view", left), ("view", right))
            for number, (category, left, right) in enumerate(parts)
        )
        categories = numbered(map(_parts_of, names))
        rules = np.zeros(len(self.grammar.rules), np.int32)
        rules[self.inventory.rules] = FIXED_OPTION_ROWS + np.arange(len(self.inventory.rules))
        targets = FIXED_OPTION_ROWS + len(self.inventory.rules)
        return Layout(categories, supertags, self.vocabulary.embeddings + len(rows), rules, targets)

    def shapes(self, width: int, units: int) -> list[tuple[int, int]]:
        """The shapes of a `Predictor`'s arrays, for some width of embedding and of hidden layer."""
        own, layout = self.inventory, self.layout
        return [
            (layout.counts + COUNT_ROWS, width),
            (units, POSITIONS * width),
            (layout.targets + 1 + own.tags + len(layout.supertags), units),
            (own.supertags + own.common + own.tags, units),
        ]


def _parts_of(category: Category) -> tuple[Hashable, ...]:
    """A category, and what it shares with others: its shape, its next argument and its result."""
    inner = unmarked(category)
    wanted = (inner.slash, inner.argument) if isinstance(inner, Functor) else inner is category
    return category, ("shape", bare(category)), ("wants", wanted), ("gives", final_result(category))


@dataclass(frozen=True, eq=False, repr=False)
class LanguageModel:
    """A probability for every sentence together with the moves that parse it."""

    counts: Counts
    predictor: Predictor
    unknown_shares: Floats
    """As `WordModel.unknown_shares`, which is too slow to work out on loading."""

    def store(self, archive: Archive) -> None:
        """Put the model in an archive."""
        archive.metadata[_NAME] = msgspec.to_builtins(self.counts.inventory)
        archive.arrays[f"{_NAME}/events"] = self.counts.events
        archive.arrays[f"{_NAME}/unknown"] = self.unknown_shares
        for name, weights in self.predictor._asdict().items():
            archive.arrays[f"{_NAME}/{name}"] = weights.astype(np.float16)

    @classmethod
    def restore(
        cls, archive: Archive, grammar: ParserGrammar, reveals: bool
    ) -> LanguageModel | None:
        """Take the model from an archive, if it has one."""
        if _NAME not in archive.metadata:
            return None
        own = msgspec.convert(archive.metadata[_NAME], Inventory)
        events = archive.array(f"{_NAME}/events", EVENT)
        _check(own, events, grammar)
        counts, unknown = (
            Counts(grammar, reveals, own, events),
            archive.array(f"{_NAME}/unknown", np.float32),
        )
        require(len(unknown) == own.tags and (unknown > 0).all(), "the spelling model is unsound")
        weights = Predictor(
            *(
                archive.arrays[f"{_NAME}/{name}"].astype(np.float32, "C")
                for name in Predictor._fields
            )
        )
        shapes = counts.shapes(weights.embeddings.shape[1], len(weights.hidden))
        sound = all(each.size and np.isfinite(each).all() for each in weights)
        require(sound and [each.shape for each in weights] == shapes, "the predictor is unsound")
        return cls(counts, weights, unknown)


def _check(own: Inventory, events: Records, grammar: ParserGrammar) -> None:
    """Refuse counts that are out of range."""
    size, casings = len(own.words), np.array(own.casings)
    limits = {"word": size, "tag": own.tags, "supertag": own.supertags}
    require(
        all(within(events[column], 0, limit) for column, limit in limits.items())
        and within(events["previous"], NONE, size)
        and within(events["count"], 1, 1 << 31)
        and within(np.array([own.common, own.embedded]), 0, size + 1)
        and within(np.array(own.rules), 0, len(grammar.rules))
        and 0 < own.supertags <= len(grammar.supertags)
        and 0 < own.tags <= len(events) + 1
        and all(own.words)
        and casings.shape == (2, len(CASINGS))
        and (casings > 0).all(),
        "the generative model's counts are out of range",
    )
