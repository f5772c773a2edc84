"""The one place where text is read from and written to files."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import os
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any, TextIO

from ccgbank_tools.errors import InputError

Source = str | os.PathLike[str]
"""A path, or `-` for standard input or output."""

_DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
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

    Text is UTF-8, or UTF-16 with a byte-order mark, and may be compressed.
    """
    name, number = source_name(source), 0
    try:
        with ExitStack() as stack:
            raw = sys.stdin.buffer if name == "<stdin>" else stack.enter_context(_open(source))
            text = _decoded(raw, stack)
            for number, line in enumerate(text, 1):
                if not line.isascii() and not _is_unicode(line):
                    raise InputError("the text is not UTF-8; save the file as UTF-8", name, number)
                yield number, line.rstrip("\n")
    except (EOFError, zlib.error, lzma.LZMAError, UnicodeError) as error:
        raise InputError(f"the file is damaged or cut short ({error})", name, number + 1) from None
    except OSError as error:
        raise InputError(error.strerror or str(error), name) from None


def _open(source: Source) -> IO[bytes]:
    return Path(source).open("rb")


def _decoded(raw: Any, stack: ExitStack) -> TextIO:
    if not hasattr(raw, "peek"):
        raw = io.BufferedReader(raw)
    start = raw.peek(8)
    if start.startswith(b"BZh"):  # the digit that follows is the block size
        start = b"BZh9" + start[4:]
    for magic, decompress in _DECOMPRESSORS.items():
        if start.startswith(magic):
            raw = stack.enter_context(decompress(raw))
            start = raw.peek(8)
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = io.TextIOWrapper(raw, "utf-16")
    else:
        # Bad bytes pass as surrogates, so that the error can name their line.
        text = io.TextIOWrapper(raw, "utf-8-sig", "surrogateescape")
    stack.callback(lambda: text.closed or text.detach())
    return text


def _is_unicode(line: str) -> bool:
    try:
        line.encode()
    except UnicodeEncodeError:
        return False
    return True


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
