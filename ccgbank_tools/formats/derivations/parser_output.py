"""Conventions of parsers' output files: failed parses, and n-best lists."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from ccgbank_tools.ccg.category import NP
from ccgbank_tools.ccg.derivation import Derivation, Entry, Leaf

MAX_SKIPPED_NUMBERS = 1000
"""A longer gap in a file's numbers is no run of failed parses, but a part cut out of the file."""
_NO_PLACEHOLDERS = re.compile(r"PARSER=(GOLD|ccgbank-tools)\b")
_SCORE = re.compile(r"(?i)\b(?:score|prob|log probability)=(-?\d+\.?\d*(?:e[+-]?\d+)?|-inf)")
_RANK = re.compile(r"\bRANK=(\d+)")
_ID_DIGITS = 9  # a longer id is not read as a number


def without_placeholder(entry: Entry) -> Entry:
    """The entry, without its derivation if that is a parser's placeholder for a failed parse."""
    leaf = entry.derivation
    if not (isinstance(leaf, Leaf) and leaf.category is NP):
        return entry
    if leaf.word == "FAILED":  # depccg's
        by_parser = entry.numbered or not _NO_PLACEHOLDERS.match(entry.header)
        failed = by_parser and score_of(entry) in (None, "-inf")
    else:  # that of EasyCCG's fork, which in AUTO has `N` as its last field
        failed = leaf.word == "fail" and (entry.numbered or leaf.indexed == "N")
    return replace(entry, derivation=None) if failed else entry


def with_skipped(entries: Iterable[Entry]) -> Iterator[Entry]:
    """The entries, and a failed parse for each number that a parser has skipped."""
    last = 0
    for entry in entries:
        if number := number_of(entry):
            if entry.numbered and number - last - 1 <= MAX_SKIPPED_NUMBERS:
                for skipped in range(last + 1, number):
                    yield Entry(str(skipped), None, source=entry.source, line=entry.line)
            last = number
        yield entry


def number_of(entry: Entry) -> int:
    """An entry's id as a number, or 0 if it is not one."""
    return int(entry.id) if entry.id.isdecimal() and len(entry.id) <= _ID_DIGITS else 0


def is_alternative(entry: Entry, before: Entry) -> bool:
    """Whether it is another parse of the sentence before it, and not that sentence repeated."""
    if entry.id != before.id or not (entry.derivation and before.derivation):
        return False
    ours, theirs = entry.derivation, before.derivation
    if [leaf.word for leaf in ours.leaves()] != [leaf.word for leaf in theirs.leaves()]:
        return False
    if rank := _RANK.search(entry.header):
        return rank[1] != "1"
    return entry.header != before.header or _outline(ours) != _outline(theirs)


def _outline(derivation: Derivation) -> list[object]:
    return [node if isinstance(node, Leaf) else node.rule for node in derivation.walk()]


def by_sentence(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    """Each sentence's parses, best first."""
    parses: list[Entry] = []
    for entry in entries:
        if parses and not is_alternative(entry, parses[0]):
            yield parses
            parses = []
        parses.append(entry)
    if parses:
        yield parses


def score_of(entry: Entry) -> str | None:
    """The score in its header, where our parsers, depccg or EasyCCG put one."""
    found = _SCORE.search(entry.header)
    return found[1] if found else None
