"""From a working tree to its phrases."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ccgbank_tools.ccg.category import CONJ, COORDINATORS, NP, PP, Atom, N, S
from ccgbank_tools.convert.clause import (
    VERBAL_FUNCTORS,
    Clause,
    Use,
    clause_feature,
    finite_feature,
)
from ccgbank_tools.convert.order import Layer, Place
from ccgbank_tools.convert.phrase import Link, Phrase
from ccgbank_tools.convert.punctuation import punctuation_category
from ccgbank_tools.convert.tree import ARGUMENTS, Tree
from ccgbank_tools.treebank.projectivity import NO_HEAD
from ccgbank_tools.treebank.sentence import features
from ccgbank_tools.treebank.spec import Role, WordClass

ADJECTIVAL, EMBEDDED, INFINITIVAL = Atom("S", ("adj",)), Atom("S", ("em",)), Atom("S", ("to",))
QUESTION, WH_QUESTION = Atom("S", ("q",)), Atom("S", ("wq",))
EMBEDDED_QUESTION = Atom("S", ("qem",))
_CASED = (Role.SUBJECT, Role.OBJECT)
_CONTROLLED = (Role.OPEN_COMPLEMENT, Role.RELATIVE_CLAUSE, Role.MODIFIER)
_MODIFIES_NOUN = (Role.ATTRIBUTE, Role.MODIFIER, Role.RELATIVE_CLAUSE, Role.POSSESSOR)


class Unfolder:
    """Builds the phrases of one sentence. `verb_first` says that objects follow their verbs."""

    def __init__(self, tree: Tree, verb_first: bool, fine: bool) -> None:
        self.tree, self.verb_first, self.fine = tree, verb_first, fine
        self.tops: dict[int, Phrase] = {}
        """Each word's whole phrase."""

    def roots(self) -> list[Phrase]:
        """The phrase of each root."""
        roots = self.tree.children[NO_HEAD]
        return [self._root(word) for word in roots]

    def _root(self, word: int) -> Phrase:
        tree = self.tree
        if tree.classes[word] is WordClass.PUNCTUATION and not tree.children[word]:
            if tree.is_mark(word):
                return self._mark(word)
        return self.phrase(word, Use(Role.ADJUNCT, root=True))

    def site(self, origin: int, role: Role) -> Phrase:
        """The phrase around `origin` that a displaced adjunct modifies."""
        top: Phrase | None = self.tops[origin]
        assert top
        inner = top
        while inner.core and inner.atom.name != "NP":
            inner = inner.core
        while inner.core and inner.link is Link.FUNCTOR and inner.role is Role.ADPOSITION:
            inner = inner.core
        of_noun = role in _MODIFIES_NOUN or top.atom is PP
        return inner if of_noun and inner.atom.name == "NP" else top

    def phrase(self, word: int, use: Use) -> Phrase:
        """The whole phrase of a word."""
        tree = self.tree
        remnants = [c for c in tree.children[word] if c > word and tree.roles[c] is Role.REMNANT]
        if remnants and tree.classes[word] is not WordClass.VERB:
            top = self._gapped(word, use, remnants)
        else:
            clause = Clause(tree, word, use, self.verb_first)
            top = self._layers(clause, self._word(clause))
        self.tops[word] = top
        return top

    def _layers(self, clause: Clause, phrase: Phrase) -> Phrase:
        places = clause.places() if clause.children else []
        gap = clause.object_gap() if clause.is_clause else NO_HEAD
        if gap != NO_HEAD and self.tree.classes[gap] is WordClass.ADPOSITION:
            self.tree.stranded[gap] = gap
            self.tree.roles[gap] = clause.roles[gap] = Role.OBLIQUE
        closed = False
        for number, place in enumerate(places):
            if place.layer >= Layer.COMPLEMENTISER and not closed and not place.tier:
                phrase, closed = self._closed(clause, phrase, gap), True
            phrase = self._ready(clause, phrase, place)
            phrase = self._attach(clause, phrase, place.word, places[number + 1 :])
        return phrase if closed else self._closed(clause, phrase, gap)

    def _word(self, clause: Clause) -> Phrase:
        tree, word = self.tree, clause.word
        word_class, is_open = tree.classes[word], False
        if clause.is_nominal:
            bare = tree.scheme.spec.grammar.bare_nouns and Role.BARE_NOUN not in clause.present
            stands_alone = word_class in (WordClass.PRONOUN, WordClass.DETERMINER)
            determined = Role.DETERMINER in clause.roles.values()
            is_noun = clause.use.bare or (bare and (determined or not stands_alone))
            atom = N if is_noun else self._noun_phrase(clause)
        elif clause.is_function and not clause.is_clause:
            is_open = Role.OPEN_COMPLEMENT in clause.present and not any(
                tree.having(c, Role.SUBJECT) for c in tree.having(word, Role.OPEN_COMPLEMENT)
            )
            is_adposition = word_class is WordClass.ADPOSITION or word in tree.stranded
            is_open &= not is_adposition
            atom = PP if is_adposition else INFINITIVAL if is_open else EMBEDDED
        elif clause.is_verb or word_class is WordClass.OTHER:
            atom, is_open = self._clause_atom(word, S), self._wants_subject(clause)
        else:
            atom = ADJECTIVAL
            is_open = Role.COPULA in clause.present or not clause.is_clause
            is_open = is_open or self._wants_subject(clause)
        head = tree.stranded.get(word, word)
        return Phrase(
            Link.WORD, word, word + 1, word, word, head, atom, is_open, role=clause.use.role
        )

    def _wants_subject(self, clause: Clause) -> bool:
        if clause.subject is not None:
            return True
        if Role.SUBJECT in clause.present:
            return False
        return self.verb_first or clause.use.open or clause.use.role in _CONTROLLED

    def _clause_atom(self, word: int, default: Atom) -> Atom:
        feature = clause_feature(self.tree, word)
        return Atom("S", (feature,)) if feature else default

    def _noun_phrase(self, clause: Clause, markers: Sequence[int] = ()) -> Atom:
        """`NP`, with its case in a fine lexicon: that of its markers, or else of its noun."""
        if not self.fine or clause.use.role not in _CASED:
            return NP
        words = self.tree.words
        case = "-".join(words[marker].word for marker in markers)
        if Role.ADPOSITION not in clause.present:
            name = self.tree.scheme.spec.grammar.case_feature
            case = features(words[clause.word].feats).get(name, "").lower()
        case = re.sub(r"[\s()\[\]{}<>/\\,|:^_=]+", "", case)
        return Atom("NP", (case,)) if case not in ("", "conj", "nb") else NP

    def _mark(self, word: int) -> Phrase:
        category = punctuation_category(self.tree.sentence.forms, word)
        return Phrase(Link.WORD, word, word + 1, word, word, word, category, category=category)

    def _recast(self, phrase: Phrase, atom: Atom, is_open: bool = False) -> Phrase:
        recast = phrase.joined(Link.RECAST, None)
        recast.atom, recast.open = atom, is_open
        return recast

    def _ready(self, clause: Clause, phrase: Phrase, place: Place) -> Phrase:
        """The phrase as the kind that a dependent of some layer attaches to."""
        role = clause.roles[place.word]
        layer = Layer.NOUN_PHRASE if place.tier and not clause.is_clause else place.layer
        if phrase.atom is N and layer > Layer.DETERMINER and role is not Role.DETERMINER:
            if not (clause.use.bare and not clause.is_clause and role is not Role.ADPOSITION):
                phrase = self._recast(phrase, self._noun_phrase(clause))
        needs_clause = layer >= Layer.PREDICATE and role not in (Role.COPULA, Role.PUNCTUATION)
        if clause.is_clause and needs_clause and phrase.atom.name != "S":
            awaits_copula = any(
                other is Role.COPULA and not phrase.holds(child)
                for child, other in clause.roles.items()
            )
            if not awaits_copula and not self._only_marked(clause):
                phrase = self._recast(phrase, S, self._wants_subject(clause))
        return phrase

    @staticmethod
    def _only_marked(clause: Clause) -> bool:
        return clause.present.isdisjoint((Role.SUBJECT, *VERBAL_FUNCTORS))

    def _closed(self, clause: Clause, phrase: Phrase, gap: int) -> Phrase:
        """The phrase as it stands before its complementiser: a dropped subject goes, a gap opens."""
        if phrase.atom is N and not clause.use.bare:
            return self._recast(phrase, self._noun_phrase(clause))
        if gap != NO_HEAD:
            return self._with_gap(phrase, gap)
        dropped = clause.subject is None and not clause.use.open
        if phrase.open and dropped and clause.use.role not in _CONTROLLED:
            if phrase.atom.features == (finite_feature(self.tree),):
                return self._recast(phrase, phrase.atom)
        return phrase

    def _with_gap(self, phrase: Phrase, origin: int, filler: Phrase | None = None) -> Phrase:
        gapped = phrase.joined(Link.GAP, None)
        gapped.origin, gapped.controller = origin, filler
        return gapped

    def _attach(self, clause: Clause, core: Phrase, word: int, later: list[Place]) -> Phrase:
        tree, role = self.tree, clause.roles[word]
        if role is Role.PUNCTUATION:
            return core.joined(Link.PUNCTUATION, self._mark(word), role)
        if role is Role.CONJUNCT:
            return self._coordinate(clause, core, word)
        if word == clause.operator:
            return self._front(clause, core, word)
        if role in (Role.DETERMINER, Role.ADPOSITION, Role.COMPLEMENTISER, *VERBAL_FUNCTORS):
            if role is not Role.DETERMINER or core.atom is N:
                return self._function_word(clause, core, word, later)
        bare = role is Role.BARE_NOUN or (role is Role.ATTRIBUTE and core.atom is N)
        child = self.phrase(word, Use(role, bare=bare))
        if word in tree.origins or word == clause.topic:
            link = Link.TOPIC if word == clause.topic else Link.DISPLACED
            phrase = core.joined(link, child, role)
            phrase.origin = tree.origins.get(word, clause.word)
            if not core.holds(phrase.origin):
                phrase.link = Link.EARLY
        elif word == clause.subject or (role is Role.SUBJECT and Role.COPULA in clause.present):
            if child.atom.name != "NP" and (
                word < clause.word or Role.COPULA not in clause.present
            ):
                child = self._recast(child, NP)
            phrase = core.joined(Link.SUBJECT, child, role)
            phrase.open = core.open and word != clause.subject
        elif role in ARGUMENTS:
            phrase = core.joined(Link.ARGUMENT, child, role)
            if role is Role.OPEN_COMPLEMENT:
                phrase.controller = self._controller(core)
        elif self._is_adjective_complement(clause, core, child):
            phrase = core.joined(Link.ARGUMENT, child, Role.OBLIQUE)
        else:
            phrase = core.joined(Link.ADJUNCT, child, role)
        return phrase

    def _is_adjective_complement(self, clause: Clause, core: Phrase, child: Phrase) -> bool:
        """A prepositional phrase straight after a predicative adjective, as in "afraid of"."""
        adjective = self.tree.classes[clause.word] is WordClass.ADJECTIVE and clause.is_clause
        follows = child.start == clause.word + 1 and core.atom is ADJECTIVAL
        return self.verb_first and adjective and follows and child.atom is PP

    @staticmethod
    def _controller(core: Phrase | None) -> Phrase | None:
        """The verb's nominal object, or else a subject that it has already taken."""
        found = None
        while core:
            if core.link is Link.ARGUMENT and core.child and core.child.atom.name == "NP":
                if core.role is Role.OBJECT:
                    return core.child
                found = core.child if core.role is Role.SUBJECT else found
            core = core.core
        return found

    def _function_word(self, clause: Clause, core: Phrase, word: int, later: list[Place]) -> Phrase:
        role = clause.roles[word]
        child = self.phrase(word, Use(role))
        controller = None
        for hosted in clause.hosted.get(word, ()):
            dependent = self.phrase(hosted, Use(clause.roles[hosted]))
            link = Link.ARGUMENT if hosted == clause.subject else Link.ADJUNCT
            child = child.joined(link, dependent, clause.roles[hosted])
            controller = dependent if hosted == clause.subject else controller
        phrase = core.joined(Link.FUNCTOR, child, role)
        phrase.index, phrase.controller = child.word, controller
        phrase.plain = core.plain and role is Role.AUXILIARY and not self.verb_first
        phrase.plain &= core.atom.name == "S"
        if role is Role.DETERMINER:
            phrase.index, phrase.atom = core.index, self._noun_phrase(clause)
        elif role is Role.ADPOSITION:
            outermost = all(clause.roles[place.word] is not role for place in later)
            if (
                outermost
                and clause.use.role in _CASED
                and not (clause.is_clause and core.atom is NP)
            ):
                markers = [c for c, other in clause.roles.items() if other is role]
                phrase.index, phrase.atom = core.index, self._noun_phrase(clause, markers)
            else:
                phrase.atom = PP
            phrase.open = False
        elif role is Role.COMPLEMENTISER:
            keeps_subject = clause.use.role is Role.OPEN_COMPLEMENT or clause.subject is not None
            phrase.atom, phrase.open = EMBEDDED, core.open and keeps_subject
        elif role is Role.INFINITIVE_MARKER:
            phrase.atom = INFINITIVAL if core.open else EMBEDDED
        else:
            self._inflect(clause, phrase, word)
        return phrase

    def _inflect(self, clause: Clause, phrase: Phrase, word: int) -> None:
        """An auxiliary or copula gives the clause its own form, and may have taken the subject."""
        core = phrase.parts[0]
        verbal = core.atom.name == "S" and core.atom is not ADJECTIVAL
        phrase.atom = self._clause_atom(word, core.atom if verbal else S)
        if phrase.role is Role.COPULA:
            taken = clause.subject is not None and core.holds(clause.subject)
            phrase.open = self._wants_subject(clause) and not taken
        if phrase.controller:
            phrase.open = False
            if self.verb_first and self.tree.sentence.forms[-1] == "?":
                phrase.atom = QUESTION

    def _front(self, clause: Clause, core: Phrase, word: int) -> Phrase:
        """A relative or interrogative phrase takes the clause in which it leaves a gap."""
        role = clause.roles[word]
        child = self.phrase(word, Use(role))
        is_subject = word == clause.subject
        if role in ARGUMENTS and not is_subject:
            core = self._with_gap(core, self.tree.origins.get(word, clause.word), child)
        phrase = core.joined(Link.FUNCTOR, child, Role.RELATIVE_CLAUSE)
        phrase.index, phrase.open, phrase.plain = child.index, False, False
        phrase.atom = WH_QUESTION if clause.use.root else EMBEDDED_QUESTION
        phrase.controller = child if role in ARGUMENTS else None
        return phrase

    def _coordinate(self, clause: Clause, core: Phrase, word: int) -> Phrase:
        marks, coordinator, trailing = self._detach_coordinator(word, core)
        shared = clause.use._replace(bare=core.atom is N, open=core.open)
        child = self.phrase(word, shared)
        phrase = self._clusters(core, child) or core.joined(Link.COORDINATION, child, Role.CONJUNCT)
        left, right = (core, child) if word > core.word else (child, core)
        phrase.plain = False
        if coordinator is not None:
            phrase.coordinator = self._coordinator(coordinator)
            phrase.start = min(phrase.start, phrase.coordinator.start)
            phrase.end = max(phrase.end, phrase.coordinator.end)
        trio = [left.head, right.head, *([] if coordinator is None else [coordinator])]
        phrase.head = next((w for w in trio if self.tree.gold[w] not in trio), core.head)
        phrase.marks_left = coordinator is None and phrase.head == right.head
        unmarked = right if phrase.marks_left else left
        if unmarked.atom.name == core.atom.name and unmarked is not core:
            phrase.atom = unmarked.atom
        phrase.members += [self._mark(mark) for mark in marks]
        for mark in trailing:
            phrase = phrase.joined(Link.PUNCTUATION, self._mark(mark), Role.PUNCTUATION)
        return phrase

    def _detach_coordinator(
        self, conjunct: int, core: Phrase
    ) -> tuple[list[int], int | None, list[int]]:
        """Take from a conjunct its coordinator, with the marks before it and those after.

        The coordinator is a conjunction at either edge of the conjunct, or else a comma.
        """
        tree = self.tree
        children = tree.children[conjunct]
        side = 1 if conjunct > core.word else -1
        near = [c for c in children[::side] if side * c < side * conjunct]
        far = [c for c in children[::-1] if c > conjunct and side == 1]
        for edge in (near, far):
            for count, child in enumerate(edge):
                if tree.roles[child] is Role.COORDINATOR and child not in tree.origins:
                    tree.children[conjunct] = [c for c in children if c not in edge[: count + 1]]
                    marks = edge[:count]
                    return (marks, child, []) if edge is near else ([], child, marks[::-1])
                if tree.roles[child] is not Role.PUNCTUATION:
                    break
        if near and tree.roles[near[0]] is Role.PUNCTUATION:
            if self._mark(near[0]).category in COORDINATORS:
                tree.children[conjunct] = [c for c in children if c != near[0]]
                return [], near[0], []
        last = core.child
        if side == 1 and last and core.link is Link.PUNCTUATION and last.end == core.end:
            if last.category in COORDINATORS:
                assert core.core
                for name in Phrase.__slots__:  # the comma leaves the first conjunct
                    if name != "core":
                        setattr(core, name, getattr(core.core, name))
                core.core = core.core.core
                return [], last.word, []
        return [], None, []

    def _coordinator(self, word: int) -> Phrase:
        tree = self.tree
        if tree.roles[word] is Role.PUNCTUATION:
            return self._mark(word)
        phrase = Phrase(Link.WORD, word, word + 1, word, word, word, CONJ, category=CONJ)
        for child in sorted(tree.children[word], key=lambda child: abs(child - word)):
            if tree.roles[child] is Role.PUNCTUATION:
                phrase = phrase.joined(Link.PUNCTUATION, self._mark(child))
            else:
                phrase = phrase.joined(Link.ADJUNCT, self.phrase(child, Use(Role.ADJUNCT)))
        return phrase

    def _gapped(self, word: int, use: Use, remnants: list[int]) -> Phrase:
        """The remnants side by side, then whatever depends on the clause that they stand for."""
        tree = self.tree
        children = tree.children[word]
        low, high = word, remnants[-1]
        clausal = (Role.CONJUNCT, Role.COORDINATOR, Role.PUNCTUATION, Role.COMPLEMENTISER)
        members, outer, own = [], [], []
        for side in ([c for c in children[::-1] if c < word], [c for c in children if c > word]):
            beyond = False
            for child in side:
                role, inside = tree.roles[child], low <= child <= high
                beyond |= child in remnants or (role in clausal and not inside)
                (own if not beyond else members if inside else outer).append(child)
        tree.children[word] = sorted(own)
        parts = [
            self._mark(member)
            if tree.roles[member] is Role.PUNCTUATION
            else self.phrase(member, Use(Role.OBLIQUE))
            for member in sorted([word, *members])
        ]
        span = parts[0].start, parts[-1].end
        gapped = Phrase(Link.GAPPED, *span, word, word, word, S, use.open, False, members=parts)
        tree.children[word] = sorted(outer)
        clause = Clause(tree, word, use, self.verb_first)
        clause.is_nominal, clause.is_clause = False, True
        return self._layers(clause, gapped)

    def _clusters(self, core: Phrase, child: Phrase) -> Phrase | None:
        """ "gave Kim a book and Sam a pen": the remnants answer to the verb's last dependents."""
        if child.link is not Link.GAPPED or child.word < core.word:
            return None
        inner: Phrase | None = core
        while inner and inner.link is Link.SUBJECT:
            inner = inner.core
        for remnant in reversed(child.members):
            if not (inner and inner.child and inner.link in (Link.ARGUMENT, Link.ADJUNCT)):
                return None
            if inner.child.start < inner.word or inner.child.atom.name != remnant.atom.name:
                return None
            inner = inner.core
        if not (inner and inner.plain) or core.link is Link.SUBJECT:
            return None
        return core.joined(Link.CLUSTERS, child, Role.CONJUNCT)
