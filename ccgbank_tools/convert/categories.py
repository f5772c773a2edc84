"""The first stage of conversion: a category for each word (Ambati 2016, section 2.4).

Categories flow down from the root. A phrase is given the term it must have, and works out the
terms of its core and its child. Slots for gaps and displaced words travel down beside the term
until they reach the word that owns them; in the derivation, composition passes them back up.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from ccgbank_tools.ccg.category import (
    BACKWARD,
    FORWARD,
    NP,
    TOP,
    Category,
    Conjunct,
    Functor,
    bare,
    is_modifier,
    is_nominal,
)
from ccgbank_tools.ccg.combinators import opposite, type_raised
from ccgbank_tools.ccg.markup import (
    BOUNDED,
    LOCAL,
    OTHER_CONJUNCT,
    OWN_CONJUNCT,
    SELF,
    UNBOUNDED,
    Markup,
    Supertag,
    arc,
)
from ccgbank_tools.convert.clause import VERBAL_FUNCTORS
from ccgbank_tools.convert.phrase import Link, Phrase
from ccgbank_tools.convert.terms import Term, supertag
from ccgbank_tools.convert.tree import ARGUMENTS
from ccgbank_tools.convert.unfold import Unfolder
from ccgbank_tools.treebank.spec import Role, WordClass

_SMALL = 3  # nodes in `N/N`
_LARGEST_MODIFIED = 7  # nodes in `(S\NP)\(S\NP)`


class Change(NamedTuple):
    """A unary rule that the words from `start` to `end` may use."""

    start: int
    end: int
    child: Category
    result: Category
    passes_slot: bool = False
    """Whether the result must be composed with, so that its new slot goes up."""


@dataclass(slots=True)
class Lexical:
    """What the first stage hands to the second."""

    supertags: dict[int, Supertag] = field(default_factory=dict)
    changes: list[Change] = field(default_factory=list)
    """Outermost first."""
    brackets: list[int] = field(default_factory=list)
    """The starts and ends, by turns, of spans that must be phrases."""
    coordinators: list[int] = field(default_factory=list)
    goal: Category = TOP


class NoAnalysisError(Exception):
    """A word's slot cannot be passed up to it."""

    def __init__(self, word: int) -> None:
        self.word = word


class _Slot(NamedTuple):
    """An argument on its way down to the word that takes it."""

    slash: str
    term: Term
    origin: int
    filler: int
    """The word to give up on if the slot cannot get there."""
    site: Phrase | None = None
    """For a displaced adjunct, the phrase that is raised over it; or the last `EARLY` link."""
    subject: bool = False
    last: bool = False
    """Whether it must stand outside the subject's slot, as an object's does."""


_Slots = tuple[_Slot, ...]


def _side(core: Phrase, child: Phrase) -> str:
    """The slash with which the core looks for the child."""
    return FORWARD if child.start > core.start else BACKWARD


