"""The settings of grammar induction, with their ranges."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, get_args

from ccgbank_tools.errors import InputError, check_choice

ModelName = Literal["pcfg", "argument", "hdp", "context"]
Estimation = Literal["full", "viterbi", "kbest"]
Composers = Literal["modifiers", "all"]
Context = Literal["none", "uniform", "combinability", "categories"]
Heads = Literal["spec", "paper"]
CoordinationName = Literal[
    "conjunction", "first", "second", "first-conjunction-second", "first-second-conjunction"
]
ClusterMethod = Literal["bmmm", "brown", "hmm"]

CLUSTERS, MOST_CLUSTERS = 36, 200
RANGES = {
    "max_length": (1, 30),
    "rounds": (1, 4),
    "arity": (1, 4),
    "composition": (0, 3),
    "iterations": (1, 10_000),
    "k": (1, 1000),
    "seed": (0, 2**32 - 1),
}
_CHOICES = {
    "model": get_args(ModelName),
    "composers": get_args(Composers),
    "em": get_args(Estimation),
    "context": get_args(Context),
    "heads": get_args(Heads),
    "coordination": (*get_args(CoordinationName), None),
}
_LEAST_ALPHA, _MOST_ALPHA = 1e-3, 1e9


@dataclass(frozen=True, kw_only=True)
class InductionSettings:
    """How to induce a grammar. A model keeps the settings that made it."""

    model: ModelName = "hdp"
    max_length: int = 15
    """The most words, punctuation aside, of a sentence to learn from."""
    rounds: int = 2
    """The rounds of category induction."""
    arity: int = 3
    """The most arguments that an induced category may have."""
    complex_arguments: bool = False
    r"""Whether `S\N` and `S/N` may be arguments."""
    word_classes: bool = True
    """Whether a word's class limits its categories, and does not only seed them."""
    verb_final: bool | None = None
    """Whether a verb follows its object. By default, it is guessed from the text."""
    postpositions: bool | None = None
    """Whether an adposition follows its noun. By default, it is guessed from the text."""
    noun_final: bool | None = None
    """Whether a noun follows a noun that modifies it. By default, it is guessed from the text."""
    composition: int = 1
    """The highest degree of composition. With 0 there is only application."""
    composers: Composers = "modifiers"
    """Whether any functor may compose, or only modifiers and type-raised categories."""
    type_raising: bool = False
    type_changing: bool = True
    """Whether a clause may modify another: a later one if verbs come last, or an earlier."""
    normal_form: bool = True
    punctuation: bool = True
    lexicalise: bool = True
    """Whether common words are terminals of their own, and not only their tags."""
    em: Estimation = "full"
    k: int = 20
    """How many parses k-best EM adds to the counts."""
    alpha: float = 1.0
    """The concentration of `hdp`'s Dirichlet processes."""
    iterations: int = 50
    """The most iterations of EM; or the sampler's sweeps of burn-in, and then as many again."""
    context: Context = "combinability"
    priors: bool = True
    """Whether the `context` model prefers simple categories and follows the tag dictionary."""
    heads: Heads = "spec"
    """Whether trees follow the spec's head conventions or Bisk's."""
    coordination: CoordinationName | None = None
    """Which word heads a coordination. By default, it follows from `heads`."""
    seed: int = 0

    def __post_init__(self) -> None:
        for name, allowed in _CHOICES.items():
            check_choice(name, getattr(self, name), allowed)
        for name, (least, most) in RANGES.items():
            if not least <= (value := getattr(self, name)) <= most:
                raise InputError(f"{name} must be from {least} to {most}, not {value}")
        if not _LEAST_ALPHA <= self.alpha <= _MOST_ALPHA:
            raise InputError(f"alpha must be from 0.001 to a billion, not {self.alpha}")
