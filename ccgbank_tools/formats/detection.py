"""Telling a file's format from its first lines, without reading it twice.

The first line that is no comment decides. Later lines are looked at only if they arrived with it,
so a live pipe is never kept waiting.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, pairwise
from typing import TypeVar

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll_blocks import EMPTY_ROW, Block, sentence_blocks
from ccgbank_tools.formats.conll_layouts import DECLARATION, layout_of, looks_like_tag
from ccgbank_tools.formats.io.cells import csv_cells
from ccgbank_tools.formats.io.files import Source, plain_name, runs_of_lines, source_name
from ccgbank_tools.formats.lexicon import is_lexicon_header
from ccgbank_tools.formats.tables import MOST_TITLE_LINES, warn_of_title
from ccgbank_tools.formats.tagged import tag_mark

_SIGNS = {
    name: re.compile(pattern)
    for name, pattern in {
        "prolog": r"ccg\(|:- |% .* has no derivation$",
        "supertags": r"(?!ID=.* PARSER=)[^\s|]*\|\S*\|[^\s|]+(\s+\S*\||$)",
        "deps": r"\S+_\d+\s+\S+\s+\d+\s+\S+_\d+(\s|$)|<c> ",
        "auto": r"ID=|\(<[LT] |\{([<>]\S*|[A-Z]{3,}\w*) \S+ \{|\{\S+\[\S+ \S+/\S+\}$",
        "parg": r'<s id="[^<>]*>(\s*-?\d+)?$',
        "json": r'\{\s*("|$)',
        "xml": r"(<\?xml.*\?>\s*)?(<candc\b|<!-- *this file was generated)",
        "jigg": r"(<\?xml.*\?>\s*)?<root\b[^<>]*>\s*(<|$)",
        "ssf": r"(?i)<sentence\b[^<>]*>$",
        # Even a malformed row shows the format, whose reader then names the fault.
        "conll": DECLARATION.pattern + r'|"?\d+([-.]\d+)?"?\t',
    }.items()
}
"""For each format, a pattern that its first informative line matches."""
OTHER_KINDS = {
    "tagged": "tagged text",
    "lexicon": "a lexicon",
    "table": "a table",
    "markup": "XML, HTML or RTF",
    "penn": "Penn-style trees",
    "glossed": "glossed text",
}
"""What is known to be neither a bank, a treebank nor running text."""
_OTHER_SIGNS = {
    "penn": re.compile(r"(\(\s*)+[A-Z][^\s()]*\s*(\([A-Z][^\s()]*(\s|$)|$)"),
    "glossed": re.compile(r"\\(_sh|ref|id|t|tx)\s|doc_id=\d"),
}
_UNINFORMATIVE = re.compile(r'"?#|%|/\*|<!--.*-->$|(<[^<>]*>\s*)++$|_?$')
_PROLOGUE = re.compile(r"(?i)<(\?xml|!doctype)\s|\{\\rtf")
_ROW_OF_CONLL = re.compile(r"(?=.*\t_)\d+(\t[^\t]+){7}")
_LOOKED_AT = 1000
"""How many characters of a line, and how many lines of a sentence, are enough to tell."""
_TABLE_LINES, _MOST_SPACED_COLUMNS = 30, 5
NO_SENTENCES = "the file is not empty, but no sentences were found in it"
_Record = TypeVar("_Record")


def open_detected(
    source: Source, default: str | None = None
) -> tuple[str | None, Iterator[tuple[int, str]]]:
    """A file's format and its lines. The format is None if it has only comments or nothing.

    Given a `default`, that is the format of a file like no other, and a file may also be one of
    the `OTHER_KINDS`. Without one, both are refused. A title above the content is left out.
    """
    return detected(runs_of_lines(source), source_name(source), default)


def detected(
    runs: Iterable[Iterable[tuple[int, str]]], source: str, default: str | None = None
) -> tuple[str | None, Iterator[tuple[int, str]]]:
    """As `open_detected`, for lines in the runs in which they arrive."""
    found, runs = detected_in_runs(runs, source, default)
    return found, chain.from_iterable(runs)


def detected_in_runs(
    runs: Iterable[Iterable[tuple[int, str]]], source: str, default: str | None = None
) -> tuple[str | None, Iterator[Iterable[tuple[int, str]]]]:
    """As `detected`, but the lines stay in runs."""
    unread, head = iter(runs), Block()
    start = None
    while start is None and (run := next(unread, None)) is not None:
        before = len(head)
        head += run
        start = _next_informative(head, before)
    found = None if start is None else _format_at(head, start, source)
    if start is not None and found in (None, "table"):
        found, head = _below_preamble(head, start, source) or (found, head)
    if found == "ssf" and not _has_addresses(head):
        found = "markup"
    if found is None and any(_PROLOGUE.match(line) for _, line in head[:2]):
        found = "markup"
    lines = chain([head], unread)
    if found in _SIGNS or (found is None and start is None) or (found and default):
        return found, lines
    if default:
        return default, lines
    cause = f"the format is not one that can be read ({', '.join(sorted(_SIGNS))})"
    kind = f"; it looks like {OTHER_KINDS[found]}" if found else ""
    raise InputError(cause + kind, source, head[start or 0][0])


def _sign(line: str) -> str | None:
    """The format whose pattern a line matches, if any."""
    text = line.strip()[:_LOOKED_AT]
    return next((name for name, sign in _SIGNS.items() if sign.match(text)), None)


def _next_informative(head: Block, start: int) -> int | None:
    for place in range(start, len(head)):
        line = head[place][1]
        if _sign(line) or not (_UNINFORMATIVE.match(line.strip()) or EMPTY_ROW.fullmatch(line)):
            return place
    return None


def _format_at(head: Block, start: int, source: str) -> str | None:
    """The format that begins at a line."""
    line = head[start][1].strip()[:_LOOKED_AT]
    found, block = _sign(line), _paragraph(head, start)
    if found not in (None, "supertags"):
        return found
    if is_lexicon_header(line):
        return "lexicon"
    layout, _ = layout_of(block)
    if layout and (found is None or layout.separator != " "):  # features have bars, too
        return "conll"
    found = found or next((name for name, sign in _OTHER_SIGNS.items() if sign.match(line)), None)
    if found is None and tag_mark(line.rpartition(" ")[0] if len(line) == _LOOKED_AT else line):
        return "tagged"
    if found is None and any(_ROW_OF_CONLL.match(text) for _, text in block[1:2]):
        return "conll" if "\t" in line else None  # the first row is damaged, or a title
    if found is None and len(head) == start + 1 and "\t" in line and " " not in line:
        return "conll"  # the rest of its sentence, which shows the columns, has yet to arrive
    nearby = (text for _, text in head[start : start + _TABLE_LINES])
    filled = [text for text in nearby if not (EMPTY_ROW.fullmatch(text) or text[0] == "#")]
    if any(map(_ROW_OF_CONLL.match, filled)):
        return found  # whatever stands above them is no table
    is_table = _has_cells(filled, source) or _has_spaced_columns(filled)
    return found or ("table" if is_table or _are_numbered(block) else None)


def _paragraph(head: Block, start: int) -> Block:
    """The lines up to an empty row, with any that were taken for comments just before them."""
    while start and head[start - 1][1].startswith(("#\t", "%\t")):
        start -= 1
    lines = islice(head, start, start + _LOOKED_AT)
    return next(sentence_blocks(lines), [])


def _has_cells(lines: Sequence[str], source: str) -> bool:
    """Whether most of the lines have the same number of cells, which is more than one."""
    is_csv = plain_name(source).suffix.lower() == ".csv"
    widths = [Counter(line.strip().count("\t") + 1 for line in lines)]
    with suppress(InputError):
        widths += [Counter(len(csv_cells(line, mark)) for line in lines) for mark in ",;" * is_csv]
    commonest = (each.most_common(1)[0] for each in widths if each)
    return any(width > 1 and count > max(1, len(lines) / 2) for width, count in commonest)


def _columns(lines: Iterable[str]) -> list[tuple[str, ...]]:
    """The columns between spaces, if there are enough lines and all have as many."""
    rows = [line.split() for line in lines]
    return list(zip(*rows, strict=True)) if len(rows) > 2 and len(set(map(len, rows))) == 1 else []


def _has_spaced_columns(lines: Sequence[str]) -> bool:
    """Whether words stand beside a column of tags, as in the files of CoNLL-2000 and 2003."""
    columns = _columns(lines)
    return len(columns) <= _MOST_SPACED_COLUMNS and any(
        all(map(looks_like_tag, cells)) and len({c for c in cells if c[1:].isupper()}) > 1
        for cells in columns[1:]
    )


def _are_numbered(block: Block) -> bool:
    """Whether rows are numbered words with a column of heads or blanks."""
    ids, *others = _columns(re.sub("[,;]", " ", line) for _, line in block) or [()]
    return all(cell == str(number) for number, cell in enumerate(ids, 1)) and any(
        all(cell.isdecimal() or cell == "_" for cell in cells) for cells in others[1:]
    )


def _has_addresses(head: Block) -> bool:
    """Whether a `<Sentence>` is that of SSF, as far as can be seen, and not of some other XML."""
    lines = [line.strip() for _, line in head if line.strip()]
    firsts = [line for before, line in pairwise(lines) if _SIGNS["ssf"].match(before)]
    return not firsts or any(line[0].isdigit() or line.startswith("</") for line in firsts)


def _below_preamble(head: Block, start: int, source: str) -> tuple[str, Block] | None:
    """The format, and the lines to read, if the content starts under a title or SSF's header."""
    is_marked_up = any(line.lstrip().startswith("<") for _, line in head[: start + 1])
    if is_marked_up and any(_sign(line) == "ssf" for _, line in head):
        return "ssf", head
    titles: list[int] = []
    place: int | None = start
    while place is not None and len(titles) < MOST_TITLE_LINES:
        if "\t" in head[place][1].strip():  # a damaged row is no title
            break
        titles.append(place)
        place = _next_informative(head, place + 1)
        if place is not None and (found := _sure_format_at(head, place, source)):
            warn_of_title([head[title][0] for title in titles], source)
            return found, [line for at, line in enumerate(head) if at not in titles]
    return None


