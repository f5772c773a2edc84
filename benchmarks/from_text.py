"""Some models' scores from raw text, by the official scorer.

    python benchmarks/from_text.py GOLD.conllu MODEL...

The text is the gold file's sentences run together, with an empty line where a paragraph starts.
"""

import argparse
import tempfile
from pathlib import Path

from rows import row
from udtools import udeval

from ccgbank_tools import Model, parse_file
from ccgbank_tools.formats.conll import read_conll

MEASURES = ("Words", "Sentences", "UPOS", "UAS", "LAS")


def running_text(gold):
    for sentence in read_conll(gold):
        for _, line in sentence.other_lines:
            if line.startswith(("# newpar", "# newdoc")):
                yield "\n\n"
            elif line.startswith("# text ="):
                yield line.removeprefix("# text =").lstrip() + " "


def score(model, gold):
    """Each F1, as a percentage."""
    with tempfile.TemporaryDirectory() as scratch:
        text, parsed = Path(scratch, "text"), Path(scratch, "parsed")
        text.write_text("".join(running_text(gold)), "utf-8")
        parse_file(model, text, parsed, form="text")
        scores = udeval.evaluate(*(udeval.load_conllu_file(str(file)) for file in (gold, parsed)))
    return [100 * scores[name].f1 for name in MEASURES]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("gold", type=Path)
    parser.add_argument("models", nargs="+", type=Path)
    arguments = parser.parse_args()
    row("Options of `train`", *MEASURES)
    for model in map(Model.load, arguments.models):
        row(f"`--tags {model.settings.tags}`", *score(model, arguments.gold), decimals=2)


if __name__ == "__main__":
    main()
