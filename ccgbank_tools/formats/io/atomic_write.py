"""Atomic writes: a file appears under its name only once it is complete."""

from __future__ import annotations

import io
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

_OPEN_FILES = Path("/proc/self/fd")


@contextmanager
def blamed_on(name: str) -> Iterator[None]:
    """Give the system's errors inside the block the name that the user knows the file by."""
    try:
        yield
    except OSError as error:
        error.filename, error.filename2 = name, None
        raise


class _File(io.FileIO):
    """A file whose errors name it, even if several are being written."""

    def __init__(self, file: int | Path, mode: str, name: str) -> None:
        super().__init__(file, mode)
        self.name = name

    def write(self, data: Any) -> int:
        with blamed_on(self.name):
            return super().write(data)


def device(path: Path) -> IO[bytes]:
    """A stream to a device or a pipe, which cannot be replaced and so is written directly."""
    return io.BufferedWriter(_File(path, "w", str(path)))


@contextmanager
def drafted(target: Path) -> Iterator[IO[bytes]]:
    """A stream that replaces the target if the block ends well. A folder is made if need be.

    On Linux the draft has no name until then, so not even SIGKILL leaves it behind.
    """
    name, path = str(target), Path(os.path.realpath(target))
    draft = path.with_name(f".ccgbank-{os.urandom(6).hex()}.part")
    try:
        with blamed_on(name):
            path.parent.mkdir(parents=True, exist_ok=True)
            nameless = _nameless_file(path.parent)
            file = _File(draft, "x", name) if nameless is None else _File(nameless, "w", name)
        with io.BufferedWriter(file) as stream:
            yield stream
            with blamed_on(name):
                stream.flush()
                os.fsync(file.fileno())
                if nameless is not None:  # without a descriptor, link would not follow the symlink
                    os.link(_OPEN_FILES / str(nameless), draft, src_dir_fd=nameless)
        with suppress(OSError):
            shutil.copymode(path, draft)
        with blamed_on(name):
            draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _nameless_file(folder: Path) -> int | None:
    if hasattr(os, "O_TMPFILE") and _OPEN_FILES.is_dir():
        with suppress(OSError):  # not every file system has them
            return os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o666)
    return None
