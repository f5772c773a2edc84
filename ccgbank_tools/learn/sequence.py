"""Greedy left-to-right sequence labelling with a maximum-entropy model (Ratnaparkhi 1996).

The items, which may be letters, tokens or words, are the rows of a `Table`. Its columns hold their
attributes and their labels. A `Pass` is a classifier that fills one column, a row at a time. Its
feature templates see a window of rows, with the labels chosen so far and all that earlier passes
wrote. Each row has a group, which limits its labels, and a row with one possible label is not
scored. The tokeniser and the tagger are each a series of passes over such tables.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from enum import IntEnum
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ccgbank_tools.formats.archive import Archive, require, within
from ccgbank_tools.learn.maxent import (
    Maxent,
    describe_classes,
    load_maxent,
    members_of,
    predict,
    score_buffers,
    store_maxent,
)
from ccgbank_tools.learn.maxent_training import BLOCK, Schedule, numbered_examples, train_maxent
from ccgbank_tools.learn.templates import Templates, Vocabulary, band, hash_features
from ccgbank_tools.runtime.jit import (
    NONE,
    Flags,
    Floats,
    Ints,
    Longs,
    Records,
    columns,
    inner,
    kernel,
)

_RADIUS = 4  # rows of the window on each side of the current one
_KEY_MASK = (1 << 32) - 1  # hashes are cut short: they fill most of a model and do not compress
_FEWEST_STEPS, _MOST_STEPS = 20_000, 400_000  # examples seen in all epochs together
_FEWEST_EPOCHS, _MOST_EPOCHS = 3, 40
_GRAIN = 64  # weights are rounded to multiples of 1 / this, so that they compress well
RIVAL = columns("label", odds=np.float32)
"""A row's second best label or `NONE`, and its probability as a share of the best one's."""


class Position(IntEnum):
    """The positions that templates may use besides the window.

    The window is `L4` to `L1` on the left, `W` for the current row, and `R1` to `R4` on the right.
    """

    mark = 0  # the last row whose label was not 0
    start = 1  # the row after that
    run = 2  # the distance back to `mark`, in bands
    flags = 3  # the union of the column `flags` from `start` to the current row


_WINDOW = len(Position)
_POSITIONS = (
    *Position.__members__,
    *(f"L{-n}" if n < 0 else f"R{n}" if n else "W" for n in range(-_RADIUS, _RADIUS + 1)),
)
_POSITION_COUNT = len(_POSITIONS)
_FLAGS = 0


class Table:
    """Sequences laid end to end, with a row of integers for each item and named columns."""

    def __init__(
        self, names: Sequence[str], lengths: Iterable[int], rows: Ints | None = None
    ) -> None:
        self.names = _with_flags(names)
        self.bounds = np.array([0, *accumulate(lengths)], np.int32)
        self.rows = np.zeros((self.bounds[-1], len(self.names)), np.int32) if rows is None else rows

    def __getitem__(self, name: str) -> Ints:
        return self.rows[:, self.names.index(name)]

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        self.rows[:, self.names.index(name)] = values

    def fill(self, first: str, block: Ints) -> None:
        """Set several neighbouring columns, starting at the one named `first`."""
        start = self.names.index(first)
        self.rows[:, start : start + block.shape[1]] = block


def _with_flags(names: Sequence[str]) -> tuple[str, ...]:
    return ("flags", *names)


def looks_ahead(template: str) -> bool:
    """Whether a template sees a later row."""
    return any(atom.startswith("R") for atom in template.split())


@inner
def _see(rows: Ints, position: int, column: int, positions: Ints) -> None:
    """Update `positions` for a row, given their values for the row before it."""
    if position == 0 or rows[position - 1, column] != 0:
        positions[Position.mark] = position - 1
        positions[Position.start] = position
        positions[Position.flags] = 0
    positions[Position.run] = band(position - positions[Position.mark])
    positions[Position.flags] |= rows[position, _FLAGS]
    for offset in range(2 * _RADIUS + 1):
        place = position + offset - _RADIUS
        positions[_WINDOW + offset] = place if 0 <= place < len(rows) else NONE


@inner
def _hash(templates: Templates, rows: Ints, positions: Ints, atoms: Longs, features: Longs) -> None:
    hash_features(templates, rows, positions, atoms, features)
    for number in range(len(features)):
        features[number] &= _KEY_MASK


@kernel
def _features(
    templates: Templates,
    table: Ints,
    bounds: Ints,
    column: int,
    first: int,
    used: Flags,
    positions: Ints,
) -> Longs:
    """The feature hashes of the `used` rows among those from `first` on.

    `positions` is as the row before left it.
    """
    features, count = np.empty((len(used), len(templates.templates)), np.int64), 0
    atoms, number = np.empty(len(templates.atoms), np.int64), 0
    for place, is_used in enumerate(used):
        while bounds[number + 1] <= first + place:
            number += 1
        rows = table[bounds[number] : bounds[number + 1]]
        _see(rows, first + place - bounds[number], column, positions)
        if is_used:
            _hash(templates, rows, positions, atoms, features[count])
            count += 1
    return features[:count]


@inner
def _second_best(scores: Floats, best: int) -> int:
    second = int(best == 0)
    for place in range(len(scores)):
        if place != best and scores[place] > scores[second]:
            second = place
    return second


@kernel
def _label(
    model: Maxent, templates: Templates, table: Ints, bounds: Ints, column: int, groups: Ints
) -> Records:
    """Fill a column with each row's best label, from left to right, and return the `RIVAL`s."""
    rivals = np.zeros(len(table), RIVAL)
    features = np.empty(len(templates.templates), np.int64)
    positions, atoms = np.empty(_POSITION_COUNT, np.int32), np.empty(len(templates.atoms), np.int64)
    sums, scores = score_buffers(model.classes)
    for number in range(len(bounds) - 1):
        rows = table[bounds[number] : bounds[number + 1]]
        for position in range(len(rows)):
            _see(rows, position, column, positions)
            members, best = members_of(model.classes, groups[bounds[number] + position]), 0
            rival = rivals[bounds[number] + position]
            rival.label = NONE
            if len(members) > 1:
                _hash(templates, rows, positions, atoms, features)
                best = predict(model, features, members, sums, scores)
                second = _second_best(scores[: len(members)], best)
                rival.label, rival.odds = members[second], np.exp(scores[second] - scores[best])
            rows[position, column] = members[best]
    return rivals


