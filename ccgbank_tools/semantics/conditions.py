"""Who did what to whom: the neo-Davidsonian conditions of a derivation (Bisk 2015, 3.1.5 and 9.2).

A derivation goes in, and conditions come out, such as `kim(x)`, `leave(e)` and `arg1(e,x)`. No
lambda terms are built. Each word's meaning is read from its supertag (`meanings.py`), and
unification binds its variables (`binding.py`). Then each noun and verb gets a variable and a
predicate, a verb's arguments get numbered roles (`roles.py`), a modifier becomes a predicate of its
host, and an adposition a relation from its host to its object. Here even "not" is a predicate.
"""

from __future__ import annotations

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from ccgbank_tools.ccg.category import (
    BACKWARD,
    CONJ,
    FORWARD,
    NP,
    Functor,
    bare,
    final_result,
    is_nominal,
)
from ccgbank_tools.ccg.coindex import marked_steps
from ccgbank_tools.ccg.derivation import Derivation, Leaf, Node
from ccgbank_tools.ccg.logical_class import Classes, LogicalClass
from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.ccg.unification import Variable
from ccgbank_tools.formats.derivations.leaves import lemma_of
from ccgbank_tools.semantics.binding import Binding, Link, Word
from ccgbank_tools.semantics.known_words import classes_of, is_known, word_class
from ccgbank_tools.semantics.meanings import MODIFIES, Kind, Slot, features_of
from ccgbank_tools.semantics.predicate_names import headword, predicate_name
from ccgbank_tools.semantics.roles import later_first, roles
from ccgbank_tools.treebank.scheme import NOMINALS
from ccgbank_tools.treebank.spec import WordClass

_HEADS = (Kind.ENTITY, Kind.EVENT)
_DEPENDENTS = (Kind.MODIFIER, Kind.ADPOSITION)
_MEANINGFUL_MARKS = frozenset("%‰#§&@*/")
_STATES = (WordClass.ADJECTIVE, WordClass.NOUN, WordClass.NAME)
_AUXILIARIES = frozenset({LogicalClass.VACUOUS, LogicalClass.COPULA})
_INFLECTIONS = frozenset(
    {
        LogicalClass.NEGATED,
        LogicalClass.POSSIBILITY,
        LogicalClass.NECESSITY,
        LogicalClass.MODAL,
        LogicalClass.CONDITIONAL,
    }
)
"""The classes that a compound verb gets from its light verb."""


class Atom(NamedTuple):
    """A predicate of one word's variable, or a relation between those of two."""

    predicate: str
    referents: tuple[Word, ...]
    words: tuple[int, ...]
    """The positions, from 0, of the words that it stands for. A role may have none."""
    owner: Word | None
    """The word that says it. The relation between two conjuncts has none."""


def substituted(atoms: Iterable[Atom], others: Mapping[Word, Sequence[Word]]) -> list[Atom]:
    """Some conditions, with each of the `others` in turn in place of a referent."""
    return [
        atom._replace(referents=referents)
        for atom in atoms
        for referents in product(*(others.get(word, (word,)) for word in atom.referents))
        if len(set(referents)) == len(referents)
    ]


def variable_names(atoms: Iterable[Atom], entities: Collection[Word] = ()) -> dict[Word, str]:
    """`x1`, `x2`... for the entities and `e1`, `e2`... for the rest, in order of appearance."""
    names: dict[Word, str] = {}
    counts: Counter[str] = Counter()
    for word in dict.fromkeys(word for atom in atoms for word in atom.referents):
        letter = "x" if word.meaning.kind is Kind.ENTITY or word in entities else "e"
        counts[letter] += 1
        names[word] = f"{letter}{counts[letter]}"
    return names


def _with_conjunctions(derivation: Derivation) -> Derivation:
    r"""The derivation with `conj` for each known coordinator that is applied as `(X\X)/X`."""
    stack: list[Derivation] = []
    for node in derivation.walk():
        if isinstance(node, Node):
            first, *rest = stack[-len(node.children) :]
            del stack[-len(node.children) :]
            if rest and isinstance(first, Leaf) and is_known(first.word, "coordinators"):
                phrase = bare(rest[0].category)
                joined = Functor(phrase, BACKWARD, phrase)
                wanted = Functor(joined, FORWARD, phrase), joined
                if (bare(first.category), bare(node.category)) == wanted:
                    first = replace(first, category=CONJ, indexed=str(CONJ))
            node = Node(node.category, (first, *rest))
        stack.append(node)
    return stack[0]


