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
        str, typer.Argument(help="A treebank, plain text or a table; - is standard input.")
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
        int | None,
        typer.Option(min=1, max=256, metavar="N", help="Threads; by default one a core, up to 8."),
    ] = None,
    confidence: Annotated[
        bool, typer.Option("--confidence", help="Give each word the probability that it is right.")
    ] = False,
    keep_given: Annotated[
        bool, typer.Option("--keep-given", help="Keep the input's heads, labels and categories.")
    ] = False,
    output: options.Output = None,
    incremental: Annotated[
        bool, typer.Option("--incremental", help="Write surprisal and the analysis at each word.")
    ] = False,
    text_column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The table's column with a sentence a row.")
    ] = None,
    word_column: Annotated[
        str | None, typer.Option(metavar="NAME", help="The table's column with a word a row.")
    ] = None,
    group_column: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The column that names a row's text; may be repeated."),
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """Parse sentences with a model."""
    with collector.paused():
        from ccgbank_tools.formats.io.files import refuse_overwriting
        from ccgbank_tools.jobs.parse import parse_file
        from ccgbank_tools.parser.model import Model
        from ccgbank_tools.view.outputs import OUTPUTS

    if to not in OUTPUTS and not incremental:
        raise typer.BadParameter(f"'{to}' is not one of {', '.join(OUTPUTS)}", param_hint="--to")
    if incremental and (to not in ("conllu", "html") or nbest > 1):
        raise typer.BadParameter("--incremental writes its own table, or a page with --to html")
    if not incremental and (text_column or word_column or group_column):
        raise typer.BadParameter("a table's columns are read only with --incremental")
    if incremental and (confidence or keep_given):
        raise typer.BadParameter("--confidence and --keep-given work only without --incremental")
    if scheduler is not None and (incremental or jobs not in (None, 1)):
        raise typer.BadParameter("--incremental and --jobs work only without --scheduler")
    refuse_overwriting(output, model)
    with collector.paused():
        loaded = Model.load(model)
        gc.freeze()  # or the collector walks the grammar and numba's objects again and again
    if incremental:
        from ccgbank_tools.jobs.word_by_word import parse_word_by_word

        parse_word_by_word(
            loaded,
            file,
            output,
            text_column=text_column,
            word_column=word_column,
            group_columns=group_column or (),
            form=form,
            to="html" if to == "html" or str(output).endswith(".html") else "tsv",
            beam=beam,
        )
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
            confidence=confidence,
            keep_given=keep_given,
            scheduler=scheduler,
        )
