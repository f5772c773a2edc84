"""`ccgbank ground`"""

from typing import TYPE_CHECKING, Annotated

import typer

from ccgbank_tools.cli import options

if TYPE_CHECKING:
    from ccgbank_tools.semantics.grounding.grounder import Grounding

command = typer.Typer(
    help="Match logical forms to a knowledge graph, and fill blanks.", no_args_is_help=True
)

_Grounding = Annotated[str, typer.Argument(help="A file that ground train wrote.")]
_Sentences = Annotated[
    str,
    typer.Argument(help='A JSON object a line, with "words", "entities" and "blank".'),
]
_OtherFacts = Annotated[
    str | None,
    typer.Option("--facts", metavar="FILE", help="Use this graph, not the one trained on."),
]


def _load(grounding: str, facts: str | None) -> "Grounding":
    from ccgbank_tools.semantics.grounding.grounder import Grounding

    loaded = Grounding.load(grounding)
    return loaded.with_facts(facts) if facts else loaded


@command.command()
def train(
    model: Annotated[str, typer.Argument(help="A file that train, run or induce wrote.")],
    sentences: _Sentences,
    facts: Annotated[
        str,
        typer.Option(metavar="FILE", help="A subject, a relation and an object a line, with tabs."),
    ],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="GROUNDING", help="The grounding's file.")
    ],
    match_names: Annotated[
        bool, typer.Option(help="Look for the words of a relation's name in the sentence.")
    ] = True,
    bag_of_words: Annotated[
        bool, typer.Option("--bag-of-words", help="Train the baseline, which does not parse.")
    ] = False,
    seed: options.Seed = 0,
) -> None:
    """Learn which predicates mean which relations."""
    from ccgbank_tools.formats.io.files import check_writable, refuse_overwriting
    from ccgbank_tools.parser.model import Model
    from ccgbank_tools.semantics.grounding.grounder import train_grounding

    refuse_overwriting(output, model, sentences, facts)
    check_writable(output)
    train_grounding(
        Model.load(model),
        sentences,
        facts,
        match_names=match_names,
        bag_of_words=bag_of_words,
        seed=seed,
    ).save(output)


@command.command()
def fill(
    grounding: _Grounding,
    sentences: _Sentences = "-",
    facts: _OtherFacts = None,
    explain: Annotated[
        bool, typer.Option("--explain", help="Add the fact that gave each entity.")
    ] = False,
    output: options.Output = None,
) -> None:
    """Write a line for each sentence: the entity for its blank, or nothing."""
    from ccgbank_tools.formats.io.files import refuse_overwriting, write_text
    from ccgbank_tools.formats.tables import row_text

    refuse_overwriting(output, grounding, sentences, facts)
    guesses = _load(grounding, facts).fill(sentences)
    with write_text(output) as stream:
        for guess in guesses:
            if explain:
                stream.write(row_text([guess.entity, *guess.fact] if guess else [""] * 4))
            else:
                stream.write(row_text([guess.entity] if guess else []))


@command.command()
def evaluate(
    grounding: _Grounding,
    sentences: _Sentences,
    facts: _OtherFacts = None,
    as_json: options.Json = False,
) -> None:
    """Print how many blanks in a hundred are filled rightly."""
    options.print_scores(_load(grounding, facts).evaluate(sentences), as_json)
