"""From a working tree to its phrases.

Each head takes its dependents one at a time, in the order of `order.py`, so the result is a binary
tree. Each `Phrase` records how it was made: by an argument, an adjunct, a function word, a gap and
so on. It also records the atom that it gives and whether it still lacks a subject. No full category
is chosen yet, since that depends on what the phrase above wants.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from ccgbank_tools.ccg.category import NP, PP, Atom, N, S
from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.annotation import ARGUMENTS, MARKERS, VERBAL_FUNCTORS
from ccgbank_tools.convert.gaps import Gap
from ccgbank_tools.convert.phrases.clause import Clause, Use
from ccgbank_tools.convert.phrases.coordination import coordinate, gapped_clause, heads_remnants
from ccgbank_tools.convert.phrases.functions import argument_function, expletive_atom
from ccgbank_tools.convert.phrases.order import Layer, Place, attachment_order
from ccgbank_tools.convert.phrases.phrase import Link, Phrase, mark_phrase
from ccgbank_tools.convert.punctuation import is_mark
from ccgbank_tools.convert.tree import Tree
from ccgbank_tools.treebank.projectivity import NO_HEAD
from ccgbank_tools.treebank.sentence import features
from ccgbank_tools.treebank.spec import Role, WordClass

ADJECTIVAL, EMBEDDED, INFINITIVAL = Atom("S", ("adj",)), Atom("S", ("em",)), Atom("S", ("to",))
QUESTION, WH_QUESTION = Atom("S", ("q",)), Atom("S", ("wq",))
EMBEDDED_QUESTION, FOR_INFINITIVE = Atom("S", ("qem",)), Atom("S", ("for",))
_CASED = (Role.SUBJECT, Role.OBJECT)
_PREDICATES = (WordClass.ADJECTIVE, WordClass.NOUN, WordClass.OTHER)
_MODIFIES_NOUN = (Role.ATTRIBUTE, Role.MODIFIER, Role.RELATIVE_CLAUSE, Role.POSSESSOR)
_STANDING_ALONE = (WordClass.PRONOUN, WordClass.DETERMINER)


class Unfolder:
    """Builds the phrases of one sentence. With `fine`, noun phrases are marked with their case."""

    def __init__(self, tree: Tree, fine: bool) -> None:
        self.tree, self.fine = tree, fine
        self._has_remnants = Role.REMNANT in tree.roles
        self._whole: dict[int, Phrase] = {}
        self._displaced_adjuncts: list[Phrase] = []

    def roots(self) -> list[Phrase]:
        """The phrase of each root."""
        roots = list(map(self._root, self.tree.children[NO_HEAD]))
        for phrase in self._displaced_adjuncts:
            phrase.site = self._site(self._whole.get(phrase.origin, phrase), phrase.role)
        return roots

    def _root(self, word: int) -> Phrase:
        tree = self.tree
        alone = tree.classes[word] is WordClass.PUNCTUATION and not tree.children[word]
        if alone and is_mark(tree.sentence, word):
            return mark_phrase(tree.sentence, word)
        return self.phrase(word, Use(Role.ADJUNCT, root=True))

    @staticmethod
    def _site(whole: Phrase, role: Role) -> Phrase:
        """The part of its head's whole phrase that a displaced adjunct modifies."""
        inner = whole
        while inner.core and inner.atom.name != "NP":
            inner = inner.core
        while inner.core and inner.link is Link.FUNCTOR and inner.role is Role.ADPOSITION:
            inner = inner.core
        of_noun = role in _MODIFIES_NOUN or whole.atom is PP
        return inner if of_noun and inner.atom.name == "NP" else whole

    def phrase(self, word: int, use: Use) -> Phrase:
        """The whole phrase of a word."""
        if self._has_remnants and heads_remnants(self.tree, word):
            clause, core = gapped_clause(self.phrase, self.tree, word, use)
        else:
            clause = Clause(self.tree, word, use)
            core = self._word(clause)
        whole = self._whole[word] = self._layers(clause, core)
        return whole

    def _layers(self, clause: Clause, phrase: Phrase) -> Phrase:
        """A phrase with the dependents of its clause attached, from the innermost outwards."""
        gap = clause.gap if clause.is_clause else None
        if not clause.children:
            return self._closed(clause, phrase, gap)
        if gap and self.tree.classes[origin := gap.origin] is WordClass.ADPOSITION:
            self.tree.proxies[origin] = origin
            self.tree.roles[origin] = clause.roles[origin] = Role.OBLIQUE
        places = attachment_order(clause)
        closed, outside = False, Layer.COMPLEMENTISER
        for number, place in enumerate(places):
            if place.layer >= outside and not closed and not place.tier:
                phrase, closed = self._closed(clause, phrase, gap), True
            phrase = self._ready(clause, phrase, place)
            phrase = self._attach(clause, phrase, place.word, places[number + 1 :])
        return phrase if closed else self._closed(clause, phrase, gap)

    def _word(self, clause: Clause) -> Phrase:
        tree, word = self.tree, clause.word
        word_class, is_open = tree.classes[word], False
        if clause.is_nominal:
            atom = N if clause.use.bare or self._is_noun(clause) else self._noun_phrase(clause)
            atom = expletive_atom(tree, word) or atom
        elif clause.is_function and not clause.is_clause:
            is_adposition = word_class is WordClass.ADPOSITION or word in tree.proxies
            verbs = tree.having(word, Role.OPEN_COMPLEMENT) if not is_adposition else []
            is_open = bool(verbs) and not any(tree.having(verb, Role.SUBJECT) for verb in verbs)
            atom = PP if is_adposition else INFINITIVAL if is_open else EMBEDDED
            if atom is EMBEDDED and clause.use.root:  # "But ...", where the conjunction is a head
                atom = Atom("S", (tree.grammar.finite_feature,))
        elif clause.is_verb or word_class is WordClass.OTHER:
            atom, is_open = self._clause_atom(word, S), clause.wants_subject
            is_open = is_open or clause.gives_subject_to_auxiliary
            atom = QUESTION if self._is_inverted(clause, atom) else atom
        else:
            atom = ADJECTIVAL
            is_dropped = clause.use.root and not tree.verb_first
            is_open = not (clause.is_clause or is_dropped) or Role.COPULA in clause.present
            is_open = is_open or clause.wants_subject
        head = tree.proxies.get(word, word)
        return Phrase(
            Link.WORD, word, word + 1, word, word, head, atom, is_open, role=clause.use.role
        )

    def _is_inverted(self, clause: Clause, atom: Atom) -> bool:
        """Whether a finite verb stands before its subject to make a question."""
        tree = self.tree
        inverts = tree.verb_first and tree.grammar.subjects != "after" and clause.is_question
        follows = clause.subject is None and Role.SUBJECT in clause.present
        return inverts and follows and atom.features == (tree.grammar.finite_feature,)

    def _is_noun(self, clause: Clause) -> bool:
        """Whether a nominal word starts as `N`, and not as `NP`."""
        if not self.tree.grammar.bare_nouns or Role.BARE_NOUN in clause.present:
            return False
        stands_alone = self.tree.classes[clause.word] in _STANDING_ALONE
        return not stands_alone or Role.DETERMINER in clause.roles.values()

    def _clause_atom(self, word: int, default: Atom) -> Atom:
        feature = self.tree.feature(word)
        return Atom("S", (feature,)) if feature else default

    def _noun_phrase(self, clause: Clause, markers: Sequence[int] = ()) -> Atom:
        """`NP`, with its case in a fine lexicon: that of its markers, or else of its noun."""
        if not self.fine or clause.use.role not in _CASED:
            return NP
        words = self.tree.words
        case = "-".join(words[marker].word for marker in markers)
        if Role.ADPOSITION not in clause.present:
            name = self.tree.grammar.case_feature
            case = features(words[clause.word].feats).get(name, "").lower()
        case = re.sub(r"[\s()\[\]{}<>/\\,|:^_=]+", "", case)
        return Atom("NP", (case,)) if case not in ("", "conj", "nb") else NP

    @staticmethod
    def _recast(phrase: Phrase, atom: Atom, is_open: bool = False) -> Phrase:
        recast = phrase.joined(Link.RECAST, None)
        recast.atom, recast.open = atom, is_open
        return recast

    def _ready(self, clause: Clause, phrase: Phrase, place: Place) -> Phrase:
        """The phrase, recast as `NP` or as a clause if the next dependent needs that."""
        role = clause.roles[place.word]
        layer = Layer.NOUN_PHRASE if place.tier and not clause.is_clause else place.layer
        if phrase.atom is N and layer > Layer.DETERMINER and role is not Role.DETERMINER:
            stays_bare = clause.use.bare and not clause.is_clause and role is not Role.ADPOSITION
            phrase = phrase if stays_bare else self._recast(phrase, self._noun_phrase(clause))
        if not clause.is_clause or phrase.atom.name == "S" or layer < Layer.PREDICATE:
            return phrase
        awaits_copula = any(
            other is Role.COPULA and not phrase.holds(child)
            for child, other in clause.roles.items()
        )
        only_marked = clause.present.isdisjoint((Role.SUBJECT, *VERBAL_FUNCTORS))
        if awaits_copula or only_marked or role is Role.PUNCTUATION:
            return phrase
        return self._recast(phrase, S, clause.wants_subject)

    def _closed(self, clause: Clause, phrase: Phrase, gap: Gap | None) -> Phrase:
        """The phrase once it is complete but for a complementiser: `N` is `NP`, and a gap opens."""
        if phrase.atom is N and not clause.use.bare:
            return self._recast(phrase, self._noun_phrase(clause))
        if gap is None or gap == (clause.word, Function.SUBJECT):
            return phrase
        role = Role.SUBJECT if gap.function is Function.SUBJECT else Role.OBJECT
        return self._with_gap(phrase, gap.origin, role, gap.function)

    def _with_gap(
        self,
        phrase: Phrase,
        origin: int,
        role: Role,
        function: Function,
        filler: Phrase | None = None,
    ) -> Phrase:
        gapped = phrase.joined(Link.GAP, None, role)
        gapped.origin, gapped.controller = origin, filler
        gapped.function = self._slot_function(origin, function)
        return gapped

    def _slot_function(self, owner: int, function: Function) -> Function | None:
        """Only a predicate's slots have functions. The object of an adposition has none."""
        tree = self.tree
        is_predicate = tree.is_clause(owner) or tree.classes[owner] in _PREDICATES
        return function if is_predicate else None

    def _attach(self, clause: Clause, core: Phrase, word: int, later: list[Place]) -> Phrase:
        tree, role = self.tree, clause.roles[word]
        if role in MARKERS:
            return self._function_word(clause, core, word, later)
        if role is Role.PUNCTUATION:
            return core.joined(Link.PUNCTUATION, mark_phrase(tree.sentence, word), role)
        takes_noun = core.atom in (N, ADJECTIVAL) or not tree.grammar.bare_nouns
        if role is Role.DETERMINER and takes_noun:
            return self._function_word(clause, core, word, later)
        if role is Role.CONJUNCT:
            return coordinate(self.phrase, clause, core, word)
        if word == clause.operator:
            return self._front(clause, core, word)
        bare = role is Role.BARE_NOUN or (core.atom is N and role is Role.ATTRIBUTE)
        child = self.phrase(word, Use(role, False, bare))
        if word in tree.origins or word == clause.topic:
            return self._displaced(clause, core, child)
        if core.atom is ADJECTIVAL and self._is_adjective_complement(clause, child):
            role = role if role in ARGUMENTS else Role.OBLIQUE
        if role in ARGUMENTS:
            return self._argument(clause, core, child, role)
        if clause.is_free_relative(word):
            return core.joined(Link.ARGUMENT, child, role)
        phrase = core.joined(Link.ADJUNCT, child, role)
        if tree.functions[word] is Function.PART and role is not Role.ATTRIBUTE:
            phrase.function = Function.PART
        return self._headed(clause, phrase)

    @staticmethod
    def _headed(clause: Clause, phrase: Phrase) -> Phrase:
        """The phrase, with its child as its head if the treebank has it so."""
        child = phrase.parts[1]
        if child.word in clause.function_heads:
            phrase.head = child.head
        return phrase

    def _argument(self, clause: Clause, core: Phrase, child: Phrase, role: Role) -> Phrase:
        word, has_copula = child.word, Role.COPULA in clause.present
        function = self._slot_function(clause.word, argument_function(self.tree, child, role))
        if word == clause.subject or (has_copula and role is Role.SUBJECT):
            if child.atom.name != "NP" and (word < clause.word or not has_copula):
                child = self._recast(child, NP)
            phrase = core.joined(Link.SUBJECT, child, role)
            phrase.open = core.open and word != clause.subject
        else:
            phrase = core.joined(Link.ARGUMENT, child, role)
        phrase.function = function
        return phrase

    def _displaced(self, clause: Clause, core: Phrase, child: Phrase) -> Phrase:
        origin, role = self.tree.origins.get(child.word, clause.word), clause.roles[child.word]
        link = Link.TOPIC if child.word == clause.topic else Link.DISPLACED
        phrase = core.joined(link if core.holds(origin) else Link.EARLY, child, role)
        phrase.origin = origin
        if role in ARGUMENTS:
            phrase.function = self._slot_function(origin, argument_function(self.tree, child, role))
        else:
            self._displaced_adjuncts.append(phrase)
        return phrase

    def _is_adjective_complement(self, clause: Clause, child: Phrase) -> bool:
        """A prepositional phrase straight after a predicative adjective, as in "afraid of"."""
        adjective = self.tree.classes[clause.word] is WordClass.ADJECTIVE and clause.is_clause
        follows = child.start == clause.word + 1 and child.link is not Link.PUNCTUATION
        return self.tree.verb_first and adjective and follows and child.atom is PP

    def _function_word(self, clause: Clause, core: Phrase, word: int, later: list[Place]) -> Phrase:
        role = clause.roles[word]
        child = self.phrase(word, Use(role, fronted=clause.use.fronted and role is Role.DETERMINER))
        controller = None
        for hosted in clause.hosted.get(word, ()):
            dependent = self.phrase(hosted, Use(clause.roles[hosted]))
            link = Link.ARGUMENT if hosted == clause.subject else Link.ADJUNCT
            child = child.joined(link, dependent, clause.roles[hosted])
            child.function = Function.SUBJECT if hosted == clause.subject else None
            controller = dependent if hosted == clause.subject else controller
        phrase = core.joined(Link.FUNCTOR, child, role)
        phrase.index, phrase.controller = child.word, controller
        phrase.plain = core.plain and role is Role.AUXILIARY and not self.tree.verb_first
        phrase.plain &= core.atom.name == "S" and word > core.word
        if role is Role.DETERMINER:
            if clause.is_nominal:
                phrase.index, phrase.atom = core.index, self._noun_phrase(clause)
        elif role is Role.ADPOSITION:
            if clause.use.role in _CASED and (clause.is_verb or not clause.is_clause):
                outermost = all(clause.roles[place.word] is not role for place in later)
                markers = [c for c, other in clause.roles.items() if other is role and outermost]
                phrase.index, phrase.atom = core.index, self._noun_phrase(clause, markers)
            else:
                phrase.atom = PP
                if self.tree.functions[clause.word] is Function.AGENT and core.atom.name == "NP":
                    phrase.function = Function.AGENT
            phrase.open = False
        elif role is Role.COMPLEMENTISER:
            keeps_subject = clause.use.role is Role.OPEN_COMPLEMENT or clause.subject is not None
            phrase.atom, phrase.open = EMBEDDED, core.open and keeps_subject and not controller
            if controller:
                phrase.atom = FOR_INFINITIVE
            elif self.tree.passes(self.tree.tests.question_marker, word):
                phrase.atom = EMBEDDED_QUESTION
        elif role is Role.INFINITIVE_MARKER:
            phrase.atom, phrase.function = INFINITIVAL, Function.CLAUSE
        else:
            phrase.function = Function.PREDICATE if role is Role.COPULA else Function.CLAUSE
            self._inflect(clause, phrase, word)
        return self._headed(clause, phrase)

    def _inflect(self, clause: Clause, phrase: Phrase, word: int) -> None:
        """An auxiliary or copula gives the clause its own form, and may have taken the subject."""
        core = phrase.parts[0]
        verbal = core.atom.name == "S" and core.atom is not ADJECTIVAL
        finite = core.atom.features == (self.tree.grammar.finite_feature,)
        keeps_form = verbal and (finite or phrase.plain)
        phrase.atom = self._clause_atom(word, core.atom if keeps_form else S)
        if phrase.role is Role.COPULA:
            taken = clause.subject is not None and core.holds(clause.subject)
            phrase.open = clause.wants_subject and not taken
        if clause.gives_subject_to_auxiliary and word == min(
            self.tree.having(clause.word, phrase.role)
        ):
            phrase.open = False
        if phrase.controller:
            phrase.open = False
            if self.tree.grammar.subjects != "after" and clause.is_question:
                phrase.atom = QUESTION

    def _front(self, clause: Clause, core: Phrase, word: int) -> Phrase:
        """A relative or interrogative phrase takes the clause in which it leaves a gap."""
        role = clause.roles[word]
        child = self.phrase(word, Use(role, fronted=True))
        is_subject = word == clause.subject
        if role in ARGUMENTS and not is_subject:
            origin, function = (
                self.tree.origins.get(word, clause.word),
                argument_function(self.tree, child, role),
            )
            core = self._with_gap(core, origin, role, function, child)
        phrase = core.joined(Link.FUNCTOR, child, Role.RELATIVE_CLAUSE)
        phrase.index, phrase.open, phrase.plain = child.index, False, False
        phrase.atom = WH_QUESTION if clause.use.root else EMBEDDED_QUESTION
        phrase.atom = NP if clause.is_headless_relative else phrase.atom
        phrase.controller = child if role in ARGUMENTS else None
        return phrase
