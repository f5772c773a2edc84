"""A model's scores from raw text, by the official scorer.

    python benchmarks/from_text.py MODEL GOLD.conllu

The text is the gold file's sentences run together, with an empty line where a paragraph starts.
"""

import argparse
import tempfile
from pathlib import Path

from udtools import udeval

from ccgbank_tools import Model, parse_file
from ccgbank_tools.formats.conll import read_conll


def running_text(gold):
    for sentence in read_conll(gold):
        for _, line in sentence.other_lines:
            if line.startswith(("# newpar", "# newdoc")):
                yield "\n\n"
            elif line.startswith("# text = "):
                yield line.removeprefix("# text = ") + " "


def score(model, gold):
    with tempfile.TemporaryDirectory() as scratch:
        text, parsed = Path(scratch, "text"), Path(scratch, "parsed")
        text.write_text("".join(running_text(gold)), "utf-8")
        parse_file(Model.load(model), text, parsed, form="text")
        scores = udeval.evaluate(*(udeval.load_conllu_file(str(file)) for file in (gold, parsed)))
    for name in ("Sentences", "Words", "UPOS", "UAS", "LAS"):
        print(f"{name:<10} {100 * scores[name].f1:.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", type=Path)
    parser.add_argument("gold", type=Path)
    score(**vars(parser.parse_args()))


if __name__ == "__main__":
    main()
