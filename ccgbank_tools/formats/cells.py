"""Rows that are separated by tabs, which may have been through a spreadsheet."""

from __future__ import annotations

import re

_QUOTED = re.compile(r'"(?:[^"]|"")++"')


def cells(line: str) -> list[str]:
    r'''A row's cells, without the quotes that a spreadsheet puts around all, or around a quote.

    >>> cells('"a"\t"b"\t'), cells('"a"\t b'), cells('""""\t"')
    (['a', 'b'], ['"a"', 'b'], ['"', '"'])
    '''
    found = [cell.strip() for cell in line.rstrip().split("\t")]
    if '"' not in line:
        return found
    every = all(map(_QUOTED.fullmatch, found))
    return [_unquoted(cell) if every or '""' in cell else cell for cell in found]


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if _QUOTED.fullmatch(cell) else cell
