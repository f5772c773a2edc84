"""A model's LAS however tags and apostrophes are given, and how many of its trees are valid.

    python benchmarks/robustness.py MODEL GOLD.conllu LANGUAGE [MODEL GOLD.conllu LANGUAGE]...

Validity is by `udvalidate --level 3`, for the language with this code, without its warnings.
"""

import argparse
import re
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

from rows import row, treebank_name

from ccgbank_tools import Model
from ccgbank_tools.evaluate.attachment import score_trees
from ccgbank_tools.formats.conll import parse_conll, read_conll
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.text.surface import paragraphs_of
from ccgbank_tools.treebank.sentence import FEATS, LEMMA, UPOS, XPOS

# What stands in LEMMA and FEATS, and what in UPOS and XPOS, given a word's true UPOS and XPOS.
WAYS = {
    "UPOS and XPOS, in lower case": ("_", lambda upos, xpos: (upos.lower(), xpos.lower())),
    "UPOS alone": ("_", lambda upos, xpos: (upos, "_")),
    "XPOS alone": ("_", lambda upos, xpos: ("_", xpos)),
    "XPOS in both columns": ("_", lambda upos, xpos: (xpos, xpos)),
    "No tags": ("_", lambda upos, xpos: ("_", "_")),
    "`-` in every cell": ("-", lambda upos, xpos: ("-", "-")),
    "`X` on every word": ("_", lambda upos, xpos: ("X", "_")),
    "Another tagset": ("_", lambda upos, xpos: (f"my{upos}", f"my{xpos}")),
}


def retagged(sentence, empty, way):
    upos, xpos = zip(*map(way, sentence.columns[UPOS], sentence.columns[XPOS]), strict=True)
    rest = dict.fromkeys((LEMMA, FEATS), [empty] * len(sentence))
    return sentence.with_columns({UPOS: upos, XPOS: xpos, **rest})


def faults(sentences, language):
    """The validator's errors, each as its sentence and its kind."""
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, "parsed.conllu")
        file.write_text("".join(map(str, sentences)), "utf-8")
        validator = Path(sys.executable).with_name("udvalidate")
        options = "--lang", language, "--level", "3", "--max-err", "0"
        done = subprocess.run([validator, *options, file], capture_output=True, text=True)
    return re.findall(r"Sent (\S+?)\]: \[L\d (?!WARNING)\w+ ([\w-]+)\]", done.stdout + done.stderr)


def measure(model, gold, language):
    """Each row's name with its figure."""
    curled = list(parse_conll(enumerate(gold.read_text("utf-8").replace("'", "’").split("\n"))))
    model, gold = Model.load(model), list(read_conll(gold))

    def parsed(sentences):
        return [each.sentence for each in parse_sentences(model, sentences)]

    def las(sentences, truth=gold):
        return score_trees(truth, sentences)["las"]

    yield "Every column", las(usual := parsed(gold))
    for name, way in WAYS.items():
        yield name, las(parsed([retagged(sentence, *way) for sentence in gold]))
    text = "\n".join(paragraphs_of(gold))
    yield "Raw text", las(parsed(model.tokeniser.tokenise([text])))
    curly = parsed(model.tokeniser.tokenise([text.replace("'", "’")]))
    yield "Raw text, with `’` for `'`", las(curly, curled)
    found = faults(usual, language)
    print(dict(Counter(kind for _, kind in found)), file=sys.stderr)
    yield "Invalid trees, with every column given", len({sentence for sentence, _ in found})


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("given", nargs="+", metavar="MODEL GOLD LANGUAGE")
    given = parser.parse_args().given
    if len(given) % 3:
        parser.error("give a model, a gold file and a language code for each treebank")
    warnings.simplefilter("ignore")
    models, golds, languages = given[::3], list(map(Path, given[1::3])), given[2::3]
    columns = [dict(figures) for figures in map(measure, models, golds, languages)]
    row("Given", *(treebank_name(gold.resolve().parent) for gold in golds))
    for name in columns[0]:
        row(name, *(column[name] for column in columns), decimals=2)


if __name__ == "__main__":
    main()
