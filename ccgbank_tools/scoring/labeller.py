"""The labeller, which gives each arc of a parse its relation in the source treebank.

It takes an unlabelled dependency tree and its supertags, and gives each word's score for each
label. It is a maximum-entropy classifier that runs after parsing, so its features can see the whole
tree: the grandparent, the sisters, and the dependents of both words. Subtypes of one relation share
weights. `label_rules` then chooses the labels from these scores.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ccgbank_tools.learn.maxent import Maxent, describe_classes, members_of
from ccgbank_tools.learn.maxent_blocks import in_blocks, score_block
from ccgbank_tools.learn.maxent_training import Schedule, blocks_of, numbered_examples, train_maxent
from ccgbank_tools.learn.templates import Templates, Vocabulary, band, hash_features, templates_in
from ccgbank_tools.runtime.jit import NONE, Flags, Floats, Ints, Longs, inner, kernel
from ccgbank_tools.scoring.featuriser import ATTRIBUTES, KINDS, Attribute, Words
from ccgbank_tools.treebank.spec import WordClass


class Position(IntEnum):
    """The labeller's positions. `D` is the dependent, `H` its head and `G` that word's head."""

    D = 0
    H = 1
    G = 2
    Dt = 3  # supertags
    Ht = 4
    Dm = 5  # the first adposition, subordinator or conjunction below the word
    Hm = 6
    Df = 7  # the first and last dependents
    De = 8
    Dp = 9  # the words before and after
    Dn = 10
    inner = 11  # the sisters on either side
    outer = 12
    side = 13
    distance = 14
    Dkinds = 15  # the kinds of word that depend on it
    Hkinds = 16
    Dft = 17  # the supertag of the first dependent


VOCABULARY = Vocabulary(tuple(Position.__members__), ATTRIBUTES)
TEMPLATES = templates_in("""
D.word, D.lemma D.tag, D.xtag, D.feats, D.morph side, D.suffix D.tag, D.ending D.tag
D.shape D.tag H.shape, H.lemma side, H.xtag D.xtag side, D.tag H.tag distance, D.word H.tag side
D.tag H.lemma side, D.lemma H.lemma, D.morph H.morph side, D.morph H.lemma, D.feats H.tag
D.tag H.feats side, D.tag H.tag G.tag, Dt D.tag, Dt Ht side, Ht D.morph side, Dt D.lemma
Ht D.tag distance, Dft D.tag H.tag, Dm.word D.tag H.tag, Dm.word H.lemma, Dm.word D.lemma
Dm.word H.morph, Hm.word D.tag side, Df.word D.tag H.tag, De.word D.tag H.tag, Dp.tag D.tag Dn.tag
Dp.word D.tag, Dn.word D.tag, Dkinds D.tag H.tag, Hkinds D.tag H.tag side
inner.tag D.tag H.tag side, outer.tag D.tag H.tag side, inner.morph D.morph side
outer.morph D.morph side, H.suffix D.tag side, D.long_suffix
D.tag D.rival D.doubt, D.feats D.doubt, D.tag D.doubt H.tag side, D.rival H.tag side, D.rival Dt
D.tag H.rival side, D.morph D.rival_morph side, D.tag H.tag H.rival H.doubt
D.cluster H.tag side, D.subcluster, D.tag H.cluster side, D.tag H.subcluster, D.cluster H.cluster
""")
_POSITIONS = len(Position)
_ROOTS, _OTHERS = 0, 1
_TRAITS = 5  # by which arcs are sorted: their groups, the tags at both ends, and the dependent
_MARKERS = sum(
    1 << KINDS.index(kind)
    for kind in (WordClass.ADPOSITION, WordClass.SUBORDINATOR, WordClass.CONJUNCTION)
)


class Labeller(NamedTuple):
    """The labeller's classifier and its compiled templates."""

    model: Maxent
    templates: Templates


class _Family(NamedTuple):
    """Each word's first and last dependents, marker, dependents' classes and nearest sisters."""

    first: Ints
    last: Ints
    marker: Ints
    kinds: Ints
    before: Ints
    after: Ints


@inner
def _find_families(words: Ints, heads: Ints, family: _Family) -> None:
    for word, head in enumerate(heads):
        if head < 0:
            continue
        kind = 1 << words[word, Attribute.kind]
        family.kinds[head] |= kind
        if family.last[head] == NONE:
            family.first[head] = word
        else:
            family.before[word], family.after[family.last[head]] = family.last[head], word
        family.last[head] = word
        if kind & _MARKERS and (family.marker[head] == NONE or word > head):
            family.marker[head] = word


