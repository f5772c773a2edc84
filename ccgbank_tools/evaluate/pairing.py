"""Pairing the sentences of a gold file and a system's file, which must have the same words."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, pairwise
from typing import NamedTuple, TypeVar, cast

from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.banks import Record
from ccgbank_tools.formats.derivations.parser_output import is_alternative, number_of
from ccgbank_tools.formats.io.read_options import warn
from ccgbank_tools.formats.records import DependencyGraph, leaves_of
from ccgbank_tools.treebank.sentence import Sentence

_Gold = TypeVar("_Gold", bound=Record)
_System = TypeVar("_System", bound=Record)
_LONG_WORD = 6
_CCGBANK_ID = re.compile(r"wsj_\d{4}\.\d+")


class Wording(NamedTuple):
    """The words of a sentence that a record gives, which may not be all, and perhaps its length."""

    words: Mapping[int, str]
    length: int | None


def wording(record: Record) -> Wording:
    """A record's words by position from 0. A sentence that a parser gave up on has none."""
    if isinstance(record, DependencyGraph):
        return Wording(record.words, record.length if record.words else None)
    if isinstance(record, Sentence):
        return Wording(dict(enumerate(record.forms)), len(record))
    words = {place: leaf.word for place, leaf in enumerate(leaves_of(record))}
    return Wording(words, len(words) or None)


def paired(gold: Iterable[_Gold], system: Iterable[_System]) -> Iterator[tuple[_Gold, _System]]:
    """Each gold sentence with the system's. Ids may differ, but different words are an error.

    Of several parses of a sentence, the first is taken. A sentence whose number a parser has
    skipped is paired with a failed parse.
    """
    waiting = iter(system)
    theirs, last = next(waiting, None), None
    first_skipped: InputError | None = None
    number, unparsed = 0, 0
    for before, ours in pairwise(chain([None], gold)):
        assert ours is not None
        while _is_next_best(theirs, last) and not _is_next_best(ours, before):
            theirs = next(waiting, None)
        if _is_underived(ours, theirs):
            continue
        number += 1
        if theirs is None:
            if isinstance(last, Entry) and last.numbered:
                unparsed += 1
                yield ours, cast(_System, Entry(str(number), None))
            elif not _is_blank_line(ours):
                raise _mismatch(number, ours, "the system file has ended")
        elif fault := _difference(ours, theirs, number):
            first_skipped = first_skipped or _mismatch(number, ours, fault)
            if not (isinstance(theirs, Entry) and number_of(theirs) > number):
                raise first_skipped
            yield ours, cast(_System, Entry(str(number), None))
        else:
            yield ours, theirs
            theirs, last, first_skipped = next(waiting, None), theirs, None
    for extra in () if theirs is None else chain([theirs], waiting):
        if not (_is_blank_line(extra) or _is_next_best(extra, last)):
            raise first_skipped or _mismatch(number + 1, extra, "the gold file has ended")
    if unparsed and isinstance(last, Entry):
        cause = f"no parse follows, so the last {unparsed:,} of the sentences count as failed"
        warn(cause, last.source, last.line)


def _is_next_best(record: Record | None, before: Record | None) -> bool:
    return (
        isinstance(record, Entry) and isinstance(before, Entry) and is_alternative(record, before)
    )


def _is_underived(gold: Record, system: Record | None) -> bool:
    """Whether it is the empty entry that a PARG file has for a sentence that CCGbank lacks."""
    if not isinstance(gold, DependencyGraph) or gold.words or not _CCGBANK_ID.fullmatch(gold.id):
        return False
    return system is None or (system.id != gold.id and bool(_CCGBANK_ID.fullmatch(system.id)))


def _is_blank_line(record: Record) -> bool:
    """Whether it is what a spare blank line at the end of a C&C file reads as."""
    return isinstance(record, DependencyGraph) and not record.words and record.length is None


def _difference(gold_record: Record, system_record: Record, number: int) -> str | None:
    """How the words of two records differ, or None if they are the same sentence."""
    gold, system = wording(gold_record), wording(system_record)
    shared = sorted(gold.words.keys() & system.words.keys())
    pairs = ((place, gold.words[place], system.words[place]) for place in shared)
    differing = [(i, a, b) for i, a, b in pairs if a != b and _spelling(a) != _spelling(b)]
    if differing:
        place, ours, theirs = differing[0]
        fault = f"word {place + 1} is '{ours}' in the gold file and '{theirs}' in the system's"
        if len(differing) > 1 or not _is_typo(ours, theirs):
            return fault
        known = system_record if system_record.source else gold_record
        warn(f"sentence {number}: {fault}; they are scored as one word", known.source, known.line)
    last, other = (side.length or max(side.words, default=-1) + 1 for side in (gold, system))
    if (gold.length and other > last) or (system.length and last > other):
        return f"its last word is number {last} in the gold file and {other} in the system's"
    return None


def _spelling(word: str) -> str:
    """A word in Unicode NFC and without backslashes, since tools differ in both."""
    return unicodedata.normalize("NFC", word).replace("\\", "")


def _is_typo(one: str, other: str) -> bool:
    """Whether one letter of a long word was changed, as when a gold file is corrected."""
    if len(one) != len(other) or len(one) < _LONG_WORD or not (one + other).isalpha():
        return False
    return sum(a != b for a, b in zip(one, other, strict=True)) == 1


def _mismatch(number: int, record: Record, fault: str) -> InputError:
    name = "" if record.id == str(number) else f" ({record.id})"
    return InputError(f"the files do not match at sentence {number}{name}: {fault}")


def has_analysis(record: Record) -> bool:
    """Whether a record holds an analysis, and is not a parser's failure."""
    if isinstance(record, Entry):
        return record.derivation is not None
    if isinstance(record, DependencyGraph):
        return bool(record.dependencies or record.length)
    return isinstance(record, Sentence) or bool(record.leaves)
