"""A treebank or a CCGbank to a model."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.convert.bank import Lexicon, convert_sentences
from ccgbank_tools.convert.converter import Converted
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.banks import only, read_records
from ccgbank_tools.formats.conll import check_tree
from ccgbank_tools.formats.files import Source, is_device, source_name
from ccgbank_tools.formats.trees import sentences_of
from ccgbank_tools.parser.examples import Example, examples_in, spec_of
from ccgbank_tools.parser.model import Model
from ccgbank_tools.parser.neural import require_extra
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.parser.training import train_model
from ccgbank_tools.treebank.sentence import Sentence


def train(
    source: Source,
    dev: Source | None = None,
    *,
    settings: Settings | None = None,
    spec: Source | None = None,
    lexicon: Lexicon = "coarse",
    raise_case_markers: bool = False,
    sections: str | None = None,
    dev_sections: str | None = None,
    checkpoint: Source | None = None,
) -> Model:
    """Train on a dependency treebank, which is converted first, or on a file of derivations.

    Progress is kept in the file `checkpoint`, and training goes on from it if it exists.
    """
    settings = settings or Settings()
    require_extra(settings.scorer)
    records = _read(source, sections)
    if dev is None and dev_sections is not None:
        dev = source
    development = [] if dev is None else list(sentences_of(_read(dev, dev_sections)))
    sentences = [record for record in records if isinstance(record, Sentence)]
    if not sentences:
        if spec is not None or lexicon != "coarse" or raise_case_markers:
            cause = "it holds derivations, so the options of conversion have no effect"
            warnings.warn(f"{source_name(source)}: {cause}", stacklevel=2)
        examples = examples_in(record for record in records if isinstance(record, Entry))
        if not examples:
            raise InputError("no sentence has a derivation to learn from", source_name(source))
        return train_model(examples, development, spec_of(examples), settings, checkpoint)
    name = Path(source_name(source)).name
    conversion = convert_sentences(
        {name: sentences}, spec=spec, lexicon=lexicon, raise_case_markers=raise_case_markers
    )
    examples = as_examples(conversion.banks[name])
    return train_model(examples, development, conversion.spec, settings, checkpoint)


@contextmanager
def checkpoint_beside(model: Source) -> Iterator[Path | None]:
    """The checkpoint's file, which is deleted once the model is written."""
    file = None if is_device(Path(model)) else Path(f"{model}.checkpoint")
    yield file
    if file:
        file.unlink(missing_ok=True)


def as_examples(bank: Iterable[Converted]) -> list[Example]:
    """Converted sentences as a parser learns from them."""
    return [Example(converted.sentence, converted.steps) for converted in bank]


def _read(source: Source, sections: str | None) -> list[Entry | Sentence]:
    kinds: tuple[type[Entry | Sentence], ...] = (Entry, Sentence)
    records = list(only(read_records(source, sections=sections), kinds, source))
    if not records:
        raise InputError("the file has no sentences", source_name(source))
    for record in records:
        if isinstance(record, Sentence):
            check_tree(record)
    return records
