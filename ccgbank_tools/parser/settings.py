"""The options of training (`Settings`) and of parsing (`Request`)."""

from __future__ import annotations

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, get_args

from ccgbank_tools.errors import InputError, check_choice, check_type

WIDEST_BEAM = 256
DEFAULT_ENCODER = "FacebookAI/xlm-roberta-base"
ScorerName = Literal["perceptron", "feedforward", "structured", "bilstm", "transformer"]
MOVE_NETWORKS = ("feedforward", "structured")
"""The feed-forward scorers, which score a shift-reduce parser's moves."""
NEURAL_SCORERS = ("bilstm", "transformer")
"""The word scorers that are networks. Their training needs PyTorch."""


def check_beam(beam: int) -> None:
    """Refuse a beam width that is not a whole number from 1 to `WIDEST_BEAM`."""
    check_type("beam", beam, Real, "a whole number")
    if not (1 <= beam <= WIDEST_BEAM and isinstance(beam, Integral)):
        raise InputError(f"the beam must be from 1 to {WIDEST_BEAM}, not {beam}")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How to train a parser. A model keeps the settings that made it."""

    parser: Literal["revinc", "noninc", "chart"] = "revinc"
    scorer: ScorerName = "perceptron"
    encoder: str | None = None
    """For the transformer: a Hugging Face model's name or folder, or else `DEFAULT_ENCODER`."""
    embeddings: str | None = None
    """A text file of word vectors. A network starts from them, and linear models cluster them."""
    raw_text: str | None = None
    """A file of unannotated text, whose word clusters the linear models use."""
    beam: int = 8
    lookahead: bool = True
    """If False, no tagger or parser sees a word beyond the one that it is about to shift."""
    verb_final: bool = False
    """Type-raise and compose arguments and adjuncts before their verb arrives."""
    tags: Literal["gold", "predicted"] = "gold"
    epochs: int | None = None
    """By default, as many as suit the scorer."""
    seed: int = 0

    def __post_init__(self) -> None:
        check_beam(self.beam)
        check_type("epochs", self.epochs, Integral | None, "a whole number")
        check_type("seed", self.seed, Integral, "a whole number")
        for name in ("lookahead", "verb_final"):
            check_type(name, getattr(self, name), int, "True or False")
        choices = {
            "parser": ("revinc", "noninc", "chart"),
            "scorer": get_args(ScorerName),
            "tags": ("gold", "predicted"),
        }
        for name, allowed in choices.items():
            check_choice(name, getattr(self, name), allowed)
        if (self.epochs is not None and self.epochs < 1) or not 0 <= self.seed < 1 << 32:
            raise InputError("epochs must be 1 or more, and the seed from 0 to 4294967295")
        if self.parser == "chart" and (self.verb_final or not self.lookahead):
            raise InputError("the chart parser takes neither --no-lookahead nor --verb-final")
        if self.encoder is not None:
            object.__setattr__(self, "encoder", str(self.encoder))
            if self.scorer != "transformer":
                raise InputError("only --scorer transformer takes an encoder")
        if self.embeddings is not None:
            object.__setattr__(self, "embeddings", str(self.embeddings))  # it may be a path
        if self.raw_text is not None:
            object.__setattr__(self, "raw_text", str(self.raw_text))
            if self.scorer in NEURAL_SCORERS:
                raise InputError(f"--scorer {self.scorer} takes --embeddings, but not --raw-text")
        if self.scorer in MOVE_NETWORKS and self.parser not in ("revinc", "noninc"):
            raise InputError(f"--scorer {self.scorer} needs --parser revinc or noninc")
        if self.scorer in NEURAL_SCORERS and not self.lookahead:
            raise InputError(f"--scorer {self.scorer} sees later words, so drop --no-lookahead")


@dataclass(frozen=True, kw_only=True)
class Request:
    """The options of parsing. One that is None takes the model's own setting."""

    beam: int | None = None
    confidence: bool = False
    """Give each word the probability that it is right."""
    keep_given: bool = False
    """Keep the heads, labels and categories that the input has."""

    @property
    def is_assisted(self) -> bool:
        """Whether it asks for either of the options for annotators."""
        return self.confidence or self.keep_given

    def __post_init__(self) -> None:
        if self.beam is not None:
            check_beam(self.beam)
