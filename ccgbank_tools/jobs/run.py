"""The main job: convert a treebank, train a parser on it, parse its test split and score that."""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

from ccgbank_tools import progress
from ccgbank_tools.convert.bank import Lexicon, convert_sentences
from ccgbank_tools.convert.converter import Converted
from ccgbank_tools.errors import InputError
from ccgbank_tools.evaluate.attachment import score_trees
from ccgbank_tools.evaluate.derivations import score_derivations
from ccgbank_tools.formats.conll import write_conll
from ccgbank_tools.formats.files import Source, source_name, write_text
from ccgbank_tools.jobs.convert import read_for, write_conversion
from ccgbank_tools.jobs.train import as_examples, checkpoint_beside
from ccgbank_tools.parser.model import Model
from ccgbank_tools.parser.neural import require_extra
from ccgbank_tools.parser.parses import Parse
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.parser.training import train_model
from ccgbank_tools.treebank.splits import split

_OUTPUTS = ("model.ccg", "parsed.conllu", "gold.conllu", "scores.json")
_CCG_SCORES = ("lf", "uf", "category_accuracy")


@dataclass(frozen=True, repr=False)
class Run:
    """What the main job made."""

    report: dict[str, Any]
    """The content of `report.json`."""
    model: Model
    parses: Sequence[Parse]
    """Of the test split."""
    scores: dict[str, float]
    """The content of `scores.json`."""


def run(
    treebank: Source | None,
    output: Source,
    *,
    settings: Settings | None = None,
    spec: Source | None = None,
    lexicon: Lexicon = "coarse",
    raise_case_markers: bool = False,
) -> Run:
    """Do the whole job for a folder or a file, or for the bundled sample if there is neither."""
    settings = settings or Settings()
    require_extra(settings.scorer)
    source = str(files("ccgbank_tools.data_specs") / "sample") if treebank is None else treebank
    treebanks = read_for([source], output, _OUTPUTS)
    model_file, parsed_file, gold_file, scores_file = (Path(output, name) for name in _OUTPUTS)
    if clash := {parsed_file.stem, gold_file.stem} & set(treebanks):
        raise InputError(f"an input is named '{min(clash)}', as an output is; rename it", source)
    conversion = convert_sentences(
        treebanks, spec=spec, lexicon=lexicon, raise_case_markers=raise_case_markers
    )
    try:
        train, dev, test, remark = split(conversion.banks)
    except InputError as error:
        raise InputError(error.cause, source_name(source)) from None
    if remark:
        progress.note(remark)
    report = write_conversion(conversion, output)
    development = [converted.sentence for converted in dev]
    with checkpoint_beside(model_file) as checkpoint:
        model = train_model(as_examples(train), development, conversion.spec, settings, checkpoint)
        model.save(model_file)
    gold = [converted.sentence for converted in test]
    parses = list(parse_sentences(model, progress.track(gold, "parsing"), jobs=2))
    for file, sentences in ((gold_file, gold), (parsed_file, [each.sentence for each in parses])):
        with write_text(file) as stream:
            write_conll(sentences, stream)
    scores = score_parses(test, parses)
    with write_text(scores_file) as stream:
        stream.write(json.dumps(scores, indent=1) + "\n")
    return Run(report, model, parses, scores)


def score_parses(test: Sequence[Converted], parses: Sequence[Parse]) -> dict[str, float]:
    """Trees are scored against the treebank, and derivations against the converted bank."""
    scores = score_trees((c.sentence for c in test), (parse.sentence for parse in parses))
    if pairs := [(c.entry(), p.entry()) for c, p in zip(test, parses, strict=True) if c.steps]:
        ccg = score_derivations((gold for gold, _ in pairs), (system for _, system in pairs))
        scores |= {name: ccg[name] for name in _CCG_SCORES}
    scores["spanning"] = 100 * sum(parse.fragments == 1 for parse in parses) / len(parses)
    return scores
