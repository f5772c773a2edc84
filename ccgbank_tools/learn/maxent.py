"""A maximum-entropy classifier over hashed features (Berger et al. 1996; Clark 2002).

It takes an example's feature hashes and its group, and gives a score for each class that the group
allows. The group works as a tag dictionary does: a word's part of speech, say, limits the supertags
that it may get. The tokeniser, the tagger, the supertagger and the labeller all use this
classifier.

A class is a set of parts, such as a supertag's result and its arguments. A weight belongs to a
feature and a part, and a class scores the sum of its parts, so a rare class learns from the common
ones that resemble it. A feature has weights only for the parts that it was seen with. Training is
AdaGrad on the log loss, with features dropped at random, and small weights are then pruned.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ccgbank_tools.formats.archive import Archive, require, within
from ccgbank_tools.learn.adagrad import INITIAL_SQUARES, adagrad_step
from ccgbank_tools.learn.hashing import mix, plus
from ccgbank_tools.runtime.jit import (
    NONE,
    Floats,
    Ints,
    Longs,
    Records,
    columns,
    inlined,
    inner,
    kernel,
)
from ccgbank_tools.runtime.simd import prefetch
from ccgbank_tools.runtime.threads import training_pool

ROW = columns("first", "last", key=np.int64)
"""A bucket of the hash table: a feature's hash, or 0 if empty, and the range of its weights."""
WEIGHT = columns("part", value=np.float32)
"""The weight of one feature for one part."""
_RANGE = columns("first", "last")
_SMALLEST_GRADIENT = 1e-3
_NEGLIGIBLE_GAP = -14  # a class this far below the best, in log probability, gets probability 0
_CONFIDENT = 0.995  # an example whose answer is likelier than this causes no update
_FIRST_TABLE_SIZE = 1 << 12
_BUCKETS_PER_FEATURE = 2.5  # at least, so that few look-ups collide


class Classes(NamedTuple):
    """The parts of each class and the classes of each group, as ranges of flat arrays."""

    part_ranges: Records
    parts: Ints
    group_ranges: Records
    members: Ints


class Maxent(NamedTuple):
    """A trained classifier."""

    classes: Classes
    rows: Records
    """A hash table, with open addressing, from a feature to its range of weights."""
    weights: Records


class Examples(NamedTuple):
    """Training examples. Each has a row of feature hashes, a group, and its gold class."""

    features: Longs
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


def _flat(lists: Iterable[Sequence[int]]) -> tuple[Records, Ints]:
    """Lists joined into one array, with the range that each takes up in it."""
    ranges, flat = [], list[int]()
    for items in lists:
        ranges.append((len(flat), len(flat) + len(items)))
        flat += items
    return np.array(ranges, _RANGE), np.array(flat, np.int32)


def describe_classes(
    parts: Iterable[Iterable[Hashable]], groups: Iterable[Sequence[int]]
) -> Classes:
    """Build `Classes` from the names of each class's parts, and the classes of each group."""
    listed = [list(names) for names in parts]
    owners = defaultdict(set)
    for place, names in enumerate(listed):
        for name in names:
            owners[name].add(place)
    # Parts that the same classes have would learn the same weights, so they are one part.
    number: dict[frozenset[int], int] = {}
    merged = {name: number.setdefault(frozenset(has), len(number)) for name, has in owners.items()}
    numbered = [sorted({merged[name] for name in names}) for names in listed]
    return Classes(*_flat(numbered), *_flat(groups))


@inner
def _bucket(rows: Records, key: int) -> int:
    """The bucket that holds a feature, or the empty one where it would go."""
    mask = len(rows) - 1
    bucket = key & mask
    while rows[bucket].key != key and rows[bucket].key != 0:
        bucket = (bucket + 1) & mask
    return bucket


@inner
def _add_row(weights: Records, first: int, last: int, scale: float, sums: Floats) -> None:
    """Add one feature's weights, scaled, to the scores of the parts in `sums`."""
    for place in range(np.uint32(first), np.uint32(last)):
        sums[np.uint32(weights[place].part)] += np.float32(scale) * weights[place].value


@inlined
def members_of(classes: Classes, group: int) -> Ints:
    """The classes that a group allows."""
    return classes.members[classes.group_ranges[group].first : classes.group_ranges[group].last]


@inner
def _score_classes(classes: Classes, members: Ints, sums: Floats, scores: Floats) -> int:
    """Score each of `members` as the sum of its parts, and return the index of the best."""
    best, highest = 0, np.float32(-np.inf)
    for number, member in enumerate(members):
        parts, score = classes.part_ranges[np.uint32(member)], np.float32(0)
        for place in range(np.uint32(parts.first), np.uint32(parts.last)):
            score += sums[np.uint32(classes.parts[place])]
        scores[np.uint64(number)] = score
        if score > highest:
            best, highest = number, score
    return best


