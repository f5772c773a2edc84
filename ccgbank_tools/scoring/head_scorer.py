"""A log-linear model of each word's head (Zhang, Cheng and Lapata 2017), for the chart parser.

It takes a sentence's words with their best supertags, and gives a matrix with the log probability
of each head for each word. Each word has its own softmax over the root and its candidate heads,
with no tree constraint: the chart supplies that. The candidates are the nearest few words of each
word class on each side, so their number does not grow with the sentence. Any other head gets one
low score.

The features are those of McDonald, Crammer and Pereira (2005), with the words' best supertags.
Training is AdaGrad on the log loss, with templates dropped at random.
"""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ccgbank_tools.learn.adagrad import adagrad_step
from ccgbank_tools.learn.hashing import mix, plus
from ccgbank_tools.learn.templates import (
    Templates,
    Vocabulary,
    band,
    hash_features,
    templates_in,
)
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, inner, kernel
from ccgbank_tools.runtime.simd import prefetch
from ccgbank_tools.scoring.featuriser import ATTRIBUTES, KINDS, Attribute, Words
from ccgbank_tools.scoring.head_candidates import Candidates, new_candidates
from ccgbank_tools.treebank.spec import WordClass


class Position(IntEnum):
    """The positions that the head scorer's templates may use.

    `D` is the dependent and `H` the head; `p` and `n` name the words before and after. The members
    from `alike` to `links` count the words between the two.
    """

    D = 0
    Dp = 1
    Dn = 2
    Dm = 3  # the nearest adposition, conjunction or mark that may open the word's phrase
    H = 4
    Hp = 5
    Hn = 6
    Hm = 7
    distance = 8
    alike = 9  # how many words of the head's kind lie between the two
    kindred = 10  # and of the dependent's
    verbs = 11
    nouns = 12
    marks = 13
    links = 14  # conjunctions and subordinators
    kinds = 15  # the set of all the kinds between
    agreement = 16  # which telling features the two share


SUPERTAG_ATTRIBUTES = ("supertag", "gives", "wants_left", "wants_right")
"""The attributes of a word's best supertag. Their columns follow those of `Attribute`."""
VOCABULARY = Vocabulary(tuple(Position.__members__), (*ATTRIBUTES, *SUPERTAG_ATTRIBUTES))
TEMPLATES = templates_in("""
D.tag H.tag, D.tag H.tag distance, D.tag H.tag alike kindred, D.tag H.tag verbs marks
D.tag H.tag nouns links, D.tag H.tag kinds, D.tag H.tag agreement, D.word H.tag, D.word H.tag alike
D.word distance, H.word distance, D.tag H.word, D.tag H.lemma, D.lemma H.lemma, D.morph H.lemma
D.lemma H.morph, D.morph H.morph, D.morph H.morph alike, D.feats H.feats, D.xtag H.xtag distance
D.xtag H.xtag alike, D.suffix H.tag alike, D.tag H.suffix, D.ending H.ending D.tag H.tag
D.shape H.shape D.tag distance, D.morph H.tag verbs marks, D.tag H.morph verbs marks
D.tag Dn.tag H.tag, D.tag Dp.tag H.tag, D.tag H.tag Hn.tag, D.tag H.tag Hp.tag
D.tag Dn.tag Hp.tag H.tag, Dp.tag D.tag Hp.tag H.tag, D.tag Dn.tag H.tag Hn.tag
Dp.tag D.tag H.tag Hn.tag, Dp.word D.tag H.tag, Dn.word D.tag H.tag, Hp.word D.tag H.tag
Hn.word D.tag H.tag, Dm.word D.tag H.tag alike, Dm.word H.lemma, Dm.word Hm.word D.tag H.tag
Hm.word D.tag H.tag verbs, D.supertag H.supertag, D.supertag H.tag alike, D.supertag distance
H.supertag D.tag verbs, D.gives H.gives verbs marks, D.gives D.tag H.wants_left kindred
D.gives D.tag H.wants_right kindred, D.tag H.tag Hp.supertag, D.tag H.tag Hn.supertag
Dp.supertag D.tag H.tag, Dn.supertag D.tag H.tag, D.rival H.rival distance
D.cluster H.tag alike, D.tag H.cluster alike, D.cluster H.cluster, Dm.word H.subcluster
""")
_POSITIONS, _KIND_COUNT = len(Position), len(KINDS)
_VERB, _NOUN, _NAME, _MARK, _CONJUNCTION, _SUBORDINATOR, _ADPOSITION, _OTHER = (
    KINDS.index(WordClass[name])
    for name in (
        *("VERB", "NOUN", "NAME", "PUNCTUATION"),
        *("CONJUNCTION", "SUBORDINATOR", "ADPOSITION", "OTHER"),
    )
)
_CONTENT = 1 << _VERB | 1 << _NOUN | 1 << _NAME | 1 << _OTHER
_OPENERS = 1 << _MARK | 1 << _CONJUNCTION | 1 << _SUBORDINATOR | 1 << _ADPOSITION
_NEAREST_CONTENT, _NEAREST = 7, 3  # so many words of each kind on each side are candidates
_MOST_CANDIDATES = 1 + 2 * _KIND_COUNT * _NEAREST_CONTENT
_FURTHEST_OPENER = 5  # how many words back `Dm` and `Hm` are sought
_SMALLEST_GRADIENT = 2e-3
_UNLIKELY = -12.0  # the log probability of a head that is no candidate


