"""The meaning of a word in a logical form, read from its category and its co-indexation.

A supertag goes in, and a `Meaning` comes out: an entity, an event, a modifier, an adposition or
nothing, with the variables of its arguments. The word's spelling plays no part. A function word's
index is replaced here by that of its content word, so that unification alone makes "will sing" one
event and "the book" one entity.
"""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from ccgbank_tools.ccg.category import (
    BACKWARD,
    CONJ,
    FORWARD,
    PP,
    PUNCTUATION,
    Category,
    Functor,
    N,
    bare,
    final_result,
    is_modifier,
    is_nominal,
    nodes,
    spine,
    unmarked,
)
from ccgbank_tools.ccg.markup import SELF, Function, Supertag

MODIFIES, POSSESSOR = "mod", "poss"
_MARKED = frozenset({"to", "em", "bem", "for"})
_QUESTIONS = frozenset({"wq", "qem"})
_UNDER_AUXILIARY = frozenset({"b", "pt", "pss", "ng", "adj"})
_CORE = frozenset(Function) - {Function.PART, Function.AGENT, Function.OBLIQUE, Function.CLAUSE}
_EXPLETIVE = frozenset({"expl", "thr"})


class Kind(Enum):
    """The kinds of meaning."""

    NOTHING = auto()
    """Punctuation, a complementiser, a relative pronoun or an expletive."""
    ENTITY = auto()
    EVENT = auto()
    MODIFIER = auto()
    """A predicate of its host or, if it has slots, a relation from its host to their fillers."""
    ADPOSITION = auto()
    """Like a modifier, but its host is the word that takes it as an argument."""


class Slot(NamedTuple):
    """An argument of a word."""

    variable: int
    category: Category
    slash: str
    inner: frozenset[int]
    """The variables of the argument's own arguments, which are its gaps."""
    function: Function | None = None

    @property
    def is_clause(self) -> bool:
        """Whether it is a clause or a verb phrase."""
        return final_result(self.category).name == "S"

    @property
    def is_oblique(self) -> bool:
        """Whether it is a prepositional phrase or a particle."""
        return not self.category.arity and final_result(self.category).name in ("PP", "PR")


class Meaning(NamedTuple):
    """A word's part in a logical form."""

    kind: Kind
    indices: tuple[int, ...]
    """A variable for each node of its category."""
    slots: tuple[Slot, ...] = ()
    """The arguments that it relates to, outermost first."""
    host: int = SELF
    """The variable that it is a predicate of."""
    name: str | None = None
    """A relation that stands for the word."""
    links: tuple[tuple[int, int], ...] = ()
    """Pairs of variables of which the second modifies the first."""
    pronoun: int | None = None
    """The variable of a relative pronoun that the word takes, and which means `antecedent`."""
    antecedent: int = SELF
    is_passive: bool = False
    is_copula: bool = False


def features_of(category: Category) -> frozenset[str]:
    """The features of a category's final result."""
    return frozenset(final_result(category).features)


def own_slots(
    category: Category, indices: Sequence[int], functions: Sequence[Function | None] = ()
) -> list[Slot]:
    """The arguments that a word takes before its result has another head."""
    found = []
    for place, functor in enumerate(spine(category)):
        if indices[place] != SELF:
            break
        start, argument = place + 1 + functor.result.size, functor.argument
        inner = frozenset(indices[start + argument.arity + 1 : start + argument.size])
        function = functions[place] if place < len(functions) else None
        found.append(Slot(indices[start], argument, functor.slash, inner, function))
    return found


def plain_verb(category: Category) -> Meaning:
    """The meaning of a verb that is left out, and of which only the category is known."""
    indices = (*[SELF] * (category.arity + 1), *range(1, category.size - category.arity))
    return Meaning(Kind.EVENT, indices, tuple(own_slots(category, indices)))


@cache
def meaning_of(supertag: Supertag, is_auxiliary: bool = False, kind: Kind | None = None) -> Meaning:
    """The meaning of any word with a supertag.

    An auxiliary gives way to its verb even if the treebank makes it the head. A noun or a verb
    keeps the `kind` of its part of speech even if it has an adverb's category.
    """
    word = _Word(supertag, is_auxiliary)
    result = final_result(word.category)
    if result in PUNCTUATION or result is CONJ or features_of(result) & _EXPLETIVE:
        return word.meaning(Kind.NOTHING)
    if result is PP and is_modifier(word.category) and word.category.arity == 1:  # "out" of
        word.indices = [SELF, SELF, 1]
        return word.meaning(Kind.ADPOSITION, own_slots(word.category, word.indices))
    head = word.indices[len(word.slots)]
    is_which = bool(features_of(result) & _QUESTIONS) and head in word.gaps
    if head != SELF and not (is_which and any(slot.is_clause for slot in word.slots)):
        found = word.modifier()
        if kind and result.name == "S" and found.kind is Kind.MODIFIER and not found.slots:
            return found._replace(kind=kind, host=SELF, links=((found.host, SELF),))
        return found
    if result.name == "S" or word.is_verb:
        return word.clause_head()
    if result.name in ("PP", "PR"):
        return word.meaning(Kind.ADPOSITION, word.slots)
    return word.noun()


