"""Which argument a clause lacks, and which word supplies it, where no pronoun shows it.

The evidence is taken in order: the enhanced graph if the file has one, a stranded adposition, and
then the valency that the treebank's `Usage` gives the verb and the noun. A wrong gap is worse than
none, so a verb must be known or presumed to be transitive before it gets an object's gap.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.annotation import ARGUMENTS, Annotation
from ccgbank_tools.convert.relabel import is_passive
from ccgbank_tools.convert.usage import INTRANSITIVE_BELOW, Usage
from ccgbank_tools.convert.valency import most_objects
from ccgbank_tools.treebank.projectivity import NO_HEAD
from ccgbank_tools.treebank.spec import Role, WordClass

# How transitive a verb must be for an object's gap. One that was never seen has 0.5.
_PRESUMED, _LIKELY, _CERTAIN = 0.5, 0.6, 0.8


class Gap(NamedTuple):
    """An argument that the word `origin` lacks."""

    origin: int
    function: Function


def relative_gap(tree: Annotation, usage: Usage, clause: int, noun: int) -> Gap | None:
    """The gap that a noun fills in a clause that modifies it and has no relative pronoun."""
    if tree.classes[noun] is WordClass.ADVERB:
        return None
    if found := _enhanced_gap(tree, clause, noun) or _stranded(tree, clause):
        return found
    if (named := tree.functions[clause]) in (Function.SUBJECT, Function.OBJECT):
        return Gap(clause, named)  # the clause's own label says what it lacks
    lemma, is_relative = tree.lemma(noun), tree.roles[clause] is Role.RELATIVE_CLAUSE
    is_listed = tree.passes(tree.tests.gapless_noun, noun)
    if tree.is_infinitive(clause) and clause > noun:
        if _has_subordinator(tree, clause) and not tree.subjects(clause) and not is_relative:
            return None
        is_gapless = not is_relative and (is_listed or usage.takes_full_infinitives(lemma))
        found = None if is_gapless else _object_gap(tree, usage, clause, _PRESUMED)
        can_act = tree.classes[noun] is not WordClass.NOUN or usage.is_agentive(lemma)
        lacks_subject = not (is_gapless or tree.subjects(clause)) and (can_act or is_relative)
        return found or (Gap(clause, Function.SUBJECT) if lacks_subject else None)
    is_gapless = is_listed or usage.takes_full_clauses(lemma)
    is_content = usage.labels_relatives and not is_relative
    if tree.having(clause, Role.SUBJECT) or tree.passes(tree.tests.shows_subject, clause):
        if is_content and clause > noun:
            return None
        least = _CERTAIN if is_gapless else INTRANSITIVE_BELOW if is_relative else _LIKELY
        return _object_gap(tree, usage, clause, least)
    if clause > noun:
        is_marked = _has_subordinator(tree, clause) or tree.having(clause, Role.ADPOSITION)
        has_no_gap = is_marked and not is_relative and (is_content or _is_non_finite(tree, clause))
        return None if has_no_gap else Gap(clause, Function.SUBJECT)
    return _prenominal_gap(tree, usage, clause, lemma, is_gapless)


def _prenominal_gap(
    tree: Annotation, usage: Usage, clause: int, noun: str, is_gapless: bool
) -> Gap | None:
    """Where subjects can be dropped, a clause without one may have any gap, or none.

    A participle's form has already chosen the subject.
    """
    has_adposition = tree.having(clause, Role.ADPOSITION)
    if tree.is_verb(clause) and not (has_adposition or _is_non_finite(tree, clause)):
        if is_gapless:
            return None
        if not usage.is_agentive(noun) and (found := _object_gap(tree, usage, clause, _LIKELY)):
            return found
    is_marked = tree.is_infinitive(clause) or has_adposition
    return None if is_marked else Gap(clause, Function.SUBJECT)


def tough_gap(tree: Annotation, usage: Usage, clause: int) -> Gap | None:
    """The gap that an adjective's subject fills in its infinitive, as in "easy to ride"."""
    adjective = tree.heads[clause]
    if adjective == NO_HEAD or tree.classes[adjective] is not WordClass.ADJECTIVE:
        return None
    subjects = tree.having(adjective, Role.SUBJECT)
    if not tree.is_infinitive(clause) or subjects != tree.subjects(adjective):
        return None
    if found := _stranded(tree, clause):
        return found
    # Universal Dependencies keeps `xcomp` for control, and so has `ccomp` for these.
    is_labelled = tree.roles[clause] is Role.OBJECT and not tree.subjects(clause)
    if tree.passes(tree.tests.tough, adjective) or usage.is_tough(tree.lemma(adjective)):
        return _object_gap(tree, usage, clause, 0)
    return _object_gap(tree, usage, clause, _PRESUMED) if is_labelled else None


