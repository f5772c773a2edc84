"""Definite descriptions that their own sentence shows to fit more than one thing.

"The man" normally says that there is only one man. In "the man saw another man" that would be
false, so there he is the only man who is `salient`.
"""

from __future__ import annotations

from collections import defaultdict

from ccgbank_tools.semantics.binding import Word
from ccgbank_tools.semantics.conditions import Atom
from ccgbank_tools.semantics.operators import Operators, Quantifier

_UNIQUE = (Quantifier.DEFINITE, Quantifier.NAME)


def distinguish_definites(operators: Operators) -> None:
    """Add `salient`, or `salient2` for the next, to each definite that has a rival."""
    said: dict[Word, set[str]] = defaultdict(set)
    namesakes: dict[str, list[Word]] = defaultdict(list)
    for predicate, (noun, *others), _, owner in operators.atoms:
        if not others and noun in operators.quantifiers:
            is_name = operators.quantifiers[noun] is Quantifier.NAME
            if owner and (owner in operators.name(noun) or not is_name):
                said[noun].add(predicate)
            namesakes[predicate] += [noun] if owner is noun else []

    def is_rival(other: Word, noun: Word) -> bool:
        """Whether another noun fits a description, and is not just a second mention."""
        if other is noun or not said[noun] <= said[other]:
            return False
        if operators.quantifiers[other] not in _UNIQUE:
            return True
        if operators.tree.governor(other) is operators.tree.governor(noun):
            return True
        return said[noun] != said[other] and operators.quantifiers[noun] is Quantifier.DEFINITE

    for nouns in namesakes.values():
        definites = (noun for noun in nouns if operators.quantifiers[noun] in _UNIQUE)
        contested = [noun for noun in definites if any(is_rival(other, noun) for other in nouns)]
        for number, noun in enumerate(contested, 1):
            operators.atoms.append(
                Atom(f"salient{number if number > 1 else ''}", (noun,), (), noun)
            )
