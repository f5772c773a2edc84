from dataclasses import replace

import numpy as np
import pytest
import torch
from neural_samples import training_data

from ccgbank_tools import InputError, Settings, progress
from ccgbank_tools.formats.archive import Archive, open_archive
from ccgbank_tools.scoring.neural import weights
from ccgbank_tools.scoring.neural.encoder import Encoder
from ccgbank_tools.scoring.neural.feature_ids import column_of
from ccgbank_tools.scoring.neural.joint_tagger import JointTagger
from ccgbank_tools.scoring.neural.word_scorer import NeuralScorer
from ccgbank_tools.scoring.neural.word_vectors import WordVectors
from ccgbank_tools.text.tagger import Known
from ccgbank_tools.text.typography import typography_of
from ccgbank_tools.training.checkpoint import Checkpoint
from ccgbank_tools.training.data import TrainingData
from ccgbank_tools.training.neural.loop import Plan, train_network
from ccgbank_tools.training.neural.noisy_scores import noisy_scores
from ccgbank_tools.treebank.sentence import DEPREL, FEATS, HEAD, LEMMA, MISC, UPOS, Sentence
from ccgbank_tools.treebank.spec import load_spec


@pytest.fixture(scope="module", params=["bilstm", "transformer"])
def settings(request, tiny_encoder):
    if request.param == "bilstm":
        return Settings(scorer="bilstm", epochs=30)
    return Settings(scorer="transformer", encoder=tiny_encoder, epochs=4)


@pytest.fixture(scope="module")
def learnt(settings):
    return train_network(training_data(), [], settings, None)


@pytest.fixture(scope="module")
def scorer(learnt):
    return learnt.design.scorer()


@pytest.fixture(scope="module")
def tagger(learnt, scorer):
    return JointTagger(scorer, learnt.design.morphology, typography_of(training_data().sentences))


def train_neural_scorer(*arguments):
    return train_network(*arguments).design.scorer()


def bare(sentences):
    return [Sentence.from_words(sentence.forms) for sentence in sentences]


def score(scorer, sentences):
    return scorer.score(sentences, training_data().featuriser.read(sentences))


def tables(scored):
    sizes, (scores, bounds) = np.diff(scored.words.bounds), scored.arcs
    own = np.split(scores, bounds[1:-1])
    return [each.reshape(size, size + 1) for each, size in zip(own, sizes, strict=True)]


def stored(scorer):
    metadata = {
        "supertags": list(map(str, training_data().supertags)),
        "labels": training_data().labels,
    }
    scorer.store(archive := Archive(metadata))
    archive.arrays = {name: array.copy() for name, array in archive.arrays.items()}
    return archive


def test_it_learns_supertags_heads_and_labels(scorer):
    data = training_data()
    scored = score(scorer, bare(data.sentences))
    heads = np.concatenate([table.argmax(1) - 1 for table in tables(scored)])
    assert (scored.lattice["tag"][:, 0] == data.tags).mean() > 0.8
    assert (heads == data.heads).mean() > 0.8
    assert (scored.label_scores(data.heads, data.tags).argmax(1) == data.relations).mean() > 0.8


@pytest.mark.parametrize("column", [LEMMA, UPOS, FEATS])
def test_it_learns_lemmas_tags_and_features(tagger, column):
    gold = training_data().sentences
    found, right = (column_of(each, column) for each in (tagger.tag(bare(gold)), gold))
    assert (np.array(found) == right).mean() > 0.85


def test_it_learns_chunks_and_numbers_them():
    data = training_data()
    names = ["NP", "NP", "VGF", "NP2", "NP2", "BLK"]
    feats = {FEATS: [f"chunkId-{name}" for name in names]}
    examples = [
        each._replace(sentence=each.sentence.with_columns(feats))
        for each in data.examples
        if len(each.sentence) == len(names)
    ]
    chunked = TrainingData(examples, load_spec("paninian"), lookahead=True)
    design = train_network(chunked, [], Settings(scorer="bilstm", epochs=120), None).design
    tagger = JointTagger(design.scorer(), design.morphology, typography_of(chunked.sentences))
    assert list(tagger.tag(bare(chunked.sentences))[0].columns[FEATS]) == feats[FEATS]


