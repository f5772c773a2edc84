"""Learning the supertag-context model (Garrette, Dyer, Baldridge and Smith 2015).

A grammar and a corpus go in, and the weights of a PCFG come out. The model is a PCFG in which every
phrase also generates the supertags on its left and its right. Its priors favour contexts that can
combine with the phrase. Learning alternates between drawing the parameters from their Dirichlet
posteriors and resampling the derivations (`sampler.py`). The contexts shape the derivations that
are sampled, but only the PCFG is kept for parsing.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.ccg.category import Category
from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.chart.inside_outside import Doubles
from ccgbank_tools.chart.lanes import Tables
from ccgbank_tools.induce.context_model.priors import category_prior, combinability, emission_prior
from ccgbank_tools.induce.context_model.sampler import Chain, Contexts
from ccgbank_tools.induce.corpus import Corpus
from ccgbank_tools.induce.events import EXPANSION, MARGIN, UNARY, Event, Events, Fit, Report
from ccgbank_tools.induce.forests import UNDERFLOW
from ccgbank_tools.induce.settings import InductionSettings
from ccgbank_tools.induce.symbol_grammar import SymbolGrammar

_BINARY, _ROOT = "binary", "root"
# The paper's concentrations, and its preference for a context that combines.
_ALPHAS = {_ROOT: 1.0, _BINARY: 100.0, UNARY: 100.0, EXPANSION: 3.0, MARGIN: 2.0}
_EMISSION_ALPHA, _CONTEXT_ALPHA, _COMBINING = 1e4, 1e3, 1e5
_EVEN = {EXPANSION: 1 / 3, MARGIN: 1 / 2}
_LEAST = 1e-40  # a draw from a tiny concentration is often too small for a float


def _factors(rule: Rule) -> Iterable[Event]:
    """The events of a rule: the kind of expansion, and then all its children at once."""
    if rule.combinator == Combinator.ROOT:
        return [Event(_ROOT, None, rule.children)]
    kind = UNARY if len(rule.children) == 1 else _BINARY
    return [Event(EXPANSION, rule.result, kind), Event(kind, rule.result, rule.children)]


class Dirichlets(NamedTuple):
    """Priors over many distributions, as the pseudo-count of each outcome that can occur."""

    counts: Doubles
    owners: NDArray[np.intp]
    """The distribution of each outcome."""
    rest: Doubles
    """Each distribution's pseudo-count for all its other outcomes."""

    @classmethod
    def of(cls, means: Doubles, alphas: Doubles, owners: NDArray[np.intp]) -> Dirichlets:
        """The priors that have these means and concentrations, both given for each outcome."""
        whole = np.zeros(owners.max() + 1)
        whole[owners] = alphas
        rest = np.maximum(whole - np.bincount(owners, alphas * means), 0.0)
        return cls(alphas * means, owners, rest)

    def draw(self, seen: Doubles, random: np.random.Generator) -> Doubles:
        """Draw the distributions from their posteriors, given the counts `seen`."""
        return self._normalised(random.gamma(self.counts + seen), random.gamma(self.rest))

    def mean(self, seen: Doubles) -> Doubles:
        """The posterior's mean."""
        return self._normalised(self.counts + seen, self.rest)

    def _normalised(self, values: Doubles, rest: Doubles) -> Doubles:
        totals = np.maximum(np.bincount(self.owners, values) + rest, UNDERFLOW)
        probabilities: Doubles = np.maximum(values / totals[self.owners], _LEAST)
        return probabilities


