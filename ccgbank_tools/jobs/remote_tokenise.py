"""Tokenising on a Dask cluster, so that running text does not hold up the client."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

from ccgbank_tools.learn.archive import Archive
from ccgbank_tools.parser.inputs import Lines
from ccgbank_tools.parser.tokeniser import Tokeniser
from ccgbank_tools.treebank.sentence import Sentence

if TYPE_CHECKING:
    from ccgbank_tools.remote.client import Cluster

TASK_CHARACTERS = 100_000
LONGEST_PARAGRAPH = 1_000_000


class _Splitter:
    """Turns lines into sentences. It travels with its tokeniser's archive."""

    def __init__(self, tokeniser: Tokeniser, one_per_line: bool) -> None:
        self._tokeniser, self._one_per_line = tokeniser, one_per_line

    def __reduce__(self) -> tuple[Any, ...]:
        archive = Archive()
        self._tokeniser.store(archive)
        return _restored, (archive, self._one_per_line)

    def __call__(self, lines: Sequence[str]) -> list[Sentence]:
        return list(self._tokeniser.tokenise(lines, one_per_line=self._one_per_line))


def _restored(archive: Archive, one_per_line: bool) -> _Splitter:
    return _Splitter(Tokeniser.load(archive), one_per_line)


def tokenised(
    cluster: Cluster, tokeniser: Tokeniser, lines: Lines, one_per_line: bool
) -> Iterator[Sentence]:
    """The sentences that the tokeniser alone would give.

    A paragraph cannot be shared out. From one that is too long to hold, the client does the rest.
    """
    texts, held = (text for _, text in lines), list[str]()

    def passages() -> Iterator[list[str]]:
        size = 0
        for text in texts:
            held.append(text)
            size += len(text) + 1
            if size >= TASK_CHARACTERS and (one_per_line or not text.strip()):
                yield held.copy()
                held.clear()
                size = 0
            elif size > TASK_CHARACTERS + LONGEST_PARAGRAPH:
                return

    shared = chain.from_iterable(cluster.map(_Splitter(tokeniser, one_per_line), passages()))
    rest = tokeniser.tokenise(chain(held, texts), one_per_line=one_per_line)
    for number, sentence in enumerate(chain(shared, rest), 1):
        comments = [(0, f"# sent_id = {number}"), *sentence.other_lines[1:]]
        yield replace(sentence, other_lines=comments, number=number)
