"""Ranking texts by complexity, with a pairwise classifier (Ambati 2016, ch. 6).

Pairs of a harder and a simpler text go in, and a weight for each feature comes out. The classifier
is logistic regression on the difference of the two texts' features (`measures.py`), and has no
intercept. So each text has a score of its own, swapping a pair swaps the answer, and any number of
texts have one order.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ccgbank_tools.complexity.measures import DEFAULT_GROUPS, Measurer, extra, usable_groups
from ccgbank_tools.complexity.pairs import Pair, quotation, read_norms, read_pairs
from ccgbank_tools.complexity.syntax import Features
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.detection import open_detected
from ccgbank_tools.formats.io.files import (
    Source,
    refuse_overwriting,
    source_name,
    write_text,
)
from ccgbank_tools.formats.tables import write_rows
from ccgbank_tools.parser.add_ons import open_carrier, save_carrier
from ccgbank_tools.parser.model import Model, as_model, model_for
from ccgbank_tools.runtime.blas import one_blas_thread

TABLE_GROUPS = tuple(group for group in DEFAULT_GROUPS if group != "vocabulary")
_SYNTAX = ("revinc", "noninc", "phrases")
# The scales set how strongly each group is regularised. Syntactic counts are many and noisy.
_SYNTAX_SCALE, _WORD_SCALE, _LEAST_SPREAD, _INVERSE_PENALTY = 0.25, 1.5, 0.2, 0.4
_REASONS = 3
_NO_SPREAD = 1e-12  # a feature whose differences are this small is constant, and is left out
_LEAST_REASON = 1e-9  # a smaller part of a score is only rounding error
_TIE = 0.5  # the credit for a pair whose texts have the same score


class Ranked(NamedTuple):
    """A text's place among others."""

    text: str
    score: float
    """Higher is harder. The difference of two scores is the log odds that the first is harder."""
    reasons: list[tuple[str, float]]
    """The features that most set it apart from the others, and what each adds to its score."""


def fit(pairs: Sequence[tuple[Features, Features]]) -> dict[str, float]:
    """The weight of each feature, by logistic regression on the harder less the simpler."""
    vectoriser = extra("sklearn.feature_extraction").DictVectorizer()
    rows = vectoriser.fit_transform([features for pair in pairs for features in pair])
    differences, names = rows[::2] - rows[1::2], vectoriser.feature_names_
    spreads = np.sqrt(np.asarray(differences.power(2).mean(axis=0)).ravel())
    scales = np.array([_scale(name, spread) for name, spread in zip(names, spreads, strict=True)])
    both = extra("scipy.sparse").vstack([differences, -differences]).multiply(scales).tocsr()
    both.indices, both.indptr = both.indices.astype(np.int32), both.indptr.astype(np.int32)
    learner = extra("sklearn.linear_model").LogisticRegression(
        C=_INVERSE_PENALTY / 2, fit_intercept=False, solver="liblinear", random_state=0
    )
    with one_blas_thread():
        weights = learner.fit(both, np.repeat([1, 0], len(pairs))).coef_[0] * scales
    found = zip(names, weights.astype(np.float32).tolist(), strict=True)
    return {name: weight for name, weight in found if weight}


def _scale(name: str, spread: float) -> float:
    """The factor on a feature during training. A larger one regularises the feature less."""
    group = name.partition(":")[0]
    if group == "vocabulary":
        return _WORD_SCALE
    if group in _SYNTAX:
        return _SYNTAX_SCALE / max(spread, _LEAST_SPREAD)
    return 1 / spread if spread > _NO_SPREAD else 0.0


def score(weights: Mapping[str, float], features: Features) -> float:
    """A text's complexity: the weighted sum of its features."""
    return math.fsum(weights.get(name, 0.0) * value for name, value in features.items())


def credit(weights: Mapping[str, float], harder: Features, simpler: Features) -> float:
    """1 if a pair is ordered rightly, 0 if wrongly, and a half for a tie."""
    return (1 + float(np.sign(score(weights, harder) - score(weights, simpler)))) / 2


def measured(measurer: Measurer, pairs: Sequence[Pair]) -> list[tuple[Features, Features]]:
    """The features of each pair. A text that recurs is parsed once."""
    texts = list(dict.fromkeys(text for pair in pairs for text in pair))
    features = dict(zip(texts, measurer.measure(texts), strict=True))
    return [(features[harder], features[simpler]) for harder, simpler in pairs]


