"""The one place where text is read from and written to files."""

from __future__ import annotations

import errno
import io
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any, TextIO, TypeVar

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.atomic_write import blamed_on, device, drafted
from ccgbank_tools.formats.io.lines import Run, numbered_lines

Source = str | os.PathLike[str]
"""A path, or `-` for standard input or output."""

_COMPRESSED = (".gz", ".bz2", ".xz", ".zst")
_STDOUT = "<stdout>"
_OVERWRITING = "writing here would overwrite an input; choose another output"
_Item = TypeVar("_Item")
_Identity = tuple[int, int]
_inputs: ContextVar[set[_Identity] | None] = ContextVar("inputs", default=None)
_COMPRESSION_LEVEL = 6


def source_name(source: Source) -> str:
    """How an error names a source."""
    return "<stdin>" if str(source) == "-" else str(source)


def plain_name(source: Source) -> Path:
    """A file's name, without its folder or the suffix of its compression."""
    path = Path(source)
    return Path(path.stem if path.suffix in _COMPRESSED else path.name)


def read_lines(source: Source) -> Iterator[tuple[int, str]]:
    """Each line with its number from 1, without its line ending.

    Text may be compressed. It is UTF-8, unless a byte-order mark or `reading` says otherwise.
    """
    return chain.from_iterable(runs_of_lines(source))


def runs_of_lines(source: Source) -> Iterator[Run]:
    """A file's lines in runs. Those of a run arrived together, so reading them never blocks."""
    name = source_name(source)
    try:
        with nullcontext(sys.stdin.buffer) if name == "<stdin>" else Path(source).open("rb") as raw:
            if (inputs := _inputs.get()) is not None and (identity := _identity(raw)):
                inputs.add(identity)
            yield from numbered_lines(raw, name)
    except OSError as error:
        raise InputError(error.strerror or str(error), name) from None


def started(items: Iterable[_Item]) -> Iterator[_Item]:
    """The same items, with the first computed now, so a bad file fails before any output."""
    rest = iter(items)
    return chain(list(islice(rest, 1)), rest)


def _identity(file: Source | IO[Any] | None) -> _Identity | None:
    """The device and inode of a regular file or of a stream on one, and otherwise None."""
    if file is None:
        return None
    try:
        if isinstance(file, str | os.PathLike):
            found = Path(file).stat()
        else:
            found = os.fstat(file.fileno())
    except (OSError, ValueError):
        return None
    return (found.st_dev, found.st_ino) if stat.S_ISREG(found.st_mode) else None


@contextmanager
def inputs_protected() -> Iterator[None]:
    """Inside the block, refuse to write to any file whose lines have been read.

    This catches the inputs that no argument names, such as those in a folder.
    """
    token = _inputs.set(set())
    try:
        yield
    finally:
        _inputs.reset(token)


def _refuse_if_read(file: Source | IO[Any], name: Source) -> None:
    if _identity(file) in (_inputs.get() or ()):
        raise InputError(_OVERWRITING, name)


def refuse_overwriting(target: Source | None, *inputs: Source | None) -> None:
    """Raise an error now if writing to `target` would destroy one of the inputs."""
    identities = (_identity(sys.stdin if str(each) == "-" else each) for each in inputs)
    if (identity := _identity(target)) and identity in identities:
        raise InputError(_OVERWRITING, target)


def is_device(path: Path) -> bool:
    """Whether something is there that is no regular file, such as a pipe."""
    return path.exists() and not path.is_file()


def check_writable(target: Source) -> None:
    """Raise an error now, rather than after long work, if a file could not be written."""
    if str(target) == "-":
        raise InputError("this cannot go to standard output, so a file's name is needed")
    if Path(target).is_dir() or str(target).endswith(("/", os.sep)):
        raise InputError("it is a folder, but a file's name is needed", target)
    if is_device(Path(target)):
        return
    nearest = next(path for path in Path(os.path.realpath(target)).parents if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise InputError(f"it cannot be written, since {nearest} is not a writable folder", target)


@contextmanager
def write_bytes(target: Source) -> Iterator[IO[bytes]]:
    """A file that appears whole or not at all. Its folder is made if need be."""
    path = Path(target)
    _refuse_if_read(path, target)
    check_writable(target)
    with device(path) if is_device(path) else drafted(path) as stream:
        yield stream
        _refuse_if_read(path, target)


@contextmanager
def write_text(target: Source | None) -> Iterator[TextIO]:
    """UTF-8 text to a file, as `write_bytes` writes it, or to standard output for None and `-`.

    It is compressed if the file's name says so.
    """
    if target is None or str(target) in ("-", "/dev/stdout"):
        _refuse_if_read(sys.stdout, _STDOUT)
        with standard_output():
            yield sys.stdout
        return
    with write_bytes(target) as file, _compressed(file, Path(target).suffix) as raw:
        # Only the name of a file, quoted in a report, can be text that UTF-8 cannot hold.
        stream = io.TextIOWrapper(raw, "utf-8", "backslashreplace", "\n")
        yield stream
        stream.detach()


def _compressed(file: Any, suffix: Any) -> AbstractContextManager[Any]:
    if suffix not in _COMPRESSED:
        return nullcontext(file)
    from xopen import xopen

    return xopen(file, "wb", compresslevel=_COMPRESSION_LEVEL, threads=0, format=suffix[1:])


@contextmanager
def standard_output() -> Iterator[None]:
    """Flush what the block prints, and name standard output if it is full."""
    try:
        yield
    except OSError as error:
        if error.errno == errno.ENOSPC and error.filename is None:
            error.filename = _STDOUT
        raise
    with blamed_on(_STDOUT):
        sys.stdout.flush()