def test_numpy_computes_what_pytorch_learnt(learnt, scorer):
    learnt.network.eval()
    supertags, heads = learnt.scores()
    found = scorer.predict(bare(training_data().sentences))
    np.testing.assert_allclose(found.supertags, supertags, atol=0.01)
    for ours, theirs in zip(found.heads, heads, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=0.01)


def test_a_given_tag_is_kept_and_moves_the_scores(tagger):
    (sentence,) = sentences = [Sentence.from_words(["The", "doctor", "wrote", "a", "letter"])]
    unknown = [None] * len(sentence)
    known = Known(unknown, [None, "VERB", None, None, None], unknown, unknown)
    (free,), before = tagger.analyse(sentences, {0: None})
    (told,), after = tagger.analyse(sentences, {0: known})
    assert (free.columns[UPOS][1], told.columns[UPOS][1]) == ("NOUN", "VERB")
    assert [column[1] for column in told.columns[UPOS:HEAD]] in [*map(list, tagger.tagset.details)]
    assert not np.allclose(before.supertags[1], after.supertags[1], atol=0.01)


def test_a_search_learns_from_differing_copies_that_hold_the_gold_supertags(learnt):
    gold, scored = training_data().tags, noisy_scores(learnt, seed=0)
    copies = scored.lattice.reshape(-1, len(gold), scored.lattice.shape[1])
    assert (copies["tag"] == gold[:, None]).any(2).all()
    assert (copies[0] != copies[1]).any()
    assert len(tables(scored)) == len(copies) * len(training_data().sentences)


def test_word_vectors_are_stored_and_read_for_unseen_words(tmp_path):
    (tmp_path / "vectors").write_text("doctor 1 0 2\nwrote 0 1 5\nQuokka 3 1 0\n")
    settings = Settings(scorer="bilstm", epochs=1, embeddings=tmp_path / "vectors")
    stored(train_neural_scorer(training_data(), [], settings, None)).save(tmp_path / "model")
    (tmp_path / "vectors").unlink()
    with open_archive(tmp_path / "model") as archive:
        scorer = NeuralScorer.restore(archive)
    blind = replace(scorer, vectors=WordVectors(["other"], np.ones((1, 3))))
    for word, has_vector in (("quokka", True), ("wombat", False)):
        ours, without = (s.predict([Sentence.from_words([word])]) for s in (scorer, blind))
        assert (ours.supertags != without.supertags).any() == has_vector


def test_a_checkpoint_is_set_aside_if_the_file_of_vectors_has_changed(tmp_path):
    settings = Settings(scorer="bilstm", epochs=1, embeddings=tmp_path / "vectors")
    for number, kept in ((2, 0), (2, 0), (7, 1)):
        (tmp_path / "vectors").write_text(f"the 1 {number}\nwrote 0 1\na 3 1\n")
        train_network(training_data(5), [], settings, tmp_path / "checkpoint")
        assert len(list(tmp_path.glob("checkpoint.*"))) == kept


def test_heads_have_probabilities_and_supertags_come_best_first(scorer):
    scored = score(scorer, [Sentence.from_words(["Ωμέγα"]), *training_data().sentences[:3]])
    for table in tables(scored):
        np.testing.assert_allclose(np.exp(table).sum(1), 1, atol=1e-5)
        assert np.exp(table.diagonal(1)).max() < 1e-9
    log_probs = scored.lattice["log_prob"]
    assert (log_probs[:, 0] == 0).all() and (np.diff(log_probs) <= 0).all()


def test_only_a_root_is_labelled_as_one(scorer):
    scored = score(scorer, training_data().sentences[:1])
    heads = np.zeros(len(scored.lattice), np.int32)
    heads[0] = -1
    labels = [
        training_data().labels[label] for label in scored.label_scores(heads, heads).argmax(1)
    ]
    assert labels[0] == "root" and "root" not in labels[1:]


def test_scores_do_not_depend_on_the_batch(scorer):
    sentences = training_data().sentences[:12]
    together = tables(score(scorer, sentences[::-1]))[::-1]
    for sentence, table in zip(sentences, together, strict=True):
        np.testing.assert_allclose(tables(score(scorer, [sentence]))[0], table, atol=1e-4)


