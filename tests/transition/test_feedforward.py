"""The feed-forward and structured scorers, and the word vectors that they can start from."""

from dataclasses import replace

import numpy as np
import pytest
from parsing_samples import TEST, TRAIN, model

from ccgbank_tools import IncrementalParser, InputError, Model, Settings, parse, train
from ccgbank_tools.evaluate.attachment import score_trees
from ccgbank_tools.formats.archive import open_archive
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.formats.embeddings import read_embeddings
from ccgbank_tools.learn.epochs import Epochs
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.scoring.featuriser import Attribute
from ccgbank_tools.transition.beam import best_state, new_search
from ccgbank_tools.transition.feedforward import backpropagation, move_network
from ccgbank_tools.transition.linear_scorer import Input
from ccgbank_tools.treebank.sentence import Sentence

GOLD = list(read_conll(TEST))


@pytest.mark.parametrize("scorer", ["feedforward", "structured"])
@pytest.mark.parametrize("parser", ["noninc", "revinc"])
def test_a_network_learns_the_sample_and_parses_the_same_from_its_file(tmp_path, parser, scorer):
    trained = model(parser=parser, scorer=scorer)
    parses = [each.sentence for each in parse_sentences(trained, GOLD)]
    assert score_trees(GOLD, parses)["las"] > 85
    assert trained.decoder.moves.perceptron.any() == (scorer == "structured")
    trained.save(tmp_path / "model")
    jumbled = [sentence.forms[::-1] for sentence in GOLD]
    again = parse(Model.load(tmp_path / "model"), jumbled, jobs=2)
    assert [each.sentence for each in again] == [each.sentence for each in parse(trained, jumbled)]


def test_a_network_can_parse_word_by_word():
    parser = IncrementalParser(model(parser="revinc", scorer="feedforward", lookahead=False))
    *_, analysis = (parser.feed(word) for word in ["The", "doctor", "wrote", "a", "letter"])
    assert analysis.heads[:2] == (2, 3)


def test_precomputed_products_change_no_score(monkeypatch):
    trained = model(parser="revinc", scorer="feedforward")
    scored = trained.score([Sentence.from_words(GOLD[0].forms[::-1])])

    def best_score(products):
        monkeypatch.setattr(move_network, "_PRECOMPUTED", products)
        parser = replace(trained.decoder).parser
        search = new_search(parser, 4, 50)
        state = best_state(parser, search, Input(scored.words.rows, scored.lattice))
        return search.store.states[state]["score"]

    assert best_score(1) == pytest.approx(best_score(10_000), rel=1e-3)
    assert best_score(1) < -1


def test_the_network_learns_what_no_linear_model_can():
    """The answer is the parity of one shared input and one that comes with the second option."""
    random, size = np.random.default_rng(0), 2000
    bits = random.integers(2, size=(2, size, 1), dtype=np.int32)
    options = np.zeros((size, 2), backpropagation.OPTION)
    options["first"], options["further"] = (1, 2), -1
    options["second"] = options["third"] = options["fourth"] = -1
    options["further"][:, 1] = range(size)
    ranges = np.zeros(size, backpropagation.RANGE)
    ranges["first"], ranges["last"] = np.arange(size) * 2, np.arange(size) * 2 + 2
    ranges["answer"] = (bits[0] ^ bits[1]).ravel()
    choices = backpropagation.Examples(bits[0], bits[1] + 2, options.ravel(), ranges)
    rarity = backpropagation.Rarity(np.zeros(4, np.int32), np.zeros(4, np.float32))
    *_, (embeddings, weights, bias, outputs) = backpropagation.train_layers(
        backpropagation.new_layers(4, 2, 3, random), choices, rarity, Epochs(8), random
    )

    def score(row, ids):
        inputs = embeddings[ids].ravel()
        hidden = (inputs @ weights[: len(inputs)] + bias[0]) ** 3
        return outputs[row, :-1] @ hidden[:-1] + outputs[row, -1]

    for one, other in np.ndindex(2, 2):
        assert (score(2, [one, 2 + other]) > score(1, [one])) == (one != other)


def test_a_word_that_only_the_vectors_know_gets_its_own_embedding(tmp_path):
    vectors = tmp_path / "vectors.vec"
    vectors.write_text("4 3\ndoctor 1 0 0 \nSurgeon 1 0.1 0 \nthe 0 1 0 \nquickly 0 0 9 \n")
    trained = train(TRAIN, settings=Settings(scorer="feedforward", epochs=1, embeddings=vectors))
    trained.save(tmp_path / "model")
    network = Model.load(tmp_path / "model").decoder.moves
    words = trained.featuriser.read([Sentence.from_words(["surgeon", "doctor", "the"])])
    surgeon, doctor, the = (
        network.layers.embeddings[(network.vocabularies == 0) & (network.values == value)][0]
        for value in words.rows[:, Attribute.word]
    )
    assert np.linalg.norm(surgeon - doctor) < np.linalg.norm(surgeon - the) / 1.5


@pytest.mark.parametrize("header", ["3 2\n", ""])
def test_vectors_are_read_with_or_without_a_header(tmp_path, header):
    (tmp_path / "a").write_text(f"{header}1 2 3\nNew York -1e-1 0.5\nb 0 0\nc 7 8\n")
    words, vectors = read_embeddings(tmp_path / "a", 2, lambda word: word == "c")
    assert words == ["1", "New York", "c"]
    assert vectors == pytest.approx(np.array([[2, 3], [-0.1, 0.5], [7, 8]]))


@pytest.mark.parametrize(
    ("line", "cause"),
    [("b 1", "expected 2 numbers"), ("b 1 x", "not a number"), ("b 1 nan", "not finite")],
)
def test_a_faulty_vector_is_named_with_its_line(tmp_path, line, cause):
    (tmp_path / "a").write_text(f"2 2\na 1 2\n{line}\n")
    with pytest.raises(InputError, match=f"a:3: .*{cause}"):
        read_embeddings(tmp_path / "a", 9, bool)


@pytest.mark.parametrize("name", ["outputs", "hidden", "vocabularies", "perceptron"])
def test_a_network_whose_arrays_do_not_agree_is_refused(tmp_path, name):
    model(parser="revinc", scorer="structured").save(tmp_path / "model")
    with open_archive(tmp_path / "model") as archive:
        archive.arrays[f"network/{name}"] = archive.arrays[f"network/{name}"][200:]
        archive.save(tmp_path / "model")
    with pytest.raises(InputError, match="damaged"):
        Model.load(tmp_path / "model")


def test_options_that_do_not_go_together_are_refused():
    with pytest.raises(InputError, match="needs --parser revinc or noninc"):
        Settings(parser="chart", scorer="structured")
