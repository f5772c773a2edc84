"""A model of each family, small treebanks, and the command in a process of its own."""

import os
import subprocess
import sys
from functools import cache

from parsing_samples import TRAIN, model

from ccgbank_tools import InductionSettings, induce_grammar
from ccgbank_tools.treebank.sentence import DEPREL, HEAD, Sentence

FAMILIES = ("shift-reduce", "chart", "induced")


@cache
def family(name):
    if name == "induced":
        return induce_grammar(TRAIN, settings=InductionSettings(iterations=5))
    return model(parser="chart") if name == "chart" else model()


def flat(words, name=None, tag="NOUN", label="nmod"):
    """CoNLL-U in which the first word heads the others."""
    rest = len(words) - 1
    tree = {HEAD: ["0", *["1"] * rest], DEPREL: ["root", *[label] * rest]}
    sentence = Sentence.from_words(words, [tag] * len(words)).with_columns(tree)
    return (f"# sent_id = {name}\n" if name else "") + str(sentence)


def process(*arguments, environment=(), **options):
    """A running `ccgbank`, with pipes for its three streams unless others are given."""
    command = [sys.executable, "-m", "ccgbank_tools", *map(str, arguments)]
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | options
    return subprocess.Popen(command, env=os.environ | dict(environment), **streams)