class _Word:
    """A supertag whose indices are being rewritten."""

    def __init__(self, supertag: Supertag, is_auxiliary: bool) -> None:
        self.is_auxiliary = is_auxiliary or supertag.markup.arcs is None
        self.category, self.markup = unmarked(supertag.category), supertag.markup
        self.indices = list(self.markup.indices)
        self.slots = own_slots(self.category, self.indices, supertag.functions)
        self.is_verb = any(slot.function in _CORE for slot in self.slots)
        """Whether it has a subject or an object, whatever category its phrase has."""
        self.gaps = frozenset().union(*(slot.inner for slot in self.slots))

    def meaning(self, kind: Kind, slots: Sequence[Slot] = (), host: int = SELF) -> Meaning:
        """A meaning of some kind over the present indices. Expletive slots are left out."""
        said = tuple(
            slot
            for slot in slots
            if slot.function is not Function.EXPLETIVE
            and not features_of(slot.category) & _EXPLETIVE
        )
        is_passive = any(slot.function is Function.PASSIVE_SUBJECT for slot in slots)
        return Meaning(kind, tuple(self.indices), said, host, is_passive=is_passive)

    def hand_over(self, slot: Slot) -> None:
        """Make an argument the head of the word's phrase, in place of the word."""
        size = self.category.arity + 1
        self.indices[:size] = [slot.variable] * size

    def replace(self, old: int, new: int) -> None:
        """Change a variable wherever it stands in an argument."""
        size = self.category.arity + 1
        self.indices[size:] = [new if index == old else index for index in self.indices[size:]]

    def depends_on(self, slot: Slot) -> bool:
        """Whether the source treebank makes the word a dependent of an argument."""
        indices, heads, _, arcs = self.markup
        above = {arc.head.variable for arc in arcs or () if arc.dependent.variable == SELF}
        return slot.variable in above or heads[indices.index(slot.variable)] in above

    def clause_head(self) -> Meaning:
        """The meaning of a verb, an auxiliary, a complementiser or a question word."""
        features = features_of(self.category)
        clauses = [slot for slot in reversed(self.slots) if slot.is_clause]
        content = next((slot for slot in clauses if self.is_function_of(slot)), None)
        if content is None:
            is_copula = any(is_nominal(s.category) and self.depends_on(s) for s in self.slots)
            verb = self.meaning(Kind.EVENT, self.slots)
            return verb._replace(
                is_passive=verb.is_passive or "pss" in features, is_copula=is_copula
            )
        self.hand_over(content)
        others = [slot for slot in self.slots if slot is not content]
        nouns = [slot for slot in others if is_nominal(slot.category)]
        host, kind = content.variable, Kind.NOTHING if features & _MARKED else Kind.MODIFIER
        if features & _QUESTIONS and others:  # "which book", "how big"
            host = (nouns or others)[0].variable
            self.replace(SELF, host)
        elif SELF in self.gaps:
            kind = Kind.ENTITY
        elif self.is_inverted(content, others):
            self.replace(min(content.inner), nouns[0].variable)
            others = []
        loose = {slot.variable for slot in others} - self.gaps - {host}
        links = [(host, variable) for variable in sorted(loose)]
        if features & _QUESTIONS and others and not (nouns or content.inner) and self.markup.arcs:
            links.append((content.variable, host))  # "how far"
        return self.meaning(kind, host=host)._replace(links=tuple(links))

    def is_inverted(self, clause: Slot, others: list[Slot]) -> bool:
        """Whether the word takes a verb phrase and, on its right, that phrase's subject.

        No rule of co-indexation covers this inversion, so it is looked for only without head
        markup.
        """
        follows = [is_nominal(slot.category) and slot.slash == FORWARD for slot in others]
        return follows == [True] and len(clause.inner) == 1 and self.markup.arcs is None

    def is_function_of(self, clause: Slot) -> bool:
        """Whether the word is only a function word of a clause that it takes, as "will" is.

        Without head markup, an auxiliary is a verb that takes a bare non-finite verb phrase.
        """
        features, below = features_of(self.category), features_of(clause.category)
        if clause.function is Function.CLAUSE and self.depends_on(clause):
            # The copula of "the point is that ..." has a subject that its clause does not share.
            shares = all(s.variable in clause.inner for s in self.slots if s is not clause)
            return shares or not below & (_MARKED | _QUESTIONS)
        if features & (_MARKED | _QUESTIONS) or self.depends_on(clause):
            return True
        others = [slot for slot in self.slots if slot is not clause]
        shares = len(others) < 2 and all(slot.variable in clause.inner for slot in others)
        takes_participle = self.is_auxiliary and bool((below - features) & _UNDER_AUXILIARY)
        return takes_participle and (shares or self.is_inverted(clause, others))

    def noun(self) -> Meaning:
        """The meaning of a noun, a free relative, or a determiner that heads its phrase."""
        for slot in self.slots:
            is_noun = bare(slot.category) is N and final_result(self.category).name == "NP"
            is_amount = "num" in features_of(slot.category)
            is_name = slot.function is Function.PART and len(self.slots) == 1
            is_head = is_noun or is_amount or is_name or self.depends_on(slot)
            if is_nominal(slot.category) and is_head:
                self.hand_over(slot)
                rest = (s for s in self.slots if s is not slot and slot.variable not in s.inner)
                links = tuple((slot.variable, other.variable) for other in rest)
                return self.meaning(Kind.MODIFIER, host=slot.variable)._replace(links=links)
        return self.meaning(Kind.ENTITY, [slot for slot in self.slots if SELF not in slot.inner])

    def modifier(self) -> Meaning:
        """The meaning of a modifier, determiner, adposition, relative pronoun or raised word."""
        host = self.indices[len(self.slots)]
        others = [slot for slot in self.slots if slot.variable != host]
        modified = list(nodes(self.category))[len(self.slots)]
        nouns = [slot for slot in others if is_nominal(slot.category)]
        if self.is_verb and not any(map(self.depends_on, others)):
            return self.meaning(Kind.EVENT, others)._replace(links=((host, SELF),))
        filled = {n for n, i in zip(nodes(self.category), self.indices, strict=True) if i == SELF}
        if SELF in self.gaps and any(map(is_nominal, filled)):
            if not nouns:
                links = tuple((host, slot.variable) for slot in others)
                return self.meaning(Kind.ENTITY)._replace(links=links)
            self.replace(SELF, nouns[0].variable)
            return self.meaning(Kind.MODIFIER, host=nouns[0].variable)
        if SELF in self.gaps:
            return self.meaning(Kind.ADPOSITION, others)._replace(name=POSSESSOR if nouns else None)
        if nouns and nouns[0].variable in self.slots[-1].inner and self.slots[-1] not in others:
            return self.meaning(Kind.MODIFIER, host=nouns[0].variable)
        if is_nominal(modified) and any(slot.is_clause for slot in others):
            return self.relative(host, others)
        found = self.meaning(Kind.MODIFIER, others, host)
        if len(others) != 1 or not nouns:
            return found
        if bare(self.slots[-1].category) is N and bare(modified) is not N:
            return found._replace(name=POSSESSOR if nouns[0].slash == BACKWARD else None)
        if bare(nouns[0].category) is N and self.markup.heads[:2] == (SELF, nouns[0].variable):
            # The determiner of "this morning" makes its noun a modifier.
            noun = nouns[0].variable
            return self.meaning(Kind.MODIFIER, host=noun)._replace(links=((host, noun),))
        return found

    def relative(self, host: int, others: list[Slot]) -> Meaning:
        """The meaning of a word that joins a clause to a noun."""
        clause = next(slot for slot in reversed(others) if slot.is_clause)
        rest = [slot for slot in others if slot is not clause]
        features = features_of(clause.category)
        if len(clause.inner) == 1 and not (features or rest or self.markup.arcs is not None):
            # A simplified bank has no features by which to co-index its gap.
            self.replace(min(clause.inner), host)
            return self.meaning(Kind.NOTHING)
        if host in clause.inner and not (rest or features & {"ng", "adj"}):
            return self.meaning(Kind.NOTHING)
        if rest and clause.inner & {host, *(slot.variable for slot in rest), *rest[0].inner}:
            return self.meaning(Kind.MODIFIER, rest, host)  # "whose"
        if len(rest) == 1 and is_nominal(rest[0].category):  # the "in" of "in which"
            found = self.meaning(Kind.MODIFIER, rest, clause.variable)
            return found._replace(pronoun=rest[0].variable, antecedent=host)
        if len(rest) == 1 and _is_preposition(rest[0].category):  # CCGbank's "which" there
            self.pipe(rest[0], clause.variable, host)
            return self.meaning(Kind.NOTHING)
        return self.meaning(Kind.MODIFIER, others, host)

    def pipe(self, preposition: Slot, clause: int, noun: int) -> None:
        """Bind a pied-piped preposition, so that it relates the clause to the noun."""
        start = self.indices.index(preposition.variable)
        end = start + preposition.category.size
        modified = start + 2
        self.indices[modified : end - 1] = [clause] * (end - 1 - modified)
        self.indices[end - 1] = noun


def _is_preposition(category: Category) -> bool:
    return (
        isinstance(category, Functor)
        and is_nominal(category.argument)
        and is_modifier(category.result)
    )
