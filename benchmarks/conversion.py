"""Validity, long-range arguments, heads, lexicon, agreement with gold CCG, and speed of conversion.

    python benchmarks/conversion.py TREEBANKS [--checkers FOLDER] [--paired FOLDER] [--only NAME...]

TREEBANKS has a folder for each treebank. Each test split, or only file, is converted alone and
with no option. --checkers has check_derivations.py and check_long_range.py, which run as programs;
--paired has paired.conllu and its gold derivations, paired.auto.
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from ccgbank_tools.ccg.category import PUNCTUATION, Category
from ccgbank_tools.ccg.derivation import Leaf
from ccgbank_tools.ccg.simplify import Simplification
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.formats.derivations.auto import read_auto
from ccgbank_tools.formats.io.folders import treebank_files
from ccgbank_tools.treebank.scheme import Scheme, detect_spec, label_counts
from ccgbank_tools.treebank.sentence import BLANK, DEPS
from ccgbank_tools.treebank.spec import Role, Spec

WITH_TRAINING = ("UD_English-EWT", "Paninian_Hindi-HDTB")
WITH_HEADS = ("Paninian_Hindi-HDTB", "UD_Hungarian-Szeged", "UD_Latin-Perseus")
WITH_ENHANCED = ("UD_English-EWT",)


def python(*arguments: object) -> str:
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def ccgbank(*arguments: object) -> str:
    return python("-m", "ccgbank_tools", *arguments)


def convert(treebank: Path, work: Path) -> Path:
    ccgbank("convert", treebank, "-o", work / treebank.stem)
    return work / treebank.stem / f"{treebank.stem}.auto"


def leaves(bank: Path) -> list[Leaf]:
    return [leaf for e in read_auto(bank) if e.derivation for leaf in e.derivation.leaves()]


def percent(hits: list[bool]) -> float:
    return round(100 * sum(hits) / len(hits), 2)


def heads_recovered(bank: Path, treebank: Path) -> float:
    """From the AUTO file alone, punctuation aside. A dropped sentence's words count as wrong."""
    exported = bank.with_name("exported.conllu")
    ccgbank("export", bank, "--to", "conllu", "-o", exported)
    found = {sentence.id: sentence.heads for sentence in read_conll(exported)}
    gold = list(read_conll(treebank))
    scheme = Scheme(detect_spec(label_counts(gold)) or Spec())
    return percent(
        [
            given == head
            for s in gold
            for given, head, label in zip(
                found.get(s.id, [-1] * len(s)), s.heads, s.labels, strict=True
            )
            if scheme.role(label) is not Role.PUNCTUATION
        ]
    )


def long_range(treebank: Path, checkers: Path, work: Path) -> dict[str, float]:
    blanked, graphs = work / "blanked.conllu", work / "blanked.parg"
    sentences = (s.with_columns({DEPS: [BLANK] * len(s)}) for s in read_conll(treebank))
    blanked.write_text("".join(map(str, sentences)), "utf-8")
    ccgbank("export", convert(blanked, work), "--to", "parg", "-o", graphs)
    scores = json.loads(python(checkers / "check_long_range.py", graphs, treebank))
    return {f"long_range_{name}": scores[name] for name in ("recall", "precision")}


def against_training(bank: Path, train: Path, work: Path) -> dict[str, float]:
    """The time to convert the training split, and the test words that its lexicon lacks."""
    start, before = time.perf_counter(), os.times()
    training_bank = convert(train, work)
    seconds, after = time.perf_counter() - start, os.times()
    seen, test = leaves(training_bank), leaves(bank)
    categories, supertags = {leaf.category for leaf in seen}, {leaf.indexed for leaf in seen}
    return {
        "unseen_categories": percent([leaf.category not in categories for leaf in test]),
        "unseen_supertags": percent([leaf.indexed not in supertags for leaf in test]),
        "train_seconds": round(seconds, 1),
        "train_cpu_seconds": round(sum(after[2:4]) - sum(before[2:4]), 1),
    }


def measure(folder: Path, checkers: Path | None, work: Path) -> dict[str, float]:
    files = [Path(file) for file in treebank_files(folder).values()]
    test = next((file for file in files if "test" in file.name), files[0])
    bank = convert(test, work)
    report = json.loads(bank.with_name("report.json").read_text("utf-8"))
    figures = {name: report[name] for name in ("arcs_recovered", "type_changes_per_100_words")}
    if checkers:
        checked = json.loads(python(checkers / "check_derivations.py", bank, test))
        figures |= {name: checked[name] for name in ("valid", "type_changes_per_100_words")}
    if checkers and folder.name in WITH_ENHANCED:
        figures |= long_range(test, checkers, work)
    if folder.name in WITH_HEADS:
        figures["heads_from_auto"] = heads_recovered(bank, test)
    if folder.name in WITH_TRAINING:
        figures |= against_training(bank, next(f for f in files if "train" in f.name), work)
    return figures


def agreement(folder: Path, work: Path) -> float:
    """After Bisk's simplification, with all punctuation as one category."""

    def simple(leaf: Leaf) -> Category | None:
        return None if leaf.category in PUNCTUATION else Simplification().category(leaf.category)

    ours, gold = leaves(convert(folder / "paired.conllu", work)), leaves(folder / "paired.auto")
    return percent([simple(a) is simple(b) for a, b in zip(ours, gold, strict=True)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("treebanks", type=Path)
    parser.add_argument("--checkers", type=Path)
    parser.add_argument("--paired", type=Path)
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the folders' names")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        if options.paired:
            print("paired", json.dumps({"agreement": agreement(options.paired, work)}), flush=True)
        for folder in sorted(options.treebanks.iterdir()):
            if folder.is_dir() and any(part in folder.name for part in options.only):
                print(folder.name, json.dumps(measure(folder, options.checkers, work)), flush=True)


if __name__ == "__main__":
    main()
