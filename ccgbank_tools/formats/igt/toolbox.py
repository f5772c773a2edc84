"""Backslash-coded glossed text: that of Toolbox, and that of the SIGMORPHON shared tasks."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.igt.glossed_example import Example, Row, example_of

# The markers of each kind of line. Where a record has several, the earlier is preferred.
_REFERENCE = ("ref",)
_WORDS = ("t", "tx", "txt", "text", "w", "wd")
_MORPHEMES = ("m", "mb", "mr", "mph")
_GLOSSES = ("ge", "g", "gl", "gls", "eng")
_TRANSLATION = ("fte", "fe", "ft", "f", "l", "e", "tr", "te", "trans")
_AT_HYPHEN = re.compile(r"(?<! ) ++(?=[-~])|(?<=[-~]) +")
_FIELD = re.compile(r"\s*\\(\S+)[ \t]?(.*)")


class _Field(NamedTuple):
    line: int
    marker: str
    text: str


def parse_toolbox(lines: Iterable[tuple[int, str]], source: str | None = None) -> Iterator[Example]:
    """The examples in numbered lines."""
    count = 0
    for record in _records(_fields(lines)):
        if any(field.marker in _WORDS + _MORPHEMES + _GLOSSES for field in record):
            count += 1
            yield _example(record, count)
    if not count:
        markers = ", ".join(f"\\{marker}" for marker in _WORDS)
        raise InputError(f"no line has a marker of source text ({markers})", source)


def _fields(lines: Iterable[tuple[int, str]]) -> list[_Field]:
    """The fields in some lines.

    A line without a marker continues the field before it. A blank line is an empty field.
    """
    fields: list[_Field] = []
    for number, line in lines:
        if found := _FIELD.match(line):
            fields.append(_Field(number, found[1], found[2].expandtabs()))
        elif not line.strip():
            fields.append(_Field(number, "", ""))
        elif fields and not line.startswith("#"):
            fields[-1] = fields[-1]._replace(text=f"{fields[-1].text} {line.strip()}")
    return fields


def _records(fields: Sequence[_Field]) -> Iterator[list[_Field]]:
    """The fields of each record, which starts at a reference, or at text after a translation.

    Toolbox wraps a long record in blocks, so a blank line ends one only in a file without
    references.
    """
    referenced = any(field.marker in _REFERENCE for field in fields)
    record: list[_Field] = []
    has_text = translated = False
    for field in fields:
        is_text = field.marker in _WORDS + _MORPHEMES
        ends = field.marker in _REFERENCE if referenced else not field.marker and has_text
        if ends or (is_text and translated):
            yield record
            record, has_text, translated = [], False, False
        if field.marker:
            record.append(field)
        has_text |= is_text
        translated |= has_text and field.marker in _TRANSLATION and bool(_texts(record, _GLOSSES))
    yield record


def _texts(record: Sequence[_Field], markers: Sequence[str]) -> list[str]:
    for marker in markers:
        if texts := [field.text for field in record if field.marker == marker]:
            return texts
    return []


def _example(record: Sequence[_Field], number: int) -> Example:
    """The example in a record. Its words are the text's, or failing that the morpheme line's."""
    name = " ".join(_texts(record, _REFERENCE)).strip() or str(number)
    glosses, translation = _texts(record, _GLOSSES), " ".join(_texts(record, _TRANSLATION))
    morphemes = [_AT_HYPHEN.sub("", text) for text in _texts(record, _MORPHEMES)]
    tried = []
    for words in [lines for lines in (_texts(record, _WORDS), morphemes) if lines] or [[]]:
        rows = [Row(*pair) for pair in zip_longest(words, glosses, fillvalue="")]
        tried.append(example_of(name, record[0].line, rows, translation))
    return next((example for example in tried if not example.fault), tried[0])
