"""A model holds hashes, so they must be the same whichever CPU the kernels are compiled for."""

import json
import os
import subprocess
import sys

import pytest

from ccgbank_tools.learn.hashing import MIXER, plus, times

WORDS = ["a", "to", "the", "word", "words", "grammars", "antidisestablishment", "व्याकरण"]
PRINT_HASHES = f"""
from ccgbank_tools.scoring.featuriser import Attribute, Featuriser
from ccgbank_tools.treebank.sentence import Sentence
from ccgbank_tools.treebank.spec import load_spec
words = Featuriser(load_spec("ud2"), [], []).read([Sentence.from_words({WORDS!a})])
print(words.rows[:, Attribute.word].tolist())
"""


def wrapped(number):
    return (number + 2**63) % 2**64 - 2**63


def hash_of(word):
    value = 1
    for letter in word:
        value = wrapped(value * 1_000_003 + ord(letter))
    value = wrapped((value ^ value >> 29) * MIXER)
    return (value ^ value >> 32) % 2**63 >> 32


@pytest.mark.parametrize("one", [0, -1, 7, MIXER, 2**63 - 1, -(2**63)])
@pytest.mark.parametrize("other", [1, -3, 2**63 - 1])
def test_sums_and_products_wrap_round(one, other):
    assert (plus(one, other), times(one, other)) == (wrapped(one + other), wrapped(one * other))


@pytest.mark.parametrize("target", [{}, {"NUMBA_CPU_NAME": "generic"}], ids=["this", "generic"])
def test_a_word_has_one_hash_on_any_cpu(target, tmp_path):
    environment = {**os.environ, **target, "NUMBA_CACHE_DIR": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", PRINT_HASHES], env=environment)
    assert json.loads(printed) == [hash_of(word) for word in WORDS]
