"""From a stream of bytes to numbered lines, within the limits on their size.

`xopen` decompresses, `charset_normalizer` reads the byte-order mark, and `filetype` names what
is not text. Lines come in runs, each as soon as its bytes have arrived.
"""

from __future__ import annotations

import codecs
import io
from collections.abc import Iterator
from itertools import chain
from typing import Any

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.read_options import legacy_encoding

MAX_LINE_CHARACTERS = 1 << 24
MAX_DECOMPRESSED_BYTES = 1 << 35
MAX_COMPRESSION_RATIO = 500
_ANY_RATIO_BELOW = 1 << 25  # bytes
_BLOCK_BYTES = 1 << 16
_START, _MOST_NULS = 1000, 0.01  # characters, and a share of them
_ADVICE = "name its encoding with --encoding, or save it as UTF-8"
_UNDECODABLE = "\udcff"
"""What a decoder puts for bad bytes, so that the lines before them can still be counted."""
codecs.register_error(__name__, lambda error: (_UNDECODABLE, error.end))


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
    """The bytes as they arrive, decompressed."""
    from xopen import xopen

    source, size = _Counted(stream), 0
    buffered = io.BufferedReader(source, _BLOCK_BYTES)
    raw: Any = xopen(buffered, "rb", threads=0)
    with raw:
        while block := _next_block(raw):
            size += len(block)
            limit = max(_ANY_RATIO_BELOW, MAX_COMPRESSION_RATIO * source.count)
            if raw is not buffered and size > min(limit, MAX_DECOMPRESSED_BYTES):
                raise InputError(
                    f"it decompresses to over {MAX_COMPRESSION_RATIO} times its size, or to over "
                    f"{MAX_DECOMPRESSED_BYTES >> 30} GiB; if that is right, decompress it first"
                )
            yield block


def _next_block(raw: io.BufferedIOBase) -> bytes:
    try:
        return raw.read1(_BLOCK_BYTES)
    except Exception as error:  # each decompressor has an error class of its own
        if isinstance(error, MemoryError) or getattr(error, "errno", None):
            raise
        raise InputError(f"the compressed file is damaged or cut short ({error})") from None


def _decoded(blocks: Iterator[bytes], encoding: str, *, unless_utf8: bool) -> Iterator[str]:
    """The text of each block.

    With `unless_utf8`, the encoding is overruled if the first block beyond ASCII is valid UTF-8.
    One command can then read both a file in an old encoding and our own output.
    """
    decoder = codecs.getincrementaldecoder(encoding)(__name__)
    for block in chain(blocks, [b""]):
        if unless_utf8 and not block.isascii():
            trial = codecs.getincrementaldecoder("utf-8")(__name__).decode(block)
            if not (_UNDECODABLE in trial or "\0" in trial or trial.isascii()):
                decoder = codecs.getincrementaldecoder("utf-8")(__name__)
            unless_utf8 = False
        try:
            yield decoder.decode(block, final=not block)
        except UnicodeError:  # as when UTF-16 is named without its byte order
            yield _UNDECODABLE


def _texts(blocks: Iterator[bytes]) -> Iterator[str]:
    """Decoded text with every line ending as a line feed. What precedes a fault is given first."""
    from charset_normalizer.utils import identify_sig_or_bom

    first = next(blocks, b"")
    marked = None if first.isascii() else identify_sig_or_bom(first)[0]
    encoding = marked or legacy_encoding() or "utf-8"
    advice = "it is damaged or cut short" if marked else _ADVICE
    fault = f"the text is not {encoding.replace('_', '-').upper()}; {advice}"
    endings = io.IncrementalNewlineDecoder(None, translate=True)
    overrulable = not marked and bool(legacy_encoding())
    texts = _decoded(chain([first], blocks), encoding, unless_utf8=overrulable)
    start = next(texts)
    if start.count("\0", 0, _START) > _MOST_NULS * min(len(start), _START):
        raise InputError(_kind_of_binary(first) or fault)
    for text in chain([start], texts):
        good, bad, _ = text.partition(_UNDECODABLE)
        yield endings.decode(good, final=bool(bad))
        if bad:
            raise InputError((b"\0" in first and not marked and _kind_of_binary(first)) or fault)
    yield endings.decode("", final=True)


def _kind_of_binary(start: bytes) -> str | None:
    import filetype

    kind = filetype.guess(start)
    if kind is None:
        return None
    if kind.extension in ("tar", "zip", "7z", "rar"):
        advice = "unpack it first" + ", unless it is a model" * (kind.extension == "zip")
        return f"it is a {kind.extension} archive, and not text; {advice}"
    return f"it is a file of the kind .{kind.extension}, and not text; save it as plain text"


class Run:
    """Some whole lines of a text, each with its line feed, and the number of the first."""

    def __init__(self, text: str, number: int) -> None:
        self.text, self.number, self.size = text, number, text.count("\n")

    def __iter__(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, and without its ending."""
        return enumerate(self.text.split("\n")[:-1], self.number)


def numbered_lines(stream: Any, name: str) -> Iterator[Run]:
    """The lines of a stream in runs. They are numbered from 1."""
    number, length = 1, 0
    unfinished: list[str] = []
    try:
        for text in _texts(_blocks(stream)):
            if "\ufeff" in text:  # files that were joined end to end may each have brought one
                text = (text if length else text.removeprefix("\ufeff")).replace("\n\ufeff", "\n")
            end = text.rfind("\n") + 1
            if length + (text.find("\n") if end else len(text)) > MAX_LINE_CHARACTERS:
                raise InputError(f"the line has more than {MAX_LINE_CHARACTERS:,} characters")
            if end:
                run, unfinished, length = Run("".join([*unfinished, text[:end]]), number), [], 0
                yield run
                number += run.size
            unfinished.append(text[end:])
            length += len(text) - end
    except InputError as error:
        raise InputError(error.cause, name, number) from None
    if length:
        yield Run("".join([*unfinished, "\n"]), number)
