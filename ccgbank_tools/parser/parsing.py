"""Parsing sentences with a model, a batch at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from itertools import islice
from typing import TypeVar

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.pipes import Idle
from ccgbank_tools.parser.model import BatchParser, Model
from ccgbank_tools.parser.parses import Parse
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.runtime.cores import usable_cores
from ccgbank_tools.treebank.sentence import Sentence

MAX_SENTENCE_WORDS = 5000
_MOST_PARSES = 200
_BATCH_WORDS = 1500
LARGE_BATCH_WORDS = 6000  # a thread waits for the interpreter after each call to a kernel
_WORDS_TO_GROW = 10  # a batch grows by one word for every so many words already read
_MOST_DEFAULT_THREADS = 8  # each has a workspace, and they share one interpreter
_Batch = TypeVar("_Batch")
_Result = TypeVar("_Result")


def parse_sentences(
    model: Model,
    sentences: Iterable[Sentence],
    *,
    beam: int | None = None,
    jobs: int | None = 1,
    nbest: int = 1,
    confidence: bool = False,
    keep_given: bool = False,
    idle: Idle | None = None,
) -> Iterator[Parse]:
    """Each sentence's parse or `nbest` parses, in order, whatever the number of threads.

    Whenever `idle` says that the source has paused, all the sentences so far are parsed and yielded
    without waiting for more.
    """
    threads = count_threads(jobs)
    parse = batch_parser(
        model, Request(beam=beam, confidence=confidence, keep_given=keep_given), nbest
    )
    most_words = 0 if model.rounds_by_batch or threads == 1 else LARGE_BATCH_WORDS
    yield from in_order(parse, batches(sentences, most_words, idle), threads, idle)


def count_threads(jobs: int | None) -> int:
    """How many threads parse: as many as were asked for, or else one for each core."""
    if jobs is None:
        return min(usable_cores(), _MOST_DEFAULT_THREADS)
    if jobs < 1:
        raise InputError(f"jobs must be 1 or more, not {jobs}")
    return jobs


def in_order(
    parse: Callable[[_Batch], list[_Result]],
    waiting: Iterable[_Batch],
    threads: int,
    idle: Idle | None,
) -> Iterator[_Result]:
    """The results of each batch in turn. All that were read come before an error in reading.

    This thread takes the first batch, so that it can be interrupted while kernels are compiled.
    """
    waiting = iter(waiting)
    for batch in islice(waiting, None if threads == 1 else 1):
        yield from parse(batch)
    running: deque[Future[list[_Result]]] = deque()
    pool = ThreadPoolExecutor(threads)
    try:
        while True:
            try:
                batch = next(waiting)
            except (StopIteration, InputError) as end:
                for future in running:
                    yield from future.result()
                if isinstance(end, InputError):
                    raise
                return
            running.append(pool.submit(copy_context().run, parse, batch))
            while len(running) > (0 if idle and idle() else 2 * threads):
                yield from running.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def batch_parser(model: Model, request: Request, nbest: int) -> BatchParser:
    """The model's parser for these options. Options that it cannot meet are refused."""
    check_nbest(nbest)
    if nbest > 1 and request.is_assisted:
        raise InputError("--confidence and --keep-given are for the best parse; drop --nbest")
    return model.batch_parser(request) if nbest == 1 else model.nbest_parser(request, nbest)


def check_nbest(nbest: int) -> None:
    """Refuse a number of parses that cannot be listed."""
    if not 1 <= nbest <= _MOST_PARSES:
        raise InputError(f"nbest must be from 1 to {_MOST_PARSES}, not {nbest}")


def check_length(sentence: Sentence) -> None:
    """Refuse a sentence that is too long to parse."""
    if len(sentence) > MAX_SENTENCE_WORDS:
        cause = f"the sentence has {len(sentence):,} words, and the limit is {MAX_SENTENCE_WORDS:,}"
        raise InputError(cause, sentence.source, sentence.line)


def batches(
    sentences: Iterable[Sentence], most_words: int = 0, idle: Idle | None = None
) -> Iterator[list[Sentence]]:
    """The sentences in batches that are large enough to be worth a call to a kernel.

    Batches grow to `most_words` only slowly, so that a small file still has one for every thread.
    """
    batch, words, given = [], 0, 0
    for sentence in sentences:
        check_length(sentence)
        batch.append(sentence)
        words += len(sentence)
        if words >= max(_BATCH_WORDS, min(most_words, given // _WORDS_TO_GROW)) or (
            idle and idle()
        ):
            yield batch
            batch, words, given = [], 0, given + words
    if batch:
        yield batch
