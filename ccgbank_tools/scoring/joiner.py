"""The joiner, which attaches the fragments of a parse so that they make one dependency tree.

It takes the heads that a parser found, with `NONE` for the words that it left unattached, and fills
the gaps in place. A log-linear model ranks each such word's candidate heads, as in Zhang, Cheng and
Lapata (2017). If the parse has no root, the word that most prefers being one becomes it. Each other
word, from left to right, takes its best head that makes no cycle.
"""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.heads import ROOT, dominates
from ccgbank_tools.learn.adagrad import INITIAL_SQUARES, adagrad_step
from ccgbank_tools.learn.templates import Templates, Vocabulary, band, hash_features, templates_in
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, inner, kernel
from ccgbank_tools.scoring.featuriser import ATTRIBUTES, KINDS, Attribute, Words
from ccgbank_tools.scoring.head_candidates import Candidates, new_candidates
from ccgbank_tools.treebank.spec import WordClass


class Position(IntEnum):
    """The positions that the joiner's templates may use.

    `D` is the dependent and `H` the head; `p` and `n` name the words before and after.
    """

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
    alike = 10  # words of the head's kind
    Dt = 11  # supertags
    Ht = 12


VOCABULARY = Vocabulary(tuple(Position.__members__), ATTRIBUTES)
TEMPLATES = templates_in("""
D.tag H.tag distance, D.tag H.tag side alike, D.tag H.tag verbs marks, D.word H.tag side
D.tag H.lemma side, D.lemma H.lemma, D.morph H.morph side, D.xtag H.xtag side, Dt Ht side
Dt H.tag side alike, Ht D.tag side verbs, Dt distance, D.tag Dn.tag H.tag side
D.tag Dp.tag H.tag side, D.tag H.tag Hn.tag side, D.tag H.tag Hp.tag side
Dp.word D.tag H.tag side, Dn.word D.tag H.tag side
""")
_POSITIONS = len(Position)
_FURTHEST_HEAD = 30
_MOST_CANDIDATES = 2 * _FURTHEST_HEAD + 1
_NEAREST = 3  # content words of each kind on each side are candidates; of other kinds, one
_CONTENT = sum(
    1 << KINDS.index(kind)
    for kind in (WordClass.VERB, WordClass.NOUN, WordClass.NAME, WordClass.OTHER)
)
_VERB, _MARK = KINDS.index(WordClass.VERB), KINDS.index(WordClass.PUNCTUATION)
_UNLIKELY = -8.0  # the log probability of a head that is no candidate
_HASH_BITS = 18
_RATE = 0.1
_EPOCHS = 3
_MOST_EXAMPLES = 120_000  # in all epochs together
_SMALLEST_GRADIENT = 1e-3


class Joiner(NamedTuple):
    """Hashed weights and their templates."""

    weights: Floats
    templates: Templates


@inner
def _see_word(size: int, word: int, positions: Ints) -> None:
    positions[0], positions[1] = word, max(word - 1, NONE)
    positions[2] = word + 1 if 0 <= word < size - 1 else NONE


@inner
def _score(joiner: Joiner, words: Ints, head: int, workspace: Candidates, count: int) -> int:
    """Score a head, given the other positions, and return the new number of candidates."""
    _see_word(len(words), head, workspace.positions[Position.H :])
    features = workspace.features[count]
    hash_features(joiner.templates, words, workspace.positions, workspace.atoms, features)
    score = np.float32(0)
    for number in range(len(features)):
        features[number] &= len(joiner.weights) - 1
        score += joiner.weights[features[number]]
    workspace.heads[count], workspace.scores[count] = head, score
    return count + 1


@inner
def _rank(joiner: Joiner, words: Ints, tags: Ints, word: int, workspace: Candidates) -> int:
    """Score the root, which comes first, and each candidate head. Return how many there are."""
    positions = workspace.positions
    positions[:] = NONE
    _see_word(len(words), word, positions[Position.D :])
    positions[Position.Dt], positions[Position.distance] = tags[word], band(word + 1)
    count = _score(joiner, words, NONE, workspace, 0)
    for side in (-1, 1):
        workspace.passed[:] = 0
        end = min(max(word + side * (_FURTHEST_HEAD + 1), -1), len(words))
        for head in range(word + side, end, side):
            kind = words[head, Attribute.kind]
            if workspace.passed[kind] < (_NEAREST if 1 << kind & _CONTENT else 1):
                positions[Position.side], positions[Position.distance] = side + 1, band(word - head)
                positions[Position.verbs] = min(workspace.passed[_VERB], 2)
                positions[Position.marks] = min(workspace.passed[_MARK], 2)
                positions[Position.alike] = workspace.passed[kind]
                positions[Position.Ht] = tags[head]
                count = _score(joiner, words, head, workspace, count)
            workspace.passed[kind] += 1
    return count


