"""The open arcs of a chart item: dependencies that still lack a head or a dependent.

The chart scores each dependency arc when a rule makes it. Given a rule and the open arcs of its
children, this module gives the arcs that the rule makes and those that stay open.

An item *holds* a few words: its head, and any word at one end of an open arc. Its *frame* is its
markup and its open arcs, in which the first `HELD` variables stand for the held words. A frame
names no position in the sentence, so a rule has the same effect on all items with the same frames.
That effect is a *join*. Each join is worked out once, by the unification that reads a finished
derivation, and is then kept in a hash table.

A held word is *loose* while it has no head. A *stray* is an arc that no argument slot makes: a
loose word that the result no longer holds is attached by its position.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ccgbank_tools.ccg.combinators import Combinator
from ccgbank_tools.ccg.head_unification import (
    PHRASE,
    Workspace,
    add_arc,
    coordinate,
    coordinator_cell,
    wire,
    word_in,
)
from ccgbank_tools.ccg.step_table import ARC, CELLS, NODE, StepArrays
from ccgbank_tools.ccg.unification import find
from ccgbank_tools.learn.hashing import mix, plus
from ccgbank_tools.runtime.jit import NONE, Ints, Records, apart, columns, fused, inner

HELD = 8
"""The bound on the words that an item holds. In a join, a *place* numbers a word of either child: a
left child's word is its own number, and a right child's has `HELD` added."""
FINISH = -2
"""The number of the pseudo-step that makes an item the whole sentence."""

FRAME = columns(
    "first_node",
    "size",
    "first_arc",  # the open arcs, in `Frames.waiting`
    "last_arc",
    "words",
    "loose",  # bit i: word i has no head yet
    "coordinator",
    "minor",  # the step of the coordinator, or else the head, if punctuation or a conjunction
    key=np.int64,
)
JOIN = columns(
    "frame",  # NONE if the result would hold too many words
    "first_arc",  # the arcs made, between places, in `Frames.made`; a root's head is NONE
    "last_arc",
    "strays",  # how many of those arcs no argument slot made
    key=np.int64,
)
_COUNTS = columns("joins", "nodes", "waiting", "made", "variables", "loose")
_SLOTS, _POOL = 1 << 16, 1 << 19
_FULL_BETWEEN_SENTENCES = 0.4  # tables that are fuller are emptied before the next sentence
_FULL = 0.9  # tables that are fuller take no new joins


class Frames(NamedTuple):
    """The cache of frames and joins: two hash tables with open addressing, and their pools."""

    frames: Records
    joins: Records
    sources: Ints
    """For each join, the place from which each of its result's words comes."""
    nodes: Records
    """The markup of the frames."""
    waiting: Records
    """The open arcs of the frames."""
    made: Records
    """The arcs that the joins make."""
    counts: Records


class JoinWorkspace(NamedTuple):
    """The workspace for computing a join, in three equal parts: two children and the result."""

    steps: StepArrays
    work: Workspace
    names: Ints
    """The result's variable for each cell."""


def new_frames() -> Frames:
    """An empty cache."""
    return Frames(
        np.zeros(_SLOTS, FRAME),
        np.zeros(_SLOTS, JOIN),
        np.empty((_SLOTS, HELD), np.int32),
        np.empty(_POOL, NODE),
        np.empty(_POOL, ARC),
        np.empty(_POOL, ARC),
        np.zeros(1, _COUNTS),
    )


def new_unifier(steps: StepArrays) -> JoinWorkspace:
    """A workspace that is large enough for any of the steps."""
    table = steps.steps
    cells = 3 * (HELD + CELLS * int(max(table["size"].max(), table["variables"].max())))
    work = Workspace(
        np.empty(cells, np.int32),
        np.empty(cells, np.int32),
        np.empty(cells, NODE),
        np.empty(cells + int((table["last_arc"] - table["first_arc"]).max()), ARC),
        np.empty(2, PHRASE),
        np.empty(2 * HELD, np.int32),
    )
    return JoinWorkspace(steps, work, np.empty(cells, np.int32))


@inner
def _fullness(known: Frames) -> float:
    counts = known.counts[0]
    return float(max(counts.joins / _SLOTS, max(counts.nodes, counts.waiting, counts.made) / _POOL))


@inner
def clear_if_crowded(known: Frames) -> None:
    """Before a sentence, empty the cache if it may have too little space left."""
    if _fullness(known) > _FULL_BETWEEN_SENTENCES:
        for slot in range(_SLOTS):
            known.frames[slot].key = known.joins[slot].key = 0
        counts = known.counts[0]
        counts.joins = counts.nodes = counts.waiting = counts.made = 0


