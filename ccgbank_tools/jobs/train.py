"""The job of `ccgbank train`: from a treebank or a CCGbank to a model."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ccgbank_tools.convert.audit.findings import warn_if_poor
from ccgbank_tools.convert.bank import Lexicon
from ccgbank_tools.convert.corrections.file import read_corrections
from ccgbank_tools.formats.io.files import Source, is_device
from ccgbank_tools.formats.io.in_memory import Given
from ccgbank_tools.jobs.recipe import Recipe, settings_from
from ccgbank_tools.parser.model import Model
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.training.dataset import read_dataset, read_development, read_others


def train(
    source: Given,
    dev: Given | None = None,
    *,
    others: Source | Sequence[Given] = (),
    settings: Settings | None = None,
    spec: Source | None = None,
    lexicon: Lexicon = "coarse",
    raise_case_markers: bool = False,
    corrections: Source | None = None,
    sections: str | None = None,
    dev_sections: str | None = None,
    checkpoint: Source | None = None,
    **options: Any,
) -> Model:
    """Train on a dependency treebank, which is converted first, or on derivations.

    Either may be a file, a folder or a list in memory. Of a folder, only the training split is
    learnt from. `others` are further treebanks that may help, such as a related language's.
    Any field of `Settings`, such as `parser` or `beam`, may be given as a keyword.
    Progress is kept in the file `checkpoint`, and training goes on from it if it exists.
    """
    settings, wanted = settings_from(settings, options), read_corrections(corrections)
    own_sections = dev_sections if dev is None else None
    data = read_dataset(source, {"train": sections, "dev": own_sections}, scored=False)
    if dev is not None:
        data.replace_development(read_development(dev, dev_sections))
    splits = data.splits(scored=False)
    recipe = Recipe(
        data, settings, spec, lexicon, raise_case_markers, wanted, read_others(others, data)
    )
    derived = recipe.derive(splits["train"])
    if derived.conversion:
        warn_if_poor(derived.conversion.findings)
    return recipe.model(derived, splits["dev"], checkpoint)


@contextmanager
def checkpoint_beside(model: Source) -> Iterator[Path | None]:
    """The path of a model's checkpoint, which is deleted if the block ends without an error."""
    file = None if is_device(Path(model)) else Path(f"{model}.checkpoint")
    yield file
    if file:
        file.unlink(missing_ok=True)
