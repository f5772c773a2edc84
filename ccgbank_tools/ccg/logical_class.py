"""The logical classes of words: what a formula needs to know, and a category does not say.

A word's classes travel beside its category, as its lemma does, so they split no supertag.
"""

from __future__ import annotations

from enum import StrEnum, auto
from functools import lru_cache

from ccgbank_tools.errors import InputError


class LogicalClass(StrEnum):
    """A key of a spec's `[logic]` table. `docs/logic.md` explains each."""

    NEGATION = auto()
    NEGATED = auto()
    DOUBLE_NEGATION = auto()
    EXCLUSIVE = auto()
    UNIVERSAL = auto()
    INDEFINITE = auto()
    DEFINITE = auto()
    NAME = auto()
    DISJUNCTION = auto()
    CONDITIONAL = auto()
    CONSEQUENT = auto()
    MODAL = auto()
    WIDE_MODAL = auto()
    POSSIBILITY = auto()
    NECESSITY = auto()
    VERIDICAL = auto()
    INTENSIONAL = auto()
    COPULA = auto()
    EXISTENTIAL = auto()
    VACUOUS = auto()


Classes = frozenset[LogicalClass]
NEGATIVE: Classes = frozenset({LogicalClass.NEGATION, LogicalClass.NEGATED})


@lru_cache(1 << 10)
def write_classes(classes: Classes) -> str:
    """A word's classes as text, such as `definite+vacuous`."""
    return "+".join(sorted(classes))


@lru_cache(1 << 10)
def read_classes(text: str) -> Classes:
    """The classes that `write_classes` wrote."""
    names = text.split("+") if text else []
    if unknown := set(names) - set(LogicalClass):
        raise InputError(f"there is no logical class '{min(unknown):.40}'")
    return frozenset(map(LogicalClass, names))
