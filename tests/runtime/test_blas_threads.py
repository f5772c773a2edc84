"""BLAS rounds by how many threads share a sum. That must not show in what is learnt or scored."""

from dataclasses import replace

import numpy as np
import pytest
from parsing_samples import TRAIN
from threadpoolctl import threadpool_info, threadpool_limits

from ccgbank_tools import Settings, train
from ccgbank_tools.learn.clusters import hmm
from ccgbank_tools.runtime.blas import one_blas_thread
from ccgbank_tools.runtime.jit import NONE


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


pytestmark = pytest.mark.skipif(not blas_threads(), reason="this BLAS's threads cannot be set")


def test_a_network_and_its_products_are_the_same_on_any_number_of_threads(tmp_path):
    vectors, found = tmp_path / "vectors", set()
    rows = np.random.default_rng(0).random((600, 100))
    named = zip(["the", *(f"w{n}" for n in range(1, len(rows)))], rows, strict=True)
    vectors.write_text("".join(f"{word} {' '.join(map(str, row))}\n" for word, row in named))
    for threads in (1, 3):
        with threadpool_limits(threads):
            model = train(
                TRAIN, settings=Settings(scorer="feedforward", epochs=1, embeddings=vectors)
            )
            model.save(tmp_path / "model")
            products = replace(model.decoder).parser.scorer.products
        found.add(hash(((tmp_path / "model").read_bytes(), products.tobytes())))
    assert len(found) == 1


def test_a_hidden_markov_model_counts_the_same_on_any_number_of_threads(monkeypatch):
    text = np.random.default_rng(0).integers(100, size=20_001, dtype=np.int32)
    text[::4] = NONE
    counted, normalised = [], hmm._normalised
    monkeypatch.setattr(hmm, "_ITERATIONS", 2)
    monkeypatch.setattr(hmm, "_normalised", lambda each: counted.append(each) or normalised(each))
    for threads in (1, 3):
        with threadpool_limits(threads):
            hmm.hmm_clusters(text, 45, np.random.default_rng(0))
    assert np.array_equal(counted[1].following, counted[3].following)


def test_the_users_threads_return_only_when_the_last_of_two_overlapping_blocks_ends():
    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(3):
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert blas_threads() == {1}
        assert blas_threads() == {3}
