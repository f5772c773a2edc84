"""What the function words of a sentence do to its conditions.

The plain conditions go in, in which every word is a predicate. Out come the conditions that remain,
with what `scope.py` must know of each word: whether it negates, how its noun is quantified, whether
it is the antecedent of a conditional, and whether its event is asserted.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum, auto

from ccgbank_tools.ccg.logical_class import Classes
from ccgbank_tools.ccg.logical_class import LogicalClass as Is
from ccgbank_tools.semantics.binding import Word
from ccgbank_tools.semantics.conditions import Atom, Conditions, substituted
from ccgbank_tools.semantics.hierarchy import Group, Hierarchy, Unit, heads_of
from ccgbank_tools.semantics.meanings import MODIFIES, Kind, features_of
from ccgbank_tools.treebank.spec import WordClass

_MOODS = {
    Is.POSSIBILITY: "possible",
    Is.NECESSITY: "necessary",
    Is.MODAL: "hypothetical",
    Is.CONDITIONAL: "hypothetical",
}
"""The predicate that stands for each modality, where a verb's own form shows it."""
_MODALS = frozenset({*_MOODS, Is.WIDE_MODAL})
_SILENT = frozenset({Is.VACUOUS, Is.NEGATION, Is.DISJUNCTION, Is.COPULA})
_QUANTIFIERS = frozenset({Is.NEGATION, Is.UNIVERSAL})
_DETERMINERS = _QUANTIFIERS | {Is.DEFINITE, Is.INDEFINITE}
_INDEFINITE_ARTICLE = frozenset({Is.INDEFINITE, Is.VACUOUS})
_PARTICIPLES = frozenset({"ng", "pss"})
_INFINITIVES = frozenset({"b", "to"})


class Quantifier(Enum):
    """How a noun's variable is bound. "No" is a negation and an indefinite."""

    BARE = auto()
    """It has no determiner, and takes the narrowest scope."""
    INDEFINITE = auto()
    UNIVERSAL = auto()
    DEFINITE = auto()
    NAME = auto()


def is_entity(unit: Unit) -> bool:
    """Whether something is a noun, or a coordination of nouns."""
    return all(word.meaning.kind is Kind.ENTITY for word in heads_of(unit))


def is_event(unit: Unit) -> bool:
    """Whether something is a clause, or a coordination of clauses."""
    return all(word.meaning.kind is Kind.EVENT for word in heads_of(unit))


def is_participle(word: Word) -> bool:
    """Whether a verb's category is that of "singing" or "sung"."""
    return bool(word.category and features_of(word.category) & _PARTICIPLES)


