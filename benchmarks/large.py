"""The CPU time and the memory of converting and training, on a treebank and on millions of words.

    python benchmarks/large.py TREEBANK.conllu [--earlier PYTHON]

The larger inputs repeat the treebank with new words, as in `scaling.py`. Memory is the peak of the
command and its worker processes together, with each shared page counted once, so this needs Linux.
`--earlier` also times the conversion of the treebank itself by another install.
"""

import argparse
import os
import resource
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from parsers import CCGBANK
from rows import row
from scaling import repeated

from ccgbank_tools.formats.conll import read_conll, write_conll

SECONDS_BETWEEN_SAMPLES = 0.25


def memory_of(process):
    total = 0
    with suppress(psutil.NoSuchProcess):
        for each in (process, *process.children(recursive=True)):
            total += each.memory_full_info().pss
    return total


def cost(command, file, output, python=sys.executable):
    """The seconds, the CPU seconds and the megabytes of a command."""
    start, before = time.perf_counter(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    arguments, peak = [python, *CCGBANK, *command.split(), file, "-o", output], 0
    with psutil.Popen(arguments, stdout=sys.stderr, cwd=output.parent) as process:
        while process.poll() is None:
            peak = max(peak, memory_of(process))
            time.sleep(SECONDS_BETWEEN_SAMPLES)
    if process.returncode:
        sys.exit(f"failed: {command}")
    cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return time.perf_counter() - start, cpu, f"{peak / 1e6:,.0f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("treebank", type=lambda name: Path(name).absolute())
    parser.add_argument("--earlier", type=os.path.abspath, help="the Python of another install")
    arguments = parser.parse_args()
    treebank, training = arguments.treebank, "train --epochs 1"
    size = f"{sum(map(len, read_conll(treebank))):,}"
    row("Command", "Words", "Seconds", "CPU seconds", "MB")
    with tempfile.TemporaryDirectory() as name:
        scratch, pythons = Path(name), {"": sys.executable, ", earlier": arguments.earlier}
        for label, python in pythons.items():
            if python:  # the first run compiles the kernels
                runs = [cost("convert", treebank, scratch / "bank", python) for _ in range(2)]
                row(f"`convert`{label}", size, *runs[1])
        cost("run", "--epochs=1", scratch / "demo")  # compiles the kernels
        for command, words in (("convert", 2_000_000), (training, 1_000_000)):
            with (file := scratch / "large.conllu").open("w", encoding="utf-8") as stream:
                write_conll(repeated(treebank, words), stream)
            row(f"`{command}`", f"{words:,}", *cost(command, file, scratch / str(words)))


if __name__ == "__main__":
    main()
