"""Forest reranking (Huang 2008): a perceptron that adds to the edge weights of a pruned forest.

The input is a batch's pruned forests, whose weights are changed in place. The perceptron sees what
the scores of single words cannot: categories, the boundaries of phrases, and the dependents that
each word has. The last are not local to an edge, so edges are scored bottom-up, and each item
remembers its words' dependents in its best derivation.

Training compares two derivations of each forest. The *hope* is the one with the fewest wrong arcs
and supertags. The *fear* has the highest score plus cost. If the fear costs more, the weights move
towards the hope and away from the fear.
"""

from __future__ import annotations

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ccgbank_tools.chart.pruned.open_arcs import HELD
from ccgbank_tools.chart.pruned.pruned_forest import PrunedForests
from ccgbank_tools.learn.perceptron import SPARE, Learner, add_weight
from ccgbank_tools.learn.templates import Templates, Vocabulary, band, hash_features, templates_in
from ccgbank_tools.parser.chart.forest_trees import ranked
from ccgbank_tools.runtime.jit import NONE, Floats, Ints, Longs, Records, columns, inner, kernel
from ccgbank_tools.scoring.featuriser import ATTRIBUTES, KINDS, Attribute
from ccgbank_tools.treebank.spec import WordClass


class Position(IntEnum):
    """The positions that templates can name, for an edge and for each arc that it makes.

    `P` is the phrase, `L` and `R` its children, `D` a dependent and `H` its head. After them, `c`
    is a category, `b` one without features, `t` a supertag and `m` a marker; `f` and `e` are the
    first and last words, `p` and `n` the words before and after, and `l` and `r` the outermost
    dependents. `S` is the head's last dependent on this side, and `O` that on the other.
    """

    Pc = 0
    Pb = 1
    Pf = 2
    Pe = 3
    Pp = 4
    Pn = 5
    length = 6
    L = 7
    Lc = 8
    Lb = 9
    Lt = 10
    Lm = 11
    Le = 12
    R = 13
    Rc = 14
    Rb = 15
    Rt = 16
    Rm = 17
    Rf = 18
    D = 19
    Dt = 20
    Dm = 21
    Dl = 22
    Dr = 23
    Dkinds = 24  # the kinds of word that depend on it
    H = 25
    Ht = 26
    Hm = 27
    Hl = 28
    Hr = 29
    Hkinds = 30
    S = 31
    Sm = 32
    St = 33
    O = 34  # noqa: E741
    valency = 35  # of the head, on this side
    distance = 36
    gap = 37  # from `S`
    Df = 38  # of the child that the dependent lies in
    De = 39
    Db = 40
    Hb = 41


class FeatureSet(NamedTuple):
    """The templates of each kind of edge, and of an arc. An arc's also say which way it points."""

    word: tuple[str, ...]
    unary: tuple[str, ...]
    binary: tuple[str, ...]
    arc: tuple[str, ...]


