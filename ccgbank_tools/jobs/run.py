"""The main job: convert a treebank, train a parser on it, parse its test split and score that."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from itertools import chain
from pathlib import Path
from typing import Any

from ccgbank_tools import progress
from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.convert.audit.findings import warn_if_poor
from ccgbank_tools.convert.bank import Lexicon, convert_sentences
from ccgbank_tools.convert.corrections.file import place, read_corrections
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll import write_conll
from ccgbank_tools.formats.derivations.auto import write_auto
from ccgbank_tools.formats.io.files import (
    Source,
    check_writable,
    refuse_overwriting,
    write_text,
)
from ccgbank_tools.jobs.convert import write_conversion
from ccgbank_tools.jobs.results_folder import (
    DERIVATIONS,
    MODEL,
    SCORES,
    TREES,
    clear_results,
    conversion_files,
    refuse_replacing_trees,
)
from ccgbank_tools.jobs.scoring import score_parses, score_parses_of_text
from ccgbank_tools.jobs.train import as_examples, checkpoint_beside, warn_of_no_conversion
from ccgbank_tools.parser.model import Model
from ccgbank_tools.parser.parses import Parse
from ccgbank_tools.parser.parsing import MAX_SENTENCE_WORDS, check_length, parse_sentences
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.scoring.neural import require_extra
from ccgbank_tools.text.surface import paragraphs_of
from ccgbank_tools.training.dataset import Dataset, Sections, read_dataset
from ccgbank_tools.training.examples import examples_in, spec_of
from ccgbank_tools.training.trainer import train_model
from ccgbank_tools.treebank.sentence import Sentence

_PARSING_THREADS = 2


@dataclass(frozen=True, repr=False)
class Run:
    """The results of `run`."""

    report: dict[str, Any]
    """The content of `report.json`. It is empty for a bank, which is not converted."""
    model: Model
    parses: Sequence[Parse]
    """The parses of the test split."""
    scores: dict[str, Any]
    """The content of `scores.json`."""


def run(
    treebank: Source | None,
    output: Source,
    *,
    settings: Settings | None = None,
    spec: Source | None = None,
    lexicon: Lexicon = "coarse",
    raise_case_markers: bool = False,
    corrections: Source | None = None,
    sections: str | None = None,
    dev_sections: str | None = None,
    test_sections: str | None = None,
) -> Run:
    """Convert a treebank, train a parser, parse the test split and score it, writing to `output`.

    `treebank` is a folder or a file, or None for the bundled sample. A bank of derivations is not
    converted, and is trained on as it is.
    """
    settings = settings or Settings()
    require_extra(settings.scorer)
    wanted = read_corrections(corrections)
    source = str(files("ccgbank_tools.data_specs") / "sample") if treebank is None else treebank
    chosen: Sections = {"train": sections, "dev": dev_sections, "test": test_sections}
    data = read_dataset(source, chosen, scored=True)
    written = _checked_outputs(data, output, settings, corrections)
    splits = data.splits(scored=True)
    train, dev, test = splits["train"], splits["dev"], splits["test"]
    for sentence in (*train, *dev, *test):
        check_length(sentence)
    if data.is_bank:
        if spec is not None or lexicon != "coarse" or raise_case_markers or wanted:
            warn_of_no_conversion(source)
        examples, bank = examples_in(data.entries(train)), data.entries(test)
        clear_results(output, written, data.files.values())
        scheme, report = spec_of(examples, data.entries(train)), {}
    else:
        conversion = convert_sentences(
            data.by_file,
            spec=spec,
            lexicon=lexicon,
            raise_case_markers=raise_case_markers,
            training=train,
            corrections=place(wanted, chain(*data.by_file.values())),
        )
        warn_if_poor(conversion.findings)
        converted = {id(each.sentence): each for own in conversion.banks.values() for each in own}
        examples = as_examples(converted[id(sentence)] for sentence in train)
        bank = [converted[id(sentence)].entry() for sentence in test]
        clear_results(output, written, data.files.values())
        scheme, report = conversion.spec, write_conversion(conversion, output)
    with checkpoint_beside(Path(output, MODEL)) as checkpoint:
        model = train_model(examples, dev, scheme, settings, checkpoint)
        model.save(Path(output, MODEL))
    return Run(report, model, *_test(model, test, bank, output, data.is_bank))


def _checked_outputs(
    data: Dataset, output: Source, settings: Settings, corrections: Source | None
) -> list[str]:
    """The names of the files to write. None of them may be an input or another file of trees."""
    own = [MODEL, *TREES, SCORES]
    written = [*own, *(DERIVATIONS if data.is_bank else conversion_files(data.files))]
    others = [file for file in (settings.raw_text, settings.embeddings) if file and file != "-"]
    for file in others:
        Path(file).stat()  # a missing one must be found before earlier results are deleted
    for name in written:
        refuse_overwriting(Path(output, name), *data.files.values(), *others, corrections)
    if clash := next((name for name in own if written.count(name) > 1), None):
        cause = f"an input is named '{Path(clash).stem}', as an output is; rename it"
        raise InputError(cause, data.source)
    check_writable(Path(output, MODEL))
    refuse_replacing_trees(output, written)
    return written


def _test(
    model: Model, gold: Sequence[Sentence], bank: Sequence[Entry], output: Source, of_bank: bool
) -> tuple[list[Parse], dict[str, Any]]:
    """Parse the test split as it is given and from its text, and write the parses and scores."""
    parses = list(parse_sentences(model, progress.track(gold, "parsing"), jobs=_PARSING_THREADS))
    scores: dict[str, Any] = score_parses(gold, bank, parses, not of_bank)
    found = list(model.tokeniser.tokenise(paragraphs_of(gold)))
    if found and max(map(len, found)) <= MAX_SENTENCE_WORDS:
        of_text = list(
            parse_sentences(model, progress.track(found, "parsing the text"), jobs=_PARSING_THREADS)
        )
        scores["from_text"] = score_parses_of_text(gold, bank, of_text, not of_bank)
    for name, sentences in zip(TREES, (gold, [each.sentence for each in parses]), strict=True):
        with write_text(Path(output, name)) as stream:
            write_conll(sentences, stream)
    if of_bank:
        for name, entries in zip(DERIVATIONS, (bank, map(Parse.entry, parses)), strict=True):
            with write_text(Path(output, name)) as stream:
                write_auto(entries, stream)
    with write_text(Path(output, SCORES)) as stream:
        stream.write(json.dumps(scores, indent=1) + "\n")
    return parses, scores
