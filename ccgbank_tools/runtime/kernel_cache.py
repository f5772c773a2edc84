"""The compiled kernels on disk: a file for each signature of each kernel, on each kind of CPU.

A file is valid while the fingerprint of the kernel's sources is unchanged. As with Python's own
bytecode, the sources are not read again while their sizes and times are as they were.
"""

import hashlib
import os
import pickle
import sys
import tempfile
import time
import warnings
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numpy as np
from llvmlite import binding as llvm

from ccgbank_tools.runtime import STARTED
from ccgbank_tools.runtime.machine_code import MachineCode, numba_folder
from ccgbank_tools.runtime.signatures import Signature

SUFFIX = ".kernel"
_COMPILER = Path(__file__).with_name("compiler.py")
_CHECKSUM_BYTES = 4


class Entry:
    """The place on disk of one signature of a function."""

    def __init__(self, function: Callable[..., Any], signature: Signature) -> None:
        self._source = Path(function.__code__.co_filename)
        enclosed = pickle.dumps([cell.cell_contents for cell in function.__closure__ or ()])
        key = repr((function.__qualname__, signature, enclosed, _machine()))
        self.name = f"{self._source.stem}.{function.__name__}.{_digest(key)}{SUFFIX}"

    def read(self) -> MachineCode | None:
        """The code, unless it is missing, damaged or stale."""
        for folder in _folders(self._source.parent):
            with suppress(OSError):
                stored = (folder / self.name).read_bytes()
                checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
                if content and checksum == _checksum(content):
                    stamps, fingerprint, pickled = pickle.loads(content)
                    if stamps.get(str(self._source)) and all(
                        _stamp(file) == stamp for file, stamp in stamps.items()
                    ):
                        return MachineCode(*pickle.loads(pickled))
                    if fingerprint == self._sources()[1]:
                        return self.write(MachineCode(*pickle.loads(pickled)))
        return None

    def write(self, code: MachineCode) -> MachineCode:
        """Store the code for later runs, or warn if no folder can hold it."""
        try:
            files, fingerprint = self._sources()
        except OSError:  # a function that was typed at the prompt
            return code
        stamps = {file: _stamp(file) for file in map(str, files)}
        if any(STARTED < changed <= time.time_ns() for changed, _ in stamps.values()):
            return code  # a file was edited after this process may have imported it
        content = pickle.dumps((stamps, fingerprint, pickle.dumps(tuple(code))))
        for folder in _folders(self._source.parent):
            with suppress(OSError):
                _replace(folder / self.name, _checksum(content) + content)
                return code
        _warn_of_no_cache()
        return code

    @contextmanager
    def claimed(self, patience: float) -> Iterator[bool]:
        """Keep other processes from compiling the same code. Say whether that worked in time."""
        from filelock import FileLock

        with ExitStack() as held:
            for folder in _folders(self._source.parent):
                try:
                    folder.mkdir(parents=True, exist_ok=True)
                    held.enter_context(FileLock(folder / f"{self.name}.lock", patience))
                except (TimeoutError, NotImplementedError):
                    break
                except OSError:
                    continue
                yield True
                return
        yield False

    def _sources(self) -> tuple[list[Path], str]:
        """The files that the machine code depends on, and their fingerprint."""
        from ccgbank_tools.runtime.fingerprint import fingerprint, sources

        files = [*sources(self._source), *sources(_COMPILER)]
        return files, fingerprint(files)


def _folders(package: Path) -> Iterator[Path]:
    """Where the kernels of a package's folder may be kept, in order of preference."""
    own = f"{package.name}-{_digest(str(package))}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, own)
        return
    yield package / "__pycache__"
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    yield Path(home, "ccgbank-tools", own)


def _replace(file: Path, content: bytes) -> None:
    """Write a file in one step, since other processes may be reading or writing it."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=file.parent) as folder:
        (draft := Path(folder, "draft")).write_bytes(content)
        draft.replace(file)


@cache
def _machine() -> str:
    """All that the machine code depends on besides the project's sources."""
    settings = {name: value for name, value in os.environ.items() if name.startswith("NUMBA_")}
    settings.pop("NUMBA_CACHE_DIR", None)
    numba = (numba_folder() / "_version.py").read_text("utf-8")
    releases = sys.implementation.cache_tag, numba, llvmlite.__version__, np.__version__
    cpu = llvm.get_process_triple(), llvm.get_host_cpu_name()
    with suppress(RuntimeError):  # LLVM cannot list the features on every system
        settings["features"] = llvm.get_host_cpu_features().flatten()
    return repr((releases, cpu, sorted(settings.items())))


def _stamp(file: str) -> tuple[int, int]:
    """When a file was changed, and its size."""
    try:
        status = os.stat(file)  # noqa: PTH116
    except OSError:
        return 0, 0
    return status.st_mtime_ns, status.st_size


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:16]


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECKSUM_BYTES)


@cache
def _warn_of_no_cache() -> None:
    warnings.warn(
        "no folder can hold the compiled kernels, so every run compiles them again; "
        "set NUMBA_CACHE_DIR to a writable one",
        stacklevel=1,
    )
