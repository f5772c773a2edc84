"""`ccgbank derive`"""

from typing import Annotated, Literal

import typer

from ccgbank_tools.cli import options


def command(
    file: Annotated[
        str,
        typer.Argument(
            help="Sentences as word|tag|category, or with --lexicon as words; - is standard input."
        ),
    ] = "-",
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
    ] = None,
    lexicon: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A word, a category and perhaps a count on each line."),
    ] = None,
    rules: Annotated[
        str | None, typer.Option(metavar="BANK", help="Allow only the rules that this bank uses.")
    ] = None,
    unary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="RULE", help="A unary rule; repeat it.", show_default=r"N => NP, NP => S/(S\NP)"
        ),
    ] = None,
    root: Annotated[
        list[str] | None,
        typer.Option(metavar="CATEGORY", help="What a sentence is; repeat it.", show_default="S"),
    ] = None,
    max_degree: Annotated[
        int, typer.Option(min=0, max=4, metavar="N", help="Of composition; 0 allows none.")
    ] = 2,
    normal_form: Annotated[
        Literal["full", "eisner", "none"],
        typer.Option(help="Which derivations count as the same."),
    ] = "full",
    nbest: options.NBest = 1,
    count: Annotated[
        bool, typer.Option("--count", help="Write how many derivations each sentence has.")
    ] = False,
    to: Annotated[
        str, typer.Option(metavar="FORMAT", help="Any format that export writes.")
    ] = "auto",
) -> None:
    """Parse with your own lexicon or supertags, and no model."""
    from ccgbank_tools.jobs.derive import derive_file
    from ccgbank_tools.view.outputs import OUTPUTS

    if to not in OUTPUTS:
        raise typer.BadParameter(f"'{to}' is not one of {', '.join(OUTPUTS)}", param_hint="--to")
    derive_file(
        file,
        output,
        lexicon=lexicon,
        rules=rules,
        unary=unary or (),
        roots=root or (),
        max_degree=max_degree,
        normal_form=normal_form,
        nbest=nbest,
        count=count,
        to=to,
    )
