"""Testing a dependency tree for crossing arcs, and making it projective.

`lifted` follows Nivre and Nilsson (2005): it reattaches the dependent of the shortest crossing arc
to its grandparent, until no arcs cross. Punctuation is ignored meanwhile, and is then attached
where it crosses nothing. Heads here count words from 0, with -1 for a root.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import lru_cache
from heapq import heappop, heappush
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


class _Yields:
    """The words that each word dominates, as a bit set, kept up to date as arcs are lifted."""

    def __init__(self, heads: list[int], ignored: Collection[int]) -> None:
        self.heads, self.children = heads, dependents(heads)
        self._ignored = sum(1 << word for word in ignored)
        self._below = [1 << word for word in range(len(heads))]
        downwards = list(self.children[NO_HEAD])
        for word in downwards:
            downwards += self.children[word]
        for word in reversed(downwards):
            if heads[word] != NO_HEAD:
                self._below[heads[word]] |= self._below[word]

    def crossing(self, words: Iterable[int]) -> set[int]:
        """Those of the words whose arcs pass over a word that their head does not dominate."""
        found = set()
        for word in words:
            head = self.heads[word]
            if head != NO_HEAD and not self._ignored >> word & 1:
                between = (1 << max(word, head)) - (2 << min(word, head))
                if between & ~(self._below[head] | self._ignored):
                    found.add(word)
        return found

    def lift(self, word: int) -> None:
        """Attach a word to its head's head."""
        head = self.heads[word]
        self._below[head] &= ~self._below[word]
        self.children[head].remove(word)
        self.heads[word] = self.heads[head]
        self.children[self.heads[word]].append(word)


class _Crossing:
    """A priority queue of the words whose arcs cross, shortest arc first."""

    def __init__(self, heads: Sequence[int]) -> None:
        self.words: set[int] = set()
        self._heads = heads
        self._by_length: list[tuple[int, int]] = []

    def add(self, words: set[int]) -> None:
        for word in words - self.words:
            heappush(self._by_length, (abs(self._heads[word] - word), word))
        self.words |= words

    def pop_shortest(self) -> int:
        _, word = heappop(self._by_length)
        self.words.remove(word)
        return word


def lifted(heads: Sequence[int], punctuation: Collection[int] = ()) -> list[int]:
    """A projective tree, made by lifting the shortest crossing arc until none is left.

    This is the method of Nivre and Nilsson (2005), except that `punctuation`, which must have no
    dependents, gives way to other words. A root that lies under another's arc joins its tree.
    """
    return list(heads if is_projective(heads) else _lifted(tuple(heads), frozenset(punctuation)))


@lru_cache(16)  # conversion asks again each time that it retries a sentence
def _lifted(tree: tuple[int, ...], punctuation: frozenset[int]) -> list[int]:
    heads = list(tree)
    yields, crossing = _Yields(heads, punctuation), _Crossing(heads)
    crossing.add(yields.crossing(range(len(heads))))
    while crossing.words:
        word = crossing.pop_shortest()
        head = heads[word]
        if heads[head] != NO_HEAD:
            yields.lift(word)
            crossing.add(yields.crossing([word, *yields.children[head]]))
            continue
        for between in range(min(word, head) + 1, max(word, head)):
            *_, root = ancestors(heads, between)
            if root != head and between not in punctuation:
                heads[root] = head
        yields, crossing = _Yields(heads, punctuation), _Crossing(heads)
        crossing.add(yields.crossing(range(len(heads))))
    words = [NO_HEAD, *(w for w in range(len(heads)) if w not in punctuation), len(heads)]
    for before, after in pairwise(words):
        _place_punctuation(heads, before, after)
    return heads


def _place_punctuation(heads: list[int], before: int, after: int) -> None:
    """Attach the punctuation between two words without a crossing arc.

    Its heads must lie on the path from one word to the other, and in order.
    """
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
