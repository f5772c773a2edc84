"""Choosing between a lexical category and a unary rule, and filling the slots that control binds.

A phrase's *natural* term is the category that it has as an argument, such as `PP` for "in May".
When it must be something else, such as `S/S`, one of its words can *carry* that term, as *in* does
with `(S/S)/NP`. Otherwise a unary rule changes the natural term. Carrying enlarges the lexicon and
unary rules enlarge the grammar, so the spec's `lexical_modifiers` sets the balance.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import count

from ccgbank_tools.ccg.category import BACKWARD, FORWARD, NP, Functor, bare, is_modifier, is_nominal
from ccgbank_tools.ccg.markup import BOUNDED, LOCAL, UNBOUNDED, Function
from ccgbank_tools.convert.annotation import VERBAL_FUNCTORS
from ccgbank_tools.convert.categories.slots import Slots
from ccgbank_tools.convert.categories.terms import Term
from ccgbank_tools.convert.phrases.phrase import Link, Phrase
from ccgbank_tools.convert.tree import Tree
from ccgbank_tools.treebank.spec import Role, WordClass

_SMALL = 3  # nodes in `N/N`
_LARGEST_MODIFIED = 7  # nodes in `(S\NP)\(S\NP)`
_NEVER_CARRIED = (Link.GAP, Link.CLUSTERS, Link.TOPIC)
_FREELY_MODIFIED = {"most": _SMALL, "all": _LARGEST_MODIFIED}
_APPOSITION = Functor(NP, BACKWARD, NP)
_WRAPPERS = (Link.PUNCTUATION, Link.GAP)


class PhraseTerms:
    """Answers the questions that `Assigner` has about the phrases of one tree.

    Unless `composing`, a modifier takes its head's whole category, and so needs only application.
    """

    def __init__(self, tree: Tree, composing: bool) -> None:
        self.tree, self.composing = tree, composing
        self.lexical_modifiers = tree.grammar.lexical_modifiers
        self._subject_side = FORWARD if tree.grammar.subjects == "after" else BACKWARD
        self._unknown = count(len(tree.heads))
        self._understood: dict[int, int] = defaultdict(self._unknown.__next__)
        """The index of each word's subject, where nothing supplies one."""

    def natural(self, phrase: Phrase, filler: Term | None = None) -> Term:
        """The natural term of a phrase. `filler` stands in its outermost open slot."""
        if phrase.core and phrase.link in _WRAPPERS:
            if phrase.link is Link.PUNCTUATION:
                return self.natural(phrase.core, filler)
            gap = self.natural(phrase.controller) if phrase.controller else self._someone()
            if filler and gap.result is None:
                gap = Term(gap.category, filler.index, filler.head, filler.distance)
            slash = FORWARD if self.tree.verb_first else BACKWARD
            slash = self._subject_side if phrase.role is Role.SUBJECT else slash
            return self.natural(phrase.core).seeking(slash, gap)
        term = Term(phrase.atom, phrase.index, phrase.head)
        if not phrase.open:
            return term
        subject = filler or self._someone(self._understood[phrase.word])
        return term.seeking(self._subject_side, subject, ((subject.head, phrase.head),), True)

    def _someone(self, index: int | None = None, distance: str = LOCAL) -> Term:
        """An `NP` that makes no arc, co-indexed with `index` if that is given."""
        unknown = next(self._unknown)
        return Term(NP, unknown if index is None else index, unknown, distance)

    def fits(self, phrase: Phrase, term: Term) -> bool:
        """Whether a term is the phrase's own, perhaps with further arguments."""
        while phrase.core and phrase.link in _WRAPPERS:
            if phrase.link is Link.GAP:
                return bare(term.category) is bare(self.natural(phrase).category)
            phrase = phrase.core
        arity = phrase.open
        while term.result and term.result.index == term.index and term.category.arity > arity:
            term = term.result
        if term.category.arity != arity or (arity and not term.subject):
            return False
        atom = term.result or term
        return bare(atom.category) is bare(phrase.atom) and atom.index == term.index

    def carries(self, phrase: Phrase, term: Term) -> bool:
        """Whether a word of the phrase can carry the term, with no large modifier categories."""
        is_verb = self.tree.classes[phrase.word] is WordClass.VERB
        if phrase.open and self.tree.gaps.get(phrase.word) and phrase.link is not Link.FUNCTOR:
            return False  # the unary rule shows the gap, and binds it
        if phrase.word in self.tree.overrides.lexical:
            return self.tree.overrides.lexical[phrase.word] and _could_carry(phrase)
        if phrase.link is Link.WORD:
            participle = is_verb and phrase.open and self.tree.verb_first
            return not participle or phrase.role not in (Role.MODIFIER, Role.ADJUNCT)
        if phrase.core is None or phrase.link in _NEVER_CARRIED:
            return False
        if phrase.link is Link.RECAST:
            # As in CCGbank, a noun in apposition stays `N`.
            is_apposed = self.tree.verb_first and term.category is _APPOSITION
            if is_apposed and self.lexical_modifiers == "few":
                return False
            return phrase.core.atom.name != "S" and self.carries(phrase.core, term)
        core, child = phrase.parts
        match phrase.link:
            case Link.FUNCTOR if phrase.role is Role.DETERMINER:
                usual = self.tree.verb_first and not is_nominal(term.final().category)
                return child.link is Link.WORD and (usual or self.lexical_modifiers != "few")
            case Link.FUNCTOR:
                return phrase.role not in VERBAL_FUNCTORS
            case Link.COORDINATION:
                return self.carries(core, term) and self.carries(child, term)
            case Link.ARGUMENT:
                usual = not is_verb or self.lexical_modifiers in ("most", "all")
                return (usual or _is_marked(phrase)) and self.carries(core, term)
            case Link.SUBJECT:
                return self.lexical_modifiers == "all" and core.plain and self.carries(core, term)
            case Link.ADJUNCT:
                return self._may_modify(phrase, term) and self.carries(core, term)
        return phrase.link is Link.PUNCTUATION and self.carries(core, term)

    def _may_modify(self, phrase: Phrase, term: Term) -> bool:
        """Whether an adjunct may be a modifier of a modifier, as in "very big" or "just after"."""
        size, word_class = self.modified(term).category.size, self.tree.classes[phrase.word]
        if phrase.atom.name == "PP" or _is_marked(phrase) or phrase.function is Function.PART:
            return size <= _LARGEST_MODIFIED
        if size <= _FREELY_MODIFIED.get(self.lexical_modifiers, 0):
            return True
        if phrase.parts[1].link is not Link.WORD:
            return False
        if word_class is WordClass.VERB:
            return self.tree.roles[phrase.word] is Role.ATTRIBUTE and size <= _SMALL
        if phrase.atom.name == "S":
            return size <= _LARGEST_MODIFIED
        usual = is_nominal(term.final().category)
        return size <= _SMALL and (usual or self.lexical_modifiers != "few")

    def modified(self, term: Term, adjunct: int | None = None) -> Term:
        """What an adjunct modifies: the term without its arguments, but a verb phrase's subject."""
        arity = None if adjunct is None else self.tree.overrides.arities.get(adjunct)
        while self.composing and term.result and term.result.index == term.index:
            verb_phrase = term.subject and term.result.result is None
            usual = verb_phrase and self.tree.verb_first and term.parts[1] == BACKWARD
            if usual if arity is None else term.category.arity <= arity:
                break
            term = term.result
        return term

    def controlled(self, phrase: Phrase, term: Term, slots: Slots) -> Term | None:
        """The filler of an argument's missing subject or gap, if its head supplies one."""
        child = phrase.parts[1]
        if phrase.role not in (Role.OPEN_COMPLEMENT, Role.RELATIVE_CLAUSE):
            return None
        distance = UNBOUNDED if _has_gap(child) else BOUNDED
        if phrase.role is Role.RELATIVE_CLAUSE:
            return self._someone(phrase.word, distance)
        inner = list(_arguments_taken(phrase))
        outer = [*term.own_arguments(), *(s.term for s in slots if s.origin == phrase.word)]
        wanted = self.tree.controllers.get(child.word)
        indices = [each.index for each, _ in inner if each.word == wanted]
        indices += [
            a.index for a in outer if wanted in (a.head, a.index) and is_nominal(a.category)
        ]
        indices += [each.index for each, role in inner if role is Role.SUBJECT]
        indices += [s.term.index for s in slots if s.subject and s.origin == phrase.word]
        if subject := term.find_subject():
            indices.append(subject.index)
        return self._someone(indices[0], distance) if indices else None

    def gap_filler(self, phrase: Phrase, term: Term) -> Term | None:
        """What fills the open slot of a function word's core."""
        core, child = phrase.parts
        has_gap = core.link is Link.GAP
        if not (core.open or has_gap):
            return None
        distance = UNBOUNDED if has_gap else BOUNDED
        noun = term.result if is_modifier(term.category) else None
        antecedent = noun.index if noun and is_nominal(noun.category) else None
        if phrase.role is not Role.RELATIVE_CLAUSE and self.tree.gaps.get(core.word, True) is None:
            antecedent = None
        if phrase.role is Role.RELATIVE_CLAUSE:
            if not phrase.controller:
                return None
            is_pronoun = self.tree.passes(self.tree.tests.relative, child.word)
            if (is_pronoun or child.end - child.start == 1) and antecedent is not None:
                return Term(NP, antecedent, child.head, distance)
            return Term(NP, child.index, child.head, UNBOUNDED if has_gap else LOCAL)
        if phrase.controller:
            return self._someone(phrase.controller.index, distance)
        subject = term.find_subject()
        index = subject.index if subject and not has_gap else antecedent
        return None if index is None else self._someone(index, distance)


