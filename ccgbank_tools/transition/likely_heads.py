"""Features of a shift-reduce state that come from a network's scores for heads.

The input is each word's probability for each head. A word's likeliest heads become further columns
of its row of attributes. From those, the parser works out how probable the arcs between the words
of a state are, and where among its phrases a word's likeliest head lies. Templates name these
values as they name any other position, so the perceptron learns how far to trust the network.
"""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from ccgbank_tools.learn.templates import templates_in
from ccgbank_tools.runtime.jit import NONE, Ints, inner, kernel
from ccgbank_tools.scoring.featuriser import ATTRIBUTES, Words
from ccgbank_tools.scoring.scores import Arcs, arcs_of
from ccgbank_tools.transition.features import POSITIONS, FeatureSet

_KEPT = 4  # heads of each word
_BAND_ENDS = tuple(np.log([0.003, 0.02, 0.08, 0.25, 0.5, 0.8, 0.95]))
# The further columns of a word's row.
_HEADS = len(ATTRIBUTES)  # best first, with `NONE` for the root
_BANDS = _HEADS + _KEPT  # of their probabilities
_OPEN = _BANDS + _KEPT  # the nearest earlier word whose likeliest arcs reach this word or beyond
_SEEKS = _OPEN + 1  # whether that word is the dependent of such an arc, the head, or both
_S0, _S0_FIRST, _S1, _S1_FIRST, _S1_GOVERNOR, _Q0, _T, _T_FIRST, _A = map(
    POSITIONS.index, ("S0", "S0f", "S1", "S1f", "S1g", "Q0", "T", "Tf", "A")
)


class HeadPosition(IntEnum):
    """The values that templates may name. They follow the positions of `features`.

    `X_on_Y` is the band of the probability that X depends on Y. `X_head` is the `Region` of X's
    likeliest head, and `X_sure` the band of its probability.
    """

    S0_on_S1 = len(POSITIONS)
    S1_on_S0 = S0_on_S1 + 1
    S0_on_S1g = S0_on_S1 + 2
    S0_head = S0_on_S1 + 3
    S0_sure = S0_on_S1 + 4
    S1_head = S0_on_S1 + 5
    S1_sure = S0_on_S1 + 6
    Q0_head = S0_on_S1 + 7
    Q0_sure = S0_on_S1 + 8
    open = S0_on_S1 + 9
    """The `Region` of the nearest word with a likely arc to a word that is not yet shifted."""
    open_seeks = S0_on_S1 + 10
    S0_on_T = S0_on_S1 + 11
    T_on_S0 = S0_on_S1 + 12
    S0_on_A = S0_on_S1 + 13
    S0_head_by_T = S0_on_S1 + 14
    """Whether the likeliest head of `S0` lies before `T`, in it before its head, or later."""


HEAD_POSITIONS = tuple(HeadPosition.__members__)


class Region(IntEnum):
    """Where a word lies in a state."""

    NOWHERE = 0
    BELOW = 1
    IN_S1 = 2
    S1 = 3
    IN_S0 = 4
    S0 = 5
    Q0 = 6
    LATER = 7


NETWORK_FEATURES = FeatureSet(
    move=templates_in("""
        depth, S0c, S1c, S0c S1c, S0b S1b, S0b S1b S2b, S0b Q0t, S0b S1b Q0t, S0b Q0t Q1t
        S0b S1b S0_rule, S0t S1t, B1c S0c, B2c S0c, S0c S0Hc S0Lc, S0c S1c S1Rc, S0b Q0.shape
        S0_on_S1, S1_on_S0, S0_on_S1g, S0_on_S1 S1_on_S0 S0_on_S1g, S0_on_S1 S0b S1b
        S1_on_S0 S0b S1b, S0_on_S1g S0b S1b, S0_head S0_sure, S0_head S0b, S0_head S0b S1b
        S1_head S1_sure, S1_head S1b, S0_head S1_head S0b S1b, S0_head S1_head Q0_head
        Q0_head Q0_sure, Q0_head S0b, Q0_head Q0t, Q0_head S0b Q0t, Q0_head S0b S1b
        open open_seeks, open open_seeks S0b, open open_seeks S0b S1b, open open_seeks Q0t
        open open_seeks S0_head S1_head, open S0_head S0_sure
    """),
    shift=templates_in("S0b"),
    shift_left=templates_in("S0b, S0b S1b, S0_head S0b, Q0_head S0b"),
    shift_right=templates_in("Q1t"),
    unary=templates_in("""
        S0c, S0c S0t, S0c S1b, S0c S1b S2b, S0c Q0t, S0c Q0t Q1t, S0c Q0t S1b, S0c S0m.word
        S0c S0.ending, S0c S0_head, S0c S0_head S0_sure, S0c S0_head S1b, S0c S0_head Q0t
        S0c open open_seeks, S0c Q0_head, S0c S0_on_S1g S1b, S0c S1_head S1b
    """),
    adjoin=templates_in("""
        S0b Tb, S0b Tb rank, S0b Tb T_rule, S0b Tb Ab, S0t Tt, S0_on_T, S0_on_T S0b, S0_on_T Tb
        S0_on_T S0b Tb, S0_on_T S0_on_A, S0_on_T rank, S0_on_T T_on_S0, S0_on_T S0_sure
        S0_on_T S0_head_by_T, S0_head_by_T S0_sure, S0_head_by_T S0b Tb, S0_on_T Tb T_rule
    """),
)
"""The perceptron's templates beside a network, which has already read the words and the tags."""


