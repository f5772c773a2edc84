"""The supertagger: a maximum-entropy multitagger (Clark and Curran 2004).

It takes a sentence's words with their tags, and gives a supertag lattice. That holds, for each
word, the supertags whose probability is within a factor `beta` of the best, up to a fixed number.
Each word is classified alone, from the context that `word_context` describes, among the supertags
that its part of speech had in training. Supertags share weights through their parts. The parser
trains on jackknifed lattices, which have the errors that it will meet in new text.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.category import bare, final_result
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.grammar.parser_grammar import anatomy, functions_by_side
from ccgbank_tools.learn.maxent import Maxent, describe_classes, members_of
from ccgbank_tools.learn.maxent_blocks import in_blocks, score_block
from ccgbank_tools.learn.maxent_training import (
    Schedule,
    blocks_of,
    fold_count,
    numbered_examples,
    train_maxent,
)
from ccgbank_tools.learn.templates import Templates, hash_features, templates_in
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Longs, Records, inner, kernel
from ccgbank_tools.runtime.simd import LANES, lanes_within, lowest_bit, raise_lanes
from ccgbank_tools.scoring.featuriser import Attribute, Words
from ccgbank_tools.scoring.scores import CANDIDATE
from ccgbank_tools.scoring.word_context import POSITIONS, see_word

TEMPLATES = templates_in("""
W.word, W.lemma W.tag, W.xtag, W.feats, W.morph, W.prefix W.tag, W.suffix W.tag, W.ending W.tag
W.shape W.tag, W.feat1 W.tag, W.feat2 W.tag, L1.word, W.tag L2.word, R1.word, W.tag R2.word
W.tag R1.lemma, W.tag L1.lemma, W.tag L1.tag, W.tag R1.tag, W.tag R2.tag, W.tag L1.tag R1.tag
W.tag L2.tag L1.tag, W.tag R1.tag R2.tag, W.tag R1.tag R2.tag R3.tag, W.xtag L1.xtag, W.xtag R1.xtag
W.word L1.tag, W.word R1.tag, W.word R1.word, W.word L1.word, W.morph L1.morph, W.morph R1.morph
W.morph R2.morph, W.tag R1.feats, W.tag R1.suffix, W.tag Lverb.lemma, W.tag Rverb.lemma
W.tag Lverb.morph Lto_verb, W.tag Rverb.morph Rto_verb, W.tag Lnouns Rnouns, W.tag Loutline
W.tag Routline, W.tag Lshort_outline Rshort_outline, W.lemma Lshort_outline, W.lemma Rshort_outline
W.morph Lshort_outline, W.morph Rshort_outline, W.tag Lbeyond.word, W.tag Rbeyond.word
W.tag Lnoun.morph, W.tag Rnoun.morph, W.tag Rto_edge, W.long_suffix, W.suffix
W.tag W.rival W.doubt, W.morph W.rival_morph W.doubt, W.xtag W.doubt, W.rival R1.tag, W.rival L1.tag
W.tag R1.rival, W.tag L1.rival, W.tag W.doubt L1.tag R1.tag, W.tag R1.tag R1.rival R1.doubt
W.rival Rshort_outline, W.rival Lshort_outline
W.cluster W.tag, W.subcluster, W.cluster R1.tag, W.cluster L1.tag, W.tag R1.cluster
W.tag L1.cluster, W.tag R1.subcluster, W.tag Lverb.subcluster
""")
_POSITION_COUNT = len(POSITIONS)
_TRAITS = 5  # by which words are sorted: their tags, and those of their neighbours
_ROUNDING = 0.001  # more than 32 bits lose of a log probability


class Supertagger(NamedTuple):
    """The classifier, its compiled templates, and the limits on a word's candidates."""

    model: Maxent
    templates: Templates
    beta: float
    """The least probability of a candidate, as a share of the best one's."""
    most: int
    """The most candidates that a word gets."""


class _Lanes(NamedTuple):
    """For each word of a block, its best score and its number of candidates."""

    highest: Floats
    counts: Longs


def parts_of(supertag: Supertag) -> Iterator[Hashable]:
    """The parts through which a supertag shares weights: its category, result and arguments."""
    gives, left, right = anatomy(supertag)
    yield from (supertag, bare(supertag.category), gives, final_result(supertag.category))
    yield from (("left", left), ("right", right))
    if supertag.functions:
        yield supertag._replace(functions=())
        yield from zip(("before", "after"), functions_by_side(supertag), strict=True)


@kernel
def context_features(templates: Templates, words: Words) -> Longs:
    """Each word's features."""
    features = np.empty((len(words.rows), len(templates.templates)), np.int64)
    positions, atoms = np.empty(_POSITION_COUNT, np.int32), np.empty(len(templates.atoms), np.int64)
    for number in range(len(words.bounds) - 1):
        start = words.bounds[number]
        rows = words.rows[start : words.bounds[number + 1]]
        for position in range(len(rows)):
            see_word(rows, position, positions)
            hash_features(templates, rows, positions, atoms, features[start + position])
    return features


