"""The shift-reduce parser's features: the positions in a state, and the templates over them.

A *position* holds a word, a category or a small number. A template conjoins positions, as in
`S0.word S1c`, where the name after a dot is an attribute of the word at that position.

`S0` to `S3` are the head words of the top four phrases and `Q0` to `Q3` the next words, as in
Zhang and Clark (2011). After `S0` or `S1`, `L`, `R`, `U` and `H` name its left, right, only and
head child; `m`, `s` and `g` its marker, seeker and governor; `l` and `r` its outermost
dependents; and `f` and `e` its first and last word. `B1` to `B5` climb the right periphery of
`S0`. For a move that adjoins, `T` is the phrase adjoined to and `A` the one above it. A final `c`
makes a category, `b` a category without features, and `t` a word's supertag.
"""

from __future__ import annotations

import re
from enum import IntEnum
from typing import NamedTuple

from ccgbank_tools.grammar.parser_grammar import Tables
from ccgbank_tools.learn.templates import band, templates_in
from ccgbank_tools.runtime.jit import NONE, Ints, Records, inner
from ccgbank_tools.transition.state import DEEPEST_REVEAL, Store, last_child


class Part(IntEnum):
    """The positions within one phrase. Each of `PHRASES` has these, in this order."""

    head = 0
    c = 1
    b = 2
    t = 3
    m = 4
    s = 5
    g = 6
    l = 7  # noqa: E741
    r = 8
    f = 9
    rule = 10
    left_valency = 11
    right_valency = 12
    L = 13
    Lc = 14
    R = 15
    Rc = 16
    U = 17
    Uc = 18
    Hc = 19


PHRASES = ("S0", "S1", "T")
_NEXT_WORDS, _NEXT_SUPERTAGS, _PERIPHERY = 4, 3, 5  # how many of Q0, Q0t and B1 there are
_PARTS = len(Part)
_S0, _S1, _T = (number * _PARTS for number in range(len(PHRASES)))


class Position(IntEnum):
    """The positions that follow those of the three `PHRASES`."""

    S2 = len(PHRASES) * _PARTS
    S2c = S2 + 1
    S2b = S2 + 2
    S2m = S2 + 3
    S3 = S2 + 4
    S3c = S2 + 5
    S0e = S2 + 6
    S1e = S2 + 7
    Q0 = S2 + 8  # to Q3
    Q0t = S2 + 12  # to Q2t: the supertagger's best
    B1 = S2 + 15  # to B5
    B1c = S2 + 20  # to B5c
    depth = S2 + 25
    S0_S1 = S2 + 26  # distances
    S0_S1g = S2 + 27
    S0_Q0 = S2 + 28
    S0_T = S2 + 29
    A = S2 + 30
    Ab = S2 + 31
    rank = S2 + 32
    S0_length = S2 + 33


def _position_names() -> list[str]:
    names = [
        phrase + ("" if part is Part.head else part.name if len(part.name) < 3 else f"_{part.name}")
        for phrase in PHRASES
        for part in Part
    ]
    runs = {
        "Q0": [f"Q{i}" for i in range(_NEXT_WORDS)],
        "Q0t": [f"Q{i}t" for i in range(_NEXT_SUPERTAGS)],
        "B1": [f"B{i}" for i in range(1, _PERIPHERY + 1)],
        "B1c": [f"B{i}c" for i in range(1, _PERIPHERY + 1)],
    }
    return names + [name for each in Position for name in runs.get(each.name, [each.name])]


POSITIONS = _position_names()
_MOST_VALENCY, _MOST_DEPTH, _MOST_RANK = 4, 6, 4  # features do not tell larger counts apart


class FeatureSet(NamedTuple):
    """The templates for each thing that the parser decides."""

    move: tuple[str, ...]
    """Which kind of move to make."""
    shift: tuple[str, ...]
    """Which supertag to shift."""
    shift_left: tuple[str, ...]
    """Which arguments that supertag should take on its left."""
    shift_right: tuple[str, ...]
    """Which arguments it should take on its right."""
    unary: tuple[str, ...]
    """Which unary rule to apply."""
    adjoin: tuple[str, ...]
    """Which phrase to adjoin to."""


