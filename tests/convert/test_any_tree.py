"""Whatever the tree, labels and tags, conversion gives a valid derivation."""

import json
import subprocess
import sys
from itertools import product
from random import Random

import pytest
from convert_samples import converter, random_sentence, tree

from ccgbank_tools.ccg.combinators import Combinator, Rule
from ccgbank_tools.ccg.heads import tree_heads
from ccgbank_tools.convert.converter import MAX_SENTENCE_WORDS
from ccgbank_tools.convert.plain import PlainAnalysis
from ccgbank_tools.formats.conll import check_tree
from ccgbank_tools.formats.derivations.auto import write_auto
from ccgbank_tools.treebank.projectivity import ancestors, is_projective, lifted
from ccgbank_tools.treebank.sentence import HEAD
from ccgbank_tools.treebank.spec import BUILT_IN, load_spec

OPTIONS = [{}, {"fine": True, "raised_markers": True}]


def conversions(name, count):
    generator = Random(name)
    for side, modifiers, options in product(["after", "before"], ["few", "most", "all"], OPTIONS):
        converting = converter(name, side, modifiers, **options)
        for _ in range(count):
            yield converting.convert(random_sentence(converting.scheme.spec, generator))


def is_regular(steps):
    return all(s.combinator != Combinator.IRREGULAR for s in steps if isinstance(s, Rule))


@pytest.mark.parametrize("name", BUILT_IN)
def test_random_trees_get_derivations_that_give_trees(name):
    for converted in conversions(name, 40):
        sentence = converted.sentence
        assert [leaf.word for leaf in converted.derivation().leaves()] == list(sentence.forms)
        assert is_regular(converted.steps), sentence
        check_tree(sentence.with_columns({HEAD: list(map(str, converted.heads))}))


def test_an_independent_checker_accepts_them(shared, tmp_path):
    found = [converted for name in BUILT_IN for converted in conversions(name, 10)]
    bank, treebank = tmp_path / "a.auto", tmp_path / "a.conllu"
    with bank.open("w", encoding="utf-8") as stream:
        write_auto([converted.entry() for converted in found], stream)
    treebank.write_text("".join(str(converted.sentence) for converted in found), "utf-8")
    command = [sys.executable, shared / "tools" / "check_derivations.py", bank, treebank]
    assert json.loads(subprocess.check_output(command))["valid"] == 100


def test_the_last_resort_keeps_every_projective_tree():
    generator, scheme = Random(1), converter().scheme
    for _ in range(200):
        sentence = random_sentence(scheme.spec, generator)
        steps = PlainAnalysis(sentence, scheme).steps()
        assert is_regular(steps)
        if is_projective([head - 1 for head in sentence.heads]):
            assert tree_heads(steps) == sentence.heads


def test_lifting_moves_words_up_to_a_projective_tree():
    generator = Random(2)
    for _ in range(300):
        heads = [head - 1 for head in random_sentence(load_spec("ud2"), generator).heads]
        result = lifted(heads)
        assert is_projective(result)
        if heads.count(-1) == 1:
            assert all(new in (-1, *ancestors(heads, word)) for word, new in enumerate(result))


@pytest.mark.parametrize(
    ("heads", "cause"),
    [(range(450), "too deep"), (range(600), "500 words"), ([0, *[1] * 20], "12 arguments")],
)
def test_outsize_trees_get_the_last_resort(heads, cause):
    converted = converter().convert(tree(" ".join(f"go/VERB/{head}/ccomp" for head in heads)))
    assert cause in converted.fallback
    assert converted.heads == list(heads)


def test_only_a_sentence_past_the_limit_is_dropped():
    converted = converter().convert(tree("a/X/0/root " * (MAX_SENTENCE_WORDS + 1)))
    assert (converted.steps, converted.failure) == ((), "more than 2000 words")
