"""Training models only to score them: for cross-validation, and for a learning curve."""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from statistics import mean
from typing import Any, NamedTuple

from ccgbank_tools import progress
from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.errors import InputError
from ccgbank_tools.jobs.recipe import Recipe
from ccgbank_tools.jobs.scoring import score_parses, score_parses_of_text, tree_scores
from ccgbank_tools.parser.model import Model
from ccgbank_tools.parser.parses import Parse
from ccgbank_tools.parser.parsing import MAX_SENTENCE_WORDS, parse_sentences
from ccgbank_tools.text.surface import paragraphs_of
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.splits import has_all_heads, without_copies

MOST_FOLDS = 100
_PARSING_THREADS = 2
_CURVE_DIVISORS = (8, 4, 2)
_FEWEST_ON_A_CURVE = 5  # sentences
_ON_A_CURVE = ("uas", "las", "uas_interval", "las_interval")


class Fold(NamedTuple):
    """One division of a dataset."""

    train: Sequence[Sentence]
    dev: Sequence[Sentence]
    test: Sequence[Sentence]


class Trial(NamedTuple):
    """Test sentences with their derivations, and their parses as they are and from their text."""

    gold: Sequence[Sentence]
    bank: Sequence[Entry]
    parses: Sequence[Parse]
    of_text: Sequence[Parse]
    """Empty if the text has a sentence that is too long to parse."""

    def scores(self, labelled: bool) -> dict[str, Any]:
        """The scores of the parses, with those of the text's parses under `from_text`."""
        scores = score_parses(self.gold, self.bank, self.parses, labelled)
        if self.of_text:
            scores["from_text"] = score_parses_of_text(self.gold, self.bank, self.of_text, labelled)
        return scores


def _parsed(model: Model, sentences: Sequence[Sentence], task: str) -> list[Parse]:
    return list(parse_sentences(model, progress.track(sentences, task), jobs=_PARSING_THREADS))


def trial_of(model: Model, gold: Sequence[Sentence], bank: Sequence[Entry]) -> Trial:
    """Parse test sentences as they are given, and from their text."""
    found = list(model.tokeniser.tokenise(paragraphs_of(gold)))
    usable = found if max(map(len, found), default=0) <= MAX_SENTENCE_WORDS else []
    parses = _parsed(model, gold, "parsing")
    return Trial(gold, bank, parses, _parsed(model, usable, "parsing the text"))


def folds_of(sentences: Sequence[Sentence], count: int) -> list[Fold]:
    """Hold out each of `count` stretches in turn.

    Neighbouring sentences share their words, so folds that were drawn at random would flatter a
    parser. For the same reason, no copy of a test sentence is trained on. Partial trees are never
    held out.
    """
    if not 2 <= count <= MOST_FOLDS:
        raise InputError(f"folds must be from 2 to {MOST_FOLDS}, not {count}")
    whole = list(filter(has_all_heads, sentences))
    cuts = [len(whole) * number // count for number in range(count + 1)]
    tests = [whole[start:end] for start, end in pairwise(cuts)]
    folds = [Fold(without_copies(sentences, test), (), test) for test in tests]
    if not all(fold.train and fold.test for fold in folds):
        cause = f"there are too few different sentences with whole trees for {count} folds"
        raise InputError(cause, sentences[0].source if sentences else None)
    return folds


def cross_validate(recipe: Recipe, folds: Sequence[Fold]) -> tuple[Trial, list[dict[str, Any]]]:
    """One trial of all the folds together, and the size and the scores of each."""
    trials, rows = [], []
    for number, fold in enumerate(folds, 1):
        with progress.quiet():
            derived = recipe.derive(fold.train, fold.test)
            trials.append(trial_of(recipe.parser(derived, fold.dev), fold.test, derived.gold))
        rows.append(_row(recipe, [fold.test], fold.test, trials[-1].parses))
        progress.note(f"fold {number} of {len(folds)}: {_main_score(rows[-1])}")
    whole = Trial(*(list(chain(*parts)) for parts in zip(*trials, strict=True)))
    return whole if all(each.of_text for each in trials) else whole._replace(of_text=()), rows


def learning_curve(recipe: Recipe, folds: Sequence[Fold], whole: Trial) -> list[dict[str, Any]]:
    """The scores after training on an eighth, a quarter, a half and all of each training set.

    `whole` is the trial of the last. Each sample is drawn at random, and holds the smaller ones.
    """
    points, smallest = [], min(len(fold.train) for fold in folds)
    for divisor in (each for each in _CURVE_DIVISORS if smallest // each >= _FEWEST_ON_A_CURVE):
        samples, parses = [_sample(fold.train, divisor, recipe.settings.seed) for fold in folds], []
        for fold, sample in zip(folds, samples, strict=True):
            with progress.quiet():
                model = recipe.parser(recipe.derive(sample), fold.dev)
                parses += _parsed(model, fold.test, "parsing")
        points.append(_row(recipe, samples, whole.gold, parses))
        progress.note(
            f"trained on {points[-1]['sentences']:,} sentences: {_main_score(points[-1])}"
        )
    return [*points, _row(recipe, [fold.train for fold in folds], whole.gold, whole.parses)]


def _sample(sentences: Sequence[Sentence], divisor: int, seed: int) -> list[Sentence]:
    order = random.Random(seed).sample(range(len(sentences)), len(sentences))
    return [sentences[place] for place in sorted(order[: len(sentences) // divisor])]


def _row(
    recipe: Recipe,
    counted: Sequence[Sequence[Sentence]],
    gold: Iterable[Sentence],
    parses: Sequence[Parse],
) -> dict[str, Any]:
    """The mean size of some sets of sentences, and the attachment scores of some parses."""
    scores = tree_scores(gold, parses, labelled=not recipe.data.is_bank)
    return {
        "sentences": round(mean(map(len, counted))),
        "words": round(mean(sum(map(len, own)) for own in counted)),
        **{name: scores[name] for name in _ON_A_CURVE if name in scores},
    }


def _main_score(row: dict[str, Any]) -> str:
    name = "las" if "las" in row else "uas"
    return f"{name.upper()} {row[name]:.2f}"
