"""Inducing a CCG lexicon from seeds (Bisk 2015, sections 4.2.1 and 4.2.2).

Tagged sentences go in, and a set of categories for each lexicon key comes out. Nouns start as `N`,
verbs as `S` and conjunctions as `conj`. In each round, a key looks at the categories of the keys
that stand next to it anywhere in the text. Beside an `X` it may become the modifier `X|X`, or add
`X` as an argument to a category that it already has. The result overgenerates greatly: the table of
word classes removes some categories, and EM chooses among the rest.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import pairwise

from ccgbank_tools.ccg.category import (
    BACKWARD,
    CONJ,
    FORWARD,
    Atom,
    Category,
    Functor,
    N,
    S,
    final_result,
    is_modifier,
    spine,
)
from ccgbank_tools.induce.classes import RESORT, SELDOM, Limits
from ccgbank_tools.induce.seeds import AUXILIARY
from ccgbank_tools.induce.settings import InductionSettings
from ccgbank_tools.induce.vocabulary import CONJUNCTION, MARK, VERB, Key, Token
from ccgbank_tools.treebank.scheme import NOMINALS

Lexicon = dict[Key, dict[Category, float]]
"""Each key's categories, with a factor on the weight of each: 1, or less if it is disfavoured."""

_SEEDS = {**dict.fromkeys(map(str, NOMINALS), N), VERB: S, AUXILIARY: S, CONJUNCTION: CONJ}
_VERB_PHRASES = (Functor(S, BACKWARD, N), Functor(S, FORWARD, N))
_MODIFIER_ARITY = 2
_USUAL_ARITY = 2  # the table of word classes lists no category with more arguments


def induce_lexicon(
    sentences: Iterable[list[Token]],
    given: Mapping[Key, Collection[Category]],
    limits: Mapping[str, Limits],
    settings: InductionSettings,
) -> Lexicon:
    """The categories of every key, after `settings.rounds` rounds of induction.

    A key whose categories are `given` gets no others, and punctuation gets none.
    """
    keys = dict.fromkeys(given)
    neighbours: set[tuple[Key, Key]] = set()
    for tokens in sentences:
        words = [token.key for token in tokens if token.key.kind != MARK]
        keys.update(dict.fromkeys(words))
        neighbours.update(pairwise(words))
    lexicon: dict[Key, set[Category]] = {
        key: set(given.get(key) or ([_SEEDS[key.kind]] if key.kind in _SEEDS else []))
        for key in keys
    }
    induced = [key for key in keys if key not in given and key.kind != CONJUNCTION]
    for _ in range(settings.rounds):
        beside = {(key, slash): set[Category]() for key in keys for slash in (FORWARD, BACKWARD)}
        for left, right in neighbours:
            beside[left, FORWARD] |= lexicon[right]
            beside[right, BACKWARD] |= lexicon[left]
        for key in induced:
            own = list(lexicon[key])
            for slash in (FORWARD, BACKWARD):
                lexicon[key].update(_proposals(own, slash, beside[key, slash], settings))
    found = {key: dict.fromkeys(own, 1.0) for key, own in lexicon.items()}
    for key in induced:
        if key.kind in limits:
            found[key] = _limited(lexicon[key], limits[key.kind])
    return {key: {c: own[c] for c in sorted(own, key=str)} for key, own in found.items()}


def _limited(categories: Iterable[Category], limits: Limits) -> dict[Category, float]:
    """The categories that a word class allows, each with its factor."""
    always, may, seldom, resort = limits
    # The table omits the categories that only an option admits, so they go by their final result.
    takers = {final_result(c) for c in may if c.arity and not is_modifier(c)}
    kept = (
        c
        for c in categories
        if c in may or c in seldom or (_is_optional(c) and final_result(c) in takers)
    )
    factors = {c: SELDOM if c in seldom else 1.0 for c in (*always, *kept)}
    return dict.fromkeys(resort, RESORT) | factors


def _proposals(
    own: Collection[Category], slash: str, beside: Iterable[Category], settings: InductionSettings
) -> Iterator[Functor]:
    """The new categories of a key that has `own`, given its neighbours' on the side of `slash`."""
    for other in beside:
        is_argument = other in (N, S) or (settings.complex_arguments and other in _VERB_PHRASES)
        modifies_atom = isinstance(other, Functor) and is_modifier(other) and other.arity == 1
        if (is_argument or modifies_atom) and other.arity < settings.arity:
            yield Functor(other, slash, other)
        for category in own if is_argument else ():
            functor = Functor(category, slash, other)
            if _may_take(functor) and functor.arity <= settings.arity:
                yield functor


def _may_take(functor: Functor) -> bool:
    """Whether a category may gain its outermost argument."""
    taker = functor.result
    if isinstance(taker, Atom):
        return taker is S and functor.argument is not S
    if any(map(is_modifier, spine(taker))):
        return functor.arity <= _MODIFIER_ARITY
    # `(S/N)\N` would say what `(S\N)/N` says.
    redundant = taker is _VERB_PHRASES[1] and functor.slash == BACKWARD and functor.argument is N
    return final_result(taker) is S and not redundant


def _is_optional(category: Category) -> bool:
    """Whether a category has three or more arguments, or takes a verb phrase."""
    takes_verb_phrase = any(f.argument in _VERB_PHRASES for f in spine(category))
    return category.arity > _USUAL_ARITY or takes_verb_phrase
