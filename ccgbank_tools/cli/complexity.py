"""`ccgbank complexity`"""

from typing import Annotated

import typer

from ccgbank_tools.cli import options

command = typer.Typer(help="Learn which of two sentences is harder to read.", no_args_is_help=True)

_Model = Annotated[str, typer.Argument(help="A file that train, run or induce wrote.")]
_Ranker = Annotated[str, typer.Argument(help="A file that complexity train wrote.")]
_Pairs = Annotated[
    str,
    typer.Argument(
        help="On each line a harder text, a tab and a simpler one; or a file of OneStopEnglish."
    ),
]
_Texts = Annotated[str, typer.Argument(help="A text a line; - is standard input.")]
_Features = Annotated[
    str | None,
    typer.Option(
        metavar="LIST",
        help="Some of length, frequency, norms, vocabulary, revinc, noninc and phrases, "
        "with commas between.",
    ),
]
_Language = Annotated[str, typer.Option(metavar="CODE", help="For word frequencies.")]
_Norms = Annotated[
    str | None, typer.Option(metavar="FILE", help="A table of words and their ratings.")
]


def _groups(listed: str | None, default: tuple[str, ...]) -> tuple[str, ...]:
    from ccgbank_tools.complexity.measures import GROUPS

    groups = default if listed is None else tuple(name.strip() for name in listed.split(","))
    for name in groups:
        if name not in GROUPS:
            message = f"'{name}' is not one of {', '.join(GROUPS)}"
            raise typer.BadParameter(message, param_hint="--features")
    return groups


@command.command()
def train(
    model: _Model,
    pairs: _Pairs,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="RANKER", help="The ranker's file.")
    ],
    features: _Features = None,
    language: _Language = "en",
    norms: _Norms = None,
) -> None:
    """Train a ranker on pairs of texts."""
    from ccgbank_tools.complexity.measures import DEFAULT_GROUPS
    from ccgbank_tools.complexity.ranker import train_ranker
    from ccgbank_tools.formats.io.files import check_writable, refuse_overwriting
    from ccgbank_tools.parser.model import Model

    groups = _groups(features, DEFAULT_GROUPS)
    refuse_overwriting(output, model, pairs, norms)
    check_writable(output)
    parser = Model.load(model)
    train_ranker(parser, pairs, features=groups, language=language, norms=norms).save(output)


@command.command()
def evaluate(ranker: _Ranker, pairs: _Pairs, as_json: options.Json = False) -> None:
    """Print how many pairs in a hundred a ranker orders rightly."""
    from ccgbank_tools.complexity.ranker import Ranker

    options.print_scores(Ranker.load(ranker).evaluate(pairs), as_json)


@command.command()
def rank(ranker: _Ranker, file: _Texts = "-", output: options.Output = None) -> None:
    """Order texts, hardest first, each with its score and the features that decided."""
    from ccgbank_tools.complexity.ranker import Ranker, read_texts
    from ccgbank_tools.formats.io.files import refuse_overwriting, write_text
    from ccgbank_tools.formats.tables import row_text

    refuse_overwriting(output, ranker, file)
    ranked = Ranker.load(ranker).rank(read_texts(file))
    with write_text(output) as stream:
        for text, score, reasons in ranked:
            why = "; ".join(f"{name} {part:+.2f}" for name, part in reasons)
            stream.write(row_text([f"{score:.2f}", text, why]))


@command.command("features")
def table(
    model: _Model,
    file: _Texts = "-",
    output: options.Output = None,
    features: _Features = None,
    language: _Language = "en",
    norms: _Norms = None,
) -> None:
    """Write a table of each text's features."""
    from ccgbank_tools.complexity.ranker import TABLE_GROUPS, write_features
    from ccgbank_tools.formats.io.files import refuse_overwriting
    from ccgbank_tools.parser.model import Model

    groups = _groups(features, TABLE_GROUPS)
    refuse_overwriting(output, model)
    write_features(Model.load(model), file, output, features=groups, language=language, norms=norms)
