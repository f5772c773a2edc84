"""Clustering the words of a text that has no tags (Bisk 2015, chapter 8).

The clusters decide which words a speaker is asked about, and are evidence about the other words.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from ccgbank_tools.errors import InputError
from ccgbank_tools.evaluate.tally import is_punctuation
from ccgbank_tools.induce.settings import CLUSTERS, MOST_CLUSTERS, ClusterMethod
from ccgbank_tools.learn.clusters.brown import brown_clusters
from ccgbank_tools.learn.clusters.hmm import hmm_clusters
from ccgbank_tools.learn.clusters.mixture import mixture_clusters
from ccgbank_tools.runtime.jit import NONE
from ccgbank_tools.treebank.sentence import BLANK, DEPREL, DEPS, HEAD, UPOS, XPOS, Sentence, folded

_MARKS = "PUNCT"
_CLUSTER = re.compile(r"C\d+")


def clustered(
    sentences: Sequence[Sentence],
    method: ClusterMethod = "bmmm",
    size: int = CLUSTERS,
    seed: int = 0,
) -> list[Sentence]:
    """The sentences with each word's cluster in XPOS, and with no other tag or tree.

    Clusters are named `C1`, `C2` and so on from the commonest. Punctuation gets `PUNCT`.
    """
    if not 2 <= size <= MOST_CLUSTERS:
        raise InputError(f"there must be from 2 to {MOST_CLUSTERS} clusters, not {size}")
    counts = Counter(folded(form) for sentence in sentences for form in sentence.forms)
    forms = [form for form, _ in counts.most_common()]
    numbers = {form: number for number, form in enumerate(forms)}
    rows = ([*(numbers[folded(form)] for form in each.forms), NONE] for each in sentences)
    text = np.array([NONE, *(number for row in rows for number in row)], np.int32)
    random = np.random.default_rng(seed)
    match method:
        case "brown":
            found = brown_clusters(text, size)
        case "hmm":
            found = hmm_clusters(text, size, random)
        case "bmmm":
            found = mixture_clusters(text, forms, size, random)
        case _:
            raise InputError(f"the method is one of bmmm, brown and hmm, not '{method}'")
    found = np.where(np.array(list(map(is_punctuation, forms)))[text], NONE, found)[text != NONE]
    ranked = Counter(found[found != NONE].tolist()).most_common()
    names = {NONE: _MARKS} | {cluster: f"C{rank}" for rank, (cluster, _) in enumerate(ranked, 1)}
    tags = map(names.__getitem__, found.tolist())
    return [
        each.with_columns(
            dict.fromkeys((UPOS, HEAD, DEPREL, DEPS), [BLANK] * len(each))
            | {XPOS: [next(tags) for _ in each.forms]}
        )
        for each in sentences
    ]


def is_clustered(sentences: Iterable[Sentence]) -> bool:
    """Whether the tags of some sentences are only those that `clustered` gives."""
    tags = {tag for each in sentences for place in (UPOS, XPOS) for tag in each.columns[place]}
    return all(map(_CLUSTER.fullmatch, tags - {BLANK, _MARKS}))


def usual_clusters(tagged: Iterable[Sentence]) -> dict[str, str]:
    """Each word's commonest cluster. The words are in order of how often they have it."""
    pairs = Counter(
        (folded(form), tag)
        for each in tagged
        for form, tag in zip(each.forms, each.columns[XPOS], strict=True)
    )
    usual: dict[str, str] = {}
    for (word, tag), _ in pairs.most_common():
        usual.setdefault(word, tag)
    return usual


def commonest_words(tagged: Sequence[Sentence]) -> dict[str, list[str]]:
    """Each cluster's words by frequency. A word is listed in the cluster where it is commonest."""
    words = defaultdict(list)
    for word, tag in usual_clusters(tagged).items():
        if tag != _MARKS:
            words[tag].append(word)
    return dict(sorted(words.items(), key=lambda entry: int(entry[0][1:])))