@inner
def _see_arc(heads: Ints, tags: Ints, family: _Family, word: int, positions: Ints) -> None:
    head = max(heads[word], NONE)
    positions[:] = NONE
    positions[Position.D], positions[Position.H], positions[Position.Dt] = word, head, tags[word]
    positions[Position.Dm], positions[Position.Dkinds] = family.marker[word], family.kinds[word]
    positions[Position.Df], positions[Position.De] = family.first[word], family.last[word]
    positions[Position.Dft] = NONE if family.first[word] == NONE else tags[family.first[word]]
    positions[Position.Dp] = word - 1
    positions[Position.Dn] = word + 1 if word + 1 < len(heads) else NONE
    if head != NONE:
        positions[Position.G], positions[Position.Ht] = max(heads[head], NONE), tags[head]
        positions[Position.Hm], positions[Position.Hkinds] = family.marker[head], family.kinds[head]
        positions[Position.side], positions[Position.distance] = word < head, band(word - head)
        positions[Position.inner] = family.after[word] if word < head else family.before[word]
        positions[Position.outer] = family.before[word] if word < head else family.after[word]


@kernel
def _arc_features(templates: Templates, words: Words, heads: Ints, tags: Ints) -> Longs:
    features = np.empty((len(heads), len(templates.templates)), np.int64)
    positions, atoms = np.empty(_POSITIONS, np.int32), np.empty(len(templates.atoms), np.int64)
    for number in range(len(words.bounds) - 1):
        start, end = words.bounds[number], words.bounds[number + 1]
        rows, table = words.rows[start:end], np.full((6, end - start), NONE, np.int32)
        table[3] = 0
        family = _Family(table[0], table[1], table[2], table[3], table[4], table[5])
        _find_families(rows, heads[start:end], family)
        for word in range(end - start):
            _see_arc(heads[start:end], tags[start:end], family, word, positions)
            hash_features(templates, rows, positions, atoms, features[start + word])
    return features


@kernel
def label_scores(labeller: Labeller, words: Words, heads: Ints, tags: Ints) -> Floats:
    """Each word's score for each label, given its head (below 0 for a root) and its supertag."""
    rows, model, traits = words.rows, labeller.model, np.zeros((len(heads), _TRAITS), np.int32)
    for number in range(len(words.bounds) - 1):
        for word in range(words.bounds[number], words.bounds[number + 1]):
            head, own = words.bounds[number] + max(heads[word], 0), traits[word]
            own[0], own[1] = _ROOTS if heads[word] < 0 else _OTHERS, rows[word, Attribute.xtag]
            own[2] = rows[head, Attribute.xtag] + (word < head)
            own[3], own[4] = tags[word], rows[word, Attribute.word]
    blocks = in_blocks(model, _arc_features(labeller.templates, words, heads, tags), traits)
    found, start = np.full((len(heads), len(blocks.scores)), -np.inf, np.float32), 0
    while start < len(heads):
        members = members_of(model.classes, traits[blocks.order[start], 0])
        for lane in range(score_block(model, blocks, members, start)):
            row = np.uint32(blocks.order[start])
            for place, label in enumerate(members):
                found[row, np.uint32(label)] = blocks.scores[np.uint64(place), np.uint64(lane)]
            start += 1
    return found


def train_labeller(
    words: Words,
    heads: Ints,
    tags: Ints,
    answers: Ints,
    names: Sequence[str],
    templates: Templates,
    schedule: Schedule,
    pretraining: Flags | None = None,
) -> Labeller:
    """A labeller that gives roots only the labels of roots, and other words only other labels.

    A word whose answer is `NONE` is left out. The `pretraining` words are learnt before the rest.
    """
    groups = np.where(heads < 0, _ROOTS, _OTHERS).astype(np.int32)
    known = (answers[(groups == group) & (answers != NONE)] for group in (_ROOTS, _OTHERS))
    counts = [np.bincount(own, minlength=len(names)) for own in known]
    of_roots = counts[_ROOTS] > counts[_OTHERS]
    of_roots[counts[_ROOTS].argmax()] = True
    allowed = [np.flatnonzero(of_roots).tolist(), np.flatnonzero(~of_roots).tolist() or [0]]
    classes = describe_classes(([name, ("type", name.split(":")[0])] for name in names), allowed)
    usable = np.where(of_roots[answers] == (heads < 0), answers, NONE).astype(np.int32)

    def hashes() -> Iterator[Longs]:
        for own, bounds in blocks_of(words.bounds):
            yield _arc_features(templates, Words(words.rows[own], bounds), heads[own], tags[own])

    examples = numbered_examples(hashes, len(templates.templates), groups, usable, schedule.fewest)
    return Labeller(train_maxent(classes, examples, schedule, None, pretraining), templates)
