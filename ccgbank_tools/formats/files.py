"""The one place where text is read from and written to files."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from itertools import chain
from pathlib import Path
from typing import IO, TextIO

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.decoding import numbered_lines

Source = str | os.PathLike[str]
"""A path, or `-` for standard input or output."""

_COMPRESSED_SUFFIXES = (".gz", ".bz2", ".xz")


def source_name(source: Source) -> str:
    """How an error names a source."""
    return "<stdin>" if str(source) == "-" else str(source)


def plain_name(source: Source) -> Path:
    """A file's name, without its folder or the suffix of its compression."""
    path = Path(source)
    return Path(path.stem if path.suffix in _COMPRESSED_SUFFIXES else path.name)


def read_lines(source: Source) -> Iterator[tuple[int, str]]:
    """Each line with its number from 1, without its line ending.

    Text may be compressed. It is UTF-8, unless a byte-order mark or `reading` says otherwise.
    """
    return chain.from_iterable(_runs_of_lines(source))


def _runs_of_lines(source: Source) -> Iterator[Iterator[tuple[int, str]]]:
    name = source_name(source)
    try:
        with nullcontext(sys.stdin.buffer) if name == "<stdin>" else Path(source).open("rb") as raw:
            yield from numbered_lines(raw, name)
    except OSError as error:
        raise InputError(error.strerror or str(error), name) from None


def refuse_overwriting(target: Source | None, *inputs: Source | None) -> None:
    """Raise an error if writing to `target` would destroy one of the inputs."""
    if target is None or not Path(target).is_file():
        return
    for source in inputs:
        if source is not None and Path(source).exists() and Path(source).samefile(target):
            raise InputError("writing here would overwrite an input; choose another output", target)


def check_writable(target: Source) -> None:
    """Raise an error now, rather than after long work, if a file could not be written."""
    nearest = next(path for path in Path(target).absolute().parents if path.exists())
    if Path(target).is_dir():
        raise InputError("it is a folder, but a file's name is needed", target)
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"it cannot be written, since {nearest} is not a writable folder", target)


@contextmanager
def write_bytes(target: Source) -> Iterator[IO[bytes]]:
    """A file that appears whole or not at all. Its folder is made if need be."""
    path = Path(target)
    if path.exists() and not path.is_file():  # a device or a pipe cannot be replaced
        with path.open("wb") as stream:
            yield stream
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        with draft.open("wb") as stream:
            yield stream
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def write_text(target: Source | None) -> Iterator[TextIO]:
    """UTF-8 text to a file, as `write_bytes` writes it, or to standard output for None and `-`."""
    if target is None or str(target) == "-":
        yield sys.stdout
        sys.stdout.flush()
        return
    with write_bytes(target) as raw, io.TextIOWrapper(raw, "utf-8", newline="\n") as stream:
        yield stream
