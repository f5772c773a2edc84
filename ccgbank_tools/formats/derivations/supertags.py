"""The C&C supertagger's files: a sentence to a line, each word as `word|tag|category`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TextIO

from ccgbank_tools.ccg.derivation import Entry, Leaf
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.derivations.escapes import PIPED_TAGS, PIPED_WORDS
from ccgbank_tools.formats.derivations.leaves import fine_tag
from ccgbank_tools.formats.io.read_options import reject
from ccgbank_tools.formats.records import Lines, Supertagged, bank_category, leaves_of


def parse_supertags(lines: Lines, source: str | None = None) -> Iterator[Supertagged]:
    """The sentences in numbered lines. `_` alone stands for one that a parser gave up on."""
    count = 0
    for number, line in lines:
        tokens = line.split()
        if not tokens or is_comment(line):
            continue
        count += 1
        try:
            leaves = () if tokens == ["_"] else tuple(map(_read_leaf, tokens))
        except InputError as error:
            reject(error.cause, source, number)
        else:
            yield Supertagged(str(count), leaves, source, number)


def is_comment(line: str) -> bool:
    """Whether a line is a comment, and not a sentence whose first word starts with `#`."""
    return line.startswith("#") and line.split()[0].count("|") < 2


def _read_leaf(token: str) -> Leaf:
    fields = token.rsplit("|", 2)
    if len(fields) != 3 or not all(fields):
        raise InputError(f"expected word|tag|category, found '{token}'")
    category, tag = bank_category(fields[2]), PIPED_TAGS.unescape(fields[1])
    return Leaf(category, PIPED_WORDS.unescape(fields[0]), tag, tag, str(category))


def write_supertags(entries: Iterable[Entry | Supertagged], stream: TextIO) -> None:
    """Write one line for each sentence."""
    for entry in entries:
        tokens = [
            f"{PIPED_WORDS.escape(leaf.word)}|{PIPED_TAGS.escape(fine_tag(leaf))}|{leaf.category}"
            for leaf in leaves_of(entry)
        ]
        stream.write(f"{' '.join(tokens) or '_'}\n")
