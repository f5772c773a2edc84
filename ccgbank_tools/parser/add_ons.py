"""The files of add-ons: a complexity ranker or a grounding, each learned from a model's parses.

An add-on's file is its parser's own archive with the add-on's metadata and weights added, so one
file carries both.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Literal

import numpy as np

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.archive import open_archive, require
from ccgbank_tools.formats.io.files import Source
from ccgbank_tools.parser.model import Model
from ccgbank_tools.runtime.jit import Floats

Kind = Literal["ranker", "grounding"]
FORMAT = 1
_COMMANDS = {"ranker": "complexity train", "grounding": "ground train"}


def save_carrier(
    target: Source, kind: Kind, model: Model, metadata: Mapping[str, Any], weights: Floats
) -> None:
    """Write a model together with an add-on's metadata and weights."""
    archive = model.to_archive()
    archive.metadata[kind] = {"format": FORMAT, **metadata}
    archive.arrays[f"{kind}.weights"] = weights
    archive.save(target)


@contextmanager
def open_carrier(source: Source, kind: Kind) -> Iterator[tuple[Model, dict[str, Any], Floats]]:
    """Open an add-on's file, and give its model, metadata and weights.

    An error inside the `with` block is reported as a fault of the file.
    """
    with open_archive(source) as archive:
        if kind not in archive.metadata:
            raise InputError(f"it is not a {kind}; 'ccgbank {_COMMANDS[kind]}' makes one")
        metadata, weights = archive.metadata[kind], archive.array(f"{kind}.weights", np.float32)
        if metadata["format"] > FORMAT:
            raise InputError(
                f"{kind} format {metadata['format']} needs a newer release of ccgbank-tools"
            )
        require(np.isfinite(weights).all(), "a weight is not a number")
        yield Model.from_archive(archive), metadata, weights
