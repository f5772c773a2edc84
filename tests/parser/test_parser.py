import json
import zipfile
from dataclasses import replace

import conllu
import networkx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from parsing_samples import DEV, TEST, TRAIN, model

import ccgbank_tools
from ccgbank_tools import InputError, Model, Settings, parse, train
from ccgbank_tools.ccg.combinators import Combinator
from ccgbank_tools.ccg.derivation import Node
from ccgbank_tools.ccg.heads import tree_heads
from ccgbank_tools.evaluate.attachment import score_trees
from ccgbank_tools.formats.archive import open_archive
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.parser.parsing import MAX_SENTENCE_WORDS, parse_sentences
from ccgbank_tools.scoring.supertagger import supertag
from ccgbank_tools.treebank.sentence import BLANK, DEPREL, DEPS, HEAD, MISC, UPOS, Sentence

GOLD = list(read_conll(TEST))
WORDS = sorted(
    {word for s in GOLD for word in s.forms} | {"(", ")", "/", "_", "#", "|", "😀", "a b"}
)


def trees(parses):
    return [(each.sentence.heads, list(each.sentence.labels)) for each in parses]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"beam": 1},
        {"parser": "noninc"},
        {"parser": "chart"},
        {"parser": "noninc", "beam": 1},
        {"lookahead": False},
        {"tags": "predicted"},
        {"verb_final": True},
    ],
    ids=str,
)
def test_every_kind_of_parser_learns_the_sample(options):
    parses = parse_sentences(model(**options), GOLD)
    assert score_trees(GOLD, (each.sentence for each in parses))["las"] > 75


def test_a_spanning_parse_is_a_ccg_derivation_that_gives_its_tree():
    spanning = [each for each in parse_sentences(model(), GOLD) if each.fragments == 1]
    assert len(spanning) > len(GOLD) / 2
    for each in spanning:
        derivation = each.derivation()
        rules = {node.rule.combinator for node in derivation.walk() if isinstance(node, Node)}
        assert Combinator.IRREGULAR not in rules
        assert tree_heads(derivation.steps()) == each.sentence.heads


def test_the_supertagger_keeps_just_the_candidates_within_a_factor_of_the_best():
    words = model().featuriser.read(GOLD)
    wide = supertag(model().scorer.supertagger._replace(beta=1e-4, most=60), words)
    narrow = supertag(model().scorer.supertagger._replace(beta=0.05, most=60), words)
    likely = (wide["tag"] >= 0) & (wide["log_prob"] >= np.log(0.05))
    assert (narrow["tag"] == np.where(likely, wide["tag"], -1)).all()
    assert (wide["tag"] >= 0).sum() > likely.sum() > len(wide)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(WORDS), min_size=1, max_size=30), st.sampled_from([1, 3, 16]))
def test_any_words_get_one_tree(words, beam):
    (result,) = parse(model(), [words], beam=beam)
    heads = result.sentence.heads
    assert networkx.is_arborescence(networkx.DiGraph((h, d) for d, h in enumerate(heads, 1)))
    assert [label == "root" for label in result.sentence.labels] == [head == 0 for head in heads]
    assert heads.count(0) == 1
    assert [leaf.word for leaf in result.derivation().leaves()] == words
    marked = f"# fragments = {result.fragments}" in str(result.sentence)
    assert marked == (not result.spanning) == (str(result.derivation().category) == "FRAG")
    assert marked == (result.fragments > 1) or len(words) == 1


def test_the_answer_columns_change_no_parse():
    def blanked(sentence):
        return sentence.with_columns(
            dict.fromkeys((HEAD, DEPREL, DEPS, MISC), [BLANK] * len(sentence))
        )

    def misleading(sentence):
        size = len(sentence)
        return sentence.with_columns({HEAD: ["9"] * size, MISC: ["CCG=N"] * size})

    expected = trees(parse_sentences(model(), GOLD))
    assert trees(parse_sentences(model(), map(blanked, GOLD))) == expected
    assert trees(parse_sentences(model(), map(misleading, GOLD))) == expected


