import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from parsing_samples import DEV, TEST, TRAIN

from ccgbank_tools import Model, Settings, evaluate_files, parse, train
from ccgbank_tools.formats.conll import check_tree
from ccgbank_tools.parser.incremental import analyses
from ccgbank_tools.treebank.sentence import Sentence


def test_run_trains_a_bilstm_and_leaves_no_checkpoint(ccgbank, tmp_path):
    options = ("--parser", "chart", "--scorer", "bilstm", "--epochs", 7)
    outcome = ccgbank("run", "-o", tmp_path, *options)
    assert outcome.status == 0 and "network epoch 7 of 7: development LAS" in outcome.err
    assert json.loads((tmp_path / "scores.json").read_text())["las"] > 75
    assert not list(tmp_path.glob("*checkpoint*"))
    again = ccgbank("parse", tmp_path / "model.ccg", tmp_path / "gold.conllu", "--jobs", 2)
    assert again.out == (tmp_path / "parsed.conllu").read_text("utf-8")


@pytest.fixture(scope="module")
def revinc():
    return train(TRAIN, settings=Settings(scorer="bilstm", epochs=5))


def test_revinc_learns_to_trust_the_arcs_and_uses_them_word_by_word(revinc):
    sentence = Sentence.from_words(["The", "doctor", "wrote", "a", "letter", "."])
    assert revinc.decoder.arc_weight > 1
    assert list(analyses(revinc, sentence))[-1].heads[:2] == (2, 3)


def test_a_bilstm_parses_text_without_pytorch(revinc, tmp_path):
    revinc.save(tmp_path / "model")
    program = """
import sys
sys.modules["torch"] = None
from ccgbank_tools import Model, parse
for file in sys.argv[1:]:
    (found,) = parse(Model.load(file), "The doctor wrote a letter.")
    print(*(found.sentence.columns[column][2] for column in (3, 7)), *found.sentence.heads)
"""
    models = tmp_path / "model", Path(__file__).parents[2] / "stored/bilstm-1.ccg"
    printed = subprocess.check_output([sys.executable, "-c", program, *models], text=True)
    assert printed.splitlines() == ["VERB root 2 3 0 5 3 3"] * 2


def test_a_transformer_parses_without_its_encoder_s_folder(ccgbank, tiny_encoder, tmp_path):
    folder, file = shutil.copytree(tiny_encoder, tmp_path / "encoder"), tmp_path / "model"
    options = ("--scorer", "transformer", "--encoder", folder, "--epochs", 2)
    assert ccgbank("train", TRAIN, "--dev", DEV, "-o", file, *options).status == 0
    shutil.rmtree(folder)
    assert ccgbank("parse", file, TEST, "-o", tmp_path / "parsed").status == 0
    assert evaluate_files(TEST, tmp_path / "parsed").scores["las"] > 75
    sentences = [["\u200b"], ["x" * 10_000], ["The", "doctor", "wrote", "a", "letter", "and"] * 50]
    for words, found in zip(sentences, parse(Model.load(file), sentences), strict=True):
        check_tree(found.sentence)
        assert list(found.sentence.forms) == words


def test_a_bank_without_labels_trains_a_bilstm(ccgbank, tmp_path):
    assert ccgbank("convert", DEV, TEST, "-o", tmp_path).status == 0
    (bank, dev), file = sorted(tmp_path.glob("*.auto")), tmp_path / "model"
    outcome = ccgbank("train", bank, "--dev", dev, "-o", file, "--scorer", "bilstm", "--epochs", 2)
    assert outcome.status == 0 and "development UAS" in outcome.err
    (found,) = parse(Model.load(file), "The doctor wrote a letter.")
    check_tree(found.sentence)


@pytest.mark.parametrize("command", [("run",), ("train", TRAIN)])
def test_without_the_extra_the_error_names_the_install_command(
    ccgbank, command, tmp_path, monkeypatch
):
    monkeypatch.setitem(sys.modules, "torch", None)
    outcome = ccgbank(*command, "-o", tmp_path / "out", "--scorer", "bilstm")
    assert outcome.status == 1 and 'pip install ".[neural]"' in outcome.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--scorer", "bilstm", "--no-lookahead"), "sees later words"),
        (("--scorer", "bilstm", "--encoder", "any"), "only --scorer transformer"),
    ],
)
def test_options_that_cannot_hold_are_refused(ccgbank, options, cause, tmp_path):
    outcome = ccgbank("train", TRAIN, "-o", tmp_path / "model", *options)
    assert outcome.status == 1 and cause in outcome.err
