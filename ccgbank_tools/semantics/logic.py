"""The neo-Davidsonian logical form of a derivation (Bisk 2015, sections 3.1.5 and 9.2).

A derivation goes in, and a conjunction of conditions comes out, such as
`kim(x1) & left(e1) & arg1(e1,x1)`. No lambda terms are built. Each word's meaning is read from its
supertag (`meanings.py`), and unification binds its variables (`binding.py`). Then each noun and
verb gets a variable and a predicate, a verb's arguments get numbered roles (`roles.py`), a modifier
becomes a predicate of its host, and an adposition a relation from its host to its object.
"""

from __future__ import annotations

import tomllib
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cache
from importlib.resources import files
from typing import TextIO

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
from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf, Node
from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.ccg.unification import Variable
from ccgbank_tools.semantics.binding import Binding, Link, Word, unnamed
from ccgbank_tools.semantics.formulas import Condition, LogicalForm, predicate_name
from ccgbank_tools.semantics.meanings import MODIFIES, Kind, Slot
from ccgbank_tools.semantics.roles import later_first, roles

_HEADS = (Kind.ENTITY, Kind.EVENT)
_DEPENDENTS = (Kind.MODIFIER, Kind.ADPOSITION)
_MEANINGFUL_MARKS = frozenset("%‰#§&@*/")


def logical_form(derivation: Derivation | Entry) -> LogicalForm:
    """The logical form of a derivation, or of an entry's."""
    found = derivation.derivation if isinstance(derivation, Entry) else derivation
    return with_entities(found, ()) if found else LogicalForm(())


def with_entities(derivation: Derivation, entities: Collection[int]) -> LogicalForm:
    """A logical form in which the words at some positions have variables of their own."""
    forms = [leaf.word for leaf in derivation.leaves()]
    return _Writer(Binding(marked_steps(_with_conjunctions(derivation))), forms, entities).form()


def write_logic(entries: Iterable[Entry], stream: TextIO) -> None:
    """Write a formula a line."""
    for entry in entries:
        stream.write(f"{logical_form(entry)}\n")


@cache
def _listed(kind: str) -> frozenset[str]:
    text = files("ccgbank_tools.grammars").joinpath("logic.toml").read_text("utf-8")
    return frozenset(tomllib.loads(text)[kind])


def _with_conjunctions(derivation: Derivation) -> Derivation:
    r"""The derivation with `conj` for each known coordinator that is applied as `(X\X)/X`."""
    stack: list[Derivation] = []
    for node in derivation.walk():
        if isinstance(node, Node):
            first, *rest = stack[-len(node.children) :]
            del stack[-len(node.children) :]
            if rest and isinstance(first, Leaf) and first.word.lower() in _listed("coordinators"):
                phrase = bare(rest[0].category)
                joined = Functor(phrase, BACKWARD, phrase)
                wanted = Functor(joined, FORWARD, phrase), joined
                if (bare(first.category), bare(node.category)) == wanted:
                    first = replace(first, category=CONJ, indexed=str(CONJ))
            node = Node(node.category, (first, *rest))
        stack.append(node)
    return stack[0]


def _is_mark(form: str) -> bool:
    return all(unicodedata.category(c)[0] == "P" and c not in _MEANINGFUL_MARKS for c in form)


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