class Assigner:
    """Gives the words of one sentence their supertags."""

    def __init__(self, unfolder: Unfolder, raised_markers: bool, composing: bool) -> None:
        self.unfolder, self.tree = unfolder, unfolder.tree
        self.verb_first = unfolder.verb_first
        self.raised_markers = raised_markers
        self.lexical_modifiers = self.tree.scheme.spec.grammar.lexical_modifiers
        self.composing = composing
        """If not, a modifier takes its head's whole category: the analysis of last resort."""
        self.lexical = Lexical()
        self.unknown = count(len(self.tree.heads))

    def sentence(self) -> Lexical:
        """Supertags for every word."""
        roots = self.unfolder.roots()
        for root in roots:
            term = self.natural(root)
            if len(roots) > 1:
                self.change(root, term.category, TOP)
            else:
                self.lexical.goal = term.category
            self.enter(root, term)
        return self.lexical

    def natural(self, phrase: Phrase, filler: Term | None = None) -> Term:
        """The term of a phrase as an argument. `filler` stands in its outermost open slot."""
        if phrase.link is Link.PUNCTUATION and phrase.core:
            return self.natural(phrase.core, filler)
        if phrase.link is Link.GAP and phrase.core:
            gap = self.natural(phrase.controller) if phrase.controller else self.someone()
            if filler:
                gap = Term(gap.category, filler.index, filler.head, filler.distance)
                gap = gap if gap.category.arity == 0 else self.natural(phrase.controller or phrase)
            return self.natural(phrase.core).seeking(FORWARD if self.verb_first else BACKWARD, gap)
        term = Term(phrase.atom, phrase.index, phrase.head)
        if not phrase.open:
            return term
        subject = filler or self.someone()
        return term.seeking(BACKWARD, subject, ((subject.head, phrase.head),), True)

    def someone(self, index: int | None = None, distance: str = LOCAL) -> Term:
        """An `NP` that makes no arc, co-indexed with `index` if that is given."""
        unknown = next(self.unknown)
        return Term(NP, unknown if index is None else index, unknown, distance)

    def change(
        self, phrase: Phrase, child: Category, result: Category, passes_slot: bool = False
    ) -> None:
        """Let a phrase use a unary rule."""
        self.lexical.changes.append(Change(phrase.start, phrase.end, child, result, passes_slot))
        self.bracket(phrase)

    def bracket(self, phrase: Phrase) -> None:
        """Require that a phrase be a constituent."""
        if phrase.end - phrase.start > 1:
            self.lexical.brackets += phrase.start, phrase.end

    def enter(self, phrase: Phrase, term: Term, slots: _Slots = (), forced: bool = False) -> None:
        """Make a whole phrase a `term`, changing its type unless one of its words can carry it."""
        self.bracket(phrase)
        if forced or self.fits(phrase, term) or self.carries(phrase, term):
            self.assign(phrase, term, slots)
        elif phrase.link is Link.PUNCTUATION:
            self.absorb(phrase.parts[1])
            self.enter(phrase.parts[0], term, slots)
        else:
            natural, term = self.natural(phrase), self.with_slots(phrase, term, slots)
            self.change(phrase, natural.category, term.category)
            self.assign(phrase, natural, ())

    def fits(self, phrase: Phrase, term: Term) -> bool:
        """Whether a term is the phrase's own, perhaps with further arguments."""
        while phrase.link is Link.PUNCTUATION and phrase.core:
            phrase = phrase.core
        arity = phrase.open
        if phrase.link is Link.GAP:
            return bare(term.category) is bare(self.natural(phrase).category)
        while term.result and term.result.index == term.index and term.category.arity > arity:
            term = term.result
        if term.category.arity != arity or (arity and not term.subject):
            return False
        atom = term.result or term
        return bare(atom.category) is bare(phrase.atom) and atom.index == term.index

    def carries(self, phrase: Phrase, term: Term) -> bool:
        """Whether a word of the phrase can bear the term without its modifiers growing unduly."""
        word_class = self.tree.classes[phrase.word]
        core, child = phrase.core, phrase.child
        if phrase.link is Link.WORD:
            participle = word_class is WordClass.VERB and phrase.open and self.verb_first
            return not participle or phrase.role not in (Role.MODIFIER, Role.ADJUNCT)
        if core is None or phrase.link in (Link.GAP, Link.CLUSTERS, Link.SUBJECT, Link.TOPIC):
            return False
        if phrase.link is Link.RECAST:
            return core.atom.name != "S" and self.carries(core, term)
        assert child
        match phrase.link:
            case Link.FUNCTOR if phrase.role is Role.DETERMINER:
                usual = not is_nominal(final(term).category)
                return child.link is Link.WORD and (usual or self.lexical_modifiers != "few")
            case Link.FUNCTOR:
                return phrase.role not in VERBAL_FUNCTORS
            case Link.COORDINATION:
                return self.carries(core, term) and self.carries(child, term)
            case Link.ARGUMENT:
                usual = word_class is not WordClass.VERB
                return (usual or self.lexical_modifiers == "most") and self.carries(core, term)
            case Link.ADJUNCT:
                return self.may_modify(phrase, term) and self.carries(core, term)
        return phrase.link is Link.PUNCTUATION and self.carries(core, term)

    def may_modify(self, phrase: Phrase, term: Term) -> bool:
        """Whether an adjunct may be a modifier of a modifier, as in "very big" or "just after"."""
        size, word_class = self.modified(term).category.size, self.tree.classes[phrase.word]
        if phrase.atom.name == "PP" or phrase.atom.features == ("em",):
            return size <= _LARGEST_MODIFIED
        if self.lexical_modifiers == "most" and size <= _SMALL:
            return True
        if word_class is WordClass.VERB or phrase.parts[1].link is not Link.WORD:
            return False
        if phrase.atom.name == "S":
            return size <= _LARGEST_MODIFIED
        usual = is_nominal(final(term).category)
        return size <= _SMALL and (usual or self.lexical_modifiers != "few")

    def modified(self, term: Term) -> Term:
        """What an adjunct modifies: the term without its arguments, but a verb phrase's subject."""
        while self.composing and term.result and term.result.index == term.index:
            verb_phrase = term.subject and term.result.result is None
            if verb_phrase and self.verb_first and term.parts[1] == BACKWARD:
                break
            term = term.result
        return term

    def modifier(self, child: Phrase, slash: str, modified: Term) -> Term:
        """`X/X` or `X\\X`, with the arc from the adjunct."""
        pattern = modified.pattern()
        term = pattern.seeking(slash, pattern, ((child.head, modified.head),))
        return term.headed_by(child.index, child.head)

    def absorb(self, mark: Phrase) -> None:
        """A punctuation mark has no slots."""
        self.assign(mark, Term(mark.atom, mark.word, mark.word), ())

    def assign(self, phrase: Phrase, term: Term, slots: _Slots) -> None:
        """Give supertags to the words of a phrase whose category is `term` and then `slots`."""
        while True:
            term, slots = self.settle(phrase, term, slots) if slots else (term, slots)
            link = phrase.link
            if link is Link.WORD:
                term = self.with_slots(phrase, term, slots)
                self.lexical.supertags[phrase.word] = supertag(term, phrase.word, self.tree.gold)
                return None
            if link is Link.ADJUNCT:
                core, child = phrase.parts
                slash = opposite(_side(core, child))
                self.enter(child, self.modifier(child, slash, self.modified(term)))
            elif link is Link.PUNCTUATION:
                self.absorb(phrase.parts[1])
            elif link is Link.ARGUMENT or link is Link.SUBJECT:
                term, slots = self.argument(phrase, term, slots)
            elif link is Link.FUNCTOR:
                term = self.functor(phrase, term)
            elif link is Link.EARLY:
                slots = self.early(phrase, slots)
            elif link is Link.DISPLACED or link is Link.TOPIC:
                slots = (*slots, self.displaced(phrase, term, slots))
            elif link is Link.GAP:
                term, slash, gap = term.parts
                filler = phrase.controller.word if phrase.controller else phrase.word
                slots = (_Slot(slash, gap, phrase.origin, filler, last=self.verb_first), *slots)
            else:
                return self.finish(phrase, term, slots)
            assert phrase.core
            phrase = phrase.core

    def finish(self, phrase: Phrase, term: Term, slots: _Slots) -> None:
        """The links whose core is entered as a phrase of its own."""
        if phrase.link is Link.COORDINATION:
            self.coordination(phrase, term, slots)
        elif phrase.link is Link.RECAST:
            assert phrase.core
            if phrase.core.atom.name != "N" and phrase.core.atom is not phrase.atom:
                self.enter(phrase.core, term, slots)
            elif slots or bare(term.category) is not bare(phrase.atom):
                self.assign(phrase.core, term, slots)
            else:
                inner = self.natural(phrase.core)
                self.change(phrase, inner.category, term.category)
                self.assign(phrase.core, inner, ())
        elif phrase.link is Link.GAPPED:
            self.gapped(phrase, self.with_slots(phrase, term, slots))
        else:
            self.clusters(phrase, self.with_slots(phrase, term, slots))

    def with_slots(self, phrase: Phrase, term: Term, slots: _Slots) -> Term:
        """The term with the slots as further arguments, which the phrase's own word must own."""
        for slot in slots:
            if slot.origin != phrase.word or slot.site:
                raise NoAnalysisError(slot.filler)
            arc = slot.term.head, phrase.head
            if phrase.head != phrase.word and phrase.word in self.tree.stranded:
                arc = phrase.word, slot.term.head
            term = term.seeking(slot.slash, slot.term, (arc,), slot.subject)
        return term

    def settle(self, phrase: Phrase, term: Term, slots: _Slots) -> tuple[Term, _Slots]:
        """Turn the slots that have reached their word into arguments of its term."""
        while slots and slots[0].origin == phrase.word:
            slot = slots[0]
            if slot.site is phrase and len(slots) == 1 and phrase.link is not Link.EARLY:
                raised = Functor(term.category, slot.slash, slot.term.category)
                self.change(phrase, term.category, raised, passes_slot=True)
                return term, ()
            waits = slot.last and not phrase.open and _takes_subject(phrase)
            if slot.site or not phrase.plain or waits:
                break
            term, slots = self.with_slots(phrase, term, slots[:1]), slots[1:]
        return term, slots

    def argument(self, phrase: Phrase, term: Term, slots: _Slots) -> tuple[Term, _Slots]:
        """Assign an argument, and return the term and slots of the core that takes it."""
        core, child = phrase.parts
        kept = tuple([slot for slot in slots if not child.holds(slot.origin)]) if slots else ()
        passed = slots[len(kept) :]
        if slots[: len(kept)] != kept:
            raise NoAnalysisError(slots[-1].filler)
        wanted = self.natural(child, self.controlled(phrase, term, slots) if child.open else None)
        slash, is_subject = _side(core, child), phrase.role is Role.SUBJECT
        if self.raised_markers and not slots and _has_marker(child):
            target = term.pattern()
            raised = target.seeking(opposite(slash), target.seeking(slash, wanted))
            self.enter(child, raised.headed_by(child.index, child.head), forced=True)
        elif early := self.early_steps(core, child):
            return term, self.await_early(phrase, wanted, early, slots)
        else:
            self.enter(child, wanted, passed)
        own = all(slot.origin == phrase.word and not slot.site for slot in kept)
        if own and phrase.link is Link.ARGUMENT:
            return term, (*kept, _Slot(slash, wanted, phrase.word, child.word, None, is_subject))
        if kept and passed:
            raise NoAnalysisError(slots[-1].filler)
        if kept:
            raised_category = type_raised(wanted.category, opposite(slash), bare(term.category))
            self.lexical.changes.insert(
                0, Change(child.start, child.end, wanted.category, raised_category)
            )
        return term.seeking(slash, wanted, ((child.head, phrase.head),), is_subject), kept

    def early_steps(self, core: Phrase | None, child: Phrase) -> list[Phrase]:
        """The links below `core` whose children belong inside `child`, outermost first."""
        found = []
        while core and self.tree.origins:
            if core.link is Link.EARLY and child.holds(core.origin):
                found.append(core)
            core = core.core
        return found

    def await_early(
        self, phrase: Phrase, wanted: Term, early: list[Phrase], slots: _Slots
    ) -> _Slots:
        """Assign an argument whose dependents compose with the head before it arrives."""
        core, child = phrase.parts
        slash, passed = _side(core, child), ()
        for step in early:
            inner, dependent = step.parts
            is_argument = step.role in ARGUMENTS
            reaches = not passed and (is_argument or step.origin == child.word)
            if (
                slots
                or not reaches
                or _side(inner, dependent) != slash
                or (is_argument and early[1:])
            ):
                raise NoAnalysisError(dependent.word)
            if is_argument:
                own, towards = self.natural(dependent), opposite(slash)
                raised = type_raised(own.category, slash, bare(wanted.category))
                self.change(dependent, own.category, raised, passes_slot=True)
                self.enter(dependent, own)
                passed = (_Slot(towards, own, step.origin, dependent.word),)
            else:
                self.enter(dependent, self.modifier(dependent, slash, wanted))
        self.enter(child, wanted, passed)
        filler, subject = early[-1].parts[1].word, phrase.role is Role.SUBJECT
        if phrase.link is Link.SUBJECT and not core.plain:
            raise NoAnalysisError(filler)
        return (_Slot(slash, wanted, phrase.word, filler, early[-1], subject),)

    def early(self, phrase: Phrase, slots: _Slots) -> _Slots:
        """Below the last dependent that composes into it, a slot is an ordinary one again."""
        if not (slots and slots[-1].site and slots[-1].site.link is Link.EARLY):
            raise NoAnalysisError(phrase.parts[1].word)
        if phrase.parts[1].word not in self.lexical.supertags:
            raise NoAnalysisError(phrase.parts[1].word)
        return (*slots[:-1], slots[-1]._replace(site=None)) if slots[-1].site is phrase else slots

    def controlled(self, phrase: Phrase, term: Term, slots: _Slots) -> Term | None:
        """The missing subject of an open complement: the verb's object, or else its subject."""
        if phrase.role is not Role.OPEN_COMPLEMENT:
            return None
        subject = term.find_subject()
        if phrase.controller:
            return self.someone(phrase.controller.index, BOUNDED)
        return self.someone(subject.index, BOUNDED) if subject else None

    def displaced(self, phrase: Phrase, term: Term, slots: _Slots) -> _Slot:
        """Assign a child that belongs further down, and make the slot that it fills."""
        core, child = phrase.parts
        slash = _side(core, child)
        for slot in slots:
            if child.holds(slot.origin):
                raise NoAnalysisError(slot.filler)
        if phrase.role not in ARGUMENTS:
            site = self.unfolder.site(phrase.origin, phrase.role)
            wanted = self.modifier(child, opposite(slash), self.natural(site))
            self.enter(child, wanted)
            return _Slot(slash, wanted, phrase.origin, child.word, site)
        wanted = self.natural(child)
        if phrase.link is Link.TOPIC:
            if slots:
                raise NoAnalysisError(child.word)
            clause, slash = bare(term.category), FORWARD
            topic = Functor(clause, FORWARD, Functor(clause, FORWARD, wanted.category))
            self.change(child, wanted.category, topic)
        self.enter(child, wanted)
        return _Slot(slash, wanted, phrase.origin, child.word, last=phrase.link is Link.TOPIC)

    def functor(self, phrase: Phrase, term: Term) -> Term:
        """Assign a function word, and return the term of the core that it takes."""
        core, child = phrase.parts
        outer, result = term, None
        composes = self.composing and not self.verb_first and core.atom.name == "S"
        if phrase.role is Role.AUXILIARY and composes:
            # The verb keeps all its arguments, and the auxiliary composes with it.
            outer, inner = final(term), Term(core.atom, core.index, core.head)
            result = term.transferred((phrase.index, -1), (core.index, -1), core.atom)
        else:
            inner = self.natural(core, self.gap_filler(phrase, term))
            if phrase.role is not Role.AUXILIARY:
                self.bracket(core)
        taken = inner
        if phrase.role is Role.AUXILIARY and outer.category is inner.category:
            outer, taken = _without_feature(outer), _without_feature(inner)
        is_gap = phrase.role is Role.RELATIVE_CLAUSE and phrase.controller
        arcs = () if is_gap else ((child.head, core.head),)
        wanted = outer.seeking(opposite(_side(core, child)), taken, arcs)
        if phrase.index == core.index:
            wanted.headed_by(child.index, child.head)
        forced = phrase.role is not Role.DETERMINER or _has_marker(child)
        forced = forced or self.tree.classes[child.word] is not WordClass.NOUN
        self.enter(child, wanted, forced=forced)
        return result or inner

    def gap_filler(self, phrase: Phrase, term: Term) -> Term | None:
        """What fills the open slot of a function word's core."""
        core, child = phrase.parts
        has_gap = core.link is Link.GAP
        if not (core.open or has_gap):
            return None
        distance = UNBOUNDED if has_gap else BOUNDED
        noun = term.result if is_modifier(term.category) else None
        antecedent = noun.index if noun and is_nominal(noun.category) else None
        if phrase.role is Role.RELATIVE_CLAUSE:
            if not phrase.controller:
                return None
            pronoun = child.end - child.start == 1 and antecedent is not None
            index = antecedent if pronoun and antecedent is not None else child.index
            return Term(NP, index, child.head, UNBOUNDED if has_gap else LOCAL)
        if phrase.controller:
            return self.someone(phrase.controller.index, distance)
        subject = term.find_subject()
        index_or_none = subject.index if subject and not has_gap else antecedent
        return None if index_or_none is None else self.someone(index_or_none, distance)

    def coordination(self, phrase: Phrase, term: Term, slots: _Slots) -> None:
        """Both conjuncts get the term, and the slots that they share."""
        core, child = phrase.parts
        self.conjoin(phrase, self.with_slots(phrase, term, slots).category)
        for part in (core, child):
            own = term.transferred((phrase.index, phrase.head), (part.index, part.head), part.atom)
            shared = tuple(s._replace(origin=part.word, last=self.verb_first) for s in slots)
            self.enter(part, own, shared)

    def conjoin(self, phrase: Phrase, category: Category) -> None:
        """Give the coordinator the arcs of the treebank's convention, or mark a bare conjunct."""
        left, right = sorted(phrase.parts, key=lambda part: part.start)
        self.bracket(phrase)
        for mark in phrase.members:
            self.absorb(mark)
        coordinator = phrase.coordinator
        if coordinator is None:
            self.change(left if phrase.marks_left else right, category, Conjunct(category))
            return
        self.enter(coordinator, self.natural(coordinator))
        self.lexical.coordinators.append(coordinator.word)
        self.lexical.brackets += (
            min(coordinator.start, right.start),
            max(coordinator.end, right.end),
        )
        variables = {coordinator.word: SELF, right.head: OWN_CONJUNCT, left.head: OTHER_CONJUNCT}
        top, gold = variables.get(phrase.head, OTHER_CONJUNCT), self.tree.gold
        arcs = tuple(arc(v, variables.get(gold[w], top)) for w, v in variables.items() if v != top)
        usual = arcs == (arc(SELF, OWN_CONJUNCT), arc(OWN_CONJUNCT, OTHER_CONJUNCT))
        markup = Markup((SELF,), (SELF,), (LOCAL,), () if usual else arcs)
        self.lexical.supertags[coordinator.word] = Supertag(coordinator.atom, markup)

    def gapped(self, phrase: Phrase, term: Term) -> None:
        """Remnants are raised and composed to seek the missing verb (Steedman 2000, ch. 7)."""
        slash = BACKWARD if self.verb_first else FORWARD
        clause = verb = bare(term.category)
        changes = len(self.lexical.changes)
        for member in phrase.members[:: -1 if self.verb_first else 1]:
            wanted = self.natural(member)
            if member.category is None:
                self.change(member, wanted.category, type_raised(wanted.category, slash, verb))
                verb = Functor(verb, opposite(slash), wanted.category)
            self.enter(member, wanted)
        cluster = Change(phrase.start, phrase.end, Functor(clause, slash, verb), term.category)
        self.lexical.changes.insert(changes, cluster)
        self.bracket(phrase)

    def clusters(self, phrase: Phrase, term: Term) -> None:
        """Each cluster is raised and composed to seek the verb that they share (Dowty 1988)."""
        core, child = phrase.parts
        whole, start = bare(term.category), core.end
        for remnant in reversed(child.members):
            (inner, first), link = core.parts, core.link
            target = term
            for member in (first, remnant):
                if link is Link.ADJUNCT:
                    self.enter(member, self.modifier(member, BACKWARD, target))
                    continue
                wanted = self.natural(member)
                raised = type_raised(bare(wanted.category), BACKWARD, bare(target.category))
                self.change(member, wanted.category, raised)
                self.enter(member, wanted)
                if member is first:
                    term = term.seeking(FORWARD, wanted, ((first.head, phrase.head),))
            core, start = inner, first.start
        self.lexical.brackets += start, phrase.end
        self.conjoin(phrase, Functor(whole, BACKWARD, bare(term.category)))
        self.bracket(child)
        self.assign(core, term, ())


def final(term: Term) -> Term:
    """The atom that a term gives in the end."""
    while term.result:
        term = term.result
    return term


def _takes_subject(phrase: Phrase | None) -> bool:
    while phrase and phrase.link is not Link.SUBJECT:
        phrase = phrase.core
    return phrase is not None


def _has_marker(phrase: Phrase) -> bool:
    return (
        phrase.link is Link.FUNCTOR and phrase.role is Role.ADPOSITION and phrase.atom.name == "NP"
    )


def _without_feature(term: Term) -> Term:
    if term.result is None:
        return Term(bare(term.category), term.index, term.head)
    result, slash, argument = term.parts
    copy = _without_feature(result).seeking(slash, argument, term.arcs, term.subject)
    return copy.headed_by(term.index, term.head)
