"""What conversion keeps of each treebank: its arcs, its roles and its long-range arguments.

    python benchmarks/conversion.py TREEBANKS CHECKERS [--only NAME...] [--keep FOLDER]

TREEBANKS has a folder for each treebank, which is converted whole and with no option. CHECKERS
has check_derivations.py, check_roles.py and check_long_range.py. They share no code with the
converter, and run as programs on each test split, or else on a folder's first file.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from rows import row, treebank_name

from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.treebank.sentence import BLANK, DEPS

WITH_ENHANCED_GRAPHS = ("UD_English-EWT",)
COLUMNS = (
    *("Treebank", "Valid", "Arcs", "Roles", "Relatives"),
    *("Categories", "Unseen", "Type changes"),
)


def python(*arguments):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def ccgbank(*arguments):
    return python("-m", "ccgbank_tools", *arguments)


def without_enhanced_graphs(folder, copy):
    """A copy of a treebank with DEPS blank, so that the converter cannot read the answers."""
    copy.mkdir(parents=True, exist_ok=True)
    for file in folder.glob("*.conllu"):
        sentences = (s.with_columns({DEPS: [BLANK] * len(s)}) for s in read_conll(file))
        (copy / file.name).write_text("".join(map(str, sentences)), "utf-8")
    return copy


def measure(folder, checkers, output):
    """The figures of the report and of the checkers, by name."""

    def check(name, *arguments):
        return json.loads(python(checkers / f"check_{name}.py", *arguments))

    is_enhanced = folder.name in WITH_ENHANCED_GRAPHS
    if not (output / "report.json").exists():
        source = without_enhanced_graphs(folder, output / "basic") if is_enhanced else folder
        ccgbank("convert", source, "-o", output)
    files = sorted(folder.glob("*.conll*"))
    test = next((file for file in files if "test" in file.name), files[0])
    bank = output / f"{test.stem}.auto"
    lexicon = [part for file in output.glob("*train.auto") for part in ("--lexicon-from", file)]
    report = json.loads((output / "report.json").read_text("utf-8"))
    figures = check("derivations", bank, test, *lexicon) | report
    if folder.name.startswith("UD"):
        if not (formulas := bank.with_suffix(".logic")).exists():
            ccgbank("export", bank, "--to", "logic", "-o", formulas)
        figures |= check("roles", formulas, test)
    if is_enhanced:
        figures |= check("long_range", bank.with_suffix(".parg"), test)
    return figures


def share(figures, name):
    """A percentage with the number of cases behind it, or nothing if there were none."""
    return f"{figures[name]:.1f} ({figures[f'{name}_checked']:,})" if name in figures else ""


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("treebanks", type=Path)
    parser.add_argument("checkers", type=Path)
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the folders' names")
    parser.add_argument("--keep", type=Path, help="keep the banks here, and use those here")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        banks = options.keep or Path(scratch)
        measured = {
            treebank_name(folder): measure(folder, options.checkers, banks / folder.name)
            for folder in sorted(options.treebanks.iterdir(), key=treebank_name)
            if folder.is_dir() and any(part in folder.name for part in options.only)
        }
    row(*COLUMNS)
    for name, own in measured.items():
        roles = share(own, "roles"), share(own, "relatives")
        lexicon = f"{own['categories']:,}", own.get("unseen_categories", "")
        changes = f"{own['type_changes_per_100_words']:.1f}"
        row(name, f"{own['valid']:g}", own["arcs_recovered"], *roles, *lexicon, changes, decimals=2)
    print()
    row("Treebank", "Long-range arguments", "Recall", "Precision")
    for name, own in measured.items():
        if "recall" in own:
            row(name, own["long_range_arcs"], own["recall"], own["precision"], decimals=2)


if __name__ == "__main__":
    main()
