"""Categories for words whose arcs cross others (Ambati 2016, section 2.7)."""

from __future__ import annotations

from ccgbank_tools.ccg.category import FORWARD, Functor, bare
from ccgbank_tools.ccg.combinators import opposite, type_raised
from ccgbank_tools.convert.annotation import ARGUMENTS
from ccgbank_tools.convert.categories.assignment import Assignment
from ccgbank_tools.convert.categories.phrase_terms import modifier
from ccgbank_tools.convert.categories.slots import NoAnalysisError, Slot, Slots
from ccgbank_tools.convert.categories.terms import Term
from ccgbank_tools.convert.phrases.phrase import Link, Phrase
from ccgbank_tools.treebank.spec import Role


def displaced(assignment: Assignment, phrase: Phrase, term: Term, slots: Slots) -> Slot:
    """Assign a child that belongs further down, and make the slot that it fills."""
    child, slash = phrase.parts[1], phrase.side
    for slot in slots:
        if child.holds(slot.origin):
            raise NoAnalysisError(slot.filler)
    if phrase.site:
        wanted = modifier(child, opposite(slash), assignment.terms.natural(phrase.site))
        assignment.enter(child, wanted)
        return Slot(slash, wanted, phrase.origin, child.word, phrase.site)
    wanted = assignment.terms.natural(child)
    if phrase.link is Link.TOPIC:
        if slots:
            raise NoAnalysisError(child.word)
        clause, slash = bare(term.category), FORWARD
        topic = Functor(clause, FORWARD, Functor(clause, FORWARD, wanted.category))
        assignment.lexical.change(child, wanted.category, topic)
    assignment.enter(child, wanted)
    is_subject, is_topic = phrase.role is Role.SUBJECT, phrase.link is Link.TOPIC
    return Slot(
        slash, wanted, phrase.origin, child.word, None, is_subject, is_topic, phrase.function
    )


def early_links(phrase: Phrase) -> list[Phrase]:
    """The links in a phrase's core whose children belong inside its child, outermost first."""
    found, core, child = [], phrase.core, phrase.parts[1]
    while core:
        if core.link is Link.EARLY and child.holds(core.origin):
            found.append(core)
        core = core.core
    return found


def await_early(
    assignment: Assignment, phrase: Phrase, wanted: Term, early: list[Phrase], slots: Slots
) -> Slots:
    """Assign an argument whose dependents compose with the head before it arrives."""
    (core, child), slash = phrase.parts, phrase.side
    passed: Slots = ()
    for link in early:
        dependent, is_argument = link.parts[1], link.role in ARGUMENTS
        reaches = len(early) == 1 if is_argument else link.origin == child.word
        if slots or not reaches or link.side != slash:
            raise NoAnalysisError(dependent.word)
        if is_argument:
            own = assignment.terms.natural(dependent)
            raised = type_raised(own.category, slash, bare(wanted.category))
            assignment.lexical.change(dependent, own.category, raised, passes_slot=True)
            assignment.enter(dependent, own)
            passed = (
                Slot(opposite(slash), own, link.origin, dependent.word, function=link.function),
            )
        else:
            assignment.enter(dependent, modifier(dependent, slash, wanted))
    assignment.enter(child, wanted, passed)
    filler = early[-1].parts[1].word
    if phrase.link is Link.SUBJECT and not core.plain:
        raise NoAnalysisError(filler)
    slot = Slot(slash, wanted, phrase.word, filler, early[-1], phrase.role is Role.SUBJECT)
    return (slot._replace(function=phrase.function),)


def pass_early(assignment: Assignment, phrase: Phrase, slots: Slots) -> Slots:
    """The slots for the core of an `EARLY` link. Past the last such link they are ordinary."""
    dependent, site = phrase.parts[1].word, slots[-1].site if slots else None
    if not (site and site.link is Link.EARLY and dependent in assignment.lexical.supertags):
        raise NoAnalysisError(dependent)
    return (*slots[:-1], slots[-1]._replace(site=None)) if site is phrase else slots
