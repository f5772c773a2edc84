from dataclasses import replace

import numpy as np
import pytest
from parsing_samples import model

from ccgbank_tools.ccg.heads import ROOT
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.runtime.jit import NONE
from ccgbank_tools.scoring.joiner import join_by_scores
from ccgbank_tools.scoring.scores import Arcs
from ccgbank_tools.treebank.sentence import Sentence


def preferring(heads):
    scores = np.full((len(heads), len(heads) + 1), -9, np.float32)
    scores[np.arange(len(heads)), heads] = 0
    return scores


@pytest.mark.parametrize("host", [3, 5], ids=["verb", "noun"])
def test_scores_for_heads_decide_an_attachment(host):
    words = ["The", "doctor", "wrote", "a", "letter", "in", "the", "garden", "."]
    heads = [2, 3, 0, 5, 3, 8, 8, host, 3]
    scores = 10 * preferring(heads).ravel()  # enough to outweigh the supertagger
    scored = model().score(model().tagged([Sentence.from_words(words)]))
    guided = scored._replace(arcs=Arcs(scores, np.array([0, len(scores)])))
    # This perceptron was trained without the scores, so both attachments must be kept for them.
    unpruned = replace(model().decoder, threshold=1e4, merges=False)
    found = unpruned.prepare(Request(beam=32))(guided)
    assert np.maximum(found.heads + 1, 0).tolist() == heads and found.fragments[0] == 1


@pytest.mark.parametrize(
    ("given", "preferred", "joined"),
    [
        ([NONE, NONE, NONE], [3, 0, 2], [2, NONE, 1]),
        ([NONE, 0, ROOT], [2, 1, 0], [2, 0, ROOT]),  # its best head would make a cycle
    ],
)
def test_fragments_are_joined_into_one_tree(given, preferred, joined):
    heads = np.array(given, np.int32)
    join_by_scores(preferring(preferred).ravel(), heads)
    assert heads.tolist() == joined
