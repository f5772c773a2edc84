"""Labels are chosen together, and only a sentence's category makes a parse complete."""

import random
import subprocess
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from parsing_samples import TRAIN, model, steps

from ccgbank_tools import Model, parse
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.parser.parses import annotated
from ccgbank_tools.parser.punctuation_heads import mended
from ccgbank_tools.parser.slot_functions import FunctionModel, without_functions
from ccgbank_tools.scoring.joint_labels import Clashes, choose_labels
from ccgbank_tools.training.data import TrainingData
from ccgbank_tools.training.examples import Example
from ccgbank_tools.training.label_counts import learn_label_rules
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.sentence import DEPREL, DEPS, HEAD, Sentence
from ccgbank_tools.treebank.spec import load_spec

RELEASED = Path(__file__).parents[1] / "stored/format-1.ccg"


def ints(*values):
    return np.array(values, np.int32)


@pytest.mark.parametrize("seed", range(20))
def test_a_single_clash_is_settled_as_well_as_by_trying_everything(seed):
    heads, generator = ints(3, 3, 3, -1, 5, 3), np.random.default_rng(seed)
    scores = generator.normal(size=(6, 4)).astype(np.float32)
    scores[:3, 0] += 3
    scores[4:, 1:3] += [[0, 3], [3, 0]]
    scores[:3, 1:3] -= 3
    scores[3:, 0] -= 9
    scores[3, 1] -= 9
    above, beside = np.zeros((2, 4, 4), np.bool_)
    beside[0, 0] = above[1, 2] = True

    def worth(labels):
        upper = any(above[labels[h], labels[w]] for w, h in enumerate(heads) if h >= 0)
        twice = sum(label == 0 and head == 3 for label, head in zip(labels, heads, strict=True)) > 1
        return -np.inf if upper or twice else scores[range(6), labels].sum()

    found = ints(*[0] * 6)
    choose_labels(Clashes(above, beside), scores, heads, ints(0, 6), np.array([True]), found)
    assert worth(found.tolist()) == max(worth(list(each)) for each in product(range(4), repeat=6))


def test_punctuation_heads_nothing_and_crosses_nothing():
    marks = np.array([0, 0, 1, 0, 1, 0], np.bool_)
    assert mended(ints(-1, 3, 0, 0, 0, 4), ints(0, 6), marks).tolist() == [-1, 3, 3, 0, 0, 0]


def salad():
    generator, every = (
        random.Random(0),
        [w for s in read_conll(TRAIN) for w in s.forms if w.isalpha()],
    )
    return [[*generator.choices(every, k=generator.randint(1, 9)), "."] for _ in range(200)]


@pytest.mark.parametrize("kind", ["revinc", "chart", "released"])
def test_even_nonsense_gets_valid_trees_and_no_incomplete_root(kind, tmp_path):
    parser = Model.load(RELEASED) if kind == "released" else model(parser=kind)
    parses = list(parse(parser, [*salad(), ["will"], ["The", "old"]]))
    for found in parses:
        root = str(found.derivation().category)
        assert (root == "FRAG") == (not found.spanning) == ("# fragments" in str(found.sentence))
        assert "/" not in root and root.count("\\") <= root.startswith("S[")
    assert not parses[-2].spanning
    (tmp_path / "out").write_text("".join(str(found.sentence) for found in parses))
    command = [Path(sys.executable).with_name("udvalidate"), "--lang", "en", "--level", "3"]
    done = subprocess.run([*command, "--max-err", "0", tmp_path / "out"], capture_output=True)
    said = (done.stdout + done.stderr).decode()
    assert "sent_id" in said and "L3 SYNTAX" not in said, said


def example(supertag, labels):
    sentence = Sentence.from_words(["Kim", "saw", "Lee"], ["PROPN", "VERB", "PROPN"])
    tree = sentence.with_columns({HEAD: ["2", "0", "2"], DEPREL: labels})
    return Example(tree, steps(("NP{}", (supertag, "NP{}"))))


def test_labels_agree_with_the_functions_of_the_slots():
    verb = r"(S[dcl]\NP_1)/NP_2{{1:0,2:0;1={},2={}}}".format
    examples = [
        example(verb("subject", "object"), ["nsubj", "root", "obj"]),
        example(verb("object", "subject"), ["obj", "root", "nsubj"]),
    ]
    assert len(TrainingData(examples, load_spec("ud2"), True).supertags) == 2
    model = FunctionModel.learn(Scheme(load_spec("ud2")), examples)
    searched = without_functions(examples[0].steps)
    for sentence, derivation in examples:
        assert model.mark(sentence, searched) == list(derivation)


def test_any_scheme_bars_what_its_treebank_never_has():
    verb = r"(S[dcl]\NP_1)/NP_2{1:0,2:0}"
    orders = (["k1", "main", "k2"], ["k2", "main", "k1"])
    training_data = TrainingData(
        [example(verb, own) for own in orders * 10], load_spec("paninian"), True
    )
    scores = np.array([[2, 0, 0], [0, 0, 1], [1, 0, 0]], np.float32)
    chosen = learn_label_rules(training_data).choose(
        training_data.sentences[:1], scores, ints(1, -1, 1), ints(0, 3)
    )
    assert [training_data.labels[label] for label in chosen] == ["k1", "main", "k2"]


def test_an_enhanced_graph_with_empty_nodes_has_no_orphan():
    empty = [(1, "1.1\twon\t_\tVERB\t_\t_\t_\t_\t0:root\t_")]
    sentence = Sentence(Sentence.from_words(["Kim", "gold"]).columns, empty)
    parsed = annotated(sentence, ["0", "1"], ["root", "orphan"], ["NP", "NP"], 0)
    assert parsed.columns[DEPS] == ["0:root", "1:dep"] and parsed.labels[1] == "orphan"
