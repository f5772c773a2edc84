"""The comparison of Ambati (2016, Tables 4.2, 4.3 and 5.7) on any treebank.

    python benchmarks/incremental.py TREEBANK_FOLDER [CONFIGURATION...] [--split dev|test]
        [--scores NAME...] [--sentences N]

A configuration is a parser, a beam and any options, as in `revinc,16,no-lookahead,verb-final,
predicted`, or a scorer, as in `noninc,8,structured`. With `plain`, the perceptron is Ambati's.
By default: both parsers, greedy and with a beam of 16, with and without look-ahead.
"""

import argparse
from contextlib import nullcontext
from dataclasses import replace
from functools import cache, partial
from itertools import product
from pathlib import Path
from unittest.mock import patch

from rows import row

from ccgbank_tools import Settings
from ccgbank_tools.convert.bank import convert_sentences
from ccgbank_tools.jobs.scoring import score_parses
from ccgbank_tools.learn.templates import templates_in
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.parser.settings import MOVE_NETWORKS
from ccgbank_tools.training import feedforward
from ccgbank_tools.training.dataset import read_dataset
from ccgbank_tools.training.examples import as_examples
from ccgbank_tools.training.text.models import TextModels
from ccgbank_tools.training.trainer import Extra, Trainer
from ccgbank_tools.transition import features
from ccgbank_tools.transition.early_update import UpdateRule, perceptron_epochs
from ccgbank_tools.transition.incrementality import incrementality
from ccgbank_tools.transition.oracle import oracle_moves

DEFAULT = [
    f"{parser},{beam}{option}"
    for option, parser, beam in product(("", ",no-lookahead"), ("noninc", "revinc"), (1, 16))
]
OPTIONS = {"no-lookahead", "verb-final", "predicted", "plain", *MOVE_NETWORKS}
SCORES = {
    "Connectedness": "connectedness",
    "Waiting": "waiting_time",
    "LF": "lf",
    "UF": "uf",
    "Categories": "category_accuracy",
    "LAS": "las",
    "Spanning": "spanning",
}


def settings_of(configuration):
    parser, beam, *options = configuration.split(",")
    if unknown := set(options) - OPTIONS:
        raise SystemExit(f"unknown option {min(unknown)}")
    return Settings(
        parser=parser,
        scorer=next((name for name in options if name in MOVE_NETWORKS), "perceptron"),
        beam=int(beam),
        lookahead="no-lookahead" not in options,
        verb_final="verb-final" in options,
        tags="predicted" if "predicted" in options else "gold",
    )


def plain_perceptron():
    """A context in which the perceptron is Ambati's.

    It has only his templates and no margin, and it leaves a sentence at the first error.
    """
    his = templates_in(features._PUBLISHED)
    return patch.multiple(
        "ccgbank_tools.training.move_perceptron_training",
        DEFAULT_FEATURES=features.FeatureSet(
            move=his, shift=his, shift_left=(), shift_right=(), unary=his, adjoin=his
        ),
        FURTHER_FEATURES=features.FeatureSet(*[()] * len(features.FeatureSet._fields)),
        _PERCEPTRONS=1,
        perceptron_epochs=partial(perceptron_epochs, rule=UpdateRule(margin=0.0, resumes=False)),
    )


def share_networks():
    """A network depends on neither the beam nor the perceptron over it, so train each once."""
    train, trained = feedforward.feed_forward_epochs, {}

    def shared(*arguments):
        key = replace(arguments[-2], beam=1, scorer="feedforward")
        if key not in trained:
            trained[key] = list(train(*arguments))
        return iter(trained[key])

    feedforward.feed_forward_epochs = shared


def main():
    share_networks()
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("treebank", type=Path)
    parser.add_argument("configurations", nargs="*", default=DEFAULT)
    parser.add_argument("--split", choices=("dev", "test"), default="dev")
    parser.add_argument("--scores", nargs="+", choices=SCORES, default=list(SCORES))
    parser.add_argument("--sentences", type=int, help="train on so many, from the start")
    parser.add_argument("--keep", type=Path, help="write each model to this folder")
    arguments = parser.parse_intermixed_args()
    splits = read_dataset(arguments.treebank, scored=True).splits(scored=True)
    development, gold = splits["dev"], splits[arguments.split]
    conversion = convert_sentences({"train": splits["train"][: arguments.sentences], "test": gold})
    scored = conversion.banks["test"]

    @cache
    def trainer(shared):
        text = TextModels(as_examples(conversion.banks["train"]), conversion.spec, shared)
        return Trainer(text, conversion.spec, shared)

    row("Configuration", *arguments.scores)
    for configuration in arguments.configurations:
        settings = settings_of(configuration)
        shared = Settings(lookahead=settings.lookahead, tags=settings.tags)
        with plain_perceptron() if "plain" in configuration else nullcontext():
            model = trainer(shared).train(development, settings, extras=Extra.NONE)
        if arguments.keep:
            model.save(arguments.keep / f"{configuration}.ccg")
        scores = score_parses(gold, [c.entry() for c in scored], list(parse_sentences(model, gold)))
        system = settings.parser == "revinc", settings.verb_final
        oracle = incrementality(
            (c.steps, oracle_moves(c.steps, *system)) for c in scored if c.steps
        )
        figures = dict(zip(("connectedness", "waiting_time"), oracle, strict=True)) | scores
        row(f"`{configuration}`", *(figures[SCORES[name]] for name in arguments.scores), decimals=2)


if __name__ == "__main__":
    main()
