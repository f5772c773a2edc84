"""Treebank files to CCGbank files."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccgbank_tools.convert.bank import (
    Conversion,
    Lexicon,
    convert_sentences,
    read_treebanks,
    refuse_clashes,
    treebank_files,
)
from ccgbank_tools.formats.files import Source, refuse_overwriting, write_text
from ccgbank_tools.remote import connect
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.view.report import write_report_page

if TYPE_CHECKING:
    from ccgbank_tools.remote.client import Cluster

_PAGE = "report.html"


def convert_files(
    sources: Source | Sequence[Source],
    output: Source,
    *,
    spec: Source | None = None,
    lexicon: Lexicon = "coarse",
    raise_case_markers: bool = False,
    scheduler: str | None = None,
) -> dict[str, Any]:
    """Convert treebank files or folders into CCGbanks in a folder, and return the report.

    With the address of a Dask `scheduler`, its workers convert.
    """
    treebanks = read_for([sources] if isinstance(sources, str | PathLike) else sources, output)
    with nullcontext() if scheduler is None else connect(scheduler) as cluster:
        conversion = convert_sentences(
            treebanks,
            spec=spec,
            lexicon=lexicon,
            raise_case_markers=raise_case_markers,
            cluster=cluster,
        )
        return write_conversion(conversion, output, cluster)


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


def write_conversion(
    conversion: Conversion, output: Source, cluster: Cluster | None = None
) -> dict[str, Any]:
    """Write the banks, the lexicon and both forms of the report, and return the report."""
    report = conversion.write(output, cluster)
    with write_text(Path(output, _PAGE)) as stream:
        write_report_page(report, stream)
    return report