VOCABULARY = Vocabulary(tuple(Position.__members__), ATTRIBUTES)
DEFAULT_FEATURES = FeatureSet(
    word=templates_in("Lt, Lt Pf.tag, Lt Pf.word, Lt Pp.tag Pf.tag, Lt Pf.tag Pn.tag"),
    unary=templates_in("""
        Pc Lc, Pc Lc L.tag, Pc Lc L.morph, Pb Lb L.lemma, Pb Lb Lm.word, Pb Lb Pp.tag, Pb Lb Pn.tag
        Pb Lb Pf.tag, Pb Lb Pe.tag, Pb Lb Pf.word, Pb Lb Pp.word, Pb Lb L.suffix, Pb Lb length
    """),
    binary=templates_in("""
        Lc Rc Pc, Lb Rb length, Lb Rb Pp.tag, Lb Rb Pn.tag, Lb Rb Le.tag Rf.tag, Lb Rb L.tag R.tag
        Pb Pf.tag Pe.tag, Pb Pp.tag Pn.tag, Lb Rb Rf.word, Lb Rb Le.word, Pb Pf.word Pe.tag
    """),
    arc=templates_in("""
        D.tag H.tag distance, D.tag H.tag S.tag, D.tag S.tag gap, D.tag H.tag S.word, D.word S.tag
        D.morph S.morph H.tag, D.lemma S.lemma, D.tag H.tag O.tag, D.tag H.tag valency
        D.tag H.tag Hkinds, D.tag H.tag Dkinds, D.tag H.lemma S.tag, Dt Ht, Dt H.tag, D.tag Ht
        Dt St H.tag, D.morph Ht, D.lemma H.lemma, D.morph H.morph, Db Hb D.tag H.tag
        Dm.word D.tag H.tag, Dm.word H.lemma, Dm.word D.lemma H.tag, Dm.word Hm.word D.tag H.tag
        Dm.word Sm.word H.tag, Dm.word H.tag distance, Dm.word H.morph, Hm.word D.tag H.tag
        Dl.tag D.tag H.tag, Dr.tag D.tag H.tag, Dl.word D.tag H.tag, Dr.word D.tag H.tag
        Dl.tag Hl.tag D.tag H.tag, Df.tag De.tag D.tag H.tag, Df.word De.word D.tag
        D.tag H.tag Pn.tag, D.tag H.tag Pp.tag, D.xtag H.xtag S.xtag
    """),
)
_FAMILY = columns(
    "word", "tag", "marker", "left", "right", "lefts", "rights", "kinds",
    "left_marker", "right_marker", "left_tag", "right_tag",
)  # fmt: skip
"""A word's *family*: its supertag, its marker, and a summary of its dependents so far."""
_MARKERS = sum(
    1 << KINDS.index(kind)
    for kind in (WordClass.ADPOSITION, WordClass.SUBORDINATOR, WordClass.CONJUNCTION)
)
_WORD, _UNARY, _BINARY, _ARC = range(4)
_CHILD, _RELATIVE = Position.R - Position.L, Position.H - Position.D
_MOST_VALENCY = 3  # features do not tell larger counts apart
_HOPE_WEIGHT = 100  # so large that the cost picks the hope derivation, and the score breaks ties
_ROUNDING = 1e-6


class Rescorer(NamedTuple):
    """The reranker as kernels take it: its weights and its compiled `FeatureSet`."""

    learner: Learner
    templates: tuple[Templates, ...]
    shapes: Ints


class Update(NamedTuple):
    """A batch's gold heads and supertags, the learning rate, and the costs of errors."""

    heads: Ints
    tags: Ints
    rate: float
    arc_cost: float
    """The margin that a wrong arc must lose by."""
    tag_cost: float
    """The margin that a wrong supertag must lose by."""


class _Work(NamedTuple):
    families: Records  # of each item's words
    present: Records  # of the words of an edge's children; the last is that of no word
    inside: NDArray[np.float64]
    positions: Ints
    atoms: Longs
    features: Longs
    change: Floats  # how much to add to the weights of the features met, and at what time


