"""Treebank files to CCGbank files."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from ccgbank_tools.convert.bank import (
    Conversion,
    Lexicon,
    convert_sentences,
    read_treebanks,
    refuse_clashes,
    treebank_files,
)
from ccgbank_tools.formats.files import Source, refuse_overwriting, write_text
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.view.report import write_report_page

_PAGE = "report.html"


def convert_files(
    sources: Source | Sequence[Source],
    output: Source,
    *,
    spec: Source | None = None,
    lexicon: Lexicon = "coarse",
    raise_case_markers: bool = False,
) -> dict[str, Any]:
    """Convert treebank files or folders into CCGbanks in a folder, and return the report."""
    treebanks = read_for([sources] if isinstance(sources, str | PathLike) else sources, output)
    conversion = convert_sentences(
        treebanks, spec=spec, lexicon=lexicon, raise_case_markers=raise_case_markers
    )
    return write_conversion(conversion, output)


def read_for(
    sources: Iterable[Source], output: Source, also: Iterable[str] = ()
) -> dict[str, list[Sentence]]:
    """Read treebanks whose conversion, and the files named `also`, will go into a folder."""
    files = [file for source in sources for file in treebank_files(source)]
    treebanks = read_treebanks(files)
    refuse_clashes(output, treebanks, files)
    for name in (_PAGE, *also):
        refuse_overwriting(Path(output, name), *files)
    return treebanks


def write_conversion(conversion: Conversion, output: Source) -> dict[str, Any]:
    """Write the banks, the lexicon and both forms of the report, and return the report."""
    report = conversion.write(output)
    with write_text(Path(output, _PAGE)) as stream:
        write_report_page(report, stream)
    return report
