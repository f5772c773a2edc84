"""Scoring many examples with a max-ent classifier, a block of one group at a time.

The scores are exactly those of `maxent.predict`, since each sum is taken in the same order. They
come about twice as fast, because no branch depends on a single feature. The hash table is probed in
rounds, all an example's weights are added in one loop, and the examples of a block take a vector
lane each when their parts are summed into classes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ccgbank_tools.learn.maxent import Classes, Maxent
from ccgbank_tools.runtime.jit import Floats, Ints, Longs, Records, inner, kernel
from ccgbank_tools.runtime.simd import LANES, add_lanes, prefetch


class Blocks(NamedTuple):
    """Some examples in blocks, and the workspace in which one block is scored."""

    features: Longs
    groups: Ints
    order: Ints
    """The examples, group by group."""
    scores: Floats
    """A row for each class of the block's group, and a column for each of its examples."""
    sums: Floats
    """The same for each part."""
    keys: Longs
    buckets: Longs
    waiting: Ints
    jumps: Ints


@kernel
def blocks_of_groups(model: Maxent, features: Longs, groups: Ints) -> Blocks:
    """Examples ready for `score_block`, given each one's features and group."""
    places, order = np.zeros(len(model.classes.group_ranges) + 1, np.int32), np.empty_like(groups)
    for group in groups:
        places[group + 1] += 1
    for group in range(1, len(places)):
        places[group] += places[group - 1]
    for example, group in enumerate(groups):
        order[places[group]] = example
        places[group] += 1
    parts, size = 1, LANES * features.shape[1]
    for part in model.classes.parts:
        parts = max(parts, part + 1)
    return Blocks(
        features,
        groups,
        order,
        np.zeros((len(model.classes.part_ranges), LANES), np.float32),
        np.zeros((parts, LANES), np.float32),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.zeros(size, np.int32),
        np.zeros(parts * features.shape[1] + 1, np.int32),
    )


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
def _add_weights(model: Maxent, buckets: Longs, jumps: Ints, sums: Floats, lane: int) -> None:
    """Add the weights of one example's features to its lane of `sums`.

    The loop steps through the weights, and `jumps`, which is otherwise all zero, takes it from the
    end of one feature's to the start of the next.
    """
    count = end = 0
    for bucket in buckets:
        row = model.rows[np.uint64(bucket)]
        size = min(np.uint64(row.last - row.first), np.uint64(len(sums)))
        size = size if row.first <= row.last else np.uint64(0)
        jumps[np.uint64(count)] += row.first - end
        count, end = count + np.int64(size), row.first + np.int64(size)  # type: ignore[assignment]
    jumps[count] = place = 0
    for step in range(np.uint64(count)):
        place += jumps[step]
        jumps[step] = 0
        weight = model.weights[np.uint64(place)]
        sums[np.uint32(weight.part), np.uint64(lane)] += weight.value
        place += 1


@inner
def _clear(classes: Classes, members: Ints, sums: Floats, scores: Floats) -> None:
    """Zero the scores of a group's classes, and the sums of their parts. No others are read."""
    for number, member in enumerate(members):
        parts = classes.part_ranges[np.uint32(member)]
        for lane in range(LANES):
            scores[np.uint64(number), lane] = 0
        for place in range(np.uint32(parts.first), np.uint32(parts.last)):
            for lane in range(LANES):
                sums[np.uint32(classes.parts[place]), lane] = 0


@inner
def score_block(model: Maxent, blocks: Blocks, members: Ints, start: int) -> int:
    """Score the examples from `blocks.order[start]` on, and return how many made a block.

    `members` are the classes of their group. Scores are log probabilities up to a constant.
    """
    order, width, count = blocks.order, blocks.features.shape[1], 0
    while count < min(LANES, len(order) - start):
        example = np.uint32(order[start + count])
        if blocks.groups[example] != blocks.groups[order[start]]:
            break
        for column in range(width):
            blocks.keys[np.uint64(count * width + column)] = blocks.features[example, column]
        count += 1
    _look_up(model.rows, blocks.keys, blocks.buckets, blocks.waiting, count * width)
    _clear(model.classes, members, blocks.sums, blocks.scores)
    for lane in range(count):
        for place in range((lane + 1) * width, min(lane + 2, count) * width):
            prefetch(model.weights, model.rows[np.uint64(blocks.buckets[np.uint64(place)])].first)
        own = blocks.buckets[lane * width : (lane + 1) * width]
        _add_weights(model, own, blocks.jumps, blocks.sums, lane)
    for number, member in enumerate(members):
        parts = model.classes.part_ranges[np.uint32(member)]
        for place in range(np.uint32(parts.first), np.uint32(parts.last)):
            add_lanes(blocks.scores, number, blocks.sums, model.classes.parts[place])
    return count
