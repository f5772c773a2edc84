"""Reading a parser's input in batches, as bytes wherever it is text or tidy CoNLL."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain

from ccgbank_tools.batch.sentences import Batch
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll_passages import Divided, Passage
from ccgbank_tools.formats.detection import NO_SENTENCES, never_silent
from ccgbank_tools.formats.io.files import Source, source_name
from ccgbank_tools.formats.io.pipes import Idle
from ccgbank_tools.parser.inputs import InputFormat, input_runs, within_limit, word_sentences
from ccgbank_tools.parser.model import Model, Portion
from ccgbank_tools.parser.parsing import LARGE_BATCH_WORDS, MAX_SENTENCE_WORDS, batches
from ccgbank_tools.text.tokens.sentences import TextSentences
from ccgbank_tools.treebank.sentence import Sentence


def read_portions(
    model: Model, source: Source, form: InputFormat | None, idle: Idle | None
) -> Iterator[Portion]:
    """The sentences that `read_input` would give, with the same errors, a portion at a time."""
    (found, runs), name = input_runs(source, form), source_name(source)
    if found == "conll":
        return _of_conll(Divided(runs, name, idle), name, idle)
    lines = chain.from_iterable(runs)
    if found is None or found in ("text", "lines"):
        read = partial(model.tokeniser.read, name, one_per_line=found == "lines", idle=idle)
        return _of_text(never_silent(read, lines, name))
    return _in_batches(word_sentences(found, lines, name, idle), idle)


def _of_text(gathered: Iterable[TextSentences]) -> Iterator[Portion]:
    for each in gathered:
        for part in each.parts(LARGE_BATCH_WORDS):  # one line may hold a whole book
            batch = part.batch() if part.longest <= MAX_SENTENCE_WORDS else None
            yield from [batch] if batch else _in_batches(part, None)


def _of_conll(file: Divided, name: str, idle: Idle | None) -> Iterator[Portion]:
    has_sentences = False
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
