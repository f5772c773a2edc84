"""Time and memory to read and write a bank in AUTO.

    python benchmarks/auto_io.py BANK.auto [--words 1000000] [--to auto]

The bank is repeated to each size, and `ccgbank export` runs on it in a process of its own. Every
copy gets new words and new indices, as a real bank has, so that no cache flatters the figure.
"""

from __future__ import annotations

import argparse
import os
import re
import subprocess
import sys
import tempfile
from itertools import count
from pathlib import Path

from ccgbank_tools.formats.io.files import read_lines

LEAF = re.compile(r"(\(<L \S+ \S+ \S+ \S+) (\S+?>\))")
INDEX = re.compile(r"(?<=[_^])[1-9]\d*")
BYTES_IN_MAXRSS = 1 if sys.platform == "darwin" else 1024


def renamed(line: str, copy: int) -> str:
    def leaf(found: re.Match[str]) -> str:
        has_arcs = "{" in found[2]  # our own markup is numbered alike in every sentence
        indexed = found[2] if has_arcs else INDEX.sub(rf"\g<0>{copy}", found[2])
        return f"{found[1]}{copy} {indexed}"

    return LEAF.sub(leaf, line)


def repeat(bank: Path, target: Path, words: int) -> int:
    """Write copies of the bank until there are enough words, and return how many there are."""
    written = 0
    with target.open("w", encoding="utf-8") as stream:
        for copy in count():
            for _, line in read_lines(bank):
                print(renamed(line, copy), file=stream)
                written += line.count("(<L ")
                if written >= words:
                    return written
            if not written:
                break
    sys.exit(f"{bank} has no AUTO derivations")


def measure(path: Path, to: str) -> tuple[float, float]:
    """The CPU seconds and peak MiB of one export."""
    command = [sys.executable, "-m", "ccgbank_tools", "export", str(path), "--to", to]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("the export failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * BYTES_IN_MAXRSS / 2**20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("bank", type=Path)
    parser.add_argument("--words", type=int, default=1_000_000)
    parser.add_argument("--to", default="auto")
    options = parser.parse_args()
    print(f"{'words':>10} {'CPU seconds':>12} {'peak MiB':>9}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bank.auto")
        for size in (options.words // 10, options.words):
            words = repeat(options.bank, path, size)
            seconds, memory = measure(path, options.to)
            print(f"{words:>10,} {seconds:>12.1f} {memory:>9.0f}")


if __name__ == "__main__":
    main()
