"""`ccgbank spec`"""

from typing import Annotated

import typer


def command(
    file: Annotated[str, typer.Argument(help="A treebank, or a folder of its files.")],
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="SPEC.toml", help="Write the spec here.")
    ] = None,
) -> None:
    """Draft a spec for a treebank's annotation scheme, with the evidence in comments."""
    from ccgbank_tools.convert.bank import write_draft

    write_draft(file, output)
