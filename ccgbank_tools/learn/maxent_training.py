"""Training a maximum-entropy classifier, by AdaGrad on the log loss.

The input is each example's feature hashes, its group and its gold class. The features that are
common enough are first given numbers, a block of examples at a time, so that the hashes of a whole
corpus are never held. Any number of classifiers, such as those of a jackknife, then share those
numbers. Each gives a feature a weight for every part that it was seen with, trains with features
dropped at random, and prunes the small weights.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.learn.adagrad import INITIAL_SQUARES, adagrad_step
from ccgbank_tools.learn.hashing import mix, plus
from ccgbank_tools.learn.maxent import (
    ROW,
    WEIGHT,
    Classes,
    Maxent,
    add_row,
    bucket_of,
    members_of,
    score_buffers,
    score_classes,
)
from ccgbank_tools.runtime.jit import NONE, Flags, Floats, Ints, Longs, Records, inner, kernel
from ccgbank_tools.runtime.simd import prefetch

MOST_FEATURES = 1_000_000
"""In a corpus with more, the least count of a feature rises until about so many are left."""
BLOCK = 1 << 12
"""About how many examples have their hashes in memory at once."""
_MOST_FOLDS, _FEWEST_FOLDS, _WORDS_IN_ALL_FOLDS = 5, 2, 1_500_000
_DROPPED = 0  # the number of every feature that is too rare
_FULL_COUNTER = 255
_MOST_COUNTER_BITS = 27
_SMALLEST_GRADIENT = 1e-3
_NEGLIGIBLE_GAP = -14  # a class this far below the best, in log probability, gets probability 0
_CONFIDENT = 0.995  # an example whose answer is likelier than this causes no update
_BUCKETS_PER_FEATURE = 2.5  # at least, so that few look-ups collide
_Bytes = NDArray[np.uint8]


class Examples(NamedTuple):
    """Training examples. Each has a row of feature numbers, a group, and its gold class."""

    keys: Longs
    """The hash of the feature that has each number."""
    features: Ints
    groups: Ints
    answers: Ints


class Schedule(NamedTuple):
    """The hyperparameters of training."""

    epochs: int = 6
    rate: float = 0.06
    dropout: float = 0.2
    """The probability that a feature is left out of one update."""
    fewest: int = 1
    """Features seen less often than this are dropped."""
    seed: int = 0
    smallest: float = 0.03
    """Weights that end nearer zero than this are dropped."""
    thinning: float = 0.0
    """Weights nearer zero than this are dropped half way, so that others can make up for them."""


def fold_count(words: int) -> int:
    """How many folds a jackknife has. In a large corpus, half is nearly as good as the whole.

    >>> list(map(fold_count, (300_000, 400_000, 1_000_000)))
    [5, 3, 2]
    """
    return max(min(_WORDS_IN_ALL_FOLDS // max(words, 1), _MOST_FOLDS), _FEWEST_FOLDS)


def blocks_of(bounds: Ints) -> Iterator[tuple[slice, Ints]]:
    """Some sequences in blocks: the places of each block's items, and its own bounds, from 0."""
    cuts = bounds.searchsorted(np.arange(bounds[0], bounds[-1], BLOCK))
    for first, last in pairwise(np.union1d(cuts, [len(bounds) - 1]).tolist()):
        yield slice(bounds[first], bounds[last]), bounds[first : last + 1] - bounds[first]


@kernel
def _count_roughly(hashes: Longs, counters: _Bytes) -> None:
    """Count features in counters that several may share, so that no count is too low."""
    for key in hashes:
        counters[key & len(counters) - 1] += counters[key & len(counters) - 1] < _FULL_COUNTER


@kernel
def _number(hashes: Longs, common: _Bytes, rows: Records, used: int, numbers: Ints) -> int:
    """Number the features that may be common, and return the next free number.

    `common` has a bit for each counter. In the hash table `rows`, a feature has its number in
    `first` and its count in `last`.
    """
    for place, key in enumerate(hashes):
        numbers[place] = _DROPPED
        if key != 0 and common[key >> 3 & len(common) - 1] >> (key & 7) & 1:
            row = rows[bucket_of(rows, key)]
            if row.key == 0:
                row.key, row.first, used = key, used, used + 1
            row.last += 1
            numbers[place] = row.first
    return used


@kernel
def _hash_table(rows: Records, size: int) -> Records:
    """A hash table of those rows that have a feature."""
    table = np.zeros(size, ROW)
    for row in rows:
        if row.key != 0:
            table[bucket_of(table, row.key)] = row
    return table


