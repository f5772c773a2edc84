"""`ccgbank train`, and `ccgbank info`, which tells how a model was trained."""

import json
from typing import Annotated

import typer

from ccgbank_tools.cli import options
from ccgbank_tools.parser.settings import Settings


def command(
    file: Annotated[
        str, typer.Argument(help="A dependency treebank or a bank: a file, or a folder of splits.")
    ],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="MODEL", help="The model's file.")
    ],
    dev: Annotated[
        str | None, typer.Option(metavar="FILE", help="Keep the epoch that parses this best.")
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
) -> None:
    """Train a parser."""
    from ccgbank_tools.formats.io.files import check_writable, refuse_overwriting
    from ccgbank_tools.jobs.train import checkpoint_beside, train

    refuse_overwriting(output, file, *others or (), dev, embeddings, raw_text, spec, corrections)
    check_writable(output)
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
    with checkpoint_beside(output) as checkpoint:
        train(
            file,
            dev,
            others=others or (),
            settings=settings,
            spec=spec,
            lexicon=lexicon,
            raise_case_markers=raise_case_markers,
            corrections=corrections,
            sections=sections,
            dev_sections=dev_sections,
            checkpoint=checkpoint,
        ).save(output)


def info(
    model: Annotated[str, typer.Argument(help="A model's file.")], as_json: options.Json = False
) -> None:
    """Show a model's settings, training data, development scores, sizes and release."""
    from ccgbank_tools.jobs.info import info_lines, model_info

    found = model_info(model)
    print(json.dumps(found, indent=2) if as_json else "\n".join(info_lines(found)))
