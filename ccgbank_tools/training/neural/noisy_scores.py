"""A trained network's scores for its own training sentences, with errors like those on new text.

A search must learn how far to trust the network, which knows these sentences by heart. Jackknifing
would mean training several more networks. Instead the network runs with the noise of training, and
so errs where the evidence is thin. Each pass errs in other places, so a small treebank is scored
several times over.
"""

from __future__ import annotations

import numpy as np
import torch

from ccgbank_tools import progress
from ccgbank_tools.scoring.featuriser import Words
from ccgbank_tools.scoring.neural.word_scorer import BETA, MOST_SUPERTAGS, arcs_from, lattice_of
from ccgbank_tools.scoring.scores import Scored
from ccgbank_tools.scoring.supertagger import add_gold
from ccgbank_tools.training.neural.annotated import Annotated

_WORDS, _MOST_PASSES = 80_000, 8


def noisy_scores(learnt: Annotated, seed: int) -> Scored:
    """Some copies of the training sentences, end to end. Every gold supertag is in the lattice."""
    data = learnt.design.training_data
    passes, lattices, heads = min(max(_WORDS // len(data.tags), 1), _MOST_PASSES), [], []
    learnt.freeze()
    with torch.random.fork_rng():
        torch.manual_seed(seed)
        learnt.network.train()
        for _ in progress.track(range(passes), "scoring the training sentences"):
            supertags, matrices = learnt.scores()
            lattices.append(lattice_of(supertags, BETA, MOST_SUPERTAGS))
            add_gold(lattices[-1], data.tags, np.log(BETA))
            heads += matrices
    bounds = np.cumsum([0, *map(len, heads)], dtype=np.int32)
    words = Words(np.tile(data.words.rows, (passes, 1)), bounds)
    return Scored(words, np.concatenate(lattices), arcs_from(heads), None)
