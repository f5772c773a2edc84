"""`ccgbank show`"""

import shutil
import sys
from enum import StrEnum
from typing import Annotated

import typer

Picture = StrEnum("Picture", ["text", "svg", "tex", "html"])


def command(
    file: Annotated[
        str, typer.Argument(help="Derivations or trees, a CCGbank folder, or - for stdin.")
    ],
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="A .txt, .svg, .tex or .html file."),
    ] = None,
    to: Annotated[
        Picture | None, typer.Option(help="The format, if the output's name does not give it.")
    ] = None,
    ids: Annotated[
        list[str] | None,
        typer.Option("--id", metavar="ID", help="Draw only this sentence. May be repeated."),
    ] = None,
    word: Annotated[
        str | None,
        typer.Option(
            metavar="TEXT", help="Only sentences with this word or phrase; * is any text."
        ),
    ] = None,
    category: Annotated[
        str | None,
        typer.Option(metavar="CATEGORY", help="Only sentences with this category: '(S\\NP)/NP'."),
    ] = None,
    rule: Annotated[
        str | None,
        typer.Option(metavar="RULE", help="Only sentences with this rule: '>B', lex, 'N => NP'."),
    ] = None,
    label: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Only trees with this dependency label.")
    ] = None,
    same: Annotated[
        bool, typer.Option("--same", help="The category and the label must be the word's own.")
    ] = False,
    count: Annotated[
        bool, typer.Option("--count", help="Print the number of sentences, and draw nothing.")
    ] = False,
    sections: Annotated[
        str | None, typer.Option(metavar="LIST", help="CCGbank sections, such as 02-21.")
    ] = None,
    width: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Split pictures wider than N characters into parts."),
    ] = None,
) -> None:
    """Find sentences, and draw their derivations or dependency trees."""
    from ccgbank_tools.formats.io.files import write_text
    from ccgbank_tools.view.pictures import picture_format, show
    from ccgbank_tools.view.proof import WIDEST
    from ccgbank_tools.view.queries import QueryError

    picture = "text" if count else to or picture_format(output)
    if picture is None:
        raise typer.BadParameter(
            "end it in .txt, .svg, .tex or .html, or give --to", param_hint="-o"
        )
    if width is None:
        on_screen = picture == "text" and output in (None, "-") and sys.stdout.isatty()
        width = shutil.get_terminal_size().columns if on_screen else WIDEST
    try:
        found = show(
            file,
            output,
            to=picture,
            ids=ids or (),
            word=word,
            category=category,
            rule=rule,
            label=label,
            same=same,
            count=count,
            sections=sections,
            width=min(width, WIDEST),
        )
    except QueryError as error:
        raise typer.BadParameter(error.cause) from None
    if count:
        with write_text(output) as stream:
            print(found, file=stream)
