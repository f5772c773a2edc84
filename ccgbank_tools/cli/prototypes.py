"""`ccgbank prototypes`"""

import json
from typing import Annotated

import typer

from ccgbank_tools.cli import options
from ccgbank_tools.glossed import settings

command = typer.Typer(
    help="Learn a phrase-structure grammar with prototypes from glossed text.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

Grammar = Annotated[str, typer.Argument(help="A model that `prototypes train` wrote.")]
Output = Annotated[
    str | None, typer.Option("--output", "-o", metavar="FILE", help="By default, standard output.")
]


@command.command()
def extract(
    file: Annotated[str, typer.Argument(help="Glossed text or, without --english, a treebank.")],
    english: options.English = None,
    output: Output = None,
    trees: Annotated[
        str | None, typer.Option(metavar="FILE", help="Save the projected trees as CoNLL-U.")
    ] = None,
    skipped: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="List unusable examples here, not on standard error."),
    ] = None,
    spec: options.SpecName = None,
) -> None:
    """Project trees onto glossed text, and find the yields that are typical of each label."""
    from ccgbank_tools.formats.io.files import refuse_overwriting
    from ccgbank_tools.jobs.prototypes import extract_prototypes
    from ccgbank_tools.parser.model import Model

    for target in (output, trees, skipped):
        refuse_overwriting(target, english)
    model = None if english is None else Model.load(english)
    extract_prototypes(file, output, english=model, trees=trees, skipped=skipped, spec=spec)


@command.command()
def train(
    files: Annotated[
        list[str], typer.Argument(help="Tagged sentences: CoNLL, SSF or Penn-style brackets.")
    ],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="MODEL", help="The model's file.")
    ],
    prototypes: Annotated[
        str | None, typer.Option(metavar="FILE", help="Lines such as NP -> DET NOUN.")
    ] = None,
    max_length: Annotated[
        int, typer.Option(min=2, metavar="N", help="Learn from sentences of up to N words.")
    ] = settings.MAX_LENGTH,
    soft: Annotated[
        bool, typer.Option("--soft", help="Let prototypes favour their labels, not force them.")
    ] = False,
    extended: Annotated[
        bool, typer.Option(help="Add the yields whose contexts are like a prototype's.")
    ] = True,
    tag_map: Annotated[
        str | None, typer.Option(metavar="FILE", help="Lines such as NN -> NOUN.")
    ] = None,
    iterations: Annotated[
        int, typer.Option(min=1, metavar="N", help="Iterations of inside-outside.")
    ] = settings.ITERATIONS,
    restarts: Annotated[
        int, typer.Option(min=1, metavar="N", help="Keep the likeliest of N runs.")
    ] = settings.RESTARTS,
    seed: options.Seed = 0,
) -> None:
    """Learn a PCFG by inside-outside. The files' trees are not used."""
    from ccgbank_tools.formats.io.files import check_writable, refuse_overwriting
    from ccgbank_tools.jobs.prototypes import train_prototypes

    refuse_overwriting(output, *files, prototypes, tag_map)
    check_writable(output)
    train_prototypes(
        files,
        prototypes,
        max_length=max_length,
        soft=soft,
        extended=extended,
        tag_map=tag_map,
        iterations=iterations,
        restarts=restarts,
        seed=seed,
    ).save(output)


@command.command()
def evaluate(
    model: Grammar,
    gold: Annotated[str, typer.Argument(help="Penn-style trees or a dependency treebank.")],
    max_length: Annotated[
        int | None, typer.Option(min=2, metavar="N", help="Only sentences of up to N words.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    spec: options.SpecName = None,
) -> None:
    """Score a grammar's brackets, beside the baselines and the upper bound."""
    from ccgbank_tools.glossed.pcfg import PhraseGrammar
    from ccgbank_tools.jobs.prototypes import evaluate_prototypes

    report = evaluate_prototypes(PhraseGrammar.load(model), gold, max_length=max_length, spec=spec)
    print(json.dumps(report.to_dict(), indent=2, ensure_ascii=False) if as_json else report)


@command.command()
def parse(
    model: Grammar,
    file: Annotated[str, typer.Argument(help="Tagged sentences; - is standard input.")] = "-",
    output: Output = None,
) -> None:
    """Write each sentence's best tree as Penn-style brackets."""
    from ccgbank_tools.formats.io.files import refuse_overwriting
    from ccgbank_tools.glossed.pcfg import PhraseGrammar
    from ccgbank_tools.jobs.prototypes import parse_phrases

    refuse_overwriting(output, model)
    parse_phrases(PhraseGrammar.load(model), file, output)
