"""The tables that we write, and the small tables that users give: lexicons, pairs, facts, norms.

A table is written with tabs and with the quotes of CSV. A cell that a spreadsheet would run as a
formula gets an apostrophe in front, its guard, which the readers here take off again.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Sequence
from io import StringIO
from itertools import dropwhile
from typing import NamedTuple, TextIO

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.cells import cells, csv_cells
from ccgbank_tools.formats.io.files import plain_name
from ccgbank_tools.formats.io.read_options import warn

# A number is no formula, nor is a sign alone. A cell that looks guarded is guarded again.
_FORMULA = re.compile(r"(?![-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\Z)'*\s*[-=+@＝＋－＠].", re.DOTALL)
_GUARD = "'"
MOST_TITLE_LINES = 3


class Row(NamedTuple):
    """The cells of one line of a table."""

    line: int
    cells: list[str]


def guarded(cell: str) -> str:
    """A cell as it is written, so that it stays text in a spreadsheet.

    >>> print(*map(guarded, ["=1+1", "-ing", "'-ing", "-", "-0.5", "'tis"]))
    '=1+1 '-ing ''-ing - -0.5 'tis
    """
    return _GUARD + cell if _FORMULA.match(cell) else cell


def unguarded(cell: str) -> str:
    """A cell without the apostrophe that `guarded` added, if it has one."""
    return cell[1:] if cell.startswith(_GUARD) and _FORMULA.match(cell, 1) else cell


def row_text(row: Iterable[object]) -> str:
    """A row as a line of a table, with its line feed."""
    line = StringIO()
    # The dialect's own ending is CR LF, which makes it quote a cell that holds either.
    csv.writer(line, "excel-tab").writerow([guarded(str(cell)) for cell in row])
    return line.getvalue().removesuffix("\r\n") + "\n"


def write_rows(rows: Iterable[Iterable[object]], stream: TextIO) -> None:
    """Write rows, of which a header is one like any other."""
    stream.writelines(map(row_text, rows))


def table_rows(
    lines: Iterable[tuple[int, str]], source: str, *, has_header: bool = False, strict: bool = False
) -> list[Row]:
    """The rows that are not empty. Their cells keep any guards.

    Tabs separate the cells. In a file without tabs, commas or semicolons do, if its name ends in
    `.csv` or it is known to have a header. Otherwise they may be part of the text. So may
    a quote between tabs, unless the table is `strict` CSV.
    """
    filled = [(number, line) for number, line in lines if line.strip()]
    texts = [line for _, line in filled]
    is_csv = has_header or plain_name(source).suffix.lower() == ".csv"
    has_tabs = any("\t" in line.strip() for line in texts)
    if not strict and (has_tabs or not is_csv):
        return [Row(number, cells(line)) for number, line in filled]
    # Decimal commas and the commas of a text vary from row to row, but a separator is in them all.
    separator = "\t" if has_tabs else max(";,", key=lambda mark: sum(mark in t for t in texts))
    rows = []
    for number, line in filled:
        try:
            found = [cell.strip() for cell in csv_cells(line.rstrip(), separator)]
        except InputError as error:
            raise InputError(error.cause, source, number) from None
        while found and not found[-1]:
            found.pop()
        rows.append(Row(number, found))
    return [row for row in rows if row.cells]


def below_title(rows: Sequence[Row], source: str) -> list[Row]:
    """The rows of a table that has a header, without a few lines of one cell above it."""
    rest = list(dropwhile(lambda row: len(row.cells) < 2, rows))
    if not rest or len(rows) - len(rest) > MOST_TITLE_LINES:
        return list(rows)
    warn_of_title([row.line for row in rows[: len(rows) - len(rest)]], source)
    return rest


def warn_of_title(lines: Iterable[int], source: str | None) -> None:
    """Say that some lines are not read."""
    for line in lines:
        warn("this line is taken for a title, and passed over", source, line)


def named_rows(
    lines: Iterable[tuple[int, str]], source: str, columns: Sequence[str]
) -> tuple[list[Row], bool]:
    """A table's rows, and whether a header named all the `columns`.

    Each column is a pattern for its names. Under a header, each row has just those columns, in
    their order here, whatever others the table has. Without one, rows are as the file has them.
    """
    filled = [(number, line) for number, line in lines if line.strip()]

    def places(names: Sequence[str]) -> list[int]:
        found = (
            next((i for i, name in enumerate(names) if re.fullmatch(pattern, name, re.I)), None)
            for pattern in columns
        )
        return [place for place in found if place is not None]

    for start, (_, line) in enumerate(filled[: MOST_TITLE_LINES + 1]):
        names = [name.strip(' "') for name in re.split("[\t,;]", line)]
        if len(set(order := places(names))) == len(columns):
            header, *rows = table_rows(filled[start:], source, has_header=True)
            above = [number for number, text in filled[:start] if "\t" not in text.strip()]
            if len(above) < start or len(header.cells) <= max(order):
                break
            warn_of_title(above, source)
            return [_selected(row, order, len(header.cells), source) for row in rows], True
    return table_rows(((number, line.strip()) for number, line in filled), source), False


def _selected(row: Row, order: Sequence[int], width: int, source: str) -> Row:
    if len(row.cells) > width:
        raise InputError("the row has more cells than the header", source, row.line)
    padded = row.cells + [""] * (width - len(row.cells))
    return Row(row.line, [padded[place] for place in order])


def shape_hint(row: Row, first: Row) -> str:
    """What to add to the message about a row that has too few cells."""
    if len(row.cells) > 1:
        return ""
    hints = ["if this line is a title, remove it"] * (row is first)
    if re.search("[,;]", row.cells[0]):
        hints.append("commas or semicolons separate cells only under a header or in a .csv file")
    return "".join(f"; {hint}" for hint in hints)
