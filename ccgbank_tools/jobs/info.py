"""The job of `ccgbank info`: what a model's file says about itself. No kernel is loaded."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccgbank_tools.errors import InputError, check_type
from ccgbank_tools.formats.archive import Archive, open_archive
from ccgbank_tools.formats.io.files import Source

if TYPE_CHECKING:
    from ccgbank_tools.parser.model import Model

_FIRST_RELEASE = "0.1.0"  # whose files do not name it
_ADD_ONS = ("ranker", "grounding")
_COUNTED = ("labels", "categories", "supertags")
_TITLES = {
    "settings": "Settings",
    "training": "Trained on",
    "others": "Taken from other treebanks",
    "development": "Development",
    "sizes": "Sizes",
    "weights": "Bytes of each part, in memory",
}
_HISTORY = ("training", "others", "development")
_FILES_SHOWN = 5


def model_info(model: Model | Source) -> dict[str, Any]:
    """A model's kind, settings, training data, development scores and sizes, and its release.

    What the model did not record is None.
    """
    if not isinstance(model, str | PathLike):
        from ccgbank_tools.parser.model import Model

        check_type("model", model, Model, "a Model or the path of one")
        return _described(model.to_archive(), None)
    with open_archive(model) as archive:
        if archive.metadata["family"].endswith("checkpoint"):
            raise InputError("it is the checkpoint of unfinished training, and not yet a model")
        archive.metadata.setdefault("release", _FIRST_RELEASE)
        return _described(archive, Path(model).stat().st_size)


def _described(archive: Archive, file_bytes: int | None) -> dict[str, Any]:
    metadata, weights = archive.metadata, Counter[str]()
    for name, array in archive.arrays.items():
        weights[name.replace(".", "/").partition("/")[0]] += array.nbytes
    listed = {name: metadata.get(name) for name in _COUNTED}
    listed["tags"] = metadata.get("words", {}).get("tags")
    if metadata["family"] == "prototypes":
        listed |= {name: metadata["symbols"][name] for name in ("labels", "tags")}
    sizes = {name: len(own) for name, own in listed.items() if own}
    history = metadata.get("history", {})
    return {
        "family": metadata["family"],
        "add_on": next((kind for kind in _ADD_ONS if kind in metadata), None),
        "release": metadata.get("release"),
        "spec": metadata.get("spec", {}).get("name"),
        "settings": dict(metadata.get("settings", {})),
        **{part: dict(history[part]) if part in history else None for part in _HISTORY},
        "sizes": sizes | ({"file_bytes": file_bytes} if file_bytes else {}),
        "weights": dict(weights.most_common()),
    }


def info_lines(info: Mapping[str, Any]) -> Iterator[str]:
    """The result of `model_info` for a person to read."""
    rows = [("Family", info["family"]), ("Add-on", info["add_on"]), ("Spec", info["spec"])]
    rows.append(("Written by", f"ccgbank-tools {info['release']}"))
    yield from (f"{name:<22}{value}" for name, value in rows if value)
    for key, title in _TITLES.items():
        if key == "others" and not info[key]:
            continue
        yield f"\n{title}"
        if not info[key]:
            yield "  none" if info["training"] else "  not recorded"
        for name, value in (info[key] or {}).items():
            if value not in (None, []):
                yield f"  {name:<19} {_shown(value, is_count=key != 'settings')}"


def _shown(value: object, is_count: bool) -> str:
    if isinstance(value, list):
        more = f" and {len(value) - _FILES_SHOWN:,} more" if value[_FILES_SHOWN:] else ""
        return ", ".join(map(str, value[:_FILES_SHOWN])) + more
    if isinstance(value, bool):
        return "yes" if value else "no"
    if is_count and isinstance(value, int | float):
        return f"{value:,}" if isinstance(value, int) else f"{value:.2f}"
    return str(value)
