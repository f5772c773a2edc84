"""Telling a file's format from its first lines, without reading it twice."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.cells import CONLL_HEADER
from ccgbank_tools.formats.files import Source, read_lines, source_name

_SIGNS = {
    name: re.compile(pattern)
    for name, pattern in {
        "prolog": r"ccg\(|:- |% .* has no derivation$",
        "supertags": r"(?!ID=.* PARSER=)[^\s|]*\|\S*\|[^\s|]+(\s+\S*\||$)",
        "deps": r"\S+_\d+\s+\S+\s+\d+\s+\S+_\d+(\s|$)|<c> ",
        "auto": r"ID=|\(<[LT] |\{([<>]\S*|[A-Z]{3,}\w*) \S+ \{|\{\S+\[\S+ \S+/\S+\}$",
        "parg": r'<s id="',
        "json": r'\{\s*("|$)',
        "xml": r"(<\?xml.*\?>\s*)?(<candc\b|<!-- *this file was generated)",
        "jigg": r"(<\?xml.*\?>\s*)?<root\b",
        "ssf": r"(?i)<(sentence|document|story|body|head)\b",
        # A spreadsheet may have added quotes or a header, and an editor may have made spaces.
        "conll": CONLL_HEADER.pattern + r'|"?\d+([-.]\d+)?"?\t|1(-\d+)?(?=.* _)( +\S+){9}$',
    }.items()
}
_UNINFORMATIVE = re.compile(r'"?#|%|/\*|<\?xml|<!--.*-->$|_?$')
_LOOKED_AT = 1000
"""How many characters of a line are enough to tell."""


def open_detected(
    source: Source, default: str | None = None
) -> tuple[str | None, Iterator[tuple[int, str]]]:
    """A file's format and all its lines. The format is None if it has only comments or nothing.

    A file like no other has the `default` format, or without one is refused.
    """
    lines = read_lines(source)
    seen = []
    for number, line in lines:
        seen.append((number, line))
        text = line.strip()
        for name, sign in _SIGNS.items():
            if sign.match(text[:_LOOKED_AT]):
                return name, chain(seen, lines)
        if not _UNINFORMATIVE.match(text):
            if default:
                return default, chain(seen, lines)
            cause = f"the format is not one that can be read ({', '.join(sorted(_SIGNS))})"
            raise InputError(cause, source_name(source), number)
    return None, iter(seen)
