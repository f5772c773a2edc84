"""Copulas, existentials and predicative adjectives, which say something of their subject.

"Lee is a doctor" is `doctor(x1)`, "the dog is small" says what "the small dog" does, and "there is
a dog in the park" what "a dog is in the park" does. Such a state keeps its event only if something
else is said of that event, or if it is not asserted.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import product

from ccgbank_tools.ccg.logical_class import LogicalClass as Is
from ccgbank_tools.semantics.binding import Word
from ccgbank_tools.semantics.conditions import Atom, substituted
from ccgbank_tools.semantics.meanings import MODIFIES
from ccgbank_tools.semantics.operators import (
    Operators,
    Quantifier,
    is_entity,
    is_event,
)
from ccgbank_tools.treebank.spec import WordClass


def predicate_of_subjects(operators: Operators) -> None:
    """Rewrite the conditions of a sentence's states."""
    states = _States(operators)
    for word in operators.words:
        if not is_entity(word) and word not in operators.unasserted:
            states.rewrite(word)
    operators.atoms = states.atoms()


class _States:
    """The conditions of a sentence, by the word that owns them, as they are rewritten."""

    def __init__(self, operators: Operators) -> None:
        self.operators, self.conditions = operators, operators.conditions
        self.owned: dict[Word | None, list[Atom]] = defaultdict(list)
        for atom in operators.atoms:
            self.owned[atom.owner].append(atom)
        self.subjects: dict[Word, list[Word]] = {}
        """For each noun that is a predicate, what it is said of."""
        self.existentials: dict[Word, list[Word]] = {}
        """For each verb like "there is", what exists. The verb's modifiers are said of that."""
        self.states: set[Word] = set()

    def arguments(self, word: Word, role: str) -> list[Word]:
        return [atom.referents[1] for atom in self.owned[word] if atom.predicate == role]

    def rewrite(self, word: Word) -> None:
        """Rewrite a word's conditions, if it is a state."""
        classes, word_class = self.operators.classes(word), self.conditions.word_class(word)
        subjects, objects = self.arguments(word, "arg1"), self.arguments(word, "arg2")
        is_copula = (
            word.meaning.is_copula and Is.VACUOUS in classes and word_class is WordClass.VERB
        )
        if not is_event(word) or word_class is WordClass.ADPOSITION:  # "very small", "right in"
            self.say_of(word, subjects, objects)
        elif not subjects + objects or not all(map(is_entity, subjects)):
            return
        elif Is.EXISTENTIAL in classes:  # "es gibt" has an object, and "var" a subject
            self.exists(word, objects or subjects)
        elif subjects and (is_copula or Is.COPULA in classes):
            self.copula(word, subjects, objects)
        elif self.conditions.is_state(word) and not any(map(is_event, objects)):
            self.states.add(word)
            self.say_of(word, subjects)

    def say_of(self, word: Word, subjects: list[Word], objects: Sequence[Word] = ()) -> None:
        """Say of some subjects what a word says of its own variable."""
        said = list(product(subjects, objects) if objects else product(subjects))
        own = [atom for atom in self.owned[word] if atom.referents == (word,)]
        self.owned[word] += (atom._replace(referents=each) for atom in own for each in said)

    def copula(self, verb: Word, subjects: list[Word], predicates: list[Word]) -> None:
        """Say a copula's nouns of its subject. With no noun, the subject only exists."""
        operators = self.operators
        nouns = list(filter(is_entity, predicates))
        # Not so in "that is all", or where the noun is outside, as in "the doctor that Lee is".
        is_predicative = (
            operators.quantifiers[each] is not Quantifier.UNIVERSAL
            and operators.tree.governor(each) is verb
            if each in nouns
            else operators.is_predicative(each)
            for each in predicates
        )
        if not all(is_predicative):
            return
        if nouns:
            self.subjects |= dict.fromkeys(nouns, subjects)
            operators.predicates.update(nouns)
            self.reduce(verb, subjects)
        else:
            self.exists(verb, subjects)

    def exists(self, verb: Word, entities: list[Word]) -> None:
        self.existentials[verb] = entities
        self.reduce(verb, entities)

    def reduce(self, verb: Word, subjects: list[Word]) -> None:
        """Keep of a verb only its subjects, and give them to the predicates that depend on it."""
        self.states.add(verb)
        kept = [Atom("arg1", (verb, each), (), verb) for each in subjects]
        for atom in self.owned[verb]:
            other = atom.referents[-1]
            if other is not verb and self.operators.is_predicative(other):
                role = "arg2" if other.meaning.is_passive else "arg1"
                if not self.arguments(other, role):
                    self.owned[other] += (Atom(role, (other, x), (), other) for x in subjects)
            elif atom.predicate == MODIFIES:
                kept.append(atom)
        self.owned[verb] = kept

    def atoms(self) -> list[Atom]:
        """All the conditions, without the events of states about which nothing else is said."""
        atoms: list[Atom] = []
        for owner, owned in self.owned.items():
            hosts = self.conditions.hosts.get(owner, ()) if owner else ()
            said_of = {host: self.existentials[host] for host in hosts if host in self.existentials}
            atoms += substituted(owned, said_of)
        atoms = substituted(atoms, self.subjects)
        mentions = Counter(word for atom in atoms if not _is_core(atom) for word in atom.referents)
        idle = {state for state in self.states if not mentions[state]}
        return [atom for atom in atoms if idle.isdisjoint(atom.referents)]


def _is_core(atom: Atom) -> bool:
    """Whether a condition only names an event, or gives its subject."""
    is_own = atom.referents[0] is atom.owner
    return is_own and (len(atom.referents) == 1 or atom.predicate == "arg1")
