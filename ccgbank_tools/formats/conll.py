"""CoNLL-U and CoNLL-X, and through `conll_layouts` the formats that are like them.

The `conllu` package is too slow for bulk work and passes some faults in silence, so files are
split into columns and checked here.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import compress
from operator import itemgetter
from typing import Literal, TextIO

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll_blocks import Block, has_rows, sentence_blocks
from ccgbank_tools.formats.conll_layouts import (
    DECLARATION,
    ONE_TAG,
    STANDARD,
    Layout,
    declaration,
    declared_names,
    layout_of,
)
from ccgbank_tools.formats.derivations.leaves import is_universal
from ccgbank_tools.formats.io.files import Source, read_lines, source_name
from ccgbank_tools.formats.io.read_options import reject, warn
from ccgbank_tools.treebank.sentence import BLANK, COLUMN_NAMES, HEAD, ID, UPOS, XPOS, Sentence

Trees = bool | Literal["partial"]
"""Whether each sentence must have a tree. A partial one may have `_` for some heads."""
_NOT_A_WORD = re.compile(r"\d+[-.]\d+(\t|$)")
_WIDTH = len(COLUMN_NAMES)
_FIRST_IDS = [str(number) for number in range(1, 1000)]
_TEXT = itemgetter(1)
_COLUMNS = itemgetter(*(slice(column, None, _WIDTH + 1) for column in range(_WIDTH)))
_STRAY_SPACES = (" \t", "\t ", "\xa0\t", "\t\xa0")
_EXAMPLE = declaration(["ID", "FORM", "UPOS", "HEAD", "DEPREL"])
_DECLARES = "global.columns"
_STANDARD_DECLARATION = declaration(COLUMN_NAMES)
_WRITTEN_DECLARATION = re.compile(f"^{re.escape(_STANDARD_DECLARATION)}.*\n", re.MULTILINE)
_HEAD_DIGITS = 9  # a longer HEAD is refused before it is read as a number


def read_conll(source: Source, *, trees: bool = True) -> Iterator[Sentence]:
    """The sentences of a file. With `trees`, each one's HEAD column must be free of faults."""
    return parse_conll(read_lines(source), source_name(source), trees=trees)


def parse_conll(
    lines: Iterable[tuple[int, str]],
    source: str | None = None,
    *,
    trees: Trees = True,
    live: Callable[[], bool] | None = None,
    before: int = 0,
) -> Iterator[Sentence]:
    """The sentences in numbered lines. `before` is the number of earlier sentences in the file.

    Comments that stand alone join the next sentence, or else the last. So each sentence is held
    until the next is read, unless `live` says that the writer of a pipe may be waiting for it.
    """
    held: list[Sentence] = []
    count, trailer = before, ""
    for layout, block in _laid_out(sentence_blocks(lines), STANDARD if before else None):
        if not has_rows(block):
            trailer = "".join(f"{layout.comment(line) or line}\n" for _, line in block)
            continue
        yield from held
        count, held = count + 1, []
        try:
            plain = _plain_sentence(block, count, source) if layout == STANDARD else None
            sentence = plain or _any_sentence(block, layout, count, source)
            if trees:
                check_tree(sentence, trees)
        except InputError as error:
            reject(error.cause, source, error.line)
        else:
            if live and live():
                yield sentence
            else:
                held = [sentence]
    yield from (replace(last, trailer=trailer) for last in held)


def _laid_out(blocks: Iterable[Block], layout: Layout | None) -> Iterator[tuple[Layout, Block]]:
    """Each block with its layout, and without a header row. A joined file may declare another."""
    for block in blocks:
        if layout is None:
            found, header = layout_of(block)
            block = [numbered for numbered in block if numbered[0] != header]
            layout = found or STANDARD
        elif _DECLARES in "".join(map(_TEXT, block)) and (names := declared_names(block)):
            layout = Layout(names, layout.separator)
        if block:
            yield layout, block


def tidy_sentence(text: str, number: int, source: str | None, line: int) -> Sentence:
    """The sentence in some lines that are known to need nothing mended."""
    block = list(enumerate(text.split("\n"), line))
    return _plain_sentence(block, number, source) or _any_sentence(block, STANDARD, number, source)


