"""Crossing arcs. Heads here count words from 0, with -1 for a root."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

NO_HEAD = -1


def ancestors(heads: Sequence[int], word: int) -> Iterator[int]:
    """The word, its head, and so on up to a root."""
    while word != NO_HEAD:
        yield word
        word = heads[word]


def dependents(heads: Sequence[int]) -> list[list[int]]:
    """Each word's dependents in order. One more list, at `NO_HEAD`, has the roots."""
    children: list[list[int]] = [[] for _ in range(len(heads) + 1)]
    for word, head in enumerate(heads):
        children[head].append(word)
    return children


def is_projective(heads: Sequence[int]) -> bool:
    """Whether no two arcs cross, and none passes over a root."""
    spans = sorted([(h, -d) if h < d else (d, -h) for d, h in enumerate(heads)])
    open_ends = [len(heads)]
    for start, negated_end in spans:
        while open_ends[-1] <= start:
            open_ends.pop()
        if -negated_end > open_ends[-1]:
            return False
        open_ends.append(-negated_end)
    return True


def crossing_arcs(heads: Sequence[int], ignored: Collection[int] = ()) -> list[int]:
    """The dependents whose arcs pass over a word that their head does not dominate."""
    below: list[set[int]] = [set(ignored) for _ in heads]
    for word in range(len(heads)):
        for ancestor in ancestors(heads, word):
            below[ancestor].add(word)
    return [
        word
        for word, head in enumerate(heads)
        if head != NO_HEAD
        and word not in ignored
        and not below[head].issuperset(range(min(word, head) + 1, max(word, head)))
    ]


def lifted(heads: Sequence[int], punctuation: Collection[int] = ()) -> list[int]:
    """A projective tree, made by lifting the shortest crossing arc until none is left.

    This is the method of Nivre and Nilsson (2005), except that `punctuation`, which must have no
    dependents, gives way to other words. A root that lies under another's arc joins its tree.
    """
    heads = list(heads)
    if is_projective(heads):
        return heads
    while crossing := crossing_arcs(heads, punctuation):
        word = min(crossing, key=lambda word: abs(heads[word] - word))
        head = heads[word]
        if heads[head] != NO_HEAD:
            heads[word] = heads[head]
            continue
        for between in range(min(word, head) + 1, max(word, head)):
            *_, root = ancestors(heads, between)
            if root != head and between not in punctuation:
                heads[root] = head
    words = [NO_HEAD, *(w for w in range(len(heads)) if w not in punctuation), len(heads)]
    for before, after in pairwise(words):
        _place_punctuation(heads, before, after)
    return heads


def _place_punctuation(heads: list[int], before: int, after: int) -> None:
    """Marks between two words can hang only on the path from one to the other, and in order."""
    if after - before == 1:
        return
    up = list(ancestors(heads, before))
    down = list(ancestors(heads, after if after < len(heads) else NO_HEAD))[::-1]
    shared = set(up) & set(down)
    path = up[: len(up) - max(len(shared) - 1, 0)]
    highest = max(len(path) - 1, 0)
    path += down[len(shared) :]
    reached = 0
    for mark in range(before + 1, after):
        wanted = heads[mark]
        reached = path.index(wanted) if wanted in path[reached:] else max(reached, highest)
        heads[mark] = path[reached]
