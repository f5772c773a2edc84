"""The file of a ranker or a grounding: its parser's own file, with facts and weights added."""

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
    """Write a model with what was learned from its parses."""
    archive = model.to_archive()
    archive.metadata[kind] = {"format": FORMAT, **metadata}
    archive.arrays[f"{kind}.weights"] = weights
    archive.save(target)


@contextmanager
def open_carrier(source: Source, kind: Kind) -> Iterator[tuple[Model, dict[str, Any], Floats]]:
    """The model, the facts and the weights. A fault inside the block is blamed on the file."""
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
