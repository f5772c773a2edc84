"""The logical form of a derivation: a first-order formula that says no more than its sentence."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import TextIO

from ccgbank_tools.ccg.derivation import Derivation, Entry
from ccgbank_tools.ccg.logical_class import NEGATIVE
from ccgbank_tools.formats.records import Parsed, entry_of
from ccgbank_tools.semantics.conditions import Conditions, variable_names
from ccgbank_tools.semantics.definites import distinguish_definites
from ccgbank_tools.semantics.formulas import TRUE, LogicalForm, conditions_of, formula_of
from ccgbank_tools.semantics.known_words import classes_of
from ccgbank_tools.semantics.operators import Operators
from ccgbank_tools.semantics.scope import (
    MAX_BOXES,
    MAX_DEPTH,
    TooComplexError,
    asserted_in,
    boxes_of,
)
from ccgbank_tools.semantics.states import predicate_of_subjects
from ccgbank_tools.treebank.word_logic import ENOUGH_SENTENCES, NO_NEGATION


def logical_form(derivation: Parsed | Derivation | Entry) -> LogicalForm:
    """The logical form of a parse, a derivation or an entry."""
    entry = entry_of(derivation)
    if (found := entry.derivation) is None:
        return LogicalForm()
    conditions = Conditions(found)
    operators = Operators(conditions)
    predicate_of_subjects(operators)
    distinguish_definites(operators)
    names = variable_names(operators.atoms)
    try:
        top = boxes_of(operators)
    except (TooComplexError, RecursionError):
        name = "a sentence" if derivation is found else f"sentence {entry.id}"
        limit = f"more than {MAX_BOXES} scopes, or {MAX_DEPTH} within each other"
        warnings.warn(f"the formula of {name} is {TRUE}, since it would have {limit}", stacklevel=2)
        formula, asserted = TRUE, set()
    else:
        formula, asserted = formula_of(top, names), asserted_in(top) - operators.unasserted
    joins = [a for a in conditions.atoms if not a.owner and names.keys() >= set(a.referents)]
    said = conditions_of(operators.atoms + joins, names)
    return LogicalForm(formula, said, frozenset(names[w] for w in asserted if w in names))


def write_logic(entries: Iterable[Entry], stream: TextIO) -> None:
    """Write a formula a line. Warn if, among many sentences, no word negates."""
    count, has_negation = 0, False
    for entry in entries:
        stream.write(f"{logical_form(entry)}\n")
        if entry.derivation and not has_negation:
            count += 1
            has_negation = any(classes_of(leaf) & NEGATIVE for leaf in entry.derivation.leaves())
    if count >= ENOUGH_SENTENCES and not has_negation:
        warnings.warn(NO_NEGATION, stacklevel=2)
