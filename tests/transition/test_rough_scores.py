"""Weights that are rounded to bytes, and moves that are dropped on their rough scores."""

import numpy as np
import pytest
from parsing_samples import TEST, model

from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.learn.perceptron import MOST_UNITS
from ccgbank_tools.transition.beam import best_state, new_search
from ccgbank_tools.transition.linear_scorer import (
    DENSE_WEIGHTS,
    EXACT,
    Input,
    score_moves,
    valid_moves,
)
from ccgbank_tools.transition.move_perceptron import MovePerceptron


def test_rounding_moves_no_hashed_weight_by_over_half_a_unit_and_keeps_the_dense_ones():
    weights = np.random.default_rng(0).normal(0, 5, 1000).astype(np.float32)
    weights[0] = 900
    rounded = MovePerceptron.rounded(model().decoder.moves.features, weights)
    hashed = rounded.weights[DENSE_WEIGHTS:]
    assert np.abs(hashed).max() == MOST_UNITS
    assert hashed * rounded.unit == pytest.approx(weights[DENSE_WEIGHTS:], abs=rounded.unit / 1.99)
    assert (rounded.dense == weights[:DENSE_WEIGHTS]).all()


def test_a_move_that_passes_the_cutoff_has_its_exact_score():
    trained = model()
    parser = trained.decoder.parser
    scored = trained.score(trained.tagged([max(read_conll(TEST), key=len)]))
    sentence = Input(scored.words.rows, scored.lattice)
    search = new_search(parser, 8, len(scored.lattice))
    best_state(parser, search, sentence)
    store, workspace, dropped = search.store, search.workspace, 0

    def scores(state, cutoff):
        given = parser.tables, store, state, sentence
        count = valid_moves(*given, parser.reveals, workspace.moves)
        score_moves(parser.scorer, *given, workspace, count, cutoff)
        return workspace.scores[:count].copy()

    for state in range(store.counts["states"][0]):
        exact = scores(state, EXACT)
        cut = scores(state, EXACT._replace(threshold=0.0, slack=30.0))
        kept = np.isfinite(cut)
        assert np.isfinite(exact).all() and kept.any()
        assert (cut[kept] == exact[kept]).all()
        dropped += (~kept).sum()
    assert dropped
