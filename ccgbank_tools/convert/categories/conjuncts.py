"""Categories for conjuncts, argument clusters and the remnants of gapping."""

from __future__ import annotations

from ccgbank_tools.ccg.category import (
    BACKWARD,
    FORWARD,
    NP,
    PUNCTUATION,
    Category,
    Conjunct,
    Functor,
    S,
    bare,
)
from ccgbank_tools.ccg.combinators import opposite, type_raised
from ccgbank_tools.ccg.markup import (
    LOCAL,
    OTHER_CONJUNCT,
    OWN_CONJUNCT,
    SELF,
    Markup,
    Supertag,
    arc,
)
from ccgbank_tools.convert.categories.assignment import Assignment
from ccgbank_tools.convert.categories.lexical import Change
from ccgbank_tools.convert.categories.phrase_terms import modifier
from ccgbank_tools.convert.categories.slots import Slots, with_slots
from ccgbank_tools.convert.categories.terms import Term
from ccgbank_tools.convert.phrases.phrase import Link, Phrase

_USUAL_ARCS = (arc(SELF, OWN_CONJUNCT), arc(OWN_CONJUNCT, OTHER_CONJUNCT))


def coordination(assignment: Assignment, phrase: Phrase, term: Term, slots: Slots) -> None:
    """Assign a coordination: each conjunct gets the term, and the slots that both share."""
    _conjoin(assignment, phrase, with_slots(phrase, term, slots).category)
    sparing = assignment.terms.lexical_modifiers == "few"
    given = term.final().category
    for part in phrase.parts:
        atom = part.atom if given is phrase.atom else given  # each keeps its own feature
        own = term.transferred((phrase.index, phrase.head), (part.index, part.head), atom)
        shared = tuple(s._replace(origin=part.word, last=assignment.tree.verb_first) for s in slots)
        if sparing and part is phrase.child and not slots and _is_unlike(part, own):
            assignment.lexical.bracket(part)
            assignment.change_type(part, own, shared)
        else:
            assignment.enter(part, own, shared)


def _is_unlike(conjunct: Phrase, term: Term) -> bool:
    """Whether a noun phrase must pass for a predicate or a clause, or the other way round."""
    atom = term.final()
    return atom.index == term.index and {bare(atom.category), bare(conjunct.atom)} == {NP, S}


def _conjoin(assignment: Assignment, phrase: Phrase, category: Category) -> None:
    """Give the coordinator the arcs of the treebank's convention, or mark a bare conjunct."""
    lexical, coordinator = assignment.lexical, phrase.coordinator
    left, right = sorted(phrase.parts, key=lambda part: part.start)
    lexical.bracket(phrase)
    for mark in phrase.members:
        assignment.absorb(mark)
    if coordinator is None:
        lexical.change(left if phrase.marks_left else right, category, Conjunct(category))
        return
    assignment.enter(coordinator, assignment.terms.natural(coordinator))
    lexical.coordinators.append(coordinator.word)
    lexical.brackets += min(coordinator.start, right.start), max(coordinator.end, right.end)
    variables = {coordinator.word: SELF, right.head: OWN_CONJUNCT, left.head: OTHER_CONJUNCT}
    top, gold = variables.get(phrase.head, OTHER_CONJUNCT), assignment.tree.gold
    arcs = tuple(arc(v, variables.get(gold[w], top)) for w, v in variables.items() if v != top)
    usual = arcs == _USUAL_ARCS or phrase.link is Link.CLUSTERS
    markup = Markup((SELF,), (SELF,), (LOCAL,), () if usual else arcs)
    lexical.supertags[coordinator.word] = Supertag(coordinator.atom, markup)


def gapped(assignment: Assignment, phrase: Phrase, term: Term) -> None:
    """Remnants are raised and composed to seek the missing verb (Steedman 2000, ch. 7)."""
    lexical, verb_first = assignment.lexical, assignment.tree.verb_first
    slash = BACKWARD if verb_first else FORWARD
    clause = verb = bare(term.category)
    earlier = len(lexical.changes)
    for member in phrase.members[:: -1 if verb_first else 1]:
        wanted = assignment.terms.natural(member)
        if member.atom not in PUNCTUATION:
            lexical.change(member, wanted.category, type_raised(wanted.category, slash, verb))
            verb = Functor(verb, opposite(slash), wanted.category)
        assignment.enter(member, wanted)
    cluster = Change(phrase.start, phrase.end, Functor(clause, slash, verb), term.category)
    lexical.changes.insert(earlier, cluster)
    lexical.bracket(phrase)


def clusters(assignment: Assignment, phrase: Phrase, term: Term) -> None:
    """Each cluster is raised and composed to seek the verb that they share (Dowty 1988)."""
    core, child = phrase.parts
    whole, start = bare(term.category), core.end
    for remnant in reversed(child.members):
        (inner, first), target = core.parts, term
        for member in (first, remnant):
            if core.link is Link.ADJUNCT:
                assignment.enter(
                    member, modifier(member, BACKWARD, assignment.terms.modified(target))
                )
                continue
            wanted = assignment.terms.natural(member)
            raised = type_raised(bare(wanted.category), BACKWARD, bare(target.category))
            assignment.lexical.change(member, wanted.category, raised)
            assignment.enter(member, wanted)
            if member is first:
                arcs = ((first.head, phrase.head),)
                term = term.seeking(FORWARD, wanted, arcs, False, core.function)
        core, start = inner, first.start
    assignment.lexical.brackets += start, phrase.end
    _conjoin(assignment, phrase, Functor(whole, BACKWARD, bare(term.category)))
    assignment.lexical.bracket(child)
    assignment.assign(core, term, ())
