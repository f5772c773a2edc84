"""The C&C parser's dependencies (Clark and Curran 2007): `functor_i category slot argument_j`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TextIO

from ccgbank_tools.ccg.dependencies import Dependency
from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.read_options import reject
from ccgbank_tools.formats.records import (
    DependencyGraph,
    Lines,
    bank_category,
    graph_from_tokens,
    graph_of,
)

# The parser's own output adds a rule number and more to a row, and its markup to the category.
ROW = re.compile(
    r"(\S+)_([1-9]\d{0,8})\s+(\S+)\s+(\d{1,9})\s+(\S+)_([1-9]\d{0,8})(?:\s+(\d{1,9}))?(?:\s.*)?"
)
_MARKUP = re.compile(r"\{[A-Z_]\*?\}|<\d+>|\[X\](?=\{)")
_WORDS = "<c> "


def parse_deps(lines: Lines, source: str | None = None) -> Iterator[DependencyGraph]:
    """The sentences in numbered lines.

    Each blank line ends a sentence, even one with no dependencies, except the blank line that
    follows the file's opening comments.
    """
    found: list[Dependency] = []
    rules: list[int] = []
    tokens: dict[int, str] = {}
    comments: list[str] = []
    length, count, in_preface, sound, start = None, 0, False, True, 0

    def graph(number: int) -> DependencyGraph:
        plain = graph_from_tokens(str(number), found, tokens, length, comments)
        return replace(plain, rules=tuple(rules) if any(rules) else (), source=source, line=start)

    for number, line in lines:
        line, start = line.strip(), start if tokens else number
        if line and not sound:
            continue
        if row := ROW.fullmatch(line):
            functor, argument = int(row[2]) - 1, int(row[6]) - 1
            tokens[functor], tokens[argument] = row[1], row[5]
            try:
                category = bank_category(_MARKUP.sub("", row[3]))
            except InputError as error:
                reject(error.cause, source, number)
                sound = False
            else:
                found.append(Dependency(argument, functor, category, int(row[4])))
                rules.append(int(row[7] or 0))
        elif line.startswith(_WORDS):
            tokens = dict(enumerate(token.split("|")[0] for token in line.split()[1:])) | tokens
            length = max(tokens) + 1
        elif line.startswith("#"):
            comments.append(line)
            in_preface = not (count or tokens)
            continue
        elif line:
            reject("expected 'functor_i category slot argument_j'", source, number)
            sound = False
        elif not in_preface:
            count += 1
            if sound:
                yield graph(count)
            found, rules, tokens, comments, length, sound = [], [], {}, [], None, True
        in_preface = False
    if tokens and sound:
        yield graph(count + 1)


def write_deps(entries: Iterable[Entry | DependencyGraph], stream: TextIO) -> None:
    """Write the dependencies of derivations, or dependencies that were read."""
    for count, graph in enumerate(map(graph_of, entries)):
        lines = [*graph.comments, ""] if graph.comments and not count else []
        lines += [
            f"{graph.token(functor)}_{functor + 1} {category} {slot} "
            f"{graph.token(argument)}_{argument + 1}"
            for argument, functor, category, slot, _ in graph.dependencies
        ]
        stream.write("\n".join([*lines, "\n"]))