def _table_size(entries: int) -> int:
    return 1 << int(_BUCKETS_PER_FEATURE * entries + 1).bit_length()


def _common_features(blocks: Iterable[Longs], size: int, fewest: int) -> tuple[_Bytes, int]:
    """A filter of bits that passes every feature that has the least count, and that count."""
    counters = np.zeros(1 << min(max(size, 8).bit_length(), _MOST_COUNTER_BITS), np.uint8)
    for block in blocks:
        _count_roughly(block.ravel(), counters)
    while fewest < _FULL_COUNTER and np.count_nonzero(counters >= fewest) > MOST_FEATURES:
        fewest += 1
    is_common = np.greater_equal(counters, fewest, out=counters.view(np.bool_))
    return np.packbits(is_common, bitorder="little"), fewest


def numbered_examples(
    hashes: Callable[[], Iterable[Longs]], width: int, groups: Ints, answers: Ints, fewest: int
) -> Examples:
    """Examples with numbers for the features that they have at least `fewest` times.

    Each call of `hashes` gives the examples again, in blocks, as rows of `width` feature hashes.
    """
    features = np.empty((len(answers), width), np.int32)
    common, fewest = _common_features(hashes(), features.size, fewest)
    rows, used, done = np.zeros(1, ROW), _DROPPED + 1, 0
    for block in hashes():
        if len(rows) < 1.5 * (used + block.size):
            rows = _hash_table(rows, 1 << (2 * (used + block.size)).bit_length())
        own, done = features[done : done + len(block)], done + len(block)
        used = _number(block.ravel(), common, rows, used, own.ravel())
    kept = rows[rows["last"] >= fewest]
    kept = kept[kept["first"].argsort()]
    renumbered = np.full(used, _DROPPED, np.int32)
    renumbered[kept["first"]] = np.arange(len(kept)) + 1
    for start in range(0, len(features), BLOCK):
        features[start : start + BLOCK] = renumbered[features[start : start + BLOCK]]
    return Examples(np.append(0, kept["key"]), features, groups, answers)


@kernel
def _features_by_class(examples: Examples, by_class: Ints, fewest: int, ends: Longs) -> Ints:
    """The distinct features of each class in turn, given examples that are sorted by class.

    A feature that those have under `fewest` times is left out. Each class's end is put in `ends`.
    """
    counts = np.zeros(len(examples.keys), np.int32)
    for example in by_class:
        for feature in examples.features[example]:
            counts[feature] += feature != _DROPPED
    found = np.empty(len(by_class) * examples.features.shape[1], np.int32)  # mostly never touched
    last_seen, total = np.full(len(counts), NONE, np.int32), 0
    for example in by_class:
        answer = examples.answers[example]
        for feature in examples.features[example]:
            if last_seen[feature] != answer and counts[feature] >= fewest:
                last_seen[feature], found[total], total = answer, feature, total + 1
        ends[answer] = total
    return found[:total]


@kernel
def _place_parts(
    parts: Ints, owners: Longs, features: Ints, bounds: Longs, places: Ints, weights: Records
) -> None:
    """Advance a feature's place once for each part that it was seen with, and write the part there.

    `parts` is sorted, and `owners` has the class of each. With no `weights`, nothing is written.
    """
    last_seen = np.full(len(places), NONE, np.int32)
    for number, part in enumerate(parts):
        for feature in features[bounds[owners[number]] : bounds[owners[number] + 1]]:
            if last_seen[feature] != part:
                if len(weights):
                    weights[places[feature]].part = part
                last_seen[feature] = part
                places[feature] += 1


def _support(
    classes: Classes, examples: Examples, chosen: Ints, fewest: int
) -> tuple[Ints, Records]:
    """Give each feature a weight of zero for every part that it was seen with.

    Return where each feature's weights start, and then where the last end; and the weights.
    """
    bounds = np.zeros(len(classes.part_ranges) + 1, np.int64)
    by_class = chosen[examples.answers[chosen].argsort()]
    features = _features_by_class(examples, by_class, fewest, bounds[1:])
    order = classes.parts.argsort()
    owners = classes.part_ranges["last"].searchsorted(order, "right")
    pairs = classes.parts[order], owners, features, np.maximum.accumulate(bounds)
    sizes = np.zeros(len(examples.keys) + 1, np.int32)
    _place_parts(*pairs, sizes[1:], np.zeros(0, WEIGHT))
    starts = sizes.cumsum(dtype=np.int32)
    weights = np.zeros(starts[-1], WEIGHT)
    _place_parts(*pairs, starts.copy(), weights)
    return starts, weights