class ContextLearner:
    """The sampler, which alternates between drawing parameters and drawing derivations."""

    def __init__(self, grammar: SymbolGrammar, corpus: Corpus, settings: InductionSettings) -> None:
        self._grammar, self._corpus, self._settings = grammar, corpus, settings
        self._random = np.random.default_rng(settings.seed)
        self._events = Events(grammar.uses, _factors)
        self.chain = Chain(grammar, corpus, self._random)
        entries = [grammar.categories[symbol] for symbol in self.chain.emitted[1]]
        self._simplicity = category_prior(entries, self.chain.phrases)
        self._rules, self._emissions = self._rule_priors(), self._emission_priors()
        self._contexts = None if settings.context == "none" else self._context_priors()

    def _rule_priors(self) -> Dirichlets:
        """The priors over productions, whose means are the products of their children's priors."""
        phrases, events = self.chain.phrases, self._events
        uniform = np.full(len(phrases), 1 / len(phrases))
        probabilities = self._simplicity if self._settings.priors else uniform
        of: dict[Category, float] = dict(zip(phrases, probabilities.tolist(), strict=True))
        means = [
            np.prod([of[child] for child in outcome])
            if isinstance(outcome, tuple)
            else _EVEN[table]
            for table, _, outcome in events.events
        ]
        alphas = np.array([_ALPHAS[event.table] for event in events.events])
        return Dirichlets.of(np.array(means), alphas, events.conditions)

    def _emission_priors(self) -> Dirichlets:
        emitted = self.chain.emitted
        uniform = np.full(len(emitted[0]), 1 / len(self._corpus.terminals))
        means = emission_prior(self._corpus)[emitted] if self._settings.priors else uniform
        return Dirichlets.of(means, np.full(len(means), _EMISSION_ALPHA), emitted[1])

    def _context_priors(self) -> Contexts:
        """The pseudo-counts of the Dirichlet priors over left and right contexts."""
        phrases, supertags, kind = self.chain.phrases, self.chain.supertags, self._settings.context
        means = np.ones((2, len(phrases), len(supertags)))
        if kind != "uniform":
            fits = combinability(supertags, phrases).T, combinability(phrases, supertags)
            means[np.array(fits)] = _COMBINING
        if kind == "categories":
            edge = len(self.chain.roots) / (self.chain.tokens + 2 * len(self.chain.roots))
            means *= np.append(self._simplicity[: len(supertags) - 1], edge)
        return Contexts(*_CONTEXT_ALPHA * means / means.sum(axis=2, keepdims=True))

    def fit(self, report: Report) -> Fit:
        """Sample for twice `iterations` sweeps, and estimate the PCFG from the second half."""
        chain, sweeps = self.chain, self._settings.iterations
        pooled = chain.counts()
        chain.step(self._weights(pooled, drawn=False), None)
        for sweep in range(2 * sweeps):
            weights = self._weights(chain.counts(), drawn=True)
            chain.step(weights, self._drawn_contexts())
            counts = chain.counts()
            pooled += counts * (sweep >= sweeps)
            stage = "burn-in" if sweep < sweeps else "sampling"
            report(stage, float(counts @ np.log(weights)) / chain.tokens)
        weights, counts = self._weights(pooled, drawn=False), pooled / sweeps
        return Fit(self._tables(weights), self._tables(counts), len(chain.roots))

    def _weights(self, counts: Doubles, *, drawn: bool) -> Doubles:
        """The weight of each of the chain's parameters: a draw from the posterior, or its mean."""
        productions, emissions = np.split(counts, [len(self._grammar.uses)])
        seen = (self._rules, self._events.counts(productions)), (self._emissions, emissions)
        rules, words = (p.draw(own, self._random) if drawn else p.mean(own) for p, own in seen)
        return np.concatenate([self._events.weights(rules), words])

    def _drawn_contexts(self) -> Contexts | None:
        if self._contexts is None:
            return None
        draws = self._random.gamma(np.add(self._contexts, self.chain.context_counts()))
        return Contexts(*np.maximum(draws / draws.sum(axis=2, keepdims=True), _LEAST))

    def _tables(self, values: Doubles) -> Tables:
        emissions = np.zeros(self._corpus.candidates.shape)
        productions, emissions[self.chain.emitted] = np.split(values, [len(self._grammar.uses)])
        return Tables(productions, emissions)
