from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.archive import Archive, open_archive
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.text.lemmatiser import train_lemmatiser
from ccgbank_tools.text.tagger import Tagger, train_tagger
from ccgbank_tools.training.text.guessed_tags import jackknifed_tags
from ccgbank_tools.treebank.sentence import FEATS, HEAD, LEMMA, UPOS, XPOS, Sentence
from ccgbank_tools.treebank.spec import load_spec

SAMPLE = files("ccgbank_tools.data_specs") / "sample"
TRAIN = list(read_conll(SAMPLE / "sample-ud-train.conllu"))
DEV = list(read_conll(SAMPLE / "sample-ud-dev.conllu"))
UD = load_spec("ud2")
WORDS = st.lists(
    st.sampled_from(sorted({form for s in TRAIN for form in s.forms})) | st.text(min_size=1),
    min_size=1,
    max_size=10,
)


def trained(sentences, spec=UD, lookahead=True):
    return train_tagger(sentences, spec, lookahead=lookahead, seed=0)


def column(sentences, place):
    return [value for sentence in sentences for value in sentence.columns[place]]


def predictions(tagger, forms):
    return list(zip(*tagger.tag([Sentence.from_words(forms)])[0].columns[LEMMA:HEAD], strict=True))


def stored(tagger):
    archive = Archive()
    tagger.store(archive)
    return archive


def chunked(names):
    rows = [("raam", "NN"), ("ne", "PSP"), ("kitaab", "NN"), ("padhii", "VM")]
    forms, tags = zip(*rows, strict=True)
    feats = [f"cat-{t}|vib-|chunkId-{n}|stype-" for t, n in zip(tags, names, strict=True)]
    return Sentence.from_words(forms).with_columns({XPOS: tags, FEATS: feats})


@pytest.fixture(scope="module")
def tagger():
    return trained(TRAIN)


@pytest.fixture(scope="module")
def strict_tagger():
    return trained(TRAIN, lookahead=False)


def test_new_sentences_are_tagged_from_their_forms_alone(tagger):
    tagged = tagger.tag(DEV)
    bare = tagger.tag([Sentence.from_words(sentence.forms) for sentence in DEV])
    for place in (LEMMA, UPOS, XPOS, FEATS):
        gold, found = column(DEV, place), column(tagged, place)
        assert found == column(bare, place)
        assert sum(a == b for a, b in zip(gold, found, strict=True)) > 0.8 * len(gold)
    assert set(column(tagged, FEATS)) <= set(column(TRAIN, FEATS))
    assert [s.columns[HEAD:] for s in tagged] == [s.columns[HEAD:] for s in DEV]
    assert tagger.tag([]) == []


@settings(deadline=None)
@given(WORDS, WORDS)
def test_without_lookahead_later_words_change_nothing(strict_tagger, prefix, rest):
    whole = predictions(strict_tagger, prefix + rest)
    assert whole[: len(prefix)] == predictions(strict_tagger, prefix)


@pytest.mark.parametrize("lookahead", [True, False])
def test_only_lookahead_lets_the_next_word_decide(lookahead):
    pair = [
        Sentence.from_words(["x", "a"], ["A", "Z"]),
        Sentence.from_words(["x", "b"], ["B", "Z"]),
    ]
    first, second = trained(pair * 30, lookahead=lookahead).tag(pair)
    assert (first.columns[UPOS] != second.columns[UPOS]) == lookahead


def test_a_column_that_is_never_filled_stays_blank():
    sentences = [Sentence.from_words(s.forms, s.columns[UPOS]) for s in TRAIN]
    tagged = trained(sentences).tag(DEV)
    assert {value for place in (LEMMA, XPOS, FEATS) for value in column(tagged, place)} == {"_"}
    assert "_" not in column(tagged, UPOS)


def test_identifiers_are_not_predicted():
    def numbered(sentence):
        feats = [f"{own}|id={n}" for n, own in enumerate(sentence.columns[FEATS])]
        return sentence.with_columns({FEATS: [text.removeprefix("_|") for text in feats]})

    assert trained(list(map(numbered, TRAIN))).tag(DEV) == trained(TRAIN).tag(DEV)


@pytest.mark.parametrize("names", [("NP", "NP", "NP2", "VGF"), ("NP1", "NP1", "NP2", "VGF1")])
@pytest.mark.parametrize("lookahead", [True, False])
def test_chunks_are_numbered_as_the_treebank_numbers_them(names, lookahead):
    tagger = trained([chunked(names)] * 20, load_spec("paninian"), lookahead)
    found = predictions(tagger, ["raam", "ne", "kitaab", "kitaab", "padhii"])
    expected = [*names[:3], "NP3", names[3]]
    assert [feats for *_, feats in found] == [
        f"cat-{tag}|vib-|chunkId-{name}|stype-"
        for tag, name in zip(["NN", "PSP", "NN", "NN", "VM"], expected, strict=True)
    ]


@pytest.mark.parametrize(
    ("form", "lemma"),
    [("mice", "mouse"), ("Mice", "mouse"), ("ponies", "pony"), ("owls", "owl"), ("TVs", "TV")],
)
def test_lemmas_come_from_whole_words_or_endings(form, lemma):
    known = "mice mouse,cities city,ladies lady,Dogs dog,Cats cat,hens hen,pigs pig,TVs TV"
    assert train_lemmatiser(tuple(pair.split()) for pair in known.split(",")).lemma(form) == lemma


def test_jackknifed_tags_come_from_a_tagger_that_did_not_see_them():
    odd = Sentence.from_words(["zork"] * 30, ["ODD"] * 30)
    tagged = jackknifed_tags([*TRAIN, odd], trained)
    assert [s.forms for s in tagged] == [s.forms for s in [*TRAIN, odd]]
    assert "ODD" not in tagged[-1].columns[UPOS]
    assert "ODD" in trained([*TRAIN, odd]).tag([odd])[0].columns[UPOS]


def test_one_word_is_enough_to_train_on_but_none_is_not():
    lone = [Sentence.from_words(["Hi"], ["INTJ"])]
    assert column(jackknifed_tags(lone, trained), UPOS) == ["INTJ"]
    with pytest.raises(InputError, match="no sentences"):
        trained([])


def test_the_same_seed_gives_the_same_file_which_tags_alike_in_any_thread(tagger, tmp_path):
    stored(tagger).save(tmp_path / "first")
    stored(trained(TRAIN)).save(tmp_path / "second")
    assert (tmp_path / "first").read_bytes() == (tmp_path / "second").read_bytes()
    with open_archive(tmp_path / "first") as archive, ThreadPoolExecutor(4) as pool:
        assert list(pool.map(Tagger.load(archive).tag, [DEV] * 8)) == [tagger.tag(DEV)] * 8


@pytest.mark.parametrize("name", ["tag/members", "detail/parts", "form/summaries", "form/keys"])
def test_a_damaged_array_is_refused(tagger, tmp_path, name):
    archive = stored(tagger)
    archive.arrays[f"tagger/{name}"] = archive.arrays[f"tagger/{name}"] | 1 << 20
    archive.arrays[f"tagger/{name}"][-1] -= 1
    archive.save(tmp_path / "model")
    with pytest.raises(InputError, match="damaged"), open_archive(tmp_path / "model") as opened:
        Tagger.load(opened)