def new_work(rescorer: Rescorer, *batches: PrunedForests) -> _Work:
    """A workspace for one thread, large enough for any sentence of the batches."""
    items = max(int(np.diff(forests.starts["item"]).max()) for forests in batches) + 1
    size = max(len(part) for templates in rescorer.templates for part in templates)
    families, present = (
        np.full((*shape, _FAMILY.itemsize // 4), NONE, np.int32).view(_FAMILY)[..., 0]
        for shape in ((items, HELD), (2 * HELD + 1,))
    )
    atoms, features = np.empty((2, size), np.int64)
    positions, change = np.empty(len(Position), np.int32), np.zeros(2, np.float32)
    return _Work(families, present, np.empty(items), positions, atoms, features, change)


@inner
def _score(rescorer: Rescorer, group: int, words: Ints, side: int, work: _Work) -> float:
    """The score of one group of templates. During an update, this also changes their weights."""
    templates, weights, score = rescorer.templates[group], rescorer.learner.weights, 0.0
    hash_features(templates, words, work.positions, work.atoms, work.features)
    for feature in work.features[: len(templates.templates)]:
        place = (feature + side) & len(weights) - SPARE - 1
        score += weights[place]
        if work.change[0]:
            add_weight(rescorer.learner, place, work.change[0], work.change[1])
    return score


@inner
def _family(work: _Work, word: int) -> Any:
    """The family of a word that the current edge's children hold, or else the empty family."""
    place = 0
    while place < 2 * HELD and (word == NONE or work.present[place].word != word):
        place += 1
    return work.present[place]


@inner
def _see_edge(shapes: Ints, items: Records, edge: Any, size: int, work: _Work) -> None:
    """Fill the positions for an edge, and copy its children's families into `work.present`."""
    positions, item = work.positions, items[edge.parent]
    positions[:] = NONE
    if item.category != NONE:
        positions[Position.Pc], positions[Position.Pb] = item.category, shapes[item.category]
    positions[Position.Pf], positions[Position.Pe], positions[Position.Pp] = (
        item.start,
        item.end - 1,
        item.start - 1,
    )
    positions[Position.Pn] = item.end if item.end < size else NONE
    positions[Position.length] = band(item.end - item.start)
    for side, child in enumerate((edge.left, edge.right)):
        for held in range(HELD):
            work.present[side * HELD + held] = work.families[child, held]
        if child != NONE:
            head, own, part = work.present[side * HELD], positions[side * _CHILD :], items[child]
            own[Position.L], own[Position.Lt], own[Position.Lm] = head.word, head.tag, head.marker
            own[Position.Lc], own[Position.Lb] = part.category, shapes[part.category]
            own[Position.Le] = part.start if side else part.end - 1
    if edge.left == NONE:
        word = work.present[0]
        word.word, word.lefts, word.rights, word.kinds = item.start, 0, 0, 0
        word.tag = positions[Position.Lt] = edge.rule


@inner
def _see_arc(dependent: Any, head: Any, positions: Ints) -> None:
    """Fill the positions for an arc, given the families of its two words."""
    for role, family in enumerate((dependent, head)):
        own = positions[role * _RELATIVE :]
        own[Position.D], own[Position.Dt], own[Position.Dm] = family.word, family.tag, family.marker
        own[Position.Dl], own[Position.Dr], own[Position.Dkinds] = (
            family.left,
            family.right,
            family.kinds,
        )
    if dependent.word < head.word:
        positions[Position.S], positions[Position.Sm], positions[Position.St] = (
            head.left,
            head.left_marker,
            head.left_tag,
        )
        positions[Position.O], positions[Position.valency] = (
            head.right,
            min(head.lefts, _MOST_VALENCY),
        )
    else:
        positions[Position.S], positions[Position.Sm], positions[Position.St] = (
            head.right,
            head.right_marker,
            head.right_tag,
        )
        positions[Position.O], positions[Position.valency] = (
            head.left,
            min(head.rights, _MOST_VALENCY),
        )
    positions[Position.distance] = band(dependent.word - head.word)
    positions[Position.gap] = (
        0 if positions[Position.S] == NONE else band(dependent.word - positions[Position.S])
    )
    if dependent.word <= positions[Position.Le]:
        positions[Position.Df], positions[Position.De] = (
            positions[Position.Pf],
            positions[Position.Le],
        )
        positions[Position.Db], positions[Position.Hb] = (
            positions[Position.Lb],
            positions[Position.Rb],
        )
    else:
        positions[Position.Df], positions[Position.De] = (
            positions[Position.Rf],
            positions[Position.Pe],
        )
        positions[Position.Db], positions[Position.Hb] = (
            positions[Position.Rb],
            positions[Position.Lb],
        )


@inner
def _adopt(dependent: Any, head: Any, kind: int) -> None:
    """Add a dependent to its head's family."""
    head.kinds |= 1 << kind
    if 1 << kind & _MARKERS:
        head.marker = dependent.word
    if dependent.word < head.word:
        head.left, head.left_marker, head.left_tag = dependent.word, dependent.marker, dependent.tag
        head.lefts += 1
    else:
        head.right, head.right_marker = dependent.word, dependent.marker
        head.right_tag, head.rights = dependent.tag, head.rights + 1


@inner
def _visit(
    rescorer: Rescorer,
    forests: PrunedForests,
    number: int,
    words: Ints,
    order: Ints,
    work: _Work,
    weights: NDArray[np.float64],
) -> None:
    """Score some edges of a sentence, children before parents.

    `weights` gets each edge's weight from the search plus its score from the perceptron.
    """
    start, end = forests.starts[number], forests.starts[number + 1]
    items, rows = forests.items[start.item : end.item], words[start.word : end.word]
    work.inside[: len(items)] = -np.inf
    work.inside[NONE] = 0.0
    for own in order:
        place = start.edge + own
        edge, weight = forests.edges[place], forests.weights[place]
        first, last = forests.arc_bounds[place], forests.arc_bounds[place + 1]
        if edge.rule != NONE or first < last:  # a fragment has no features
            _see_edge(rescorer.shapes, items, edge, len(rows), work)
            group = _WORD if edge.left == NONE else _UNARY if edge.right == NONE else _BINARY
            weight += _score(rescorer, group, rows, 0, work)
        for arc in forests.arcs[first:last]:
            dependent, head = _family(work, arc.dependent), _family(work, arc.head)
            _see_arc(dependent, head, work.positions)
            weight += _score(rescorer, _ARC, rows, arc.dependent < arc.head, work)
            if head.word != NONE:
                _adopt(dependent, head, rows[arc.dependent, Attribute.kind])
        weights[own], score = weight, weight + work.inside[edge.left] + work.inside[edge.right]
        if score > work.inside[edge.parent]:
            work.inside[edge.parent] = score
            for held in range(HELD):
                word = forests.words[start.item + edge.parent, held]
                work.families[edge.parent, held] = _family(work, word)


@inner
def _count_up(order: Ints) -> None:
    for number in range(len(order)):
        order[number] = number


@kernel
def rescore(rescorer: Rescorer, forests: PrunedForests, words: Ints, work: _Work) -> None:
    """Add the perceptron's score to the weight of every edge."""
    for number in range(len(forests.starts) - 1):
        weights = forests.weights[forests.starts[number].edge : forests.starts[number + 1].edge]
        order = np.empty(len(weights), np.int32)
        _count_up(order)
        _visit(rescorer, forests, number, words, order, work, weights)


@inner
def _cost(forests: PrunedForests, number: int, update: Update, place: int) -> float:
    """The cost of an edge's wrong supertag and wrong arcs. A fragment costs as much as an arc."""
    start, cost = forests.starts[number], 0.0
    edge = forests.edges[start.edge + place]
    if edge.left == NONE:
        word = start.word + forests.items[start.item + edge.parent].start
        cost += update.tag_cost * (update.tags[word] != edge.rule)
    first, last = forests.arc_bounds[start.edge + place], forests.arc_bounds[start.edge + place + 1]
    for arc in forests.arcs[first:last]:
        cost += update.arc_cost * (update.heads[start.word + arc.dependent] != arc.head)
    return float(cost + update.arc_cost * (edge.rule == NONE and first == last))


@kernel
def apply_update(
    rescorer: Rescorer,
    forests: PrunedForests,
    words: Ints,
    update: Update,
    order: Ints,
    work: _Work,
) -> None:
    """Train on the sentences in `order`, moving towards each one's hope and away from its fear."""
    for number in order:
        size = forests.starts[number + 1].edge - forests.starts[number].edge
        weights, costs, every = np.empty(size), np.empty(size), np.empty(size, np.int32)
        _count_up(every)
        work.change[0], work.change[1] = 0.0, work.change[1] + 1
        _visit(rescorer, forests, number, words, every, work, weights)
        for place in range(size):
            costs[place] = _cost(forests, number, update, place)
            weights[place] += costs[place]
        feared = ranked(forests, weights, number, 1).edges
        for place in range(size):
            weights[place] -= _HOPE_WEIGHT * costs[place]
        hoped, gain = ranked(forests, weights, number, 1).edges, 0.0
        for place in feared:
            gain += costs[place]
        for place in hoped:
            gain -= costs[place]
        if gain > _ROUNDING:
            for used, sign in ((hoped, 1), (feared, -1)):
                work.change[0] = sign * update.rate
                _visit(rescorer, forests, number, words, used, work, weights)
