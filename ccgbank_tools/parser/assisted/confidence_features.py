"""The features from which a word's confidence is worked out.

They are the probabilities that each part of the parser gives to its own decision about the word:
the supertagger to the supertag, the labeller to the label, and the scorer of heads and the search
to the head. The tagger's doubts count too. Errors spread, so some features are also taken for the
word's head, its neighbours and its sentence.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ccgbank_tools.parser.assisted.calibration import Features, logit
from ccgbank_tools.parser.decoder import Decoded
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Records
from ccgbank_tools.scoring.featuriser import Attribute
from ccgbank_tools.scoring.scores import Arcs, Scored
from ccgbank_tools.scoring.second_opinion import SecondOpinion


def _of_supertags(lattice: Records, tags: Ints) -> tuple[Floats, Floats]:
    """The probability of each word's supertag, and that of its likeliest."""
    is_listed = np.logical_and.accumulate(lattice["tag"] != NONE, axis=1)
    odds = np.exp(np.where(is_listed, lattice["log_prob"], -np.inf))
    total = odds.sum(axis=1)
    return (odds * (lattice["tag"] == tags[:, None])).sum(axis=1) / total, 1 / total


def _of_heads(arcs: Arcs, bounds: Ints, heads: Ints) -> tuple[Floats, Floats]:
    """The probability of each word's head, and that of its likeliest."""
    sizes = np.diff(bounds)
    widths = np.repeat(sizes + 1, sizes)
    rows = widths.cumsum() - widths
    chosen = arcs.scores[rows + np.maximum(heads + 1, 0)]
    return np.exp(chosen), np.exp(np.maximum.reduceat(arcs.scores, rows))


def label_probabilities(scores: Floats, labels: Ints) -> Floats:
    """The probability of each word's label, given its head."""
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    found: Floats = odds[np.arange(len(labels)), labels] / odds.sum(axis=1)
    return found


def confidence_features(
    scored: Scored,
    arcs: Arcs,
    found: Decoded,
    support: Floats,
    labels: Sequence[str],
    of_labels: Floats,
    second: SecondOpinion | None,
) -> Features:
    """The features of the words of a parsed batch.

    `support` has the search's probabilities, and `of_labels` those of the labels.
    """
    bounds, heads = scored.words.bounds, found.heads
    sizes, words = np.diff(bounds), np.arange(len(heads))
    starts, ends = np.repeat(bounds[:-1], sizes), np.repeat(bounds[1:], sizes)
    above = np.where(heads < 0, words, starts + heads)
    before, after = np.maximum(words - 1, starts), np.minimum(words + 1, ends - 1)
    supertag, best_supertag = _of_supertags(scored.lattice, found.tags)
    head, best_head = _of_heads(arcs, bounds, heads)
    marginal, tag_marginal = support.T
    doubts = scored.words.rows[:, Attribute.doubt]
    own = {
        "supertag": supertag,
        "head": head,
        "label": of_labels,
        "marginal": marginal,
        "supertag marginal": tag_marginal,
    }
    best = {"best supertag": best_supertag, "best head": best_head}
    if second:
        opinion = Arcs(second.head_scores(scored.words), arcs.bounds)
        own["second opinion"], best["best second opinion"] = _of_heads(opinion, bounds, heads)
    whole = (supertag * head * of_labels * marginal) ** (1 / 4)
    probabilities = {
        **own,
        **{f"{name} of the head": values[above] for name, values in own.items()},
        **best,
        "word before": whole[before],
        "word after": whole[after],
        "sentence": np.repeat(np.add.reduceat(whole, bounds[:-1]) / sizes, sizes),
    }
    names = {name: number for number, name in enumerate(sorted(set(labels)))}
    numbers = np.fromiter(map(names.__getitem__, labels), np.int32)
    return {
        **probabilities,
        **{f"logit {name}": logit(values) / 4 for name, values in probabilities.items()},
        "distance": np.log1p(abs(above - words)),
        "length": np.log(ends - starts) / 2,
        "doubt": np.maximum(doubts - 1, 0),
        "doubt of the head": np.maximum(doubts[above] - 1, 0),
        "in fragments": np.repeat(found.fragments > 1, sizes),
        **{f"label={name}": numbers == number for name, number in names.items()},
    }