# The first four lines of `move` are a selection from Ambati's (2016).
DEFAULT_FEATURES = FeatureSet(
    move=templates_in("""
        S0c, S0.word S0c, S1.chunk S1c, S1.word S1c, S2.tag S2c, Q0.word Q0.tag, Q1.word Q1.tag
        S0R.word S0Rc, S1R.tag S1Rc, S0c S1.word, S0.word S1c, S0c S1c, S0c Q0.word, S0c Q0.chunk
        S1c Q0.tag, S0.tag S1.tag Q0.tag, S0c Q0.tag Q1.tag, S0c S1c S2c, S0c S0Hc S0Lc
        S0c S0Rc Q0.tag, B1c S0c, S0.morph Q0.morph
        depth, S0b Q0t, S0b S1b Q0t, S0b Q0t Q1t, S0b S1b S0_S1, S0b S1b S0_rule, S0t S1t
        S0.tag S1.tag S0_S1, S0.tag S1g.tag S1s.tag, S0.lemma S1g.lemma, S0.lemma S1g.tag S1s.tag
        S0.morph S1.morph, S0.morph S1b S0b, S1.morph S1b S0b, S0.lemma S1.lemma
        S1m.word S1.tag S0.tag, S0m.word S0b S1b, S0.feats S0b, S1.feats S1b, S0.suffix S0b
        S0b S0_left_valency S0.chunk, S0b S0_right_valency S0.tag, S0b S0_Q0 Q0.tag
        S0b S0f.word, S0b S0e.word Q0.tag, S0b S1e.word S0f.tag, S0.xtag S1.xtag, S0.xtag Q0.xtag
        S0b S0.tag S0.rival S0.doubt, S0b Q0.tag Q0.rival, S0b Q0.cluster, S0.cluster S1.cluster
    """),
    shift=templates_in("Q0.word, S0c, S0b Q0.tag, S0s.word, S0b Q1t, Q0.tag Q0.rival Q0.doubt"),
    shift_left=templates_in("""
        S0b, S0b S1b, S0b S1b S2b, S0b S0.tag Q0.tag, S0b S0.morph Q0.morph, S0b S0.lemma
        S0b Q0.lemma, S0b S0m.word, S0b S1b S1.morph, S0.lemma Q0.lemma, B1.tag B2.tag Q0.tag
        S0b S0_rule Q0.tag, S0b S0f.word, S0b Q0.cluster
    """),
    shift_right=templates_in("Q0.lemma, Q1t Q2t, Q0.morph Q1.tag"),
    unary=templates_in("""
        S0c, S0c S0.lemma, S0c S0.morph, S0c S0.suffix, S0c S1b, S0c S1.tag, S0c Q0.tag, S0c Q0.word
        S0c Q0t Q1t, S0c Q0t S1b, S0c S0f.word, S0c S0m.word, S0c S1e.word, S0c S0t
        S0c S0.rival_morph S0.doubt, S0c S0.cluster
    """),
    adjoin=templates_in("""
        S0b Tb, S0b Tb rank, S0b Tb T_rule, S0b Tb Ab, S0b S0_T, S0.tag T.tag, S0.tag T.tag S0_T
        S0.tag T.tag A.tag, S0.tag T.tag rank, S0.lemma T.lemma, S0.lemma T.tag, S0.tag T.lemma
        S0m.word T.lemma, S0m.word T.tag, S0m.word T.tag S0_T, S0m.word S0.lemma T.tag
        S0m.word T.lemma S0.lemma, S0m.word Tm.word T.tag, S0m.word A.lemma T.tag
        S0.morph T.morph, S0.feats T.feats, S0.xtag T.xtag, S0.suffix T.suffix, S0t Tt
        S0.tag T.tag Tr.tag, S0.tag T.tag T_right_valency, S0f.word T.tag, S0f.word Tf.word
        S0l.tag Tl.tag S0.tag T.tag, S0.tag T.tag Q0.tag, S0b Tb Q0t, S0.word Tf.word
        S0.word Tb Q0.word
        S0b S1e.tag T.tag, S0b Tb S0_length, S0b Tb Tm.word
        S0.cluster T.cluster, S0m.word T.subcluster, S0m.word S0.subcluster T.tag
    """),
)
"""The templates for every treebank."""

