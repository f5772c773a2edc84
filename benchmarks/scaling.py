"""Time and memory as the input grows, and for one sentence of 50,000 words.

    python benchmarks/scaling.py TREEBANK.conllu MODEL.ccg [--words 100000] [--only growth|long]

Each command runs in a process of its own, with 8 GB of address space. The treebank is repeated to
each size, and every copy gets new ids and some new words, so that no cache flatters the figures.
The exit status is 1 if a target is missed.
"""

from __future__ import annotations

import argparse
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

from auto_io import BYTES_IN_MAXRSS

from ccgbank_tools.formats.conll import write_conll
from ccgbank_tools.formats.treebanks import read_treebank
from ccgbank_tools.treebank.sentence import DEPREL, FORM, HEAD, Sentence

CAP = 8 * 10**9
MOST_TIME, MOST_MEMORY = 12, 1.1
"""For ten times the input. A tenth more memory is allowed for caches, which have bounds."""
LONG, MOST_SECONDS = 50_000, 10
RENAMED_EVERY = 10

STREAMING = {
    "parse": "parse {model} {trees}",
    "parse text": "parse {model} {text}",
    "export to conllu": "export {bank} --to conllu",
    "export to parg": "export {bank} --to parg",
    "evaluate trees": "evaluate {trees} {trees}",
    "evaluate derivations": "evaluate {bank} {bank}",
    "simplify": "simplify {bank}",
}
CONVERT = "convert {trees} -o {out}"
FORMATS = "auto parg deps supertags conllu conllx json prolog xml jigg lambeq ptb nltk logic"
ON_TREES = [
    CONVERT,
    "spec {trees}",
    "train {trees} -o {out}/model",
    "run {trees} -o {out}",
    "parse {model} {trees}",
    "parse {model} {text} --from lines",
    "tag {model} {trees}",
    "export {trees} --to conllx",
    "evaluate {trees} {trees}",
    "induce {trees} -o {out}/model",
    "cluster {trees} -o {out}/clusters",
    "prototypes extract {trees}",
    "prototypes train {trees} -o {out}/model",
]
ON_DERIVATIONS = [
    *(f"export {{bank}} --to {name}" for name in FORMATS.split()),
    *(f"show {{bank}} --to {name}" for name in ("text", "svg", "tex", "html")),
    "simplify {bank}",
    "evaluate {bank} {bank}",
    "derive {bank}",
    "parse {model} {bank}",
    "train {bank} -o {out}/model",
]


class Cost(NamedTuple):
    seconds: float
    mebibytes: float
    refusal: str
    """The error, if the command ended with one."""


def measure(command: str, files: dict[str, Path]) -> Cost:
    """Run `ccgbank`. Anything but success or a refusal of the input ends the benchmark."""
    arguments = [part.format(**files) for part in command.split()]
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "ccgbank_tools", *arguments],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
    ) as process:
        messages = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    last = "".join(messages.splitlines()[-1:])
    if status and (not last.startswith("error: ") or "memory" in last):
        sys.exit(f"{command} failed:\n{messages}")
    memory = usage.ru_maxrss * BYTES_IN_MAXRSS / 2**20
    return Cost(time.perf_counter() - start, memory, last.rpartition(": ")[2] if status else "")


def repeated(treebank: Path, words: int) -> Iterator[Sentence]:
    numbers, written = count(1), 0
    for copy in count():
        for sentence in read_treebank(treebank):
            forms = [
                f"{form}{copy}" if form.isalpha() and place % RENAMED_EVERY == 0 else form
                for place, form in enumerate(sentence.forms, written)
            ]
            comments = [(0, f"# sent_id = {next(numbers)}")]
            yield replace(sentence.with_columns({FORM: forms}), other_lines=comments)
            written += len(sentence)
            if written >= words:
                return
        if not written:
            sys.exit(f"{treebank} has no sentences")


