"""The neural scorers' test scores and training times, or the BiLSTM's speed beside UDPipe 1.

    python benchmarks/neural.py TREEBANK_FOLDER... --keep FOLDER [--scorer NAME] [--epochs N]
                                [--parsers NAME...]
    python benchmarks/neural.py TREEBANK_FOLDER --keep FOLDER --udpipe PIPELINE.udpipe

Every model, checkpoint and score is kept in FOLDER, so a run that was stopped goes on from there.
Both parsers of a treebank share one network. Everything runs on one thread, and training is timed
by the CPU.
"""

import argparse
import json
import os
import sys
import tempfile
import time
import tomllib
from contextlib import redirect_stdout
from pathlib import Path
from statistics import mean

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # before NumPy is imported

from from_text import score
from parsers import ONE_THREAD, UDPIPE_PARSE, speeds, text_input
from rows import row, treebank_name

from ccgbank_tools import Model, Settings, progress, train
from ccgbank_tools.evaluate.attachment import score_trees
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.parser.parsing import parse_sentences

PEERS = tomllib.loads(Path(__file__).with_name("peers.toml").read_text("utf-8"))["from_text"]
PARSERS = {"revinc": "RevInc", "chart": "Chart"}
WITHOUT_PYTORCH = """
import sys
sys.modules["torch"] = None
from ccgbank_tools.cli import main
main()
"""


def split(folder, name):
    return next(folder.glob(f"*{name}.conll*"))


def measured(folder, settings, kept):
    """A parser's model file and its figures. What `kept` lacks of them is made."""
    network = f"{folder.name}-{settings.scorer}-{settings.epochs or 'default'}"
    model, checkpoint = kept / f"{network}-{settings.parser}.ccg", kept / f"{network}.checkpoint"
    record = model.with_suffix(".json")
    if not model.exists():
        start, is_whole = time.process_time(), not checkpoint.exists()
        with progress.shown(), redirect_stdout(sys.stderr):
            given = split(folder, "train"), split(folder, "dev")
            trained = train(*given, settings=settings, checkpoint=checkpoint)
        record.write_text(
            json.dumps({"minutes": (time.process_time() - start) / 60} if is_whole else {})
        )
        trained.save(model)
    figures = json.loads(record.read_text())
    if "las" not in figures:
        parser, gold = Model.load(model), list(read_conll(split(folder, "test")))
        *_, figures["upos"], _, figures["las"] = score(parser, split(folder, "test"))
        parsed = (each.sentence for each in parse_sentences(parser, gold))
        figures["gold_tags"] = score_trees(gold, parsed)["las"]
        record.write_text(json.dumps(figures))
    return model, figures


def print_accuracy(folders, scorer, epochs, parsers, kept):
    peers = {name: las for name, las in PEERS.items() if name != "UDPipe 1"}
    rows = {}
    for folder in folders:
        name = treebank_name(folder)
        each = (Settings(parser=parser, scorer=scorer, epochs=epochs) for parser in parsers)
        runs = [measured(folder, settings, kept)[1] for settings in each]
        rows[name] = [
            runs[0]["upos"],
            *(run["las"] for run in runs),
            *(las[name] for las in peers.values()),
            *(run["gold_tags"] for run in runs),
            runs[0].get("minutes", ""),
        ]
    names = [PARSERS[parser] for parser in parsers]
    with_tags = (f"{name}, gold tags" for name in names)
    row("Treebank", "UPOS", *names, *peers, *with_tags, "Training, CPU minutes")
    for name, cells in rows.items():
        row(name, *cells)
    row("Mean", *map(mean, list(zip(*rows.values(), strict=True))[:-1]), "")


def print_speed(folder, udpipe, kept):
    """The speed on the text of the development and test splits, each read once."""
    model, _ = measured(folder, Settings(scorer="bilstm"), kept)
    with tempfile.TemporaryDirectory() as scratch:
        text = text_input([split(folder, "dev"), split(folder, "test")], Path(scratch))
        jobs = {
            "UDPipe 1": (("-c", UDPIPE_PARSE, udpipe), text, ()),
            "RevInc with the BiLSTM": (("-c", WITHOUT_PYTORCH, "parse", model), text, ONE_THREAD),
        }
        row("Parser", "Words a second", "Start, s", "MiB")
        for name, (speed, start, memory) in zip(jobs, speeds(list(jobs.values())), strict=True):
            row(name, f"{speed:,.0f}", start, round(memory))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("treebanks", nargs="+", type=Path)
    parser.add_argument("--keep", type=Path, required=True)
    parser.add_argument("--scorer", default="bilstm")
    parser.add_argument("--epochs", type=int)
    parser.add_argument("--parsers", nargs="+", choices=PARSERS, default=list(PARSERS))
    parser.add_argument("--udpipe", type=Path, help="a model with a tokeniser and a tagger")
    arguments = parser.parse_args()
    arguments.keep.mkdir(parents=True, exist_ok=True)
    if arguments.udpipe:
        print_speed(arguments.treebanks[0], arguments.udpipe, arguments.keep)
    else:
        options = arguments.scorer, arguments.epochs, arguments.parsers
        print_accuracy(arguments.treebanks, *options, arguments.keep)


if __name__ == "__main__":
    main()
