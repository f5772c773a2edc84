"""Scoring files of any two formats that can be compared."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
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
from ccgbank_tools.formats.banks import CONTENTS, Record, read_records
from ccgbank_tools.formats.io.files import Source, source_name
from ccgbank_tools.treebank.sentence import Sentence


def evaluate_files(
    gold: Source,
    system: Source,
    second: Source | None = None,
    *,
    no_punct: bool = False,
    max_length: int | None = None,
    simplify: bool = False,
    by: Iterable[str] = (),
    coordination: Coordination | str = Coordination.CONJUNCTION,
    sections: str | None = None,
    covered_only: bool = False,
) -> Report:
    """Score a system's file against a gold file, and compare it with a second system's.

    `by` names breakdowns: `label`, `category` or `length`. `sections` selects from the gold bank.
    With `covered_only`, a sentence that a system has no whole analysis of counts only for coverage.
    """
    by = tuple(by)
    if unknown := set(by) - set(Traits._fields):
        raise InputError(f"'{min(unknown)}' is not a breakdown; choose from {Traits._fields}")
    sources = [system] if second is None else [system, second]
    if [str(source) for source in (gold, *sources)].count("-") > 1:
        raise InputError("only one file can be standard input")
    options = _Options(no_punct, max_length, simplify, Coordination(coordination))
    reference = _open(gold, sections)
    streams = [
        _verdicts(reference._replace(records=copy), _open(source), options)
        for copy, source in zip(tee(reference.records, len(sources)), sources, strict=True)
    ]
    tallies, comparison = [Tally(by) for _ in sources], Comparison()
    for verdicts in progress.track(zip(*streams, strict=False), "Scoring"):
        scored = [verdict for verdict in verdicts if verdict]
        if len(scored) == len(sources):
            scored = list(where_covered(scored)) if covered_only else scored
            for tally, verdict in zip(tallies, scored, strict=True):
                tally.add(verdict)
            if second is not None:
                comparison.add(*scored)
    for stream in streams:  # the other system's file may still have sentences too many
        next(stream, None)
    if not tallies[0].sentences:
        cause = "has an analysis" if max_length is None else f"is within length {max_length}"
        raise InputError(f"no sentence {cause}, so there is nothing to score", reference.name)
    return Report([source_name(source) for source in sources], tallies, comparison.differences())


class _Options(NamedTuple):
    no_punct: bool
    max_length: int | None
    simplify: bool
    coordination: Coordination


class _File(NamedTuple):
    name: str
    kind: type
    records: Iterator[Any]


def _open(source: Source, sections: str | None = None) -> _File:
    records: Iterator[Record] = read_records(source, sections=sections)
    first = next(records, None)
    if first is None:
        raise InputError("the file holds no sentences", source_name(source))
    kind = next(kind for kind in CONTENTS if isinstance(first, kind))
    return _File(source_name(source), kind, chain([first], records))


def _how_to_score(gold: _File) -> str:
    scores, to = ("LAS", "conllu") if gold.kind is Sentence else ("labelled F1", "auto")
    return f"for {scores}, score the output of 'ccgbank parse --to {to}'"


def _verdicts(gold: _File, system: _File, options: _Options) -> Iterator[Verdict | None]:
    """The verdict on each sentence, by the metric that suits the contents of the two files."""
    no_punct, max_length, simplify, coordination = options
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
