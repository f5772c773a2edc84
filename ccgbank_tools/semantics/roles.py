"""The numbered roles of a verb's arguments: `arg1`, `arg2` and so on.

They come from the grammatical functions in the markup. Only where a bank has none, as CCGbank
has not, are they guessed from position and case.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import count

from ccgbank_tools.ccg.category import BACKWARD, FORWARD, is_nominal
from ccgbank_tools.ccg.markup import Function
from ccgbank_tools.semantics.meanings import MODIFIES, Slot, features_of

_SUBJECT_CASES = ("erg", "nom")
_FIXED_ROLES: dict[Function | None, str] = {
    Function.SUBJECT: "arg1",
    Function.AGENT: "arg1",
    Function.CAUSER: "causer",
    Function.OBLIQUE: MODIFIES,
}
_NUMBERED_IN_TURN = (
    Function.OBJECT,
    Function.PASSIVE_SUBJECT,
    Function.INDIRECT_OBJECT,
    Function.PREDICATE,
    Function.CLAUSE,
    None,
)


def roles(
    slots: Sequence[Slot], is_passive: bool, extracted: Collection[Slot] = ()
) -> list[tuple[str, Slot]]:
    """Each slot that is no prepositional phrase, with its role."""
    core = [slot for slot in slots if not slot.is_oblique or slot.function is Function.PART]
    if any(slot.function for slot in slots):
        return _by_function(core)
    return _by_position(core, is_passive, extracted)


def _by_function(slots: Sequence[Slot]) -> list[tuple[str, Slot]]:
    """The roles of slots that have grammatical functions.

    The slots without a fixed role take the free numbers from 2, in the order of their functions. An
    indirect object is `arg3`, unless a clause stands in the direct object's place. Then it is
    `arg2`, as it would be as the subject of the passive.
    """
    fixed, present = dict(_FIXED_ROLES), {slot.function for slot in slots}
    if Function.OBJECT in present or Function.CLAUSE not in present:
        fixed[Function.INDIRECT_OBJECT] = "arg3"
    found = [(fixed[slot.function], slot) for slot in slots if slot.function in fixed]
    taken = {role for role, _ in found}
    free = (role for number in count(2) if (role := f"arg{number}") not in taken)
    in_turn = (function for function in _NUMBERED_IN_TURN if function not in fixed)
    rest = [
        slot for function in in_turn for slot in later_first(slots) if slot.function is function
    ]
    return found + list(zip(free, rest, strict=False))


def later_first(slots: Sequence[Slot]) -> list[Slot]:
    """The slots, which are given outermost first, in reverse order of the sentence."""
    after = [slot for slot in slots if slot.slash == FORWARD]
    return after[::-1] + [slot for slot in slots if slot.slash == BACKWARD]


def _by_position(
    slots: Sequence[Slot], is_passive: bool, extracted: Collection[Slot]
) -> list[tuple[str, Slot]]:
    """The roles of slots without functions: the subject first, then objects, then clauses.

    A passive has no `arg1`, and its subject is numbered after its objects. An `extracted` argument
    is known not to be the subject.
    """
    subject = _subject([slot for slot in slots if slot not in extracted])
    rest = later_first([slot for slot in slots if slot is not subject])
    objects, clauses = ([s for s in rest if s.is_clause == wanted] for wanted in (False, True))
    ordered = [None, *objects, subject, *clauses] if is_passive else [subject, *objects, *clauses]
    return [(f"arg{number}", slot) for number, slot in enumerate(ordered, 1) if slot]


def _subject(slots: Sequence[Slot]) -> Slot | None:
    """The subject's slot: an ergative or nominative noun phrase, or else the first argument."""
    nouns = [slot for slot in slots if is_nominal(slot.category)]
    for case in _SUBJECT_CASES:
        if marked := [slot for slot in nouns if case in features_of(slot.category)]:
            return marked[0]
    # A finite clause before its verb is a quotation.
    able = [s for s in slots if not (s.is_clause and features_of(s.category) <= {"dcl", "f"})]
    able = [slot for slot in able if "acc" not in features_of(slot.category)]
    before = [slot for slot in able if slot.slash == BACKWARD]
    candidates = [s for s in before[::-1] if s in nouns] or [
        s for s in before if not s.inner & {noun.variable for noun in nouns}
    ]
    return next(iter(candidates or [slot for slot in able if slot in nouns]), None)
