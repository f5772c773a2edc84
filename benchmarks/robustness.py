"""A model's LAS however tags and apostrophes are given, and how many of its trees are valid.

    python benchmarks/robustness.py MODEL GOLD.conllu LANGUAGE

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

from ccgbank_tools import Model
from ccgbank_tools.evaluate.attachment import score_trees
from ccgbank_tools.formats.conll import parse_conll, read_conll
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.text.surface import paragraphs_of
from ccgbank_tools.treebank.sentence import FEATS, LEMMA, UPOS, XPOS

# What stands in LEMMA and FEATS, and what in UPOS and XPOS, given a word's true UPOS and XPOS.
WAYS = {
    "no tags": ("_", lambda upos, xpos: ("_", "_")),
    "UPOS alone": ("_", lambda upos, xpos: (upos, "_")),
    "XPOS alone": ("_", lambda upos, xpos: ("_", xpos)),
    "XPOS in both columns": ("_", lambda upos, xpos: (xpos, xpos)),
    "both in lower case": ("_", lambda upos, xpos: (upos.lower(), xpos.lower())),
    "- in every cell": ("-", lambda upos, xpos: ("-", "-")),
    "X on every word": ("_", lambda upos, xpos: ("X", "_")),
    "another tagset": ("_", lambda upos, xpos: (f"my{upos}", f"my{xpos}")),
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
    curled = list(parse_conll(enumerate(gold.read_text("utf-8").replace("'", "’").split("\n"))))
    model, gold = Model.load(model), list(read_conll(gold))

    def parsed(sentences):
        return [each.sentence for each in parse_sentences(model, sentences)]

    def show(name, sentences, truth=gold):
        print(f"{name:<28} {score_trees(truth, sentences)['las']:.2f}", flush=True)

    show("every column", usual := parsed(gold))
    for name, way in WAYS.items():
        show(name, parsed([retagged(sentence, *way) for sentence in gold]))
    text = "\n".join(paragraphs_of(gold))
    show("text", parsed(model.tokeniser.tokenise([text])))
    curly = parsed(model.tokeniser.tokenise([text.replace("'", "’")]))
    show("text with curly apostrophes", curly, curled)
    found = faults(usual, language)
    invalid = len({sentence for sentence, _ in found})
    print(f"invalid trees: {invalid} of {len(gold)}", dict(Counter(kind for _, kind in found)))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", type=Path)
    parser.add_argument("gold", type=Path)
    parser.add_argument("language")
    warnings.simplefilter("ignore")
    measure(**vars(parser.parse_args()))


if __name__ == "__main__":
    main()
