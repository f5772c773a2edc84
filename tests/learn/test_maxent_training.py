"""Numbering a corpus's features a block at a time, and the weights that they are given."""

from collections import Counter

import numpy as np
import pytest

from ccgbank_tools.learn import maxent_training
from ccgbank_tools.learn.maxent import describe_classes
from ccgbank_tools.learn.maxent_training import Schedule, blocks_of, numbered_examples, train_maxent

RANDOM = np.random.default_rng(0)
HASHES = RANDOM.integers(1, 1 << 62, 500)[RANDOM.zipf(1.3, (300, 4)) % 500]
ANSWERS = RANDOM.integers(0, 3, 300).astype(np.int32)
COUNTS = Counter(HASHES.ravel().tolist())


def examples(fewest):
    groups = np.zeros(300, np.int32)
    return numbered_examples(lambda: np.array_split(HASHES, 7), 4, groups, ANSWERS, fewest)


@pytest.mark.parametrize("fewest", [1, 2, 5])
def test_exactly_the_common_features_get_numbers(fewest):
    found = examples(fewest)
    common = [key for key, count in COUNTS.items() if count >= fewest]
    assert found.keys.tolist() == [0, *common]
    assert (found.keys[found.features] == HASHES * np.isin(HASHES, common)).all()


def test_of_too_many_features_the_commonest_are_kept(monkeypatch):
    monkeypatch.setattr(maxent_training, "MOST_FEATURES", 40)
    kept = set(examples(1).keys[1:].tolist())
    assert 20 < len(kept) <= 40
    assert min(map(COUNTS.get, kept)) > max(map(COUNTS.get, COUNTS.keys() - kept))


def test_a_feature_has_weights_for_the_parts_of_the_used_examples():
    classes = describe_classes([["a", "ab"], ["b", "ab"], ["c"]], [[0, 1, 2]])
    model = train_maxent(classes, examples(1), Schedule(smallest=0), np.arange(300) < 200)
    expected = {
        (key, part)
        for row, (first, last) in zip(HASHES[:200], classes.part_ranges[ANSWERS], strict=False)
        for key in row
        for part in classes.parts[first:last]
    }
    found = [(key, part) for a, b, key in model.rows for part in model.weights["part"][a:b]]
    assert sorted(found) == sorted(expected)


def test_blocks_hold_whole_sequences(monkeypatch):
    monkeypatch.setattr(maxent_training, "BLOCK", 4)
    blocks = blocks_of(np.array([3, 5, 6, 17, 18, 20, 21], np.int32))
    found = [(own.start, own.stop, bounds.tolist()) for own, bounds in blocks]
    assert found == [(3, 17, [0, 2, 3, 14]), (17, 20, [0, 1, 3]), (20, 21, [0, 1])]
