"""`ccgbank run`"""

from collections.abc import Mapping
from typing import Annotated, Any

import typer

from ccgbank_tools import progress
from ccgbank_tools.cli import options
from ccgbank_tools.cli.convert import summary
from ccgbank_tools.parser.settings import Settings

_SCORES = {
    "uas": "UAS",
    "las": "LAS",
    "lf": "CCG labelled F1",
    "uf": "CCG unlabelled F1",
    "category_accuracy": "Category accuracy",
}
_TOY = """
These scores come from a toy sample of model-labelled sentences, and say nothing of real text.
For a real treebank, give the folder that holds its train, dev and test files:

    ccgbank run UD_Wolof-WTB -o out"""
_PICTURED_WORDS = 7
_SMALL_TEST_SPLIT = 20_000  # words; with fewer, an interval is more than a point wide


def command(
    output: options.Folder,
    treebank: Annotated[
        str | None,
        typer.Argument(
            help="A folder of train, dev and test files, a CCGbank folder, or one file to split. "
            "Without one, a bundled sample."
        ),
    ] = None,
    others: options.Others = None,
    parser: options.ParserName = Settings.parser,
    scorer: options.Scorer = Settings.scorer,
    encoder: options.Encoder = Settings.encoder,
    embeddings: options.Embeddings = Settings.embeddings,
    raw_text: options.RawText = Settings.raw_text,
    beam: options.Beam = Settings.beam,
    no_lookahead: options.NoLookahead = False,
    verb_final: options.VerbFinal = False,
    tags: options.Tags = Settings.tags,
    epochs: options.Epochs = Settings.epochs,
    seed: options.Seed = Settings.seed,
    spec: options.SpecName = None,
    lexicon: options.Lexicon = "coarse",
    raise_case_markers: options.RaiseCaseMarkers = False,
    corrections: options.Corrections = None,
    sections: options.Sections = None,
    dev_sections: options.DevSections = None,
    test_sections: Annotated[
        str | None, typer.Option(metavar="LIST", help="CCGbank sections to score; by default 23.")
    ] = None,
    folds: Annotated[
        int | None,
        typer.Option(min=2, max=100, metavar="K", help="Pool the splits, and cross-validate."),
    ] = None,
    curve: Annotated[
        bool, typer.Option("--curve", help="Plot accuracy against training size in the report.")
    ] = False,
) -> None:
    """Convert a treebank, train a parser, parse the test split and score it."""
    from ccgbank_tools.jobs.run import run
    from ccgbank_tools.view.text import draw_text

    settings = Settings(
        parser=parser,
        scorer=scorer,
        encoder=encoder,
        embeddings=embeddings,
        raw_text=raw_text,
        beam=beam,
        lookahead=not no_lookahead,
        verb_final=verb_final,
        tags=tags,
        epochs=epochs,
        seed=seed,
    )
    done = run(
        treebank,
        output,
        others=others or (),
        settings=settings,
        spec=spec,
        lexicon=lexicon,
        raise_case_markers=raise_case_markers,
        corrections=corrections,
        sections=sections,
        dev_sections=dev_sections,
        test_sections=test_sections,
        folds=folds,
        curve=curve,
    )
    banks = f"{summary(done.report)}\nwrote the banks, " if done.report else "wrote "
    progress.note(f"{banks}the model and its parses to {output}")
    if treebank is None:
        shown = min(
            done.parses, key=lambda p: (p.fragments, abs(len(p.sentence) - _PICTURED_WORDS))
        )
        print(draw_text(shown.derivation(), width=100), end="\n\n")
    given = "gold words and tags" if tags == "gold" else "gold words"
    is_small = sum(len(parse.sentence) for parse in done.parses) < _SMALL_TEST_SPLIT
    columns = {given: done.scores, "from raw text": done.scores.get("from_text")}
    print(_table(columns, with_intervals=is_small or folds is not None))
    if treebank is None:
        print(_TOY)


def _table(columns: Mapping[str, Mapping[str, Any] | None], with_intervals: bool) -> str:
    """A row for each score, and a column for each kind of input."""
    shown = {title: scores for title, scores in columns.items() if scores}
    rows = [["", *shown]]
    for key, name in _SCORES.items():
        if all(key in scores for scores in shown.values()):
            rows.append([name, *(f"{scores[key]:.2f}" for scores in shown.values())])
            ends = [scores.get(f"{key}_interval") for scores in shown.values()]
            if with_intervals and all(ends):
                rows.append(["  95% interval", *("{:.1f}-{:.1f}".format(*e or ()) for e in ends)])
    widths = [2 + max(map(len, cells)) for cells in zip(*rows, strict=True)][1:]
    return "\n".join(f"{name:<18}{''.join(map(str.rjust, cells, widths))}" for name, *cells in rows)