# Ambati's (2016) Tables 4.1 and 5.4.
_PUBLISHED = """
S0.word S0.tag, S0c, S0.tag S0c, S0.word S0c, S1.word S1.tag, S1c, S1.tag S1c, S1.word S1c
S2.tag S2c, S2.word S2c, S3.tag S3c, S3.word S3c
Q0.word Q0.tag, Q1.word Q1.tag, Q2.word Q2.tag, Q3.word Q3.tag
S0L.tag S0Lc, S0L.word S0Lc, S0R.tag S0Rc, S0R.word S0Rc, S0U.tag S0Uc, S0U.word S0Uc
S1L.tag S1Lc, S1L.word S1Lc, S1R.tag S1Rc, S1R.word S1Rc, S1U.tag S1Uc, S1U.word S1Uc
S0.word S0c S1.word S1c, S0c S1.word, S0.word S1c, S0c S1c
S0.word S0c Q0.word Q0.tag, S0c Q0.word Q0.tag, S0.word S0c Q0.tag, S0c Q0.tag
S1.word S1c Q0.word Q0.tag, S1c Q0.word Q0.tag, S1.word S1c Q0.tag, S1c Q0.tag
S0.word S0c S1c Q0.tag, S0c S1.word S1c Q0.tag, S0c S1c Q0.word Q0.tag, S0c S1c Q0.tag
S0.tag S1.tag Q0.tag, S0.word S0c Q0.tag Q1.tag, S0c Q0.word Q0.tag Q1.tag
S0c Q0.tag Q1.word Q1.tag, S0c Q0.tag Q1.tag, S0.tag Q0.tag Q1.tag
S0.word S0c S1c S2c, S0c S1.word S1c S2c, S0c S1c S2.word S2c, S0c S1c S2c, S0.tag S1.tag S2.tag
S0c S0Hc S0Lc, S0c S0Hc S0Rc, S1c S1Hc S1Rc, S0c S0Rc Q0.tag, S0c S0Rc Q0.word
S0c S0Lc S1c, S0c S0Lc S1.word, S0c S1c S1Rc, S0.word S1c S1Rc
B1c, B1c S0c, B2c, B2c S0c, B3c, B3c S0c, B4c S0c, B5c S0c
S0.lemma, S0.chunk, S0.lemma S0.chunk, S0.chunk S0c, S1.lemma, S1.chunk, S1.lemma S1.chunk
S1.chunk S1c, Q0.lemma Q0.chunk, Q1.lemma Q1.chunk, S0.morph, Q0.morph, S0.morph Q0.morph
"""
FURTHER_FEATURES = FeatureSet(
    move=templates_in(_PUBLISHED)
    + templates_in("""
        S0b S1b, S0b S1b S2b, S0.tag S1s.tag S0b, S0.lemma S1s.lemma, S0.tag S1g.lemma S1s.tag
        S0.morph S1g.lemma, S0.morph S1s.morph, S0.lemma S1.morph S1b, S0.tag S1.lemma S1b
        S1m.word S0.lemma S1b, S1m.word S0b S1b, S0m.word S0b Q0.tag, S0.tag S1g.tag S0_S1g
        S0.morph S0b Q0.morph, S0.morph S0b Q0t, S1.suffix S1b, S0b S0l.tag S0.tag
        S0b S0r.tag Q0.tag, S0b Q0.xtag Q1.xtag, S0b S1b S1.tag S1.rival, S0b S0.cluster
        S0b S1b S1.cluster
    """),
    shift=templates_in("Q0.tag, S0b S1b, S0b Q0.word, S0.word S0b, B1c, B2c, S0b Q1.tag, S0t"),
    shift_left=templates_in("""
        S0b Q0.tag, S0b S1b Q0.tag, S0b S0.morph, S0b Q0.morph, S0b S1b S1m.word
        S0g.lemma Q0.lemma, S0g.tag Q0.tag, B1c B2c, B1.lemma Q0.lemma, B2.lemma Q0.lemma
        S0b depth, S0b Q0.rival
    """),
    shift_right=templates_in("Q0.tag Q1t, Q0.lemma Q1.tag, S0b Q0.tag"),
    unary=templates_in("""
        S0c S0.tag, S0c S1b S2b, S0c S1b S0.morph, S0c S1b S0.tag, S0c S1b S1e.tag, S0c Q0t
        S0c Q0.morph S0.morph, S0c S0f.tag S1b, S0c S0e.word, S0c S0.tag Q0.tag Q1.tag
    """),
    adjoin=(),
)
"""The templates that only a large treebank gains from. On a small one they overfit."""


def looks_ahead(template: str) -> bool:
    """Whether a template sees beyond the next word."""
    return re.search(r"\bQ[1-9]", template) is not None


@inner
def _shape(tables: Tables, category: int) -> int:
    return NONE if category == NONE else int(tables.shapes[category])


@inner
def _distance(one: int, other: int) -> int:
    return 0 if one == NONE or other == NONE else band(one - other)


