"""Choosing and adapting the sentences of other treebanks, so that they help the target's parser.

Each is rewritten in the target's labels. Then the sentences that are most like the target's are
kept, up to a few times its size. Likeness is the mean log ratio of two models of
arcs, the target's and the other treebanks' own.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain
from statistics import mean

from ccgbank_tools.errors import InputError
from ccgbank_tools.training.examples import Example
from ccgbank_tools.treebank.scheme import Scheme, label_counts
from ccgbank_tools.treebank.sentence import DEPREL, Sentence

MOST_WORDS = 3
"""The most words that are taken from other treebanks, for each word of the target."""
_LEAST_SHARED = 0.5
_SMOOTHING = 0.5


def check_same_scheme(
    others: Sequence[Sentence], target: Sequence[Sentence], scheme: Scheme, name: str
) -> None:
    """Refuse a treebank whose labels or tags are mostly not the target's."""

    def types(sentences: Sequence[Sentence]) -> list[str]:
        return [label.partition(":")[0] for each in sentences for label in each.labels]

    def tags(sentences: Sequence[Sentence]) -> list[str]:
        return [tag for each in sentences for tag in scheme.tags(each)]

    for kind, of in (("labels", types), ("tags", tags)):
        known = set(of(target))
        share = mean(each in known for each in of(others))
        if share < _LEAST_SHARED:
            cause = f"only {share:.0%} of its words have {kind} that the target has"
            raise InputError(f"{cause}; it must be annotated in the same scheme", name)


def in_target_labels(
    others: Sequence[Sentence], target: Sequence[Sentence], scheme: Scheme
) -> list[Sentence]:
    """The sentences with only the target's labels.

    Another label becomes the target's commonest of its type, or else of its role, or else of all.
    """
    known, nearest = label_counts(target), defaultdict(list)
    for label, _ in known.most_common():
        for kind in (label.partition(":")[0], (scheme.role(label),), None):
            nearest[kind].append(label)

    def translated(label: str) -> str:
        main = label.partition(":")[0]
        kinds = nearest[main] or nearest[scheme.role(label),] or nearest[None]
        return next(each for each in (label, main, kinds[0]) if each in known)

    names = {label: translated(label) for label in label_counts(others)}
    return [each.with_columns({DEPREL: [names[label] for label in each.labels]}) for each in others]


def _arcs(example: Example, scheme: Scheme) -> Iterator[tuple[object, ...]]:
    """Two events for each word: its arc with the tags at both ends, and its supertag."""
    sentence = example.sentence
    tags = ["", *scheme.tags(sentence)]
    rows = zip(sentence.heads, sentence.labels, example.supertags(), strict=True)
    for word, (head, label, supertag) in enumerate(rows, 1):
        yield tags[word], label, tags[head], word < head
        yield tags[word], supertag


def most_alike(
    others: Sequence[Example], target: Sequence[Example], scheme: Scheme
) -> list[Example]:
    """The other examples that are most like the target's, in their own order."""
    others, target = ([each for each in own if each.steps] for own in (others, target))
    events = [list(_arcs(example, scheme)) for example in others]
    ours = Counter(event for example in target for event in _arcs(example, scheme))
    theirs = Counter(chain.from_iterable(events))
    scale = ours.total() / max(theirs.total(), 1)
    ratios = {
        e: math.log((ours[e] + _SMOOTHING) / (scale * n + _SMOOTHING)) for e, n in theirs.items()
    }
    order = sorted(
        range(len(others)), key=lambda n: -sum(map(ratios.__getitem__, events[n])) / len(events[n])
    )
    most = MOST_WORDS * sum(len(example.sentence) for example in target)
    sizes = accumulate(len(others[number].sentence) for number in order)
    return [
        others[n] for n in sorted(n for n, size in zip(order, sizes, strict=True) if size <= most)
    ]