@inner
def _attach(options: Ints, scores: Floats, root: int, heads: Ints) -> None:
    """Give each word without a head the best in its row of options that makes no cycle."""
    row = 0
    for word in range(len(heads)):
        if heads[word] == NONE:
            best, chosen, place = -np.inf, root, 0
            while options[row, place] != NONE:
                if scores[row, place] > best and not dominates(heads, word, options[row, place]):
                    best, chosen = scores[row, place], options[row, place]
                place += 1
            heads[word], row = NONE if word == root else chosen, row + 1


@kernel
def join(joiner: Joiner, words: Ints, tags: Ints, heads: Ints) -> None:
    """Give a head to every word that has none. One stays without, as the root, if there is none."""
    loose, root = 0, NONE
    for word in range(len(heads) - 1, -1, -1):
        loose += heads[word] == NONE
        root = word if heads[word] == ROOT else root
    if loose <= (root == NONE):
        return
    workspace = new_candidates(joiner.templates, _MOST_CANDIDATES, _POSITIONS)
    options = np.empty((loose, _MOST_CANDIDATES + 1), np.int32)  # a `NONE` ends each row
    scores = np.empty(options.shape, np.float32)
    row, lead = 0, -np.inf if root == NONE else np.inf
    for word in range(len(heads)):
        if heads[word] == NONE:
            count, best = _rank(joiner, words, tags, word, workspace), -np.inf
            for place in range(1, count):
                options[row, place - 1] = workspace.heads[place]
                scores[row, place - 1] = workspace.scores[place]
                best = max(best, workspace.scores[place])
            options[row, count - 1], row = NONE, row + 1
            if workspace.scores[0] - best > lead:
                root, lead = word, workspace.scores[0] - best
    _attach(options, scores, root, heads)


@kernel
def head_scores(joiner: Joiner, words: Words, tags: Ints, scores: Floats) -> None:
    """Fill `scores` with the log probability of every head for every word, as in `Arcs`."""
    workspace, row = new_candidates(joiner.templates, _MOST_CANDIDATES, _POSITIONS), 0
    for number in range(len(words.bounds) - 1):
        start, end = words.bounds[number], words.bounds[number + 1]
        for word in range(end - start):
            count = _rank(joiner, words.rows[start:end], tags[start:end], word, workspace)
            best, total = -np.inf, 0.0
            for score in workspace.scores[:count]:
                best = max(best, score)
            for score in workspace.scores[:count]:
                total += np.exp(score - best)
            scores[row : row + end - start + 1] = _UNLIKELY
            for place in range(count):
                score = workspace.scores[place] - best - np.log(total)
                scores[row + workspace.heads[place] + 1] = max(score, _UNLIKELY)
            row += end - start + 1


@inner
def join_by_scores(scores: Floats, heads: Ints) -> None:
    """Do as `join` does, but with the scores of a head scorer in place of the joiner's.

    `scores` starts with the sentence's matrix, row after row.
    """
    columns, root, best = len(heads) + 1, NONE, -np.inf
    for word, head in enumerate(heads):
        score = np.inf if head == ROOT else scores[word * columns]
        if head < 0 and (root == NONE or score > best):
            root, best = word, score
    for word in range(len(heads)):
        if heads[word] == NONE and word != root:
            chosen, best = root, -np.inf
            for head in range(len(heads)):
                score = scores[word * columns + head + 1]
                if score > best and not dominates(heads, word, head):
                    chosen, best = head, score
            heads[word] = chosen


@kernel
def _descend(joiner: Joiner, words: Words, heads: Ints, tags: Ints, order: Ints) -> None:
    """Train on the words in `order` by AdaGrad."""
    workspace = new_candidates(joiner.templates, _MOST_CANDIDATES, _POSITIONS)
    squares = np.full(len(joiner.weights), INITIAL_SQUARES, np.float32)
    for example in order:
        number = np.searchsorted(words.bounds, example, side="right")
        start, end = words.bounds[number - 1], words.bounds[number]
        count = _rank(joiner, words.rows[start:end], tags[start:end], example - start, workspace)
        if heads[example] not in workspace.heads[:count]:
            continue
        probabilities = np.exp(workspace.scores[:count] - workspace.scores[:count].max())
        probabilities /= probabilities.sum()
        for candidate in range(count):
            error = (workspace.heads[candidate] == heads[example]) - probabilities[candidate]
            if abs(error) > _SMALLEST_GRADIENT:
                for place in workspace.features[candidate]:
                    joiner.weights[place] += adagrad_step(squares, place, error, _RATE)


def train_joiner(words: Words, heads: Ints, tags: Ints, templates: Templates, seed: int) -> Joiner:
    """Train on gold heads, counted from 0 in each sentence with `NONE` for a root."""
    joiner = Joiner(np.zeros(1 << _HASH_BITS, np.float32), templates)
    random = np.random.default_rng(seed)
    order = np.concatenate([random.permutation(len(heads)) for _ in range(_EPOCHS)])
    _descend(joiner, words, heads, tags, order[:_MOST_EXAMPLES].astype(np.int32))
    return joiner
