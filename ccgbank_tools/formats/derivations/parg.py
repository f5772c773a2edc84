"""CCGbank's PARG files: each sentence's predicate-argument dependencies, one to a row."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TextIO

from ccgbank_tools.ccg.dependencies import Dependency
from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.ccg.markup import LOCAL
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.files import Source, read_lines, source_name
from ccgbank_tools.formats.io.read_options import reject
from ccgbank_tools.formats.records import (
    DependencyGraph,
    Lines,
    bank_category,
    enclosed,
    graph_from_tokens,
    graph_of,
)

_OPENING = re.compile(r'<s id="(.*)">\s*(-1|\d{1,9})?')
_CLOSINGS = (r"<\s>", "</s>")
_ROW = re.compile(r"(\d{1,9})\s+(\d{1,9})\s+(\S+)\s+(\d{1,9})\s+(\S+)\s+(\S+)(?:\s+<X([BU])>)?")


def read_parg(source: Source) -> Iterator[DependencyGraph]:
    """The sentences of a PARG file."""
    return parse_parg(read_lines(source), source_name(source))


def parse_parg(lines: Lines, source: str | None = None) -> Iterator[DependencyGraph]:
    """The sentences in numbered lines."""
    filled = ((number, line.strip()) for number, line in lines if line.strip())
    for run in enclosed(filled, _OPENING.fullmatch, _CLOSINGS.__contains__):
        try:
            yield replace(_read_sentence(run), source=source, line=run[0][0])
        except InputError as error:
            reject(error.cause, source, error.line)


def _read_sentence(run: list[tuple[int, str]]) -> DependencyGraph:
    (start, line), *rows = run
    opening = _OPENING.fullmatch(line)
    if not opening:
        raise InputError('expected <s id="..."> to open a sentence', line=start)
    length = int(opening[2]) + 1 if opening[2] else None
    found, tokens = list[Dependency](), dict[int, str]()
    for number, row in rows:
        if row in _CLOSINGS:
            return graph_from_tokens(opening[1], found, tokens, length)
        try:
            found.append(_read_row(row, length, tokens))
        except InputError as error:
            raise InputError(error.cause, line=number) from None
    raise InputError(r"no <\s> closes this sentence", line=start)


def _read_row(line: str, length: int | None, tokens: dict[int, str]) -> Dependency:
    row = _ROW.fullmatch(line)
    if not row:
        raise InputError(r"expected <\s>, or two positions, a category, a slot and two words")
    argument, functor = int(row[1]), int(row[2])
    if length is not None and max(argument, functor) >= length:
        raise InputError(f"position {max(argument, functor)} is past the last word, {length - 1}")
    tokens[argument], tokens[functor] = row[5], row[6]
    return Dependency(argument, functor, bank_category(row[3]), int(row[4]), row[7] or LOCAL)


def write_parg(entries: Iterable[Entry | DependencyGraph], stream: TextIO) -> None:
    """Write the dependencies of derivations, or dependencies that were read."""
    for graph in map(graph_of, entries):
        last = "" if graph.length is None else f" {graph.length - 1}"
        lines = [f'<s id="{graph.id}">{last}']
        for argument, functor, category, slot, distance in graph.dependencies:
            words = f"{graph.token(argument)} {graph.token(functor)}"
            mark = f" <X{distance}>" if distance else ""
            lines.append(f"{argument} \t {functor} \t {category} \t {slot} \t {words}{mark}")
        stream.write("\n".join([*lines, _CLOSINGS[0], ""]))
