"""The chart parser as its users meet it."""

import re
from itertools import groupby

import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from parsing_samples import DEV, TEST, TRAIN, model

from ccgbank_tools import InputError, Model, Settings, parse, read_bank, train
from ccgbank_tools.ccg.category import FRAGMENT
from ccgbank_tools.ccg.heads import tree_heads
from ccgbank_tools.chart.pruned import workspace
from ccgbank_tools.evaluate.attachment import score_trees
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.parser.parsing import parse_sentences

GOLD = list(read_conll(TEST))
WORDS = sorted({word for sentence in GOLD for word in sentence.forms} | {"(", "|", "😀"})


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("chart") / "model.ccg"
    model(parser="chart").save(path)
    return path


def is_tree(heads):
    graph = networkx.DiGraph((head, word) for word, head in enumerate(heads, 1))
    return networkx.is_arborescence(graph) and heads.count(0) == 1


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(WORDS), min_size=1, max_size=30), st.sampled_from([1, 8]))
def test_any_words_get_one_tree_and_fragments_are_marked(words, beam):
    (found,) = parse(model(parser="chart"), [words], beam=beam)
    derivation, broken = found.derivation(), not found.spanning
    assert is_tree(found.sentence.heads)
    assert [leaf.word for leaf in derivation.leaves()] == words
    assert broken == (derivation.category is FRAGMENT) == ("# fragments" in str(found.sentence))
    assert broken or tree_heads(derivation.steps()) == found.sentence.heads


@pytest.mark.parametrize("nbest", [1, 2])
def test_a_very_long_sentence_gets_one_tree(nbest):
    words = [word for sentence in GOLD * 6 for word in sentence.forms][:700]
    _, *_, last = parse(model(parser="chart"), [["Yes"], words], nbest=nbest)
    assert is_tree(last.sentence.heads)
    assert len(last.derivation().leaves()) == len(words) == 700


def test_a_beam_too_wide_for_the_chart_is_narrowed(monkeypatch):
    trained = model(parser="chart")
    monkeypatch.setattr(workspace, "_EDGES", workspace.LONGEST**2 + 100)  # 100 beyond the reserve
    spanning = [each.fragments == 1 for each in parse_sentences(trained, GOLD, beam=256)]
    assert np.mean(spanning) >= 0.9


def test_nbest_lists_distinct_trees_in_order_from_the_usual_parse(ccgbank, saved, tmp_path):
    best = list(parse_sentences(model(parser="chart"), GOLD))
    several = parse_sentences(model(parser="chart"), GOLD, nbest=4)
    lists = [list(own) for _, own in groupby(several, lambda each: each.sentence.id)]
    for usual, own in zip(best, lists, strict=True):
        assert own[0].derivation() == usual.derivation()
        assert [each.rank for each in own] == [1, 2, 3, 4][: len(own)]
        assert len({tuple(each.sentence.heads) for each in own}) == len(own)
        assert (np.diff([each.score for each in own]) <= 0).all()
    assert np.mean([len(own) for own in lists]) > 2
    assert ccgbank("parse", saved, TEST, "--nbest", 4).out.count("# parse_rank = 1\n") == len(GOLD)
    ccgbank("parse", saved, TEST, "--nbest", 4, "--to", "auto", "-o", tmp_path / "best.auto")
    headers = [entry.header for entry in read_bank(tmp_path / "best.auto")]
    assert len(headers) == sum(map(len, lists))
    assert f"RANK=1 SCORE={lists[0][0].score:.3f}" in headers[0]


def test_what_a_parser_cannot_do_is_refused(ccgbank, saved):
    with pytest.raises(InputError, match="--parser chart"):
        list(parse_sentences(model(), GOLD, nbest=2))
    with pytest.raises(InputError, match="neither"):
        Settings(parser="chart", lookahead=False)
    assert "revinc or noninc" in ccgbank("parse", saved, TEST, "--incremental").err


def test_a_model_is_the_same_after_loading_retraining_and_with_threads(saved, tmp_path):
    expected = list(parse_sentences(model(parser="chart"), GOLD * 12))
    assert list(parse_sentences(Model.load(saved), GOLD * 12, jobs=2)) == expected
    train(TRAIN, DEV, settings=Settings(parser="chart", epochs=4)).save(tmp_path / "again.ccg")
    assert (tmp_path / "again.ccg").read_bytes() == saved.read_bytes()


@pytest.mark.parametrize("name", ["rules", "roots", "arcs", "edges"])
def test_a_damaged_model_is_refused(name, tmp_path):
    archive = model(parser="chart").to_archive()
    archive.arrays[f"chart/{name}"] = archive.arrays[f"chart/{name}"][:-1]
    archive.save(tmp_path / "damaged.ccg")
    with pytest.raises(InputError, match="damaged"):
        Model.load(tmp_path / "damaged.ccg")


def test_it_learns_from_a_bank_without_markup(ccgbank, tmp_path):
    ccgbank("convert", TRAIN, "-o", tmp_path)
    plain, marked = tmp_path / "plain", next(tmp_path.glob("*.auto")).read_text("utf-8")
    plain.write_text(re.sub(r"\(<L (\S+)((?: \S+){3}) \S+>\)", r"(<L \1\2 \1>)", marked), "utf-8")
    ccgbank("export", plain, "--to", "conllu", "-o", tmp_path / "gold.conllu")
    learnt = train(plain, settings=Settings(parser="chart", epochs=1))
    assert {tag.markup.arcs for tag in learnt.decoder.grammar.supertags} == {None}
    gold = list(read_conll(tmp_path / "gold.conllu"))
    assert score_trees(gold, (each.sentence for each in parse_sentences(learnt, gold)))["uas"] > 95
