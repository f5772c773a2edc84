import pytest
from glossed_samples import conllu

from ccgbank_tools import InputError
from ccgbank_tools.evaluate.brackets import score_brackets
from ccgbank_tools.formats.conll import parse_conll
from ccgbank_tools.formats.penn import parse_penn, penn_text
from ccgbank_tools.treebank.phrases import phrases_of
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.spec import load_spec


def penn(text):
    return list(parse_penn(enumerate(text.split("\n"), 1), "trees"))


@pytest.mark.parametrize(
    ("sentence", "brackets"),
    [
        (
            "a/DET/2/det b/NOUN/4/nsubj ,/PUNCT/4/punct c/VERB/0/root d/ADP/6/case e/PRON/4/obl",
            {(0, 2, "NP"), (3, 5, "PP"), (0, 5, "S")},
        ),
        ("a/AUX/3/cop b/ADP/3/case c/NOUN/0/root", {(0, 3, "S")}),
        ("a/ADV/2/advmod b/ADJ/3/amod c/INTJ/0/root", {(0, 2, "AP"), (0, 3, "X")}),
        ("a/NOUN/2/nsubj b/VERB/0/root c/ADJ/1/amod", {(0, 3, "S")}),  # the subject has a gap
        ("a/NOUN/0/root ./PUNCT/1/punct", set()),
    ],
)
def test_a_dependency_tree_gives_brackets(sentence, brackets):
    (tree,) = parse_conll(enumerate(conllu(sentence).split("\n"), 1))
    assert phrases_of(tree, Scheme(load_spec("ud2"))).brackets == brackets


def test_penn_trees_lose_punctuation_traces_and_function_tags():
    (tree,) = penn(
        "( (S (NP-SBJ-1 (NNS dogs) (POS ')) (, ,)\n"
        "  (VP (VBD ran) (NP (-NONE- *-1)) (ADVP (RB far))) (. .)) )"
    )
    assert tree.tags == ("NNS", "POS", "VBD", "RB")
    assert tree.brackets == {(0, 2, "NP"), (2, 4, "VP"), (0, 4, "S")}
    assert penn(penn_text(tree)) == [tree]


def test_words_keep_their_brackets_and_spaces():
    tree = penn("(S (A a) (B b))")[0]._replace(words=("f(x)", "a b"))
    assert penn(penn_text(tree)) == [tree]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(S (A a))\n(S (A a)\n(B b)", "trees:2: the tree that starts here"),
        ("(S (A a)))", "outside any tree"),
        ("(S (A a) b)", "must stand alone"),
    ],
)
def test_broken_trees_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        penn(text)


def test_scores_equal_those_counted_by_hand():
    gold = penn("(S (NP (A a) (B b)) (C c) (D d))\n(S (VP (A a) (NP (B b) (C c))))")
    system = penn("(S (Y (A a) (B b)) (Y (C c) (D d)))\n(S (A a) (Y (B b) (C c)))")
    report = score_brackets(gold, system)
    assert report.mapping == {"S": "S", "Y": "NP"}
    expected = {
        "unmapped_f1": 40,  # 2 of 5 on each side
        "mapped_f1": 80,
        "unlabelled_precision": 80,
        "unlabelled_recall": 100,
        "left_branching_precision": 60,
        "right_branching_recall": 75,
        "upper_bound_precision": 80,
        "upper_bound_recall": 100,
        "labelled_upper_bound_recall": 80,
    }
    assert {name: report.scores[name] for name in expected} == pytest.approx(expected)
