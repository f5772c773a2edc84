"""`ccgbank parse`"""

import gc
from typing import Annotated

import typer

from ccgbank_tools.cli import options
from ccgbank_tools.cli.convert import Scheduler
from ccgbank_tools.parser.settings import WIDEST_BEAM
from ccgbank_tools.runtime import collector


def command(
    model: Annotated[str, typer.Argument(help="A file that train, run or induce wrote.")],
    file: Annotated[
        str, typer.Argument(help="A treebank or plain text; - is standard input.")
    ] = "-",
    form: options.InputForm = None,
    to: Annotated[
        str, typer.Option(metavar="FORMAT", help="Any format that export writes.")
    ] = "conllu",
    beam: Annotated[
        int | None,
        typer.Option(min=1, max=WIDEST_BEAM, metavar="N", help="By default, the training beam."),
    ] = None,
    nbest: options.NBest = 1,
    jobs: Annotated[
        int, typer.Option(min=1, max=256, metavar="N", help="How many threads parse.")
    ] = 1,
    output: options.Output = None,
    incremental: Annotated[
        bool, typer.Option("--incremental", help="Write a table of the analysis after each word.")
    ] = False,
    scheduler: Scheduler = None,
) -> None:
    """Parse sentences with a model."""
    with collector.paused():
        from ccgbank_tools.formats.io.files import refuse_overwriting
        from ccgbank_tools.jobs.parse import parse_file, parse_file_incrementally
        from ccgbank_tools.parser.model import Model
        from ccgbank_tools.view.outputs import OUTPUTS

    if to not in OUTPUTS:
        raise typer.BadParameter(f"'{to}' is not one of {', '.join(OUTPUTS)}", param_hint="--to")
    if incremental and (to != "conllu" or nbest > 1):
        raise typer.BadParameter("--incremental writes its own table, of the best analysis")
    if scheduler is not None and (incremental or jobs > 1):
        raise typer.BadParameter("--incremental and --jobs work only without --scheduler")
    refuse_overwriting(output, model)
    with collector.paused():
        loaded = Model.load(model)
        gc.freeze()  # or the collector walks the grammar and numba's objects again and again
    if incremental:
        parse_file_incrementally(loaded, file, output, form=form, beam=beam)
    else:
        parse_file(
            loaded,
            file,
            output,
            form=form,
            to=to,
            beam=beam,
            jobs=jobs,
            nbest=nbest,
            scheduler=scheduler,
        )