def _could_carry(phrase: Phrase) -> bool:
    """Whether any word of a phrase could carry a term, however large its categories became."""
    while phrase.core and phrase.link not in (*_NEVER_CARRIED, Link.FUNCTOR):
        phrase = phrase.core
    return phrase.link in (Link.WORD, Link.FUNCTOR)


def _is_marked(phrase: Phrase) -> bool:
    """Whether a clause has already met its complementiser or its relative pronoun."""
    return phrase.atom.features in (("em",), ("qem",))


def _has_gap(phrase: Phrase) -> bool:
    while phrase.core and phrase.link is Link.PUNCTUATION:
        phrase = phrase.core
    return phrase.link is Link.GAP


def _arguments_taken(phrase: Phrase) -> Iterator[tuple[Phrase, Role]]:
    """The noun phrases that a phrase's core has as arguments, with their roles."""
    core = phrase.core
    while core:
        if core.link in (Link.ARGUMENT, Link.SUBJECT) and core.parts[1].atom.name == "NP":
            yield core.parts[1], core.role
        core = core.core


def modifier(adjunct: Phrase, slash: str, modified: Term, function: Function | None = None) -> Term:
    """`X/X` or `X\\X`, with the arc from the adjunct."""
    pattern = modified.pattern()
    term = pattern.seeking(slash, pattern, ((adjunct.head, modified.head),), False, function)
    return term.headed_by(adjunct.index, adjunct.head)