def test_the_answers_are_not_read(scorer):
    sentence = training_data().sentences[0]
    blanked = sentence.with_columns(dict.fromkeys((HEAD, DEPREL, MISC), ["_"] * len(sentence)))
    assert (score(scorer, [sentence]).arcs.scores == score(scorer, [blanked]).arcs.scores).all()


def test_a_stored_scorer_gives_the_same_scores(scorer, tmp_path):
    stored(scorer).save(tmp_path / "model")
    with open_archive(tmp_path / "model") as archive:
        restored = NeuralScorer.restore(archive)
    before, after = (score(each, training_data().sentences[:5]) for each in (scorer, restored))
    assert (before.arcs.scores == after.arcs.scores).all()
    assert (before.lattice == after.lattice).all()


@pytest.mark.parametrize(
    "damage",
    [
        lambda archive: archive.arrays["network/root"].fill(np.nan),
        lambda archive: archive.arrays.pop(max(archive.arrays)),
        lambda archive: archive.arrays.pop(min(archive.arrays)),
        lambda archive: archive.arrays.update(
            {"network/parts": archive.arrays["network/parts"] * 9}
        ),
        lambda archive: archive.metadata["supertags"].pop(),
        lambda archive: archive.metadata["network"]["shape"].update(width=1 << 20),
    ],
)
def test_a_damaged_scorer_is_refused(scorer, damage, tmp_path):
    damage(archive := stored(scorer))
    archive.save(tmp_path / "model")
    with pytest.raises(InputError, match="damaged"), open_archive(tmp_path / "model") as archive:
        NeuralScorer.restore(archive)


def test_the_layers_of_an_encoder_are_trained_and_its_embeddings_are_not(tiny_encoder):
    settings = Settings(scorer="transformer", encoder=tiny_encoder, epochs=1)
    trained = train_neural_scorer(training_data(), [], settings, None)
    after = trained.encoder.model.cpu().state_dict()
    before = Encoder.pretrained(tiny_encoder).model.state_dict()
    changed = [name for name in before if not torch.equal(before[name].half(), after[name].half())]
    assert {name.partition(".")[0] for name in changed} == {"encoder"}


@pytest.mark.parametrize("saves", [1, 6])
def test_an_interrupted_run_ends_as_an_unbroken_one(settings, saves, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(weights, "best_device", lambda: torch.device("cpu"))  # a GPU's sums vary
    data, file = training_data(30), tmp_path / "checkpoint"
    settings = replace(settings, epochs=3 if settings.scorer == "bilstm" else 1)
    unbroken = stored(train_neural_scorer(data, data.sentences[:5], settings, None))
    save = Checkpoint.save

    def save_and_stop(checkpoint, run):
        if run.step == saves:
            save(checkpoint, run)
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Checkpoint, "is_due", lambda *_, **__: True)
        patch.setattr(Checkpoint, "save", save_and_stop)
        train_neural_scorer(data, data.sentences[:5], settings, file)
    with progress.shown():
        resumed = stored(train_neural_scorer(data, data.sentences[:5], settings, file))
    notes = capsys.readouterr().err
    assert f"going on from {file}" in notes and ("epoch 1 of" in notes) == (saves == 1)
    np.testing.assert_equal(resumed.arrays, unbroken.arrays)


def test_the_checkpoint_of_another_run_is_set_aside_and_a_damaged_one_refused(tmp_path):
    settings, file = Settings(scorer="bilstm", epochs=1), tmp_path / "checkpoint"
    train_neural_scorer(training_data(5), [], settings, file)
    kept = file.read_bytes()
    for data, other in (
        (training_data(6), settings),
        (training_data(5), replace(settings, seed=1)),
    ):
        train_neural_scorer(data, [], other, file)
    first, second = sorted(tmp_path.glob("checkpoint.*"))
    assert first.read_bytes() == kept != second.read_bytes() != file.read_bytes()
    file.write_bytes(kept[:1000])
    with pytest.raises(InputError, match=r"cut short.*delete this file"):
        train_neural_scorer(training_data(5), [], settings, file)


def test_a_larger_treebank_gets_fewer_epochs(settings):
    epochs = [Plan.of(replace(settings, epochs=None), 10**power).epochs for power in (3, 5, 7)]
    assert epochs[0] > epochs[1] >= epochs[2] > 1
