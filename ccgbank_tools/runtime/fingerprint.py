"""Fingerprints for the kernel cache: a digest of all the code that a module's kernels can hold.

A kernel holds the functions that it calls and the constants that it reads, so its copy on disk is
stale when its own module changes, or any module of this project that it imports, however
indirectly. Docstrings, comments and blank lines do not count.

The source is read with regular expressions, which are several times as fast as `ast`. A test checks
them against Python's own parser.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

_ROOT = Path(__file__).parents[1]
_NEVER_COMPILED_IN = re.compile(r"\.(formats|errors|progress|archive)\b")
"""The modules for files and messages. No kernel calls them or reads their constants."""

_LONG_STRING = r'"""(?:[^"\\]++|\\.|"(?!""))*+"""'
_STRING = rf"""{_LONG_STRING}|'''.*?'''|"(?:[^"\\]++|\\.)*+"|'(?:[^'\\]++|\\.)*+'"""
_TOKEN = re.compile(rf"""{_STRING}|#[^\n]*|[^"'#]+""", re.S)
_STARTS_A_LINE = re.compile(r"(?:\A|(?<!\\)\n) *r?\Z")
_IMPORT = re.compile(
    r"^(?:from (ccgbank_tools[\w.]*) import (\([^)]*|.*)|import (ccgbank_tools[\w.]*))", re.M
)


def code_of(source: str) -> str:
    r"""Source without its docstrings, comments and blank lines.

    >>> code_of('"' * 3 + "About." + '"' * 3 + "\n\nSIGN = '#'  # why\n")
    "SIGN = '#'"
    """
    kept, depth = [""], 0
    for token in _TOKEN.findall(source):
        if token[0] not in "\"'#":
            depth += sum(map(token.count, "([{")) - sum(map(token.count, ")]}"))
            kept.append(token)
        elif token.startswith(('"""', "'''")) and not depth and _STARTS_A_LINE.search(kept[-1]):
            kept[-1] = kept[-1].removesuffix("r")
        elif token[0] != "#":
            kept.append(token.replace("\n", r"\n"))  # the blank lines of a string count
    return "\n".join(filter(None, map(str.rstrip, "".join(kept).split("\n"))))


def _file_of(module: str) -> Path | None:
    path = _ROOT.joinpath(*module.split(".")[1:])
    return next(filter(Path.is_file, (path / "__init__.py", path.with_suffix(".py"))), None)


def _imported(code: str) -> Iterator[str]:
    """The project's modules that some code imports at its top level."""
    for source, names, whole in _IMPORT.findall(code):
        module = source or whole
        if whole or not _ROOT.joinpath(*module.split(".")[1:]).is_dir():
            yield module
            continue
        for name in re.findall(r"(\w+)(?: as \w+)?", names):
            yield f"{module}.{name}" if _file_of(f"{module}.{name}") else module


@cache
def _read(file: Path) -> tuple[bytes, list[Path]]:
    """The digest of one file's code, and the files that it imports."""
    code = code_of(file.read_text("utf-8"))
    modules = (module for module in _imported(code) if not _NEVER_COMPILED_IN.search(module))
    return hashlib.sha256(code.encode()).digest(), list(filter(None, map(_file_of, modules)))


@cache
def sources(file: Path) -> list[Path]:
    """A module's file, and every file that its imports lead to."""
    found: dict[Path, None] = {}
    waiting = [file]
    while waiting:
        if (each := waiting.pop()) not in found:
            found[each] = None
            waiting += _read(each)[1]
    return list(found)


def fingerprint(files: Iterable[Path]) -> str:
    """A digest of the code in some files."""
    return hashlib.sha256(b"".join(_read(file)[0] for file in files)).hexdigest()
