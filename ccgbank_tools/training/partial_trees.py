"""Completing the training sentences whose heads or labels are only partly annotated.

A derivation needs a whole tree. So a scorer of heads and a labeller first learn from every arc that
is given, in whole and in partial sentences alike, and then fill the gaps around those arcs. This
needs no whole sentence at all. The parser learns from the result as from any other tree.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from itertools import compress, pairwise
from operator import is_not

import numpy as np

from ccgbank_tools import progress
from ccgbank_tools.formats.conll import check_tree
from ccgbank_tools.formats.io.files import Source
from ccgbank_tools.formats.specs import read_spec
from ccgbank_tools.learn.maxent_training import Schedule
from ccgbank_tools.parser.assisted.given_annotation import given_heads
from ccgbank_tools.parser.assisted.tree_completion import UNKNOWN, completed, constrained
from ccgbank_tools.runtime.jit import NONE, Ints
from ccgbank_tools.scoring import head_scorer, labeller
from ccgbank_tools.scoring.featuriser import Words, new_featuriser
from ccgbank_tools.text.cluster_table import NO_CLUSTERS
from ccgbank_tools.text.given_tags import GivenTags, with_guesses
from ccgbank_tools.text.tagger import train_tagger
from ccgbank_tools.training.chart import train_arcs
from ccgbank_tools.treebank.scheme import detect_spec, label_counts
from ccgbank_tools.treebank.sentence import BLANK, DEPREL, HEAD, UPOS, XPOS, Sentence
from ccgbank_tools.treebank.spec import Spec, load_spec

LEAST_SHARE = 0.25
"""A sentence with a smaller share of its heads would be mostly guesses, and is not learnt from."""
_HASH_BITS = 21


def usable_trees(
    sentences: Sequence[Sentence], spec: Source | None, seed: int
) -> tuple[list[Sentence], list[Sentence]]:
    """The sentences that have enough of their heads, and the same with their trees completed."""
    usable = [s.columns[HEAD].count(BLANK) <= (1 - LEAST_SHARE) * len(s) for s in sentences]
    if not any(usable):
        check_tree(sentences[0])
    given, trees = (
        list(compress(own, usable)) for own in (sentences, _completed(sentences, spec, seed))
    )
    if guessed := sum(map(is_not, given, trees)):
        progress.note(f"partly annotated sentences, completed to learn from: {guessed:,}")
    if left_out := usable.count(False):
        first = sentences[usable.index(False)]
        place = f"{first.source}:{first.line}" if first.source else f"sentence {first.id}"
        cause = f"sentences with under {LEAST_SHARE:.0%} of their heads are not learnt from"
        warnings.warn(f"{place}: {cause}: {left_out:,} in all", stacklevel=2)
    return given, trees


def _completed(sentences: Sequence[Sentence], spec: Source | None, seed: int) -> list[Sentence]:
    """The sentences with every head, and every label if any has one. Whole ones are not copied."""
    labels = label_counts(sentences)
    del labels[BLANK]
    wanted = (HEAD, DEPREL) if labels else (HEAD,)
    is_partial = [any(BLANK in each.columns[column] for column in wanted) for each in sentences]
    if not any(is_partial):
        return list(sentences)
    scheme = read_spec(spec, labels) if spec else detect_spec(labels) or load_spec("ud2")
    tagged = _tagged(sentences, is_partial, scheme, seed)
    words = new_featuriser(tagged, scheme, True).read(tagged)
    heads = _heads(words, list(map(given_heads, sentences)), seed)
    given = [label for sentence in sentences for label in sentence.labels]
    names = _labels(words, heads, given, sorted(labels), seed) if labels else given
    numerals, spans = list(map(str, (heads + 1).tolist())), pairwise(words.bounds.tolist())
    return [
        each.with_columns({HEAD: numerals[start:end], DEPREL: names[start:end]})
        if partial
        else each
        for each, partial, (start, end) in zip(tagged, is_partial, spans, strict=True)
    ]


def _tagged(
    sentences: Sequence[Sentence], is_partial: Sequence[bool], spec: Spec, seed: int
) -> list[Sentence]:
    """The sentences, where a tagger of the others has supplied the tags that partial ones lack."""
    lacks = [
        (BLANK, BLANK) in zip(*each.columns[UPOS : XPOS + 1], strict=True) for each in sentences
    ]
    known = [each for each, lacking in zip(sentences, lacks, strict=True) if not lacking]
    chosen, result = np.flatnonzero(np.logical_and(lacks, is_partial)).tolist(), list(sentences)
    if known and chosen:
        tagger = GivenTags(train_tagger(known, spec, lookahead=True, seed=seed), True)
        for place, seen in zip(
            chosen, tagger.complete([result[n] for n in chosen], None), strict=True
        ):
            result[place] = with_guesses(result[place], seen)
    return result


def _heads(words: Words, given: Sequence[Ints], seed: int) -> Ints:
    """Every word's head, counted from 0 in its sentence with -1 for a root."""
    no_supertags = np.zeros((len(words.rows), len(head_scorer.SUPERTAG_ATTRIBUTES)), np.int32)
    words = Words(np.hstack([words.rows, no_supertags]), words.bounds)
    answers = np.concatenate(given) - 1  # an unknown head is then no word's candidate
    templates = NO_CLUSTERS.usable(head_scorer.TEMPLATES)
    model = train_arcs(words, answers, np.arange(len(given)), templates, _HASH_BITS, seed)
    trees = list(given)
    for number, heads in enumerate(given):
        if UNKNOWN in heads:
            own = Words(words.rows, words.bounds[number : number + 2])
            scores = head_scorer.head_scores(model, own).reshape(len(heads), -1)
            trees[number] = completed(heads, constrained(scores, heads))
    return np.concatenate(trees) - 1


def _labels(
    words: Words, heads: Ints, given: Sequence[str], names: Sequence[str], seed: int
) -> list[str]:
    """Every word's label: the given one, or else the labeller's."""
    numbers = {name: number for number, name in enumerate(names)}
    answers = np.array([numbers.get(label, NONE) for label in given], np.int32)
    no_supertags, templates = np.zeros_like(heads), labeller.VOCABULARY.compile(labeller.TEMPLATES)
    schedule = Schedule(seed=seed)
    model = labeller.train_labeller(words, heads, no_supertags, answers, names, templates, schedule)
    best = labeller.label_scores(model, words, heads, no_supertags).argmax(axis=1)
    return [names[number] for number in np.where(answers == NONE, best, answers).tolist()]
