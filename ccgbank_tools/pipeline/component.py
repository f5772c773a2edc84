"""The spaCy component `ccgbank`, with its factory and the methods that save it.

spaCy imports this module by its entry point whenever it makes a pipeline, with the component or
without. So the parser is imported only when it is used.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, Self

from spacy.language import Language
from spacy.tokens import Doc, Span, Token
from spacy.util import minibatch, raise_error

from ccgbank_tools.errors import InputError

if TYPE_CHECKING:
    from ccgbank_tools.ccg.derivation import Derivation
    from ccgbank_tools.parser.model import Model

_FILE = "model.ccg"
_ErrorHandler = Callable[[str, Any, list[Doc], Exception], Any]


class Component:
    """Parses documents. Its model is read on first use, since a saved pipeline brings its own."""

    def __init__(
        self,
        path: str | None,
        beam: int | None,
        name: str = "ccgbank",
        error_handler: _ErrorHandler = raise_error,
    ) -> None:
        self._path, self._beam, self.name, self._error_handler = path, beam, name, error_handler

    def set_error_handler(self, error_handler: _ErrorHandler) -> None:
        """Set the error handler. `nlp.set_error_handler` calls this."""
        self._error_handler = error_handler

    def get_error_handler(self) -> _ErrorHandler:
        """The function that is called with a document that cannot be parsed."""
        return self._error_handler

    @cached_property
    def _model(self) -> Model:
        if self._path is None:
            raise InputError('the component needs a model: config={"model": "model.ccg"}')
        return _load(Path(self._path))

    def __call__(self, doc: Doc) -> Doc:
        from ccgbank_tools.pipeline.spacy_documents import annotate

        annotate([doc], self._model, self._beam)
        return doc

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        """Parse the sentences of several documents together.

        A document that cannot be parsed goes to the error handler, and is left out if that returns.
        """
        from ccgbank_tools.pipeline.spacy_documents import annotate

        for batch in minibatch(docs, batch_size):
            model = self._model
            parsed: Iterator[Doc]
            try:
                annotate(batch, model, self._beam)
            except Exception:
                parsed = filter(self._parses_alone, batch)
            else:
                parsed = iter(batch)
            yield from parsed

    def _parses_alone(self, doc: Doc) -> bool:
        try:
            self(doc)
        except Exception as error:
            self._error_handler(self.name, self, [doc], error)
            return False
        return True

    def to_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> None:
        """Copy the model into a folder."""
        self._model.save(Path(path, _FILE))

    def from_disk(self, path: str | Path, *, exclude: Iterable[str] = ()) -> Self:
        """Take the model from a folder."""
        self._model = _load(Path(path, _FILE))
        return self

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """The content of the model's file."""
        with TemporaryDirectory() as folder:
            self.to_disk(folder)
            return Path(folder, _FILE).read_bytes()

    def from_bytes(self, content: bytes, *, exclude: Iterable[str] = ()) -> Self:
        """Take the model from the content of its file."""
        with TemporaryDirectory() as folder:
            Path(folder, _FILE).write_bytes(content)
            return self.from_disk(folder)

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the component with its model, as spaCy does where it cannot fork."""
        return Component, (self._path, self._beam, self.name, self._error_handler), self.to_bytes()

    def __setstate__(self, content: bytes) -> None:
        self.from_bytes(content)


def _load(file: Path) -> Model:
    from ccgbank_tools.parser.model import Model

    return Model.load(file)


def _derivation(span: Span) -> Derivation | None:
    from ccgbank_tools.formats.derivations.auto import parse_auto

    text = span._.ccg_auto
    return text and next(parse_auto(enumerate(text.split("\n"), 1))).derivation


# A document holds only text, so that spaCy can save it and send it between processes.
Token.set_extension("ccg", default=None, force=True)
Span.set_extension("ccg_auto", default=None, force=True)
Span.set_extension("ccg", getter=_derivation, force=True)


@Language.factory(
    "ccgbank",
    default_config={"model": None, "beam": None},
    assigns=[
        *(f"token.{name}" for name in ("head", "dep", "is_sent_start", "_.ccg")),
        *(f"token.{name}" for name in ("pos", "tag", "morph", "lemma")),
        "doc.sents",
        "span._.ccg",
    ],
)
def make_component(nlp: Language, name: str, model: str | None, beam: int | None) -> Component:
    """Make the component. `nlp.add_pipe("ccgbank")` calls this."""
    from ccgbank_tools.pipeline.noun_chunks import NounChunks

    nlp.vocab.get_noun_chunks = NounChunks(nlp.vocab.get_noun_chunks)  # type: ignore[assignment]
    return Component(model, beam, name, nlp.default_error_handler)
