"""The text files of ODIN, the Online Database of Interlinear Text.

A blank line ends an example. Each of its lines has a tag: `L` for the language, `G` for the gloss,
`T` for the translation or `M` for anything else, and then perhaps flags, as in `T+AC`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.igt.glossed_example import Example, Row, example_of

_LINE = re.compile(r"\s*line=\d+\s+tag=([^\s:]++)[^:]*:(.*)")
_ID = re.compile(r"\b(?:span|igt)_id=(\S+)")
_ALTERNATIVE, _TWO_COLUMNS = "AL", "DB"


def parse_odin(lines: Iterable[tuple[int, str]], source: str | None = None) -> Iterator[Example]:
    """The examples in numbered lines."""
    tagged: list[tuple[str, str]] = []
    name, start, count = "", 0, 0
    for number, line in lines:
        if start and (not line.strip() or line.lstrip().startswith("doc_id=")):
            count += 1
            yield tagged_example(name or str(count), start, tagged)
            tagged, name, start = [], "", 0
        if found := _LINE.match(line):
            tagged.append((found[1], found[2]))
        elif line.lstrip().startswith("line="):
            raise InputError("expected 'line=NUMBER tag=TAG:' before the text", source, number)
        elif named := _ID.search(line):
            name = named[1]
        if not start and (tagged or line.lstrip().startswith("doc_id=")):
            start = number
    if start:
        yield tagged_example(name or str(count + 1), start, tagged)


def tagged_example(name: str, line: int, tagged: Sequence[tuple[str, str]]) -> Example:
    """The example in lines that have ODIN's tags. A long one has several rows."""
    rows: list[Row] = []
    translation: list[str] = []
    for tag, text in tagged:
        kind, *flags = tag.lstrip("*").split("+")
        if kind in ("L", "G") and _TWO_COLUMNS in flags:
            return Example(name, line, fault="it is two examples side by side")
        if kind == "T" and not (translation and _ALTERNATIVE in flags):
            translation.append(text)
        elif _ALTERNATIVE in flags:
            continue
        elif kind.startswith("L"):
            rows.append(Row(text.expandtabs(), ""))
        elif kind == "G" and rows and not rows[-1].glosses:
            rows[-1] = rows[-1]._replace(glosses=text.expandtabs())
        elif kind == "G":
            rows.append(Row("", text))
    return example_of(name, line, rows, " ".join(translation))
