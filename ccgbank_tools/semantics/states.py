"""Copulas, existentials and predicative adjectives, which say something of their subject.

"Lee is a doctor" is `doctor(x1)`, "the dog is small" says what "the small dog" does, and "there is
a dog in the park" what "a dog is in the park" does. Such a state keeps its event only if something
else is said of that event, or if it is not asserted.
"""

from __future__ import annotations

from collections import Counter, defaultdict

from ccgbank_tools.ccg.logical_class import LogicalClass as Is
from ccgbank_tools.semantics.binding import Word
from ccgbank_tools.semantics.conditions import Atom, substituted
from ccgbank_tools.semantics.meanings import MODIFIES
from ccgbank_tools.semantics.operators import (
    Operators,
    Quantifier,
    is_entity,
    is_event,
    is_participle,
)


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
        classes = self.operators.classes(word)
        subjects, objects = self.arguments(word, "arg1"), self.arguments(word, "arg2")
        own = [atom for atom in self.owned[word] if atom.referents == (word,)]
        if not is_event(word):  # a modifier that has a variable, as in "very small"
            for each in subjects:
                said = [(each, other) for other in objects] or [(each,)]
                self.owned[word] += (a._replace(referents=pair) for a in own for pair in said)
        elif Is.EXISTENTIAL in classes and objects:  # the subject of "es gibt" is an expletive
            for each in subjects:
                self.owned[each] = []
            self.exists(word, objects)
        elif word.meaning.is_copula or classes & {Is.COPULA, Is.EXISTENTIAL}:
            self.copula(word, subjects, objects)
        elif self.conditions.is_state(word) and subjects and all(map(is_entity, subjects)):
            self.states.add(word)
            self.owned[word] += (a._replace(referents=(each,)) for a in own for each in subjects)

    def copula(self, verb: Word, subjects: list[Word], predicates: list[Word]) -> None:
        """Say a copula's nouns of its subject. With no noun, the subject only exists."""
        nouns = [each for each in predicates if is_entity(each)]
        quantifiers = self.operators.quantifiers
        if not subjects or not all(map(is_entity, subjects)):
            return
        if all(map(is_participle, predicates)) and not nouns:
            self.exists(verb, subjects)
        elif nouns and not any(quantifiers[each] is Quantifier.UNIVERSAL for each in nouns):
            tree = self.operators.tree
            if any(tree.governor(each) is not verb for each in nouns):
                return  # a relative clause, such as "the doctor that Lee is"
            self.states.add(verb)
            self.subjects |= dict.fromkeys(nouns, subjects)
            self.operators.predicates.update(nouns)
            kept = (a for a in self.owned[verb] if a.referents[-1] not in (verb, *nouns))
            self.owned[verb] = list(kept)

    def exists(self, verb: Word, entities: list[Word]) -> None:
        """Keep of an existential verb only its tie to what exists, which also does what follows."""
        self.states.add(verb)
        self.existentials[verb] = entities
        for _, referents, _, _ in self.owned[verb]:
            clause = referents[-1]
            if clause is not verb and is_event(clause) and is_participle(clause):
                role = "arg2" if clause.meaning.is_passive else "arg1"
                if not self.arguments(clause, role):
                    self.owned[clause] += (Atom(role, (clause, x), (), clause) for x in entities)
        kept = [
            atom
            for atom in self.owned[verb]
            if atom.predicate == MODIFIES and not is_participle(atom.referents[-1])
        ]
        self.owned[verb] = [*(Atom("arg1", (verb, x), (), verb) for x in entities), *kept]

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
