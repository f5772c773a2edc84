"""Reading a parser's input in batches, as bytes wherever it is tidy CoNLL."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain

from ccgbank_tools.batch.sentences import Batch
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll_passages import Divided, Passage
from ccgbank_tools.formats.detection import NO_SENTENCES
from ccgbank_tools.formats.io.files import Source, source_name
from ccgbank_tools.formats.io.pipes import Idle
from ccgbank_tools.parser.inputs import InputFormat, input_runs, sentences_in, within_limit
from ccgbank_tools.parser.model import Model, Portion
from ccgbank_tools.parser.parsing import LARGE_BATCH_WORDS, MAX_SENTENCE_WORDS, batches
from ccgbank_tools.text.running_text import text_sentences
from ccgbank_tools.treebank.sentence import Sentence


def read_portions(
    model: Model, source: Source, form: InputFormat | None, idle: Idle | None
) -> Iterator[Portion]:
    """The sentences that `read_input` would give, with the same errors, a portion at a time."""
    (found, runs), name = input_runs(source, form), source_name(source)
    if found != "conll":
        tokenise = partial(text_sentences, model.tokeniser, name, idle=idle)
        lines = chain.from_iterable(runs)
        yield from _in_batches(sentences_in(found, lines, name, tokenise, live=idle), idle)
        return
    file, has_sentences = Divided(runs, name, idle), False
    for each in file.passages(tidy_batch):
        for portion in [each] if isinstance(each, Batch) else _in_batches(each.sentences(), None):
            has_sentences = True
            yield portion
    for sentences in _in_batches(file.rest(), idle):
        has_sentences = True
        yield sentences
    if file.has_text and not has_sentences:
        raise InputError(NO_SENTENCES, name)
    if comments := file.unclaimed_comments():
        yield comments


def tidy_batch(passage: Passage) -> Batch | None:
    """A passage's sentences, unless one is untidy or too long."""
    batch = Batch.read(passage)
    return batch if batch and batch.sentences["words"].max() <= MAX_SENTENCE_WORDS else None


def _in_batches(sentences: Iterable[Sentence], idle: Idle | None) -> Iterator[Sequence[Sentence]]:
    return batches(within_limit(sentences), LARGE_BATCH_WORDS, idle)
