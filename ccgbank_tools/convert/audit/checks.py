"""The checks of the audit. Each picks out some words, and says of each whether it is faulty.

A check also knows what change to the spec would mend a faulty word. Its limit lies well above the
share that the built-in specs give any treebank that we have measured; see `docs/results.md`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import cache
from math import sqrt
from typing import ClassVar, NamedTuple

from ccgbank_tools.ccg.category import (
    CONJ,
    PUNCTUATION,
    Atom,
    Category,
    S,
    bare,
    final_result,
    is_modifier,
    is_nominal,
    nodes,
    spine,
)
from ccgbank_tools.convert.annotation import ADJUNCTS, ARGUMENTS
from ccgbank_tools.convert.audit.evidence import PRONOUN_LIKE, Meaning, names_relative
from ccgbank_tools.convert.audit.reading import Reading
from ccgbank_tools.convert.phrases.unfold import ADJECTIVAL
from ccgbank_tools.treebank.projectivity import NO_HEAD
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.sentence import BLANK
from ccgbank_tools.treebank.spec import Role, WordClass

_EMBEDDED = frozenset(Atom("S", (feature,)) for feature in ("em", "qem", "to", "for"))
_CORE = {Meaning.SUBJECT: Role.SUBJECT, Meaning.OBJECT: Role.OBJECT}
_ARGUMENTS = ARGUMENTS | {Role.ARGUMENT}
_AMOUNTS = ("few", "some", "most", "all")
_MANY_ARGUMENTS = 3
_ONCE_BY_ROOT_OF_WORDS = 4

WORDS = "words"
"""A check that counts among all words lists only the faulty ones."""
Cases = Iterator[tuple[int, bool]]
"""Words, each with whether it is faulty."""


class Change(NamedTuple):
    """An entry that the spec should have under a key, or a value that the key should have."""

    table: str
    key: str
    entry: str


class Remedy(NamedTuple):
    """A change that should mend a fault, and the word whose tag or label it is about."""

    change: Change
    word: int


class Check(ABC):
    """One sign of a poor bank."""

    key: ClassVar[str]
    title: ClassVar[str]
    """What is counted."""
    among: ClassVar[str]
    """What it is counted among."""
    limit: float
    """The largest share of faults that a good bank has."""

    @abstractmethod
    def remedies(self, tree: Reading, word: int) -> Iterator[Remedy]:
        """What to change in the spec for a faulty word."""


class SentenceCheck(Check):
    """A check whose faults each show in one sentence."""

    by_group: ClassVar[bool] = False
    """Whether a bank also fails if one sizeable group of its words is mostly faulty."""

    def group(self, tree: Reading, word: int) -> tuple[str, str]:
        """What the words that one line of a spec governs have in common."""
        return tree.labels[word], tree.words[tree.heads[word]].tag

    @abstractmethod
    def cases(self, tree: Reading) -> Cases:
        """The words of a sentence that the check is about."""


def _give_role(tree: Reading, word: int, role: Role, test: str = "") -> Iterator[Remedy]:
    """List a word's label under a role, unless it has that role. A blank label needs a test.

    If the pattern that governs the word would outrank the new one, it must move itself.
    """
    label, pattern = tree.labels[word], tree.patterns[word]
    test = test or (tree.words[word].tag if label == BLANK else "")
    entry = f"{label} on {test}" if test else label
    if pattern and pattern.text.count(" ") >= max(entry.count(" "), 1):
        entry = pattern.text
    if tree.roles[word] is not role:
        yield Remedy(Change("roles", role, entry), word)


def _give_class(tree: Reading, word: int, word_class: WordClass) -> Iterator[Remedy]:
    """List a word's tag under a class, unless it has that class."""
    if tree.evidence.scheme.classes(tree.sentence)[word] is not word_class:
        yield Remedy(Change("tags", word_class, tree.words[word].tag), word)


def _move_modifiers(tree: Reading, word: int, step: int) -> Iterator[Remedy]:
    """Give more, or fewer, modifying phrases their category in the lexicon."""
    place = _AMOUNTS.index(tree.evidence.scheme.spec.grammar.lexical_modifiers) + step
    if 0 <= place < len(_AMOUNTS):
        yield Remedy(Change("grammar", "lexical_modifiers", _AMOUNTS[place]), word)


