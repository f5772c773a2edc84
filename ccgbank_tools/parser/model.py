"""The base class of every model that parses, and how a model is saved and loaded."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import fields
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias

from ccgbank_tools.errors import InputError, check_type
from ccgbank_tools.families import FAMILIES
from ccgbank_tools.formats.archive import Archive, open_archive, require
from ccgbank_tools.formats.io.files import Source, refuse_overwriting
from ccgbank_tools.parser.parses import Parse
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.text.given_tags import AnyTagger
from ccgbank_tools.text.tokeniser import Tokeniser
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import Spec

if TYPE_CHECKING:
    from ccgbank_tools.batch.sentences import Batch

BatchParser = Callable[[Sequence[Sentence]], list[Parse]]
"""A function that parses some sentences, in order. Several threads may call it at once."""
Portion: TypeAlias = "Batch | Sequence[Sentence] | str"
"""A part of a file: some sentences, or the comments that end it."""
TextParser = Callable[[Portion], list[str]]
"""A function like a `BatchParser` that gives the text of the parses, in pieces."""


class Model(ABC):
    """Everything needed to parse. Only `settings`, `spec`, `save` and `load` are public."""

    family: ClassVar[str]
    tokeniser: Tokeniser
    tagger: AnyTagger

    @property
    @abstractmethod
    def spec(self) -> Spec:
        """The annotation scheme of the training data."""

    def __repr__(self) -> str:
        """Its family, its spec, and the settings that are not the defaults."""
        settings = self.settings  # type: ignore[attr-defined]
        values = ((each, getattr(settings, each.name)) for each in fields(settings))
        chosen = "".join(f", {each.name}={own!r}" for each, own in values if own != each.default)
        return f"<Model: {self.family}, spec {self.spec.name}{chosen}>"

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the model as its archive."""
        return Model.from_archive, (self.to_archive(),)

    @property
    def rounds_by_batch(self) -> bool:
        """Whether a sentence's scores can differ, by rounding, with the others in its batch."""
        return False

    @abstractmethod
    def batch_parser(self, request: Request) -> BatchParser:
        """A function that parses batches as requested. A request that it cannot meet is refused."""

    def text_parser(self, request: Request, to: str) -> TextParser | None:
        """A faster way to the text of a format, if the model has one for the request."""
        return None

    def nbest_parser(self, request: Request, wanted: int) -> BatchParser:
        """A function that gives up to `wanted` parses of each sentence, best first."""
        raise InputError("only a model trained with --parser chart gives several parses")

    @abstractmethod
    def store(self, archive: Archive) -> None:
        """Put the model in an archive."""

    @classmethod
    @abstractmethod
    def restore(cls, archive: Archive) -> Self:
        """Take a model from an archive, checking each array before any kernel can index it."""

    def to_archive(self) -> Archive:
        """An archive of the model. An add-on may put its own data in it before it is saved."""
        archive = Archive({"family": self.family})
        self.store(archive)
        return archive

    @staticmethod
    def from_archive(archive: Archive) -> Model:
        """The model in an archive, whatever trained it."""
        family = archive.metadata["family"]
        if family == "prototypes":
            raise InputError("it is a phrase-structure grammar; use `ccgbank prototypes parse`")
        require(family in FAMILIES, f"no model is of the family '{family}'")
        return FAMILIES[family]().restore(archive)

    def save(self, target: Source) -> None:
        """Write the model as one file."""
        self.to_archive().save(target)

    @staticmethod
    def load(source: Source) -> Model:
        """Read a model's file, whatever trained it."""
        check_type("source", source, str | PathLike, "the path of a model's file")
        with open_archive(source) as archive:
            return Model.from_archive(archive)


def as_model(model: Model | Source) -> Model:
    """A model, or the one in a file."""
    check_type("model", model, Model | str | PathLike, "a Model or the path of one")
    return model if isinstance(model, Model) else Model.load(model)


def model_for(model: Model | Source, source: Source, target: Source | None) -> Model:
    """The model of a job from one file to another, which may overwrite neither of its inputs."""
    check_type("source", source, str | PathLike, "a path")
    check_type("target", target, str | PathLike | None, "a path, or None for standard output")
    loaded = as_model(model)
    refuse_overwriting(target, source, None if isinstance(model, Model) else model)
    return loaded
