"""The way from a dataset's sentences to a model, which `train` and `run` share.

Cross-validation and learning curves follow it many times, with other sentences each time.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from itertools import chain
from typing import Any, NamedTuple, TypeVar

from ccgbank_tools import progress
from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.convert.bank import Conversion, Lexicon, convert_sentences
from ccgbank_tools.convert.corrections.file import Correction, place
from ccgbank_tools.errors import InputError, check_type
from ccgbank_tools.formats.io.files import Source, source_name
from ccgbank_tools.parser.settings import Settings
from ccgbank_tools.parser.supervised import SupervisedModel
from ccgbank_tools.scoring.neural import require_extra
from ccgbank_tools.training.dataset import Dataset
from ccgbank_tools.training.examples import Example, as_examples, examples_in, spec_of
from ccgbank_tools.training.held_out import UNFITTED, HeldOut, described
from ccgbank_tools.training.other_treebanks import check_same_scheme, in_target_labels, most_alike
from ccgbank_tools.training.partial_trees import usable_trees
from ccgbank_tools.training.trainer import Extra, train_model
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Spec
from ccgbank_tools.treebank.splits import Files, has_all_heads, without_copies

_Item = TypeVar("_Item")
_COMPLETED = "the completed trees"
_STAND_IN_FOLD, _STAND_IN_EPOCHS = 5, 3
_MOST_STAND_IN_WORDS, _FEWEST_TESTED_WORDS, _MOST_TESTED_WORDS = 30_000, 200, 8_000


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
    annotated: list[Sentence]
    """The sentences of the `examples` as they were given, which may be with only some heads."""
    examples: list[Example]
    others: list[Example]
    """Those that are taken from other treebanks."""
    gold: list[Entry]
    conversion: Conversion | None
    """That of the sentences with whole trees. It is None for a bank, which is not converted."""


@dataclass(frozen=True)
class Recipe:
    """A dataset, with the options of conversion and of training, and any other treebanks."""

    data: Dataset
    settings: Settings
    spec: Source | None
    lexicon: Lexicon
    raise_case_markers: bool
    corrections: Sequence[Correction]
    others: Sequence[Dataset]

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

        If they are among some `files`, those are converted whole, but for their partial trees.
        """
        if self.data.is_bank:
            examples = examples_in(entries := self.data.entries(training))
            annotated = [example.sentence for example in examples]
            spec = spec_of(examples, entries)
            others = self._others(examples, spec)
            return Derived(spec, annotated, examples, others, self.data.entries(test), None)
        annotated, trees = usable_trees(training, self.spec, self.settings.seed)
        files = files or {"the treebank": [*training, *test]}
        whole = {name: list(filter(has_all_heads, own)) for name, own in files.items()}
        guessed = [tree for tree, given in zip(trees, annotated, strict=True) if tree is not given]
        conversion = convert_sentences(
            {name: own for name, own in {**whole, _COMPLETED: guessed}.items() if own},
            spec=self.spec,
            lexicon=self.lexicon,
            raise_case_markers=self.raise_case_markers,
            training=trees,
            corrections=place(self.corrections, self.data.sentences()),
        )
        converted = {id(each.sentence): each for each in chain(*conversion.banks.values())}
        examples = as_examples(converted[id(tree)] for tree in trees)
        gold = [converted[id(sentence)].entry() for sentence in test]
        banks = {name: own for name, own in conversion.banks.items() if name != _COMPLETED}
        own = replace(conversion, banks=banks) if banks else None
        others = self._others(examples, conversion.spec)
        return Derived(conversion.spec, annotated, examples, others, gold, own)

    def _others(self, examples: Sequence[Example], spec: Spec) -> list[Example]:
        """The examples that are taken from other treebanks. None is a sentence of the target's."""
        found, scheme, target = [], Scheme(spec), [example.sentence for example in examples]
        for other in self.others:
            name = source_name(other.source)
            own = without_copies(filter(has_all_heads, other.training()), self.data.sentences())
            if not own:
                raise InputError("it has no whole tree that is not also in the target", name)
            if other.is_bank:
                found += examples_in(other.entries(own))
                continue
            check_same_scheme(own, target, scheme, name)
            own = in_target_labels(own, target, scheme)
            conversion = convert_sentences(
                {name: own},
                spec=spec,
                lexicon=self.lexicon,
                raise_case_markers=self.raise_case_markers,
                training=own,
            )
            found += as_examples(conversion.banks[name])
        return most_alike(found, examples, scheme) if found else []

    def parser(self, derived: Derived, development: Sequence[Sentence]) -> SupervisedModel:
        """A model that is only to be scored."""
        return train_model(
            derived.examples,
            _for_epochs(development),
            derived.spec,
            self.settings,
            others=derived.others,
            extras=Extra.NONE,
        )

    def model(
        self, derived: Derived, development: Sequence[Sentence], checkpoint: Source | None = None
    ) -> SupervisedModel:
        """A model to keep, which knows what it was trained on and how far it can be trusted."""
        history, others = {"training": described(derived.annotated)}, derived.others
        if partial := sum(not has_all_heads(sentence) for sentence in derived.annotated):
            history["training"]["partial_sentences"] = partial
        if self.others:
            history["others"] = described([example.sentence for example in others])
            progress.note(f"other treebanks: the {len(others):,} sentences most like the target's")
        model = train_model(
            derived.examples,
            _for_epochs(development),
            derived.spec,
            self.settings,
            checkpoint,
            others,
        )
        held_out: HeldOut | None
        if development:
            held_out = HeldOut(model, development)
            history["development"] = described(development) | held_out.scores()
        else:
            held_out = self._stand_in(derived)
        calibrations = held_out.calibrations() if held_out else UNFITTED
        return replace(model, history=history, calibrations=calibrations)

    def _stand_in(self, derived: Derived) -> HeldOut | None:
        """The parses of every fifth training sentence by a quicker model, trained on the others.

        There are none if the treebank is too small to divide.
        """
        tested = derived.annotated[_STAND_IN_FOLD - 1 :: _STAND_IN_FOLD]
        tested = _spread(tested, map(len, tested), _MOST_TESTED_WORDS)
        allowed = set(map(id, without_copies(derived.annotated, tested)))
        kept = [
            e for e, s in zip(derived.examples, derived.annotated, strict=True) if id(s) in allowed
        ]
        kept = _spread(kept, (len(each.sentence) for each in kept), _MOST_STAND_IN_WORDS)
        if sum(map(len, tested)) < _FEWEST_TESTED_WORDS or not any(each.steps for each in kept):
            return None
        progress.note(
            "with no development sentences, training a second model to calibrate confidence"
        )
        settings = replace(self.settings, raw_text=None, embeddings=None)
        if settings.scorer == "perceptron":
            settings = replace(
                settings, epochs=min(settings.epochs or _STAND_IN_EPOCHS, _STAND_IN_EPOCHS)
            )
        with progress.quiet():
            model = train_model(
                kept, (), derived.spec, settings, None, derived.others, extras=Extra.SECOND_OPINION
            )
        return HeldOut(model, tested)


def _for_epochs(development: Sequence[Sentence]) -> list[Sentence]:
    """The sentences that choose the epoch: the whole trees, unless they are the exception."""
    whole = list(filter(has_all_heads, development))
    return whole if 2 * len(whole) >= len(development) else []


def _spread(items: Sequence[_Item], sizes: Iterable[int], most: int) -> list[_Item]:
    """Items from all through a list, whose sizes add up to about `most` at the most."""
    share = min(most / max(sum(sizes), 1), 1)
    return [item for n, item in enumerate(items) if int((n + 1) * share) > int(n * share)]
