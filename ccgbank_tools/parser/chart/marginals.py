"""The marginal probabilities of a parse's arcs and supertags, by inside-outside over its forest."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ccgbank_tools.chart.inside_outside import Doubles, Weights, inside, outside
from ccgbank_tools.chart.pruned.pruned_forest import PrunedForests, forest_of
from ccgbank_tools.parser.decoder import Decoded
from ccgbank_tools.runtime.jit import NONE, Floats, Ints

_TEMPERATURE = 1.5  # a derivation's score counts much of its evidence twice


def _posteriors(forests: PrunedForests, number: int, best: float) -> Doubles:
    """The probability of each edge of one forest, whose best derivation scores about `best`."""
    forest, (start, end) = forest_of(forests, number), forests.starts[number : number + 2]
    scores = forests.weights[start["edge"] : end["edge"]]
    share = (forest.edges["left"] == NONE) * best / (end["word"] - start["word"])
    weights = Weights.of_edges(np.exp((scores - share) / _TEMPERATURE))
    sums, goal = inside(forest, weights), forest.edges["parent"][-1]
    goals = np.zeros(len(sums))
    goals[goal] = 1 / sums[goal] if 0 < sums[goal] < np.inf else 0
    return np.nan_to_num(outside(forest, weights, sums, goals)[1])


def marginals(
    forests: PrunedForests, scores: Sequence[float], found: Decoded, bounds: Ints
) -> Floats:
    """For each word of some parses, the probability of its head and that of its supertag.

    There is a forest, with the score of its best derivation, for each section of each sentence.
    """
    starts = forests.starts
    posteriors = np.concatenate([_posteriors(forests, n, best) for n, best in enumerate(scores)])
    words, _, edges, arcs = starts[-1].tolist()
    sentences = np.repeat(np.arange(len(scores)), np.diff(starts["edge"]))
    first_words, own = starts["word"][sentences], forests.edges[:edges]

    makers = np.repeat(np.arange(edges), np.diff(forests.arc_bounds[: edges + 1]))
    dependents = first_words[makers] + forests.arcs["dependent"][:arcs]
    proposed = forests.arcs["head"][:arcs]
    chosen = np.where(found.heads < 0, NONE, found.heads + np.repeat(bounds[:-1], np.diff(bounds)))
    agrees = np.where(proposed < 0, NONE, first_words[makers] + proposed) == chosen[dependents]
    of_heads = np.bincount(dependents, posteriors[makers] * agrees, words)

    places = first_words + forests.items["start"][starts["item"][sentences] + own["parent"]]
    is_leaf = np.flatnonzero(own["left"] == NONE)
    agrees = own["rule"][is_leaf] == found.tags[places[is_leaf]]
    of_tags = np.bincount(places[is_leaf], posteriors[is_leaf] * agrees, words)
    return np.column_stack([of_heads, of_tags]).astype(np.float32)