class _Writer:
    """Turns bound words into conditions. A word that has a variable is called a referent."""

    def __init__(self, binding: Binding, forms: Sequence[str], entities: Collection[int]) -> None:
        self.forms, self.links = forms, [*binding.links]
        self.entities = {word for word in binding.words if word.position in entities}
        self.wholes = {p: w for p, w in binding.wholes.items() if p not in self.entities}
        self.words = [word for word in binding.words if word not in self.wholes]
        self.parts: dict[int | None, list[int]] = defaultdict(list)
        """The positions of the other words of each fixed expression or compound verb."""
        for part, whole in self.wholes.items():
            self.parts[whole.position] += [] if part.position is None else [part.position]
        self.conditions: dict[tuple[str, tuple[Word, ...]], tuple[int, ...]] = {}
        self.takers: dict[Word, list[Word]] = defaultdict(list)
        """For each adposition, the words that have it as an argument."""
        self.antecedents: dict[Word, Variable[Word]] = {}
        self.reified = set(self.entities)
        """Modifiers that need a variable, because something is said of them."""
        for word in self.words:
            self.links += [
                Link(word.variables[a], word.variables[b]) for a, b in word.meaning.links
            ]
            self.resolve_pronoun(word)
        self.links = [link for link in self.links if not self.gives_host(link)]
        self.find_referents()

    def resolve_pronoun(self, word: Word) -> None:
        """Equate a pied-piped pronoun with its antecedent, as in "the town in which".

        A longer phrase is only linked to the antecedent.
        """
        if word.meaning.pronoun is not None:
            phrase, noun = (
                word.variables[word.meaning.pronoun],
                word.variables[word.meaning.antecedent],
            )
            for head in phrase.words():
                if head.category and bare(head.category) is NP and head not in self.entities:
                    self.antecedents[head] = noun
                else:
                    self.links.append(Link(noun, head.variables[0]))

    def gives_host(self, link: Link) -> bool:
        """Whether a link only gives a type-changed modifier its host. If so, bind that host."""
        word = link.dependent.find().word
        if link.coordinator is not None or not word or word.meaning.kind not in _DEPENDENTS:
            return False
        if word.meaning.kind is Kind.ADPOSITION:
            self.takers[word] += link.head.words()
        elif (host := word.variables[word.meaning.host]).is_open:
            host.unify(link.head)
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
                for filler in word.variables[slot.variable].words():
                    if filler in self.wholes:
                        continue
                    if filler.meaning.kind is Kind.ADPOSITION and slot.is_oblique:
                        self.takers[filler].append(word)
                    else:
                        needed.append(filler.variables[0])
        found = (self.wholes.get(word, word) for variable in needed for word in variable.words())
        self.reified.update(word for word in found if word.meaning.kind in _DEPENDENTS)
        for word in self.words:
            if word.meaning.kind is Kind.MODIFIER and word.category and word not in self.reified:
                kind = Kind.ENTITY if is_nominal(final_result(word.category)) else Kind.EVENT
                if (host := word.variables[word.meaning.host]).is_open:
                    host.unify(unnamed(kind).variables[0])

    def is_silent(self, word: Word) -> bool:
        """Whether it is punctuation that a bank treats as a modifier."""
        return word.position is not None and _is_mark(self.forms[word.position])

    def referents(self, variable: Variable[Word]) -> list[Word]:
        """The referents that fill a variable, with pronouns and parts of expressions resolved."""
        found = []
        for word in variable.words():
            if word in self.antecedents:
                found += [w for w in self.antecedents[word].words() if w not in self.antecedents]
            else:
                found.append(self.wholes.get(word, word))
        return [word for word in found if word.meaning.kind in _HEADS or word in self.reified]

    def fillers(self, word: Word, slot: Slot) -> list[Word]:
        """The referents that fill a word's slot, except adpositions that the word takes."""
        found = self.referents(word.variables[slot.variable])
        return [filler for filler in found if word not in self.takers.get(filler, ())]

    def say(self, predicate: str, *referents: Word, words: tuple[int, ...] = ()) -> None:
        """Add a condition, unless it relates a referent to itself."""
        if len(set(referents)) == len(referents):
            known = self.conditions.get((predicate, referents), ())
            self.conditions[predicate, referents] = tuple(dict.fromkeys(known + self.whole(words)))

    def whole(self, words: tuple[int, ...]) -> tuple[int, ...]:
        """Some positions, and those of their words' parts."""
        return tuple(sorted([*words, *(p for word in words for p in self.parts.get(word, ()))]))

    def name(self, words: tuple[int, ...]) -> str:
        """The predicate for the words at some positions."""
        return predicate_name(" ".join(self.forms[position] for position in self.whole(words)))

    def form(self) -> LogicalForm:
        """The logical form: every word's and link's conditions, with their variables named."""
        for word in self.words:
            if word.meaning.kind in _HEADS and word not in self.antecedents:
                self.head(word)
            elif word.meaning.kind in _DEPENDENTS or word in self.entities:
                self.dependent(word)
        for link in self.links:
            self.link(link)
        names: dict[Word, str] = {}
        counts: Counter[str] = Counter()
        for word in dict.fromkeys(word for _, referents in self.conditions for word in referents):
            letter = "x" if word.meaning.kind is Kind.ENTITY or word in self.entities else "e"
            counts[letter] += 1
            names[word] = f"{letter}{counts[letter]}"
        conditions = (
            Condition(predicate, tuple(names[word] for word in referents), words)
            for (predicate, referents), words in self.conditions.items()
        )
        heads = {name: word.position for word, name in names.items() if word.position is not None}
        copulas = (name for word, name in names.items() if self.is_copula(word))
        return LogicalForm(tuple(conditions), heads, frozenset(copulas))

    def is_copula(self, word: Word) -> bool:
        if word.meaning.kind is not Kind.EVENT or word.position is None:
            return False
        return word.meaning.is_copula or self.forms[word.position].lower() in _listed("copulas")

    def model(self, word: Word) -> Word:
        """The verb that a word repeats, if it is left out; otherwise the word."""
        heads = word.model.words() if word.model else []
        return next((head for head in heads if head.position is not None), word)

    def head(self, word: Word) -> None:
        """Add the conditions of a noun or a verb, with the roles of its arguments."""
        model = self.model(word)
        if model.position is not None:
            self.say(self.name((model.position,)), word, words=(model.position,))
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
                self.say(role, word, filler)

    def hosts(self, word: Word) -> tuple[list[Word], tuple[int, ...]]:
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
        hosts, words = self.hosts(word)
        objects = [filler for slot in word.meaning.slots for filler in self.fillers(word, slot)]
        name = word.meaning.name or (MODIFIES if self.is_silent(word) else self.name(words))
        below = (f for slot in word.meaning.slots for f in word.variables[slot.variable].words())
        passes_on = any(word in self.takers.get(filler, ()) for filler in below)
        if word in self.reified or (word.meaning.kind is Kind.ADPOSITION and not hosts):
            self.reified.add(word)
            self.say(self.name(words), word, words=words)
            for role, fillers in (("arg1", hosts), ("arg2", objects)):
                for filler in fillers:
                    self.say(role, word, filler)
        elif objects:
            for host in hosts:
                relation = "arg1" if self.marks_agent(word, words[-1], self.model(host)) else name
                for filler in objects:
                    self.say(relation, host, filler, words=words)
        elif not (passes_on or self.is_silent(word)):
            for host in hosts:
                self.say(self.name(words), host, words=words)

    def marks_agent(self, adposition: Word, position: int, verb: Word) -> bool:
        """Whether an adposition marks the agent of a passive.

        The markup says so or, if it has no functions, the word is a listed agent marker.
        """
        if any(slot.function is Function.AGENT for slot in adposition.meaning.slots):
            return True
        is_unmarked = verb.meaning.is_passive and not any(s.function for s in verb.meaning.slots)
        return is_unmarked and self.forms[position].lower() in _listed("agent_markers")

    def link(self, link: Link) -> None:
        """Add the conditions of a link that a rule made: `mod`, or a conjunction's relation."""
        heads, dependents = self.referents(link.head), self.referents(link.dependent)
        if link.coordinator is None:
            for head in heads:
                for dependent in dependents:
                    self.say(MODIFIES, head, dependent)
        elif heads and dependents and not _is_mark(self.forms[link.coordinator]):
            words = (link.coordinator,)
            self.say(self.name(words), heads[-1], dependents[0], words=words)