@inner
def _see_phrase(tables: Tables, store: Store, number: int, positions: Ints) -> None:
    """Fill the positions of one phrase's `Part`s."""
    phrase = store.phrases[number]
    positions[Part.head], positions[Part.c], positions[Part.t] = (
        phrase.head,
        phrase.category,
        phrase.tag,
    )
    positions[Part.b] = _shape(tables, phrase.category)
    positions[Part.m], positions[Part.s], positions[Part.g] = (
        phrase.marker,
        phrase.seeker,
        phrase.governor,
    )
    positions[Part.l], positions[Part.r] = phrase.left_dependent, phrase.right_dependent
    positions[Part.f] = phrase.start
    positions[Part.rule] = NONE if phrase.rule == NONE else tables.rules[phrase.rule].combinator
    positions[Part.left_valency] = min(phrase.left_valency, _MOST_VALENCY)
    positions[Part.right_valency] = min(phrase.right_valency, _MOST_VALENCY)
    first, second = phrase.left, phrase.right
    left, right = store.phrases[first if second else 0], store.phrases[second]
    only = store.phrases[0 if second else first]
    positions[Part.L], positions[Part.Lc] = left.head, left.category
    positions[Part.R], positions[Part.Rc] = right.head, right.category
    positions[Part.U], positions[Part.Uc] = only.head, only.category
    positions[Part.Hc] = left.category if left.head == phrase.head else right.category


@inner
def _see_periphery(store: Store, phrase: int, positions: Ints) -> None:
    """Fill `B1` to `B5`: the lowest heads on a right periphery, each with its largest phrase."""
    found = 0
    for _ in range(DEEPEST_REVEAL):
        if phrase == 0:
            break
        if found == 0 or store.phrases[store.path[found - 1]].head != store.phrases[phrase].head:
            store.path[found] = phrase
            found += 1
        phrase = last_child(store, phrase)
    for level in range(_PERIPHERY):
        seen = store.phrases[store.path[found - 1 - level] if level < found else 0]
        positions[Position.B1 + level], positions[Position.B1c + level] = seen.head, seen.category


@inner
def see_state(tables: Tables, store: Store, number: int, lattice: Records, positions: Ints) -> None:
    """Fill the positions for a state. `lattice` has each word's supertags, best first."""
    state = store.states[number]
    second = store.states[state.below]
    third = store.states[second.below]
    _see_phrase(tables, store, state.phrase, positions[_S0:])
    _see_phrase(tables, store, second.phrase, positions[_S1:])
    _see_periphery(store, state.phrase, positions)
    s0, s1, s2 = (
        store.phrases[state.phrase],
        store.phrases[second.phrase],
        store.phrases[third.phrase],
    )
    s3 = store.phrases[store.states[third.below].phrase]
    positions[Position.S2], positions[Position.S2c], positions[Position.S2m] = (
        s2.head,
        s2.category,
        s2.marker,
    )
    positions[Position.S2b] = _shape(tables, s2.category)
    positions[Position.S3], positions[Position.S3c] = s3.head, s3.category
    positions[Position.S0e], positions[Position.S1e] = state.position - 1, max(s0.start - 1, NONE)
    for ahead in range(_NEXT_WORDS):
        position = state.position + ahead
        positions[Position.Q0 + ahead] = position if position < len(lattice) else NONE
        if ahead < _NEXT_SUPERTAGS:
            positions[Position.Q0t + ahead] = (
                lattice[position, 0].tag if position < len(lattice) else NONE
            )
    positions[Position.depth] = min(state.depth, _MOST_DEPTH)
    positions[Position.S0_S1], positions[Position.S0_S1g] = (
        _distance(s0.head, s1.head),
        _distance(s0.head, s1.governor),
    )
    positions[Position.S0_Q0] = _distance(state.position, s0.head)
    positions[Position.S0_length] = _distance(state.position, s0.start)


@inner
def see_target(
    tables: Tables, store: Store, target: int, above: int, rank: int, positions: Ints
) -> None:
    """Fill the further positions for a move that adjoins to the phrase `target`."""
    _see_phrase(tables, store, target, positions[_T:])
    positions[Position.A], positions[Position.Ab] = (
        store.phrases[above].head,
        _shape(tables, store.phrases[above].category),
    )
    positions[Position.S0_T] = _distance(positions[_S0], positions[_T])
    positions[Position.rank] = min(rank, _MOST_RANK)
