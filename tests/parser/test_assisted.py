"""Confidence, and keeping what an annotator has given."""

import itertools
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from parsing_samples import TEST, model

from ccgbank_tools import InputError, Model, parse
from ccgbank_tools.evaluate.contrast import misc_values
from ccgbank_tools.formats.conll import check_tree, read_conll
from ccgbank_tools.parser.assisted.calibration import predict
from ccgbank_tools.parser.assisted.tree_completion import UNKNOWN, completed, crossing
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.training.held_out import fitted
from ccgbank_tools.treebank.sentence import DEPREL, HEAD, MISC, Sentence

GOLD = list(read_conll(TEST))
WORDS = "The farmer saw the doctor from the market ."
PARSERS = pytest.mark.parametrize("settings", [{}, {"parser": "chart"}], ids=["revinc", "chart"])


def given(words=WORDS, **columns):
    """A sentence with some cells, such as `head={3: 0}` for the third word."""
    sentence, places = (
        Sentence.from_words(words.split()),
        {"head": HEAD, "label": DEPREL, "misc": MISC},
    )
    numbers = range(1, len(sentence) + 1)
    return sentence.with_columns(
        {places[name]: [str(own.get(n, "_")) for n in numbers] for name, own in columns.items()}
    )


def kept(sentence, **settings):
    (result,) = parse(model(**settings), [sentence], keep_given=True)
    check_tree(result.sentence)
    assert result.sentence.heads.count(0) == 1
    return result


def test_crossing_and_completion_agree_with_brute_force():
    random = np.random.default_rng(0)
    for _ in range(60):
        heads = np.where(random.random(6) < 0.5, random.integers(7, size=6), UNKNOWN)
        arcs = [sorted(arc) for arc in enumerate(heads.tolist(), 1) if UNKNOWN not in arc]
        for word, head in itertools.product(range(6), range(7)):
            a, b = sorted((word + 1, head))
            crosses = any(a < c < b < d or c < a < d < b for c, d in arcs)
            assert crossing(heads)[word, head] == crosses
        tree = completed(heads, random.random((6, 7)))
        check_tree(given("a b c d e f", head=dict(enumerate(tree, 1))))
        assert list(tree).count(0) == 1
        some = np.where(heads == UNKNOWN, UNKNOWN, tree)
        assert ((completed(some, random.random((6, 7))) == some) | (some == UNKNOWN)).all()


def test_a_fit_finds_the_probabilities_that_made_its_data():
    random = np.random.default_rng(0)
    features, truth = {"x": random.normal(size=20_000)}, {"bias": 1.0, "x": -2.0}
    outcomes, used = random.random(20_000) < predict(truth, features), np.arange(20_000) >= 2000
    assert fitted(features, outcomes & used, used, {"x": 3.0}) == pytest.approx(truth, abs=0.1)


@PARSERS
def test_confidence_leaves_the_parse_alone_and_is_lower_for_nonsense(settings):
    muddled = [each.with_columns({1: each.forms[::-1]}) for each in GOLD]
    sentences = [Sentence.from_words(each.forms) for each in (*GOLD, *muddled)]
    results = list(parse(model(**settings), sentences, confidence=True))
    plain = [each.sentence for each in parse(model(**settings), sentences)]
    assert [(p.sentence.heads, p.sentence.labels) for p in results] == [
        (s.heads, s.labels) for s in plain
    ]
    means = [np.mean(each.confidences) for each in results]
    assert np.mean(means[: len(GOLD)]) > 0.9 > 0.85 > np.mean(means[len(GOLD) :])
    assert all(0 <= each.confidence <= min(each.confidences) + 0.005 for each in results)


@PARSERS
def test_the_search_supports_its_own_parse_and_not_another(settings):
    own = model(**settings)
    _, scored = own.prepared(GOLD)
    found, support = own.decoder.prepare(Request())(scored), own.decoder.prepare_support(Request())
    shares = support(scored, found)
    assert (shares.mean(axis=0) > 0.8).all() and shares.max() < 1.001
    other = found._replace(heads=found.heads + 1, tags=found.tags + 1)
    assert (support(scored, other).mean(axis=0) < 0.15).all()


def test_the_second_opinion_knows_the_heads_and_is_stored(tmp_path):
    model().save(file := tmp_path / "model.ccg")
    loaded = Model.load(file)
    words = loaded.prepared(GOLD[:1])[1].words
    scores = loaded.second_opinion.head_scores(words)
    assert np.array_equal(scores, model().second_opinion.head_scores(words))
    assert scores.reshape(len(GOLD[0]), -1).argmax(axis=1).tolist() == list(GOLD[0].heads)
    assert "logit second opinion" in loaded.calibrations.tagged.words
    assert model(parser="chart").second_opinion is None


