"""Cutting a sentence that is too long for the chart into sections, and joining their parses.

Each section is parsed as a sentence of its own. A sentence of up to `LONGEST` words is one section.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ccgbank_tools.chart.pruned.workspace import LONGEST
from ccgbank_tools.parser.chart.forest_trees import Parses
from ccgbank_tools.parser.decoder import Decoded
from ccgbank_tools.runtime.jit import NONE, Floats, Ints
from ccgbank_tools.scoring.featuriser import KINDS, Attribute, Words
from ccgbank_tools.scoring.scores import Scored
from ccgbank_tools.treebank.spec import WordClass

Ranking = Iterator[tuple[Decoded, list[float]]]
"""A batch's best parses and their scores, then its second best, and so on."""

_MARK = KINDS.index(WordClass.PUNCTUATION)


def sections(words: Words) -> Words:
    """The same words, with long sentences cut into sections, after punctuation where possible."""
    bounds, cuts = words.bounds, []
    for number in np.flatnonzero(np.diff(bounds) > LONGEST).tolist():
        start, end = bounds[number : number + 2].tolist()
        while end - start > LONGEST:
            start += LONGEST // 4
            marks = np.flatnonzero(
                words.rows[start : start + LONGEST // 2, Attribute.kind] == _MARK
            )
            start += int(marks[-1]) + 1 if len(marks) else LONGEST // 4
            cuts.append(start)
    return Words(words.rows, np.union1d(bounds, cuts).astype(np.int32))


def given_heads(scored: Scored, cut: Words) -> Floats:
    """The word scorer's matrices of head scores, cut to the sections.

    A word's score as the root of its section is the best that it has for any head outside it.
    """
    bounds, (scores, places) = scored.words.bounds, scored.arcs
    if len(cut.bounds) == len(bounds):
        return scores[places[0] :]
    parts = []
    for start, end in pairwise(cut.bounds.tolist()):
        number = np.searchsorted(bounds, start, "right") - 1
        first, size = start - bounds[number], bounds[number + 1] - bounds[number]
        matrix = scores[places[number] : places[number + 1]].reshape(size, size + 1)
        rows, own = matrix[first : first + end - start], np.s_[first + 1 : first + 1 + end - start]
        parts.append(np.column_stack([np.delete(rows, own, 1).max(1), rows[:, own]]).ravel())
    return np.concatenate(parts)


def _gathered(values: Ints, bounds: Ints, chosen: Ints) -> tuple[Ints, Ints]:
    """The chosen slices of an array, end to end, and their new bounds."""
    sizes = bounds[chosen + 1] - bounds[chosen]
    new = np.concatenate([[0], sizes.cumsum()]).astype(np.int32)
    return values[np.arange(new[-1]) + np.repeat(bounds[chosen] - new[:-1], sizes)], new


def rejoined(found: Parses, chosen: Ints, words: Words) -> Decoded:
    """The parses of a batch, from the chosen parse of each section.

    The root of each later section depends on the root of its sentence's first section.
    """
    parses = found.parses
    heads, cuts = _gathered(found.heads, parses["first_word"], chosen)
    tags, _ = _gathered(found.tags, parses["first_word"], chosen)
    nodes, node_bounds = _gathered(found.nodes, parses["first_node"], chosen)
    firsts = np.searchsorted(cuts, words.bounds)
    for number in np.flatnonzero(np.diff(firsts) > 1).tolist():
        own = cuts[firsts[number] : firsts[number + 1] + 1].tolist()
        root = int(heads[own[0] : own[1]].argmin())
        for start, end in pairwise(own[1:]):
            section = heads[start:end]
            section[:] = np.where(section <= NONE, root, section + start - own[0])
    fragments = np.add.reduceat(parses["fragments"][chosen], firsts[:-1]).astype(np.int32)
    return Decoded(heads, tags, fragments, nodes, node_bounds[firsts])


def by_rank(found: Parses, words: Words) -> Ranking:
    """The batch's best parses with their scores, then its second best, and so on.

    A sentence with too few parses repeats its last. Only a sentence's first section varies.
    """
    parses = found.parses[:-1]
    _, firsts, counts = np.unique(parses["sentence"], return_index=True, return_counts=True)
    cuts = np.concatenate([[0], np.diff(found.parses["first_word"])[firsts].cumsum()])
    opening = np.isin(cuts[:-1], words.bounds)
    for rank in range(counts[opening].max()):
        chosen = firsts + np.minimum(rank, counts - 1) * opening
        scores = np.add.reduceat(parses["score"][chosen], np.flatnonzero(opening))
        yield rejoined(found, chosen, words), scores.tolist()
