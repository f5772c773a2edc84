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
        scheduler=scheduler,
    )
    progress.note(summary(report))


def summary(report: Mapping[str, Any]) -> str:
    """A conversion report in one line."""
    return (
        f"converted {report['derived']:,} of {report['sentences']:,} sentences with the spec "
        f"{report['spec']['name']}: {report['arcs_recovered']}% of arcs recovered, "
        f"{report['categories']:,} categories"
    )
