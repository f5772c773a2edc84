"""Scoring many examples with a max-ent classifier, a block of similar ones at a time.

The examples of a block are of one group, and take a vector lane each. They are sorted so that
neighbours share many features, and a shared feature is looked up and added once for all its lanes.
No branch depends on a single feature: the hash table is probed in rounds, and the weights of many
features are added in one loop.

The scores are exactly those of `maxent.predict`, since each sum is taken in the same order.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.learn.maxent import Classes, Maxent
from ccgbank_tools.runtime.jit import Floats, Ints, Longs, Records, inner, kernel
from ccgbank_tools.runtime.simd import LANES, add_lanes, add_to_lanes, prefetch

_DIGITS = 256  # of a trait, in sorting
_WEIGHTS_AT_ONCE = 1024
_LANES_SHIFT = 32
_LINE = 8  # features in a line of the cache


class Blocks(NamedTuple):
    """Some examples in blocks, and the workspace in which one block is scored."""

    features: Longs
    traits: Ints
    order: Ints
    scores: Floats
    """A row for each class of the block's group, and a column for each of its examples."""
    sums: Floats
    """The same for each part."""
    keys: Longs
    lanes: Longs
    """For each of the `keys`, a bit for each example that has it."""
    buckets: Longs
    waiting: Ints
    jumps: Longs


@kernel
def _sorted(traits: Ints, groups: int) -> Ints:
    """The examples in order of their groups, and then roughly of their other traits."""
    order, spare = np.empty(len(traits), np.int32), np.empty(len(traits), np.int32)
    for example in range(len(order)):
        order[example] = example
    for column in range(traits.shape[1] - 1, -1, -1):
        places, mask = np.zeros(max(_DIGITS, groups) + 1, np.int32), _DIGITS - 1 if column else -1
        for example in range(len(order)):
            places[np.uint32((traits[example, column] & mask) + 1)] += 1
        for digit in range(1, len(places)):
            places[digit] += places[digit - 1]
        for moved in order:
            own = np.uint32(traits[np.uint32(moved), column] & mask)
            spare[np.uint32(places[own])] = moved
            places[own] += 1
        order, spare = spare, order
    return order


@kernel
def _rows_of_lanes(count: int) -> Floats:
    """Rows of zeros, each of which fills one line of the cache and so is quick to store."""
    flat = np.zeros((count + 1) * LANES, np.float32)
    start = -(np.int64(flat.ctypes.data) // flat.itemsize) % LANES
    return flat[start : start + count * LANES].reshape(count, LANES)


@kernel
def in_blocks(model: Maxent, features: Longs, traits: Ints) -> Blocks:
    """Examples ready for `score_block`, given a row of features and of traits for each.

    The first trait is the group. The others change no score: they are any numbers that examples
    with many features in common tend to share, from the most telling down.
    """
    parts, size = 1, LANES * features.shape[1]
    for part in model.classes.parts:
        parts = max(parts, part + 1)
    return Blocks(
        features,
        traits,
        _sorted(traits, len(model.classes.group_ranges)),
        _rows_of_lanes(len(model.classes.part_ranges)),
        _rows_of_lanes(parts),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int32),
        np.zeros(_WEIGHTS_AT_ONCE + parts + 1, np.int64),
    )


@inner
def _list_keys(features: Longs, examples: Ints, keys: Longs, lanes: Longs) -> int:
    """List a block's features column by column, each once for a run of lanes. Return how many."""
    last = -1
    for column in range(features.shape[1]):
        previous, own = ~features[examples[0], column], 0
        for lane in range(len(examples)):
            key = features[np.uint32(examples[np.uint64(lane)]), np.uint64(column)]
            is_new = int(key != previous)
            last, own, previous = last + is_new, own & is_new - 1 | 1 << lane, key
            keys[np.uint64(last)], lanes[np.uint64(last)] = key, own
    return last + 1


@inner
def _look_up(rows: Records, keys: Longs, buckets: Longs, waiting: Ints, count: int) -> None:
    """Find the buckets of some keys. Each round moves those that collided to the next bucket."""
    mask = len(rows) - 1
    for place in range(count):
        waiting[np.uint64(place)] = place
        buckets[np.uint64(place)] = (keys[np.uint64(place)] & mask) - 1
        prefetch(rows, keys[np.uint64(place)] & mask)
    while count:
        collided = 0
        for place in range(count):
            number = np.uint32(waiting[np.uint64(place)])
            buckets[number] = bucket = (buckets[number] + 1) & mask
            found = rows[np.uint64(bucket)].key
            waiting[np.uint64(collided)] = number
            collided += min(np.uint64(found ^ keys[number]), np.uint64(found)) != 0
        count = collided


@inner
def _add_weights(model: Maxent, buckets: Longs, lanes: Longs, jumps: Longs, sums: Floats) -> None:
    """Add the weights of some features to their lanes of `sums`.

    A cursor holds the place of a weight and, above that, its lanes. It steps by one, and `jumps`,
    which is otherwise all zero, takes it from the end of one feature's weights to the next's.
    """
    number = 0
    while number < len(buckets):
        count = end = 0
        while number < len(buckets) and count < _WEIGHTS_AT_ONCE:
            row = model.rows[np.uint64(buckets[np.uint64(number)])]
            prefetch(model.weights, row.first)
            prefetch(model.weights, row.last - 1)
            start = row.first + (lanes[np.uint64(number)] << _LANES_SHIFT)
            size = max(min(row.last - row.first, len(sums)), 0)
            jumps[np.uint64(count)] += start - end
            count, end, number = count + size, start + size, number + 1
        jumps[count] = cursor = 0
        for step in range(np.uint64(count)):
            cursor += jumps[step]
            jumps[step] = 0
            weight = model.weights[np.uint32(cursor)]
            add_to_lanes(sums, weight.part, weight.value, cursor >> _LANES_SHIFT)
            cursor += 1


@inner
def _clear(classes: Classes, members: Ints, sums: Floats, scores: Floats) -> None:
    """Zero the scores of a group's classes, and the sums of their parts. No others are read."""
    for number, member in enumerate(members):
        parts = classes.part_ranges[np.uint32(member)]
        for lane in range(LANES):
            scores[np.uint64(number), lane] = 0
        for place in range(np.uint32(parts.first), np.uint32(parts.last)):
            part = np.uint32(classes.parts[place])
            for lane in range(LANES):
                sums[part, lane] = 0


@inner
def score_block(model: Maxent, blocks: Blocks, members: Ints, start: int) -> int:
    """Score the examples from `blocks.order[start]` on, and return how many made a block.

    `members` are the classes of their group. Scores are log probabilities up to a constant.
    """
    order, width, end = blocks.order, blocks.features.shape[1], start + 1
    group = blocks.traits[order[start], 0]
    while end < min(start + LANES, len(order)) and blocks.traits[order[end], 0] == group:
        end += 1
    count = _list_keys(blocks.features, order[start:end], blocks.keys, blocks.lanes)
    _look_up(model.rows, blocks.keys, blocks.buckets, blocks.waiting, count)
    _clear(model.classes, members, blocks.sums, blocks.scores)
    _add_weights(model, blocks.buckets[:count], blocks.lanes, blocks.jumps, blocks.sums)
    for following in order[end : end + LANES]:
        for column in range(0, width, _LINE):
            prefetch(blocks.features, following * width + column)
    for number, member in enumerate(members):
        parts = model.classes.part_ranges[np.uint32(member)]
        for place in range(np.uint32(parts.first), np.uint32(parts.last)):
            add_lanes(blocks.scores, number, blocks.sums, model.classes.parts[place])
    return end - start