@inner
def _insert(row: Records, count: int, tag: int, log_prob: float) -> int:
    """Put a candidate in its place among a row's first `count`, if it has one. Return the count."""
    if count < len(row) or log_prob > row[count - 1].log_prob:
        place, count = min(count, len(row) - 1), min(count + 1, len(row))
        while place and row[np.uint64(place - 1)].log_prob < log_prob:
            row[np.uint64(place)] = row[np.uint64(place - 1)]
            place -= 1
        row[np.uint64(place)].tag, row[np.uint64(place)].log_prob = tag, log_prob
    return count


@inner
def _choose(
    members: Ints, scores: Floats, words: Ints, lowest: float, work: _Lanes, lattice: Records
) -> None:
    """Fill the rows of a block's words with their best supertags, in order."""
    highest, counts = work
    for lane in range(LANES):
        highest[0, lane], counts[lane] = -np.inf, 0
    for number in range(len(members)):
        raise_lanes(highest, 0, scores, number)
    for number, member in enumerate(members):
        lanes = lanes_within(scores, number, highest, 0, np.float32(lowest - _ROUNDING))
        lanes &= (1 << len(words)) - 1
        while lanes:
            near, lanes = np.uint64(lowest_bit(lanes)), lanes & lanes - 1
            log_prob = scores[np.uint64(number), near] - highest[0, near]
            if log_prob >= lowest:
                counts[near] = _insert(
                    lattice[np.uint32(words[near])], counts[near], member, log_prob
                )


@kernel
def supertag(tagger: Supertagger, words: Words) -> Records:
    """The supertag lattice: each word's row of candidates, best first."""
    rows, size, model = words.rows, len(words.rows), tagger.model
    traits, lattice = np.zeros((size, _TRAITS), np.int32), np.zeros((size, tagger.most), CANDIDATE)
    for word in range(size):
        traits[word, 0], traits[word, 1] = rows[word, Attribute.group], rows[word, Attribute.feats]
        for trait, other in enumerate((word + 1, word - 1, word + 2)):
            traits[word, 2 + trait] = rows[min(other, size - 1), Attribute.group]
        for place in range(tagger.most):
            lattice[word, place].tag = NONE
    blocks, start = in_blocks(model, context_features(tagger.templates, words), traits), 0
    work = _Lanes(np.empty((1, LANES), np.float32), np.empty(LANES, np.int64))
    while start < size:
        members = members_of(model.classes, traits[blocks.order[start], 0])
        end = start + score_block(model, blocks, members, start)
        _choose(members, blocks.scores, blocks.order[start:end], np.log(tagger.beta), work, lattice)
        start = end
    return lattice


def supertagger_tasks(
    words: Words,
    answers: Ints,
    supertags: Sequence[Supertag],
    templates: Templates,
    schedule: Schedule,
    beta: float,
    lattice: Records,
) -> Iterator[Callable[[], Maxent | None]]:
    """Tasks that may run side by side. The first gives the supertagger's classifier.

    The others fill a jackknifed `lattice` for the training words. Each word's candidates come from
    a supertagger that was trained on the other folds, and always include its gold supertag.
    """
    groups = words.rows[:, Attribute.group].copy()
    allowed = [np.unique(answers[groups == group]).tolist() for group in range(groups.max() + 1)]
    allowed[0] = list(range(len(supertags)))
    classes = describe_classes(map(parts_of, supertags), allowed)

    def hashes() -> Iterator[Longs]:
        return (
            context_features(templates, Words(words.rows[own], bounds))
            for own, bounds in blocks_of(words.bounds)
        )

    examples = numbered_examples(hashes, len(templates.templates), groups, answers, schedule.fewest)

    def fill_fold(first: int, last: int) -> None:
        others = np.ones(len(answers), np.bool_)
        others[words.bounds[first] : words.bounds[last]] = False
        model = train_maxent(classes, examples, schedule, others)
        tagger = Supertagger(model, templates, beta, lattice.shape[1])
        for own, bounds in blocks_of(words.bounds[first : last + 1]):
            lattice[own] = supertag(tagger, Words(words.rows[own], bounds))
            add_gold(lattice[own], answers[own], np.log(beta))

    # Neighbouring sentences share their words, so a fold is a stretch of the treebank.
    sentences, folds = len(words.bounds) - 1, fold_count(len(answers))
    cuts = sorted({ceil(sentences * fold / folds) for fold in range(folds + 1)})
    yield partial(train_maxent, classes, examples, schedule)
    yield from (partial(fill_fold, *fold) for fold in pairwise(cuts))


@kernel
def add_gold(lattice: Records, answers: Ints, log_prob: float) -> None:
    """Add the gold supertag to each row that lacks it. In a full row it replaces the last."""
    for word, answer in enumerate(answers):
        row, place = lattice[word], 0
        while place < len(row) - 1 and row[place].tag != NONE and row[place].tag != answer:
            place += 1
        if row[place].tag != answer:
            row[place].tag, row[place].log_prob = answer, log_prob
