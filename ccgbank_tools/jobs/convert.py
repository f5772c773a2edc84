"""The job of `ccgbank convert`: from treebank files to CCGbank files and a report."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ccgbank_tools.convert.audit.findings import warn_if_poor
from ccgbank_tools.convert.bank import (
    Conversion,
    Lexicon,
    convert_sentences,
    named_files,
    read_treebanks,
)
from ccgbank_tools.convert.corrections.file import place, read_corrections
from ccgbank_tools.distributed import connect
from ccgbank_tools.formats.io.files import Source, refuse_overwriting, write_text
from ccgbank_tools.jobs.results_folder import PAGE, conversion_files, warn_of_other_results
from ccgbank_tools.view.report_page import VIEWER, write_curve_page, write_report_page
from ccgbank_tools.view.viewer import write_converted

if TYPE_CHECKING:
    from ccgbank_tools.distributed.client import Cluster


def convert_files(
    sources: Source | Sequence[Source],
    output: Source,
    *,
    spec: Source | None = None,
    lexicon: Lexicon = "coarse",
    raise_case_markers: bool = False,
    corrections: Source | None = None,
    scheduler: str | None = None,
) -> dict[str, Any]:
    """Convert treebank files or folders into CCGbanks in a folder, and return the report.

    With the address of a Dask `scheduler`, its workers convert.
    """
    wanted = read_corrections(corrections)
    files = named_files([sources] if isinstance(sources, str | PathLike) else sources)
    treebanks, written = read_treebanks(files), conversion_files(files)
    for name in written:
        refuse_overwriting(Path(output, name), *files.values(), corrections)
    with nullcontext() if scheduler is None else connect(scheduler) as cluster:
        conversion = convert_sentences(
            treebanks,
            spec=spec,
            lexicon=lexicon,
            raise_case_markers=raise_case_markers,
            cluster=cluster,
            corrections=place(wanted, chain(*treebanks.values())),
        )
        warn_if_poor(conversion.findings)
        warn_of_other_results(output, written)
        return write_conversion(conversion, output, cluster)


def write_conversion(
    conversion: Conversion, output: Source, cluster: Cluster | None = None
) -> dict[str, Any]:
    """Write the banks, the lexicon, the viewer and both forms of the report, and return that."""
    report = conversion.write(output, cluster)
    with write_text(Path(output, VIEWER)) as stream:
        write_converted(conversion.banks, stream, cluster)
    write_page(conversion, report, output)
    return report


def write_page(
    conversion: Conversion | None,
    report: Mapping[str, Any],
    output: Source,
    curve: Sequence[Mapping[str, Any]] = (),
) -> None:
    """Write the report's page, with any learning curve. A bank's page has only that."""
    with write_text(Path(output, PAGE)) as stream:
        if conversion is None:
            write_curve_page(curve, stream)
        else:
            banks = {e.sentence.source: name for name, own in conversion.banks.items() for e in own}
            write_report_page(report, stream, banks, curve)
