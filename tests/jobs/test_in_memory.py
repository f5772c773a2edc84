"""Scoring, exporting and drawing what a notebook holds."""

import io
from xml.etree import ElementTree

import pytest
from view_samples import GOLD_TREES, SIMPLE, SYSTEM_TREES, WRONG, tree

from ccgbank_tools import InputError, Parse, evaluate_files, export, show
from ccgbank_tools.parser.parses import ranked
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.spec import load_spec

TREE = tree("s", "Dogs/2/nsubj chase/0/root them/2/obj")
PARSE = Parse(TREE, 1, Scheme(load_spec("ud2")), SIMPLE.steps)


def written(function, source, **options):
    stream = io.StringIO()
    function(source, target=stream, **options)
    return stream.getvalue()


def test_sentences_token_lists_and_files_score_alike(tmp_path):
    export(GOLD_TREES, "conllu", tmp_path / "gold")
    tokens = (each.to_tokenlist() for each in SYSTEM_TREES)
    report = evaluate_files(GOLD_TREES, SYSTEM_TREES)
    assert report.scores == evaluate_files(tmp_path / "gold", tokens).scores
    assert repr(report) == "<Report: LAS 70.00, UAS 80.00 on 3 sentences>"


def test_a_parse_is_scored_as_what_the_other_side_is():
    assert evaluate_files(TREE, PARSE).scores["las"] == 100
    assert evaluate_files([PARSE], [PARSE]).scores["las"] == 100
    assert evaluate_files(SIMPLE, PARSE).scores["lf"] == 100
    assert evaluate_files(PARSE, WRONG).scores["lf"] == 0


def test_of_the_k_best_trees_the_first_is_scored():
    best = [ranked(PARSE, rank, -rank, 12) for rank in range(1, 13)]
    assert evaluate_files(TREE, best).scores["las"] == 100


def test_export_gives_each_format_what_it_takes():
    assert written(export, PARSE, to="conllu") == str(TREE)
    assert written(export, iter([PARSE, PARSE]), to="auto").count("ID=s ") == 2
    assert written(export, [SIMPLE], to="auto").startswith("ID=1 ")


def test_show_draws_and_searches(tmp_path):
    assert "-lex" in written(show, PARSE)
    assert "nsubj" in written(show, TREE.to_tokenlist())
    assert show([PARSE, *GOLD_TREES], label="obj", count=True) == 3
    show(PARSE, tmp_path / "a.svg")
    assert (tmp_path / "a.svg").read_text("utf-8").startswith("<svg")


def test_a_tree_may_lack_heads_to_be_shown_but_not_to_be_scored():
    partial = tree("s", "Dogs/_/nsubj chase/0/root them/_/_")
    assert "?  nsubj" in written(show, partial)
    with pytest.raises(InputError, match="HEAD is '_'"):
        evaluate_files(TREE, partial)
    with pytest.raises(InputError, match="cycle"):
        show(tree("s", "a/2/x b/1/x"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: evaluate_files(TREE, None), "system must be a path, or parses.*not NoneType"),
        (lambda: evaluate_files(["Dogs", "bark"], TREE), "gold must hold .* item 1 is of type str"),
        (lambda: evaluate_files([TREE, SIMPLE], [TREE, TREE]), "gold mixes dependency trees with"),
        (lambda: export({"a": PARSE}, "auto"), "not dict"),
        (lambda: export([TREE], "auto"), "needs parses or derivations, not dependency trees"),
        (lambda: export(PARSE, "auto", 3), "the target must be a path or a text stream; not int"),
        (lambda: show(b"bank.auto"), "not bytes"),
        (lambda: show(PARSE, word=["Dogs"]), "the word to find is a string, not list"),
    ],
)
def test_a_wrong_type_is_named(call, message):
    with pytest.raises(TypeError, match=message):
        call()


def test_a_parse_draws_its_tree_and_its_derivation_in_jupyter():
    for picture in (PARSE._repr_svg_(), PARSE._repr_html_()):
        assert {"nsubj", "lex", "S[dcl]"} <= set(ElementTree.fromstring(picture).itertext())
