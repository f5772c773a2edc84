"""The plain files of prototypes and of tag maps, which people may write and correct."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import TextIO

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.files import Source, read_lines, source_name
from ccgbank_tools.formats.tables import MOST_TITLE_LINES, warn_of_title

Yield = tuple[str, ...]
"""The tags of a phrase's words."""

_COMMENT = re.compile(r"(^|\s)#.*")
_QUOTED = re.compile(r'"([^"]+)"')  # as a spreadsheet may save a cell
_ARROWS = ("->", "-->", "→", "=>", ":")


def _rows(source: Source) -> Iterator[tuple[int, list[str]]]:
    for number, line in read_lines(source):
        texts = _QUOTED.sub(r"\1", _COMMENT.sub("", line)).split()
        fields = [text for text in texts if text not in _ARROWS]
        if fields:
            yield number, fields


def _below_title(rows: list[tuple[int, list[str]]], source: str) -> list[tuple[int, list[str]]]:
    """The rows without a title or a header: ordinary words above rows that are all capitals."""
    capitals = ["".join(fields).isupper() for _, fields in rows]
    titles = capitals.index(True) if any(capitals) else 0
    words = (field for _, fields in rows[:titles] for field in fields)
    known = {field for _, fields in rows[titles:] for field in fields}
    if titles > MOST_TITLE_LINES or not all(capitals[titles:]) or not known.isdisjoint(words):
        return rows
    warn_of_title([number for number, _ in rows[:titles]], source)
    return rows[titles:]


def read_prototypes(source: Source) -> dict[Yield, str]:
    """The label of each yield. A line has a label and then tags, as in `NP -> DET NOUN`."""
    prototypes: dict[Yield, str] = {}
    name = source_name(source)
    for number, (label, *tags) in _below_title(list(_rows(source)), name):
        if len(tags) < 2 or not label[0].isalpha():
            cause = "expected a label and at least two tags, as in 'NP -> DET NOUN'"
            raise InputError(cause, name, number)
        label = label.removesuffix(":")
        if (earlier := prototypes.setdefault(tuple(tags), label)) != label:
            raise InputError(
                f"'{' '.join(tags)}' is already a prototype of {earlier}", name, number
            )
    if not prototypes:
        raise InputError("the file has no prototypes", name)
    return prototypes


def write_prototypes(
    prototypes: Mapping[Yield, str], notes: Mapping[Yield, str], stream: TextIO
) -> None:
    """Write each prototype with a comment."""
    rules = {tags: f"{label} -> {' '.join(tags)}" for tags, label in prototypes.items()}
    width = max(map(len, rules.values()), default=0)
    stream.writelines(f"{rule:{width}}  # {notes[tags]}\n" for tags, rule in rules.items())


def read_tag_map(source: Source) -> dict[str, str]:
    """A line has a tag of the corpus, and then the tag that stands for it."""
    mapping: dict[str, str] = {}
    name = source_name(source)
    for number, fields in _rows(source):
        if len(fields) != 2:
            raise InputError("expected two tags, as in 'NN -> NOUN'", name, number)
        if (earlier := mapping.setdefault(*fields)) != fields[1]:
            raise InputError(f"'{fields[0]}' is already mapped to {earlier}", name, number)
    return mapping