@inner
def _softmax(classes: Classes, members: Ints, sums: Floats, probabilities: Floats) -> None:
    best = probabilities[_score_classes(classes, members, sums, probabilities)]
    total = np.float32(0)
    for number in range(len(members)):
        gap = probabilities[number] - best
        probabilities[number] = np.exp(gap) if gap > _NEGLIGIBLE_GAP else 0.0
        total += probabilities[number]
    for number in range(len(members)):
        probabilities[number] /= total


@inner
def predict(model: Maxent, features: Longs, members: Ints, sums: Floats, scores: Floats) -> int:
    """Score the classes `members` into `scores`, and return the index of the best among them.

    Scores are log probabilities up to a constant. `features` is overwritten, and `sums` is
    workspace.
    """
    sums[:] = 0
    for key in features:  # each stage for all features at once, so that their waits overlap
        prefetch(model.rows, key & len(model.rows) - 1)
    for number in range(len(features)):
        features[number] = _bucket(model.rows, features[number])
        prefetch(model.weights, model.rows[np.uint64(features[number])].first)
    for bucket in features:
        row = model.rows[np.uint64(bucket)]
        _add_row(model.weights, row.first, row.last, 1.0, sums)
    return _score_classes(model.classes, members, sums, scores)


@kernel
def score_buffers(classes: Classes) -> tuple[Floats, Floats]:
    """The workspace of `predict`: an array for the parts' sums and one for the classes' scores."""
    sums = np.zeros(classes.parts.max() + 1, np.float32)
    return sums, np.zeros(len(classes.part_ranges), np.float32)


@kernel
def _count(features: Longs, chosen: Ints) -> Records:
    """A hash table of the chosen examples' features, with each one's count in `last`."""
    rows, used = np.zeros(_FIRST_TABLE_SIZE, ROW), 0
    for example in chosen:
        if 2 * (used + features.shape[1]) > len(rows):
            rows = _rehashed(rows, 2 * len(rows), 1)
        for key in features[example]:
            row = rows[_bucket(rows, key)]
            used += row.key == 0
            row.key, row.last = key, row.last + 1
    return rows


@kernel
def _rehashed(rows: Records, size: int, fewest: int) -> Records:
    """A hash table of another size, without the features whose range is shorter than `fewest`."""
    table = np.zeros(size, ROW)
    for row in rows:
        if row.key != 0 and row.last - row.first >= fewest:
            table[_bucket(table, row.key)] = row
    return table


def _table_size(entries: int) -> int:
    return 1 << int(_BUCKETS_PER_FEATURE * entries + 1).bit_length()


@kernel
def _support(
    classes: Classes, examples: Examples, chosen: Ints, rows: Records
) -> tuple[Ints, Records]:
    """Give each feature a weight of zero for every part that it was seen with.

    Return the buckets in `rows` of each example's features, and the weights.
    """
    buckets = np.empty((len(chosen), examples.features.shape[1]), np.int32)
    answers = np.empty(buckets.size, np.int32)  # grouped by feature
    total = 0
    for row in rows:
        row.first, row.last, total = total, total, total + row.last
    for number, example in enumerate(chosen):
        for column, key in enumerate(examples.features[example]):
            buckets[number, column] = _bucket(rows, key)
            row = rows[buckets[number, column]]
            if row.key != 0:
                answers[row.last] = examples.answers[example]
                row.last += 1
    parts = [np.int32(0) for _ in range(0)]
    last_seen = np.full(classes.parts.max() + 1, NONE, np.int32)
    for bucket, row in enumerate(rows):
        first = len(parts)
        for answer in answers[row.first : row.last]:
            own = classes.part_ranges[answer]
            for part in classes.parts[own.first : own.last]:
                if last_seen[part] != bucket:
                    last_seen[part] = bucket
                    parts.append(part)
        row.first, row.last = first, len(parts)
    weights = np.zeros(len(parts), WEIGHT)
    for place, part in enumerate(parts):
        weights[place].part = part
    return buckets, weights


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
    model: Maxent, examples: Examples, chosen: Ints, buckets: Ints, order: Ints, schedule: Schedule
) -> None:
    """Train on the examples in `order` by AdaGrad, with features dropped at random."""
    classes, rows, weights = model
    sums, probabilities = score_buffers(classes)
    squares = np.full(len(weights), INITIAL_SQUARES, np.float32)
    kept = np.empty(buckets.shape[1], np.int32)
    draw, scale, rate = schedule.seed, 1 / (1 - schedule.dropout), np.float32(schedule.rate)
    for number in order:
        count, example = 0, chosen[number]
        sums[:] = 0
        for bucket in buckets[number]:
            draw = mix(plus(draw, 1))
            kept[count] = bucket
            count += (draw & 0xFFFF) >= schedule.dropout * 0x10000
        for bucket in kept[:count]:
            _add_row(weights, rows[bucket].first, rows[bucket].last, scale, sums)
        members = members_of(classes, examples.groups[example])
        _softmax(classes, members, sums, probabilities)
        answer = examples.answers[example]
        if _gradient(classes, members, probabilities, answer, sums) > _CONFIDENT:
            continue
        for bucket in kept[:count]:
            for place in range(np.uint32(rows[bucket].first), np.uint32(rows[bucket].last)):
                gradient = sums[np.uint32(weights[place].part)]
                weights[place].value += adagrad_step(squares, place, gradient, rate)