def test_threads_batches_and_order_change_no_parse():
    sentences = list(read_conll(TRAIN)) * 5
    expected = trees(parse_sentences(model(), sentences))
    assert trees(parse_sentences(model(), sentences, jobs=3)) == expected
    assert trees(parse_sentences(model(), sentences[::-1]))[::-1] == expected
    assert [trees(parse_sentences(model(), [s]))[0] for s in sentences[:30]] == expected[:30]


def test_given_tags_are_used_unless_the_model_was_trained_on_its_own():
    sentence = Sentence.from_words(["The", "dog", "slept", "."], ["DET", "X", BLANK, BLANK])
    (gold,) = parse_sentences(model(), [sentence])
    (predicted,) = parse_sentences(model(tags="predicted"), [sentence])
    assert gold.sentence.columns[UPOS] == ["DET", "X", "VERB", "PUNCT"]
    assert list(predicted.sentence.columns[UPOS]) == ["DET", "NOUN", "VERB", "PUNCT"]


def test_token_lists_go_in_and_come_out():
    given = conllu.parse(TEST.read_text("utf-8"))
    results = [each.sentence.to_tokenlist() for each in parse(model(), given)]
    assert [r.metadata["sent_id"] for r in results] == [g.metadata["sent_id"] for g in given]
    expected = [heads for heads, _ in trees(parse_sentences(model(), GOLD))]
    assert [[token["head"] for token in result] for result in results] == expected


def test_the_longest_sentence_is_parsed_and_a_longer_one_refused():
    (result,) = parse(model(), [["dog", ",", "of", "the"] * (MAX_SENTENCE_WORDS // 4)])
    assert result.sentence.heads.count(0) == 1
    with pytest.raises(InputError, match="limit is 5,000"):
        list(parse(model(), [["dog"] * (MAX_SENTENCE_WORDS + 1)]))


def test_the_same_seed_gives_the_same_file_and_it_parses_as_before(tmp_path):
    model().save(tmp_path / "one")
    train(TRAIN, DEV, settings=Settings(epochs=4)).save(tmp_path / "same")
    model(seed=1).save(tmp_path / "other")
    one, same, other = ((tmp_path / name).read_bytes() for name in ("one", "same", "other"))
    assert one == same != other
    loaded = Model.load(tmp_path / "one")
    assert loaded.settings == model().settings and loaded.spec == model().spec
    jumbled = [s.forms[::-1] for s in GOLD] + [s.forms for s in GOLD]
    assert trees(parse(loaded, jumbled)) == trees(parse(model(), jumbled))


@pytest.fixture
def saved(tmp_path):
    model().save(tmp_path / "model.ccg")
    return tmp_path / "model.ccg"


def test_a_model_that_is_cut_short_or_is_none_is_refused(saved):
    saved.write_bytes(saved.read_bytes()[:5000])
    for file in (saved, TRAIN):
        with pytest.raises(InputError, match=f"{file.name}: it is not a model"):
            Model.load(file)


def test_a_model_from_a_newer_release_is_refused(saved):
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("model.json", json.dumps({"kind": "ccgbank-tools model", "format": 99}))
    with pytest.raises(InputError, match="newer release"):
        Model.load(saved)


@pytest.mark.parametrize(
    ("name", "column"),
    [("rules", "result"), ("supertagger/weights", "part"), ("labeller/rows", "last")],
)
def test_an_array_that_points_out_of_bounds_is_refused(saved, name, column):
    with open_archive(saved) as archive:
        archive.arrays[name][column][0] = 1 << 30
        archive.save(saved)
    with pytest.raises(InputError, match="damaged"):
        Model.load(saved)


def test_settings_are_checked():
    with pytest.raises(InputError, match="revinc, noninc"):
        replace(Settings(), parser="earley")
    with pytest.raises(InputError, match="beam"):
        list(parse(model(), "A dog.", beam=0))


def test_every_public_name_can_be_imported_and_says_what_it_is():
    assert all(getattr(ccgbank_tools, name).__doc__ for name in ccgbank_tools.__all__)