def _sure_format_at(head: Block, start: int, source: str) -> str | None:
    """The format that begins at a line, if running text could not be mistaken for it."""
    found, line = _format_at(head, start, source), head[start][1]
    if found == "conll":
        layout = layout_of(_paragraph(head, start))[0]
        is_sure = DECLARATION.match(line) or (layout and len(layout.names) > 2)
        return found if is_sure else None
    if found == "tagged":
        return found if tag_mark(line) == "|" and len(line.split()) > 1 else None
    return found if found in (*_SIGNS, "lexicon") else None


def without_columns(lines: Iterable[tuple[int, str]], source: str) -> Iterator[tuple[int, str]]:
    """Pass lines of running text through, and raise an error at a row of CoNLL."""
    for number, line in lines:
        if "\t" in line and _ROW_OF_CONLL.match(line):
            cause = (
                "this is a row of CoNLL, but the file is being read as text; if it is a treebank "
                "with lines above its first sentence, remove them or start each with #"
            )
            raise InputError(cause, source, number)
        yield number, line


def never_silent(
    parse: Callable[[Iterator[tuple[int, str]]], Iterable[_Record]],
    lines: Iterable[tuple[int, str]],
    source: str,
) -> Iterator[_Record]:
    """The records that `parse` finds in some lines. It is an error if text yields none."""
    unread, start = iter(lines), Block()
    for numbered in unread:
        start.append(numbered)
        if numbered[1].strip():
            break
    records = iter(parse(chain(start, unread)))
    if first := list(islice(records, 1)):
        yield from chain(first, records)
    elif start and start[-1][1].strip():
        raise InputError(NO_SENTENCES, source)
