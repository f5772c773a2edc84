"""The order in which a head takes its dependents: the layers of a noun phrase and a clause."""

from __future__ import annotations

from collections.abc import Mapping
from enum import IntEnum, auto
from typing import NamedTuple

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.annotation import ADJUNCTS, ARGUMENTS, CLAUSAL, VERBAL_FUNCTORS
from ccgbank_tools.convert.phrases.clause import Clause
from ccgbank_tools.treebank.spec import Role, WordClass


class Layer(IntEnum):
    """The stages in which a phrase grows, from the innermost outwards."""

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


_FIXED_LAYERS = {
    Role.DETERMINER: Layer.DETERMINER,
    Role.ADPOSITION: Layer.ADPOSITION,
    Role.COPULA: Layer.COPULA,
    Role.AUXILIARY: Layer.AUXILIARY,
    Role.INFINITIVE_MARKER: Layer.AUXILIARY,
    Role.COMPLEMENTISER: Layer.COMPLEMENTISER,
}


def attachment_order(clause: Clause) -> list[Place]:
    """A clause's dependents in their order of attachment."""
    return _interleaved(
        clause.word, [_place(clause, child) for child in clause.children], clause.tree.carriers
    )


def _place(clause: Clause, child: int) -> Place:
    role, tier = clause.roles[child], clause.tree.tiers[child]
    if clause.tree.functions[child] is Function.PART and child not in clause.tree.origins:
        return Place(tier, Layer.WORD, child, True)
    if role in _FIXED_LAYERS:
        marks_clause = clause.is_verb and role is Role.ADPOSITION
        return Place(tier, Layer.COMPLEMENTISER if marks_clause else _FIXED_LAYERS[role], child)
    if role is Role.PUNCTUATION:
        return Place(tier, Layer.EDGE, child, True)
    if child in clause.function_heads:  # a conjunction or a particle
        return Place(
            tier, Layer.VERB if child > clause.word else Layer.COMPLEMENTISER_CONJUNCT, child, True
        )
    if child == clause.operator:
        return Place(tier, Layer.COMPLEMENTISER, child)
    if child == clause.subject or (clause.is_nominal and role is Role.SUBJECT):
        return Place(tier, Layer.SUBJECT, child)
    if role is Role.CONJUNCT:
        return Place(tier, _beside_host(clause, child, _conjunct_layer(clause, child)), child)
    layer = _loose_layer(clause, child, role)
    return Place(
        tier, layer if role in ARGUMENTS else _beside_host(clause, child, layer), child, True
    )


def _beside_host(clause: Clause, child: int, layer: Layer) -> Layer:
    """The nearest layer at which the word that a dependent has in the treebank heads the phrase.

    A dependent of a function word attaches after it, and before any function word above it.
    """
    if not clause.function_heads:
        return layer
    host = clause.tree.host(child)
    layers = {head: _place(clause, head).layer for head in clause.function_heads}
    inner = layers.get(host, 0)
    outer = min((each for each in layers.values() if each > inner), default=Layer.EDGE)
    return Layer(min(max(layer, inner + 1), outer - 1, Layer.EDGE))


def _loose_layer(clause: Clause, child: int, role: Role) -> Layer:
    """The layer of an argument or adjunct, which gives way to the function words beyond it."""
    before = child < clause.word
    if clause.is_clause and role is Role.SENTENCE_ADJUNCT:
        return Layer.CLAUSE
    opens_pair = before and clause.tree.classes[child] is WordClass.CONJUNCTION
    if opens_pair and role in ADJUNCTS and (conjuncts := clause.own(Role.CONJUNCT)):
        return _conjunct_layer(clause, conjuncts[-1])  # "both" takes the whole coordination
    if not clause.is_nominal:
        return Layer.VERB
    if child in clause.tree.origins:
        return Layer.PREDICATE if clause.is_clause else Layer.NOUN_PHRASE
    if clause.use.fronted and _opens_with_pronoun(clause):
        return Layer.NOUN
    if role is Role.RELATIVE_CLAUSE and clause.is_free_relative(child):
        return Layer.NOUN
    if role is Role.ATTRIBUTE or role in ARGUMENTS or (before and role is Role.MODIFIER):
        return Layer.NOUN
    of_noun = not clause.is_clause or role in (Role.MODIFIER, Role.RELATIVE_CLAUSE)
    return Layer.NOUN_PHRASE if of_noun else Layer.PREDICATE


def _opens_with_pronoun(clause: Clause) -> bool:
    """Whether a relative or interrogative determiner must take all the rest of the phrase."""
    tests = clause.tree.tests.relative + clause.tree.tests.interrogative
    return any(clause.has_pronoun(child, tests) for child in clause.own(Role.DETERMINER))


def _conjunct_layer(clause: Clause, conjunct: int) -> Layer:
    """A conjunct shares each function word, and the subject, that it does not have itself."""
    tree = clause.tree
    has = {tree.roles[child] for child in tree.children[conjunct]}
    is_verb = tree.classes[conjunct] is WordClass.VERB
    if clause.is_nominal and not (clause.is_clause and (is_verb or not has.isdisjoint(CLAUSAL))):
        if Role.ADPOSITION in has:
            return Layer.ADPOSITION_CONJUNCT
        undetermined = has.isdisjoint((Role.DETERMINER, Role.POSSESSOR))
        common = tree.classes[conjunct] is WordClass.NOUN
        shares = Role.DETERMINER in clause.present and undetermined and common
        return Layer.NOUN_CONJUNCT if shares else Layer.NOUN_PHRASE_CONJUNCT
    marked = not has.isdisjoint((Role.COMPLEMENTISER, Role.ADPOSITION))
    if marked and not clause.present.isdisjoint((Role.COMPLEMENTISER, Role.ADPOSITION)):
        return Layer.COMPLEMENTISER_CONJUNCT
    if clause.operator is not None and (
        (clause.operator == clause.subject and Role.SUBJECT in has)
        or Clause(tree, conjunct, clause.use).operator is not None
    ):
        return Layer.COMPLEMENTISER_CONJUNCT
    if Role.REMNANT in has:
        return Layer.VERB_CONJUNCT if _is_cluster(clause, conjunct) else Layer.CLAUSE_CONJUNCT
    is_predicate = Role.COPULA in clause.present and not is_verb and has.isdisjoint(CLAUSAL)
    if (marked and not is_predicate) or Role.SUBJECT in has:
        return Layer.CLAUSE_CONJUNCT
    finite = is_verb and tree.feature(conjunct) == tree.grammar.finite_feature
    if is_verb and tree.scheme.passes(tree.scheme.spec.words.imperative, tree.words[conjunct]):
        return Layer.CLAUSE_CONJUNCT
    if finite or not has.isdisjoint(VERBAL_FUNCTORS):
        return Layer.AUXILIARY_CONJUNCT
    return Layer.VERB_CONJUNCT


def _is_cluster(clause: Clause, conjunct: int) -> bool:
    """Whether a gapped conjunct's remnants look like the verb's own last dependents."""
    tree = clause.tree
    remnants = [conjunct, *tree.having(conjunct, Role.REMNANT)]
    after = [c for c in clause.own(*ARGUMENTS, *ADJUNCTS) if clause.word < c < conjunct]
    wanted, found = (
        [bool(tree.having(word, Role.ADPOSITION)) for word in words]
        for words in (remnants, after[-len(remnants) :])
    )
    return clause.is_verb and wanted == found


def _interleaved(head: int, places: list[Place], carriers: Mapping[int, int]) -> list[Place]:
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
