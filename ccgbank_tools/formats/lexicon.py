"""Lexicons: the `lexicon.tsv` that conversion writes, or lines of a word and a category."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from math import inf
from typing import TextIO

from ccgbank_tools.ccg.derivation import Leaf
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.files import Source, read_lines, source_name
from ccgbank_tools.formats.records import bank_category
from ccgbank_tools.formats.tables import (
    MOST_TITLE_LINES,
    guarded,
    table_rows,
    unguarded,
    warn_of_title,
    write_rows,
)
from ccgbank_tools.treebank.sentence import BLANK

HEADER = ("word", "tag", "category", "count")
_WITHOUT_HEADER = ("word", "category", "count")


def write_lexicon(counts: Mapping[tuple[str, str, str], int], stream: TextIO) -> None:
    """Write how often each word has each tag and category, in the order given."""
    write_rows(chain([HEADER], ((*entry, count) for entry, count in counts.items())), stream)


def read_lexicon(source: Source) -> Iterator[tuple[Leaf, float]]:
    """Each entry with its count. A first line that names the columns may add `tag`."""
    name = source_name(source)
    for number, row in lexicon_rows(read_lines(source), name):
        try:
            yield _entry(row)
        except InputError as error:
            raise InputError(error.cause, name, number) from None


def is_lexicon_header(line: str) -> bool:
    """Whether a line names the columns of a lexicon."""
    names = set(re.split(r'[\s,;"]+', line.lower())) - {""}
    return {"word", "category"} <= names and (names <= set(HEADER) or " " not in line.strip())


def lexicon_rows(
    lines: Iterable[tuple[int, str]], source: str
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line, and its cells by the names of their columns."""
    texts = {n: line for n, line in lines if line.strip() and (line[0] != "#" or "\t" in line)}
    filled = list(texts.items())
    top = enumerate(filled[: MOST_TITLE_LINES + 1])
    start = next((place for place, (_, line) in top if is_lexicon_header(line)), None)
    warn_of_title([number for number, _ in filled[: start or 0]], source)
    has_commas = start is not None and bool(re.search("[,;]", filled[start][1]))
    rows = [
        (number, found if len(found) > 1 else texts[number].split())
        for number, found in table_rows(filled[start:], source, has_header=has_commas)
    ]
    names = _WITHOUT_HEADER if start is None else tuple(map(str.lower, rows.pop(0)[1]))
    # Release 0.1.0 wrote no guards, so in its lexicons an apostrophe is part of the word.
    has_guards = all(guarded(cell) == cell for _, row in rows for cell in row if cell[:1] != "'")
    for number, found in rows:
        row = dict(zip(names, map(unguarded, found) if has_guards else found, strict=False))
        if row.get("word") == "":  # a word can be all white space, which is otherwise only padding
            row["word"] = dict(zip(names, texts[number].split("\t"), strict=False)).get("word", "")
        if len(found) > len(names) or not (row.get("word") and row.get("category")):
            cause = f"expected the columns {', '.join(names)}, separated by tabs or spaces"
            raise InputError(f"{cause}, found '{' '.join(found)}'", source, number)
        yield number, row


def _entry(row: Mapping[str, str]) -> tuple[Leaf, float]:
    try:
        count = float(row.get("count", 1))
    except ValueError:
        count = 0.0
    if not 0 < count < inf:
        raise InputError(f"a count is a number above 0, not '{row['count']}'")
    tag, text = row.get("tag") or BLANK, row["category"]
    return Leaf(bank_category(text), row["word"], tag, tag, text), count
