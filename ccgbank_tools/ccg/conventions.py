"""Dependency trees for derivations that have no head markup (Bisk 2015, section 3.2.4).

An argument depends on its functor, a modifier or an auxiliary on what it modifies, and a
coordination follows one of five conventions. These arcs are added to the supertags as head markup,
so that `heads.py` reads every tree in the same way.
"""

from __future__ import annotations

from enum import StrEnum
from functools import cache

from ccgbank_tools.ccg.category import CONJ, Functor, bare, spine, unmarked
from ccgbank_tools.ccg.coindex import marked_steps
from ccgbank_tools.ccg.combinators import Combinator
from ccgbank_tools.ccg.derivation import Derivation, Step
from ccgbank_tools.ccg.markup import OTHER_CONJUNCT, OWN_CONJUNCT, SELF, Supertag, arc
from ccgbank_tools.errors import check_choice


class Coordination(StrEnum):
    """Which of the three words in "cats and dogs" heads which."""

    CONJUNCTION = "conjunction"
    """The conjunction heads both conjuncts."""
    FIRST = "first"
    """The first conjunct heads the other two words."""
    SECOND = "second"
    """The second conjunct heads the other two words."""
    FIRST_CONJUNCTION_SECOND = "first-conjunction-second"
    """The first conjunct heads the conjunction, which heads the second."""
    FIRST_SECOND_CONJUNCTION = "first-second-conjunction"
    """The first conjunct heads the second, which heads the conjunction."""

    @classmethod
    def _missing_(cls, value: object) -> None:
        check_choice("coordination", value, list(cls))


def heads_of(
    derivation: Derivation, coordination: Coordination | str = Coordination.CONJUNCTION
) -> list[int]:
    """Each word's head, counted from 1, with 0 for a root.

    Leaves with head markup give the tree of their source treebank. Otherwise arguments depend
    on functors, modifiers on what they modify, and long-range dependencies are left out.
    """
    from ccgbank_tools.ccg.heads import tree_heads  # numba takes a while to import

    convention = Coordination(coordination)
    steps = marked_steps(derivation)
    if all(step.markup.arcs is None for step in steps if isinstance(step, Supertag)):
        steps = [headed(step) if isinstance(step, Supertag) else step for step in steps]
        _mark_coordinators(steps, convention)
    return tree_heads(steps)


def with_arcs(supertag: Supertag) -> Supertag:
    """A supertag with head markup. If it has none, it gets that which `heads_of` usually gives."""
    if supertag.markup.arcs is not None:
        return supertag
    if supertag.category is CONJ:
        return coordinator(supertag, Coordination.CONJUNCTION, True)
    return headed(supertag)


@cache
def headed(supertag: Supertag) -> Supertag:
    """A supertag with Bisk's arcs: the word heads its arguments, but depends on one it modifies."""
    category, markup = unmarked(supertag.category), supertag.markup
    heads, arcs = list(markup.heads), []
    for place, functor in enumerate(spine(category)):
        argument = place + 1 + functor.result.size
        if markup.indices[place + 1] != SELF:
            arcs.append(arc(SELF, heads[argument]))
            break
        if _is_auxiliary(supertag):
            heads[argument:] = heads[1:argument] = markup.indices[argument:]
            arcs.append(arc(SELF, heads[argument]))
            break
        arcs.append(arc(heads[argument], SELF))
    return Supertag(category, markup._replace(heads=tuple(heads), arcs=tuple(arcs)))


def _is_auxiliary(supertag: Supertag) -> bool:
    """Whether it is `X|X` but for features, and hands all its slots to its complement."""
    category, indices = bare(supertag.category), supertag.markup.indices
    if not (isinstance(category, Functor) and category.result is category.argument):
        return False
    size, arity = category.result.size, category.result.arity
    return arity > 0 and indices[2 + arity : 1 + size] == indices[2 + size + arity :]


def _mark_coordinators(steps: list[Step], convention: Coordination) -> None:
    """Give each word that coordinates the arcs of the convention."""
    # For each phrase: where its last word is, and whether it is a whole coordination.
    stack: list[tuple[int, bool]] = []
    for place, step in enumerate(steps):
        if isinstance(step, Supertag):
            stack.append((place, False))
        elif len(step.children) == 2:
            right, left = stack.pop(), stack.pop()
            if step.combinator in (Combinator.LEFT_CONJUNCTION, Combinator.RIGHT_CONJUNCTION):
                leads = step.combinator == Combinator.LEFT_CONJUNCTION
                (word, _), (_, nested) = (left, right) if leads else (right, left)
                joiner = steps[word]
                assert isinstance(joiner, Supertag)
                style = convention if joiner.category is CONJ else _comma(convention, nested)
                steps[word] = coordinator(joiner, style, leads)
            if step.combinator == Combinator.RIGHT_PUNCTUATION:
                stack.append(left)
            elif step.combinator == Combinator.LEFT_PUNCTUATION:
                stack.append(right)
            else:
                stack.append((right[0], step.combinator == Combinator.COORDINATION))


def _comma(convention: Coordination, nested: bool) -> Coordination:
    """The convention for a comma that coordinates, under which it heads nothing.

    In "A, B and C", the conjunction or A is the head instead.
    """
    if convention == Coordination.CONJUNCTION:
        return Coordination.SECOND if nested else Coordination.FIRST
    if convention == Coordination.FIRST_CONJUNCTION_SECOND:
        return Coordination.FIRST_SECOND_CONJUNCTION
    return convention


def coordinator(word: Supertag, convention: Coordination, leads: bool) -> Supertag:
    """A coordinator's supertag with the arcs of a convention.

    With `leads`, it combines with the conjunct after it, and otherwise with the one before it.
    """
    first, second = (OTHER_CONJUNCT, OWN_CONJUNCT) if leads else (OWN_CONJUNCT, OTHER_CONJUNCT)
    arcs = {
        Coordination.CONJUNCTION: (arc(first, SELF), arc(second, SELF)),
        Coordination.FIRST: (arc(SELF, first), arc(second, first)),
        Coordination.SECOND: (arc(SELF, second), arc(first, second)),
        Coordination.FIRST_CONJUNCTION_SECOND: (arc(SELF, first), arc(second, SELF)),
        Coordination.FIRST_SECOND_CONJUNCTION: (arc(second, first), arc(SELF, second)),
    }
    if isinstance(word.category, Functor):  # the last word of a phrase such as "as well as"
        return word
    return word._replace(markup=word.markup._replace(arcs=arcs[convention]))
