"""The main job: convert a treebank, train a parser on it, parse its test split and score that."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from itertools import chain
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

from ccgbank_tools import progress
from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.convert.audit.findings import warn_if_poor
from ccgbank_tools.convert.bank import Lexicon
from ccgbank_tools.convert.corrections.file import read_corrections
from ccgbank_tools.errors import InputError, check_type
from ccgbank_tools.formats.conll import write_conll
from ccgbank_tools.formats.derivations.auto import write_auto
from ccgbank_tools.formats.io.files import Source, check_writable, refuse_overwriting, write_text
from ccgbank_tools.formats.io.in_memory import Given
from ccgbank_tools.formats.records import leaves_of
from ccgbank_tools.jobs.convert import write_conversion, write_page
from ccgbank_tools.jobs.recipe import Recipe, settings_from
from ccgbank_tools.jobs.results_folder import (
    DERIVATIONS,
    MODEL,
    PAGE,
    SCORES,
    TREES,
    clear_results,
    conversion_files,
    refuse_replacing_trees,
)
from ccgbank_tools.jobs.train import checkpoint_beside
from ccgbank_tools.jobs.trials import (
    Fold,
    Trial,
    cross_validate,
    folds_of,
    learning_curve,
    trial_of,
)
from ccgbank_tools.parser.model import Model
from ccgbank_tools.parser.parses import Parse
from ccgbank_tools.parser.parsing import check_length
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.training.dataset import Dataset, Sections, read_dataset, read_others
from ccgbank_tools.treebank.sentence import Sentence


@dataclass(frozen=True, repr=False)
class Run:
    """The results of `run`."""

    report: dict[str, Any]
    """The content of `report.json`. It is empty for a bank, which is not converted."""
    model: Model
    parses: Sequence[Parse]
    """The parses of the test split, or of every fold."""
    scores: dict[str, Any]
    """The content of `scores.json`."""

    def __repr__(self) -> str:
        known = (name for name in ("las", "uas") if name in self.scores)
        scores = ", ".join(f"{name.upper()} {self.scores[name]:.2f}" for name in known)
        return f"<Run: {scores} on {len(self.parses):,} parses>"


def run(
    treebank: Source | None,
    output: Source,
    *,
    others: Source | Sequence[Given] = (),
    settings: Settings | None = None,
    spec: Source | None = None,
    lexicon: Lexicon = "coarse",
    raise_case_markers: bool = False,
    corrections: Source | None = None,
    sections: str | None = None,
    dev_sections: str | None = None,
    test_sections: str | None = None,
    folds: int | None = None,
    curve: bool = False,
    **options: Any,
) -> Run:
    """Convert a treebank, train a parser, parse the test split and score it, writing to `output`.

    `treebank` is a folder or a file, or None for the bundled sample. A bank of derivations is not
    converted, and is trained on as it is. With `folds`, the splits are pooled: the scores are
    cross-validated, and the model learns from every sentence. Any field of `Settings` may be given
    as a keyword.
    """
    check_type("treebank", treebank, str | PathLike | None, "a path, or None for the sample")
    check_type("output", output, str | PathLike, "the path of a folder")
    check_type("folds", folds, Integral | None, "a whole number")
    settings, wanted = settings_from(settings, options), read_corrections(corrections)
    source = str(files("ccgbank_tools.data_specs") / "sample") if treebank is None else treebank
    chosen: Sections = {"train": sections, "dev": dev_sections, "test": test_sections}
    data = read_dataset(source, chosen, scored=True)
    helping = read_others(others, data)
    inputs = [file for each in (data, *helping) for file in each.files.values()]
    for file in (settings.raw_text, settings.embeddings):
        if file and file != "-":
            Path(file).stat()  # a missing one must be found before earlier results are deleted
            inputs.append(file)
    written = _checked_outputs(data, output, [*inputs, corrections], curve)
    main, scored = _divided(data, folds)
    recipe = Recipe(data, settings, spec, lexicon, raise_case_markers, wanted, helping)
    derived = recipe.derive(main.train, main.test, data.by_file)
    if derived.conversion:
        warn_if_poor(derived.conversion.findings)
    clear_results(output, written, inputs)
    report = write_conversion(derived.conversion, output) if derived.conversion else {}
    with checkpoint_beside(Path(output, MODEL)) as checkpoint:
        model = recipe.model(derived, main.dev, checkpoint)
        model.save(Path(output, MODEL))
    further = {}
    if folds is None:
        trial = trial_of(model, main.test, derived.gold)
    else:
        trial, further["folds"] = cross_validate(recipe, scored)
    if curve:
        further["curve"] = learning_curve(recipe, scored, trial)
        write_page(derived.conversion, report, output, further["curve"])
    scores = trial.scores(labelled=not data.is_bank) | further
    _write(trial, scores, output, data.is_bank)
    return Run(report, model, trial.parses, scores)


def _checked_outputs(
    data: Dataset, output: Source, inputs: Sequence[Source | None], curve: bool
) -> list[str]:
    """The names of the files to write. None of them may be an input or another file of trees."""
    own, of_bank = [MODEL, *TREES, SCORES], [*DERIVATIONS, *[PAGE] * curve]
    written = [*own, *(of_bank if data.is_bank else conversion_files(data.files))]
    for name in written:
        refuse_overwriting(Path(output, name), *inputs)
    if clash := next((name for name in own if written.count(name) > 1), None):
        cause = f"an input is named '{Path(clash).stem}', as an output is; rename it"
        raise InputError(cause, data.source)
    check_writable(Path(output, MODEL))
    refuse_replacing_trees(output, written)
    return written


def _divided(data: Dataset, folds: int | None) -> tuple[Fold, list[Fold]]:
    """The division for the model that is kept, and the divisions that are scored."""
    if folds is None:
        splits = data.splits(scored=True)
        main = Fold(splits["train"], splits["dev"], splits["test"])
        scored = [main]
    else:
        main = Fold(data.pooled(), (), ())
        scored = folds_of(main.train, folds)
        progress.note(f"{folds} folds of all {len(main.train):,} sentences, whatever their split")
    for sentence in chain(*main):
        check_length(sentence)
    return main, scored


def _with_categories(sentence: Sentence, entry: Entry) -> Sentence:
    categories = [str(leaf.category) for leaf in leaves_of(entry)]
    return sentence.with_misc("CCG", categories) if categories else sentence


def _write(trial: Trial, scores: dict[str, Any], output: Source, of_bank: bool) -> None:
    """Write the test sentences, their parses and the scores."""
    gold = map(_with_categories, trial.gold, trial.bank)
    for name, sentences in zip(TREES, (gold, (p.sentence for p in trial.parses)), strict=True):
        with write_text(Path(output, name)) as stream:
            write_conll(sentences, stream)
    if of_bank:
        banks = trial.bank, map(Parse.entry, trial.parses)
        for name, entries in zip(DERIVATIONS, banks, strict=True):
            with write_text(Path(output, name)) as stream:
                write_auto(entries, stream)
    with write_text(Path(output, SCORES)) as stream:
        stream.write(json.dumps(scores, indent=1) + "\n")
