"""From a stream of bytes, in whatever compression and encoding, to numbered lines."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from itertools import chain
from typing import Any

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.reading import legacy_encoding

MAX_LINE_CHARACTERS = 1 << 24
MAX_DECOMPRESSED_BYTES = 1 << 35
MAX_COMPRESSION_RATIO = 500
_ANY_RATIO_BELOW = 1 << 25  # bytes
_BLOCK_BYTES = 1 << 16
_DECOMPRESSORS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
_MARKED = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark starts it
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_ZIP = b"PK\x03\x04"
_BYTES_PER_SPACE = 100  # at most, in UTF-16
_ADVICE = "name its encoding with --encoding, or save it as UTF-8"


class _Counted(io.RawIOBase):
    """A stream that knows how much has been read from it."""

    def __init__(self, stream: io.BufferedReader) -> None:
        self.stream, self.count = stream, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = self.stream.readinto1(buffer)
        self.count += size
        return size


def _blocks(stream: Any) -> Iterator[bytes]:
    """The bytes as they arrive, decompressed. The first block has room for a byte-order mark."""
    source = _Counted(stream)
    with ExitStack() as stack:
        raw = io.BufferedReader(source, _BLOCK_BYTES)
        start, compressed = raw.peek(8), False
        if start.startswith(b"BZh"):  # the digit that follows is the block size
            start = b"BZh9" + start[4:]
        for magic, decompress in _DECOMPRESSORS.items():
            if start.startswith(magic):
                raw, compressed = stack.enter_context(decompress(raw)), True
        size = 0
        while block := raw.read1(_BLOCK_BYTES):
            size += len(block)
            limit = max(_ANY_RATIO_BELOW, MAX_COMPRESSION_RATIO * source.count)
            if compressed and size > min(limit, MAX_DECOMPRESSED_BYTES):
                raise InputError(
                    f"it decompresses to over {MAX_COMPRESSION_RATIO} times its size, or to over "
                    f"{MAX_DECOMPRESSED_BYTES >> 30} GiB; if that is right, decompress it first"
                )
            yield block


def _is_utf8(start: bytes) -> bool:
    try:
        text = codecs.getincrementaldecoder("utf-8")().decode(start)
    except UnicodeError:
        return False
    return "\0" not in text and not text.isascii()


def _is_wide(start: bytes) -> bool:
    """Whether text has the NULs of UTF-16 or UTF-32. In many scripts only its spaces have them."""
    return b"\0" in start[:4] or start.count(0) * _BYTES_PER_SPACE > len(start)


def _texts(blocks: Iterator[bytes]) -> Iterator[str]:
    """Decoded text with every line ending as a line feed. What precedes a fault is given first.

    A legacy encoding gives way to UTF-8 if the first block that is not ASCII is valid as that, so
    that one command can read both an old file and our own output.
    """
    first = next(blocks, b"")
    marked = next((name for mark, name in _MARKED.items() if first.startswith(mark)), None)
    legacy = None if marked else legacy_encoding()
    encoding = marked or legacy or "utf-8"
    if first.startswith(_ZIP):
        raise InputError("it is a zip archive, such as a model or an office document, and not text")
    if not (marked or legacy) and _is_wide(first):
        raise InputError(f"the text is not UTF-8; {_ADVICE}")
    decoder = codecs.getincrementaldecoder(encoding)()
    endings = io.IncrementalNewlineDecoder(None, translate=True)
    for block in chain([first], blocks, [b""]):
        if legacy and not block.isascii():
            if _is_utf8(block):
                encoding, decoder = "utf-8", codecs.getincrementaldecoder("utf-8")()
            legacy = None
        state = decoder.getstate()
        try:
            yield endings.decode(decoder.decode(block, final=not block), final=not block)
        except UnicodeError as error:
            decoder.setstate(state)
            decoder.errors = "replace"
            with suppress(UnicodeError):
                yield endings.decode(decoder.decode(block).partition("\ufffd")[0], final=True)
            name = encoding.removesuffix("-sig").upper()
            advice = "it is damaged or cut short" if marked else _ADVICE
            raise InputError(f"the text is not {name}; {advice}") from error


def numbered_lines(stream: Any, name: str) -> Iterator[Iterator[tuple[int, str]]]:
    """The lines of a stream in runs, each line with its number from 1 and without its ending."""
    number, length = 1, 0
    unfinished: list[str] = []
    try:
        for text in _texts(_blocks(stream)):
            # Files that were joined end to end may each have brought a byte-order mark.
            text = text if length else text.removeprefix("\ufeff")
            *lines, rest = text.replace("\n\ufeff", "\n").split("\n")
            if length + len(lines[0] if lines else rest) > MAX_LINE_CHARACTERS:
                raise InputError(f"the line has more than {MAX_LINE_CHARACTERS:,} characters")
            if lines:
                lines[0], unfinished, length = "".join([*unfinished, lines[0]]), [], 0
                yield enumerate(lines, number)
                number += len(lines)
            unfinished.append(rest)
            length += len(rest)
    except InputError as error:
        raise InputError(error.cause, name, number) from None
    except (EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"the file is damaged or cut short ({error})", name, number) from None
    if length:
        yield enumerate(["".join(unfinished)], number)
