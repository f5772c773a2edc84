"""The order in which a head takes its dependents: the layers of a noun phrase and a clause."""

from __future__ import annotations

from collections.abc import Mapping
from enum import IntEnum, auto
from typing import NamedTuple


class Layer(IntEnum):
    """From the innermost outwards."""

    WORD = auto()
    """The other words of a name, a fixed expression or a compound verb."""
    NOUN = auto()
    NOUN_CONJUNCT = auto()
    DETERMINER = auto()
    NOUN_PHRASE = auto()
    NOUN_PHRASE_CONJUNCT = auto()
    ADPOSITION = auto()
    ADPOSITION_CONJUNCT = auto()
    VERB = auto()
    VERB_CONJUNCT = auto()
    COPULA = auto()
    PREDICATE = auto()
    AUXILIARY = auto()
    AUXILIARY_CONJUNCT = auto()
    SUBJECT = auto()
    CLAUSE = auto()
    CLAUSE_CONJUNCT = auto()
    COMPLEMENTISER = auto()
    COMPLEMENTISER_CONJUNCT = auto()
    EDGE = auto()


class Place(NamedTuple):
    """Where a dependent attaches."""

    tier: int
    layer: Layer
    word: int
    yields: bool = False
    """Whether it moves inwards when a dependent beyond it belongs to an inner layer."""


def in_order(head: int, places: list[Place], carriers: Mapping[int, int]) -> list[Place]:
    """Dependents, given left to right, in order of attachment. The right side wins a tie.

    A displaced dependent waits for its carrier: the dependent that its slot comes up through.
    """
    left = _settled([place for place in places if place.word < head])
    right = _settled([place for place in reversed(places) if place.word > head])
    order = []
    while left and right:
        side, other = (left, right) if left[0][:2] < right[0][:2] else (right, left)
        if side[0].word in carriers and any(p.word == carriers[side[0].word] for p in other):
            side = other
        order.append(side.pop(0))
    return order + left + right


def _settled(inwards: list[Place]) -> list[Place]:
    """One side's dependents, turned outwards, with layers that never go back."""
    if len(inwards) < 2:
        return inwards
    limit = inwards[0][:2]
    for number, place in enumerate(inwards):
        if place.yields and place[:2] > limit:
            inwards[number] = Place(*limit, place.word)
        else:
            limit = place[:2]
    outwards = inwards[::-1]
    for number in range(1, len(outwards)):
        if outwards[number][:2] < outwards[number - 1][:2]:
            outwards[number] = Place(*outwards[number - 1][:2], outwards[number].word)
    return outwards
