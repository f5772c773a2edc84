"""What kind of phrase a word heads, and what each of its dependents is to it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ccgbank_tools.convert.order import Layer, Place, in_order
from ccgbank_tools.convert.tree import ADJUNCTS, ARGUMENTS, Tree
from ccgbank_tools.treebank.projectivity import NO_HEAD
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.spec import Role, WordClass

VERBAL_FUNCTORS = (Role.AUXILIARY, Role.COPULA, Role.INFINITIVE_MARKER)
_CLAUSAL = frozenset({Role.SUBJECT, Role.COMPLEMENTISER, *VERBAL_FUNCTORS})
_FUNCTION_CLASSES = (WordClass.ADPOSITION, WordClass.SUBORDINATOR, WordClass.CONJUNCTION)
_NOMINAL_ROLES = (Role.SUBJECT, Role.OBJECT, Role.BARE_NOUN, Role.POSSESSOR)
_LONGEST_FRONTED_PHRASE = 4
_FIXED_LAYERS = {
    Role.DETERMINER: Layer.DETERMINER,
    Role.ADPOSITION: Layer.ADPOSITION,
    Role.COPULA: Layer.COPULA,
    Role.AUXILIARY: Layer.AUXILIARY,
    Role.INFINITIVE_MARKER: Layer.AUXILIARY,
    Role.COMPLEMENTISER: Layer.COMPLEMENTISER,
}


class Use(NamedTuple):
    """What the phrase above wants of a phrase."""

    role: Role
    """Its role, which for a conjunct is that of the whole coordination."""
    root: bool = False
    bare: bool = False
    """A noun should stay `N`."""
    open: bool = False
    """A clause without a subject should keep the slot for one."""


class Clause:
    """One word with its dependents, whether or not they make a clause."""

    def __init__(self, tree: Tree, word: int, use: Use, verb_first: bool) -> None:
        self.tree, self.word, self.use, self.verb_first = tree, word, use, verb_first
        self.children = list(tree.children[word])
        self.roles = {child: tree.roles[child] for child in self.children}
        self.present = {role for c, role in self.roles.items() if c not in tree.origins}
        word_class = tree.classes[word]
        self.is_verb = word_class is WordClass.VERB
        self.is_function = word in tree.stranded or (
            word_class in _FUNCTION_CLASSES and not self.present.isdisjoint(ARGUMENTS)
        )
        self.is_clause = self.is_verb or not self.present.isdisjoint(_CLAUSAL)
        self.is_nominal = not (self.is_verb or self.is_function) and self._is_nominal(word_class)
        self.operator: int | None = None
        """A fronted relative or interrogative phrase."""
        self.subject: int | None = None
        """The subject that the clause's auxiliaries share, if it is on the left or the copula's."""
        self.hosted: dict[int, list[int]] = {}
        """Dependents that an auxiliary or copula takes in the head's stead."""
        self.topic: int | None = None
        if self.children:
            self._find_determiners()
        if self.children and self.is_clause:
            self._find_operator()
            self._find_subject()
            self._find_hosted()

    def _is_nominal(self, word_class: WordClass) -> bool:
        if word_class in NOMINALS or word_class is WordClass.DETERMINER:
            return True
        if not self.present.isdisjoint((Role.DETERMINER, Role.ADPOSITION, Role.BARE_NOUN)):
            return True
        if word_class in (WordClass.ADJECTIVE, WordClass.ADVERB):
            return self.use.role in _NOMINAL_ROLES and not self.is_clause
        # A symbol or foreign word is a noun, unless it takes an object as a verb does.
        return Role.OBJECT not in self.present and word_class not in _FUNCTION_CLASSES

    def _own(self, *roles: Role) -> list[int]:
        origins = self.tree.origins
        return [c for c in self.children if self.roles[c] in roles and c not in origins]

    def _find_determiners(self) -> None:
        """A marked possessor is a determiner where nothing else is, as in "Kim 's book"."""
        for child in self._own(Role.POSSESSOR) if Role.POSSESSOR in self.present else ():
            marked = self.verb_first and self.tree.having(child, Role.ADPOSITION)
            determines = marked and child < self.word and Role.DETERMINER not in self.present
            self.roles[child] = Role.DETERMINER if determines else Role.MODIFIER
        if Role.DETERMINER in self.present and not (
            self.is_nominal and self.tree.scheme.spec.grammar.bare_nouns
        ):
            self.roles.update(dict.fromkeys(self._own(Role.DETERMINER), Role.ADJUNCT))

    def _find_operator(self) -> None:
        tree, words = self.tree, self.tree.scheme.spec.words
        skipped = (Role.PUNCTUATION, Role.COORDINATOR)
        first = next((c for c in self.children if self.roles[c] not in skipped), self.word)
        if first >= self.word or first in tree.given_up:
            return
        if self.use.role is Role.RELATIVE_CLAUSE:
            tests = words.relative
        elif self.verb_first:
            tests = words.interrogative
        else:
            return
        role = self.roles[first]
        if role in ARGUMENTS or (role in ADJUNCTS and first not in tree.origins):
            phrase = list(self._fronted_words(first))
            simple = len(phrase) <= _LONGEST_FRONTED_PHRASE and not any(
                tree.classes[word] is WordClass.VERB or tree.roles[word] is Role.CONJUNCT
                for word in phrase
            )
            if simple and any(tree.scheme.passes(tests, tree.words[word]) for word in phrase):
                self.operator = first

    def _fronted_words(self, word: int) -> Iterator[int]:
        yield word
        for child in self.tree.children[word]:
            yield from self._fronted_words(child)

    def _find_subject(self) -> None:
        subjects = self._own(Role.SUBJECT)
        if subjects and (subjects[0] < self.word or Role.COPULA in self.present):
            self.subject = subjects[0]
        if self.verb_first and self.subject is not None and self.operator is None:
            fronted = [c for c in self.children if c < self.subject < self.word]
            for child in fronted:
                nominal = self.tree.classes[child] in NOMINALS
                if self.roles[child] is Role.OBJECT and nominal and child not in self.tree.given_up:
                    self.topic = child

    def _find_hosted(self) -> None:
        """An inverted subject, a negation, or an adverb before a nominal predicate."""
        roles = VERBAL_FUNCTORS if self.verb_first else (Role.COPULA,)
        for functor in self._own(*roles) if not self.present.isdisjoint(roles) else ():
            if self.roles[functor] is Role.INFINITIVE_MARKER:
                continue
            side = 1 if functor < self.word else -1
            inwards = [
                c for c in self.children[::side] if side * functor < side * c < side * self.word
            ]
            taken = 0
            for count, child in enumerate(inwards, 1):
                role, is_adverb = self.roles[child], self.tree.classes[child] is WordClass.ADVERB
                if child in self.tree.origins or not (role in ADJUNCTS or child == self.subject):
                    break
                predicative = self.is_nominal and is_adverb and role is Role.ADJUNCT
                if child == self.subject or (
                    count == taken + 1 and (role is Role.NEGATION or predicative)
                ):
                    taken = count
            self.hosted[functor] = inwards[:taken]
            self.children = [c for c in self.children if c not in inwards[:taken]]

    def places(self) -> list[Place]:
        """The dependents in their order of attachment."""
        return in_order(self.word, list(map(self._place, self.children)), self.tree.carriers)

    def _place(self, child: int) -> Place:
        role, tier = self.roles[child], self.tree.tiers[child]
        if role is Role.PUNCTUATION:
            return Place(tier, Layer.EDGE, child, True)
        if child == self.operator:
            return Place(tier, Layer.COMPLEMENTISER, child)
        if child == self.subject:
            return Place(tier, Layer.SUBJECT, child)
        if role is Role.CONJUNCT:
            return Place(tier, self._conjunct_layer(child), child)
        if role is Role.ADPOSITION and self.is_verb:
            return Place(tier, Layer.COMPLEMENTISER, child)
        if role in _FIXED_LAYERS:
            return Place(tier, _FIXED_LAYERS[role], child)
        if role is Role.SENTENCE_ADJUNCT and self.is_clause:
            return Place(tier, Layer.CLAUSE, child, True)
        if not self.is_nominal:
            return Place(tier, Layer.VERB, child, True)
        if role is Role.SUBJECT:
            return Place(tier, Layer.SUBJECT, child)
        if child in self.tree.origins:
            return Place(
                tier, Layer.PREDICATE if self.is_clause else Layer.NOUN_PHRASE, child, True
            )
        before = child < self.word
        if role in ARGUMENTS or role is Role.ATTRIBUTE or (before and role is Role.MODIFIER):
            return Place(tier, Layer.NOUN, child, True)
        of_noun = role in (Role.MODIFIER, Role.RELATIVE_CLAUSE) or not self.is_clause
        return Place(tier, Layer.NOUN_PHRASE if of_noun else Layer.PREDICATE, child, True)

    def _conjunct_layer(self, conjunct: int) -> Layer:
        """A conjunct shares each function word, and the subject, that it does not have itself."""
        tree = self.tree
        has = {tree.roles[child] for child in tree.children[conjunct]}
        is_verb = tree.classes[conjunct] is WordClass.VERB
        if self.is_nominal and not (self.is_clause and (is_verb or not has.isdisjoint(_CLAUSAL))):
            if Role.ADPOSITION in has:
                return Layer.ADPOSITION_CONJUNCT
            undetermined = has.isdisjoint((Role.DETERMINER, Role.POSSESSOR))
            common = tree.classes[conjunct] is WordClass.NOUN
            shares = Role.DETERMINER in self.present and undetermined and common
            return Layer.NOUN_CONJUNCT if shares else Layer.NOUN_PHRASE_CONJUNCT
        marked = not has.isdisjoint((Role.COMPLEMENTISER, Role.ADPOSITION))
        if marked and not self.present.isdisjoint((Role.COMPLEMENTISER, Role.ADPOSITION)):
            return Layer.COMPLEMENTISER_CONJUNCT
        if self.operator is not None and (
            (self.operator == self.subject and Role.SUBJECT in has)
            or Clause(tree, conjunct, self.use, self.verb_first).operator is not None
        ):
            return Layer.COMPLEMENTISER_CONJUNCT
        if marked or Role.SUBJECT in has or Role.REMNANT in has:
            return Layer.CLAUSE_CONJUNCT
        finite = is_verb and clause_feature(tree, conjunct) == finite_feature(tree)
        if is_verb and tree.scheme.passes(tree.scheme.spec.words.imperative, tree.words[conjunct]):
            return Layer.CLAUSE_CONJUNCT
        if finite or not has.isdisjoint(VERBAL_FUNCTORS):
            return Layer.AUXILIARY_CONJUNCT
        return Layer.VERB_CONJUNCT

    def object_gap(self) -> int:
        """The word that lacks an object in a relative clause with a subject and no pronoun."""
        tree, word = self.tree, self.word
        if self.use.role is not Role.RELATIVE_CLAUSE or word in tree.given_up:
            return NO_HEAD
        if self.operator is not None or Role.SUBJECT not in self.present:
            return NO_HEAD
        while True:
            for child in tree.children[word]:
                alone = tree.classes[child] is WordClass.ADPOSITION and not tree.children[child]
                if alone and child > word and tree.roles[child] is Role.ADJUNCT:
                    return child
            below = tree.having(word, Role.OPEN_COMPLEMENT)
            if tree.having(word, Role.OBJECT) or tree.classes[word] is not WordClass.VERB:
                return NO_HEAD
            if not below or tree.classes[below[0]] is not WordClass.VERB:
                return NO_HEAD if clause_feature(tree, word) == "pss" else word
            word = below[0]


def finite_feature(tree: Tree) -> str:
    """The feature of `S` that marks a finite clause."""
    return tree.scheme.spec.grammar.finite_feature


def clause_feature(tree: Tree, word: int) -> str:
    """The feature that a verb's morphology gives its clause, if any."""
    labels = tuple([tree.sentence.labels[c] for c in tree.having(word, Role.AUXILIARY)])
    verb = tree.words[word]
    for feature, tests in tree.scheme.spec.clause_features.items():
        if tree.scheme.passes(tests, verb, labels):
            return feature
    return ""
