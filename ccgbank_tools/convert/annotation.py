"""A sentence's tree as its spec reads it: each word's class, role and grammatical function."""

from __future__ import annotations

from collections.abc import Iterator

from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.treebank.projectivity import NO_HEAD, dependents
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import BLANK, DEPS, Sentence
from ccgbank_tools.treebank.spec import Role, WordClass

ARGUMENTS = frozenset(
    {Role.SUBJECT, Role.OBJECT, Role.OBLIQUE, Role.OPEN_COMPLEMENT, Role.BARE_NOUN}
)
ADJUNCTS = frozenset(
    {
        Role.ATTRIBUTE,
        Role.MODIFIER,
        Role.RELATIVE_CLAUSE,
        Role.ADJUNCT,
        Role.SENTENCE_ADJUNCT,
        Role.NEGATION,
        Role.POSSESSOR,
    }
)
VERBAL_FUNCTORS = (Role.AUXILIARY, Role.COPULA, Role.INFINITIVE_MARKER)
CLAUSE_MARKERS = (Role.COMPLEMENTISER, Role.INFINITIVE_MARKER)
MARKERS = (Role.ADPOSITION, Role.COMPLEMENTISER, *VERBAL_FUNCTORS)
"""The function words that head their phrases in CCG."""
CLAUSAL = frozenset({Role.SUBJECT, Role.COMPLEMENTISER, *VERBAL_FUNCTORS})
"""The roles that only a clause's dependents have."""
_OF_A_VERB = {Role.OBJECT, Role.ARGUMENT, Role.OPEN_COMPLEMENT, *CLAUSAL}
_AUXILIARIES = frozenset({Role.AUXILIARY, Role.INFINITIVE_MARKER})
_VERB = WordClass.VERB  # Python 3.11 is slow to look a member up in its enum
BARE_FORM = "b"
"""The feature of an infinitive or an imperative."""