def with_groups(model: Maxent, further: Sequence[Sequence[int]]) -> Maxent:
    """A copy of a classifier with further groups, each a list of its classes, after its own."""
    old, added = model.classes, describe_classes((), further)
    sizes = added.group_ranges["last"] - added.group_ranges["first"]
    labels = len(old.part_ranges)
    require(within(sizes, 1, labels + 1) and within(added.members, 0, labels), "a wrong group")
    for end in ("first", "last"):
        added.group_ranges[end] += len(old.members)
    ranges = np.concatenate([old.group_ranges, added.group_ranges], dtype=old.group_ranges.dtype)
    members = np.concatenate([old.members, added.members])
    return model._replace(classes=old._replace(group_ranges=ranges, members=members))


def _fitted(schedule: Schedule, examples: int) -> Schedule:
    """A schedule with more epochs for very few examples, and fewer for very many."""
    steps = np.clip(schedule.epochs * examples, _FEWEST_STEPS, _MOST_STEPS)
    epochs = np.clip(steps // max(examples, 1), _FEWEST_EPOCHS, _MOST_EPOCHS)
    return schedule._replace(epochs=int(epochs))


class Task(NamedTuple):
    """A labelling task: the column to predict, its feature templates, and its labels."""

    column: str
    templates: Sequence[str]
    parts: Sequence[Iterable[Hashable]]
    """The parts of each label, which share weights as `maxent` describes."""
    allowed: Sequence[Sequence[int]]
    """The labels that a row of each group may get."""


class Pass:
    """A trained classifier that fills one column."""

    def __init__(
        self, names: Sequence[str], column: str, templates: Sequence[str], model: Maxent
    ) -> None:
        self._model = model
        self._compiled = Vocabulary(_POSITIONS, names).compile(templates)
        self._column = names.index(column)

    @classmethod
    def train(cls, task: Task, table: Table, groups: Ints, schedule: Schedule) -> Pass:
        """Train on a table whose column holds the gold labels.

        A row is left out if its group allows only one label, or does not allow the gold one.
        """
        width = np.int64(len(task.parts))
        ambiguous = [(group, own) for group, own in enumerate(task.allowed) if len(own) > 1]
        pairs = [group * width + label for group, own in ambiguous for label in own]
        used = np.isin(groups * width + table[task.column], pairs)
        compiled = Vocabulary(_POSITIONS, table.names).compile(task.templates)
        column = table.names.index(task.column)

        def hashes() -> Iterator[Longs]:
            positions = np.empty(_POSITION_COUNT, np.int32)
            for first in range(0, len(used), BLOCK):
                own = used[first : first + BLOCK]
                yield _features(compiled, table.rows, table.bounds, column, first, own, positions)

        answers = groups[used].astype(np.int32), table[task.column][used]
        examples = numbered_examples(hashes, len(task.templates), *answers, schedule.fewest)
        schedule = _fitted(schedule, len(examples.answers))
        model = train_maxent(describe_classes(task.parts, task.allowed), examples, schedule)
        model.weights["value"] = np.round(model.weights["value"] * _GRAIN) / _GRAIN
        return cls(table.names, task.column, task.templates, model)

    def label(self, table: Table, groups: Ints, further: Sequence[Sequence[int]] = ()) -> Records:
        """Fill the column, given each row's group, and return each row's `RIVAL`.

        `further` groups follow those of the task.
        """
        model = with_groups(self._model, further) if further else self._model
        require(within(groups, 0, len(model.classes.group_ranges)), "a group is unknown")
        groups = groups.astype(np.int32)
        return _label(model, self._compiled, table.rows, table.bounds, self._column, groups)

    def store(self, archive: Archive, name: str) -> None:
        """Put the weights in an archive. The caller stores the templates."""
        store_maxent(self._model, archive, name)

    @classmethod
    def load(cls, archive: Archive, name: str, names: Sequence[str], task: Task) -> Pass:
        """Take a pass from an archive, and check it against its task. `names` are the columns."""
        model = load_maxent(archive, name, len(task.parts), len(task.allowed))
        allowed = [label for group in task.allowed for label in group]
        require(model.classes.members.tolist() == allowed, f"{name} has the wrong labels")
        return cls(_with_flags(names), task.column, task.templates, model)