def test_the_command_writes_confidence_and_a_later_parse_removes_only_that(ccgbank, tmp_path):
    model().save(file := tmp_path / "model.ccg")
    sentence = given('Kim said " yes " .', misc={1: "Confidence=high", 2: "Gloss=say"})
    (tmp_path / "in.conllu").write_text(str(sentence))
    out = ccgbank("parse", file, tmp_path / "in.conllu", "--confidence").out
    assert len(re.findall(r"\|Confidence=[01]\.\d\d\n", out)) == 6
    assert re.search(r"^# confidence = [01]\.\d{3}$", out, re.M) and "Gloss=say" in out
    (tmp_path / "out.conllu").write_text(out)
    assert "onfidence" not in ccgbank("parse", file, tmp_path / "out.conllu").out
    assert "Confidence=high" in ccgbank("parse", file, tmp_path / "in.conllu").out
    for to in ("auto", "conllx"):
        refused = ccgbank("parse", file, TEST, "--confidence", "--to", to)
        assert f"which {to} does not have" in refused.err and not refused.out


@pytest.mark.parametrize("name", ["format-1.ccg", "induced-1.ccg"])
def test_a_model_without_a_calibration_gives_no_confidence(name):
    with pytest.raises(InputError, match="train"):
        list(parse(Model.load(Path(__file__).parents[1] / "stored" / name), WORDS, confidence=True))


@PARSERS
def test_a_given_head_changes_the_derivation_and_the_label(settings):
    with_verb, with_noun = (kept(given(head={8: head}), **settings) for head in (3, 5))
    assert (with_verb.sentence.heads[7], with_noun.sentence.heads[7]) == (3, 5)
    assert (with_verb.sentence.labels[7], with_noun.sentence.labels[7]) == ("obl", "nmod")
    assert with_verb.derivation() != with_noun.derivation()
    assert not with_verb.not_derived and not with_noun.not_derived


def test_whole_trees_come_back_as_they_are_and_other_sentences_parse_as_usual():
    batch = [GOLD[0], given(), *GOLD[1:]]
    first, plain, *rest = parse(model(), batch, keep_given=True, confidence=True)
    assert plain == next(parse(model(), [given()], confidence=True))
    for gold, result in zip(GOLD, [first, *rest], strict=True):
        assert (result.sentence.heads, list(result.sentence.labels)) == (
            gold.heads,
            list(gold.labels),
        )
        assert result.confidence == 1


def test_a_word_is_no_less_sure_for_being_given_the_head_that_it_had():
    words = "The teacher read a story about the farmer in the garden ."
    first, second = (given(words, head={8: 5, **more}) for more in ({}, {11: 3}))
    before, after = parse(model(), [first, second], keep_given=True, confidence=True)
    assert before.sentence.heads == after.sentence.heads
    assert before.confidences[10] <= after.confidences[10] < 1


def test_labels_and_categories_are_kept():
    result = kept(given(label={5: "iobj", 8: "my:own"}, misc={6: r"CCG=((NP\NP)/NP)"}))
    assert (result.sentence.labels[4], result.sentence.labels[7]) == ("iobj", "my:own")
    assert misc_values(result.sentence, "CCG")[5] == r"(NP\NP)/NP" and not result.not_kept
    assert result.sentence.heads[7] == 5


@pytest.mark.filterwarnings("ignore:.*only the tree has them")
def test_an_arc_that_crosses_others_is_kept():
    assert kept(given(head={1: 8, 3: 0})).sentence.heads[:3] == [8, 3, 0]


def test_a_head_that_no_derivation_has_is_in_the_tree_and_is_pointed_out():
    with pytest.warns(UserWarning, match="only the tree has them"):
        result = kept(given('Kim said " yes " .', head={3: 4, 5: 4, 1: 3}))
    assert result.sentence.heads[::2] == [3, 4, 4] and 1 in result.not_derived


@pytest.mark.filterwarnings("ignore:.*only the tree has them")
@pytest.mark.parametrize(
    ("columns", "lost"),
    [
        ({"head": {1: 2, 2: 1}}, {"1:HEAD=2", "2:HEAD=1"}),
        ({"head": {3: 0, 5: 0}}, {"3:HEAD=0", "5:HEAD=0"}),
        ({"head": {2: 2}}, {"2:HEAD=2"}),
        ({"misc": {2: "CCG=PP/(PP/PP)"}}, {"2:CCG=PP/(PP/PP)"}),
        ({"misc": {2: "CCG=(("}}, {"2:CCG=(("}),
    ],
)
def test_what_cannot_be_kept_is_named(columns, lost):
    with pytest.warns(UserWarning, match=r"in\.conllu:\d: .* is not kept"):
        (item,) = kept(replace(given(**columns), source="in.conllu")).not_kept
    assert item in lost


def test_a_head_outside_the_sentence_is_refused():
    with pytest.raises(InputError, match="HEAD is '12', not a number from 0 to 9"):
        kept(given(head={2: 12}))
