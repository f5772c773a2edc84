"""Metropolis-Hastings sampling of derivations (Garrette et al. 2015, section 4).

A phrase's context is the supertags beside it, which lie outside its span, so the model has no
inside algorithm of its own. Instead, a derivation of each sentence is proposed from the PCFG part
of the model. It replaces the current one with a probability that is the ratio of the two
derivations' context probabilities, or 1 if that is less.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ccgbank_tools import progress
from ccgbank_tools.ccg.category import TOP
from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.chart.cky import EDGE, ITEM, Forest
from ccgbank_tools.chart.inside_outside import Doubles, Weights, inside, sample
from ccgbank_tools.errors import InputError
from ccgbank_tools.induce.corpus import Corpus
from ccgbank_tools.induce.forests import UNDERFLOW, parses_of
from ccgbank_tools.induce.symbol_grammar import Lexical, SymbolGrammar
from ccgbank_tools.runtime.jit import NONE, Ints

_MOST_EDGES = 20_000_000  # of all the sentences together, at 20 bytes each


class Contexts(NamedTuple):
    """Probabilities or counts of the left and right contexts, by phrase category and supertag."""

    left: Doubles
    right: Doubles


class Chain:
    """The Markov chain: the current derivation of each sentence, and all the sentences' forests.

    The forests are concatenated, with an empty position between sentences. The parameters are
    numbered with the productions first, and then the `emitted` pairs of a terminal and a symbol.
    """

    def __init__(self, grammar: SymbolGrammar, corpus: Corpus, random: np.random.Generator) -> None:
        self._random = random
        self.emitted = np.nonzero(corpus.candidates)
        self.phrases = list(dict.fromkeys(grammar.categories))
        self.supertags = [*dict.fromkeys(grammar.categories[: grammar.emitters]), None]
        """The lexical categories, which begin `phrases`, and None for the sentence boundary."""
        numbers = {category: number for number, category in enumerate(self.phrases)}
        self._phrase_of = np.array([numbers[category] for category in grammar.categories])
        is_node = [
            isinstance(use, Lexical) or (isinstance(use, Rule) and use.result is not TOP)
            for use in grammar.uses
        ]
        self._is_node = np.append(is_node, np.zeros(len(self.emitted[0]), bool))
        self._lay_out(grammar, corpus)
        self.edges: Ints = np.zeros(0, np.int32)
        """The edges of the current derivations."""

    def _lay_out(self, grammar: SymbolGrammar, corpus: Corpus) -> None:
        """Concatenate the sentences' forests, and label each edge with its parameter."""
        parameters = np.zeros(corpus.candidates.shape, np.int32)
        parameters[self.emitted] = len(grammar.uses) + np.arange(len(self.emitted[0]))
        items, edges = np.empty(_MOST_EDGES, ITEM), np.empty(_MOST_EDGES, EDGE)
        item_bounds, edge_bounds, self._positions = [0], [0], 1
        for terminals, forest in _forests(grammar, corpus):
            first, last = edge_bounds[-1], edge_bounds[-1] + len(forest.edges)
            if last > _MOST_EDGES:
                progress.note(f"sentences of over {len(terminals) - 1} tokens are left out")
                break
            own_items = items[item_bounds[-1] :][: len(forest.items)]
            own_items[:], edges[first:last] = forest
            own, is_word = edges[first:last], forest.edges["left"] == NONE
            words = forest.items[forest.edges["parent"][is_word]]
            own["rule"][is_word] = parameters[terminals[words["start"]], words["category"]]
            for name in ("parent", "left", "right"):
                own[name] += item_bounds[-1] * (own[name] != NONE)
            for name in ("start", "end"):
                own_items[name] += self._positions
            item_bounds.append(item_bounds[-1] + len(forest.items))
            edge_bounds.append(last)
            self._positions += len(terminals) + 1
        if len(edge_bounds) == 1:
            raise InputError("no short sentence has a parse with these categories")
        self.forest = Forest(items[: item_bounds[-1]], edges[: edge_bounds[-1]])
        self.roots = np.array(item_bounds[1:], np.int32) - 1
        self.tokens = self._positions - len(item_bounds)
        self._ends, self._rows = np.array(edge_bounds[1:]), self.forest.edges["rule"].copy()

    def step(self, weights: Doubles, contexts: Contexts | None) -> float:
        """Propose a derivation of each sentence from the PCFG, and accept or reject it.

        Without `contexts`, every proposal is accepted. Return the share that were accepted.
        """
        weighted = Weights(weights, self._rows)
        sums = inside(self.forest, weighted)
        possible = sums[self.roots] > UNDERFLOW
        draws = self._random.random(len(sums))
        proposed = sample(self.forest, weighted, sums, self.roots[possible], draws)
        accepted = possible
        if contexts is not None and len(self.edges):
            odds = self._score(proposed, contexts) - self._score(self.edges, contexts)
            accepted = possible & (odds > -self._random.exponential(size=len(odds)))
        old = self.edges[~accepted[self._sentences(self.edges)]]
        self.edges = np.concatenate([old, proposed[accepted[self._sentences(proposed)]]])
        return float(accepted.mean())

    def counts(self) -> Doubles:
        """How often the present derivations use each parameter."""
        return np.bincount(self._rows[self.edges], minlength=len(self._is_node)).astype(float)

    def context_counts(self) -> Contexts:
        """How often each supertag is beside each category in the present derivations."""
        counts = Contexts(*np.zeros((2, len(self.phrases), len(self.supertags))))
        _, phrases, *beside = self._nodes(self.edges)
        for table, supertags in zip(counts, beside, strict=True):
            np.add.at(table, (phrases, supertags), 1.0)
        return counts

    def _sentences(self, edges: Ints) -> Ints:
        return np.searchsorted(self._ends, edges, side="right").astype(np.int32)

    def _nodes(self, edges: Ints) -> tuple[Ints, Ints, Ints, Ints]:
        """For each word and phrase: its sentence, its category and the supertags beside it."""
        made = self.forest.items[self.forest.edges["parent"][edges]]
        words = made[self.forest.edges["left"][edges] == NONE]
        supertags = np.full(self._positions, len(self.supertags) - 1, np.int32)
        supertags[words["start"]] = self._phrase_of[words["category"]]
        is_node = self._is_node[self._rows[edges]]
        nodes = made[is_node]
        beside = supertags[nodes["start"] - 1], supertags[nodes["end"]]
        return self._sentences(edges[is_node]), self._phrase_of[nodes["category"]], *beside

    def _score(self, edges: Ints, contexts: Contexts) -> Doubles:
        """For each sentence, the log probability of its derivation's contexts."""
        sentences, phrases, left, right = self._nodes(edges)
        logs = np.log(contexts.left[phrases, left]) + np.log(contexts.right[phrases, right])
        return np.bincount(sentences, logs, len(self.roots)).astype(float)


def _forests(grammar: SymbolGrammar, corpus: Corpus) -> Iterator[tuple[Ints, Forest]]:
    """The terminals and the forest of each sentence that has a parse, shortest first."""
    for batch in corpus.batches:
        for terminals, copies in zip(*batch, strict=True):
            forest = parses_of(grammar, corpus.candidates[terminals])
            if len(forest.items):
                yield from [(terminals, forest)] * round(copies)
