"""Lexicons: the `lexicon.tsv` that conversion writes, or lines of a word and a category."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf

from ccgbank_tools.ccg.derivation import Leaf
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.cells import cells
from ccgbank_tools.formats.files import Source, read_lines, source_name
from ccgbank_tools.formats.records import bank_category
from ccgbank_tools.treebank.sentence import BLANK

_COLUMNS = ("word", "category", "count")


def read_lexicon(source: Source) -> Iterator[tuple[Leaf, float]]:
    """Each entry with its count. A first line that names the columns may add `tag`."""
    names = None
    for number, line in read_lines(source):
        if not line.strip() or (line.startswith("#") and "\t" not in line):
            continue
        fields = cells(line) if "\t" in line else line.split()
        if names is None and {"word", "category"} <= set(map(str.lower, fields)):
            names = tuple(map(str.lower, fields))
            continue
        names = names or _COLUMNS
        try:
            yield _entry(names, fields, line)
        except InputError as error:
            raise InputError(error.cause, source_name(source), number) from None


def _entry(names: tuple[str, ...], fields: list[str], line: str) -> tuple[Leaf, float]:
    row = dict(zip(names, fields, strict=False))
    if row.get("word") == "":  # a word can be all white space, which is otherwise only padding
        row["word"] = dict(zip(names, line.split("\t"), strict=False))["word"]
    if len(fields) > len(names) or not (row.get("word") and row.get("category")):
        raise InputError(f"expected the columns {', '.join(names)}, found '{' '.join(fields)}'")
    try:
        count = float(row.get("count", 1))
    except ValueError:
        count = 0.0
    if not 0 < count < inf:
        raise InputError(f"a count is a number above 0, not '{row['count']}'")
    tag, text = row.get("tag") or BLANK, row["category"]
    return Leaf(bank_category(text), row["word"], tag, tag, text), count
