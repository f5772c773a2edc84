"""Options that several commands share."""

from typing import Annotated, Literal

import typer

Folder = Annotated[
    str, typer.Option("--output", "-o", metavar="FOLDER", help="Write the results here.")
]
SpecName = Annotated[
    str | None,
    typer.Option(
        "--spec",
        metavar="NAME|FILE",
        help="ud2, ud1, paninian, danish or a spec file. By default the labels decide.",
    ),
]
Lexicon = Annotated[
    Literal["coarse", "fine"],
    typer.Option("--lexicon", help="A fine lexicon marks noun phrases with their case."),
]
RaiseCaseMarkers = Annotated[
    bool,
    typer.Option("--raise-case-markers", help="Give case markers type-raised categories."),
]
