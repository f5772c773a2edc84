"""The table of examples of a CLDF dataset (Cross-Linguistic Data Formats), `examples.csv`."""

from __future__ import annotations

import csv
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import dropwhile

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.igt.glossed_example import Example, Row, example_of, is_english

HEADER = r"(?i)(?=.*\bgloss\b)(?=.*\b(primary_text|analyzed_word)\b)[^\\#<]*[,;\t]"
_BETWEEN_WORDS = re.compile(r"\t|\\t")  # some datasets write the tab as two characters
_LANGUAGE_CODE = re.compile(r"[a-z]{2,3}|[a-z]{4}\d{4}")
_NO_GLOSS = "???"


def parse_cldf(lines: Iterable[tuple[int, str]], source: str | None = None) -> Iterator[Example]:
    """The examples in numbered lines."""
    table = list(dropwhile(lambda numbered: not re.match(HEADER, numbered[1]), lines))
    first, header = table[0]
    rows = csv.reader((f"{line}\n" for _, line in table), delimiter=max(",;\t", key=header.count))
    languages: Counter[str] = Counter()
    line = first
    try:
        names = [name.strip().lower() for name in next(rows)]
        line = first + rows.line_num
        for row in rows:
            if any(cell.strip() for cell in row[len(names) :]):
                raise InputError("the row has more cells than the header", source, line)
            if any(cell.strip() for cell in row):
                cells = dict(zip(names, row, strict=False))
                languages[cells.get("language_id", "").strip()] += 1
                yield _example(cells, cells.get("id", "").strip() or str(languages.total()), line)
            line = first + rows.line_num
    except csv.Error as error:
        raise InputError(f"the row cannot be read ({error})", source, line) from None
    if len(named := languages.keys() - {""}) > 1:
        cause = f"its examples are of {len(named)} languages, which are all read as one"
        warnings.warn(f"{source}: {cause}; keep the rows of one Language_ID", stacklevel=2)


def _example(cells: Mapping[str, str], name: str, line: int) -> Example:
    """The example in a row.

    Its words are those of the text or, if they cannot be paired, those of its analysis.
    """
    language = cells.get("meta_language_id", "").strip()
    if _LANGUAGE_CODE.fullmatch(language) and not is_english(language):
        return Example(name, line, fault="its translation is not in English")
    judgement = cells.get("grammaticality_judgement", "").strip()
    glosses = _spaced(cells.get("gloss", ""), ".", _NO_GLOSS)
    texts = " ".join(cells.get("primary_text", "").split()), _spaced(cells.get("analyzed_word", ""))
    tried = [
        example_of(name, line, [Row(judgement + text, glosses)], cells.get("translated_text", ""))
        for text in [text for text in texts if text] or [""]
    ]
    if "unacceptable" in tried[0].fault:  # the analysis may lack the star
        return tried[0]
    return next((example for example in tried if not example.fault), tried[0])


def _spaced(cell: str, joint: str = "", empty: str = "") -> str:
    """A list with spaces between its items, and `joint` for any within one."""
    items = _BETWEEN_WORDS.split(cell)
    if len(items) == 1:
        return " ".join(cell.split())
    return " ".join(joint.join(item.split()) or empty for item in items)
