"""The way from a dataset's sentences to a model, which `train` and `run` share.

Cross-validation and learning curves follow it many times, with other sentences each time.
"""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import chain
from typing import Any, NamedTuple

from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.convert.bank import Conversion, Lexicon, convert_sentences
from ccgbank_tools.convert.corrections.file import Correction, place
from ccgbank_tools.errors import check_type
from ccgbank_tools.formats.io.files import Source, source_name
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.parser.supervised import SupervisedModel
from ccgbank_tools.scoring.neural import require_extra
from ccgbank_tools.training.dataset import Dataset
from ccgbank_tools.training.examples import Example, as_examples, examples_in, spec_of
from ccgbank_tools.training.held_out import with_history
from ccgbank_tools.training.trainer import train_model
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Spec
from ccgbank_tools.treebank.splits import Files


def settings_from(settings: Settings | None, options: Mapping[str, Any]) -> Settings:
    """The settings, or the default ones, with the changes that a caller gave as keywords."""
    check_type("settings", settings, Settings | None, "a Settings")
    known = [each.name for each in fields(Settings)]
    if unknown := [name for name in options if name not in known]:
        raise TypeError(f"'{unknown[0]}' is no option; the settings are {', '.join(known)}")
    chosen = replace(settings or Settings(), **options)
    require_extra(chosen.scorer)
    return chosen


class Derived(NamedTuple):
    """Sentences with their derivations: some to learn from, and some to be scored against."""

    spec: Spec
    examples: list[Example]
    gold: list[Entry]
    conversion: Conversion | None
    """None for a bank, which is not converted."""


@dataclass(frozen=True)
class Recipe:
    """A dataset, with the options of conversion and of training."""

    data: Dataset
    settings: Settings
    spec: Source | None
    lexicon: Lexicon
    raise_case_markers: bool
    corrections: Sequence[Correction]

    def __post_init__(self) -> None:
        options = self.spec, self.lexicon != "coarse", self.raise_case_markers, self.corrections
        if self.data.is_bank and any(options):
            cause = "it holds derivations, so the options of conversion have no effect"
            warnings.warn(f"{source_name(self.data.source)}: {cause}", stacklevel=4)

    def derive(
        self,
        training: Sequence[Sentence],
        test: Sequence[Sentence] = (),
        files: Files | None = None,
    ) -> Derived:
        """Find the derivations of a training and a test set. Only the first is counted.

        If they are among some `files`, those are converted whole.
        """
        if self.data.is_bank:
            examples = examples_in(self.data.entries(training))
            return Derived(spec_of(examples), examples, self.data.entries(test), None)
        conversion = convert_sentences(
            files or {"the treebank": [*training, *test]},
            spec=self.spec,
            lexicon=self.lexicon,
            raise_case_markers=self.raise_case_markers,
            training=training,
            corrections=place(self.corrections, self.data.sentences()),
        )
        converted = {id(each.sentence): each for each in chain(*conversion.banks.values())}
        examples = as_examples(converted[id(sentence)] for sentence in training)
        gold = [converted[id(sentence)].entry() for sentence in test]
        return Derived(conversion.spec, examples, gold, conversion)

    def parser(
        self, derived: Derived, development: Sequence[Sentence], checkpoint: Source | None = None
    ) -> SupervisedModel:
        """A model that is only to be scored."""
        return train_model(derived.examples, development, derived.spec, self.settings, checkpoint)

    def model(
        self, derived: Derived, development: Sequence[Sentence], checkpoint: Source | None = None
    ) -> SupervisedModel:
        """A model to keep, which knows what it was trained on and how well it does."""
        model = self.parser(derived, development, checkpoint)
        return with_history(model, derived.examples, development)
