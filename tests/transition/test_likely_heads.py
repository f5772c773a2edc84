import numpy as np

from ccgbank_tools.runtime.jit import NONE
from ccgbank_tools.scoring.featuriser import ATTRIBUTES, Words
from ccgbank_tools.scoring.scores import Arcs
from ccgbank_tools.transition.features import POSITIONS
from ccgbank_tools.transition.likely_heads import (
    HEAD_POSITIONS,
    HeadPosition,
    Region,
    see_heads,
    see_target_heads,
    with_likely_heads,
)


def test_a_state_sees_how_likely_its_arcs_are():
    """In "saw men with hats today", S1 is "saw men" and S0 is "with hats"."""
    probabilities = np.full((5, 6), 1e-4, np.float32)
    probabilities[[0, 1, 2, 3, 3, 4], [0, 1, 4, 2, 1, 1]] = 1, 1, 1, 0.9, 0.1, 1
    arcs = Arcs(np.log(probabilities).ravel(), np.array([0, 30]))
    rows = np.zeros((5, len(ATTRIBUTES)), np.int32)
    words = with_likely_heads(Words(rows, np.array([0, 5], np.int32)), arcs)
    positions = np.full(len(POSITIONS) + len(HEAD_POSITIONS), NONE, np.int32)
    for name, word in {"S1": 0, "S1f": 0, "S0": 3, "S0f": 2, "Q0": 4, "T": 1, "Tf": 1}.items():
        positions[POSITIONS.index(name)] = word
    see_heads(words, positions)
    see_target_heads(words, positions)
    seen = {each.name: positions[each] for each in HeadPosition}
    assert seen["S0_on_T"] > seen["S0_on_S1"] > seen["S1_on_S0"] == 0
    assert (seen["S0_head"], seen["S1_head"]) == (Region.IN_S1, Region.NOWHERE)
    assert seen["Q0_head"] == seen["open"] == Region.S1
