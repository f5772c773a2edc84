"""Simplifying a whole file, and counting what that does to its categories."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TextIO

from ccgbank_tools import progress
from ccgbank_tools.ccg.category import Category, bare
from ccgbank_tools.ccg.coindex import ccgbank_slots
from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.ccg.notation import read_supertag, write_supertag
from ccgbank_tools.ccg.simplify import Simplification, broken_rules
from ccgbank_tools.errors import InputError
from ccgbank_tools.evaluate.score_table import table
from ccgbank_tools.formats.banks import bank_files, detect_format, read_records, records_in
from ccgbank_tools.formats.derivations.auto import write_auto
from ccgbank_tools.formats.derivations.deps import write_deps
from ccgbank_tools.formats.derivations.json import write_json
from ccgbank_tools.formats.derivations.parg import write_parg
from ccgbank_tools.formats.derivations.supertags import write_supertags
from ccgbank_tools.formats.derivations.xml import write_jigg, write_xml
from ccgbank_tools.formats.detection import OTHER_KINDS, open_detected
from ccgbank_tools.formats.io.files import (
    Source,
    refuse_overwriting,
    source_name,
    started,
    write_text,
)
from ccgbank_tools.formats.io.read_options import warn
from ccgbank_tools.formats.lexicon import HEADER, is_lexicon_header, lexicon_rows, write_lexicon
from ccgbank_tools.formats.records import DependencyGraph, Lines, Supertagged, bank_category

_Record = Entry | DependencyGraph | Supertagged
_Writer = Callable[[Iterable[Any], TextIO], None]

_FORMATS: Mapping[str, _Writer] = {
    "auto": write_auto,
    "parg": write_parg,
    "deps": write_deps,
    "supertags": write_supertags,
    "json": write_json,
    "prolog": write_auto,  # Prolog has no place for the indices
    "xml": write_xml,
    "jigg": write_jigg,
}

_ALL_STEPS = Simplification()
_WARNINGS = 10
"""How many sentences are named in warnings before the rest are only counted."""
_COUNT_DIGITS = 19  # the most that a count in a lexicon may have


@dataclass(slots=True)
class Inventory:
    """The distinct categories of a file."""

    lexical: set[Category] = field(default_factory=set)
    phrasal: set[Category] = field(default_factory=set)

    def add(self, record: _Record) -> None:
        """Take in a sentence's categories."""
        if isinstance(record, DependencyGraph):
            self.lexical.update(each.category for each in record.dependencies)
        elif isinstance(record, Supertagged):
            self.lexical.update(leaf.category for leaf in record.leaves)
        elif record.derivation:
            self.lexical.update(leaf.category for leaf in record.derivation.leaves())
            self.phrasal.update(node.category for node in record.derivation.walk())


@dataclass(slots=True)
class Summary:
    """What simplification did to a file. Its text is the table of category counts."""

    before: Inventory = field(default_factory=Inventory)
    after: Inventory = field(default_factory=Inventory)
    broken: int = 0
    """How many derivations no longer follow the combinators."""

    def __str__(self) -> str:
        rows = [("Categories", "Before", "Without features", "After")]
        for name, before, after in (
            ("All", self.before.phrasal, self.after.phrasal),
            ("Lexical", self.before.lexical, self.after.lexical),
        ):
            if before or name == "Lexical":
                featureless = len(set(map(bare, before)))
                rows.append((name, str(len(before)), str(featureless), str(len(after))))
        return table(rows)


def simplify_file(
    source: Source,
    target: Source | None = None,
    steps: Simplification = _ALL_STEPS,
    *,
    sections: str | None = None,
) -> Summary:
    """Write a lexicon, a bank or a file of dependencies or supertags with simpler categories."""
    refuse_overwriting(target, *bank_files(source))
    summary, name = Summary(), source_name(source)
    records: Iterator[Any]
    if sections is not None or Path(source).is_dir():
        records = read_records(source, sections=sections)
        write = _format(detect_format(source), name)
    else:
        found, lines = open_detected(source, "lexicon")
        if found in OTHER_KINDS:
            counts = _simplify_lexicon(lines, name, steps, summary)
            with write_text(target) as stream:
                write_lexicon(counts, stream)
            return summary
        write = _format(found or "auto", name)
        records = records_in(found, lines, name)
    records = started(records)
    with write_text(target) as stream:
        tracked: Iterable[Any] = progress.track(records, "Simplifying")
        write((_simplify_record(record, steps, summary) for record in tracked), stream)
    if summary.broken > _WARNINGS:
        cause = f"in all, {summary.broken} derivations no longer follow the combinators"
        warn(cause, name, None)
    return summary


def _format(found: str, source: str) -> _Writer:
    if found not in _FORMATS:
        raise InputError("dependency trees have no categories to simplify", source)
    return _FORMATS[found]


def _simplify_record(record: _Record, steps: Simplification, summary: Summary) -> _Record:
    summary.before.add(record)
    if isinstance(record, DependencyGraph):
        found = steps.dependencies(ccgbank_slots(record.dependencies))
        record = replace(record, dependencies=tuple(found))
    elif isinstance(record, Supertagged):
        pairs = ((leaf, steps.category(leaf.category)) for leaf in record.leaves)
        leaves = (replace(leaf, category=new, indexed=str(new)) for leaf, new in pairs)
        record = replace(record, leaves=tuple(leaves))
    elif record.derivation:
        simplified = steps.derivation(record.derivation)
        if rule := next(broken_rules(record.derivation, simplified), None):
            summary.broken += 1
            if summary.broken <= _WARNINGS:
                cause = f"sentence {record.id}: no combinator gives {rule}"
                warn(cause, record.source, record.line)
        record = replace(record, derivation=simplified)
    summary.after.add(record)
    return record


def _simplify_lexicon(
    lines: Lines, source: str, steps: Simplification, summary: Summary
) -> Counter[tuple[str, str, str]]:
    """The count of each entry. Entries that become the same are merged."""
    lines = list(lines)
    if not any(is_lexicon_header(line) for _, line in lines):
        cause = "expected derivations, dependencies, supertags, or a lexicon whose first row is "
        first = next(number for number, line in lines if line.strip())
        raise InputError(f"{cause}'{' '.join(HEADER)}', separated by tabs", source, first)
    counts: Counter[tuple[str, str, str]] = Counter()
    for number, row in lexicon_rows(lines, source):
        word, tag, text, count = (row.get(name, "") for name in HEADER)
        if not (count.isdecimal() and len(count) <= _COUNT_DIGITS):
            cause = "expected a word, a tag, a category and a whole number, separated by tabs"
            raise InputError(cause, source, number)
        try:
            simplified = simplify_text(text.strip(), steps)
        except InputError as error:
            raise InputError(error.cause, source, number) from None
        summary.before.lexical.add(bank_category(text.strip()))
        summary.after.lexical.add(bank_category(simplified))
        counts[word, tag, simplified] += int(count)
    return counts


def simplify_text(text: str, steps: Simplification = _ALL_STEPS) -> str:
    r"""A written category, simplified. It keeps its markup if it has any.

    >>> print(simplify_text(r"((S_1\NP_2)_1\(S_1\NP_2)_1)/NP_3"), simplify_text("NP[nb]/N"))
    (S_1\S_1)/N_2 N/N
    """
    if "_" in text or "{" in text:
        return write_supertag(steps.supertag(read_supertag(text)))
    return str(steps.category(bank_category(text)))