class ArcModel(NamedTuple):
    """Hashed weights and their templates. Each feature also says on which side the head is."""

    weights: Floats
    templates: Templates


class Descent(NamedTuple):
    """The state and the settings of AdaGrad: sums of squared gradients, rate and dropout."""

    squares: Floats
    rate: float
    dropout: float


def new_workspace(model: ArcModel) -> Candidates:
    """A workspace for one thread."""
    return new_candidates(model.templates, _MOST_CANDIDATES, _POSITIONS)


@inner
def _see_word(words: Ints, word: int, positions: Ints) -> None:
    """Fill `D`, `Dp`, `Dn` and `Dm`; or the head's four, if `positions` starts at `H`."""
    positions[Position.D], positions[Position.Dp], positions[Position.Dm] = word, word - 1, NONE
    positions[Position.Dn] = word + 1 if word < len(words) - 1 else NONE
    for other in range(word - 1, max(word - 1 - _FURTHEST_OPENER, -1), -1):
        if 1 << words[other, Attribute.kind] & (_OPENERS | 1 << _VERB):
            positions[Position.Dm] = NONE if words[other, Attribute.kind] == _VERB else other
            break


@inner
def _see_arc(words: Ints, word: int, head: int, passed: Ints, positions: Ints) -> None:
    """Fill the positions of an arc. `passed` counts the words of each class that it spans."""
    _see_word(words, head, positions[Position.H :])
    positions[Position.distance], positions[Position.agreement] = band(word - head), 0
    positions[Position.alike] = min(passed[words[head, Attribute.kind]], 4)
    positions[Position.kindred] = min(passed[words[word, Attribute.kind]], 2)
    positions[Position.verbs] = min(passed[_VERB], 2)
    positions[Position.marks] = min(passed[_MARK], 2)
    positions[Position.nouns] = min(passed[_NOUN] + passed[_NAME], 3)
    positions[Position.links] = min(passed[_CONJUNCTION], 1) + 2 * min(passed[_SUBORDINATOR], 1)
    for column in range(Attribute.feat1.value, Attribute.feat4.value + 1):
        shared = words[word, column] == words[head, column]
        positions[Position.agreement] = 2 * positions[Position.agreement] + shared


@inner
def _add(model: ArcModel, words: Ints, side: int, workspace: Candidates, count: int) -> int:
    """Add the head in `positions` to the candidates, and return their new number."""
    features = workspace.features[count]
    hash_features(model.templates, words, workspace.positions, workspace.atoms, features)
    for number in range(len(features)):
        features[number] = (features[number] + side) & len(model.weights) - 1
        prefetch(model.weights, features[number])
    workspace.heads[count] = workspace.positions[Position.H]
    return count + 1


