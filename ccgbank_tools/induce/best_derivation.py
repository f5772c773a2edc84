"""Viterbi decoding with an induced grammar, whichever model estimated its weights.

A sentence's tokens go in, and the steps of its best derivation come out, as yet without markup or
punctuation. The search is exact CKY. So that every sentence has a parse, the grammar gains heavily
penalised productions that let any sequence of phrases stand as fragments. A sentence that is too
long, or whose forest is too large, is cut in two and parsed in parts.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import msgspec
import numpy as np

from ccgbank_tools.ccg.category import TOP, Atom, Category, N
from ccgbank_tools.ccg.combinators import Rule, identify
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.chart.inside_outside import Doubles
from ccgbank_tools.chart.lanes import Tables
from ccgbank_tools.chart.productions import PRODUCTION, Productions, fill_forest, spanning
from ccgbank_tools.chart.viterbi import best_derivation
from ccgbank_tools.formats.archive import Archive, require, within
from ccgbank_tools.induce.corpus import Corpus, Terminal, terminal_of
from ccgbank_tools.induce.forests import edge_weights
from ccgbank_tools.induce.symbol_grammar import MARK_CATEGORY, SymbolGrammar
from ccgbank_tools.induce.vocabulary import MARK, Key, Token
from ccgbank_tools.runtime.jit import NONE, Ints, Records, columns

EMISSION = columns("terminal", "symbol", weight=np.float64, count=np.float64)
_LONGEST = 50  # tokens that are parsed together
_LARGEST_LOG = 1000.0  # no float has a larger logarithm
_MOST_EDGES = 1 << 22
# Log weights that make fragments a last resort, and then prefer roots and atoms among them.
_JOIN, _ATOM, _FUNCTOR = -2000.0, -400.0, -500.0


class Bare(NamedTuple):
    """A leaf that has no markup yet: the word's position in the sentence, and its category."""

    position: int
    category: Category


Steps = list[Bare | Rule]


