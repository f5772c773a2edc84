"""`ccgbank show`"""

import shutil
import sys
from typing import Annotated

import typer


def command(
    file: Annotated[str, typer.Argument(help="Derivations in any format; - is standard input.")],
) -> None:
    """Draw derivations as proofs, with their dependencies."""
    from ccgbank_tools.formats.banks import read_bank
    from ccgbank_tools.view.proof import WIDEST
    from ccgbank_tools.view.text import write_text_pictures

    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else WIDEST
    write_text_pictures(read_bank(file), sys.stdout, width=width)