def inputs(folder: Path, model: Path, sentences: Iterator[Sentence]) -> dict[str, Path]:
    """Write sentences as trees and as text. `convert` would put their derivations in `bank`."""
    folder.mkdir()
    names = {"trees": "in.conllu", "text": "in.txt", "out": "out", "bank": "out/in.auto"}
    files = {key: folder / name for key, name in names.items()}
    with (
        files["trees"].open("w", encoding="utf-8") as trees,
        files["text"].open("w", encoding="utf-8") as text,
    ):
        for sentence in sentences:
            write_conll([sentence], trees)
            print(*sentence.forms, end="\n\n", file=text)
    return files | {"model": model}


def growth(treebank: Path, model: Path, words: int, folder: Path) -> Iterator[bool]:
    """Print each command's costs at both sizes, and yield whether it meets the targets."""
    warm, *sizes = (
        inputs(folder / str(size), model, repeated(treebank, size))
        for size in (words // 100, words, 10 * words)
    )
    print(f"{words:,} and {10 * words:,} words")
    print(f"{'':22}{'seconds':>16}{'ratio':>7}{'peak MiB':>14}{'ratio':>7}")
    for name, command in {"convert": CONVERT, **STREAMING}.items():
        _, small, large = (measure(command, files) for files in (warm, *sizes))
        if refusal := small.refusal or large.refusal:
            sys.exit(f"{name}: {refusal}")
        slower, larger = large.seconds / small.seconds, large.mebibytes / small.mebibytes
        met = slower <= MOST_TIME and (larger <= MOST_MEMORY or name not in STREAMING)
        print(
            f"{name:22}{small.seconds:8.1f}{large.seconds:8.1f}{slower:7.1f}"
            f"{small.mebibytes:7.0f}{large.mebibytes:7.0f}{larger:7.2f}{'' if met else '  MISSED'}",
            flush=True,
        )
        yield met


def long_tree(heads: Sequence[int]) -> Sentence:
    sentence = Sentence.from_words([f"w{n % 97}" for n in range(LONG)], ["NOUN"] * LONG)
    labels = ["nmod" if head else "root" for head in heads]
    return sentence.with_columns({HEAD: list(map(str, heads)), DEPREL: labels})


def long_derivation(rightwards: bool) -> str:
    if rightwards:
        tree = "(<T N 1 2> (<L N/N ADJ ADJ w N/N>) " * (LONG - 1) + "(<L N NOUN NOUN w N>)"
        return tree + " )" * (LONG - 1)
    tree = "(<T N 0 2> " * (LONG - 1) + "(<L N NOUN NOUN w N>)"
    return tree + r" (<L N\N ADJ ADJ w N\N>) )" * (LONG - 1)


def long_sentences(model: Path, folder: Path) -> Iterator[bool]:
    """Print each command's worst cost on two shapes of sentence, and yield whether it is quick."""
    generator = random.Random(0)
    trees = range(LONG), [generator.randrange(word) + 1 if word else 0 for word in range(LONG)]
    shapes = []
    for number, heads in enumerate(trees):
        files = inputs(folder / f"long{number}", model, iter([long_tree(heads)]))
        files["bank"] = files["trees"].with_suffix(".auto")
        files["bank"].write_text(f"ID=1\n{long_derivation(bool(number))}\n")
        shapes.append(files)
    print(f"\n{f'One sentence of {LONG:,} words':38}{'seconds':>8}{'peak MiB':>10}")
    for command in ON_TREES + ON_DERIVATIONS:
        seconds, memory, refusal = max(measure(command, files) for files in shapes)
        name = command.partition(" -o")[0].replace("{", "").replace("}", "")
        outcome = "MISSED" if seconds > MOST_SECONDS else refusal
        print(f"{name:38}{seconds:8.1f}{memory:10.0f}  {outcome}".rstrip(), flush=True)
        yield seconds <= MOST_SECONDS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("treebank", type=Path)
    parser.add_argument("model", type=Path)
    parser.add_argument("--words", type=int, default=100_000, help="in the smaller input")
    parser.add_argument("--only", choices=["growth", "long"])
    options = parser.parse_args()
    met: list[bool] = []
    with tempfile.TemporaryDirectory() as folder:
        if options.only != "long":
            met += growth(options.treebank, options.model, options.words, Path(folder))
        if options.only != "growth":
            met += long_sentences(options.model, Path(folder))
    sys.exit(0 if all(met) else 1)


if __name__ == "__main__":
    main()
