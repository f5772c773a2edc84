"""`ccgbank evaluate`"""

from enum import StrEnum
from typing import Annotated

import typer

Breakdown = StrEnum("Breakdown", ["label", "category", "length"])


def command(
    gold: Annotated[
        str, typer.Argument(help="Trees, derivations, dependencies or supertags, in any format.")
    ],
    system: Annotated[str, typer.Argument(help="A system's output; - is standard input.")],
    second: Annotated[
        str | None, typer.Argument(help="Another system's output, to test against the first.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    no_punct: Annotated[bool, typer.Option("--no-punct", help="Leave punctuation out.")] = False,
    max_length: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Only sentences of up to N words.")
    ] = None,
    simplify: Annotated[
        bool, typer.Option("--simplify", help="Simplify both sides' categories first.")
    ] = False,
    covered_only: Annotated[
        bool,
        typer.Option(
            "--covered-only", help="Leave failed parses out of precision and recall, as C&C does."
        ),
    ] = False,
    by: Annotated[
        list[Breakdown] | None, typer.Option(help="Add a breakdown. May be repeated.")
    ] = None,
    confusions: Annotated[
        bool,
        typer.Option(
            "--confusions", help="List the commonest confusions of labels and categories."
        ),
    ] = False,
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="An .html file gets a page of the errors. Any other gets the scores.",
        ),
    ] = None,
    coordination: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="What heads a coordination when derivations without head markup meet a treebank; "
            "the names are those of export.",
        ),
    ] = "conjunction",
    sections: Annotated[
        str | None, typer.Option(metavar="LIST", help="The gold bank's sections, such as 00.")
    ] = None,
) -> None:
    """Score a parser's output against a gold file, or compare two parsers."""
    from ccgbank_tools.ccg.conventions import Coordination
    from ccgbank_tools.jobs.evaluate import check_output, evaluate_files, write_report
    from ccgbank_tools.view.pictures import picture_format

    if coordination not in list(Coordination):
        raise typer.BadParameter(
            f"'{coordination}' is not one of {', '.join(Coordination)}", param_hint="--coordination"
        )
    page = output if picture_format(output) == "html" else None
    check_output(output, gold, system, second)
    report = evaluate_files(
        gold,
        system,
        second,
        no_punct=no_punct,
        max_length=max_length,
        simplify=simplify,
        by=map(str, by or ()),
        coordination=coordination,
        sections=sections,
        covered_only=covered_only,
        confusions=confusions,
        output=page,
    )
    write_report(report, None if page else output, as_json)