def _like(slots: Sequence[Slot], models: Sequence[Slot]) -> Sequence[Slot]:
    """The slots of a verb that is left out, with the functions of the verb that it repeats."""
    if slots is models:
        return slots
    unused, found = later_first(models), []
    for slot in later_first(slots):
        model = next((each for each in unused if bare(each.category) is bare(slot.category)), None)
        unused = [each for each in unused if each is not model]
        found.append(slot._replace(function=model.function) if model else slot)
    return found if any(slot.function for slot in found) else slots


class Conditions:
    """The conditions of a derivation, as `atoms`. A word that has a variable is a referent."""

    def __init__(
        self, derivation: Derivation, entities: Collection[int] = (), *, literal: bool = False
    ) -> None:
        """The words at the positions in `entities` get variables of their own.

        If `literal`, only categories are used, and no lemmas, tags or logical classes.
        """
        self.leaves = derivation.leaves()
        self.forms = [leaf.word for leaf in self.leaves]
        self.names = (
            self.forms if literal else [headword(lemma_of(each), each.word) for each in self.leaves]
        )
        self.classes = [frozenset() if literal else classes_of(leaf) for leaf in self.leaves]
        self.word_classes = list(map(word_class, self.leaves))
        auxiliaries = {p for p, each in enumerate(self.classes) if each & _AUXILIARIES}
        kinds = {} if literal else dict(self.content_words())
        steps = marked_steps(_with_conjunctions(derivation))
        self.binding = binding = Binding(steps, auxiliaries, kinds)
        self.unifier = binding.unifier
        self.links = [*binding.links]
        self.entities = {word for word in binding.words if word.position in entities}
        self.wholes = {p: w for p, w in binding.wholes.items() if p not in self.entities}
        self.words = [word for word in binding.words if word not in self.wholes]
        self.parts: dict[int | None, list[int]] = defaultdict(list)
        """The positions of the other words of each fixed expression or compound verb."""
        for part, whole in self.wholes.items():
            self.parts[whole.position] += [] if part.position is None else [part.position]
        self.atoms: list[Atom] = []
        self.hosts: dict[Word, list[Word]] = {}
        """For each modifier and adposition, the referents that it modifies."""
        self.takers: dict[Word, list[Word]] = defaultdict(list)
        """For each adposition, the words that have it as an argument."""
        self.antecedents: dict[Word, Variable] = {}
        self.reified = set(self.entities)
        """Modifiers that need a variable, because something is said of them."""
        for word in self.words:
            self.links += [
                Link(word.variables[a], word.variables[b]) for a, b in word.meaning.links
            ]
            self.resolve_pronoun(word)
        self.links = [link for link in self.links if not self.gives_host(link)]
        self.find_referents()
        self.say_all()

    def content_words(self) -> Iterator[tuple[int, Kind]]:
        """The position and kind of each noun, and of each verb that is known to be no auxiliary."""
        for position, (leaf, found) in enumerate(zip(self.leaves, self.word_classes, strict=True)):
            if found in NOMINALS:
                yield position, Kind.ENTITY
            elif (
                found is WordClass.VERB and leaf.logic is not None and not leaf.logic & _AUXILIARIES
            ):
                yield position, Kind.EVENT

    def resolve_pronoun(self, word: Word) -> None:
        """Equate a pied-piped pronoun with its antecedent, as in "the town in which".

        A longer phrase is only linked to the antecedent.
        """
        if word.meaning.pronoun is not None:
            phrase, noun = (
                word.variables[word.meaning.pronoun],
                word.variables[word.meaning.antecedent],
            )
            for head in self.unifier.words(phrase):
                if head.category and bare(head.category) is NP and head not in self.entities:
                    self.antecedents[head] = noun
                else:
                    self.links.append(Link(noun, head.variables[0]))

    def gives_host(self, link: Link) -> bool:
        """Whether a link only gives a type-changed modifier its host. If so, bind that host."""
        word = self.unifier.only_word(link.dependent)
        if link.coordinator is not None or not word or word.meaning.kind not in _DEPENDENTS:
            return False
        if word.meaning.kind is Kind.ADPOSITION:
            self.takers[word] += self.unifier.words(link.head)
        elif self.unifier.is_open(host := word.variables[word.meaning.host]):
            self.unifier.unify(host, link.head)
        else:
            return False
        return True

    def find_referents(self) -> None:
        """Find the modifiers that need a variable, and supply a host for any that lacks one."""
        needed = [end for link in self.links if link.coordinator is None for end in link[:2]]
        for word in self.words:
            if word.meaning.kind is Kind.MODIFIER and not self.is_silent(word):
                needed.append(word.variables[word.meaning.host])
            for slot in word.meaning.slots:
                for filler in self.unifier.words(word.variables[slot.variable]):
                    if filler in self.wholes:
                        continue
                    if filler.meaning.kind is Kind.ADPOSITION and slot.is_oblique:
                        self.takers[filler].append(word)
                    else:
                        needed.append(filler.variables[0])
        found = (
            self.wholes.get(word, word)
            for variable in needed
            for word in self.unifier.words(variable)
        )
        self.reified.update(word for word in found if word.meaning.kind in _DEPENDENTS)
        for word in self.words:
            if word.meaning.kind is Kind.MODIFIER and word.category and word not in self.reified:
                kind = Kind.ENTITY if is_nominal(final_result(word.category)) else Kind.EVENT
                if self.unifier.is_open(host := word.variables[word.meaning.host]):
                    self.unifier.unify(host, self.binding.unnamed(kind).variables[0])

    def is_mark(self, position: int) -> bool:
        """Whether a word is punctuation."""
        form = self.forms[position]
        return all(unicodedata.category(c)[0] == "P" and c not in _MEANINGFUL_MARKS for c in form)

    def is_silent(self, word: Word) -> bool:
        """Whether it is punctuation that a bank treats as a modifier."""
        return word.position is not None and self.is_mark(word.position)

    def referents(self, variable: Variable) -> list[Word]:
        """The referents that fill a variable, with pronouns and parts of expressions resolved."""
        found = []
        for word in self.unifier.words(variable):
            if word in self.antecedents:
                found += [
                    w
                    for w in self.unifier.words(self.antecedents[word])
                    if w not in self.antecedents
                ]
            else:
                found.append(self.wholes.get(word, word))
        return [word for word in found if word.meaning.kind in _HEADS or word in self.reified]

    def fillers(self, word: Word, slot: Slot) -> list[Word]:
        """The referents that fill a word's slot, except adpositions that the word takes."""
        found = self.referents(word.variables[slot.variable])
        return [filler for filler in found if word not in self.takers.get(filler, ())]

    def say(
        self, owner: Word | None, predicate: str, *referents: Word, words: tuple[int, ...] = ()
    ) -> None:
        """Add a condition, unless it relates a referent to itself."""
        if len(set(referents)) == len(referents):
            self.atoms.append(Atom(predicate, referents, self.whole(words), owner))

    def whole(self, words: tuple[int, ...]) -> tuple[int, ...]:
        """Some positions, and those of their words' parts."""
        return tuple(sorted([*words, *(p for word in words for p in self.parts.get(word, ()))]))

    def name(self, words: tuple[int, ...]) -> str:
        """The predicate for the words at some positions."""
        return predicate_name(" ".join(self.names[position] for position in self.whole(words)))

    def say_all(self) -> None:
        """Add every word's and link's conditions."""
        for word in self.words:
            if word.meaning.kind in _HEADS and word not in self.antecedents:
                self.head(word)
            elif word.meaning.kind in _DEPENDENTS or word in self.entities:
                self.dependent(word)
        for link in self.links:
            self.link(link)

    def dependences(self) -> Iterator[tuple[Word, Word]]:
        """Each head with a dependent: a word with its argument, or a host with its modifier."""
        for _, referents, _, owner in self.atoms:
            for word in referents:
                if owner and word is not owner:
                    yield (word, owner) if word in self.hosts.get(owner, ()) else (owner, word)

    def classes_of(self, word: Word) -> Classes:
        """A word's logical classes. A verb that is left out has those of the one it repeats."""
        position = self.model(word).position
        if position is None:
            return frozenset()
        own, parts = self.classes[position], self.parts.get(position, ())
        if word.meaning.kind is Kind.EVENT:
            return own.union(*(self.classes[part] & _INFLECTIONS for part in parts))
        return own - {LogicalClass.UNIVERSAL} if parts else own  # "each other" is no quantifier

    def word_class(self, word: Word) -> WordClass:
        """A word's part of speech."""
        return WordClass.OTHER if word.position is None else self.word_classes[word.position]

    def is_state(self, word: Word) -> bool:
        """Whether a clause's head is an adjective, or a noun with no copula."""
        if word.category is None or word.position in self.parts:
            return False
        return "adj" in features_of(word.category) or self.word_class(word) in _STATES

    def is_copula(self, word: Word) -> bool:
        """Whether a verb is a copula by its markup or by its spelling."""
        if word.meaning.kind is not Kind.EVENT or word.position is None:
            return False
        return word.meaning.is_copula or is_known(self.forms[word.position], "copulas")

    def model(self, word: Word) -> Word:
        """The verb that a word repeats, if it is left out; otherwise the word."""
        heads = self.unifier.words(word.model) if word.model is not None else []
        return next((head for head in heads if head.position is not None), word)

    def head(self, word: Word) -> None:
        """Add the conditions of a noun or a verb, with the roles of its arguments."""
        model = self.model(word)
        if model.position is not None:
            self.say(word, self.name((model.position,)), word, words=(model.position,))
        arguments: dict[str, list[Word]] = {}
        for source in dict.fromkeys((model, word)):
            if source.meaning.kind is Kind.EVENT:
                slots = _like(source.meaning.slots, model.meaning.slots)
                numbered = roles(slots, model.meaning.is_passive, source.extracted)
            else:
                numbered = [(MODIFIES, slot) for slot in source.meaning.slots]
            found: dict[str, list[Word]] = defaultdict(list)
            for role, slot in numbered:
                found[role] += self.fillers(source, slot)
            arguments |= {role: fillers for role, fillers in found.items() if fillers}
        obliques = [s for s in word.meaning.slots if s.is_oblique]
        arguments.setdefault(MODIFIES, []).extend(
            f for s in obliques for f in self.fillers(word, s)
        )
        for role, fillers in sorted(arguments.items()):
            for filler in fillers:
                self.say(word, role, word, filler)

    def modified(self, word: Word) -> tuple[list[Word], tuple[int, ...]]:
        """The referents that a word modifies, and the positions of the words that name it.

        There are several positions for a chain of adpositions, such as "out of".
        """
        assert word.position is not None
        positions = [word.position]
        while word.meaning.kind is Kind.ADPOSITION:
            takers = self.takers.get(word, [])
            outer = next((t for t in takers if t.meaning.kind in _DEPENDENTS), None)
            if not outer or outer in self.reified or outer.position in (None, *positions):
                found = [t for t in takers if t.meaning.kind in _HEADS or t in self.reified]
                return found, tuple(sorted(positions))
            assert outer.position is not None
            word = outer
            positions.append(outer.position)
        return self.referents(word.variables[word.meaning.host]), tuple(sorted(positions))

    def dependent(self, word: Word) -> None:
        """Add the conditions of a modifier or an adposition."""
        hosts, words = self.modified(word)
        self.hosts[word] = hosts
        objects = [filler for slot in word.meaning.slots for filler in self.fillers(word, slot)]
        name = word.meaning.name or (MODIFIES if self.is_silent(word) else self.name(words))
        below = (
            f
            for slot in word.meaning.slots
            for f in self.unifier.words(word.variables[slot.variable])
        )
        passes_on = any(word in self.takers.get(filler, ()) for filler in below)
        if word in self.reified or (word.meaning.kind is Kind.ADPOSITION and not hosts):
            self.reified.add(word)
            self.say(word, self.name(words), word, words=words)
            for role, fillers in (("arg1", hosts), ("arg2", objects)):
                for filler in fillers:
                    self.say(word, role, word, filler)
        elif objects:
            for host in hosts:
                relation = "arg1" if self.marks_agent(word, words[-1], self.model(host)) else name
                for filler in objects:
                    self.say(word, relation, host, filler, words=words)
        elif not (passes_on or self.is_silent(word)):
            for host in hosts:
                self.say(word, self.name(words), host, words=words)

    def marks_agent(self, adposition: Word, position: int, verb: Word) -> bool:
        """Whether an adposition marks the agent of a passive.

        The markup says so or, if it has no functions, the word is a listed agent marker.
        """
        if any(slot.function is Function.AGENT for slot in adposition.meaning.slots):
            return True
        is_unmarked = verb.meaning.is_passive and not any(s.function for s in verb.meaning.slots)
        return is_unmarked and is_known(self.forms[position], "agent_markers")

    def link(self, link: Link) -> None:
        """Add the conditions of a link that a rule made: `mod`, or a conjunction's relation."""
        heads, dependents = self.referents(link.head), self.referents(link.dependent)
        if link.coordinator is None:
            for head in heads:
                for dependent in dependents:
                    self.say(head, MODIFIES, head, dependent)
        elif heads and dependents and not self.is_mark(link.coordinator):
            words = (link.coordinator,)
            self.say(None, self.name(words), heads[-1], dependents[0], words=words)