@kernel
def _pruned(rows: Records, weights: Records, smallest: float) -> Records:
    """The weights that are at least `smallest` in size. The ranges in `rows` are updated."""
    count = 0
    for row in rows:
        first = count
        for place in range(row.first, row.last):
            weights[count] = weights[place]
            count += abs(weights[place].value) >= smallest
        row.first, row.last = first, count
    return weights[:count].copy()


def train_maxent(
    classes: Classes, examples: Examples, schedule: Schedule, chosen: Ints | None = None
) -> Maxent:
    """Train on the chosen examples, or on all. An example whose class is `NONE` is left out."""
    if chosen is None:
        chosen = np.arange(len(examples.answers), dtype=np.int32)
    chosen = chosen[examples.answers[chosen] != NONE]
    counts = _count(examples.features, chosen)
    size = _table_size(int((counts["last"] >= schedule.fewest).sum()))
    rows = _rehashed(counts, size, schedule.fewest)
    buckets, weights = _support(classes, examples, chosen, rows)
    random = np.random.default_rng(schedule.seed)
    order = np.concatenate([random.permutation(len(chosen)) for _ in range(schedule.epochs)])
    limits = [limit for limit in (schedule.thinning,) if limit] + [schedule.smallest]
    stages = np.array_split(order.astype(np.int32), len(limits))
    for some, limit in zip(stages, limits, strict=True):
        _descend(Maxent(classes, rows, weights), examples, chosen, buckets, some, schedule)
        weights = _pruned(rows, weights, limit)
    size = _table_size(int((rows["last"] > rows["first"]).sum()))
    return Maxent(classes, _rehashed(rows, size, 1), weights)


def jackknife(
    classes: Classes, examples: Examples, schedule: Schedule, folds: Ints
) -> Iterable[tuple[Ints, Maxent]]:
    """For each fold, the indices of its examples and a classifier trained on the other folds."""

    def train_without(fold: int) -> tuple[Ints, Maxent]:
        own, others = (
            np.flatnonzero(side).astype(np.int32) for side in (folds == fold, folds != fold)
        )
        return own, train_maxent(classes, examples, schedule, others)

    with training_pool() as pool:
        yield from pool.map(train_without, np.unique(folds).tolist())


def store_maxent(model: Maxent, archive: Archive, name: str) -> None:
    """Put a classifier in an archive."""
    arrays = {**model.classes._asdict(), "rows": model.rows, "weights": model.weights}
    archive.arrays.update({f"{name}/{part}": array for part, array in arrays.items()})


def load_maxent(archive: Archive, name: str, classes: int, groups: int) -> Maxent:
    """Take a classifier from an archive, and check its numbers of classes and groups."""
    types: dict[str, DTypeLike] = {
        "part_ranges": _RANGE,
        "parts": np.int32,
        "group_ranges": _RANGE,
        "members": np.int32,
    }
    described = Classes(*(archive.array(f"{name}/{part}", kind) for part, kind in types.items()))
    rows, weights = archive.array(f"{name}/rows", ROW), archive.array(f"{name}/weights", WEIGHT)
    part_ranges, parts, group_ranges, members = described
    sizes = group_ranges["last"] - group_ranges["first"]
    sound = (
        (len(part_ranges), len(group_ranges)) == (classes, groups)
        and within(sizes, 1, classes + 1)
        and within(members, 0, classes)
        and within(parts, 0, len(parts))
        and within(weights["part"], 0, parts.max() + 1)
        and np.isfinite(weights["value"]).all()
        and len(rows).bit_count() == 1
        and (rows["key"] == 0).any()
        and all(
            within(ranges[end], 0, len(flat) + 1)
            for ranges, flat in ((part_ranges, parts), (group_ranges, members), (rows, weights))
            for end in ("first", "last")
        )
    )
    require(sound, f"the arrays of {name} do not agree")
    return Maxent(described, rows, weights)
