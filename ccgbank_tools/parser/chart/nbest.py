"""K-best lists: several parses of each sentence, with distinct dependency trees."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from ccgbank_tools.parser.parses import Parse, ranked

RankedSearch = Callable[[list[int]], Iterable[tuple[int, Parse, float]]]
"""A search. Given the numbers of some sentences, it yields a number, a parse and a score for each
parse that it finds, with each sentence's best first."""

_Found = dict[tuple[int, ...], tuple[Parse, float]]
"""The parses of a sentence and their scores, best first, by their heads."""


def distinct_parses(sentences: int, searches: Sequence[RankedSearch], wanted: int) -> list[Parse]:
    """Up to `wanted` parses of each sentence of a batch, in order, each marked with its rank.

    `sentences` is the size of the batch. The searches prune less and less, and each gets only the
    sentences that still have too few parses.
    """
    found = [_Found() for _ in range(sentences)]
    for search in searches:
        lacking = [number for number, own in enumerate(found) if len(own) < wanted]
        if not lacking:
            break
        for number, parse, score in search(lacking):
            _add(found[number], parse, score, wanted)
    return [
        ranked(each, rank, score, len(own))
        for own in found
        for rank, (each, score) in enumerate(own.values(), 1)
    ]


def _add(found: _Found, parse: Parse, score: float, wanted: int) -> None:
    """Append a parse with a new tree, unless it beats the last one and so would break the order."""
    follows = not found or score <= next(reversed(found.values()))[1]
    if follows and len(found) < wanted:
        found.setdefault(tuple(parse.sentence.heads), (parse, score))