@inner
def _candidates(model: ArcModel, words: Ints, word: int, workspace: Candidates) -> int:
    """Extract the features of the root and of each candidate head. Return how many there are."""
    positions, count = workspace.positions, 0
    for side in (0, -1, 1):
        if side == 0:
            positions[:] = NONE
            _see_word(words, word, positions)
            positions[Position.distance] = band(word + 1)
            positions[Position.kindred] = band(len(words) - word)
            count = _add(model, words, side, workspace, count)
            continue
        workspace.passed[:] = positions[Position.kinds] = 0
        for head in range(word + side, -1 if side < 0 else len(words), side):
            kind = words[head, Attribute.kind]
            if workspace.passed[kind] < (_NEAREST_CONTENT if 1 << kind & _CONTENT else _NEAREST):
                _see_arc(words, word, head, workspace.passed, positions)
                count = _add(model, words, side, workspace, count)
            workspace.passed[kind] += 1
            positions[Position.kinds] |= 1 << kind
    return count


@inner
def _normalise(scores: Floats) -> None:
    """Turn scores into log probabilities, in place."""
    best, total = -np.inf, 0.0
    for score in scores:
        best = max(best, score)
    for score in scores:
        total += np.exp(score - best)
    best += np.log(total)
    for number in range(len(scores)):
        scores[number] -= best


@inner
def _learn(model: ArcModel, workspace: Candidates, count: int, head: int, descent: Descent) -> None:
    """Update the weights towards the gold head, given the candidates' log probabilities."""
    for candidate in range(count):
        error = (workspace.heads[candidate] == head) - np.exp(workspace.scores[candidate])
        if abs(error) > _SMALLEST_GRADIENT:
            for place in workspace.features[candidate]:
                if place != NONE:
                    step = adagrad_step(descent.squares, place, error, descent.rate)
                    model.weights[place] += step


@inner
def _score(weights: Floats, workspace: Candidates, count: int, dropout: float, draw: int) -> None:
    """Compute the candidates' log probabilities. Dropout removes a template from all of them."""
    for template in range(workspace.features.shape[1] if dropout else 0):
        if mix(plus(mix(draw), template)) & 0xFFFF < dropout * 0x10000:
            workspace.features[:count, template] = NONE
    for candidate in range(count):
        score = np.float32(0)
        for place in workspace.features[candidate]:
            score += weights[np.uint64(place)] if place != NONE else np.float32(0)
        workspace.scores[candidate] = score / (1 - dropout)
    _normalise(workspace.scores[:count])


@kernel
def _score_all(model: ArcModel, words: Words, workspace: Candidates, scores: Floats) -> None:
    row = 0
    for number in range(len(words.bounds) - 1):
        rows = words.rows[words.bounds[number] : words.bounds[number + 1]]
        for word in range(len(rows)):
            count = _candidates(model, rows, word, workspace)
            _score(model.weights, workspace, count, 0.0, row)
            scores[row : row + len(rows) + 1] = _UNLIKELY
            for candidate in range(count):
                scores[row + workspace.heads[candidate] + 1] = workspace.scores[candidate]
            row += len(rows) + 1


def head_scores(model: ArcModel, words: Words) -> Floats:
    """The log probabilities of heads, as one flattened matrix after another.

    A sentence's matrix has a row for each word, and a column for the root and then for each word.
    """
    sizes = np.diff(words.bounds).astype(np.int64)
    scores = np.empty((sizes * (sizes + 1)).sum(), np.float32)
    _score_all(model, words, new_workspace(model), scores)
    return scores


@kernel
def descend(
    model: ArcModel, words: Words, heads: Ints, order: Ints, workspace: Candidates, descent: Descent
) -> None:
    """Train on the sentences in `order`, given gold heads with `NONE` for a root.

    A word whose gold head is not a candidate is left out.
    """
    for step, number in enumerate(order):
        start = words.bounds[number]
        rows = words.rows[start : words.bounds[number + 1]]
        for word in range(len(rows)):
            count, head = _candidates(model, rows, word, workspace), heads[start + word]
            for candidate in range(count):
                if workspace.heads[candidate] == head:
                    draw = (step << 32) + start + word
                    _score(model.weights, workspace, count, descent.dropout, draw)
                    _learn(model, workspace, count, head, descent)
