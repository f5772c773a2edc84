"""What a theorem prover makes of a model's formulas, and whether those of banks are well formed.

python benchmarks/logic.py MODEL DATA TREEBANK...

DATA is the folder that has tools/check_entailment.py and corpora/entailment/sick-trial.tsv.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from nltk.sem.logic import Expression, LogicalExpressionException
from rows import row, treebank_name

from ccgbank_tools import convert_files, export


def is_closed(formula):
    try:
        return not Expression.fromstring(formula).free()
    except (LogicalExpressionException, RecursionError):
        return False


def python(*arguments):
    return subprocess.check_output([sys.executable, *map(str, arguments)], encoding="utf-8")


def entailment(model, data, folder):
    pairs = data / "corpora/entailment/sick-trial.tsv"
    text, formulas = folder / "sick.txt", folder / "sick.logic"
    lines = pairs.read_text("utf-8").splitlines()
    text.write_text("".join(f"{s}\n" for line in lines for s in line.split("\t")[1:]), "utf-8")
    options = "--from", "lines", "--to", "logic", "-o", formulas
    python("-m", "ccgbank_tools", "parse", model, text, *options)
    scores = json.loads(python(data / "tools/check_entailment.py", formulas, pairs))
    row("Pairs", "Accuracy", "Precision", "Recall", "Always neutral")
    row(len(lines), *(scores[key] for key in ("accuracy", "precision", "recall", "always_neutral")))


def well_formed(treebanks, folder):
    row("Test bank", "Formulas", "Read by NLTK, and closed", "With a negation")
    for treebank in treebanks:
        convert_files([treebank], bank := folder / treebank.stem)
        export(next(bank.glob("*.auto")), "logic", bank / "formulas.txt")
        formulas = (bank / "formulas.txt").read_text("utf-8").splitlines()
        negated = sum("-" in formula.replace("->", "") for formula in formulas)
        row(treebank_name(treebank.parent), len(formulas), sum(map(is_closed, formulas)), negated)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("treebanks", nargs="+", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        entailment(options.model, options.data, Path(folder))
        print()
        well_formed(options.treebanks, Path(folder))


if __name__ == "__main__":
    main()
