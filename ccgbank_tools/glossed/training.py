"""Training the prototype-driven PCFG by inside-outside (Georgi 2009, ch. 3 and 4.3).

Tag sequences and prototypes go in, and a `PhraseGrammar` comes out. Each run starts from every
binary rule with a random weight, and re-estimates the rules by EM while the prototypes' factors
stay fixed. Of several runs, the one with the highest likelihood is kept.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, islice

import numpy as np

from ccgbank_tools import progress
from ccgbank_tools.chart.inside_outside import Doubles
from ccgbank_tools.formats.prototype_files import Yield
from ccgbank_tools.glossed.full_forest import expect, full_forest
from ccgbank_tools.glossed.pcfg import PhraseGrammar, Symbols
from ccgbank_tools.treebank.phrases import PHRASE_LABELS

NOISE = 1.0
"""Georgi's threshold `t`: each rule starts at an equal share plus a random number below this."""
SMOOTHING = 1e-3
"""Added to each expected count, so that any new sentence has a parse."""
SPARE_LABEL = "MISC"


def labels_for(prototypes: Mapping[Yield, str]) -> tuple[str, ...]:
    """The prototypes' labels, made up to five with the usual ones, and one for all else."""
    named = set(prototypes.values()) - {SPARE_LABEL}
    spare = [label for label in PHRASE_LABELS if label not in named]
    return (*sorted(named.union(spare[: max(0, len(PHRASE_LABELS) - len(named))])), SPARE_LABEL)


def random_grammar(symbols: Symbols, random: np.random.Generator) -> PhraseGrammar:
    """A grammar of every binary rule, with noise to break the symmetry (Georgi's figure 4.1)."""
    count = len(symbols.labels)
    width = count + len(symbols.tags) + 1
    rules = 1 / width**2 + NOISE * random.random((count, width, width))
    roots = 1 / count + NOISE * random.random(count)
    return _normalised(symbols, rules, roots)


def _normalised(symbols: Symbols, rules: Doubles, roots: Doubles) -> PhraseGrammar:
    rules = rules / rules.sum(axis=(1, 2), keepdims=True)
    return PhraseGrammar(symbols, rules, roots / roots.sum())


def iterate(
    grammar: PhraseGrammar, corpus: Sequence[Yield]
) -> Iterator[tuple[float, PhraseGrammar]]:
    """Run EM without end. Each step yields the log likelihood and the re-estimated grammar."""
    batches = [
        (*full_forest(size, len(grammar.roots)), np.stack(list(map(grammar.places, sentences))))
        for size, sentences in groupby(sorted(corpus, key=len), key=len)
    ]
    while True:
        parameters = grammar.parameters()
        counts = np.full(len(parameters), SMOOTHING)
        likelihood = sum(expect(*batch, parameters, counts) for batch in batches)
        rules, rest = np.split(counts, [grammar.rules.size])
        shaped = rules.reshape(grammar.rules.shape)
        grammar = _normalised(grammar.symbols, shaped, rest[: len(grammar.roots)])
        yield likelihood, grammar


def learn(
    symbols: Symbols, corpus: Sequence[Yield], *, iterations: int, restarts: int, seed: int
) -> PhraseGrammar:
    """The likeliest grammar of several runs. Each sentence must have two words or more."""
    random = np.random.default_rng(seed)
    runs = []
    for run in range(1, restarts + 1):
        steps = islice(iterate(random_grammar(symbols, random), corpus), iterations)
        likelihood, grammar = deque(progress.track(steps, f"run {run} of {restarts}"), 1)[0]
        progress.note(f"run {run}: log likelihood {likelihood:,.1f}")
        runs.append((likelihood, grammar))
    return max(runs, key=lambda run: run[0])[1]
