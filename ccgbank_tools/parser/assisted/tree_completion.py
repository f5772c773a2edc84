"""Completing a dependency tree of which some heads are given.

Heads are counted from 1, with 0 for the root and `UNKNOWN` for a word that has none yet. Scores are
a matrix with a row for each word, and a column for the root and then for each word. `constrained`
writes the given heads into the scores, for a search to follow. `completed` then makes sure of them:
it is a greedy search, from the surest arc down, for a tree that has them all.
"""

from __future__ import annotations

import numpy as np

from ccgbank_tools.runtime.jit import Flags, Floats, Ints

UNKNOWN = -1
_BROKEN = 60.0
"""What an arc loses, in log probability, for contradicting a given one."""
_CROSSING = 4.0
"""And for crossing one, which few arcs do."""


def crossing(heads: Ints) -> Flags:
    """For each word and each head that it could have, whether their arc crosses a given one."""
    places, words = np.arange(len(heads) + 1, dtype=np.int32), np.flatnonzero(heads != UNKNOWN)
    ends = np.concatenate([words + 1, heads[words]])
    first, last = places.copy(), places.copy()  # the words that each word's arcs lead to
    np.minimum.at(first, ends, np.roll(ends, len(words)))
    np.maximum.at(last, ends, np.roll(ends, len(words)))
    is_later = places > places[:, None]
    leftmost = np.minimum.accumulate(np.where(is_later, first, len(heads)), axis=1)[:, :-1]
    rightmost = np.maximum.accumulate(np.where(is_later, last, 0), axis=1)[:, :-1]
    crosses = np.zeros_like(is_later)
    crosses[:, 1:] = (leftmost < places[:, None]) | (rightmost > places[1:])
    return (crosses | crosses.T)[1:]


def constrained(scores: Floats, heads: Ints, barred: Flags | None = None) -> Floats:
    """Log probabilities of heads, given some of them and any `barred` arcs."""
    words = np.flatnonzero(heads != UNKNOWN)
    broken = np.zeros(scores.shape, np.bool_) if barred is None else barred.copy()
    broken[:, 0] |= (heads == 0).any()
    below = words[heads[words] > 0]
    broken[heads[below] - 1, below + 1] = True
    changed = scores - _BROKEN * broken - _CROSSING * crossing(heads)
    changed -= np.logaddexp.reduce(changed, axis=1, keepdims=True)
    changed[words] = -_BROKEN
    changed[words, heads[words]] = 0
    return np.asarray(np.maximum(changed, -_BROKEN), np.float32)


def completed(given: Ints, scores: Floats, proposed: Ints | None = None) -> Ints:
    """A tree with the `given` heads, then with the `proposed` ones that fit, and then the best.

    A given head is dropped only if it closes a cycle, or makes a root too many. A scheme may
    have several roots, so any that were proposed together are allowed.
    """
    if proposed is not None and ((given == UNKNOWN) | (given == proposed)).all():
        return proposed
    heads = [UNKNOWN] * len(given)
    roots = [] if proposed is None else np.flatnonzero(proposed == 0).tolist()
    tops = list(range(len(given) + 1))  # a union-find forest: what each word so far lies below

    def top_of(word: int) -> int:
        while tops[word] != word:
            tops[word] = tops[tops[word]]
            word = tops[word]
        return word

    def attach(word: int, head: int) -> bool:
        is_barred = head == 0 and 0 in heads and not (len(roots) > 1 and word in roots)
        if heads[word] == UNKNOWN and not is_barred and top_of(head) != word + 1:
            heads[word], tops[word + 1] = head, head
        return heads[word] != UNKNOWN

    for wanted in (given,) if proposed is None else (given, proposed):
        words = np.flatnonzero(wanted != UNKNOWN)
        for word in words[np.argsort(-scores[words, wanted[words]], kind="stable")].tolist():
            attach(word, int(wanted[word]))
    for word in np.argsort(-scores.max(axis=1), kind="stable").tolist():
        for head in np.argsort(-scores[word], kind="stable").tolist():
            if attach(word, head):
                break
    return np.array(heads, np.int32)
