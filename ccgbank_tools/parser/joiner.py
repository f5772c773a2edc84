"""Heads for the words that a parse leaves without one, such as the heads of fragments.

A log-linear model ranks the possible heads of a word, as in Zhang, Cheng and Lapata (2017).
"""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.heads import ROOT, dominates
from ccgbank_tools.jit import NONE, Floats, Ints, Longs, inner, kernel
from ccgbank_tools.learn.templates import Templates, Vocabulary, band, hash_features, templates_in
from ccgbank_tools.parser.words import ATTRIBUTES, KINDS, Attribute, Words
from ccgbank_tools.treebank.spec import WordClass


class Slot(IntEnum):
    """`D` is the dependent and `H` the head; `p` and `n` name the words before and after."""

    D = 0
    Dp = 1
    Dn = 2
    H = 3
    Hp = 4
    Hn = 5
    side = 6
    distance = 7
    verbs = 8  # how many lie between the two
    marks = 9
    alike = 10  # words with the head's tag
    Dt = 11  # supertags
    Ht = 12


VOCABULARY = Vocabulary(tuple(Slot.__members__), ATTRIBUTES)
TEMPLATES = templates_in("""
D.tag H.tag distance, D.tag H.tag side alike, D.tag H.tag verbs marks, D.word H.tag side
D.tag H.lemma side, D.lemma H.lemma, D.morph H.morph side, D.xtag H.xtag side, Dt Ht side
Dt H.tag side alike, Ht D.tag side verbs, Dt distance, D.tag Dn.tag H.tag side
D.tag Dp.tag H.tag side, D.tag H.tag Hn.tag side, D.tag H.tag Hp.tag side
Dp.word D.tag H.tag side, Dn.word D.tag H.tag side
""")
_SLOTS = len(Slot)
_REACH = 25
_VERB, _MARK = KINDS.index(WordClass.VERB), KINDS.index(WordClass.PUNCTUATION)
_BITS, _RATE, _EXAMPLES = 20, 0.1, 120_000


class Joiner(NamedTuple):
    """Hashed weights and their templates."""

    weights: Floats
    templates: Templates


class _Candidates(NamedTuple):
    heads: Ints
    features: Longs
    scores: Floats
    slots: Ints
    atoms: Longs


@kernel
def _room(joiner: Joiner) -> _Candidates:
    size = 2 * _REACH + 1
    return _Candidates(
        np.empty(size, np.int32),
        np.empty((size, len(joiner.templates.templates)), np.int64),
        np.empty(size, np.float32),
        np.empty(_SLOTS, np.int32),
        np.empty(len(joiner.templates.atoms), np.int64),
    )


@inner
def _see_word(size: int, word: int, slots: Ints) -> None:
    slots[0], slots[1] = word, max(word - 1, NONE)
    slots[2] = word + 1 if 0 <= word < size - 1 else NONE


@inner
def _rank(joiner: Joiner, words: Ints, tags: Ints, word: int, room: _Candidates) -> int:
    """Score being a root, which comes first, and each head within reach. Return how many."""
    slots, count = room.slots, 0
    _see_word(len(words), word, slots[Slot.D :])
    slots[Slot.Dt] = tags[word]
    for place in range(word - _REACH - 1, word + _REACH + 1):
        head = place if count else NONE
        if count and (head == word or not 0 <= head < len(words)):
            continue
        _see_word(len(words), head, slots[Slot.H :])
        verbs = marks = alike = 0
        for between in range(min(word, head) + 1, max(word, head)):
            verbs += words[between, Attribute.kind] == _VERB
            marks += words[between, Attribute.kind] == _MARK
            alike += words[between, Attribute.tag] == words[head if count else word, Attribute.tag]
        slots[Slot.side], slots[Slot.Ht] = (int(word < head), tags[head]) if count else (NONE, NONE)
        slots[Slot.distance] = band(word - head)
        slots[Slot.verbs], slots[Slot.marks], slots[Slot.alike] = min(verbs, 2), min(marks, 2), min(alike, 2)
        features = room.features[count]
        hash_features(joiner.templates, words, slots, room.atoms, features)
        room.heads[count], room.scores[count] = head, 0
        for number in range(len(features)):
            features[number] &= len(joiner.weights) - 1
            room.scores[count] += joiner.weights[features[number]]
        count += 1
    return count


@kernel
def join(joiner: Joiner, words: Ints, tags: Ints, heads: Ints, root: int) -> None:
    """Give a head to every word that has none, but one, which is `root` unless that is `NONE`.

    If some words are already roots, no other becomes one.
    """
    loose = np.flatnonzero(heads == NONE)
    has_root = (heads == ROOT).any()
    if len(loose) <= 1 - has_root:
        return
    room = _room(joiner)
    if has_root:
        root = (heads == ROOT).argmax()
    elif root == NONE or heads[root] != NONE:
        best = -np.inf
        for word in loose:
            count = _rank(joiner, words, tags, word, room)
            lead = room.scores[0] - room.scores[1:count].max()
            if lead > best:
                root, best = word, lead
    for word in loose:
        if word != root:
            best, chosen = -np.inf, root
            for number in range(1, _rank(joiner, words, tags, word, room)):
                if room.scores[number] > best and not dominates(heads, word, room.heads[number]):
                    best, chosen = room.scores[number], room.heads[number]
            heads[word] = chosen


@kernel
def _descend(joiner: Joiner, words: Words, heads: Ints, tags: Ints, order: Ints) -> None:
    room, squares = _room(joiner), np.full(len(joiner.weights), 0.1, np.float32)
    for example in order:
        number = np.searchsorted(words.bounds, example, side="right")
        start, end = words.bounds[number - 1], words.bounds[number]
        if heads[example] >= 0 and abs(heads[example] - (example - start)) > _REACH:
            continue
        count = _rank(joiner, words.rows[start:end], tags[start:end], example - start, room)
        chances = np.exp(room.scores[:count] - room.scores[:count].max())
        chances /= chances.sum()
        for candidate in range(count):
            error = (room.heads[candidate] == heads[example]) - chances[candidate]
            if abs(error) > 1e-3:
                for place in room.features[candidate]:
                    squares[place] += error * error
                    joiner.weights[place] += _RATE * error / np.sqrt(squares[place])


def train_joiner(words: Words, heads: Ints, tags: Ints, templates: Templates, seed: int) -> Joiner:
    """Train on gold heads, counted from 0 in each sentence with `NONE` for a root."""
    joiner = Joiner(np.zeros(1 << _BITS, np.float32), templates)
    random = np.random.default_rng(seed)
    order = np.concatenate([random.permutation(len(heads)) for _ in range(3)])[:_EXAMPLES]
    _descend(joiner, words, heads, tags, order.astype(np.int32))
    return joiner
