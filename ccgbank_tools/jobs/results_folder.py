"""Keeping an output folder to the results of one treebank, without harming the user's own files.

`report.json` and `scores.json` show which files an earlier conversion or run wrote. A new run
deletes those that it would make stale, unless they have been edited since or are now its input.
"""

from __future__ import annotations

import json
import warnings
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from ccgbank_tools import progress
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.files import Source

MODEL, SCORES, PAGE = "model.ccg", "scores.json", "report.html"
TREES = ("gold.conllu", "parsed.conllu")
DERIVATIONS = ("gold.auto", "parsed.auto")
"""The test derivations. They are written only for a bank, whose test split has no file."""
REPORT = "report.json"
LEXICON = "lexicon.tsv"
_SHARED = (LEXICON, PAGE, "viewer.html", REPORT)
BANK_SUFFIXES = (".auto", ".parg", ".conllu")
_COPYING_SECONDS = 0.5  # a file may be this much newer than its record just from being copied


def conversion_files(names: Iterable[str]) -> list[str]:
    """The files that converting treebanks of these names writes."""
    return [*(name + suffix for name in names for suffix in BANK_SUFFIXES), *_SHARED]


def _object_in(file: Path, key: str) -> dict[str, Any] | None:
    """The content of one of our JSON files, which is known by one of its keys."""
    try:
        content = json.loads(file.read_bytes()) if file.is_file() else None
    except (OSError, ValueError):
        return None
    return content if isinstance(content, dict) and key in content else None


def _earlier_results(folder: Path) -> dict[Path, Path]:
    """Each file that a conversion or a run left in a folder, with the JSON file that records it."""
    recorded: dict[str, str] = {}
    if report := _object_in(folder / REPORT, "arcs_recovered"):
        names = (str(each["name"]) for each in report.get("files", ()))
        recorded |= dict.fromkeys(conversion_files(names), REPORT)
    if scores := _object_in(folder / SCORES, "spanning"):
        own = (MODEL, *TREES, *(() if "las" in scores else DERIVATIONS), SCORES)
        recorded |= dict.fromkeys(own, SCORES)
        if "curve" in scores:
            recorded.setdefault(PAGE, SCORES)
    present = {path.name for path in folder.iterdir() if path.is_file()} if recorded else set()
    return {folder / name: folder / record for name, record in recorded.items() if name in present}


def _was_edited(file: Path, record: Path) -> bool:
    later = file.stat().st_mtime - record.stat().st_mtime
    return file.name not in _SHARED and later > _COPYING_SECONDS


def refuse_replacing_trees(output: Source, written: Iterable[str]) -> None:
    """Raise an error if a result would take the place of a treebank or a bank that is not ours."""
    folder = Path(output)
    for file in (folder / name for name in written):
        if file.name in (*TREES, *DERIVATIONS):
            ours = (folder / MODEL).exists() or (folder / SCORES).exists()
        else:
            ours = file.suffix not in BANK_SUFFIXES or file.with_suffix(".parg").exists()
        if file.is_file() and not ours:
            cause = "a result would replace this file; move it, or choose another output"
            raise InputError(cause, file)


def clear_results(output: Source, written: Collection[str], inputs: Iterable[Source]) -> None:
    """Delete what would be stale once the files named `written` are there.

    That is what an earlier conversion or run wrote, unless it is an input now or was edited since.
    """
    folder = Path(output)
    earlier, read = _earlier_results(folder), {Path(file).resolve() for file in inputs}
    in_use = {record for file, record in earlier.items() if file.resolve() in read}
    others = [f for f, record in earlier.items() if record not in in_use and f.name not in written]
    edited = [file for file in others if _was_edited(file, earlier[file])]
    stale = [file for file in others if file not in edited]
    # The scores and the model go first and the report last, in case this is interrupted.
    replaced = [(folder / name).resolve() for name in (SCORES, MODEL, *written)]
    for file in sorted([*replaced, *stale], key=lambda file: file.name == REPORT):
        if file.is_file():
            file.unlink()
    if stale:
        progress.note(f"deleted the results of another treebank from {folder}: {_listed(stale)}")
    if edited:
        warnings.warn(
            f"{folder}: kept as they have been edited, though they are of an earlier treebank: "
            f"{_listed(edited)}",
            stacklevel=2,
        )


def warn_of_other_results(output: Source, written: Collection[str]) -> None:
    """Name the earlier results that a conversion leaves beside its own."""
    if others := [file for file in _earlier_results(Path(output)) if file.name not in written]:
        warnings.warn(
            f"{output}: these earlier results stay, and are no part of this conversion, its "
            f"lexicon or its report: {_listed(others)}",
            stacklevel=2,
        )


def _listed(files: Iterable[Path]) -> str:
    return ", ".join(file.name for file in files)