@inner
def _softmax(classes: Classes, members: Ints, sums: Floats, probabilities: Floats) -> None:
    best = probabilities[score_classes(classes, members, sums, probabilities)]
    total = np.float32(0)
    for number in range(len(members)):
        gap = probabilities[number] - best
        probabilities[number] = np.exp(gap) if gap > _NEGLIGIBLE_GAP else 0.0
        total += probabilities[number]
    for number in range(len(members)):
        probabilities[number] /= total


@inner
def _gradient(
    classes: Classes, members: Ints, probabilities: Floats, answer: int, sums: Floats
) -> float:
    """Put each part's gradient in `sums`, and return the probability of the gold class."""
    sums[:] = 0
    right = 0.0
    for number, member in enumerate(members):
        error = (member == answer) - probabilities[number]
        right += probabilities[number] * (member == answer)
        if abs(error) > _SMALLEST_GRADIENT:
            parts = classes.part_ranges[member]
            for part in classes.parts[parts.first : parts.last]:
                sums[part] += error
    return right


@kernel
def _descend(
    classes: Classes,
    starts: Ints,
    weights: Records,
    examples: Examples,
    order: Ints,
    schedule: Schedule,
) -> None:
    """Train on the examples in `order` by AdaGrad, with features dropped at random."""
    sums, probabilities = score_buffers(classes)
    squares = np.full(len(weights), INITIAL_SQUARES, np.float32)
    kept = np.empty(examples.features.shape[1], np.int32)
    draw, scale, rate = schedule.seed, 1 / (1 - schedule.dropout), np.float32(schedule.rate)
    for number, example in enumerate(order):
        for feature in examples.features[order[min(number + 1, len(order) - 1)]]:
            prefetch(starts, feature)
        count = 0
        sums[:] = 0
        for feature in examples.features[example]:
            draw = mix(plus(draw, 1))
            kept[count] = feature
            count += (draw & 0xFFFF) >= schedule.dropout * 0x10000
        for feature in kept[:count]:
            prefetch(weights, starts[feature])
            prefetch(squares, starts[feature])
        for feature in kept[:count]:
            add_row(weights, starts[feature], starts[feature + 1], scale, sums)
        members = members_of(classes, examples.groups[example])
        _softmax(classes, members, sums, probabilities)
        answer = examples.answers[example]
        if _gradient(classes, members, probabilities, answer, sums) > _CONFIDENT:
            continue
        for feature in kept[:count]:
            for place in range(np.uint32(starts[feature]), np.uint32(starts[feature + 1])):
                gradient = sums[np.uint32(weights[place].part)]
                if gradient != 0:
                    weights[place].value += adagrad_step(squares, place, gradient, rate)


@kernel
def _pruned(starts: Ints, weights: Records, smallest: float) -> Records:
    """The weights that are at least `smallest` in size. Their `starts` are updated."""
    count = first = 0
    for feature in range(1, len(starts)):
        for place in range(first, starts[feature]):
            weights[count] = weights[place]
            count += abs(weights[place].value) >= smallest
        first, starts[feature] = starts[feature], count
    return weights[:count].copy()


def train_maxent(
    classes: Classes,
    examples: Examples,
    schedule: Schedule,
    used: Flags | None = None,
    pretraining: Flags | None = None,
) -> Maxent:
    """Train on the `used` examples, or on all. An example whose class is `NONE` is left out.

    Any `pretraining` examples are learnt first, and only give the others their starting weights.
    """
    is_known = examples.answers != NONE
    chosen = np.flatnonzero(is_known if used is None else is_known & used).astype(np.int32)
    starts, weights = _support(classes, examples, chosen, schedule.fewest)
    random = np.random.default_rng(schedule.seed)

    def shuffled(own: Ints) -> Ints:
        return np.concatenate([random.permutation(own) for _ in range(schedule.epochs)])

    if pretraining is not None:
        first, chosen = chosen[pretraining[chosen]], chosen[~pretraining[chosen]]
        _descend(classes, starts, weights, examples, shuffled(first), schedule)
    order = shuffled(chosen)
    limits = [limit for limit in (schedule.thinning,) if limit] + [schedule.smallest]
    for some, limit in zip(np.array_split(order, len(limits)), limits, strict=True):
        _descend(classes, starts, weights, examples, some, schedule)
        weights = _pruned(starts, weights, limit)
    left = np.flatnonzero(np.diff(starts))
    rows = np.zeros(len(left), ROW)
    rows["key"], rows["first"], rows["last"] = examples.keys[left], starts[left], starts[left + 1]
    return Maxent(classes, _hash_table(rows, _table_size(len(rows))), weights)
