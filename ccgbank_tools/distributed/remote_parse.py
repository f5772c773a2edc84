"""Parsing on a Dask cluster. The client shares out the input; the workers parse and format."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import Any

from ccgbank_tools.distributed import connect
from ccgbank_tools.distributed.remote_tokenise import tokenised
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll_passages import Divided, Passage
from ccgbank_tools.formats.io.files import Source, source_name
from ccgbank_tools.formats.io.read_options import reject, rejections_listed
from ccgbank_tools.parser.bulk.reading import tidy_batch
from ccgbank_tools.parser.inputs import InputFormat, input_runs, sentences_in, within_limit
from ccgbank_tools.parser.model import Model
from ccgbank_tools.parser.parsing import batch_parser, batches
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.runtime.processes import SHARED_TABLES
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.view.joining import Part, joined
from ccgbank_tools.view.outputs import OUTPUTS

BATCHES_PER_TASK = 8
_Task = Passage | Sequence[Sequence[Sentence]]
_Outcome = tuple[list[InputError], Part]


class _Parser:
    """The job that parses a passage of CoNLL, or batches of sentences, and formats the result."""

    def __init__(self, model: Model, to: str, request: Request, nbest: int) -> None:
        self._model, self._to, self._options = model, to, (request, nbest)
        self._parse = batch_parser(model, request, nbest)
        self._parse_to_text = model.text_parser(request, to) if nbest == 1 else None

    def __reduce__(self) -> tuple[Any, ...]:
        return _Parser, (self._model, self._to, *self._options)

    def __call__(self, task: _Task) -> _Outcome:
        if self._parse_to_text and isinstance(task, Passage) and (tidy := tidy_batch(task)):
            return [], Part("".join(self._parse_to_text(tidy)), len(tidy))
        with rejections_listed() as rejected:
            if isinstance(task, Passage):
                task = list(batches(within_limit(task.sentences())))
        parses = [each for batch in task for each in self._parse(batch)]
        trees = OUTPUTS[self._to].holds_trees
        with SHARED_TABLES:
            records = [each.sentence if trees else each.entry() for each in parses]
            return rejected, Part.of(records, self._to)


def parsed_text(
    model: Model,
    source: Source,
    scheduler: str,
    *,
    form: InputFormat | None,
    to: str,
    request: Request,
    nbest: int,
) -> Generator[str]:
    """Parse a file on a cluster, and yield in pieces the text that a local run would write."""
    parser, name = _Parser(model, to, request, nbest), source_name(source)
    with connect(scheduler) as cluster:
        found, runs = input_runs(source, form)
        passages: Iterable[_Task] = ()
        if found == "conll" and not model.rounds_by_batch:  # passages move the batches' bounds
            file = Divided(runs, name)
            passages, sentences = file.passages(), file.rest()
        else:
            tokenise = partial(tokenised, cluster, model.tokeniser, name)
            sentences = sentences_in(found, chain.from_iterable(runs), name, tokenise)
        waiting = batches(within_limit(sentences))
        tasks = iter(lambda: list(islice(waiting, BATCHES_PER_TASK)), [])
        yield from joined(_accepted(cluster.map(parser, passages, tasks), name), to)


def _accepted(outcomes: Iterable[_Outcome], name: str) -> Iterator[Part]:
    """Report the sentences that the workers rejected, and yield the parts that have output."""
    for rejected, part in outcomes:
        for error in rejected:
            reject(error.cause, name, error.line)
        if part.records:
            yield part
