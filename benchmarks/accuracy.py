"""The test scores of `ccgbank run` on some treebanks, from raw text and with gold tags.

    python benchmarks/accuracy.py TREEBANK_FOLDER... [--parser NAME] [--keep FOLDER]

The default parser's scores stand beside those of `peers.toml`. Another parser's stand alone.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from statistics import mean

from rows import row, treebank_name

PEERS = tomllib.loads(Path(__file__).with_name("peers.toml").read_text("utf-8"))
MEASURES = {"LF": "lf", "UAS": "uas", "LAS": "las"}


def scores_of(treebank, output, parser):
    """The content of `scores.json`, after a run into `output` unless one has ended there."""
    if not (output / "scores.json").exists():
        command = [sys.executable, "-m", "ccgbank_tools", "run", treebank, "-o", output]
        subprocess.run([*command, "--parser", parser], check=True, stdout=sys.stderr)
    return json.loads((output / "scores.json").read_text("utf-8"))


def print_table(scores, measures, peers):
    """A row for each treebank, and one of means. A peer that lacks a treebank is left out."""
    peers = {name: las for name, las in peers.items() if las.keys() >= scores.keys()}
    row("Treebank", *measures, *peers)
    figures = {
        name: [*(own[MEASURES[each]] for each in measures), *(las[name] for las in peers.values())]
        for name, own in scores.items()
    }
    for name, cells in figures.items():
        row(name, *cells)
    row("Mean", *map(mean, zip(*figures.values(), strict=True)))
    print()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("treebanks", nargs="+", type=Path)
    parser.add_argument("--parser", default="revinc")
    parser.add_argument("--keep", type=Path, help="keep the runs here, and use those here")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        runs = (arguments.keep or Path(scratch)) / arguments.parser
        scores = {
            treebank_name(folder): scores_of(folder, runs / folder.name, arguments.parser)
            for folder in arguments.treebanks
        }
    if arguments.parser != "revinc":
        print_table(scores, ("UAS", "LAS"), {})
        return
    from_text = {name: own["from_text"] for name, own in scores.items()}
    print_table(from_text, MEASURES, PEERS["from_text"])
    print_table(scores, MEASURES, PEERS["gold_tags"])


if __name__ == "__main__":
    main()