@cache
def _could_be_verbal(category: Category) -> bool:
    """Whether a category has a verb's `S`, or is that of a verb used as a modifier."""
    has_s = S in nodes(bare(category)) and final_result(category) is not ADJECTIVAL
    return has_s or any(map(is_modifier, spine(category)))


class VerbsWithoutS(SentenceCheck):
    key, title, among = "verbs_without_s", "verbs with no S", "verbs"
    limit, by_group = 0.02, True

    def group(self, tree: Reading, word: int) -> tuple[str, str]:
        return "", tree.words[word].tag

    def cases(self, tree: Reading) -> Cases:
        for word, kind in enumerate(tree.classes):
            if kind is WordClass.VERB and tree.children[word]:
                yield word, not _could_be_verbal(tree.categories[word])

    def remedies(self, tree: Reading, word: int) -> Iterator[Remedy]:
        return _give_class(tree, word, WordClass.VERB)


class ArgumentsWithoutSlots(SentenceCheck):
    key, title = "arguments_without_slots", "subjects and objects that fill no slot"
    among = "subjects and objects"
    limit, by_group = 0.1, True

    def cases(self, tree: Reading) -> Cases:
        for word, meaning in enumerate(tree.meanings):
            is_core = meaning in _CORE if meaning else tree.roles[word] in _CORE.values()
            if is_core and tree.heads[word] != NO_HEAD:
                yield word, tree.is_modifier(word)

    def remedies(self, tree: Reading, word: int) -> Iterator[Remedy]:
        head, meaning = tree.heads[word], tree.meanings[word]
        if tree.roles[word] is Role.CONJUNCT or tree.evidence.is_coordinator(tree, head):
            return  # it is the coordination that has to be mended
        if meaning in _CORE and tree.roles[word] not in _ARGUMENTS:
            yield from _give_role(tree, word, _CORE[meaning])
        if tree.is_a(head, WordClass.VERB, WordClass.ADPOSITION):
            yield from _give_class(tree, head, tree.classes[head])


class ModifiersWithSlots(SentenceCheck):
    key, title = "modifiers_with_slots", "modifiers taken for arguments"
    among = "one-word modifiers of verbs and nouns"
    limit = 0.35

    def cases(self, tree: Reading) -> Cases:
        for word, meaning in enumerate(tree.meanings):
            is_alone = meaning is Meaning.MODIFIER and not tree.children[word]
            if is_alone and tree.is_a(tree.heads[word], WordClass.VERB, WordClass.NOUN):
                # A displaced modifier reaches its head by a slot, but stays a modifier.
                yield word, word in tree.arguments and not is_modifier(tree.categories[word])

    def remedies(self, tree: Reading, word: int) -> Iterator[Remedy]:
        of_verb = tree.is_a(tree.heads[word], WordClass.VERB)
        if tree.roles[word] in _ARGUMENTS:
            yield from _give_role(tree, word, Role.ADJUNCT if of_verb else Role.ATTRIBUTE)


class AdpositionsAsModifiers(SentenceCheck):
    """A case marker is rightly `NP\\NP`, so this check goes by a word's role, not its category."""

    key, title = "adpositions_as_modifiers", "adpositions taken for modifiers"
    among = "adpositions"
    limit = 0.25

    def cases(self, tree: Reading) -> Cases:
        for word, kind in enumerate(tree.classes):
            if kind is WordClass.ADPOSITION:
                of_noun = not tree.children[word] and tree.is_a(tree.heads[word], *NOMINALS)
                yield word, of_noun and tree.roles[word] in ADJUNCTS

    def remedies(self, tree: Reading, word: int) -> Iterator[Remedy]:
        return _give_role(tree, word, Role.ADPOSITION)


