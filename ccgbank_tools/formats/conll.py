"""CoNLL-U and CoNLL-X.

The `conllu` package is too slow for bulk work and passes some faults in silence, so files are
split into columns and checked here.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TextIO

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.files import Source, read_lines, source_name
from ccgbank_tools.treebank.sentence import BLANK, COLUMN_NAMES, HEAD, ID, Sentence

_NOT_A_WORD = re.compile(r"\d+[-.]\d+\t")
_WIDTH = len(COLUMN_NAMES)
_SHORTEST_WIDTH = 8  # some CoNLL-X files stop at DEPREL
_FIRST_IDS = tuple(str(number) for number in range(1, 1000))


def read_conll(source: Source, *, trees: bool = True) -> Iterator[Sentence]:
    """The sentences of a file. With `trees`, each one's HEAD column must be free of faults."""
    return parse_conll(read_lines(source), source_name(source), trees=trees)


def parse_conll(
    lines: Iterable[tuple[int, str]], source: str | None = None, *, trees: bool = True
) -> Iterator[Sentence]:
    """The sentences in numbered lines. Comments that stand alone join the next sentence."""
    rows: list[list[str]] = []
    other: list[tuple[int, str]] = []
    count = number = 0

    def finish(end: int) -> Sentence:
        start = end - len(rows) - len(other)
        sentence = Sentence(tuple(zip(*rows, strict=True)), other, count, source, start)
        _check_columns(sentence)
        if trees:
            check_tree(sentence)
        return sentence

    for number, line in lines:
        row = line.split("\t")
        if len(row) == _WIDTH and row[ID].isdigit():
            rows.append(row)
        elif not line.strip():
            if rows:
                count += 1
                yield finish(number)
                rows, other = [], []
        elif line.startswith("#"):
            other.append((len(rows), line.rstrip("\t")))
        elif _NOT_A_WORD.match(line):
            other.append((len(rows), "\t".join(_full_row(row, source, number))))
        else:
            rows.append(_full_row(row, source, number))
    if rows:
        count += 1
        yield finish(number + 1)


def write_conll(sentences: Iterable[Sentence], stream: TextIO) -> None:
    """Write sentences as they are."""
    stream.writelines(map(str, sentences))


def _full_row(row: list[str], source: str | None, line: int) -> list[str]:
    while len(row) > _WIDTH and not row[-1].strip():
        row.pop()
    if len(row) not in (_SHORTEST_WIDTH, _WIDTH):
        cause = f"expected {_WIDTH} columns separated by tabs, found {len(row)}"
        raise InputError(cause, source, line)
    return row + [BLANK] * (_WIDTH - len(row))


def _fault(sentence: Sentence, position: int, cause: str) -> InputError:
    return InputError(cause, sentence.source, sentence.line_of(position))


def _check_columns(sentence: Sentence) -> None:
    ids = sentence.columns[ID]
    if ids != _FIRST_IDS[: len(ids)]:
        for position, found in enumerate(ids):
            if found != str(position + 1):
                hint = "; a blank line must end each sentence" if found == "1" else ""
                raise _fault(sentence, position, f"ID is '{found}', expected {position + 1}{hint}")
    for name, column in zip(COLUMN_NAMES, sentence.columns, strict=True):
        if "" in column:
            raise _fault(sentence, column.index(""), f"{name} is empty; write _ for no value")


def check_tree(sentence: Sentence) -> None:
    """Raise an error unless every word's heads lead to a root."""
    size = len(sentence)
    for position, head in enumerate(sentence.columns[HEAD]):
        if not (head.isdecimal() and len(head) < 10 and int(head) <= size):
            raise _fault(sentence, position, f"HEAD is '{head}', not a number from 0 to {size}")
    heads = [0, *sentence.heads]
    reached_from = [-1] + [0] * size
    for start in range(1, size + 1):
        word = start
        while not reached_from[word]:
            reached_from[word], word = start, heads[word]
        if reached_from[word] == start:
            raise _fault(sentence, word - 1, f"the heads form a cycle: {_cycle(heads, word)}")


def _cycle(heads: list[int], word: int) -> str:
    import networkx

    edges = networkx.find_cycle(networkx.DiGraph(list(enumerate(heads))[1:]), word)
    return " -> ".join(str(node) for node in (word, *(edge[1] for edge in edges)))
