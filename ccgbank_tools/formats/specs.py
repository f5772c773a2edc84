"""A user's spec, in TOML."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from ccgbank_tools.formats.io.files import Source, read_lines
from ccgbank_tools.treebank.spec import Spec, load_spec


def read_spec(name: Source, labels: Collection[str] = ()) -> Spec:
    """As `load_spec`, but a file may be compressed or encoded like any other."""
    return load_spec(name, labels, _text)


def _text(file: Path) -> str:
    return "".join(f"{line}\n" for _, line in read_lines(file))