@kernel
def _head_columns(arcs: Arcs, bounds: Ints) -> Ints:
    rows = np.zeros((bounds[-1], _SEEKS + 1 - _HEADS), np.int32)
    for number in range(len(bounds) - 1):
        own = rows[bounds[number] : bounds[number + 1]]
        for word, scores in enumerate(arcs_of(arcs, number, len(own))):
            left = scores.copy()
            for rank in range(_KEPT):
                best = left.argmax()
                own[word, rank] = best - 1
                for end in _BAND_ENDS:
                    own[word, _KEPT + rank] += left[best] > end
                left[best] = -np.inf
        _find_open_words(own)
    return rows


@inner
def _find_open_words(rows: Ints) -> None:
    opened, seeks = rows[:, _OPEN - _HEADS], rows[:, _SEEKS - _HEADS]
    opened[:] = NONE
    for word in range(len(rows)):
        head = rows[word, 0]
        first, role = min(word, head), 1 + (head < word)
        for place in range(first + 1, max(word, head) + 1 if head != NONE else 0):
            if first >= opened[place]:
                seeks[place] = role | (seeks[place] if first == opened[place] else 0)
                opened[place] = first


def with_likely_heads(words: Words, arcs: Arcs) -> Ints:
    """The words' rows, with further columns for their likeliest heads if there are any scores."""
    if not len(arcs.scores):
        return words.rows
    return np.hstack((words.rows, _head_columns(arcs, words.bounds)))


@inner
def _arc(words: Ints, dependent: int, head: int) -> int:
    if dependent == NONE or head == NONE:
        return NONE
    for rank in range(_KEPT):
        if words[dependent, _HEADS + rank] == head:
            return int(words[dependent, _BANDS + rank])
    return 0


@inner
def _region(positions: Ints, word: int) -> int:
    if word == NONE:
        return Region.NOWHERE.value
    if positions[_Q0] != NONE and word >= positions[_Q0]:
        return Region.Q0.value if word == positions[_Q0] else Region.LATER.value
    if word >= positions[_S0_FIRST]:
        return Region.S0.value if word == positions[_S0] else Region.IN_S0.value
    if word >= positions[_S1_FIRST]:
        return Region.S1.value if word == positions[_S1] else Region.IN_S1.value
    return Region.BELOW.value


@inner
def _see_head(words: Ints, positions: Ints, word: int, place: int) -> None:
    """Fill the position for the region of a word's likeliest head, and the next for its band."""
    positions[place] = NONE if word == NONE else _region(positions, words[word, _HEADS])
    positions[place + 1] = NONE if word == NONE else words[word, _BANDS]


@inner
def see_heads(words: Ints, positions: Ints) -> None:
    """Fill the `HeadPosition`s of a state whose other positions are filled."""
    if words.shape[1] <= _HEADS:
        return
    top, second, following = positions[_S0], positions[_S1], positions[_Q0]
    positions[HeadPosition.S0_on_S1] = _arc(words, top, second)
    positions[HeadPosition.S1_on_S0] = _arc(words, second, top)
    positions[HeadPosition.S0_on_S1g] = _arc(words, top, positions[_S1_GOVERNOR])
    _see_head(words, positions, top, HeadPosition.S0_head.value)
    _see_head(words, positions, second, HeadPosition.S1_head.value)
    _see_head(words, positions, following, HeadPosition.Q0_head.value)
    ended = following == NONE
    positions[HeadPosition.open] = NONE if ended else _region(positions, words[following, _OPEN])
    positions[HeadPosition.open_seeks] = NONE if ended else words[following, _SEEKS]


@inner
def see_target_heads(words: Ints, positions: Ints) -> None:
    """Fill the further `HeadPosition`s for a move that adjoins to the phrase `T`."""
    if words.shape[1] <= _HEADS:
        return
    top, target = positions[_S0], positions[_T]
    positions[HeadPosition.S0_on_T] = _arc(words, top, target)
    positions[HeadPosition.T_on_S0] = _arc(words, target, top)
    positions[HeadPosition.S0_on_A] = _arc(words, top, positions[_A])
    head = words[top, _HEADS]
    near = (head >= positions[_T_FIRST]) + (head >= target) + (head > target)
    positions[HeadPosition.S0_head_by_T] = near + (head >= positions[_S0_FIRST])
