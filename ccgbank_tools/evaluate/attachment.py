"""Attachment scores, as the CoNLL 2018 shared task defines them (Zeman et al. 2018).

Gold and system trees go in, and F1 scores over aligned words come out. UAS counts the words with
the right head, LAS those that also have the right label, subtypes aside, and CLAS does as LAS for
the relations of content words alone.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, islice

from ccgbank_tools.evaluate.alignment import Aligned, Word, align, same_head
from ccgbank_tools.evaluate.contrast import contrast_trees
from ccgbank_tools.evaluate.tally import (
    Marks,
    Traits,
    Verdict,
    accuracy,
    is_punctuation,
    length_band,
    total_scores,
)
from ccgbank_tools.treebank.sentence import MISC, UPOS, Sentence

_CONTENT = frozenset(
    """acl advcl advmod amod appos ccomp compound conj csubj dep discourse dislocated expl fixed
    flat goeswith iobj list nmod nsubj nummod obj obl orphan parataxis reparandum root vocative
    xcomp""".split()  # noqa: SIM905
)
UNIVERSAL_LABELS = _CONTENT | {"aux", "case", "cc", "clf", "cop", "det", "mark", "punct"}
_UNIVERSAL_TAGS = frozenset(
    """ADJ ADP ADV AUX CCONJ CONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB
    X""".split()  # noqa: SIM905
)
_CATEGORY = re.compile(r"(?:^|\|)CCG=([^|]+)")
_SAMPLE = 50
"""How many sentences tell whether a treebank's labels are those of Universal Dependencies."""


def score_trees(
    gold: Iterable[Sentence],
    system: Iterable[Sentence],
    *,
    no_punct: bool = False,
    max_length: int | None = None,
) -> dict[str, float]:
    """`las`, `uas`, `clas`, `undirected`, `exact_match` and `words`, from 0 to 100.

    The two sides may divide their text into different tokens and sentences. `clas` is given for
    Universal Dependencies alone.
    """
    return total_scores(judge_trees(gold, system, no_punct=no_punct, max_length=max_length))


def judge_trees(
    gold: Iterable[Sentence],
    system: Iterable[Sentence],
    *,
    no_punct: bool = False,
    max_length: int | None = None,
    labelled: bool = True,
) -> Iterator[Verdict | None]:
    """A verdict on each gold sentence, or None if it is too long."""
    gold = iter(gold)
    sample = list(islice(gold, _SAMPLE))
    known = [_main_type(name) in UNIVERSAL_LABELS for each in sample for name in each.labels]
    universal = 2 * sum(known) > len(known)
    for aligned in align(chain(sample, gold), system):
        counted = _without_punctuation(aligned) if no_punct else aligned
        too_long = max_length is not None and len(counted.gold) > max_length
        contrast = partial(contrast_trees, aligned, counted)
        yield None if too_long else _judge(counted, labelled, universal)._replace(contrast=contrast)


def _without_punctuation(aligned: Aligned) -> Aligned:
    """The alignment without its punctuation. A matched pair is judged by its gold word."""
    tagged = _UNIVERSAL_TAGS.issuperset(aligned.gold[0].sentence.columns[UPOS])

    def is_mark(word: Word) -> bool:
        tag = word.sentence.columns[UPOS][word.position]
        if tagged and tag in _UNIVERSAL_TAGS:
            return tag == "PUNCT"
        return is_punctuation(word.sentence.forms[word.position])

    return Aligned(
        [word for word in aligned.gold if not is_mark(word)],
        [word for word in aligned.system if not is_mark(word.match or word)],
    )


def _judge(aligned: Aligned, labelled: bool, universal: bool) -> Verdict:
    gold, system = aligned
    traits = {word: _traits(word, word) for word in gold}
    traits |= {word: _traits(word, word.match or word) for word in system}

    def marks(hits: Iterable[Word], ours: list[Word], theirs: list[Word]) -> Marks:
        found = set(hits)
        right = {word.match for word in found}
        return Marks([word in found for word in ours], [word in right for word in theirs])

    pairs = [(word, word.match) for word in gold if word.match]
    attached = [(word, match) for word, match in pairs if same_head(word, match)]
    scores = {}
    if labelled:
        named = [word for word, match in attached if _label(word) == _label(match)]
        scores["las"] = marks(named, gold, system)
    scores["uas"] = marks((word for word, _ in attached), gold, system)
    if labelled and universal:
        content = ([word for word in side if traits[word].label in _CONTENT] for side in aligned)
        scores["clas"] = marks(named, *content)
    linked = (word for word, match in pairs if same_head(word, match) or _is_reversed(word, match))
    scores["undirected"] = marks(linked, gold, system)
    first = next(iter(scores.values()))
    scores["exact_match"] = accuracy(all(first.gold) and all(first.system))
    scores["words"] = marks((word for word, _ in pairs), gold, system)
    return Verdict(scores, [traits[word] for word in gold], [traits[word] for word in system])


def _is_reversed(word: Word, match: Word) -> bool:
    """Whether the system has a gold word's arc in the opposite direction."""
    return bool(word.head and word.head.match and word.head.match.head is match)


def _main_type(label: str) -> str:
    return label.partition(":")[0]


def _label(word: Word) -> str:
    return _main_type(word.sentence.labels[word.position])


def _traits(word: Word, gold: Word) -> Traits:
    """A word's label, category and arc length, for the breakdowns.

    The category is the one that `convert` gave it in the gold file, or else its tag.
    """
    columns = gold.sentence.columns
    found = _CATEGORY.search(columns[MISC][gold.position])
    length = (abs(word.head.position - word.position) or 1) if word.head else 0
    category = found[1] if found else columns[UPOS][gold.position]
    return Traits(_label(word), category, length_band(length))
