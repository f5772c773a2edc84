"""What kind of phrase a word heads, and what each of its dependents is to it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.convert.annotation import ADJUNCTS, ARGUMENTS, CLAUSAL
from ccgbank_tools.convert.gaps import Gap
from ccgbank_tools.convert.tree import Tree
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.spec import Role, WordClass

_FUNCTION_CLASSES = (WordClass.ADPOSITION, WordClass.SUBORDINATOR, WordClass.CONJUNCTION)
_NOMINAL_ROLES = (Role.SUBJECT, Role.OBJECT, Role.BARE_NOUN, Role.POSSESSOR)
_OF_A_NOUN = (Role.DETERMINER, Role.ADPOSITION, Role.BARE_NOUN)
_NOUN_LIKE = NOMINALS | {WordClass.DETERMINER}
_ADJECTIVE_LIKE = (WordClass.ADJECTIVE, WordClass.ADVERB)
_FIRST_FEW_WORDS = 4  # of a fronted phrase, among which its pronoun must be


class Use(NamedTuple):
    """What the phrase above wants of a phrase."""

    role: Role
    """Its role, which for a conjunct is that of the whole coordination."""
    root: bool = False
    bare: bool = False
    """A noun should stay `N`."""
    open: bool = False
    """A clause without a subject should keep the slot for one."""
    fronted: bool = False
    """It is a relative or interrogative phrase."""


class Clause:
    """One word with its dependents, whether or not they make a clause."""

    operator: int | None = None
    """A fronted relative or interrogative phrase."""
    subject: int | None = None
    """The subject that the clause's auxiliaries share, if it is on the left or the copula's."""
    topic: int | None = None
    """An object that stands before the subject, where objects follow their verbs."""

    def __init__(self, tree: Tree, word: int, use: Use) -> None:
        self.tree, self.word, self.use = tree, word, use
        self.children = tree.children[word]
        self.roles: dict[int, Role] = {}
        self.present: set[Role] = set()
        """The roles of the dependents that are its own, and not displaced from below."""
        for child in self.children:
            role = self.roles[child] = tree.roles[child]
            if child not in tree.origins:
                self.present.add(role)
        self.hosted: dict[int, list[int]] = {}
        """Dependents that an auxiliary or copula takes in the head's stead."""
        self.function_heads = (
            [c for c in self.children if tree.lowered.get(c) == word] if tree.lowered else []
        )
        """The dependents that the treebank makes heads of this word."""
        word_class = tree.classes[word]
        self.is_verb = word_class is WordClass.VERB
        self.is_function = not self.is_verb and (
            word in tree.proxies
            or (word_class in _FUNCTION_CLASSES and not self.present.isdisjoint(ARGUMENTS))
        )
        self.is_clause = self.is_verb or not self.present.isdisjoint(CLAUSAL)
        self.is_nominal = not (self.is_verb or self.is_function) and self._is_nominal(word_class)
        if self.children:
            self._find_determiners()
        if self.children and self.is_clause:
            self._find_operator()
            self._find_subject()
            self._find_hosted()

    def _is_nominal(self, word_class: WordClass) -> bool:
        if word_class in _NOUN_LIKE:
            return True
        is_adjective = word_class is WordClass.ADJECTIVE and self.tree.verb_first
        signs = self.present - {Role.ADPOSITION} if is_adjective else self.present  # "at least"
        if not signs.isdisjoint(_OF_A_NOUN):
            return True
        if self.children and word_class is WordClass.ADVERB:
            attributes = (self.tree.classes[child] for child in self.own(Role.ATTRIBUTE))
            if not NOMINALS.isdisjoint(attributes):
                return True  # a suffix that heads a compound, such as Chinese "province"
        if word_class in _ADJECTIVE_LIKE:
            if self.use.fronted and self.children and word_class is WordClass.ADJECTIVE:
                return False
            return self.use.role in _NOMINAL_ROLES and not self.is_clause
        # A symbol or foreign word is a noun, unless it takes an object as a verb does.
        return word_class not in _FUNCTION_CLASSES and Role.OBJECT not in self.present

    def own(self, *roles: Role) -> list[int]:
        """The dependents with one of the roles, but for those displaced from below."""
        origins = self.tree.origins
        return [c for c in self.children if self.roles[c] in roles and c not in origins]

    def _find_determiners(self) -> None:
        """A marked possessor is a determiner where nothing else is, as in "Kim 's book"."""
        for child in self.own(Role.POSSESSOR) if Role.POSSESSOR in self.present else ():
            marked = self.tree.verb_first and self.tree.having(child, Role.ADPOSITION)
            determines = marked and child < self.word and Role.DETERMINER not in self.present
            self.roles[child] = Role.DETERMINER if determines else Role.MODIFIER
        bare_nouns = self.tree.grammar.bare_nouns
        if not (self.is_nominal and bare_nouns) and Role.DETERMINER in self.present:
            self.roles.update(dict.fromkeys(self.own(Role.DETERMINER), Role.ADJUNCT))
        if self.use.fronted and not self.is_clause:
            # The question word of "which boy", "how tall" or "how many boys" takes what follows.
            own = [c for c in self.children if self.roles[c] is not Role.ADPOSITION]
            first, tests = own[0] if own else self.word, self.tree.tests
            modifies = first < self.word and self.roles[first] in ADJUNCTS
            is_own = modifies and first not in self.tree.origins
            if is_own and self.has_pronoun(first, tests.relative + tests.interrogative):
                self.roles[first] = Role.DETERMINER

    @property
    def is_headless_relative(self) -> bool:
        """Whether it is an argument that opens with a relative pronoun: "qui tacet consentit"."""
        tree = self.tree
        if self.use.role not in (Role.SUBJECT, Role.OBJECT) or not self.is_verb:
            return False
        first = next((c for c in self.children if self.roles[c] is not Role.PUNCTUATION), self.word)
        is_argument = first < self.word and self.roles[first] in (Role.SUBJECT, Role.OBJECT)
        is_question = tree.passes(tree.tests.interrogative, first)
        return is_argument and tree.passes(tree.tests.relative, first) and not is_question

    def _find_operator(self) -> None:
        """Find the relative pronoun, wherever it stands, or a question word at the front."""
        tree = self.tree
        is_relative = self.use.role is Role.RELATIVE_CLAUSE or self.word in tree.relatives
        is_relative = is_relative or self.is_headless_relative
        if not (is_relative or tree.verb_first):
            return
        tests = tree.tests.relative if is_relative else tree.tests.interrogative
        passed: list[int] = []
        for child in self.children:
            role = self.roles[child]
            if role in (Role.PUNCTUATION, Role.COORDINATOR):
                continue
            is_adjunct = role in ADJUNCTS and child not in tree.origins
            if child in tree.given_up or not (is_adjunct or role in ARGUMENTS):
                return
            if child > self.word and (tree.verb_first or not is_relative):
                return
            if self.has_pronoun(child, tests):
                self.operator = child
                break
            if not (is_relative or is_adjunct):
                return
            passed.append(child)
        if is_relative and self.operator is not None and self.operator < self.word:
            # What stands before the pronoun can reach the verb only by a slot.
            adjuncts = (c for c in passed if self.roles[c] in ADJUNCTS and c not in tree.origins)
            self.roles.update(dict.fromkeys(adjuncts, Role.OBLIQUE))

    def has_pronoun(self, head: int, tests: tuple[str, ...]) -> bool:
        """Whether one of a phrase's first few words passes a test, and is no free relative."""
        tree = self.tree
        return any(
            tree.passes(tests, word) and not tree.having(word, Role.RELATIVE_CLAUSE)
            for word in islice(self._fronted_words(head), _FIRST_FEW_WORDS)
        )

    def _fronted_words(self, word: int) -> Iterator[int]:
        """A phrase's words, head first, but for those of its clauses and conjuncts."""
        if not self.tree.is_clause(word) and self.tree.roles[word] is not Role.CONJUNCT:
            yield word
            for child in self.tree.children[word]:
                yield from self._fronted_words(child)

    def _find_subject(self) -> None:
        subjects = self.own(Role.SUBJECT)
        if self.operator in subjects:
            self.subject = self.operator
        elif subjects and (subjects[0] < self.word or Role.COPULA in self.present):
            is_outside = self.operator is not None and subjects[0] < self.operator < self.word
            self.subject = None if is_outside else subjects[0]
        if self.tree.verb_first and self.subject is not None and self.operator is None:
            fronted = [c for c in self.children if c < self.subject < self.word]
            for child in fronted:
                nominal = self.tree.classes[child] in NOMINALS
                if self.roles[child] is Role.OBJECT and nominal and child not in self.tree.given_up:
                    self.topic = child

    def _find_hosted(self) -> None:
        """Find what an auxiliary, a copula or *for* takes itself: a subject, negation or adverb."""
        hosts = self.own(Role.AUXILIARY, Role.COPULA)
        if self.subject is not None and Role.INFINITIVE_MARKER in self.present:
            hosts = [c for c in self.own(Role.COMPLEMENTISER) if c < self.subject][-1:] + hosts
        for functor in hosts:
            follows = self.roles[functor] is Role.AUXILIARY and functor > self.word
            if follows and not self.tree.verb_first:
                continue
            side = 1 if functor < self.word else -1
            inwards = [
                c for c in self.children[::side] if side * functor < side * c < side * self.word
            ]
            taken = 0
            for count, child in enumerate(inwards, 1):
                role, is_adverb = self.roles[child], self.tree.classes[child] is WordClass.ADVERB
                is_tied = child in self.tree.origins or child in self.tree.carriers.values()
                if is_tied or not (role in ADJUNCTS or child == self.subject):
                    break
                is_verbal = self.is_verb and self.tree.verb_first and functor < self.word
                predicative = (self.is_nominal or is_verbal) and is_adverb and role is Role.ADJUNCT
                is_own = count == taken + 1 and (role is Role.NEGATION or predicative)
                if functor in self.function_heads:
                    is_own = self.tree.host(child) == functor
                if is_own or child == self.subject:
                    taken = count
            self.hosted[functor] = inwards[:taken]
            self.children = [c for c in self.children if c not in inwards[:taken]]

    def is_free_relative(self, child: int) -> bool:
        """Whether the word is the pronoun of a relative clause that it heads: "what Lee cooked"."""
        tree, tests = self.tree, self.tree.tests.relative + self.tree.tests.interrogative
        if self.roles[child] is not Role.RELATIVE_CLAUSE or child < self.word:
            return False
        is_pronoun = tree.passes(tests, self.word) and child not in tree.origins
        return is_pronoun and Clause(tree, child, Use(Role.RELATIVE_CLAUSE)).operator is None

    @property
    def gap(self) -> Gap | None:
        """The gap of a relative clause with no pronoun, or of a tough adjective's infinitive."""
        gap = self.tree.gaps.get(self.word)
        if gap is None or self.operator is not None or self.word in self.tree.given_up:
            return None
        is_bound = self.use.role in (Role.RELATIVE_CLAUSE, Role.MODIFIER, Role.OPEN_COMPLEMENT)
        return gap if is_bound else None

    @property
    def wants_subject(self) -> bool:
        """Whether its predicate has a slot for a subject that it does not take directly.

        A subject that is dropped, with nothing to supply it, has no slot in any language.
        """
        tree, word, use = self.tree, self.word, self.use
        if self.subject is None and Role.SUBJECT in self.present:
            # In "there seems to be a flaw", the expletive is the subject that is shared.
            above = tree.having(tree.heads[word], Role.SUBJECT)
            return use.role is Role.OPEN_COMPLEMENT and above != tree.subjects(tree.heads[word])
        if self.subject is not None:
            return True
        if word in tree.overrides.subject_slots:
            return tree.overrides.subject_slots[word]
        if use.open or use.role is Role.OPEN_COMPLEMENT or self.gap == (word, Function.SUBJECT):
            return True
        if not tree.verb_first or tree.is_finite(word):
            return False
        is_adjunct = use.role in ADJUNCTS and not use.root and word not in tree.gaps
        return is_adjunct or bool(
            tree.clause_features(word) or Role.INFINITIVE_MARKER in self.present
        )

    @property
    def gives_subject_to_auxiliary(self) -> bool:
        """Whether its subject is extracted, and an auxiliary before the verb has that slot."""
        tree, word = self.tree, self.word
        if self.wants_subject or not any(c < word for c in self.own(Role.AUXILIARY)):
            return False
        displaced = (tree.roles[c] for c, origin in tree.origins.items() if origin == word)
        return Role.SUBJECT in displaced or (word, Function.SUBJECT) in tree.gaps.values()

    @property
    def is_question(self) -> bool:
        """Whether its sentence ends in a question mark, or it is a root with a question word."""
        has_mark = "?" in self.tree.sentence.forms[-2:]
        return has_mark or (self.use.root and self.operator is not None)
