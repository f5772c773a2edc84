"""The jobs that go from files to files. Each command is a few lines over one of them."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from ccgbank_tools.convert.bank import (
    Lexicon,
    convert_sentences,
    read_treebanks,
    refuse_clashes,
    treebank_files,
)
from ccgbank_tools.formats.files import Source, refuse_overwriting, write_text
from ccgbank_tools.view.report import write_report_page


def convert_files(
    sources: Source | Sequence[Source],
    output: Source,
    *,
    spec: Source | None = None,
    lexicon: Lexicon = "coarse",
    raise_case_markers: bool = False,
) -> dict[str, Any]:
    """Convert treebank files or folders into CCGbanks in a folder, and return the report."""
    given = [sources] if isinstance(sources, str | PathLike) else sources
    files = [file for source in given for file in treebank_files(source)]
    treebanks = read_treebanks(files)
    refuse_clashes(output, treebanks, files)
    page = Path(output, "report.html")
    refuse_overwriting(page, *files)
    conversion = convert_sentences(
        treebanks, spec=spec, lexicon=lexicon, raise_case_markers=raise_case_markers
    )
    report = conversion.write(output)
    with write_text(page) as stream:
        write_report_page(report, stream)
    return report
