"""The means of the supertag-context model's priors (Garrette et al. 2015, sections 3.1 to 3.3).

They hold what is known of CCG in any language: simple categories and modifiers are likelier than
others, a word's categories follow the tag dictionary, and a phrase tends to stand beside supertags
with which it can combine.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np

from ccgbank_tools.ccg.category import (
    BACKWARD,
    CONJ,
    FORWARD,
    NP,
    Atom,
    Category,
    Conjunct,
    Functor,
    N,
    bare,
    matches,
    nodes,
    spine,
)
from ccgbank_tools.chart.inside_outside import Doubles
from ccgbank_tools.induce.corpus import Corpus
from ccgbank_tools.induce.forests import UNDERFLOW
from ccgbank_tools.induce.symbol_grammar import MARK_CATEGORY
from ccgbank_tools.runtime.jit import Flags

_ATOMIC, _FORWARD, _MODIFIER = 0.7, 0.5, 0.2
"""The probabilities that a category is an atom, and that a functor is forward, or a modifier."""
_UNSEEN = 0.1  # the count of a word that the dictionary has and the text lacks


def category_prior(lexical: Sequence[Category], every: Sequence[Category]) -> Doubles:
    """A distribution over `every` category that prefers the simple ones and the modifiers.

    An atom is as likely as it is common in the `lexical` categories, one for each word's entry.
    """
    atoms: Counter[Category] = Counter()
    for category, count in Counter(lexical).items():
        for node in nodes(category):
            atoms[node] += count * isinstance(node, Atom)

    @cache
    def probability(category: Category) -> float:
        if isinstance(category, Conjunct):
            return probability(Functor(category.category, BACKWARD, category.category))
        if not isinstance(category, Functor):
            return _ATOMIC * (atoms[category] + 1) / (atoms.total() + len(atoms))
        copied = _MODIFIER * (category.result is category.argument)
        parts = probability(category.result) * (
            copied + (1 - _MODIFIER) * probability(category.argument)
        )
        return (1 - _ATOMIC) * (_FORWARD if category.slash == FORWARD else 1 - _FORWARD) * parts

    probabilities = np.array(list(map(probability, every)))
    normalised: Doubles = probabilities / probabilities.sum()
    return normalised


def emission_prior(corpus: Corpus) -> Doubles:
    """For each emitting symbol, a prior distribution over terminals.

    The count of a word in the tag dictionary is shared evenly among its categories. That of any
    other word goes mostly to the open categories, which are those that many listed words have.
    """
    listed = np.array([bool(key.word) for key, _ in corpus.terminals])
    openness = (corpus.candidates[listed].sum(axis=0) + 1.0) ** 2
    shares = corpus.candidates * np.where(listed[:, None], 1.0, openness)
    shares *= ((corpus.frequencies + _UNSEEN) / np.maximum(shares.sum(axis=1), 1.0))[:, None]
    prior: Doubles = shares / np.maximum(shares.sum(axis=0), UNDERFLOW)
    return prior


def combinability(lefts: Sequence[Category | None], rights: Sequence[Category | None]) -> Flags:
    """For each of `lefts` and each of `rights`, whether the two can combine.

    None stands for the start or the end of the sentence.
    """
    return np.array([[combines(left, right) for right in rights] for left in lefts])


def combines(left: Category | None, right: Category | None) -> bool:
    r"""Whether two adjacent categories can combine, by Baldridge's (2008) test.

    Each may first take the arguments that it seeks on its far side.

    >>> from ccgbank_tools.ccg.notation import read_category as c
    >>> combines(c("N"), c(r"(S\NP)/NP")), combines(c("NP/N"), c("NP")), combines(None, c(r"S\NP"))
    (True, False, False)
    """
    if left is None or right is None:
        other, outwards = (right, BACKWARD) if left is None else (left, FORWARD)
        return other is None or all(functor.slash != outwards for functor in spine(other))
    if isinstance(right, Conjunct):
        return any(bare(each) is bare(right.category) for each in _remainders(left, BACKWARD))
    if {left, right} & {CONJ, MARK_CATEGORY}:
        return True
    return _seeks(left, FORWARD, right) or _seeks(right, BACKWARD, left)


def _seeks(functor: Category, slash: str, other: Category) -> bool:
    """Whether a functor applies to, or composes with, what lies on the side of a slash."""
    wanted = _remainders(functor, BACKWARD if slash == FORWARD else FORWARD)[-1]
    if not isinstance(wanted, Functor):
        return False
    remainders = _remainders(other, slash)
    composed = [last.result] if isinstance(last := remainders[-1], Functor) else []
    return any(
        matches(wanted.argument, given) or (bare(wanted.argument) is NP and bare(given) is N)
        for given in (*remainders, *composed)
    )


@cache
def _remainders(category: Category, slash: str) -> tuple[Category, ...]:
    """A category, and what is left of it after each argument that it first seeks on one side."""
    if isinstance(category, Functor) and category.slash == slash:
        return category, *_remainders(category.result, slash)
    return (category,)
