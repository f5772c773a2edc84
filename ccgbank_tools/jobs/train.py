"""The job of `ccgbank train`: from a treebank or a CCGbank to a model."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from ccgbank_tools.convert.audit.findings import warn_if_poor
from ccgbank_tools.convert.bank import Lexicon, convert_sentences
from ccgbank_tools.convert.converter import Converted
from ccgbank_tools.convert.corrections.file import place, read_corrections
from ccgbank_tools.formats.io.files import Source, is_device, source_name
from ccgbank_tools.parser.model import Model
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.scoring.neural import require_extra
from ccgbank_tools.training.dataset import read_dataset, read_development
from ccgbank_tools.training.examples import Example, examples_in, spec_of
from ccgbank_tools.training.trainer import train_model


def train(
    source: Source,
    dev: Source | None = None,
    *,
    settings: Settings | None = None,
    spec: Source | None = None,
    lexicon: Lexicon = "coarse",
    raise_case_markers: bool = False,
    corrections: Source | None = None,
    sections: str | None = None,
    dev_sections: str | None = None,
    checkpoint: Source | None = None,
) -> Model:
    """Train on a dependency treebank, which is converted first, or on derivations.

    Of a folder, only the training split is learnt from. Progress is kept in the file `checkpoint`,
    and training goes on from it if it exists.
    """
    settings = settings or Settings()
    require_extra(settings.scorer)
    wanted = read_corrections(corrections)
    own_sections = dev_sections if dev is None else None
    data = read_dataset(source, {"train": sections, "dev": own_sections}, scored=False)
    if dev is not None:
        data.replace_development(read_development(dev, dev_sections))
    splits = data.splits(scored=False)
    if data.is_bank:
        if spec is not None or lexicon != "coarse" or raise_case_markers or wanted:
            warn_of_no_conversion(source)
        examples = examples_in(entries := data.entries(splits["train"]))
        return train_model(
            examples, splits["dev"], spec_of(examples, entries), settings, checkpoint
        )
    name = Path(source_name(source)).name
    conversion = convert_sentences(
        {name: splits["train"]},
        spec=spec,
        lexicon=lexicon,
        raise_case_markers=raise_case_markers,
        corrections=place(wanted, chain(*data.parts.values())),
    )
    warn_if_poor(conversion.findings)
    examples = as_examples(conversion.banks[name])
    return train_model(examples, splits["dev"], conversion.spec, settings, checkpoint)


def warn_of_no_conversion(source: Source) -> None:
    """Tell a user who gave options of conversion that a bank needs none."""
    cause = "it holds derivations, so the options of conversion have no effect"
    warnings.warn(f"{source_name(source)}: {cause}", stacklevel=3)


@contextmanager
def checkpoint_beside(model: Source) -> Iterator[Path | None]:
    """The path of a model's checkpoint, which is deleted if the block ends without an error."""
    file = None if is_device(Path(model)) else Path(f"{model}.checkpoint")
    yield file
    if file:
        file.unlink(missing_ok=True)


def as_examples(bank: Iterable[Converted]) -> list[Example]:
    """Converted sentences as training examples."""
    return [Example(converted.sentence, converted.steps) for converted in bank]
