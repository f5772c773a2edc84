"""Markup for induced categories, so that their trees follow a scheme's head conventions.

In Bisk's convention (2015, section 3.2.4) a functor heads its arguments and a modifier depends
on what it modifies. A scheme may instead put function words below their phrases, or above.
"""

from __future__ import annotations

from functools import cache

from ccgbank_tools.ccg.category import CONJ, COORDINATORS, Category, Functor, N, spine
from ccgbank_tools.ccg.coindex import coindexed
from ccgbank_tools.ccg.conventions import Coordination, coordinator, headed
from ccgbank_tools.ccg.markup import SELF, Supertag, arc
from ccgbank_tools.induce.seeds import AUXILIARY
from ccgbank_tools.induce.settings import InductionSettings
from ccgbank_tools.treebank.spec import Role, Spec, WordClass

_OF_SPEC = {
    "first": Coordination.FIRST_SECOND_CONJUNCTION,
    "conjunction": Coordination.CONJUNCTION,
    "chain": Coordination.FIRST_CONJUNCTION_SECOND,
}
# A scheme that has a label for one of these roles makes such words dependents.
_ROLES = {
    WordClass.ADPOSITION.value: Role.ADPOSITION,
    WordClass.SUBORDINATOR.value: Role.COMPLEMENTISER,
    WordClass.DETERMINER.value: Role.DETERMINER,
    AUXILIARY: Role.AUXILIARY,
}


class Conventions:
    """The head conventions of a spec, applied to induced categories.

    `supertag` gives the supertag of a category on a word of some class. The classes in `below`
    depend on their phrases, and those in `above` head the nouns that they modify.
    """

    def __init__(self, spec: Spec, settings: InductionSettings) -> None:
        ours = settings.heads == "spec"
        usual = _OF_SPEC[spec.coordination.head] if ours else Coordination.CONJUNCTION
        self.coordination = Coordination(settings.coordination or usual)
        roles = {role for role, labels in spec.roles.items() if labels}
        roles -= set(spec.function_heads)
        self.below = {kind for kind, role in _ROLES.items() if ours and role in roles}
        self.above = set()
        if ours and roles and Role.ADPOSITION not in roles:
            self.above.add(WordClass.ADPOSITION.value)
        if ours and Role.BARE_NOUN in roles:
            self.above |= {WordClass.DETERMINER.value, WordClass.PRONOUN.value} - self.below
        self.supertag = cache(self._supertag)

    @property
    def nests_left(self) -> bool:
        """Whether the first conjunct heads all the others, as in a list that nests leftwards."""
        return self.coordination in (Coordination.FIRST, Coordination.FIRST_SECOND_CONJUNCTION)

    def _supertag(self, category: Category, kind: str) -> Supertag:
        supertag = headed(coindexed(category))
        if category in COORDINATORS:
            return coordinator(supertag, self._joining(category), leads=True)
        if kind in self.below:
            return _lowered(supertag)
        if kind in self.above and isinstance(category, Functor) and category.result is N:
            return _lifted(supertag)
        return supertag

    def _joining(self, category: Category) -> Coordination:
        """The convention for one coordinator, changed if need be so that a comma heads nothing."""
        if category is CONJ or self.coordination == Coordination.FIRST:
            return self.coordination
        if self.coordination in (Coordination.CONJUNCTION, Coordination.SECOND):
            return Coordination.SECOND
        return Coordination.FIRST_SECOND_CONJUNCTION


def _lowered(supertag: Supertag) -> Supertag:
    """The supertag with the word as a dependent of its first argument, which heads the phrase.

    One that does not head its first argument is returned as it is.
    """
    category, markup = supertag.category, supertag.markup
    functor = next(spine(category), None)
    host = markup.heads[1 + functor.result.size] if functor else SELF
    if arc(host, SELF) not in (markup.arcs or ()):
        return supertag
    swapped = {SELF: host}
    ends = [[swapped.get(end.variable, end.variable) for end in each] for each in markup.arcs or ()]
    arcs = {arc(SELF, host), *(arc(*pair) for pair in ends if pair[0] != pair[1])}
    heads = tuple(swapped.get(head, head) for head in markup.heads)
    return Supertag(category, markup._replace(heads=heads, arcs=tuple(sorted(arcs))))


def _lifted(supertag: Supertag) -> Supertag:
    """The supertag of a noun modifier, changed so that the word heads the noun."""
    category, markup = supertag.category, supertag.markup
    noun = markup.heads[-1]
    return Supertag(category, markup._replace(heads=(SELF, SELF, noun), arcs=(arc(noun, SELF),)))
