"""`ccgbank induce`"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ccgbank_tools.cli import options
from ccgbank_tools.induce import settings as allowed
from ccgbank_tools.induce.settings import InductionSettings as Usual

if TYPE_CHECKING:
    from ccgbank_tools.ccg.category import Category

_SHOWN = 0.01  # the least probability that is printed


def _number(name: str, text: str) -> Any:
    least, most = allowed.RANGES[name]
    return typer.Option(min=least, max=most, metavar="N", help=text)


def command(
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="MODEL", help="The model's file.")
    ],
    file: Annotated[
        str | None, typer.Argument(help="Tagged sentences, or raw text. Trees are not read.")
    ] = None,
    model: Annotated[allowed.ModelName, typer.Option(help="The probability model.")] = Usual.model,
    max_length: Annotated[
        int, _number("max_length", "Learn from sentences of up to N words, punctuation aside.")
    ] = Usual.max_length,
    seeds: Annotated[
        str | None, typer.Option(metavar="FILE", help="Classes or categories of tags and words.")
    ] = None,
    glossed: Annotated[
        str | None,
        typer.Option(metavar="IGT", help="Take seeds, and without FILE the text, from glosses."),
    ] = None,
    english: options.English = None,
    dictionary: Annotated[
        str | None, typer.Option(metavar="BANK", help="Take a tag dictionary from derivations.")
    ] = None,
    spec: Annotated[
        str | None,
        typer.Option(metavar="NAME|FILE", help="The scheme. By default the tags decide."),
    ] = None,
    form: options.InputForm = None,
    heads: Annotated[
        allowed.Heads, typer.Option(help="Whose head conventions the trees follow.")
    ] = Usual.heads,
    coordination: Annotated[
        allowed.CoordinationName | None,
        typer.Option(help="What heads a coordination, if not as --heads has it."),
    ] = None,
    rounds: Annotated[int, _number("rounds", "Rounds of category induction.")] = Usual.rounds,
    arity: Annotated[int, _number("arity", "The most arguments of a category.")] = Usual.arity,
    complex_arguments: Annotated[
        bool, typer.Option(help=r"Let S\N and S/N be arguments.")
    ] = Usual.complex_arguments,
    word_classes: Annotated[
        bool, typer.Option(help="Let a word's class limit its categories.")
    ] = Usual.word_classes,
    verb_final: Annotated[
        bool | None, typer.Option(help="Whether a verb follows its object. By default, a guess.")
    ] = Usual.verb_final,
    postpositions: Annotated[
        bool | None,
        typer.Option(
            "--postpositions/--prepositions",
            help="Which side of its noun an adposition is on. By default, a guess.",
        ),
    ] = Usual.postpositions,
    noun_final: Annotated[
        bool | None,
        typer.Option(help="Whether a noun follows a noun that modifies it. By default, a guess."),
    ] = Usual.noun_final,
    composition: Annotated[
        int, _number("composition", "The highest degree of composition.")
    ] = Usual.composition,
    composers: Annotated[
        allowed.Composers, typer.Option(help="Which functors compose.")
    ] = Usual.composers,
    type_raising: Annotated[bool, typer.Option(help="Let N be raised.")] = Usual.type_raising,
    type_changing: Annotated[
        bool, typer.Option(help="Let a clause modify another.")
    ] = Usual.type_changing,
    normal_form: Annotated[
        bool, typer.Option(help="Keep one of the derivations that mean the same.")
    ] = Usual.normal_form,
    punctuation: Annotated[
        bool, typer.Option(help="Model the marks between words.")
    ] = Usual.punctuation,
    lexicalise: Annotated[
        bool, typer.Option(help="Model common words, and not only tags.")
    ] = Usual.lexicalise,
    em: Annotated[allowed.Estimation, typer.Option(help="Which parses EM counts.")] = Usual.em,
    k: Annotated[int, _number("k", "How many parses kbest favours.")] = Usual.k,
    alpha: Annotated[
        float, typer.Option(min=1e-3, max=1e9, metavar="X", help="The concentration of hdp.")
    ] = Usual.alpha,
    iterations: Annotated[
        int, _number("iterations", "The most of each stage of EM, or of the sampler.")
    ] = Usual.iterations,
    context: Annotated[
        allowed.Context, typer.Option(help="The context model's prior over contexts, or none.")
    ] = Usual.context,
    priors: Annotated[
        bool, typer.Option(help="Give the context model its priors over categories and words.")
    ] = Usual.priors,
    seed: options.Seed = Usual.seed,
) -> None:
    """Induce a lexicon and a parser from text that has no trees, and print the lexicon."""
    from ccgbank_tools.formats.io.files import check_writable, refuse_overwriting
    from ccgbank_tools.jobs.induce import induce_grammar
    from ccgbank_tools.parser.model import Model

    if file is None and glossed is None:
        raise typer.BadParameter("give a file of sentences, or --glossed", param_hint="FILE")
    refuse_overwriting(output, file, seeds, dictionary, spec, glossed, english)
    check_writable(output)
    settings = Usual(
        model=model,
        max_length=max_length,
        rounds=rounds,
        arity=arity,
        complex_arguments=complex_arguments,
        word_classes=word_classes,
        verb_final=verb_final,
        postpositions=postpositions,
        noun_final=noun_final,
        composition=composition,
        composers=composers,
        type_raising=type_raising,
        type_changing=type_changing,
        normal_form=normal_form,
        punctuation=punctuation,
        lexicalise=lexicalise,
        em=em,
        k=k,
        alpha=alpha,
        iterations=iterations,
        context=context,
        priors=priors,
        heads=heads,
        coordination=coordination,
        seed=seed,
    )
    induced = induce_grammar(
        file,
        settings=settings,
        seeds=seeds,
        spec=spec,
        dictionary=dictionary,
        form=form,
        glossed=glossed,
        english=None if english is None else Model.load(english),
    )
    induced.save(output)
    print(*_lines(induced.lexicon()), sep="", end="")


def _lines(lexicon: "dict[str, list[tuple[Category, float]]]") -> Iterator[str]:
    from ccgbank_tools.formats.tables import row_text

    for name, entries in lexicon.items():
        shown = (
            f"{category} {probability:.2f}"
            for category, probability in entries
            if probability >= _SHOWN
        )
        yield row_text([name, "  ".join(shown)])
