"""A maximum-entropy classifier over hashed features (Berger et al. 1996; Clark 2002).

It takes an example's feature hashes and its group, and gives a score for each class that the group
allows. The group works as a tag dictionary does: a word's part of speech, say, limits the supertags
that it may get. The tokeniser, the tagger, the supertagger and the labeller all use this
classifier.

A class is a set of parts, such as a supertag's result and its arguments. A weight belongs to a
feature and a part, and a class scores the sum of its parts, so a rare class learns from the common
ones that resemble it. A feature has weights only for the parts that it was seen with.
`maxent_training` learns them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from ccgbank_tools.formats.archive import Archive, require, within
from ccgbank_tools.runtime.jit import Floats, Ints, Longs, Records, columns, inlined, inner, kernel
from ccgbank_tools.runtime.simd import prefetch

ROW = columns("first", "last", key=np.int64)
"""A bucket of the hash table: a feature's hash, or 0 if empty, and the range of its weights."""
WEIGHT = columns("part", value=np.float32)
"""The weight of one feature for one part."""
_RANGE = columns("first", "last")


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
def bucket_of(rows: Records, key: int) -> int:
    """The bucket that holds a feature, or the empty one where it would go."""
    mask = len(rows) - 1
    bucket = key & mask
    while rows[bucket].key != key and rows[bucket].key != 0:
        bucket = (bucket + 1) & mask
    return bucket


@inner
def add_row(weights: Records, first: int, last: int, scale: float, sums: Floats) -> None:
    """Add one feature's weights, scaled, to the scores of the parts in `sums`."""
    for place in range(np.uint32(first), np.uint32(last)):
        sums[np.uint32(weights[place].part)] += np.float32(scale) * weights[place].value


@inlined
def members_of(classes: Classes, group: int) -> Ints:
    """The classes that a group allows."""
    return classes.members[classes.group_ranges[group].first : classes.group_ranges[group].last]


@inner
def score_classes(classes: Classes, members: Ints, sums: Floats, scores: Floats) -> int:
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
def predict(model: Maxent, features: Longs, members: Ints, sums: Floats, scores: Floats) -> int:
    """Score the classes `members` into `scores`, and return the index of the best among them.

    Scores are log probabilities up to a constant. `features` is overwritten, and `sums` is
    workspace.
    """
    sums[:] = 0
    for key in features:  # each stage for all features at once, so that their waits overlap
        prefetch(model.rows, key & len(model.rows) - 1)
    for number in range(len(features)):
        features[number] = bucket_of(model.rows, features[number])
        prefetch(model.weights, model.rows[np.uint64(features[number])].first)
    for bucket in features:
        row = model.rows[np.uint64(bucket)]
        add_row(model.weights, row.first, row.last, 1.0, sums)
    return score_classes(model.classes, members, sums, scores)


@kernel
def score_buffers(classes: Classes) -> tuple[Floats, Floats]:
    """The workspace of `predict`: an array for the parts' sums and one for the classes' scores."""
    sums = np.zeros(classes.parts.max() + 1, np.float32)
    return sums, np.zeros(len(classes.part_ranges), np.float32)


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