class Annotation:
    """The words of one sentence, counted from 0, and the questions that can be asked of them."""

    def __init__(self, sentence: Sentence, scheme: Scheme) -> None:
        self.sentence, self.scheme, self.grammar = sentence, scheme, scheme.spec.grammar
        self.tests = scheme.spec.words
        self.words = scheme.words(sentence)
        self.classes = scheme.classes(sentence)
        self.roles = scheme.roles(sentence)
        self.functions = scheme.functions(sentence)
        self.labels = list(sentence.labels)
        self.heads = [head - 1 for head in sentence.heads]
        self.children = dependents(self.heads)
        self.verb_first = self.grammar.objects != "before"
        """Whether objects follow their verbs."""
        self.find_verbal_nouns()

    def find_verbal_nouns(self) -> None:
        """Give the class of verbs to the nouns that are used as verbs."""
        noun = WordClass.NOUN
        for word, word_class in enumerate(self.classes):
            if word_class is noun and self._is_verbal_noun(word):
                self.classes[word] = WordClass.VERB

    def _is_verbal_noun(self, word: int) -> bool:
        """Whether a noun has a verb's morphology and heads a clause, as Welsh verb-nouns do."""
        if not self.scheme.clause_feature(self.words[word], ()):
            return False
        if self.roles[word] is Role.CONJUNCT and self.heads[word] < word:
            return self.is_verb(self.heads[word])
        present = {self.roles[child] for child in self.children[word]}
        is_verbal = self.roles[word] is Role.OPEN_COMPLEMENT or present & _OF_A_VERB
        return bool(is_verbal) and Role.COPULA not in present

    def having(self, word: int, *roles: Role) -> list[int]:
        """A word's dependents that have one of the roles."""
        children = self.children[word]
        return [child for child in children if self.roles[child] in roles] if children else []

    def words_with(self, *roles: Role) -> list[int]:
        """The words of the sentence that have one of the roles."""
        return [word for word, role in enumerate(self.roles) if role in roles]

    def passes(self, tests: tuple[str, ...], word: int, *more: str) -> bool:
        """Whether a word passes one of a spec's tests. `more` is what `dependent=` looks at."""
        return bool(tests) and self.scheme.passes(tests, self.words[word], more)

    def lemma(self, word: int) -> str:
        """The key under which a word is counted: its lemma's first morpheme, or else its form."""
        form, lemma = self.words[word][:2]
        return form if lemma == BLANK else lemma.lower().partition("+")[0] or form

    def is_verb(self, word: int) -> bool:
        """Whether a word is a verb. The root's head is none."""
        return word != NO_HEAD and self.classes[word] is _VERB

    def is_clause(self, word: int) -> bool:
        """Whether a word is a verb, or a predicate with a subject or a clause's function words."""
        return self.is_verb(word) or not CLAUSAL.isdisjoint(self._roles_below(word))

    def _roles_below(self, word: int) -> Iterator[Role]:
        return map(self.roles.__getitem__, self.children[word])

    def is_main(self, word: int) -> bool:
        """Whether a word is a root, or a conjunct of one."""
        while self.heads[word] != NO_HEAD and self.roles[word] is Role.CONJUNCT:
            word = self.heads[word]
        return self.heads[word] == NO_HEAD

    def subjects(self, word: int) -> list[int]:
        """A word's subjects, but for expletives."""
        found = self.having(word, Role.SUBJECT)
        return [child for child in found if self.functions[child] is not Function.EXPLETIVE]

    def direct_objects(self, word: int) -> list[int]:
        """A word's objects, but for clauses and indirect objects."""
        return [
            child
            for child in self.having(word, Role.OBJECT)
            if self.functions[child] is Function.OBJECT
            or (self.functions[child] is None and not self.is_clause(child))
        ]

    def adposition(self, word: int) -> str:
        """The lemmas of the adpositions that mark a word's phrase, if any do."""
        markers = self.having(word, Role.ADPOSITION)
        parts = [c for m in markers for c in self.children[m] if self.functions[c] is Function.PART]
        return "_".join(map(self.lemma, sorted(markers + parts)))

    def auxiliaries(self, word: int) -> tuple[str, ...]:
        """The labels and lemmas of a verb's auxiliaries, and of an infinitive marker before it.

        A conjunct that has neither an auxiliary nor a subject, and is not finite, shares its
        host's.
        """
        if (
            _AUXILIARIES.isdisjoint(self._roles_below(word))
            and self.roles[word] is not Role.CONJUNCT
        ):
            return ()
        found = self.having(word, Role.AUXILIARY)
        found += [marker for marker in self.having(word, Role.INFINITIVE_MARKER) if marker < word]
        if not found and self.roles[word] is Role.CONJUNCT and self.heads[word] != NO_HEAD:
            finite = self.scheme.clause_feature(self.words[word], ()) == self.grammar.finite_feature
            if not finite and not self.having(word, Role.SUBJECT):
                return self.auxiliaries(self.heads[word])
        return (*(self.labels[each] for each in found), *map(self.lemma, found))

    def feature(self, word: int) -> str:
        """The feature of `S` that a verb's own morphology gives, if any."""
        return self.scheme.clause_feature(self.words[word], self.auxiliaries(word))

    def clause_features(self, word: int) -> set[str]:
        """The features of a clause's verb, auxiliaries and copula."""
        verbs = [word] * self.is_verb(word) + self.having(word, Role.AUXILIARY, Role.COPULA)
        return set(map(self.feature, verbs)) - {""}

    def is_finite(self, word: int) -> bool:
        """Whether a clause's verb, or one of its auxiliaries, is finite."""
        return self.grammar.finite_feature in self.clause_features(word)

    def is_infinitive(self, word: int) -> bool:
        """Whether a clause's verb, or one of its auxiliaries, is an infinitive, and none finite."""
        features = self.clause_features(word)
        bare = BARE_FORM in features and self.grammar.finite_feature not in features
        return bare and not self.passes(self.tests.imperative, word)

    def has_passive_form(self, word: int) -> bool:
        """Whether a verb's morphology or auxiliaries are those of the passive."""
        is_marked = self.passes(self.tests.passive, word, *self.auxiliaries(word))
        auxiliaries = self.having(word, Role.AUXILIARY)
        is_marked = is_marked or any(self.passes(self.tests.passive, each) for each in auxiliaries)
        return self.is_verb(word) and (is_marked or self.feature(word) == "pss")

    def enhanced_heads(self, word: int) -> list[tuple[int, str]]:
        """The heads and labels that only the enhanced graph gives a word."""
        arcs = (arc.partition(":") for arc in self.sentence.columns[DEPS][word].split("|"))
        found = [(int(head) - 1, label) for head, _, label in arcs if head.isdecimal()]
        basic = self.sentence.heads[word] - 1
        return [arc for arc in found if arc[0] != basic and 0 <= arc[0] < len(self.heads)]
