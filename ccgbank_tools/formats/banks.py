"""Reading a file of any format, or a CCGbank folder by section."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TypeVar

from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll import parse_conll
from ccgbank_tools.formats.detection import never_silent, open_detected
from ccgbank_tools.formats.io.files import Source, plain_name, source_name
from ccgbank_tools.formats.records import DependencyGraph, Lines, Supertagged
from ccgbank_tools.late_imports import late
from ccgbank_tools.treebank.sentence import Sentence

Record = Entry | DependencyGraph | Supertagged | Sentence
"""What a file holds for one sentence."""

CONTENTS: Mapping[type, str] = {
    Entry: "derivations",
    DependencyGraph: "predicate-argument dependencies",
    Supertagged: "supertags",
    Sentence: "dependency trees",
}
_PARSERS: Mapping[str, Callable[[Lines, str], Iterator[Record]]] = {
    "auto": late("formats.derivations.auto", "parse_auto"),
    "parg": late("formats.derivations.parg", "parse_parg"),
    "deps": late("formats.derivations.deps", "parse_deps"),
    "supertags": late("formats.derivations.supertags", "parse_supertags"),
    "prolog": late("formats.derivations.prolog", "parse_prolog"),
    "json": late("formats.derivations.json", "parse_json"),
    "xml": late("formats.derivations.xml_reader", "parse_xml"),
    "jigg": late("formats.derivations.xml_reader", "parse_xml"),
    "conll": parse_conll,
    "ssf": late("formats.ssf", "parse_ssf"),
}
_BANK_SUFFIXES = (".auto", ".parg")
_SECTION_RANGE = re.compile(r"\s*(\d{1,3})\s*(?:-\s*(\d{1,3})\s*)?")
_SECTION_IN_NAME = re.compile(r"[A-Za-z]+_(\d\d)\d\d\b")
_Record = TypeVar("_Record", bound=Record)


def detect_format(source: Source) -> str:
    """`auto`, `parg`, `deps`, `supertags`, `prolog`, `json`, `xml`, `jigg`, `conll` or `ssf`.

    An empty file counts as `auto`. Standard input can be read only once, so for that look at
    what `read_records` yields instead.
    """
    return open_detected(bank_files(source)[0])[0] or "auto"


def read_bank(source: Source, *, sections: str | None = None) -> Iterator[Entry]:
    """The derivations in an AUTO, Prolog, XML or JSON file, or in a folder such as CCGbank's.

    `sections` is a list such as `02-21` or `00,23`.
    """
    return only(read_records(source, sections=sections), (Entry,), source)


def read_records(
    source: Source, *, sections: str | None = None, trees: bool = True
) -> Iterator[Record]:
    """Whatever a file or a folder holds for each sentence. With `trees`, CoNLL needs its heads."""
    wanted = None if sections is None else section_numbers(sections)
    if Path(source).is_dir():
        for path in bank_files(source, wanted):
            yield from _read_file(path, trees)
    elif wanted is None:
        yield from _read_file(source, trees)
    else:
        met: set[int | None] = set()
        for record in _read_file(source, trees):
            if (section := section_in(record.id)) in wanted:
                met.add(section)
                yield record
        check_sections(wanted, met, source)


def only(
    records: Iterator[Record], kinds: tuple[type[_Record], ...], source: Source
) -> Iterator[_Record]:
    """Pass records through, and raise an error at one that is not of the given kinds."""
    for record in records:
        if not isinstance(record, kinds):
            found = next(name for kind, name in CONTENTS.items() if isinstance(record, kind))
            needed = " or ".join(CONTENTS[kind] for kind in kinds)
            hint = "; 'ccgbank convert' makes derivations" if isinstance(record, Sentence) else ""
            raise InputError(
                f"it holds {found}, but {needed} are needed{hint}", source_name(source)
            )
        yield record


def section_numbers(sections: str) -> frozenset[int]:
    """The sections that a list names.

    >>> sorted(section_numbers("00,02-04"))
    [0, 2, 3, 4]
    """
    numbers: set[int] = set()
    for part in sections.split(","):
        ends = _SECTION_RANGE.fullmatch(part)
        span = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else None
        if not span:
            raise InputError(f"'{sections}' is not a list of sections such as 02-21 or 00,23")
        numbers.update(span)
    return frozenset(numbers)


def bank_files(source: Source, sections: frozenset[int] | None = None) -> list[Source]:
    """The file itself; or the AUTO files below a folder, or failing those its PARG files."""
    if not Path(source).is_dir():
        return [source]
    below = sorted(p for p in Path(source).rglob("*") if p.is_file() and p.name[0] != ".")
    for suffix in _BANK_SUFFIXES:
        if paths := [path for path in below if plain_name(path).suffix.lower() == suffix]:
            break
    else:
        raise InputError("the folder holds no .auto or .parg files", source)
    if sections is None:
        return list(paths)
    check_sections(sections, set(map(section_of, paths)), source)
    return [path for path in paths if section_of(path) in sections]


def _read_file(source: Source, trees: bool) -> Iterator[Record]:
    form, lines = open_detected(source)
    name = source_name(source)
    if form == "conll" and not trees:
        return never_silent(lambda each: parse_conll(each, name, trees=False), lines, name)
    return records_in(form, lines, name)


def records_in(form: str | None, lines: Lines, source: str) -> Iterator[Record]:
    """The records in lines of the format `form`. Finding none is an error, except in JSON."""
    if form == "json":
        return _PARSERS[form](lines, source)
    return never_silent(lambda each: _PARSERS[form](each, source) if form else (), lines, source)


def section_in(name: str) -> int | None:
    """The section in a name such as `wsj_0201.1`."""
    found = _SECTION_IN_NAME.match(name)
    return int(found[1]) if found else None


def section_of(path: Path) -> int | None:
    """A file's section, by its folder or its name."""
    folder = path.absolute().parent.name
    return int(folder) if folder.isdecimal() else section_in(path.name)


def check_sections(wanted: frozenset[int], met: set[int | None], source: Source) -> None:
    """Refuse sections that a bank does not have."""
    if missing := sorted(section for section in wanted if section not in met):
        names = ", ".join(f"{section:02}" for section in missing)
        raise InputError(f"there is no section {names}", source_name(source))
