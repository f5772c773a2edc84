"""How long a user waits: for one sentence beside UDPipe 1, and for the first run after an install.

    python benchmarks/starting.py [MODEL UDPIPE_MODEL TEST_FILE]... [--earlier PYTHON]

One sentence is the first of the test file, from file to file, in a new process. Its time is the
median of nine runs that alternate with UDPipe's. The first run is `ccgbank run` on the sample with
no kernel on disk, on every core. `--earlier` times that for another install too.
"""

import argparse
import os
import sys
import tempfile
from contextlib import chdir
from pathlib import Path
from statistics import median

from parsers import CCGBANK, UDPIPE_PARSE, UDPIPE_WORDS, cost, tagged_input
from rows import row, treebank_name

REPEATS = 9


def one_sentence(model, udpipe_model, test):
    one = tagged_input(test, Path(), UDPIPE_WORDS).one
    commands = ("-c", UDPIPE_PARSE, udpipe_model), (*CCGBANK, "parse", model)
    runs = [[cost(*each, one, "-o", "parsed") for each in commands] for _ in range(1 + REPEATS)]
    theirs, ours = (median(run.seconds for run in each) for each in zip(*runs[1:], strict=True))
    row(treebank_name(test.parent), theirs, ours, ours / theirs, decimals=2)


def first_run(name, python):
    with tempfile.TemporaryDirectory() as kernels:
        os.environ["NUMBA_CACHE_DIR"] = kernels
        command = *CCGBANK, "run", "-o", Path(kernels, "out")
        first, second = (cost(*command, python=python) for _ in range(2))
    row(name, first.seconds, first.cpu_seconds, second.seconds)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=lambda name: Path(name).absolute())
    parser.add_argument("--earlier", type=os.path.abspath, help="the Python of another install")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        row("Treebank", "UDPipe, s", "Ours, s", "Ratio")
        for files in zip(*[iter(arguments.files)] * 3, strict=True):
            one_sentence(*files)
        print()
        row("Install", "First `run`, s", "First `run`, CPU s", "Second `run`, s")
        if arguments.earlier:
            first_run("Earlier", arguments.earlier)
        first_run("This", sys.executable)


if __name__ == "__main__":
    main()