class RelativesWithoutGaps(SentenceCheck):
    key, title, among = "relatives_without_gaps", "relative clauses with no gap", "relative clauses"
    limit = 0.5

    @staticmethod
    def _pronouns(tree: Reading, clause: int) -> list[int]:
        own = tree.having(clause, *PRONOUN_LIKE)
        return [word for word in own if tree.evidence.is_relative_pronoun(tree, word)]

    def cases(self, tree: Reading) -> Cases:
        for word, label in enumerate(tree.labels):
            is_named = names_relative(label) or tree.roles[word] is Role.RELATIVE_CLAUSE
            if is_named or tree.modifies_noun(word):
                pronouns = self._pronouns(tree, word)
                if pronouns:
                    yield word, all(is_nominal(tree.phrases[each]) for each in pronouns)
                elif is_named:
                    yield word, bare(tree.phrases[word]) is S

    def remedies(self, tree: Reading, word: int) -> Iterator[Remedy]:
        scheme = tree.evidence.scheme
        for pronoun in self._pronouns(tree, word):
            own = tree.words[pronoun]
            if not scheme.passes(scheme.spec.words.relative, own):
                test = f"word={own.word}" if own.lemma == BLANK else f"lemma={own.lemma}"
                yield Remedy(Change("words", "relative", test), pronoun)
        if names_relative(tree.labels[word]):
            yield from _give_role(tree, word, Role.RELATIVE_CLAUSE)
        else:
            head = tree.words[tree.heads[word]].tag
            test = f"{tree.words[word].tag} under {head}"
            yield from _give_role(tree, word, Role.RELATIVE_CLAUSE, test)


class EmbeddedMainClauses(SentenceCheck):
    key, title, among = "embedded_main_clauses", "main clauses marked as embedded", "main clauses"
    limit = 0.1

    def cases(self, tree: Reading) -> Cases:
        for root in tree.children[NO_HEAD]:
            if bare(atom := final_result(tree.phrases[root])) is S:
                yield root, atom in _EMBEDDED

    def remedies(self, tree: Reading, word: int) -> Iterator[Remedy]:
        for marker in tree.children[word]:
            if final_result(tree.categories[marker]) in _EMBEDDED and not tree.children[marker]:
                yield from _give_role(tree, marker, Role.ADJUNCT, f"word={tree.words[marker].word}")
        if tree.classes[word] is WordClass.VERB:
            yield from _give_class(tree, word, WordClass.VERB)


class IntransitiveCopulas(SentenceCheck):
    key, title, among = "intransitive_copulas", "intransitive copulas", "copulas with a predicate"
    limit = 0.25

    @staticmethod
    def _predicates(tree: Reading, verb: int) -> list[int]:
        """The dependents of a verb that are predicates by their label, or by their class."""
        meanings = {c: tree.meanings[c] for c in tree.children[verb]}
        named = [child for child, meaning in meanings.items() if meaning is Meaning.PREDICATE]
        if named or tree.lemma(verb) not in tree.evidence.copulas:
            return [child for child in named if tree.classes[child] is not WordClass.VERB]
        return [child for child in tree.having(verb, WordClass.ADJECTIVE) if not meanings[child]]

    def cases(self, tree: Reading) -> Cases:
        for word, meaning in enumerate(tree.meanings):
            if meaning is Meaning.COPULA:
                category = tree.categories[word]
                yield word, is_modifier(category) or not category.arity
            elif tree.classes[word] is WordClass.VERB and (found := self._predicates(tree, word)):
                yield word, all(map(tree.is_modifier, found))

    def remedies(self, tree: Reading, word: int) -> Iterator[Remedy]:
        if tree.meanings[word] is Meaning.COPULA:
            yield from _give_role(tree, word, Role.COPULA)
        for predicate in self._predicates(tree, word):
            is_named = tree.meanings[predicate]
            test = "" if is_named else f"{tree.words[predicate].tag} under lemma={tree.lemma(word)}"
            yield from _give_role(tree, predicate, Role.OPEN_COMPLEMENT, test)


