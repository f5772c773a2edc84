"""`ccgbank simplify`"""

import os
import re
from typing import Annotated

import typer

# What tells a category from the name of a missing file: its atoms are short and in capitals.
_CATEGORY = re.compile(
    r"(?:\[[^\]]*\]|[_^]\d+|\{[^}]*\}|[()/\\,.;:]|[A-Z]{1,3}(?![A-Z])|conj|punct)+"
)


def command(
    file: Annotated[
        str,
        typer.Argument(
            help="A category; or a lexicon, derivations, dependencies or supertags in a file, "
            "in a CCGbank folder, or as - on standard input."
        ),
    ],
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
    ] = None,
    keep_features: Annotated[
        bool, typer.Option("--keep-features", help="Keep features, as in S[dcl].")
    ] = False,
    keep_np: Annotated[bool, typer.Option("--keep-np", help="Keep NP apart from N.")] = False,
    keep_vp_modifiers: Annotated[
        bool, typer.Option("--keep-vp-modifiers", help="Keep (S\\NP)|(S\\NP) apart from S|S.")
    ] = False,
    sections: Annotated[
        str | None, typer.Option(metavar="LIST", help="CCGbank sections, such as 02-21.")
    ] = None,
) -> None:
    """Drop features, merge NP into N, and turn verb-phrase modifiers into S|S."""
    from ccgbank_tools.ccg.simplify import Simplification
    from ccgbank_tools.evaluate.simplification import simplify_file, simplify_text
    from ccgbank_tools.formats.io.files import write_text
    from ccgbank_tools.progress import note

    steps = Simplification(not keep_features, not keep_np, not keep_vp_modifiers)
    if _CATEGORY.fullmatch(file) and not os.path.exists(file):  # noqa: PTH110 (any length of name)
        with write_text(output) as stream:
            print(simplify_text(file, steps), file=stream)
    else:
        note(str(simplify_file(file, output, steps, sections=sections)))
