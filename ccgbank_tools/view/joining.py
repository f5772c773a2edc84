"""Joining documents that were written in parts, as if all their records were written together."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from io import StringIO
from typing import Any, NamedTuple

from ccgbank_tools.formats.conll import Declarations
from ccgbank_tools.formats.derivations.parser_output import by_sentence
from ccgbank_tools.view.outputs import write_records


class _Frame(NamedTuple):
    """What a format's document has besides its records: an ending, separators and numbering."""

    closes: str = ""
    """How the text after the last record starts."""
    separator: str = ""
    number: re.Pattern[str] | None = None
    """What stands before a sentence's number, and the number."""


# No word can pass for a number here, since XML escapes quotes.
_FRAMES = {
    "json": _Frame("\n", separator=","),
    "xml": _Frame("</", number=re.compile(r'(<ccg sentence=")(\d+)')),
    "jigg": _Frame(
        "</", number=re.compile(r'( (?:id|root|child|terminal)="s| s(?=\d+_sp\d+" rule=))(\d+)')
    ),
}


class Part(NamedTuple):
    """A whole document of one or more records."""

    text: str
    records: int

    @classmethod
    def of(cls, records: Sequence[Any], to: str) -> Part:
        """The records in the format named `to`."""
        stream = StringIO()
        write_records(records, to, stream)
        numbered = _FRAMES.get(to, _Frame()).number  # a sentence's parses share one number
        return cls(stream.getvalue(), len(list(by_sentence(records)) if numbered else records))


def joined(parts: Iterable[Part], to: str) -> Iterator[str]:
    """The text of the document, a piece at a time. Nothing comes before the first part has."""
    if to == "nltk":
        yield from _one_lexicon(parts)
        return
    if to == "conllu":
        yield from map(Declarations().once, (part.text for part in parts))
        return
    frame, empty = _FRAMES.get(to, _Frame()), Part.of([], to).text
    opening = empty[: empty.index(frame.closes)]
    closing, before = empty.removeprefix(opening), 0
    for text, records in parts:
        body = text.removeprefix(opening).removesuffix(closing)
        yield frame.separator if before else opening
        yield _renumbered(body, frame.number, before) if frame.number else body
        before += records
    yield closing if before else empty


def _renumbered(text: str, number: re.Pattern[str], before: int) -> str:
    pieces = number.split(text)
    raised = {old: str(int(old) + before) for old in set(pieces[2::3])}
    pieces[2::3] = map(raised.__getitem__, pieces[2::3])
    return "".join(pieces)


def _one_lexicon(parts: Iterable[Part]) -> Iterator[str]:
    """Merge NLTK lexicons. Each is a line of atoms, the start symbol first, and sorted entries."""
    start = Part.of([], "nltk").text.rstrip()
    atoms: set[str] = set()
    entries: set[str] = set()
    for part in parts:
        heading, *lines = part.text.splitlines(keepends=True)
        atoms.update(heading.rstrip().split(", ")[1:])
        entries.update(lines)
    yield ", ".join([start, *sorted(atoms)]) + "\n"
    yield from sorted(entries)
