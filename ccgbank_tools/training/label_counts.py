"""Learning from a treebank which labels never stand in which contexts.

It takes the training trees, and gives the constraints of `scoring.label_rules`. A label is barred
from a context if the two never occur together, though they would several times if they were
independent. A constraint of the guidelines of Universal Dependencies is added if the treebank
almost never breaks it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import chain, combinations, groupby, product, repeat
from operator import itemgetter

import numpy as np

from ccgbank_tools.scoring.guidelines import (
    NOMINAL,
    SIDES,
    Bar,
    Kind,
    are_universal,
    forbidden,
)
from ccgbank_tools.scoring.label_rules import (
    LabelRules,
    Trees,
    are_nominal,
    barred_by_context,
    parts_of_speech,
)
from ccgbank_tools.training.data import TrainingData

_Counts = Counter[tuple[str, str]]
"""How often each context has each label."""
_EXPECTED = 8.0  # the count that independence must predict for an unseen pair to be barred
_SLIPS = 0.005  # the share of a label's uses that may break a guideline without overturning it


def _count(training_data: TrainingData) -> dict[Kind, _Counts]:
    names, labels, bounds = (
        training_data.labels,
        training_data.relations,
        training_data.words.bounds,
    )
    trees = Trees(training_data.heads, bounds)
    tags = parts_of_speech(training_data.featuriser.scheme, training_data.sentences)
    own, below = np.array(names, object)[labels], trees.has_head
    counts: dict[Kind, _Counts] = {
        "tag": Counter(zip(tags, own, strict=True)),
        "side": Counter(zip(np.array(SIDES, object)[trees.sides], own, strict=True)),
        "above": Counter(zip(own[trees.above[below]], own[below], strict=True)),
        "phrase": Counter(
            zip(repeat(NOMINAL), own[trees.in_nominals(names, labels, are_nominal(tags))])
        ),
        "beside": Counter(),
    }
    by_head = np.flatnonzero(below)[trees.above[below].argsort(kind="stable")]
    families = groupby(zip(trees.above[by_head], own[by_head], strict=True), itemgetter(0))
    for sisters, times in Counter(tuple(map(itemgetter(1), f)) for _, f in families).items():
        family = Counter(sisters)
        pairs = [*combinations(family, 2), *((name, name) for name, n in family.items() if n > 1)]
        counts["beside"].update(dict.fromkeys({*pairs, *((b, a) for a, b in pairs)}, times))
    return counts


def _never_seen(kind: Kind, counts: _Counts) -> Iterator[Bar]:
    """The pairs that never occur, though they would if contexts and labels were unrelated."""
    contexts, labels, total = Counter[str](), Counter[str](), counts.total()
    for (context, label), count in counts.items():
        contexts[context] += count
        labels[label] += count
    for context, label in product(contexts, labels):
        if not counts[context, label] and contexts[context] * labels[label] >= _EXPECTED * total:
            yield kind, context, label


def learn_label_rules(training_data: TrainingData) -> LabelRules:
    """The constraints on labels that the training trees obey."""
    scheme, labels = training_data.featuriser.scheme, training_data.labels
    if not labels:
        return LabelRules(scheme, labels, {})
    counts = _count(training_data)
    uses = Counter(chain.from_iterable(sentence.labels for sentence in training_data.sentences))
    bars = [bar for kind, own in counts.items() for bar in _never_seen(kind, own)]
    if are_universal(labels):
        bars += [
            (kind, context, label)
            for kind, context, label in forbidden(labels, {tag for tag, _ in counts["tag"]})
            if counts[kind][context, label] <= _SLIPS * min(uses[label], uses[context] or np.inf)
        ]
    return LabelRules(scheme, labels, barred_by_context(bars))
