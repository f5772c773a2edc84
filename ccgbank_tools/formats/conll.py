"""CoNLL-U and CoNLL-X.

The `conllu` package is too slow for bulk work and passes some faults in silence, so files are
split into columns and checked here.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, compress, islice, takewhile
from operator import itemgetter
from typing import TextIO

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.cells import CONLL_HEADER, is_from_spreadsheet, unquoted_row
from ccgbank_tools.formats.files import Source, read_lines, source_name
from ccgbank_tools.formats.reading import reject
from ccgbank_tools.treebank.sentence import BLANK, COLUMN_NAMES, HEAD, ID, Sentence

_NOT_A_WORD = re.compile(r"\d+[-.]\d+\t")
_WIDTH = len(COLUMN_NAMES)
_SHORTEST_WIDTH = 8  # some CoNLL-X files stop at DEPREL
_LONGEST_BLOCK = 1000
_FIRST_IDS = [str(number) for number in range(1, _LONGEST_BLOCK)]
_TEXT = itemgetter(1)
_COLUMNS = itemgetter(*(slice(column, None, _WIDTH + 1) for column in range(_WIDTH)))


def read_conll(source: Source, *, trees: bool = True) -> Iterator[Sentence]:
    """The sentences of a file. With `trees`, each one's HEAD column must be free of faults."""
    return parse_conll(read_lines(source), source_name(source), trees=trees)


def parse_conll(
    lines: Iterable[tuple[int, str]],
    source: str | None = None,
    *,
    trees: bool = True,
    live: bool = False,
    before: int = 0,
) -> Iterator[Sentence]:
    """The sentences in numbered lines, `before` which their file has so many others.

    Comments that stand alone join the next sentence, or else the last. So each sentence waits
    for the next, unless the input is `live`, and then the file's last comments are not read.
    """
    pending: list[tuple[int, str]] = []
    held: list[Sentence] = []
    count, has_rows, quoted = before, False, False
    for block in chain(_blocks(iter(lines)), [[(0, "")]]):
        plain = None if pending or quoted else _plain_sentence(block, count + 1, source)
        for numbered in block[-1:] if plain else block:
            quoted = quoted or is_from_spreadsheet(numbered[1])
            if not (count or has_rows) and CONLL_HEADER.match(numbered[1]):
                continue
            if (unquoted_row(numbered[1]) if quoted else numbered[1]).strip():
                pending.append(numbered)
                has_rows = has_rows or not numbered[1].startswith(("#", '"#'))
            elif plain or has_rows:
                yield from held
                count, held = count + 1, []
                try:
                    sentence = plain or _any_sentence(_meant(pending, quoted), count, source)
                    if trees:
                        check_tree(sentence)
                except InputError as error:
                    reject(error.cause, source, error.line)
                else:
                    if live:
                        yield sentence
                    else:
                        held = [sentence]
                pending, has_rows = [], False
    trailer = "".join(line.rstrip("\t") + "\n" for _, line in _meant(pending, quoted))
    yield from (replace(last, trailer=trailer) for last in held)


def _meant(lines: list[tuple[int, str]], quoted: bool) -> list[tuple[int, str]]:
    return [(number, unquoted_row(line)) for number, line in lines] if quoted else lines


def _blocks(lines: Iterator[tuple[int, str]]) -> Iterator[list[tuple[int, str]]]:
    """Runs of lines that end with an empty one, unless they are very long."""
    for first in lines:
        block = [first]
        if first[1]:
            block += islice(takewhile(_TEXT, lines), _LONGEST_BLOCK)
            if len(block) <= _LONGEST_BLOCK:
                block.append((block[-1][0] + 1, ""))
        yield block


def _plain_sentence(
    block: list[tuple[int, str]], number: int, source: str | None
) -> Sentence | None:
    """The sentence, if a block is comments and then faultless words. No Python runs per word."""
    *lines, last = map(_TEXT, block)
    other: list[tuple[int, str]] = []
    for line in lines:
        if line[0] != "#" or line[-1] == "\t":
            break
        other.append((0, line))
    rows, stride = lines[len(other) :], _WIDTH + 1
    text = "\t\n\t".join(rows) + "\t\n"
    cells = text.split("\t")
    if last or "\t\t" in text or cells[_WIDTH::stride].count("\n") != max(len(rows), 1):
        return None
    if cells[::stride] != _FIRST_IDS[: len(rows)]:
        for removed, place in enumerate(compress(range(len(rows)), map(_NOT_A_WORD.match, rows))):
            other.append((place - removed, rows[place]))
            del cells[(place - removed) * stride : (place - removed + 1) * stride]
        if not cells or cells[::stride] != _FIRST_IDS[: len(cells) // stride]:
            return None
    return Sentence(_COLUMNS(tuple(cells)), other, number, source, block[0][0])


def _any_sentence(lines: list[tuple[int, str]], count: int, source: str | None) -> Sentence:
    """The sentence in some lines, which may be untidy or faulty."""
    rows: list[list[str]] = []
    other: list[tuple[int, str]] = []
    for number, line in lines:
        if line.startswith("#"):
            other.append((len(rows), line.rstrip("\t")))
        elif _NOT_A_WORD.match(line):
            other.append((len(rows), "\t".join(_full_row(line.split("\t"), source, number))))
        else:
            rows.append(_full_row(line.split("\t"), source, number))
    if not rows:
        raise InputError("the sentence has no words", source, lines[-1][0])
    start = lines[-1][0] + 1 - len(lines)
    sentence = Sentence(tuple(zip(*rows, strict=True)), other, count, source, start)
    _check_columns(sentence)
    return sentence


def write_conll(sentences: Iterable[Sentence], stream: TextIO) -> None:
    """Write sentences as they are."""
    stream.writelines(map(str, sentences))


def _full_row(row: list[str], source: str | None, line: int) -> list[str]:
    while len(row) > _WIDTH and not row[-1].strip():
        row.pop()
    if not "".join(row[_SHORTEST_WIDTH:]).strip():
        del row[_SHORTEST_WIDTH:]
    if len(row) not in (_SHORTEST_WIDTH, _WIDTH):
        cause = f"expected {_WIDTH} columns separated by tabs, found {len(row)}"
        if len(row) == 2 and " " in row[1].strip():  # as in the Leipzig corpora
            cause += "; if this is plain text, remove the numbers of its lines with: cut -f2"
        raise InputError(cause, source, line)
    return row + [BLANK] * (_WIDTH - len(row))


def _fault(sentence: Sentence, position: int, cause: str) -> InputError:
    return InputError(cause, sentence.source, sentence.line_of(position))


def _check_columns(sentence: Sentence) -> None:
    ids = sentence.columns[ID]
    if list(ids) != _FIRST_IDS[: len(ids)]:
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
