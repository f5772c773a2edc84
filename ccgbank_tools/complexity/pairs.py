"""The files that a ranker reads: pairs of texts, and tables of word norms."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.files import Source, plain_name, read_lines, source_name
from ccgbank_tools.formats.io.read_options import warn
from ccgbank_tools.formats.tables import Row, below_title, named_rows, shape_hint, table_rows
from ccgbank_tools.treebank.sentence import folded

_LEVELS = ("ELE", "INT", "ADV")
_LEVELS_IN_NAME = re.compile(r"(?<![A-Z])(ELE|INT|ADV)[-_](ELE|INT|ADV)(?![A-Z])")
_RULE = re.compile(r"\*{3,}")
_COLUMNS = (
    r"(\w+[_ ])?(hard(er)?|complex|difficult|original|source|normal|advanced)([_ ]\w+)?",
    r"(\w+[_ ])?(simple|simpler|simplified|easy|easier|target|elementary)([_ ]\w+)?",
)
"""What a header may call each column."""
_ROW_NUMBERS = ("", "id", "index", "no", "#")
_MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "-", "."})


class Quotation(str):
    """A text that knows where it was read, so that an error can say so."""

    source: str
    line: int


def quotation(text: str, source: Source, line: int) -> Quotation:
    """A text from a line of a file."""
    found = Quotation(text)
    found.source, found.line = source_name(source), line
    return found


class Pair(NamedTuple):
    """Two texts with the same content, of which one is harder to read."""

    harder: str
    simpler: str


def read_pairs(source: Source) -> list[Pair]:
    """The pairs in a file with one a line, or in one of OneStopEnglish's aligned files."""
    name = source_name(source)
    lines = [(number, line) for number, line in read_lines(source) if line.strip()]
    if any(_RULE.fullmatch(line.strip()) for _, line in lines):
        return list(_between_rules([(number, line.strip()) for number, line in lines], source))
    rows, named = named_rows(lines, name, _COLUMNS)
    pairs = []
    for row in rows if named else _below_header(rows, name):
        if len(row.cells) != 2 or not all(row.cells):
            cause = "a line must be the harder text, a tab and the simpler"
            raise InputError(cause + shape_hint(row, rows[0]), name, row.line)
        pairs.append(Pair(*(quotation(text, source, row.line) for text in row.cells)))
    if not pairs:
        raise InputError("it has no pairs", name)
    return pairs


def _below_header(rows: Sequence[Row], source: str) -> Sequence[Row]:
    """The rows without their header. Two short names above rows of sentences are a header."""

    def is_names(row: Row) -> bool:
        return len(row.cells) == 2 and all(re.fullmatch(r"[\w-]+( \w)?", c) for c in row.cells)

    if len(rows) < 2 or not is_names(rows[0]) or any(map(is_names, rows[1:])):
        return rows
    remark = f"this line is taken for a header, with the harder texts under '{rows[0].cells[0]}'"
    warn(remark, source, rows[0].line)
    return rows[1:]


def _between_rules(lines: Sequence[tuple[int, str]], source: Source) -> Iterator[Pair]:
    """The pairs of a OneStopEnglish file, in which a row of stars follows every two lines.

    The file's name, such as `ELE-INT.txt`, says which line is the harder.
    """
    levels = _LEVELS_IN_NAME.search(plain_name(source).name.upper())
    if not levels or levels[1] == levels[2]:
        cause = "which sentence is the harder is not known; name the file by its levels, as ADV-ELE"
        raise InputError(cause, source_name(source))
    is_reversed = _LEVELS.index(levels[1]) < _LEVELS.index(levels[2])
    for is_rule, group in groupby(lines, key=lambda line: bool(_RULE.fullmatch(line[1]))):
        numbers, texts = zip(*group, strict=True)
        if not is_rule:
            if len(texts) != 2:
                cause = f"there must be 2 lines between rows of stars, not {len(texts)}"
                raise InputError(cause, source_name(source), numbers[0])
            pair = list(map(quotation, texts, [source] * 2, numbers))
            yield Pair(*(pair[::-1] if is_reversed else pair))


def read_norms(source: Source) -> dict[str, dict[str, float]]:
    """A table with a header, words in its first column, and a norm in each column of numbers."""
    name = source_name(source)
    table = below_title(table_rows(read_lines(source), name, strict=True), name)
    if len(table) < 2:
        raise InputError("a table of norms needs a header and a row for each word", name)
    (first, header), *rows = _words_first(table)
    if len(header) > 1 and all(_number(cell) is not None for cell in header[1:]):
        raise InputError("the first line must be a header that names the norms", name, first)
    for number, row in rows:
        if len(row) > len(header):
            raise InputError("the row has more cells than the header", name, number)
    norms = {}
    for column, title in enumerate(header[1:], 1):
        filled = [
            (number, folded(row[0]), row[column])
            for number, row in rows
            if column < len(row) and row[column].lower() not in _MISSING
        ]
        values = {word: v for _, word, cell in filled if (v := _number(cell)) is not None}
        wrong = [(number, cell) for number, _, cell in filled if _number(cell) is None]
        if values and wrong and 2 * len(wrong) <= len(filled):
            raise InputError(f"'{wrong[0][1]}' under '{title}' is not a number", name, wrong[0][0])
        if values and not wrong:  # a column of text, such as parts of speech, is no norm
            norms[title] = values
    if not norms:
        raise InputError("no column after the first holds numbers", name)
    return norms


def _words_first(table: Sequence[Row]) -> Sequence[Row]:
    """The table with its column `word` first, and without any column of row numbers before it."""
    names = [name.lower() for name in table[0].cells]
    place = names.index("word") if "word" in names else 0
    kept = [at for at in range(place) if names[at] not in _ROW_NUMBERS]
    padded = (Row(line, cells + [""] * (len(names) - len(cells))) for line, cells in table)
    return [Row(line, [c[place], *(c[at] for at in kept), *c[place + 1 :]]) for line, c in padded]


def _number(cell: str) -> float | None:
    """A cell's finite number, or None. A comma is decimal, unless it could separate thousands."""
    try:
        value = float(
            cell if re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", cell) else cell.replace(",", ".")
        )
    except ValueError:
        return None
    return value if math.isfinite(value) else None
