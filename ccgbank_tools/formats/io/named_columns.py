"""A user's table with a header, read a row at a time, so that it may come down a pipe.

Tabs, commas or semicolons separate the cells, and the header shows which. A title may stand above
the header, and empty rows are passed over.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.cells import csv_cells, unquoted_row
from ccgbank_tools.formats.records import Lines
from ccgbank_tools.formats.tables import MOST_TITLE_LINES, Row, unguarded, warn_of_title

_NAME = r'(?:"[^"]*"|[^\W\d][\w.()-]*(?: [\w.()-]+){0,2})'
_HEADER = re.compile(
    rf"{_NAME}?(?:[\t,;]{_NAME})+[\t,;]*"
    r"|[a-z]\w*(?:[,;] [a-z]\w*)+"  # with spaces, only names that prose would not begin with
)


class Table(NamedTuple):
    """A table's column names, and its rows, each with a cell for every name."""

    names: list[str]
    places: list[int]
    """Where the columns that were asked for are."""
    rows: Iterator[Row]


def looks_like_header(line: str) -> bool:
    """Whether a line is several names with separators between them, as no prose is.

    >>> looks_like_header("item,critical word,sentence"), looks_like_header("Yes, he did")
    (True, False)
    """
    return bool(_HEADER.fullmatch(line.strip(" ")))


def _is_filled(line: tuple[int, str]) -> bool:
    return bool(line[1].strip(' \t,;"'))


def _split_header(line: str) -> tuple[str, list[str]]:
    """A header's separator and names. A single column counts as separated by tabs."""
    separator = "\t" if "\t" in line else max("\t,;", key=lambda mark: len(csv_cells(line, mark)))
    names = [name.strip() for name in csv_cells(line, separator)]
    while len(names) > 1 and not names[-1]:
        names.pop()
    return separator, names


def _likely_names(lines: Sequence[tuple[int, str]]) -> list[str]:
    """The names in whichever of a table's first lines is likeliest to be its header."""
    _, header = next((line for line in lines if looks_like_header(line[1])), lines[0])
    return _split_header(header)[1]


def columns_in(lines: Lines) -> str:
    """The columns of a table, listed for a message."""
    top = list(islice(filter(_is_filled, lines), MOST_TITLE_LINES + 1))
    return ", ".join(_likely_names(top)) if top else "none"


def _places(names: Sequence[str], wanted: str) -> list[int]:
    """The columns that have a name. Letter case matters only where it tells two apart."""
    alike = [at for at, name in enumerate(names) if name.casefold() == wanted.strip().casefold()]
    return [at for at in alike if names[at] == wanted] or alike


def open_table(lines: Lines, source: str, wanted: Sequence[str]) -> Table:
    """Read up to the header, which must name each of the `wanted` columns once."""
    unread, above = iter(lines), list[tuple[int, str]]()
    for number, line in islice(filter(_is_filled, unread), MOST_TITLE_LINES + 1):
        separator, names = _split_header(line)
        found = [_places(names, name) for name in wanted]
        if all(found):
            for name, places in zip(wanted, found, strict=True):
                if len(places) > 1:
                    raise InputError(f"{len(places)} columns are named '{name}'", source, number)
            warn_of_title([title for title, _ in above], source)
            as_csv = separator != "\t" or line.startswith('"')
            rows = _rows(unread, separator if as_csv else None, len(names), source)
            return Table(names, [places[0] for places in found], rows)
        above.append((number, line))
    if not above:
        raise InputError("the table is empty", source)
    names = _likely_names(above)
    missing = next(name for name in wanted if not _places(names, name))
    raise InputError(f"no column is named '{missing}'; the columns are: {', '.join(names)}", source)


def _rows(
    lines: Iterator[tuple[int, str]], separator: str | None, width: int, source: str
) -> Iterator[Row]:
    """The rows below a header. With no `separator`, they have tabs, and a quote may be text."""
    for number, line in lines:
        if separator is None:
            cells = unquoted_row(line).split("\t")
            if len(cells) < width and line.count('"') % 2:
                cause = "a quoted cell seems to hold a line break; remove it, or save as CSV"
                raise InputError(cause, source, number)
        else:  # a quoted cell may go on in the next lines
            texts = (f"{text}\n" for _, text in chain([(number, line)], lines))
            try:
                cells = next(
                    csv.reader(texts, delimiter=separator, skipinitialspace=True, strict=True)
                )
            except csv.Error as error:
                cause = f"the row cannot be read ({error}); in CSV, a quote in a cell is doubled"
                raise InputError(cause, source, number) from None
        if "".join(cells[width:]).strip():
            advice = "a cell that holds the separator must be in quotes"
            raise InputError(f"the row has more cells than the header; {advice}", source, number)
        if "".join(cells).strip():
            yield Row(
                number, [unguarded(cell) for cell in cells[:width]] + [""] * (width - len(cells))
            )
