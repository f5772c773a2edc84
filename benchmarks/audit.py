"""What the audit finds in good banks: each check's share of faults, beside its limit.

    python benchmarks/audit.py TREEBANKS [--words N]

TREEBANKS has a folder for each treebank. The start of its smallest file is converted as it is.
"""

import argparse
from pathlib import Path

from rows import row, treebank_name

from ccgbank_tools.convert.audit.checks import all_checks
from ccgbank_tools.convert.bank import convert_sentences
from ccgbank_tools.formats.treebanks import read_treebank

HEADINGS = (
    *("Verbs", "Labels", "Arguments", "Modifiers", "Adpositions", "Copulas", "Coordinators"),
    *("Relatives", "Main clauses", "Seen once", "Unary rules"),
)


def start_of(file, words):
    for sentence in read_treebank(file):
        words -= len(sentence)
        if words < 0:
            return
        yield sentence


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("treebanks", type=Path)
    parser.add_argument("--words", type=int, default=5000)
    options = parser.parse_args()
    row("Treebank", *HEADINGS, "Verdict")
    for folder in sorted(filter(Path.is_dir, options.treebanks.iterdir())):
        file = min(folder.glob("*.conll*"), key=lambda file: file.stat().st_size)
        findings = convert_sentences({"": list(start_of(file, options.words))}).findings
        shares = (100 * each.faults / each.total if each.total else "–" for each in findings)
        verdict = "poor" if any(each.fails for each in findings) else "passes"
        row(treebank_name(folder), *shares, verdict)
    row("Limit", *(100 * check.limit for check in all_checks(options.words)), "")


if __name__ == "__main__":
    main()
