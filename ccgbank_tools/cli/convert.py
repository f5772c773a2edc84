"""`ccgbank convert`"""

from collections.abc import Mapping
from typing import Annotated, Any

import typer

from ccgbank_tools import progress
from ccgbank_tools.cli import options

Scheduler = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Work on the Dask cluster that has this scheduler."),
]


def command(
    files: Annotated[
        list[str], typer.Argument(help="Treebanks in CoNLL-U, CoNLL-X or SSF, or their folders.")
    ],
    output: options.Folder,
    spec: options.SpecName = None,
    lexicon: options.Lexicon = "coarse",
    raise_case_markers: options.RaiseCaseMarkers = False,
    corrections: options.Corrections = None,
    scheduler: Scheduler = None,
) -> None:
    """Convert dependency treebanks to a CCG lexicon and CCGbanks."""
    from ccgbank_tools.jobs.convert import convert_files

    report = convert_files(
        files,
        output,
        spec=spec,
        lexicon=lexicon,
        raise_case_markers=raise_case_markers,
        corrections=corrections,
        scheduler=scheduler,
    )
    progress.note(summary(report))


def summary(report: Mapping[str, Any]) -> str:
    """A conversion report as a table of the audit's figures, and a last line with the verdict."""
    checks, corrections = report["audit"]["checks"], report["corrections"]
    lost = report["arcs"] - report["recovered"]
    rows = [(c["title"], c["count"], c["total"], "  too many" * c["fails"]) for c in checks]
    rows.append(("arcs lost", lost, report["arcs"], ""))
    if corrections:
        made = sum(each["made"] for each in corrections)
        rows.append(("corrections made", made, len(corrections), ""))
    width = len(f"{report['words']:,}")
    lines = [
        f"  {title:<41}{count:>{width},} of {total:>{width},}{remark}"
        for title, count, total, remark in rows
    ]
    faults = ", ".join(f"{each['count']:,} {each['title']}" for each in checks if each["fails"])
    verdict = f"the bank is poor, with {faults}" if faults else "the bank passes its audit"
    last = (
        f"converted {report['derived']:,} of {report['sentences']:,} sentences with the spec "
        f"{report['spec']['name']}: {report['categories']:,} categories; {verdict}"
    )
    return "\n".join(["audit:", *lines, last])