@inner
def _slot(table: Records, key: int) -> int:
    """The slot of a hash table that holds a key, or else the empty one where it belongs."""
    slot = key >> 1 & _SLOTS - 1
    while table[slot].key != key and table[slot].key != 0:
        slot = (slot + 1) & _SLOTS - 1
    return slot


@inner
def _load(known: Frames, work: Workspace, number: int, side: int, arcs: int) -> int:
    """Put a child's frame on the unifier's stack. Return the new number of its arcs."""
    frame, phrase, base = known.frames[number], work.stack[side], side * (len(work.word) // 3)
    phrase.first_node, phrase.size, phrase.first_arc = base, frame.size, arcs
    phrase.coordinator = NONE if frame.coordinator == NONE else base + frame.coordinator
    for word in range(frame.words):
        work.word[base + word] = side * HELD + word
    work.word_steps[side * HELD + max(frame.coordinator, 0)] = frame.minor
    known.counts[0].loose |= frame.loose << side * HELD
    for place in range(frame.size):
        node, loaded = known.nodes[frame.first_node + place], work.nodes[base + place]
        loaded.head, loaded.index = base + node.head, base + node.index
    for link in known.waiting[frame.first_arc : frame.last_arc]:
        arcs = add_arc(work, arcs, base + link.dependent, base + link.head)
    return arcs


@inner
def _attach(known: Frames, dependent: int, head: int) -> bool:
    """Make an arc between two places, unless the dependent has its head already."""
    counts = known.counts[0]
    if dependent in (NONE, head) or not counts.loose >> dependent & 1:
        return False
    known.made[counts.made].dependent, known.made[counts.made].head = dependent, head
    counts.made += 1
    counts.loose ^= 1 << dependent
    return True


@inner
def _apply_step(known: Frames, unifier: JoinWorkspace, number: int, arcs: int) -> int:
    """Apply a supertag or rule to the frames on the stack. Return the new number of arcs."""
    table, work = unifier.steps, unifier.work
    step, result = table.steps[number], 2 * (len(work.word) // 3)
    if step.combinator == Combinator.COORDINATION:
        return coordinate(table, work, 1 - step.marks_left, step.marks_left, result, arcs)
    wire(table, work, number, 0, result, result)
    if step.combinator == Combinator.WORD:
        work.word[result] = work.word[result + 1] = 0
        work.word_steps[0], known.counts[0].loose = number if step.minor else NONE, 1
    elif step.combinator == Combinator.ROOT:
        _attach(known, word_in(work, work.nodes[result].head), NONE)
    if not step.minor:
        for link in table.arcs[step.first_arc : step.last_arc]:
            arcs = add_arc(work, arcs, result + link.dependent, result + link.head)
    return arcs


@inner
def _variable_for(
    known: Frames, unifier: JoinWorkspace, cell: int, frame: Any, sources: Ints
) -> int:
    """The variable that stands for a cell in the result's frame.

    A cell that is bound to a word gets that word's variable, and the result then holds the word. An
    unbound cell gets a variable from `HELD` upwards. Either is made on first use.
    """
    counts, place = known.counts[0], word_in(unifier.work, cell)
    if place == NONE:
        cell = find(unifier.work, cell)
        if unifier.names[cell] == NONE:
            unifier.names[cell] = HELD + counts.variables
            counts.variables += 1
        name = int(unifier.names[cell])
    else:
        name = 0
        while name < min(frame.words, HELD - 1) and sources[name] != place:
            name += 1
        sources[name], frame.words = place, max(frame.words, name + 1)
    frame.key = mix(plus(frame.key, name + 1))
    return name


@inner
def _keep_waiting(
    known: Frames, unifier: JoinWorkspace, arcs: int, frame: Any, sources: Ints
) -> None:
    """Give the result its open arcs: for each dependent, the first arc that may yet be made."""
    work, counts = unifier.work, known.counts[0]
    frame.first_arc = frame.last_arc = counts.waiting
    for link in work.arcs[:arcs]:
        dependent, head = word_in(work, link.dependent), word_in(work, link.head)
        if dependent == NONE:
            needed = unifier.names[find(work, link.dependent)] != NONE
        else:
            needed = head == NONE and counts.loose >> dependent & 1 == 1
        if needed and (head != NONE or unifier.names[find(work, link.head)] != NONE):
            name = _variable_for(known, unifier, link.dependent, frame, sources)
            for earlier in known.waiting[frame.first_arc : frame.last_arc]:
                needed &= earlier.dependent != name
            if needed:
                kept = known.waiting[frame.last_arc]
                kept.dependent, kept.head = (
                    name,
                    _variable_for(known, unifier, link.head, frame, sources),
                )
                frame.last_arc += 1


@inner
def _attach_strays(known: Frames, frame: Any, sources: Ints) -> int:
    """Attach the loose words that the result no longer holds, and count those arcs.

    They depend on the result's top word, much as `attach_by_position` will attach them in the
    finished tree. If the result holds no word, the first of them is a root.
    """
    top, held, strays = NONE, 0, 0
    for word in range(frame.words - 1, -1, -1):
        held |= 1 << sources[word]
        if known.counts[0].loose >> sources[word] & 1:
            top, frame.loose = sources[word], frame.loose | 1 << word
    if top == NONE and frame.words:
        top = sources[0]
    for place in range(2 * HELD):
        if not held >> place & 1 and _attach(known, place, top):
            top, strays = (place, strays) if top == NONE else (top, strays + 1)
    return strays


@inner
def _read_result(known: Frames, unifier: JoinWorkspace, step: int, arcs: int, sources: Ints) -> Any:
    """The frame of a step's result, without its `loose` bits.

    It is built in an empty slot and at the free ends of the pools, which the caller claims only if
    the frame is new.
    """
    work, result = unifier.work, 2 * (len(unifier.names) // 3)
    frame = known.frames[_slot(known.frames, 0)]
    frame.first_node, frame.words, frame.loose = known.counts[0].nodes, 0, 0
    frame.size = 0 if step == FINISH else unifier.steps.steps[step].size
    for place in range(frame.size):
        node, kept = work.nodes[result + place], known.nodes[frame.first_node + place]
        kept.head = _variable_for(known, unifier, node.head, frame, sources)
        kept.index = _variable_for(known, unifier, node.index, frame, sources)
    frame.coordinator = frame.minor = NONE
    if step != FINISH:
        cell = coordinator_cell(work, unifier.steps.steps[step].combinator, 0)
        if cell != NONE and word_in(work, cell) != NONE:
            frame.coordinator = _variable_for(known, unifier, cell, frame, sources)
    _keep_waiting(known, unifier, arcs, frame, sources)
    if frame.words:
        frame.minor = work.word_steps[sources[max(frame.coordinator, 0)]]
    return frame


@apart
def _compute_join(
    known: Frames, unifier: JoinWorkspace, step: int, left: int, right: int, slot: int
) -> None:
    """Unify a step with its children's frames, and store the join in the given slot."""
    work, counts, join, sources = (
        unifier.work,
        known.counts[0],
        known.joins[slot],
        known.sources[slot],
    )
    for cell in range(len(work.word)):
        work.parent[cell], work.word[cell], unifier.names[cell] = cell, NONE, NONE
    for place in range(2 * HELD):
        work.word_steps[place] = NONE
    counts.loose = counts.variables = 0
    join.first_arc, arcs = counts.made, 0
    for side, child in enumerate((left, right)):
        if child != NONE:
            arcs = _load(known, work, child, side, arcs)
    if step != FINISH:
        arcs = _apply_step(known, unifier, step, arcs)
    for link in work.arcs[:arcs]:
        if word_in(work, link.head) != NONE:
            _attach(known, word_in(work, link.dependent), word_in(work, link.head))
    frame = _read_result(known, unifier, step, arcs, sources)
    join.strays = _attach_strays(known, frame, sources)
    join.last_arc = counts.made
    key = mix(plus(frame.key, (frame.size << 12) + (frame.loose << 4) + frame.coordinator))
    key = mix(plus(key, frame.minor)) | 1
    frame.key = 0
    join.frame = NONE if frame.words == HELD else _slot(known.frames, key)
    if join.frame != NONE and known.frames[join.frame].key == 0:
        known.frames[join.frame] = frame
        known.frames[join.frame].key = key
        counts.nodes, counts.waiting = frame.first_node + frame.size, frame.last_arc


@fused
def find_join(known: Frames, unifier: JoinWorkspace, step: int, left: int, right: int) -> int:
    """The number of the join of a step with two frames, which is computed on first use.

    It is `NONE` if the result would hold too many words, or if the cache is full.
    """
    key = mix(((step - FINISH) * 2 * _SLOTS + left + 2) * 2 * _SLOTS + right) << 1 | 1
    slot = _slot(known.joins, key)
    if known.joins[slot].key == 0:
        if _fullness(known) > _FULL:
            return NONE
        known.joins[slot].key = key
        known.counts[0].joins += 1
        _compute_join(known, unifier, step, left, right, slot)
    return NONE if known.joins[slot].frame == NONE else slot