@dataclass(frozen=True, eq=False)
class Decoder:
    """A weighted context-free grammar. The first symbols emit terminals, and `TOP` is the last."""

    categories: list[Category]
    terminals: list[Terminal]
    productions: Records
    weights: Doubles
    """The log weight of each production."""
    emissions: Records
    """A row for each terminal and symbol that emits it, with its log weight and expected count."""
    locality: float
    """How strongly short dependencies are preferred, in a language whose heads come last.

    There a dependency is as long as its rule's right child. Its weight is divided by that length
    to this power.
    """

    @classmethod
    def of(
        cls,
        grammar: SymbolGrammar,
        corpus: Corpus,
        weights: Tables,
        counts: Tables,
        locality: float,
    ) -> Decoder:
        """The decoder for the productions and emissions of a grammar that have non-zero weight."""
        places, rows = np.nonzero(weights.emissions), np.flatnonzero(weights.productions)
        emissions = np.zeros(len(places[0]), EMISSION)
        emissions["terminal"], emissions["symbol"] = places
        emissions["weight"] = np.log(weights.emissions[places])
        emissions["count"] = counts.emissions[places]
        table, logs = grammar.productions.table[rows], np.log(weights.productions[rows])
        return cls(grammar.categories, corpus.terminals, table, logs, emissions, locality)

    @cached_property
    def _numbers(self) -> dict[Terminal, int]:
        return {terminal: number for number, terminal in enumerate(self.terminals)}

    @cached_property
    def _search(self) -> tuple[Productions, Tables]:
        """The grammar to search with, and its log weights.

        It has two more symbols. A *piece* is any phrase, and the goal is a *row* of pieces.
        """
        top = len(self.categories) - 1
        piece, row = top + 1, top + 2
        added = [(row, piece, NONE), (row, row, piece), (piece, top, NONE)]
        weights = [0.0, _JOIN, 0.0]
        emitters = self.emissions["symbol"].max(initial=0) + 1
        made = self.productions["parent"][self._makes_phrase()]
        for symbol in sorted({*made.tolist(), *range(emitters)} - {top}):
            added.append((piece, symbol, NONE))
            weights.append(_ATOM if isinstance(self.categories[symbol], Atom) else _FUNCTOR)
        # An extra terminal stands for unknown keys. It has each symbol's best weight for a word.
        emissions = np.full((len(self.terminals) + 1, emitters), -np.inf)
        emissions[self.emissions["terminal"], self.emissions["symbol"]] = self.emissions["weight"]
        words = np.array([key.kind != MARK for key, _ in self.terminals], bool)
        emissions[-1] = emissions[:-1][words].max(axis=0, initial=-np.inf)
        emissions[:-1][np.isneginf(emissions[:-1]).all(axis=1) & words] = emissions[-1]
        table = np.concatenate([self.productions, np.array(added, PRODUCTION)]).astype(PRODUCTION)
        return Productions.of(table, row + 1), Tables(np.append(self.weights, weights), emissions)

    def _makes_phrase(self) -> list[bool]:
        """For each production, whether it is a binary rule of CCG and attaches no punctuation."""
        names = self.categories
        return [
            right != NONE and MARK_CATEGORY not in (names[left], names[right])
            for _, left, right in self.productions.tolist()
        ]

    def fragments(self, tokens: Sequence[Token]) -> Iterator[Steps]:
        """The steps of each phrase of the best parse, which is one phrase if possible.

        Punctuation is left out, unless it acts as a conjunction.
        """
        if 0 < len(tokens) <= _LONGEST and (found := self._best(tokens)) is not None:
            yield from found
        elif len(tokens) > 1:
            cut = _cut(tokens)
            for part in (tokens[:cut], tokens[cut + (tokens[cut].key.kind == MARK) :]):
                yield from self.fragments(part)
        elif tokens:
            yield [Bare(tokens[0].position, N)]

    def _best(self, tokens: Sequence[Token]) -> list[Steps] | None:
        """The phrases of the Viterbi parse, or None if there is none or the forest is too large."""
        grammar, weights = self._search
        numbers = (terminal_of(self._numbers, token) for token in tokens)
        terminals = np.array([NONE if number is None else number for number in numbers], np.int32)
        forest = fill_forest(grammar, weights.emissions[terminals] > -np.inf, _MOST_EDGES)
        if forest is None:
            return None
        goals = spanning(forest, len(tokens), len(self.categories) + 1)
        scores = edge_weights(forest, weights, terminals)
        if self.locality:
            rights, lengths = forest.edges["right"], forest.items["end"] - forest.items["start"]
            scores -= self.locality * np.log(lengths)[rights] * (rights != NONE)
        best = best_derivation(forest, scores, goals)
        edges = forest.edges[best]
        made = forest.items["category"][edges["parent"]]
        return self._phrases(edges, made, tokens) if len(best) else None

    def _phrases(self, edges: Records, made: Ints, tokens: Sequence[Token]) -> list[Steps]:
        """The steps of each piece, without the productions that change no category."""
        stack: list[Steps] = []
        words = iter(tokens)
        for (_, left, right, _), symbol in zip(edges.tolist(), made.tolist(), strict=True):
            if symbol >= len(self.categories) - 1:
                continue
            category = self.categories[symbol]
            if left == NONE:
                position = next(words).position
                stack.append([] if category is MARK_CATEGORY else [Bare(position, category)])
                continue
            last = [] if right == NONE else stack.pop()
            children = tuple(category_of(steps) for steps in (stack[-1], last) if steps)
            stack[-1] += last
            if children != (category,):
                stack[-1].append(identify(children, category))
        return [steps for steps in stack if steps]

    def store(self, archive: Archive) -> None:
        """Put the grammar in an archive."""
        archive.metadata["symbols"] = list(map(str, self.categories))
        archive.metadata["terminals"] = [[*key, word] for key, word in self.terminals]
        archive.metadata["locality"] = self.locality
        archive.arrays.update(
            productions=self.productions, weights=self.weights, emissions=self.emissions
        )

    @classmethod
    def restore(cls, archive: Archive) -> Decoder:
        """Take a grammar from an archive."""
        categories = list(map(read_category, archive.metadata["symbols"]))
        listed = msgspec.convert(archive.metadata["terminals"], list[tuple[str, str, str, str]])
        terminals = [(Key(kind, tag, own), word) for kind, tag, own, word in listed]
        table, weights = archive.array("productions", PRODUCTION), archive.array("weights", float)
        emissions, size = archive.array("emissions", EMISSION), len(categories)
        sound = within(table["parent"], 0, size) and within(table["left"], 0, size)
        sound &= within(table["right"], NONE, size) and len(weights) == len(table)
        sound &= within(emissions["symbol"], 0, size) and categories[-1] is TOP
        sound &= within(emissions["terminal"], 0, len(terminals))
        require(sound, "the grammar's symbols do not agree")
        marks = (t for t, symbol, *_ in emissions.tolist() if categories[symbol] is MARK_CATEGORY)
        require(all(terminals[t][0].kind == MARK for t in marks), "a word is taken for a mark")
        locality = msgspec.convert(archive.metadata.get("locality", 0.0), float)
        logs = np.abs(np.concatenate([weights, emissions["weight"], [locality]]))
        require((logs < _LARGEST_LOG).all(), "a weight is not a number")
        Productions.of(table, size)  # which refuses a cycle
        return cls(categories, terminals, table, weights, emissions, locality)


def category_of(steps: Steps) -> Category:
    """The category of the phrase that steps build."""
    return steps[-1].result if isinstance(steps[-1], Rule) else steps[-1].category


def _cut(tokens: Sequence[Token]) -> int:
    """Where to split a long sentence: at punctuation near the middle, or else at the middle."""
    middle = len(tokens) // 2
    near = range(middle // 2 + 1, middle + middle // 2)
    marks = [place for place in near if tokens[place].key.kind == MARK]
    return min(marks, key=lambda place: abs(place - middle), default=middle)
