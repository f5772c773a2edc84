"""`ccgbank show`"""

import shutil
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

Picture = StrEnum("Picture", ["text", "svg", "tex", "html"])

_SUFFIXES = {
    "": "text",
    ".txt": "text",
    ".svg": "svg",
    ".tex": "tex",
    ".html": "html",
    ".htm": "html",
}


def command(
    file: Annotated[
        str, typer.Argument(help="Derivations in any format, a CCGbank folder, or - for stdin.")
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
    sections: Annotated[
        str | None, typer.Option(metavar="LIST", help="CCGbank sections, such as 02-21.")
    ] = None,
    width: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Split proofs wider than N characters into parts."),
    ] = None,
) -> None:
    """Draw derivations as proofs, with their dependencies."""
    from ccgbank_tools.view.pictures import show
    from ccgbank_tools.view.proof import WIDEST

    picture = to or _SUFFIXES.get(Path(output or "").suffix.lower())
    if picture is None:
        raise typer.BadParameter(
            "end it in .txt, .svg, .tex or .html, or give --to", param_hint="-o"
        )
    if width is None:
        on_screen = picture == "text" and output in (None, "-") and sys.stdout.isatty()
        width = shutil.get_terminal_size().columns if on_screen else WIDEST
    show(file, output, to=picture, ids=ids or (), sections=sections, width=min(width, WIDEST))
