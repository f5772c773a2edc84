"""How many sentences of edited prose a model leaves in fragments.

    python benchmarks/prose.py MODEL natural-stories.tsv

The table has a row for each word, with the columns `story` and `word`. Each story is a paragraph.
"""

import argparse
import csv
from itertools import groupby
from pathlib import Path

from rows import row

from ccgbank_tools import Model
from ccgbank_tools.parser.parsing import parse_sentences


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", type=Path)
    parser.add_argument("table", type=Path)
    arguments = parser.parse_args()
    with arguments.table.open(encoding="utf-8", newline="") as stream:
        words = list(csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE))
    stories = groupby(words, lambda word: word["story"])
    text = "\n\n".join(" ".join(word["word"] for word in story) for _, story in stories)
    model = Model.load(arguments.model)
    parses = list(parse_sentences(model, model.tokeniser.tokenise([text])))
    broken = sum(not parse.spanning for parse in parses)
    row("Words", "Sentences", "In fragments", "Percentage")
    row(f"{len(words):,}", len(parses), broken, 100 * broken / len(parses))


if __name__ == "__main__":
    main()
