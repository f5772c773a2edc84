"""Expectation-maximisation for `pcfg`, `argument` and `hdp` (Bisk 2015, chapters 5 and 6).

A grammar and a corpus go in, and the weights of productions and emissions come out. The E-step is
inside-outside; all the sentences of one length share one forest. The M-step factors each production
into events (`events.py`) and takes their relative frequencies. For `hdp`, the distributions of
arguments, punctuation and words have Dirichlet process priors, whose shared base distributions
smooth them, and the step is a mean-field variational update. A base distribution is renormalised
over the outcomes that each context can have. Otherwise a high concentration would spend most of a
rare category's probability on impossible outcomes, and the grammar would collapse to a few.

Training runs first with tags as terminals and then, from those weights, with words. Viterbi EM and
k-best EM change the counts of the E-step. At the end, rare categories are pruned.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import digamma

from ccgbank_tools.ccg.category import TOP, S, final_result
from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.chart.cky import Forest
from ccgbank_tools.chart.inside_outside import Doubles
from ccgbank_tools.chart.k_best import best_derivations
from ccgbank_tools.chart.lanes import Tables, add_expected_counts
from ccgbank_tools.chart.viterbi import best_derivation
from ccgbank_tools.errors import InputError
from ccgbank_tools.induce.corpus import Batch, Corpus
from ccgbank_tools.induce.events import (
    ARGUMENT,
    MARGIN,
    Events,
    Fit,
    Report,
    argument_factors,
    pcfg_factors,
)
from ccgbank_tools.induce.forests import UNDERFLOW, edge_weights, parses_of
from ccgbank_tools.induce.settings import InductionSettings
from ccgbank_tools.induce.symbol_grammar import SymbolGrammar
from ccgbank_tools.induce.vocabulary import MARK
from ccgbank_tools.runtime.jit import NONE, Flags

_LAST_RESORT = 1e-60  # the weight of a root that is no clause
_FLOOR = np.exp(-15)  # the least count, so that nothing the grammar allows becomes impossible
_NEGLIGIBLE = 1e-3  # the share of a key's uses below which it loses a category
_CONVERGED = 1e-3  # change in the log weight of a word
_ATTESTED = 0.5  # the expected count above which a word keeps a category that its key loses
_LEAST_LOG_WEIGHT = np.log(_FLOOR) * 1.5  # of a variational weight


class Expected(NamedTuple):
    """The result of an E-step."""

    counts: Tables
    likelihood: float
    """The mean log weight of a token, in the sentences that have a parse."""
    sentences: int
    """How many sentences have a parse."""


class Learner:
    """Estimates the weights of one grammar by EM."""

    def __init__(self, grammar: SymbolGrammar, settings: InductionSettings) -> None:
        self.grammar, self.settings = grammar, settings
        factors = pcfg_factors if settings.model == "pcfg" else argument_factors
        self.events = Events(grammar.uses, factors)
        self._forests: dict[int, Forest] = {}
        self._resorts = np.array(
            [
                isinstance(use, Rule)
                and use.result is TOP
                and final_result(use.children[0]).name != S.name
                for use in grammar.uses
            ]
        )

    def fit(self, stages: Sequence[Corpus], report: Report) -> Fit:
        """Run EM on each corpus in turn: that of tags, then any of words (section 6.4.3)."""
        tags, weights = stages[0], self.initial(stages[0])
        for stage, corpus in zip(("tags", "words"), stages, strict=False):
            if corpus is not tags:
                rows = {terminal: row for row, terminal in enumerate(tags.terminals)}
                inherited = [rows.get((key, w), rows[key, ""]) for key, w in corpus.terminals]
                weights = weights._replace(emissions=weights.emissions[inherited])
                weights = self.maximise(corpus, self.expect(corpus, weights).counts)
            previous = -np.inf
            for _ in range(self.settings.iterations):
                counts, likelihood, sentences = self.expect(corpus, weights)
                if self.settings.em != "full":
                    counts = self._favour_best(corpus, weights, counts)
                weights = self.maximise(corpus, counts)
                report(stage, likelihood)
                if abs(likelihood - previous) < _CONVERGED:
                    break
                previous = likelihood
        return Fit(self._pruned(corpus, weights, counts), counts, sentences)

    def initial(self, corpus: Corpus) -> Tables:
        """The weights to start from.

        They are uniform, except that `hdp` starts from the expected counts when all the parses of a
        sentence are equally likely.
        """
        equal = Tables(np.ones(len(self.grammar.uses)), corpus.favour)
        if self.settings.model == "hdp":
            return self.maximise(corpus, self.expect(corpus, self._with_resorts(equal)).counts)
        return self.maximise(corpus, Tables(0 * equal.productions, 0 * equal.emissions))

    def expect(self, corpus: Corpus, weights: Tables) -> Expected:
        """The E-step: the expected counts of productions and emissions."""
        counts = Tables(np.zeros_like(weights.productions), np.zeros_like(weights.emissions))
        scaled, scales = _scaled(weights)
        total, tokens, sentences = 0.0, 0.0, 0.0
        for terminals, copies in corpus.batches:
            forest = self._shared_forest(terminals.shape[1])
            if len(forest.items):
                sums = add_expected_counts(forest, scaled, terminals, copies, counts)
                parsed = sums > UNDERFLOW
                logs = np.log(sums[parsed]) + np.log(scales)[terminals[parsed]].sum(axis=1)
                total += logs @ copies[parsed]
                sentences += copies[parsed].sum()
                tokens += copies[parsed].sum() * terminals.shape[1]
        if not sentences:
            raise InputError("no short sentence has a parse; mark more nouns and verbs")
        total -= counts.productions[self._resorts].sum() * np.log(_LAST_RESORT)
        return Expected(counts, total / tokens, round(sentences))

    def maximise(self, corpus: Corpus, counts: Tables) -> Tables:
        """The M-step: relative frequencies, or variational weights under a Dirichlet process."""
        events, alpha = self.events, self.settings.alpha
        seen = events.counts(counts.productions) + _FLOOR
        emitted = counts.emissions + _FLOOR * corpus.candidates
        probabilities = seen / events.totals(seen)
        emissions = emitted / np.maximum(emitted.sum(axis=0), _FLOOR)
        if self.settings.model == "hdp":
            for table in (ARGUMENT, MARGIN):
                base = events.shares(seen, table)
                base /= np.maximum(events.totals(base), UNDERFLOW)
                smoothed = _variational(seen, events.totals(seen), base, alpha)
                probabilities = np.where(events.tables == table, smoothed, probabilities)
            emissions = _variational(emitted, emitted.sum(axis=0), self._unigrams(corpus), alpha)
        return self._with_resorts(Tables(events.weights(probabilities), emissions * corpus.favour))

    def _pruned(self, corpus: Corpus, weights: Tables, counts: Tables) -> Tables:
        """The weights without the categories that a key hardly used, since they slow parsing."""
        keys = {key: row for row, (key, word) in enumerate(corpus.terminals) if not word}
        owners = [keys[key] for key, _ in corpus.terminals]
        by_key = np.zeros_like(counts.emissions)
        np.add.at(by_key, owners, counts.emissions)
        usual = by_key >= _NEGLIGIBLE * by_key.sum(axis=1, keepdims=True)
        kept = usual[owners] | (counts.emissions > _ATTESTED) | (corpus.favour < 1)
        kept[:, self.grammar.words :] = True
        return weights._replace(emissions=weights.emissions * kept)

    def _unigrams(self, corpus: Corpus) -> Doubles:
        """The base distribution of each emitting symbol.

        It is truncated to the tags or the marks that the symbol can emit, but not to such words.
        """
        counts = (corpus.frequencies + 1)[:, None]
        totals = (counts * corpus.candidates).sum(axis=0)
        if any(word and key.kind != MARK for key, word in corpus.terminals):
            totals[: self.grammar.words] = counts.sum()
        base: Doubles = counts / np.maximum(totals, 1)
        return base

    def _with_resorts(self, weights: Tables) -> Tables:
        """The weights with a heavy penalty on each root that is no clause."""
        factors = np.where(self._resorts, _LAST_RESORT, 1.0)
        return weights._replace(productions=weights.productions * factors)

    def _shared_forest(self, size: int) -> Forest:
        """The forest for all sentences of one length, in which any word may have any category."""
        if size not in self._forests:
            candidates = np.ones((size, self.grammar.emitters), bool)
            candidates[[0, -1], self.grammar.words :] = False
            self._forests[size] = parses_of(self.grammar, candidates)
        return self._forests[size]

    def _favour_best(self, corpus: Corpus, weights: Tables, expected: Tables) -> Tables:
        """The counts for Viterbi EM or k-best EM (section 5.3).

        Viterbi EM counts only the best parse. The other adds the k best to the `expected` counts.
        """
        kept = self.settings.em == "kbest"
        counts = Tables(*(kept * table for table in expected))
        scaled, _ = _scaled(weights)
        with np.errstate(divide="ignore"):
            logs = Tables(*map(np.log, scaled))
        unused = Tables(*map(np.zeros_like, counts))
        for batch in corpus.batches:
            shared = self._shared_forest(batch.terminals.shape[1])
            if len(shared.items):
                sums = add_expected_counts(shared, scaled, *batch, unused)
                self._count_best(corpus.candidates, logs, batch, sums, counts)
        return counts

    def _count_best(
        self, candidates: Flags, logs: Tables, batch: Batch, sums: Doubles, counts: Tables
    ) -> None:
        """Add the counts of the best parse, or of the k best, of each sentence of a batch."""
        for terminals, copies, total in zip(*batch, sums, strict=True):
            if total <= UNDERFLOW:
                continue
            forest = parses_of(self.grammar, candidates[terminals])
            goals = np.arange(len(forest.items)) == len(forest.items) - 1
            scores = edge_weights(forest, logs, terminals)
            if self.settings.em == "viterbi":
                edges = best_derivation(forest, scores, goals)
                shares = np.full(len(edges), copies)
            else:
                edges, bounds, best = best_derivations(forest, scores, goals, self.settings.k)
                shares = np.repeat(copies * np.exp(best) / total, np.diff(bounds))
            used = forest.edges[edges]
            is_word = used["left"] == NONE
            words = forest.items[used["parent"][is_word]]
            np.add.at(counts.productions, used["rule"][~is_word], shares[~is_word])
            places = terminals[words["start"]], words["category"]
            np.add.at(counts.emissions, places, shares[is_word])


def _scaled(weights: Tables) -> tuple[Tables, Doubles]:
    """The weights with each terminal's greatest emission scaled to 1, and the scales.

    This leaves the posteriors unchanged, and keeps the inside sums from underflowing.
    """
    scales = weights.emissions.max(axis=1)
    scales[scales == 0] = 1.0
    return weights._replace(emissions=weights.emissions / scales[:, None]), scales


def _variational(counts: Doubles, totals: Doubles, base: Doubles, alpha: float) -> Doubles:
    """The mean-field weights of draws from a Dirichlet process (section 6.3.3)."""
    logs = digamma(counts + alpha * base + _FLOOR) - digamma(totals + alpha)
    weights: Doubles = np.exp(np.maximum(logs, _LEAST_LOG_WEIGHT))
    return weights
