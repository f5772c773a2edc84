"""Every parser on some treebanks: accuracy, speed, memory and training time, on one thread.

    python benchmarks/every_parser.py TREEBANK_FOLDER... [--only NAME...] [--keep FOLDER]

Speed is measured as in parsers.py, but in three runs on fewer words. Training time is the
CPU time of the whole `ccgbank train`, tokeniser and tagger included.
"""

import argparse
import os
import tempfile
from pathlib import Path

from parsers import CCGBANK, ONE_THREAD, TIMED_WORDS, cost, speeds, tagged_input
from rows import row

from ccgbank_tools.evaluate.attachment import score_trees
from ccgbank_tools.formats.conll import read_conll

PARSERS = {
    "greedy": "--beam 1",
    "default": "",
    "noninc": "--parser noninc",
    "feedforward": "--scorer feedforward --beam 1",
    "structured": "--scorer structured",
    "chart": "--parser chart",
    "bilstm": "--scorer bilstm",
    "chart-bilstm": "--parser chart --scorer bilstm",
    "chart-transformer": "--parser chart --scorer transformer --epochs 2",
}
COLUMNS = (
    "Options of `train`",
    "UAS",
    "LAS",
    "Words a second",
    "Start, s",
    "MiB",
    "Training, CPU s",
    "Model, MB",
)


def cells(folder, name, models, scratch, timed):
    train, dev, test = (next(folder.glob(f"*{split}.conll*")) for split in ("train", "dev", "test"))
    model, options = models / f"{folder.name}-{name}.ccg", PARSERS[name].split()
    record = model.with_suffix(".seconds")
    if not record.exists():
        spent = cost(*CCGBANK, "train", train, "--dev", dev, "-o", model, *options)
        record.write_text(f"{spent.cpu_seconds:.0f}")
    command, parsed = (*CCGBANK, "parse", model), scratch / "parsed"
    cost(*command, test, "-o", parsed)
    scores = score_trees(read_conll(test), read_conll(parsed))
    measured = [f"{scores['uas']:.2f}", f"{scores['las']:.2f}", "-", "-", "-"]
    if timed:
        share = 100 if "transformer" in name else 15 if "bilstm" in name else 5
        given = tagged_input(test, scratch, TIMED_WORDS // share)
        ((speed, start, memory),) = speeds([(command, given, ONE_THREAD)], repeats=3)
        measured[2:] = f"{speed:,.0f}", start, round(memory)
    label = f"`{PARSERS[name]}`" if options else "None"
    return label, *measured, record.read_text(), f"{model.stat().st_size / 1e6:.0f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("treebanks", nargs="+", type=Path)
    parser.add_argument("--only", nargs="+", choices=PARSERS, default=list(PARSERS))
    parser.add_argument("--keep", type=Path, help="keep the models here, and use those here")
    parser.add_argument("--untimed", action="store_true", help="leave out the speed of parsing")
    arguments = parser.parse_args()
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for each in ("default", "structured", "chart"):  # compiles the kernels
            cost(*CCGBANK, "run", "-o", scratch / "demo", "--epochs", 1, *PARSERS[each].split())
        models = arguments.keep or scratch
        models.mkdir(parents=True, exist_ok=True)
        for folder in arguments.treebanks:
            print(folder.name)
            row(*COLUMNS)
            for each in arguments.only:
                row(*cells(folder, each, models, scratch, not arguments.untimed))


if __name__ == "__main__":
    main()