@dataclass(frozen=True, eq=False, repr=False)
class Ranker:
    """A parser, and the weight of each feature of its parses."""

    measurer: Measurer
    weights: Mapping[str, float]

    def __repr__(self) -> str:
        return f"<Ranker: {len(self.weights):,} features, of parses by {self.measurer.model!r}>"

    def evaluate(self, pairs: Source) -> dict[str, float]:
        """The `accuracy` on a file of pairs, in which a tie is half right, and the `ties`."""
        credits = [credit(self.weights, *p) for p in measured(self.measurer, read_pairs(pairs))]
        accuracy, ties = sum(credits) / len(credits), credits.count(_TIE) / len(credits)
        return {"accuracy": 100 * accuracy, "ties": 100 * ties}

    def rank(self, texts: Iterable[str]) -> list[Ranked]:
        """Some texts, hardest first."""
        if isinstance(texts, str):
            raise InputError("give a list of texts to rank, not one string")
        texts = list(texts)
        parts = [
            {name: self.weights[name] * v for name, v in each.items() if name in self.weights}
            for each in self.measurer.measure(texts)
        ]
        means: dict[str, float] = defaultdict(float)
        for name, part in (item for each in parts for item in each.items()):
            means[name] += part / len(parts)
        # Beyond these, a feature that a text lacks could not be among its reasons.
        common = sorted(means, key=lambda name: -abs(means[name]))[
            : max(map(len, parts), default=0) + _REASONS
        ]
        ranked = []
        for text, each in zip(texts, parts, strict=True):
            apart = {name: each.get(name, 0.0) - means[name] for name in (*each, *common)}
            reasons = sorted(apart.items(), key=lambda item: (-abs(item[1]), item[0]))[:_REASONS]
            telling = [reason for reason in reasons if abs(reason[1]) > _LEAST_REASON]
            ranked.append(Ranked(text, math.fsum(each.values()), telling))
        return sorted(ranked, key=lambda each: (-each.score, each.text))

    def save(self, target: Source) -> None:
        """Write one file, which holds the parser and the norms too."""
        measurer, weights = self.measurer, np.array(list(self.weights.values()), np.float32)
        metadata = {
            "groups": measurer.groups,
            "language": measurer.language,
            "norms": measurer.norms,
        }
        metadata["features"] = list(self.weights)
        save_carrier(target, "ranker", measurer.model, metadata, weights)

    @staticmethod
    def load(source: Source) -> Ranker:
        """Read a ranker's file."""
        with open_carrier(source, "ranker") as (model, metadata, weights):
            norms = {
                name: {word: float(value) for word, value in dict(table).items()}
                for name, table in dict(metadata["norms"]).items()
            }
            named = dict(zip(metadata["features"], weights.tolist(), strict=True))
            groups, language = tuple(map(str, metadata["groups"])), str(metadata["language"])
        return Ranker(Measurer(model, usable_groups(groups, language), language, norms), named)


def _measurer(model: Model, groups: Iterable[str], language: str, norms: Source | None) -> Measurer:
    chosen = usable_groups([*groups, *(["norms"] if norms else [])], language)
    return Measurer(model, chosen, language, read_norms(norms) if norms else {})


def train_ranker(
    model: Model | Source,
    pairs: Source,
    *,
    features: Iterable[str] = DEFAULT_GROUPS,
    language: str = "en",
    norms: Source | None = None,
) -> Ranker:
    """Learn from a file of pairs which of two texts is the harder."""
    extra("sklearn")  # before the parsing, which takes long
    measurer = _measurer(as_model(model), features, language, norms)
    found = [pair for pair in measured(measurer, read_pairs(pairs)) if pair[0] != pair[1]]
    if not found:
        raise InputError("in no pair do the two texts differ in a feature", source_name(pairs))
    return Ranker(measurer, fit(found))


def read_texts(source: Source) -> list[str]:
    """The lines of a file that are not blank."""
    form, given = open_detected(source, default="text")
    if form in ("conll", "ssf", "table", "tagged"):
        cause = "it has columns or tags, but plain text is needed, with a text on each line"
        raise InputError(cause, source_name(source))
    lines = ((number, " ".join(line.split())) for number, line in given)
    return [quotation(text, source, number) for number, text in lines if text]


def write_features(
    model: Model | Source,
    source: Source,
    target: Source | None = None,
    *,
    features: Iterable[str] = TABLE_GROUPS,
    language: str = "en",
    norms: Source | None = None,
) -> None:
    """Write a table, separated by tabs, with a row for each line and a column for each feature."""
    model = model_for(model, source, target)
    refuse_overwriting(target, norms)
    measurer, texts = _measurer(model, features, language, norms), read_texts(source)
    rows = list(measurer.measure(texts))
    names = sorted(set().union(*rows), key=lambda n: (measurer.groups.index(n.split(":")[0]), n))
    with write_text(target) as stream:
        write_rows([["text", *names]], stream)
        for text, row in zip(texts, rows, strict=True):
            write_rows([[text, *(f"{row.get(name, 0):.6g}" for name in names)]], stream)
