"""`--raw-text` and `--embeddings` teach the linear models words that the treebank lacks."""

import pytest
from parsing_samples import TRAIN

from ccgbank_tools import Model, Settings, run, train
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.scoring.featuriser import Attribute
from ccgbank_tools.text.tokeniser import train_tokeniser
from ccgbank_tools.training.text import clustering
from ccgbank_tools.treebank.sentence import UPOS, Sentence

SENTENCES = list(read_conll(TRAIN))
TAGS = {f.lower(): t for s in SENTENCES for f, t in zip(s.forms, s.columns[UPOS], strict=True)}


def clusters(**files):
    tokeniser = train_tokeniser(SENTENCES, seed=0)
    return clustering.learn_clusters(SENTENCES, tokeniser, Settings(**files))


@pytest.fixture
def vectors(tmp_path):
    """A vector for each word that shows its tag, and two words whose spelling misleads."""
    tags = TAGS | {"zorked": "NOUN", "blicketion": "VERB"}
    names = sorted(set(tags.values()))
    lines = (
        f"{word} {' '.join(str(int(tag == n)) for n in names)}\n" for word, tag in tags.items()
    )
    (tmp_path / "vectors").write_text("".join(lines), "utf-8")
    return tmp_path / "vectors"


@pytest.mark.parametrize("parser", ["revinc", "chart"])
def test_vectors_reach_the_tagger_and_the_parser_and_stay_in_the_model(vectors, tmp_path, parser):
    model = train(TRAIN, settings=Settings(parser=parser, embeddings=vectors, epochs=1))
    model.save(tmp_path / "model")
    vectors.unlink()
    sentence = Sentence.from_words(["The", "zorked", "blicketion", "the", "letter", "."])
    loaded = Model.load(tmp_path / "model")
    (parse,), (again,) = (parse_sentences(each, [sentence]) for each in (model, loaded))
    assert parse.sentence == again.sentence
    assert list(parse.sentence.columns[UPOS][1:3]) == ["NOUN", "VERB"]
    found = loaded.featuriser.read([sentence]).rows[:, Attribute.cluster]
    assert found[1] == found[4] != found[2]
    assert any("cluster" in template for template in loaded.scorer.supertag_templates)


def test_words_that_a_text_uses_alike_share_their_clusters(tmp_path):
    text = "The {} wrote a letter. She {} the book, and he read it.\n"
    pairs = ("glorp", "frimped"), ("wug", "daxed")
    (tmp_path / "text").write_text("".join(text.format(*pair) for pair in pairs) * 30, "utf-8")
    glorp, wug, frimped, unseen = clusters(raw_text=tmp_path / "text").look_up(
        ["glorp", "Wug", "frimped", "unseen"]
    )
    assert glorp.all() and (glorp == wug).all() and (glorp != frimped).all()
    assert not unseen.any()


def test_only_the_start_of_a_long_text_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(clustering, "MOST_TOKENS", 20)
    (tmp_path / "text").write_text("The wug left.\n\n" * 10 + "The glorp left.\n\n" * 10, "utf-8")
    with pytest.warns(UserWarning, match="only its first 20 words"):
        wug, glorp = clusters(raw_text=tmp_path / "text").look_up(["wug", "glorp"])
    assert wug.all() and not glorp.any()


@pytest.mark.parametrize(
    ("option", "content", "cause"),
    [("raw_text", "\n", "no text"), ("embeddings", "犬 1 0\n猫 0 1\n", "none of the treebank's")],
)
def test_a_file_that_can_teach_nothing_is_refused(tmp_path, option, content, cause):
    (tmp_path / "file").write_text(content, "utf-8")
    with pytest.raises(InputError, match=cause):
        clusters(**{option: tmp_path / "file"})


def test_a_missing_text_is_found_before_earlier_results_are_deleted(tmp_path):
    (tmp_path / "scores.json").write_text("{}", "utf-8")
    with pytest.raises(FileNotFoundError):
        run(None, tmp_path, settings=Settings(raw_text=tmp_path / "typo.txt"))
    assert (tmp_path / "scores.json").exists()
