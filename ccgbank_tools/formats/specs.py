"""A user's spec, in TOML."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from ccgbank_tools.formats.io.files import Source, read_lines
from ccgbank_tools.treebank.spec import Entry, Spec, load_spec, spec_entries


def read_spec(name: Source, labels: Collection[str] = ()) -> Spec:
    """As `load_spec`, but a file may be compressed or encoded like any other."""
    return load_spec(name, labels, _text)


def read_spec_entries(name: Source) -> list[Entry]:
    """As `spec_entries`, for the same files."""
    return spec_entries(name, _text)


def _text(file: Path) -> str:
    return "".join(f"{line}\n" for _, line in read_lines(file))
