"""Options that several commands share."""

import json
from typing import Annotated, Literal

import typer

from ccgbank_tools.parser.settings import DEFAULT_ENCODER, WIDEST_BEAM, ScorerName

Folder = Annotated[
    str, typer.Option("--output", "-o", metavar="FOLDER", help="Write the results here.")
]
SpecName = Annotated[
    str | None,
    typer.Option(
        "--spec",
        metavar="NAME|FILE",
        help="ud2, ud1, sud, prague, stanford, paninian, danish or a spec file. "
        "By default the labels decide.",
    ),
]
InputForm = Annotated[
    Literal["conllu", "conllx", "ssf", "auto", "tagged", "text", "lines", "tokens"] | None,
    typer.Option(
        "--from",
        help="text is running text, lines has a sentence a line, "
        "tokens also has spaces between all words, and tagged has them as word|tag. "
        "By default the file decides.",
    ),
]
English = Annotated[
    str | None,
    typer.Option(
        metavar="MODEL", help="A parser of English, for the translations of glossed text."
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
Corrections = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Categories and roles to fix for words of single sentences."),
]
Others = Annotated[
    list[str] | None,
    typer.Option(
        "--with", metavar="FILE|DIR", help="Another treebank to learn from too; may be repeated."
    ),
]
Sections = Annotated[
    str | None, typer.Option(metavar="LIST", help="CCGbank sections to train on; by default 02-21.")
]
DevSections = Annotated[
    str | None, typer.Option(metavar="LIST", help="CCGbank sections for development, such as 00.")
]

ParserName = Annotated[
    Literal["revinc", "noninc", "chart"],
    typer.Option(
        "--parser",
        help="revinc joins each word at once; noninc waits for whole phrases; "
        "chart weighs the whole sentence.",
    ),
]
Scorer = Annotated[
    ScorerName,
    typer.Option("--scorer", help="The statistical model. bilstm and transformer need PyTorch."),
]
Embeddings = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Word vectors, in the text format of word2vec or fastText."),
]
RawText = Annotated[
    str | None,
    typer.Option(metavar="FILE", help="Unannotated text, from which to learn word clusters."),
]
Encoder = Annotated[
    str | None,
    typer.Option(
        metavar="NAME|FOLDER",
        help="The Hugging Face model that the transformer fine-tunes.",
        show_default=DEFAULT_ENCODER,
    ),
]
Beam = Annotated[
    int, typer.Option(min=1, max=WIDEST_BEAM, metavar="N", help="Analyses kept; 1 is greedy.")
]
NBest = Annotated[
    int,
    typer.Option(min=1, max=200, metavar="K", help="Up to K parses, with distinct dependencies."),
]
NoLookahead = Annotated[
    bool, typer.Option("--no-lookahead", help="No tagger or parser sees a later word.")
]
VerbFinal = Annotated[
    bool,
    typer.Option("--verb-final", help="Compose arguments and adjuncts before their verb arrives."),
]
Tags = Annotated[
    Literal["gold", "predicted"],
    typer.Option(help="Use the input's tags where it has some, or only the model's own tagger's."),
]
Epochs = Annotated[
    int | None,
    typer.Option(
        min=1, metavar="N", help="Passes over the training data. By default the scorer decides."
    ),
]
Seed = Annotated[
    int, typer.Option(min=0, max=2**32 - 1, metavar="N", help="The same seed gives the same model.")
]

Output = Annotated[
    str | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def print_scores(scores: dict[str, float], as_json: bool) -> None:
    """Print a line for each score, or one JSON object."""
    lines = (f"{name:<12}{value:6.2f}" for name, value in scores.items())
    print(json.dumps(scores, indent=2) if as_json else "\n".join(lines))
