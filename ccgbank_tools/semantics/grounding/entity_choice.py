"""A latent-variable perceptron that chooses the entity for a blank in a sentence.

A *question* is a sentence with one entity blanked out. Each of its *options* is a fact of the
knowledge graph that joins a candidate entity to a visible one, the *anchor*. Which relation a
predicate means is never given. A candidate's score is the sum, over the anchors, of its best option
with each. An update moves towards the best options of the right candidate, and away from those of
the best wrong one (Reddy, Lapata and Steedman 2014, as Bisk 2015 uses them in section 9.3).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.learn.hashing import MIXER, times
from ccgbank_tools.learn.perceptron import Learner, add_weight
from ccgbank_tools.runtime.jit import (
    NONE,
    Flags,
    Floats,
    Ints,
    Longs,
    Records,
    columns,
    inner,
    kernel,
)

BITS = 22
OPTION = columns(
    "candidate",  # the options of a question are ordered by this, and then by the anchor
    "anchor",  # the visible entity
    "relation",
    "is_right",
    # The rest number lists of features. One of the fact is conjoined with one of the sentence.
    "identity",  # the relation and its direction
    "name",  # the words of the relation's name
    "predicates",  # for those two: what the sentence says of the blank and the anchor
    "kind",  # how the candidate is spelled
    "setting",  # for that: what the sentence says of the blank
    "evidence",  # how well the fact fits, whatever its relation
    "shape",  # for that: how the blank and the anchor are connected, whatever the words
)
_UNKNOWN = 0x5BD1E995
_DRAW_SHIFT, _DRAW_VALUES = 40, 1024  # a random draw is ten of the high bits of a hash


class Questions(NamedTuple):
    """The options of each question, and the lists of hashed features that they refer to."""

    options: Records
    bounds: Longs
    features: Longs
    feature_bounds: Longs


@inner
def _cross(
    questions: Questions, learner: Learner, lists: tuple[int, int, int], amount: float, time: int
) -> float:
    """Score every conjunction of two lists of features, and add `amount` to their weights.

    `lists` has the numbers of the two lists, and a salt for the hash.
    """
    score, bounds = 0.0, questions.feature_bounds
    left, right, salt = lists
    for first in range(bounds[left], bounds[left + 1]):
        key = times(questions.features[first] + salt, MIXER)
        for second in range(bounds[right], bounds[right + 1]):
            place = times(key ^ questions.features[second], MIXER) >> 64 - BITS & (1 << BITS) - 1
            score += learner.weights[place]
            if amount:
                add_weight(learner, place, amount, time)
    return score


@inner
def _weigh(
    questions: Questions, learner: Learner, known: Flags, number: int, amount: float, time: int
) -> float:
    """Score an option, and add `amount` to its weights. An unknown relation has other features."""
    option = questions.options[number]
    score = 0.0
    if known[option.relation]:
        score += _cross(questions, learner, (option.identity, option.predicates, 0), amount, time)
    else:
        score += _cross(questions, learner, (option.evidence, option.shape, _UNKNOWN), amount, time)
    score += _cross(questions, learner, (option.name, option.predicates, 0), amount, time)
    score += _cross(questions, learner, (option.kind, option.setting, 0), amount, time)
    return score + _cross(questions, learner, (option.evidence, option.shape, 0), amount, time)


@inner
def _best(
    options: Records, scores: Floats, first: int, last: int, is_right: int
) -> tuple[int, float]:
    """The first option and the score of the best candidate that is right, or that is not.

    Of the options of a candidate with one anchor, all but the best get a score of NaN.
    """
    best, best_score, start, total, top = NONE, -np.inf, first, 0.0, first
    for number in range(first, last):
        option = options[number]
        if option.is_right != is_right:
            start = top = number + 1
            continue
        if scores[number] > scores[top]:
            scores[top], top = np.nan, number
        elif number != top:
            scores[number] = np.nan
        ends = number + 1 == last or options[number + 1].candidate != option.candidate
        if ends or options[number + 1].anchor != option.anchor:
            total, top = total + scores[top], number + 1
        if ends:
            if total > best_score:
                best, best_score = start, total
            start, total = number + 1, 0.0
    return best, best_score


@kernel
def learn(
    questions: Questions,
    learner: Learner,
    order: Longs,
    known: Flags,
    settings: tuple[float, float],
    time: int,
) -> None:
    """One epoch of training.

    `settings` are the margin, and the probability with which a relation is treated as unknown. That
    trains the features for relations that have no examples.
    """
    margin, forgetting = settings
    options, scores = questions.options, np.empty(len(questions.options), np.float32)
    remembered = known.copy()
    for question in order:
        first, last = questions.bounds[question], questions.bounds[question + 1]
        time += 1
        for number in range(first, last):
            relation = options[number].relation
            hashed = times(times(relation, MIXER) ^ time, MIXER)
            draw = (hashed >> _DRAW_SHIFT & _DRAW_VALUES - 1) / _DRAW_VALUES
            remembered[relation] = known[relation] and draw >= forgetting
            scores[number] = _weigh(questions, learner, remembered, number, 0.0, time)
        right, right_score = _best(options, scores, first, last, 1)
        wrong, wrong_score = _best(options, scores, first, last, 0)
        if right == NONE or wrong == NONE or right_score > wrong_score + margin:
            continue
        for start, amount in ((right, 1.0), (wrong, -1.0)):
            for number in range(start, last):
                if options[number].candidate == options[start].candidate and not np.isnan(
                    scores[number]
                ):
                    _weigh(questions, learner, remembered, number, amount, time)


@kernel
def choose(questions: Questions, learner: Learner, known: Flags) -> Ints:
    """For each question, the best option of the best candidate, or `NONE` if it has none.

    No option may be marked as right.
    """
    options, scores = questions.options, np.empty(len(questions.options), np.float32)
    for number in range(len(scores)):
        scores[number] = _weigh(questions, learner, known, number, 0.0, 0)
    chosen = np.empty(len(questions.bounds) - 1, np.int32)
    for question in range(len(chosen)):
        first, last = questions.bounds[question], questions.bounds[question + 1]
        start = best = _best(options, scores, first, last, 0)[0]
        for number in range(start, last if start != NONE else NONE):
            if options[number].candidate == options[start].candidate and (
                scores[number] > scores[best] or np.isnan(scores[best])
            ):
                best = number
        chosen[question] = best
    return chosen