class LoneCoordinators(SentenceCheck):
    key, title = "lone_coordinators", "coordinators outside a coordination"
    among = "coordinators between like words"
    limit = 0.5

    def cases(self, tree: Reading) -> Cases:
        for word, category in enumerate(tree.categories):
            is_word = category not in PUNCTUATION
            if is_word and tree.evidence.is_coordinator(tree, word) and tree.link(word):
                yield word, category is not CONJ

    def remedies(self, tree: Reading, word: int) -> Iterator[Remedy]:
        link = tree.link(word)
        assert link
        if link.style != tree.evidence.scheme.spec.coordination.head:
            yield Remedy(Change("coordination", "head", link.style), word)
        yield from _give_class(tree, word, WordClass.CONJUNCTION)
        is_named = tree.meanings[word] is Meaning.COORDINATOR
        if is_named or link.style != "conjunction":
            yield from _give_role(tree, word, Role.COORDINATOR)
        yield from _give_role(tree, link.conjunct, Role.CONJUNCT)


class WordsWithoutRoles(SentenceCheck):
    """A blank label says nothing, so its word's role must rest on a test or on its phrase."""

    key, title, among = "words_without_roles", "words whose label the spec lacks", WORDS
    limit = 0.1

    def cases(self, tree: Reading) -> Cases:
        for word, pattern in enumerate(tree.patterns):
            is_blind = pattern and pattern.text == BLANK and pattern.kind is not Role.DEPENDENT
            if (pattern is None or is_blind) and tree.heads[word] != NO_HEAD:
                yield word, True

    def remedies(self, tree: Reading, word: int) -> Iterator[Remedy]:
        by_class = {
            WordClass.DETERMINER: Role.DETERMINER,
            WordClass.CONJUNCTION: Role.COORDINATOR,
            WordClass.PUNCTUATION: Role.PUNCTUATION,
            WordClass.ADJECTIVE: Role.ATTRIBUTE,
        }
        meaning = tree.meanings[word]
        role = _CORE[meaning] if meaning in _CORE else by_class.get(tree.classes[word])
        if role and not tree.evidence.is_coordinator(tree, word):
            yield from _give_role(tree, word, role)
        elif not role and tree.is_a(tree.heads[word], *NOMINALS):
            yield from _give_role(tree, word, Role.MODIFIER)


class CategoriesSeenOnce(Check):
    """A small bank has many. In good banks their number grows as the root of the words' does.

    No sentence shows by itself which they are, so the bank's census finds them.
    """

    key, title, among = "categories_seen_once", "categories seen once", WORDS

    def __init__(self, words: int) -> None:
        self.limit = min(_ONCE_BY_ROOT_OF_WORDS / sqrt(words or 1), 1)

    def remedies(self, tree: Reading, word: int) -> Iterator[Remedy]:
        arguments = [child for child in tree.children[word] if tree.roles[child] in _ARGUMENTS]
        if len(arguments) < _MANY_ARGUMENTS:
            yield from _move_modifiers(tree, word, -1)
            return
        for child in arguments:
            if tree.meanings[child] in (None, Meaning.MODIFIER, Meaning.OTHER):
                yield from _give_role(tree, child, Role.ADJUNCT)


class UnaryRules(SentenceCheck):
    key, title, among = "unary_rules", "ad hoc unary rules", WORDS
    limit = 0.25

    def cases(self, tree: Reading) -> Cases:
        return ((word, True) for word in tree.changes)

    def remedies(self, tree: Reading, word: int) -> Iterator[Remedy]:
        return _move_modifiers(tree, word, 1)


def all_checks(words: int = 0) -> list[Check]:
    """The checks for a bank of so many words, in the order in which to mend them."""
    return [
        VerbsWithoutS(),
        WordsWithoutRoles(),
        ArgumentsWithoutSlots(),
        ModifiersWithSlots(),
        AdpositionsAsModifiers(),
        IntransitiveCopulas(),
        LoneCoordinators(),
        RelativesWithoutGaps(),
        EmbeddedMainClauses(),
        CategoriesSeenOnce(words),
        UnaryRules(),
    ]


def sentence_checks() -> list[SentenceCheck]:
    """Those of the checks that are applied to each sentence."""
    return [check for check in all_checks() if isinstance(check, SentenceCheck)]
