"""Rows that are separated by tabs, which may have been through a spreadsheet."""

from __future__ import annotations

import csv
import re

from ccgbank_tools.errors import InputError

_QUOTED = re.compile(r'"(?:[^"]|"")++"')


def cells(line: str) -> list[str]:
    r'''A row's cells, without the quotes that a spreadsheet puts around all, or around a quote.

    >>> cells('"a"\t"b"\t'), cells('"a"\t b'), cells('""""\t"')
    (['a', 'b'], ['"a"', 'b'], ['"', '"'])
    '''
    found = [cell.strip() for cell in line.rstrip().split("\t")]
    if '"' not in line:
        return found
    every = all(_QUOTED.fullmatch(cell) or _is_number(cell) for cell in found)
    return [_unquoted(cell) if every or '""' in cell else cell for cell in found]


def csv_cells(line: str, separator: str) -> list[str]:
    """The cells of a line that has a separator between them, and CSV's quotes."""
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"the row cannot be read ({error})") from None


def is_from_spreadsheet(line: str) -> bool:
    """Whether a line of CoNLL shows that a spreadsheet saved its file."""
    padded = line.endswith("\t\t") and line[0] in "#\t"
    return padded or line.startswith('"')


def unquoted_row(line: str) -> str:
    r'''A spreadsheet's row without the quotes around all its text, or around a quote or a comma.

    >>> print(unquoted_row('1\t","\t""""\t"a"\t_').replace("\t", " "))
    1 , " "a" _
    '''
    found = ["" if cell == '""' else cell for cell in line.split("\t")]
    every = all(_QUOTED.fullmatch(cell) or _is_number(cell) for cell in found)
    return "\t".join(
        _unquoted(cell) if every or '""' in cell or "," in cell else cell for cell in found
    )


def _is_number(cell: str) -> bool:
    """Whether a cell is one that R leaves bare when it quotes all text."""
    return not cell.strip("0123456789-.")


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if _QUOTED.fullmatch(cell) else cell
