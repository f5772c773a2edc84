"""Word clusters in place of tags, and the seed file that labels them (Bisk 2015, chapter 8).

Induction must know which tags are nouns, verbs and conjunctions. For a text without tags, words are
clustered by one of three methods, and a user then gives the class of the few commonest words of
each cluster.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ccgbank_tools.errors import InputError
from ccgbank_tools.evaluate.tally import is_punctuation
from ccgbank_tools.formats.tables import row_text
from ccgbank_tools.induce.seeds import KINDS, UNMARKED
from ccgbank_tools.induce.settings import CLUSTERS, MOST_CLUSTERS, ClusterMethod
from ccgbank_tools.learn.clusters.brown import brown_clusters
from ccgbank_tools.learn.clusters.hmm import hmm_clusters
from ccgbank_tools.learn.clusters.mixture import mixture_clusters
from ccgbank_tools.runtime.jit import NONE
from ccgbank_tools.treebank.sentence import BLANK, DEPREL, DEPS, HEAD, UPOS, XPOS, Sentence, folded

_MARKS = "PUNCT"
_SHOWN = 12
_INSTRUCTIONS = f"""\
# Replace each {UNMARKED} with noun, verb, conjunction or other. Pronouns and numerals are nouns.
# A cluster is what most of its marked words are. These finer classes help, if you can tell them:
# {", ".join(kind for kind in KINDS if kind not in ("noun", "verb", "conjunction", "other"))}.
"""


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


def commonest_words(tagged: Sequence[Sentence]) -> dict[str, list[str]]:
    """Each cluster's words by frequency. A word is listed in the cluster where it is commonest."""
    pairs = Counter(
        (folded(form), tag)
        for each in tagged
        for form, tag in zip(each.forms, each.columns[XPOS], strict=True)
    )
    homes: dict[str, str] = {}
    for (word, tag), _ in pairs.most_common():
        homes.setdefault(word, tag)
    words = defaultdict(list)
    for word, tag in homes.items():
        if tag != _MARKS:
            words[tag].append(word)
    return dict(sorted(words.items(), key=lambda entry: int(entry[0][1:])))


def seed_lines(tagged: Sequence[Sentence], asked: int) -> Iterator[str]:
    """The lines of a seed file that asks for the class of `asked` words of each cluster."""
    yield _INSTRUCTIONS
    for tag, words in commonest_words(tagged).items():
        yield f"\n# {tag}: {' '.join(words[:_SHOWN])}\n"
        yield from (row_text(["word", word, UNMARKED]) for word in words[:asked])
