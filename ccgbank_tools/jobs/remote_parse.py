"""Parsing on a Dask cluster. The client only reads; the workers parse and format."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from functools import partial
from itertools import islice
from typing import Any

from ccgbank_tools.convert.parallel import SHARED_TABLES
from ccgbank_tools.formats.files import Source, source_name
from ccgbank_tools.jobs.remote_tokenise import tokenised
from ccgbank_tools.learn.archive import Archive
from ccgbank_tools.parser.inputs import InputFormat, open_input, within_limit
from ccgbank_tools.parser.model import Model
from ccgbank_tools.parser.parsing import batch_parser, batches
from ccgbank_tools.remote import connect
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.view.joining import Part, joined
from ccgbank_tools.view.outputs import OUTPUTS

BATCHES_PER_TASK = 8


class _Parser:
    """Turns batches of sentences into text. It travels with its model's archive."""

    def __init__(self, model: Model, to: str, beam: int | None, nbest: int) -> None:
        self._model, self._to, self._options = model, to, (beam, nbest)
        self._parse = batch_parser(model, beam, nbest)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (self._model.to_archive(), self._to, *self._options)

    def __call__(self, task: Sequence[Sequence[Sentence]]) -> Part:
        parses = [each for batch in task for each in self._parse(batch)]
        trees = OUTPUTS[self._to].holds_trees
        with SHARED_TABLES:
            return Part.of([each.sentence if trees else each.entry() for each in parses], self._to)


def _restored(archive: Archive, to: str, beam: int | None, nbest: int) -> _Parser:
    return _Parser(Model.from_archive(archive), to, beam, nbest)


def parsed_text(
    model: Model,
    source: Source,
    scheduler: str,
    *,
    form: InputFormat | None,
    to: str,
    beam: int | None,
    nbest: int,
) -> Generator[str]:
    """The output, a piece at a time. Its batches, and so its bytes, are those of a local run."""
    parser = _Parser(model, to, beam, nbest)
    with connect(scheduler) as cluster:
        tokenise = partial(tokenised, cluster, model.tokeniser, source_name(source))
        waiting = batches(within_limit(open_input(source, form, tokenise)))
        tasks = iter(lambda: list(islice(waiting, BATCHES_PER_TASK)), [])
        yield from joined(cluster.map(parser, tasks), to)
