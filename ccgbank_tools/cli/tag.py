"""`ccgbank tag`"""

from typing import Annotated, Literal

import typer

from ccgbank_tools.cli import options


def command(
    model: Annotated[str, typer.Argument(help="A file that train or run wrote.")],
    file: Annotated[
        str, typer.Argument(help="A treebank or plain text; - is standard input.")
    ] = "-",
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
    ] = None,
    form: options.InputForm = None,
    column: Annotated[
        Literal["misc", "feats", "xpos", "lemma"],
        typer.Option(help="misc and feats gain CCG=; xpos and lemma are replaced."),
    ] = "misc",
    nbest: Annotated[
        int, typer.Option(min=1, metavar="K", help="The most categories that a word gets.")
    ] = 1,
    jackknife: Annotated[
        bool,
        typer.Option(
            "--jackknife",
            help="FILE is the training treebank: tag each fifth after learning from the others.",
        ),
    ] = False,
    lexicon: options.Lexicon = "coarse",
    raise_case_markers: options.RaiseCaseMarkers = False,
) -> None:
    """Write supertags into a column, for another parser to read."""
    from ccgbank_tools.formats.io.files import refuse_overwriting
    from ccgbank_tools.jobs.tag import tag_file
    from ccgbank_tools.parser.model import Model

    refuse_overwriting(output, model)
    tag_file(
        Model.load(model),
        file,
        output,
        form=form,
        column=column,
        nbest=nbest,
        jackknife=jackknife,
        lexicon=lexicon,
        raise_case_markers=raise_case_markers,
    )
