"""The first stage of conversion: a category for each word (Ambati 2016, section 2.4).

Categories flow down from the root. A phrase is given the term it must have, and works out the
terms of its core and its child. Slots for gaps and displaced words travel down beside the term
until they reach the word that owns them; in the derivation, composition passes them back up.
"""

from __future__ import annotations

from collections.abc import Sequence

from ccgbank_tools.ccg.category import TOP, Atom, Functor, N, S, bare, is_modifier
from ccgbank_tools.ccg.combinators import opposite, type_raised
from ccgbank_tools.ccg.root_marks import ROOT_MARK
from ccgbank_tools.convert.annotation import BARE_FORM, VERBAL_FUNCTORS
from ccgbank_tools.convert.categories import conjuncts, crossing
from ccgbank_tools.convert.categories.assignment import Assignment
from ccgbank_tools.convert.categories.lexical import Change, Lexical
from ccgbank_tools.convert.categories.names import name_supertags
from ccgbank_tools.convert.categories.phrase_terms import modifier
from ccgbank_tools.convert.categories.slots import NoAnalysisError, Slot, Slots, with_slots
from ccgbank_tools.convert.categories.subjects import with_subject_function
from ccgbank_tools.convert.categories.terms import Term, supertag
from ccgbank_tools.convert.phrases.phrase import Link, Phrase
from ccgbank_tools.treebank.spec import Role, WordClass

_BARE_FORM = Atom("S", (BARE_FORM,))
_CONNECTIVES = (WordClass.CONJUNCTION, WordClass.SUBORDINATOR)


