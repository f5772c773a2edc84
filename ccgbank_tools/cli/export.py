"""`ccgbank export`"""

from typing import Annotated

import typer


def command(
    file: Annotated[
        str, typer.Argument(help="A file in any format, or a CCGbank folder; - is standard input.")
    ],
    to: Annotated[
        str,
        typer.Option(
            metavar="FORMAT",
            help="auto, parg, conllu, conllx, json, prolog, xml, jigg, lambeq, ptb, supertags, "
            "deps, logic for logical forms, or nltk for the lexicon.",
        ),
    ],
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
    ] = None,
    sections: Annotated[
        str | None,
        typer.Option(metavar="LIST", help="Only these CCGbank sections, such as 02-21 or 00,23."),
    ] = None,
    coordination: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="Which word heads a coordination, in CoNLL trees from a bank without head markup: "
            "conjunction, first, second, first-conjunction-second or first-second-conjunction.",
        ),
    ] = "conjunction",
) -> None:
    """Write derivations, dependencies or supertags in another format."""
    from ccgbank_tools.ccg.conventions import Coordination
    from ccgbank_tools.formats.banks import section_numbers
    from ccgbank_tools.view.outputs import OUTPUTS, export

    for option, value, names in (
        ("--to", to, list(OUTPUTS)),
        ("--coordination", coordination, list(Coordination)),
    ):
        if value not in names:
            raise typer.BadParameter(
                f"'{value}' is not one of {', '.join(names)}", param_hint=option
            )
    try:
        if sections is not None:
            section_numbers(sections)
    except ValueError as error:
        raise typer.BadParameter(str(error), param_hint="--sections") from None
    export(file, to, output, sections=sections, coordination=coordination)
