"""The parse forest of a PCFG that has every binary rule, and inside-outside over it.

All the sentences of one length share a forest. In it, a symbol is a label or a word's position, so
only the weights differ from one sentence to the next. They are, in order: one for each rule over
those symbols, one for each label of each span, one for each label as the root, and a last that is
always 1.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ccgbank_tools.chart.cky import EDGE, ITEM, Forest
from ccgbank_tools.chart.inside_outside import Doubles, Weights, inside, outside
from ccgbank_tools.glossed.prototype_choice import spans_of
from ccgbank_tools.runtime.jit import NONE, Ints, kernel

_MOST_EDGES = 1 << 21
_ALWAYS_PARSED = 10  # words, however many labels there are
_UNDERFLOW = 1e-300  # a sentence whose inside sum is this small adds no counts


def longest_sentence(labels: int) -> int:
    """How many words a forest with so many labels can have, and stay under 50 MB or so."""
    return max(_ALWAYS_PARSED, int((6 * _MOST_EDGES) ** (1 / 3) / labels) + 3)


@lru_cache(1)
def full_forest(size: int, labels: int) -> tuple[Forest, Ints]:
    """The forest of all binary trees over `size` words, and the index of each edge's weight.

    There must be two words or more. A span has two items for each label. The binary rules build the
    first, and a unary edge, which has the prototypes' factor as its weight, leads from that to the
    second. The last item is the goal.
    """
    spans = list(spans_of(size))
    symbols, each = labels + size, np.arange(labels)
    first_factor = labels * symbols**2
    first_root = first_factor + labels * len(spans)
    items = [(word, word + 1, labels + word) for word in range(size)]
    cells = {(word, word + 1): np.array([word]) for word in range(size)}
    blocks = [_edges(np.arange(size), NONE, NONE, first_root + labels)]
    for start, end in spans:
        cells[start, end] = len(items) + labels + each
        items += [(start, end, label) for label in range(labels)] * 2
    table = np.array([*items, (0, size, NONE)], ITEM)
    for number, (start, end) in enumerate(spans):
        built = cells[start, end] - labels
        for split in range(start + 1, end):
            left, right = cells[start, split][:, None, None], cells[split, end][:, None]
            rules = (each * symbols + table["category"][left]) * symbols + table["category"][right]
            blocks.append(_edges(built, left, right, rules))
        blocks.append(_edges(cells[start, end], built, NONE, first_factor + labels * number + each))
    blocks.append(_edges(len(items), cells[0, size], NONE, first_root + each))
    edges = np.concatenate(blocks).view(EDGE).ravel()
    return Forest(table, edges), edges["rule"].copy()


def _edges(*columns: object) -> Ints:
    """A row of parent, left child, right child and weight index for each broadcast element."""
    spread = np.broadcast_arrays(*(np.asarray(column, np.int32) for column in columns))
    return np.stack(spread, axis=-1).reshape(-1, len(columns))


@kernel
def expect(forest: Forest, rows: Ints, places: Ints, parameters: Doubles, counts: Doubles) -> float:
    """The E-step: add some sentences' expected counts to `counts`, and give their log likelihood.

    `places` has a row for each sentence, with the index in `parameters` of each of its weights.
    """
    likelihood, goals = 0.0, np.zeros(len(forest.items))
    values = np.empty(places.shape[1])
    for sentence in range(len(places)):
        for row in range(len(values)):
            values[row] = parameters[places[sentence, row]]
        weights = Weights(values, rows)
        sums = inside(forest, weights)
        if sums[-1] > _UNDERFLOW:
            likelihood += np.log(sums[-1])
            goals[-1] = 1 / sums[-1]
            used = outside(forest, weights, sums, goals)[1]
            for row in range(len(values)):
                counts[places[sentence, row]] += used[row]
    return likelihood