def _plain_sentence(block: Block, number: int, source: str | None) -> Sentence | None:
    """The fast path: the sentence in a block of comments and well-formed rows, or else None.

    It works on the whole block at once, so that no Python code runs for each word.
    """
    lines = list(map(_TEXT, block))
    other: list[tuple[int, str]] = []
    for line in lines:
        if line[:1] != "#" or line[-1] == "\t":
            break
        other.append((0, line))
    rows, stride = lines[len(other) :], _WIDTH + 1
    text = "\t\n\t".join(rows) + "\t\n"
    cells = text.split("\t")
    if "\t\t" in text or cells[_WIDTH::stride].count("\n") != max(len(rows), 1):
        return None
    if (" " in text or "\xa0" in text) and any(stray in text for stray in _STRAY_SPACES):
        return None
    if cells[::stride] != _FIRST_IDS[: len(rows)]:
        for removed, place in enumerate(compress(range(len(rows)), map(_NOT_A_WORD.match, rows))):
            other.append((place - removed, rows[place]))
            del cells[(place - removed) * stride : (place - removed + 1) * stride]
        if not cells or cells[::stride] != _FIRST_IDS[: len(cells) // stride]:
            return None
    return Sentence(_COLUMNS(tuple(cells)), other, number, source, block[-1][0] + 1 - len(block))


def _any_sentence(block: Block, layout: Layout, count: int, source: str | None) -> Sentence:
    """The sentence in some lines, which may be untidy or faulty, or have other columns.

    A sentence that has further columns names them all in its first comment, wherever it goes.
    """
    rows: list[list[str]] = []
    declared = declaration(layout.kept)
    other = [(0, declared)] if len(layout.kept) > _WIDTH else []
    for number, line in block:
        try:
            comment = layout.comment(line)
            row = [] if comment else layout.row(line, len(rows) + 1)
        except InputError as error:
            hint = _hint(block, line, layout) if count == 1 else ""
            raise InputError(error.cause + hint, source, number) from None
        if comment and layout != STANDARD and DECLARATION.match(comment):
            other = [(0, declared), *(each for each in other if each[1] != declared)]
        elif comment or _NOT_A_WORD.match(row[ID]):
            other.append((len(rows), comment or "\t".join(row)))
        else:
            rows.append(row)
    if not rows:
        raise InputError("the sentence has no words", source, block[-1][0])
    start = block[-1][0] + 1 - len(rows) - len(other)
    sentence = Sentence(tuple(zip(*rows, strict=True)), other, count, source, start)
    _check_columns(sentence)
    if count == 1:
        _warn_of_two_trees(sentence, layout)
    return with_tags_placed(sentence) if ONE_TAG in layout.names else sentence


def _hint(block: Block, line: str, layout: Layout) -> str:
    """Advice to add to the error about a line of the first sentence that is no valid row."""
    widths = {text.strip().count("\t") for _, text in block if not layout.comment(text)}
    if line == block[0][1] and not line[:1].isdigit() and "\t" not in line.strip():
        return "; if this line is a title, start it with #"
    if layout == STANDARD and len(widths) == 1 and min(widths) > 1:
        return f"; to read other columns, name them in a first line such as '{_EXAMPLE}'"
    return ""


def _warn_of_two_trees(sentence: Sentence, layout: Layout) -> None:
    columns = dict(zip(layout.kept, sentence.columns, strict=True))
    predicted = columns.get("CONLL09:PHEAD", columns["HEAD"])
    if predicted != columns["HEAD"] and BLANK not in predicted:
        cause = "HEAD and PHEAD differ; the trees are read from HEAD and DEPREL"
        warn(cause, sentence.source, sentence.line_of(0))


def with_tags_placed(sentence: Sentence) -> Sentence:
    """A sentence whose only tags are in XPOS, with them moved to UPOS if all are universal."""
    tags = sentence.columns[XPOS]
    if not all(map(is_universal, tags)):
        return sentence
    return sentence.with_columns({UPOS: tags, XPOS: sentence.columns[UPOS]})


def write_conll(sentences: Iterable[Sentence], stream: TextIO) -> None:
    """Write sentences as they are. Those that have further columns make it CoNLL-U Plus."""
    stream.writelines(map(Declarations().once, map(str, sentences)))


class Declarations:
    """Drops repeated `global.columns` comments, so an output names its columns only on a change."""

    def __init__(self) -> None:
        self._current = self._standard = f"{_STANDARD_DECLARATION}\n"

    def once(self, text: str) -> str:
        """The text of the next sentences, with a declaration only where the columns change."""
        if self._current != self._standard and text and not _WRITTEN_DECLARATION.match(text):
            text = self._standard + text
        return _WRITTEN_DECLARATION.sub(self._if_new, text) if _DECLARES in text else text

    def _if_new(self, found: re.Match[str]) -> str:
        is_repeated = found[0] == self._current != self._standard
        self._current = found[0]
        return "" if is_repeated else found[0]


def _fault(sentence: Sentence, position: int, cause: str) -> InputError:
    return InputError(cause, sentence.source, sentence.line_of(position))


def _check_columns(sentence: Sentence) -> None:
    ids = sentence.columns[ID]
    if list(ids) != _FIRST_IDS[: len(ids)]:
        for position, found in enumerate(ids):
            if found != str(position + 1):
                hint = "; a blank line must end each sentence" if found == "1" else ""
                if not position and found.isdecimal():
                    hint = "; IDs start at 1 in each sentence, and a blank line ends one"
                raise _fault(sentence, position, f"ID is '{found}', expected {position + 1}{hint}")
    for name, column in zip(COLUMN_NAMES, sentence.columns, strict=False):
        if "" in column:
            raise _fault(sentence, column.index(""), f"{name} is empty; write _ for no value")


def check_heads(sentence: Sentence, *, partial: bool = False) -> None:
    """Raise an error unless every head is a word or the root. With `partial`, it may be `_`."""
    size = len(sentence)
    for position, head in enumerate(sentence.columns[HEAD]):
        is_sound = head.isdecimal() and len(head) <= _HEAD_DIGITS and int(head) <= size
        if not (is_sound or (partial and head == BLANK)):
            raise _fault(sentence, position, f"HEAD is '{head}', not a number from 0 to {size}")


def check_tree(sentence: Sentence, trees: Trees = True) -> None:
    """Raise an error unless every word's heads lead to a root, or in a partial tree to a `_`."""
    check_heads(sentence, partial=trees == "partial")
    size, heads = len(sentence), [0, *(0 if h == BLANK else int(h) for h in sentence.columns[HEAD])]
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
