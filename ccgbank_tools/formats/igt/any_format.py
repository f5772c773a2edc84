"""Reading interlinear glossed text in whichever format it has."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.igt.cldf import HEADER, parse_cldf
from ccgbank_tools.formats.igt.flex import parse_flex
from ccgbank_tools.formats.igt.glossed_conll import parse_glossed_conll
from ccgbank_tools.formats.igt.glossed_example import Example
from ccgbank_tools.formats.igt.odin import parse_odin
from ccgbank_tools.formats.igt.toolbox import parse_toolbox
from ccgbank_tools.formats.igt.xigt import parse_xigt
from ccgbank_tools.formats.io.files import Source, read_lines, source_name

_Reader = Callable[[Iterable[tuple[int, str]], str | None], Iterator[Example]]
_XML_READERS: dict[str, tuple[str, _Reader]] = {
    "Xigt": (r"(<.*)?<(\w+:)?(xigt-corpus|igt)\b", parse_xigt),
    "FLEx": (r"(<.*)?<interlinear-text\b", parse_flex),
}
_READERS: dict[str, tuple[str, _Reader]] = {
    **_XML_READERS,
    "CLDF": (HEADER, parse_cldf),
    "ODIN text": (r"doc_id=|line=\d+\s+tag=", parse_odin),
    "backslash-coded text": (r"\\\w+(\s|$)", parse_toolbox),
    "CoNLL-U": (r"\d+(-\d+)?\t|# global\.columns", parse_glossed_conll),
}


def glossed_format(lines: Sequence[tuple[int, str]]) -> str | None:
    """The format of the first line that shows one. XML may quote another format in a comment."""
    first = next((line.lstrip() for _, line in lines if line.strip()), "")
    for readers in [_XML_READERS, _READERS] if first.startswith("<") else [_READERS]:
        for _, line in lines:
            for name, (sign, _) in readers.items():
                if re.match(sign, line.lstrip()):
                    return name
    return None


def read_glossed(source: Source) -> list[Example]:
    """Every example of a file, including those that cannot be used."""
    lines, name = list(read_lines(source)), source_name(source)
    found = glossed_format(lines)
    if found is None:
        raise InputError(f"it is not glossed text in a known format ({', '.join(_READERS)})", name)
    examples = _READERS[found][1](lines, name)
    return [replace(example, id="_".join(example.id.split())) for example in examples]