class Operators:
    """A sentence's conditions without its function words, and the effects of those words."""

    def __init__(self, conditions: Conditions) -> None:
        self.conditions, self.tree = conditions, Hierarchy(conditions)
        self.classes = conditions.classes_of
        self.atoms = [atom for atom in conditions.atoms if atom.owner]
        self.words = [unit for unit in self.tree.downwards() if isinstance(unit, Word)]
        self.relations: dict[tuple[Word, Word], str] = {}
        """The relation from one referent to another."""
        self._takers: set[Word | None] = set()
        """The words that relate their host to an object."""
        for predicate, referents, _, owner in self.atoms:
            if len(referents) == 2:
                self.relations[referents[0], referents[1]] = predicate
                if owner and referents[1] not in conditions.hosts.get(owner, ()):
                    self._takers.add(owner)
        self.antecedents: set[Unit] = set()
        self.predicates: set[Word] = set()
        """The nouns that a copula says of its subject."""
        self._find_antecedents()
        self._share_determiners()
        self.negations = {word for word in self.words if self._negates(word)}
        self._negate_under_modals()
        self.quantifiers = {w: self._quantifier(w) for w in self.words if is_entity(w)}
        self._raise_possessors()
        self.unasserted: set[Word] = set()
        """The events, and the indefinite entities, that need not be actual."""
        for word in self.words:
            if self._is_unasserted(word):
                self.unasserted.add(word)
        self._silence()

    def is_marker(self, unit: Unit) -> bool:
        """Whether something is a modifier with no object, as a determiner or an auxiliary is."""
        return unit in self.conditions.hosts and unit not in self._takers

    def is_determiner(self, unit: Unit) -> bool:
        """Whether something is a marker that bears on how its noun is quantified."""
        return self.is_marker(unit) and bool(self.classes(heads_of(unit)[0]) & _DETERMINERS)

    def markers(self, unit: Unit) -> Iterator[Word]:
        """The markers of something, shared ones included."""
        for child in self.tree.dependents(unit):
            # "Can or must" is modal, but "some or all" is not universal.
            if not (isinstance(child, Group) and child.connective and is_entity(unit)):
                yield from filter(self.is_marker, heads_of(child))

    def marks(self, word: Word) -> Classes:
        """The classes of a word's markers."""
        return frozenset().union(*map(self.classes, self.markers(word)))

    def negations_of(self, unit: Unit) -> list[Word]:
        """The negations of a noun phrase, including one on its determiner, as in "not every"."""
        own = list(filter(self.is_determiner, self.tree.children[unit]))
        below = (child for each in own for child in self.tree.children[each])
        return [w for w in (unit, *own, *below) if isinstance(w, Word) and w in self.negations]

    def is_predicative(self, word: Word) -> bool:
        """Whether a word is an adjective or a participle, which a copula can say of its subject."""
        return is_event(word) and (is_participle(word) or self.conditions.is_state(word))

    def name(self, noun: Word) -> list[Word]:
        """The words of a name."""
        return [noun, *(each for each in self.markers(noun) if Is.NAME in self.classes(each))]

    def subjects(self, verb: Word) -> list[Word]:
        """The nouns that are a verb's grammatical subject."""
        role = "arg2" if verb.meaning.is_passive else "arg1"
        found = (word for child in self.tree.dependents(verb) for word in heads_of(child))
        return [word for word in found if self.relations.get((verb, word)) == role]

    def _find_antecedents(self) -> None:
        """Find the clauses that "if" joins to another, or that are conditional and modify one."""
        dropped: set[Word] = set()
        for word in self.words:
            if Is.CONDITIONAL not in self.classes(word):
                continue
            joins = word in self._takers and word in self.conditions.hosts
            clause = self.tree.governor(word) if self.is_marker(word) else word
            main = self.tree.governor(clause) if clause else None
            if not (clause and main and is_event(main)):
                continue
            if joins or (is_event(clause) and self.relations.get((main, clause)) == MODIFIES):
                self.antecedents.add(self.tree.outermost(clause))
                dropped |= {word} if word in self.conditions.hosts else set()
                dropped |= {w for w in self.markers(main) if Is.CONSEQUENT in self.classes(w)}
        self.atoms = [
            atom
            for atom in self.atoms
            if atom.owner not in dropped
            and not (atom.predicate == MODIFIES and self._is_antecedent(atom.referents[-1]))
        ]

    def _is_antecedent(self, word: Word) -> bool:
        return self.tree.outermost(word) in self.antecedents

    def _share_determiners(self) -> None:
        """Give "no man or woman" one determiner for both, where only the first noun has it."""
        for group in [unit for unit in self.tree.downwards() if isinstance(unit, Group)]:
            if not is_entity(group):
                continue
            first, *others = group.words()
            if all(self._quantifier(other) is Quantifier.BARE for other in others):
                for marker in list(self.markers(first)):
                    is_own = self.tree.parent.get(marker) is first
                    is_adverb = self.conditions.word_class(marker) is WordClass.ADVERB
                    is_contrast = is_adverb and not group.connective  # "not apples but pears"
                    if is_own and self.classes(marker) & _QUANTIFIERS and not is_contrast:
                        self.tree.attach(marker, group)
            shared = (w for w in self.markers(group) if Is.UNIVERSAL in self.classes(w))
            if next(shared, None):  # "every man or woman" is each of them
                group.connective = frozenset()

    def _negates(self, word: Word) -> bool:
        """Whether a word is a negation, and not the first half of "not only" or "ne ... que"."""
        if Is.NEGATION not in self.classes(word) or word.position is None:
            return False
        following = self.conditions.classes[word.position + 1 : word.position + 2]
        parent = self.tree.parent.get(word)
        sisters = map(self.classes, self.markers(parent)) if parent else ()
        paired = any({Is.NEGATION, Is.EXCLUSIVE} <= each for each in sisters)
        return not (paired or any(Is.EXCLUSIVE in each for each in following))

    def _negate_under_modals(self) -> None:
        """Make "might not" one modal: it leaves open whether the event happens."""
        for negation in [word for word in self.words if word in self.negations]:
            parent = self.tree.parent.get(negation)
            for modal in self.markers(parent) if parent and self.is_marker(negation) else ():
                is_before = (modal.position or 0) < (negation.position or 0)
                if Is.WIDE_MODAL in self.classes(modal) and is_before:
                    self.negations.discard(negation)
                    self.atoms = [
                        each._replace(predicate=f"{each.predicate}_not")
                        if each.owner is modal and len(each.referents) == 1
                        else each
                        for each in self.atoms
                    ]

    def _quantifier(self, noun: Word) -> Quantifier:
        own, marks = self.classes(noun), self.marks(noun)
        found = own | marks
        has_article = any(self.classes(each) >= _INDEFINITE_ARTICLE for each in self.markers(noun))
        if Is.UNIVERSAL in found:
            return Quantifier.UNIVERSAL
        if Is.NAME in own and not has_article:
            return Quantifier.NAME
        if Is.DEFINITE in found:
            return Quantifier.DEFINITE
        return Quantifier.INDEFINITE if found & _DETERMINERS else Quantifier.BARE

    def _raise_possessors(self) -> None:
        """Let a quantifier that comes before its noun outscope it, as in "no man's dog"."""
        for word in self.words[::-1]:
            if self.quantifiers.get(word) is not Quantifier.UNIVERSAL and not (
                is_entity(word) and self.negations_of(word)
            ):
                continue
            for noun in list(self.tree.ancestors(self.tree.parent.get(word))):
                if not isinstance(noun, Word) or is_event(noun) or word in self.tree.group:
                    break
                if is_entity(noun):
                    if (word.position or 0) > (noun.position or 0) or noun not in self.tree.parent:
                        break
                    self.tree.attach(word, self.tree.parent[noun])
                    self.quantifiers[noun] = Quantifier.BARE

    def _modalities(self, event: Word, classes: Classes) -> Classes:
        """Those of some classes that make an event modal. The mood of an antecedent does not."""
        is_antecedent = self._is_antecedent(event) or self.tree.governor(event) in self.antecedents
        return (classes & _MODALS) - ({Is.CONDITIONAL} if is_antecedent else set())

    def _is_unasserted(self, word: Word) -> bool:
        """Whether a word is within a modality or a complement. Those above it are decided."""
        if is_event(word) and self._modalities(word, self.classes(word) | self.marks(word)):
            return True
        if self.conditions.model(word) in self.unasserted:
            return True
        above = self.tree.governor(word)
        if above is None or self._is_antecedent(word):
            return False
        if is_entity(word):
            if word in self.subjects(above):  # the subject of a modal is outside it
                return above in self.unasserted and self._is_complement(above)
            return self._passes_down(above) or Is.INTENSIONAL in self.classes(above)
        return self._passes_down(above) or (is_event(word) and self._is_complement(word))

    def _passes_down(self, word: Word) -> bool:
        """Whether what depends on a word is unasserted. A noun's description has its own guard."""
        return word in self.unasserted and not is_entity(word)

    def _is_complement(self, event: Word) -> bool:
        """Whether a clause is only said, wanted or aimed at by the word that it depends on."""
        above = self.tree.governor(event)
        if above is None or self._is_antecedent(event):
            return False
        classes, relation = self.classes(above), self.relations.get((above, event), "")
        if self._passes_down(above) and self._is_complement(above):
            return True
        if Is.VERIDICAL in classes or (Is.COPULA in classes and self.is_predicative(event)):
            return False
        if Is.CONDITIONAL in classes and not is_event(above):  # "what if", but not an antecedent
            return not self._is_antecedent(above)
        if Is.INTENSIONAL in classes or (is_event(above) and relation.startswith("arg")):
            return True
        if is_entity(above) and relation:  # "the claim that". A relative clause has no relation.
            return not is_participle(event)
        is_bare = bool(event.category and features_of(event.category) & _INFINITIVES)
        has_auxiliary = WordClass.VERB in map(self.conditions.word_class, self.markers(event))
        return is_bare and not has_auxiliary

    def _is_silent(self, word: Word) -> bool:
        """Whether a word has no predicate of its own."""
        classes = self.classes(word)
        if is_event(word) or (word in self._takers and not is_entity(word)):
            return False
        if is_entity(word):
            is_pronoun = self.conditions.word_class(word) is not WordClass.NOUN
            return Is.VACUOUS in classes or (is_pronoun and bool(classes & _QUANTIFIERS))
        if classes & _MODALS or Is.EXCLUSIVE in classes:
            return False
        hosts = self.conditions.hosts.get(word, ())
        return bool(classes & _SILENT) or (Is.UNIVERSAL in classes and all(map(is_entity, hosts)))

    def _silence(self) -> None:
        """Remove the function words' predicates, and add those of verbs' moods.

        What is said of a function word, as "almost" is of "every", is said of its host.
        """
        silent = set(filter(self._is_silent, self.words))
        atoms: list[Atom] = []
        for atom in self.atoms:
            owner = atom.owner
            is_own = atom.referents == (owner,)
            if owner not in silent or (owner and is_entity(owner) and not is_own):
                atoms.append(atom)
            if owner and is_own and is_event(owner):
                moods = self._modalities(owner, self.classes(owner))
                names = dict.fromkeys(name for mood, name in _MOODS.items() if mood in moods)
                atoms += (Atom(name, (owner,), (), owner) for name in names)
        hosts: dict[Word, list[Word]] = {}
        for word in self.words:
            if word in silent and word in self.conditions.hosts:
                above = self.conditions.hosts[word]
                hosts[word] = [each for host in above for each in hosts.get(host, [host])]
        self.atoms = substituted(atoms, hosts)
