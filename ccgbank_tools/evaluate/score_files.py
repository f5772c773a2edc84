"""Scoring any two kinds of record that can be compared, from files or in memory."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, tee
from typing import Any, NamedTuple

from ccgbank_tools import progress
from ccgbank_tools.ccg.conventions import Coordination
from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.errors import InputError
from ccgbank_tools.evaluate.attachment import judge_trees
from ccgbank_tools.evaluate.derivations import judge_derivations
from ccgbank_tools.evaluate.implied import judge_implied_trees
from ccgbank_tools.evaluate.score_table import Report
from ccgbank_tools.evaluate.significance import Comparison
from ccgbank_tools.evaluate.tally import Tally, Traits, Verdict, where_covered
from ccgbank_tools.formats.banks import CONTENTS, Record
from ccgbank_tools.formats.io.in_memory import (
    Given,
    as_record,
    given_records,
    is_path,
    name_of,
)
from ccgbank_tools.formats.records import Parsed
from ccgbank_tools.treebank.sentence import Sentence

_NEXT_BEST = re.compile(r"# parse_rank = (?!1$)")


class Options(NamedTuple):
    """What is scored, and how."""

    no_punct: bool
    max_length: int | None
    simplify: bool
    coordination: Coordination
    covered_only: bool


def judge_files(
    gold: Given, systems: Mapping[str, Given], options: Options, sections: str | None = None
) -> Iterator[Sequence[Verdict]]:
    """For each sentence that is scored, a verdict on each system. Their keys name those in memory.

    Parses are taken as trees, unless the other side has derivations, dependencies or supertags.
    """
    if [str(each) for each in (gold, *systems.values()) if is_path(each)].count("-") > 1:
        raise InputError("only one file can be standard input")
    reference = _open(gold, "gold", sections)
    others = [_open(given, role) for role, given in systems.items()]
    kinds = (each.kind for each in (reference, *others) if each.kind is not Parsed)
    tree = next(kinds, Sentence) is Sentence
    reference = _settled(reference, tree)
    streams = [
        _verdicts(reference._replace(records=copy), _settled(other, tree), options)
        for copy, other in zip(tee(reference.records, len(others)), others, strict=True)
    ]
    is_empty = True
    for verdicts in progress.track(zip(*streams, strict=False), "Scoring"):
        scored = [verdict for verdict in verdicts if verdict]
        if len(scored) == len(others):
            is_empty = False
            yield where_covered(scored) if options.covered_only else scored
    for stream in streams:  # the other system's file may still have sentences too many
        next(stream, None)
    if is_empty:
        longest = options.max_length
        cause = "has an analysis" if longest is None else f"is within length {longest}"
        raise InputError(f"no sentence {cause}, so there is nothing to score", reference.name)


def summed(
    verdicts: Iterable[Sequence[Verdict]], names: Sequence[str], by: Iterable[str]
) -> Report:
    """The totals of the verdicts on one system or two, with the breakdowns that `by` names."""
    by = (by,) if isinstance(by, str) else tuple(by)
    if unknown := set(by) - set(Traits._fields):
        raise InputError(f"'{min(unknown)}' is not a breakdown; choose from {Traits._fields}")
    tallies, comparison = [Tally(by) for _ in names], Comparison()
    for scored in verdicts:
        for tally, verdict in zip(tallies, scored, strict=True):
            tally.add(verdict)
        if len(scored) > 1:
            comparison.add(*scored)
    return Report(names, tallies, comparison.differences())


class _File(NamedTuple):
    name: str
    kind: type
    records: Iterator[Any]


def _open(given: Given, role: str, sections: str | None = None) -> _File:
    records, name = given_records(given, role, sections=sections), name_of(given, role)
    first = next(records, None)
    if first is None:
        raise InputError(f"{'the file' if is_path(given) else 'it'} holds no sentences", name)
    kind = next((kind for kind in CONTENTS if isinstance(first, kind)), Parsed)
    return _File(name, kind, chain([first], records))


def _settled(file: _File, tree: bool) -> _File:
    """The same, with parses as trees or derivations. Of the k best trees, the first is kept."""
    kind = file.kind if file.kind is not Parsed else Sentence if tree else Entry

    def records() -> Iterator[Record]:
        for item in file.records:
            record = as_record(item, kind is Sentence)
            if not isinstance(record, kind):
                raise TypeError(f"{file.name} mixes {CONTENTS[kind]} with {type(item).__name__}")
            comments = record.other_lines if isinstance(record, Sentence) else ()
            if not any(_NEXT_BEST.match(line) for _, line in comments):
                yield record

    return _File(file.name, kind, records())


def _how_to_score(gold: _File) -> str:
    scores, to = ("LAS", "conllu") if gold.kind is Sentence else ("labelled F1", "auto")
    return f"for {scores}, score the output of 'ccgbank parse --to {to}'"


def _verdicts(gold: _File, system: _File, options: Options) -> Iterator[Verdict | None]:
    """The verdict on each sentence, by the metric that suits the contents of the two files."""
    no_punct, max_length, simplify, coordination, _ = options
    kinds, sides = {gold.kind, system.kind}, (gold.records, system.records)
    try:
        if Sentence not in kinds:
            yield from judge_derivations(
                *sides, no_punct=no_punct, max_length=max_length, simplify=simplify
            )
        elif not kinds <= {Sentence, Entry}:
            raise InputError(
                f"its {CONTENTS[system.kind]} cannot be scored against the "
                f"{CONTENTS[gold.kind]} of {gold.name}; {_how_to_score(gold)}"
            )
        elif simplify:
            raise InputError("dependency trees have no categories to simplify")
        elif Entry in kinds:
            progress.note(
                f"{system.name} holds {CONTENTS[system.kind]} and {gold.name} "
                f"{CONTENTS[gold.kind]}, so the scores are unlabelled; {_how_to_score(gold)}"
            )
            yield from judge_implied_trees(
                *sides, coordination=coordination, no_punct=no_punct, max_length=max_length
            )
        else:
            yield from judge_trees(*sides, no_punct=no_punct, max_length=max_length)
    except InputError as error:
        raise InputError(error.cause, error.source or system.name, error.line) from None
