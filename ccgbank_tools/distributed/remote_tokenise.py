"""Tokenising on a Dask cluster, so that running text does not hold up the client."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

from ccgbank_tools.formats.archive import Archive
from ccgbank_tools.parser.inputs import Lines
from ccgbank_tools.text.surface import SENTENCE_ID
from ccgbank_tools.text.tokeniser import Tokeniser, text_sentences
from ccgbank_tools.treebank.sentence import Sentence

if TYPE_CHECKING:
    from ccgbank_tools.distributed.client import Cluster

TASK_CHARACTERS = 100_000
LONGEST_PARAGRAPH = 1_000_000


class _Splitter:
    """The job that turns lines into sentences. It is pickled as its tokeniser's archive."""

    def __init__(self, tokeniser: Tokeniser, source: str, one_per_line: bool) -> None:
        self._tokeniser, self._source, self._one_per_line = tokeniser, source, one_per_line

    def __reduce__(self) -> tuple[Any, ...]:
        archive = Archive()
        self._tokeniser.store(archive)
        return _restored, (archive, self._source, self._one_per_line)

    def __call__(self, lines: Lines) -> list[Sentence]:
        return list(text_sentences(self._tokeniser, self._source, lines, self._one_per_line))


def _restored(archive: Archive, source: str, one_per_line: bool) -> _Splitter:
    return _Splitter(Tokeniser.load(archive), source, one_per_line)


def tokenised(
    cluster: Cluster, tokeniser: Tokeniser, source: str, lines: Lines, one_per_line: bool
) -> Iterator[Sentence]:
    """The sentences that `text_sentences` would give, tokenised by the cluster's workers.

    A paragraph cannot be divided among workers. If one is too long to hold in memory, the client
    tokenises it and all the rest of the text.
    """
    unread, held = iter(lines), list[tuple[int, str]]()

    def passages() -> Iterator[Lines]:
        size = 0
        for number, text in unread:
            held.append((number, text))
            size += len(text) + 1
            if size >= TASK_CHARACTERS and one_per_line == bool(text.strip()):
                yield held.copy()
                held.clear()
                size = 0
            elif size > TASK_CHARACTERS + LONGEST_PARAGRAPH:
                return

    shared = cluster.map(_Splitter(tokeniser, source, one_per_line), passages())
    rest = text_sentences(tokeniser, source, chain(held, unread), one_per_line)
    for number, sentence in enumerate(chain(chain.from_iterable(shared), rest), 1):
        yield sentence if one_per_line else _renumbered(sentence, number)


def _renumbered(sentence: Sentence, number: int) -> Sentence:
    lines = [
        (before, f"{SENTENCE_ID}{number}" if line.startswith(SENTENCE_ID) else line)
        for before, line in sentence.other_lines
    ]
    return replace(sentence, other_lines=lines, number=number)