class Assigner(Assignment):
    """Gives the words of one sentence their supertags."""

    def sentence(self, roots: Sequence[Phrase]) -> Lexical:
        """Supertags for every word."""
        for root in roots:
            term = self.terms.natural(root)
            if len(roots) > 1:
                self.lexical.change(root, term.category, TOP)
            else:
                self.lexical.goal = term.category
            self.enter(root, term)
        for mark in self.tree.root_marks.difference(self.lexical.coordinators):
            self.lexical.supertags[mark] = self.lexical.supertags[mark]._replace(markup=ROOT_MARK)
        return self.lexical

    def assign(self, phrase: Phrase, term: Term, slots: Slots) -> None:
        """Go down the cores of a phrase, and give each child the term that its link calls for."""
        while True:
            if slots:
                term, slots = self._settle(phrase, term, slots)
            match phrase.link:
                case Link.WORD:
                    return self._word(phrase.word, with_slots(phrase, term, slots))
                case Link.FUNCTOR:
                    term = self._functor(phrase, term)
                case Link.ADJUNCT if phrase.head == phrase.parts[1].head != phrase.parts[0].head:
                    term = self._heading_adjunct(phrase, term)
                case Link.ADJUNCT:
                    if not slots and (name := name_supertags(self.tree, phrase, term)):
                        return self.lexical.supertags.update(enumerate(name, phrase.start))
                    child = phrase.parts[1]
                    modified = self.terms.modified(term, child.word)
                    wanted = modifier(child, opposite(phrase.side), modified, phrase.function)
                    self.enter(child, wanted)
                case Link.RECAST:
                    return self._recast(phrase, term, slots)
                case Link.SUBJECT | Link.ARGUMENT:
                    term, slots = self._argument(phrase, term, slots)
                case Link.PUNCTUATION:
                    self.absorb(phrase.parts[1])
                case Link.COORDINATION:
                    return conjuncts.coordination(self, phrase, term, slots)
                case Link.GAP:
                    term, slots = self._gap(phrase, term, slots)
                case Link.DISPLACED | Link.TOPIC:
                    slots = (*slots, crossing.displaced(self, phrase, term, slots))
                case Link.EARLY:
                    slots = crossing.pass_early(self, phrase, slots)
                case Link.GAPPED:
                    return conjuncts.gapped(self, phrase, with_slots(phrase, term, slots))
                case Link.CLUSTERS:
                    return conjuncts.clusters(self, phrase, with_slots(phrase, term, slots))
            assert phrase.core
            phrase = phrase.core

    def _heading_adjunct(self, phrase: Phrase, term: Term) -> Term:
        """Assign a modifier that the treebank makes a head, and return the term of its core."""
        core, child = phrase.parts
        below = term.transferred((-1, phrase.head), (-1, core.head), core.atom)
        given, taken = (self.terms.modified(each).pattern() for each in (term, below))
        wanted = given.seeking(opposite(phrase.side), taken, ((core.head, child.head),))
        self.enter(child, wanted.headed_by(child.index, child.head), forced=True)
        return below

    def _word(self, word: int, term: Term) -> None:
        tree = self.tree
        if tree.classes[word] in _CONNECTIVES and tree.is_main(word) and is_modifier(term.category):
            # A conjunction that heads a main clause in the treebank only modifies it in CCG.
            result, slash, clause = term.parts
            result = (
                Term(result.category, clause.index, result.head) if not result.result else result
            )
            term = result.seeking(slash, clause, term.arcs).headed_by(term.index, term.head)
        term = with_subject_function(tree, term, word)
        self.lexical.supertags[word] = supertag(term, word, tree.gold, tree.lowered)

    def _settle(self, phrase: Phrase, term: Term, slots: Slots) -> tuple[Term, Slots]:
        """Turn the slots that have reached their word into arguments of its term."""
        while slots and slots[0].origin == phrase.word and phrase.link is not Link.GAP:
            slot = slots[0]
            if slot.site is phrase and len(slots) == 1 and phrase.link is not Link.EARLY:
                raised = Functor(term.category, slot.slash, slot.term.category)
                self.lexical.change(phrase, term.category, raised, passes_slot=True)
                return term, ()
            waits = slot.last and not phrase.open and _takes_subject(phrase)
            is_auxiliary = phrase.link is Link.FUNCTOR and phrase.role in VERBAL_FUNCTORS
            if slot.site or waits or not (phrase.plain or (slot.subject and is_auxiliary)):
                break
            term, slots = with_slots(phrase, term, slots[:1]), slots[1:]
        return term, slots

    def _recast(self, phrase: Phrase, term: Term, slots: Slots) -> None:
        """Assign a phrase such as `N` used as `NP`, by a unary rule unless a word carries it."""
        core = phrase.core
        assert core
        if core.atom is not N:
            self.enter(core, term, slots)
        elif slots or bare(term.category) is not bare(phrase.atom):
            self.assign(core, term, slots)
        else:
            inner = self.terms.natural(core)
            self.lexical.change(phrase, inner.category, term.category)
            self.assign(core, inner, ())

    def _gap(self, phrase: Phrase, term: Term, slots: Slots) -> tuple[Term, Slots]:
        """Turn the term's outermost argument into a slot for the word that has the gap."""
        clause, slash, gap = term.parts
        filler = phrase.controller.word if phrase.controller else phrase.word
        last = self.tree.verb_first and phrase.role is not Role.SUBJECT
        slot = Slot(slash, gap, phrase.origin, filler, None, phrase.role is Role.SUBJECT, last)
        return clause, (slot._replace(function=phrase.function), *slots)

    def _argument(self, phrase: Phrase, term: Term, slots: Slots) -> tuple[Term, Slots]:
        """Assign an argument, and return the term and slots of the core that takes it."""
        child, slash, is_subject = phrase.parts[1], phrase.side, phrase.role is Role.SUBJECT
        kept = tuple([slot for slot in slots if not child.holds(slot.origin)]) if slots else ()
        passed = slots[len(kept) :]
        if slots[: len(kept)] != kept:
            raise NoAnalysisError(slots[-1].filler)
        wanted = self.terms.natural(child, self.terms.controlled(phrase, term, slots))
        if self.tree.origins and (early := crossing.early_links(phrase)):
            return term, crossing.await_early(self, phrase, wanted, early, slots)
        is_raised = self.tree.overrides.raised.get(child.word)
        if not slots and (is_raised or (self.raised_markers and _has_marker(child))):
            target = term.pattern()
            raised = target.seeking(opposite(slash), target.seeking(slash, wanted))
            self.enter(child, raised.headed_by(child.index, child.head), forced=True)
        else:
            self.enter(child, wanted, passed)
        own = all(slot.origin == phrase.word and not slot.site for slot in kept)
        if own and phrase.link is Link.ARGUMENT:
            slot = Slot(slash, wanted, phrase.word, child.word, None, is_subject)
            return term, (*kept, slot._replace(function=phrase.function))
        if kept and passed:
            raise NoAnalysisError(slots[-1].filler)
        if kept:  # the argument is raised, so that the other slots can pass it by composition
            over = type_raised(wanted.category, opposite(slash), bare(term.category))
            self.lexical.changes.insert(0, Change(child.start, child.end, wanted.category, over))
        arcs = ((child.head, phrase.head),)
        return term.seeking(slash, wanted, arcs, is_subject, phrase.function), kept

    def _functor(self, phrase: Phrase, term: Term) -> Term:
        """Assign a function word, and return the term of the core that it takes."""
        (core, child), role = phrase.parts, phrase.role
        is_auxiliary = role is Role.AUXILIARY
        follows = not self.tree.verb_first and child.start > core.start
        if is_auxiliary and follows and self.terms.composing and core.atom.name == "S":
            # The verb keeps all its arguments, and the auxiliary composes with it.
            given, taken = term.final(), Term(core.atom, core.index, core.head)
            if given.category is taken.category:
                given, taken = given.with_atom(S), taken.with_atom(S)
            below = term.transferred(
                (phrase.index, phrase.head), (core.index, core.head), core.atom
            )
            if phrase.head != core.head:  # what attaches later depends on the auxiliary
                self.lexical.bracket(phrase)
        else:
            given = term
            below = taken = self.terms.natural(core, self.terms.gap_filler(phrase, term))
            if not is_auxiliary:
                self.lexical.bracket(core)
            if given.category is taken.category and role in (Role.AUXILIARY, Role.COPULA):
                taken = _told_from_modifier(taken)
        is_gap = phrase.controller and role is Role.RELATIVE_CLAUSE
        ends = (child.head, core.head) if phrase.head == core.head else (core.head, child.head)
        arcs = () if is_gap else (ends,)
        wanted = given.seeking(opposite(phrase.side), taken, arcs, False, phrase.function)
        if phrase.index == core.index:
            wanted.headed_by(child.index, child.head)
        is_noun = role is Role.DETERMINER and self.tree.classes[child.word] is WordClass.NOUN
        self.enter(child, wanted, forced=not is_noun or _has_marker(child))
        return below


def _told_from_modifier(taken: Term) -> Term:
    r"""An auxiliary's argument, changed so that it differs from the result and still matches.

    Where morphology gives the two the same form, or none, `(S\NP)/(S\NP)` would be an adverb.
    """
    atom = taken.final().category
    if bare(atom) is not S:
        return taken
    return taken.with_atom(_BARE_FORM if atom is S else S)


def _takes_subject(phrase: Phrase | None) -> bool:
    while phrase and phrase.link is not Link.SUBJECT:
        phrase = phrase.core
    return phrase is not None


def _has_marker(phrase: Phrase) -> bool:
    is_marked = phrase.link is Link.FUNCTOR and phrase.role is Role.ADPOSITION
    return is_marked and phrase.atom.name == "NP"