def controller(tree: Annotation, complement: int) -> int:
    """The argument that is an open complement's subject, or `NO_HEAD` for its head's subject."""
    verb = tree.heads[complement]
    for word in tree.having(verb, *ARGUMENTS):
        for head, label in tree.enhanced_heads(word):
            if head == complement and tree.scheme.role(label) is Role.SUBJECT:
                return NO_HEAD if tree.roles[word] is Role.SUBJECT else word
    if tree.passes(tree.tests.object_control, verb):
        found = tree.direct_objects(verb) + tree.having(verb, Role.OBJECT, Role.OBLIQUE)
        return next((word for word in found if not tree.is_clause(word)), NO_HEAD)
    if tree.passes(tree.tests.subject_control, verb):
        return NO_HEAD
    datives = [
        word
        for word in tree.having(verb, Role.OBJECT, Role.OBLIQUE)
        if tree.functions[word] is Function.INDIRECT_OBJECT
        and (tree.roles[word] is Role.OBJECT or tree.is_verb(complement))
    ]
    return next(iter(tree.direct_objects(verb) + datives), NO_HEAD)


def _is_non_finite(tree: Annotation, clause: int) -> bool:
    """Whether a clause's verbs show a form, and none of those forms is finite."""
    return bool(tree.clause_features(clause)) and not tree.is_finite(clause)


def _has_subordinator(tree: Annotation, clause: int) -> bool:
    return bool(tree.having(clause, Role.COMPLEMENTISER))


def _complements(tree: Annotation, clause: int) -> Iterator[int]:
    """A clause, its complement clause, that one's, and so on: the way that a gap can travel."""
    while True:
        yield clause
        below = tree.having(clause, Role.OPEN_COMPLEMENT, Role.OBJECT)
        below = [w for w in below if tree.is_verb(w) and tree.functions[w] is not Function.PART]
        if not below:
            return
        clause = below[0]


def _enhanced_gap(tree: Annotation, clause: int, noun: int) -> Gap | None:
    """The enhanced graph also names the subjects that control supplies, so the highest is taken."""
    heads = dict(tree.enhanced_heads(noun))
    for word in _complements(tree, clause):
        role = tree.scheme.role(heads[word]) if word in heads else None
        if role is Role.SUBJECT and not tree.subjects(word):
            if word == clause or tree.roles[word] is not Role.OPEN_COMPLEMENT:
                return Gap(word, Function.SUBJECT)
        elif role is Role.OBJECT:
            return Gap(word, tree.scheme.function(heads[word]) or Function.OBJECT)
    return None


def _stranded(tree: Annotation, clause: int) -> Gap | None:
    for word in _complements(tree, clause):
        for child in tree.having(word, Role.ADJUNCT, Role.MODIFIER):
            is_alone = tree.classes[child] is WordClass.ADPOSITION and not tree.children[child]
            if is_alone and child > word and not tree.functions[child] and tree.verb_first:
                return Gap(child, Function.OBJECT)
    return None


def _object_gap(tree: Annotation, usage: Usage, clause: int, least: float) -> Gap | None:
    """The gap of the deepest verb: its object if it is transitive enough, or its subject."""
    *above, verb = _complements(tree, clause)
    is_bare_complement = above and tree.verb_first and not _has_subordinator(tree, verb)
    if is_bare_complement and tree.is_finite(verb) and not tree.having(verb, Role.SUBJECT):
        return Gap(verb, Function.SUBJECT)  # "the man Lee said likes tea"
    objects = tree.having(verb, Role.OBJECT)
    if (most := most_objects(tree, verb)) is not None:
        taken = len(objects if most > 1 else tree.direct_objects(verb))
        lacks_one = taken + is_passive(tree, usage, verb) < most
        return (
            Gap(verb, Function.OBJECT)
            if lacks_one and not any(map(tree.is_clause, objects))
            else None
        )
    is_complete = tree.direct_objects(verb) or any(map(tree.is_clause, objects))
    if not tree.is_verb(verb) or is_complete or is_passive(tree, usage, verb):
        return None
    return Gap(verb, Function.OBJECT) if usage.transitivity(tree.lemma(verb)) >= least else None
