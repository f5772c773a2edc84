import io
import json
import subprocess
import sys
from pathlib import Path

import pytest
from parsing_samples import DEV, TEST, TRAIN, model
from udtools import udeval

from ccgbank_tools import Model, read_bank
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.view.outputs import OUTPUTS

WITH_EMPTY_NODE = """\
# sent_id = a
# text = Kim won't.
1	Kim	Kim	PROPN	NNP	_	2	nsubj	2:nsubj	_
2-3	won't	_	_	_	_	_	_	_	SpaceAfter=No
2	wo	will	AUX	MD	_	0	root	0:root	_
3	n't	not	PART	RB	_	2	advmod	2:advmod	Note=kept
3.1	go	go	VERB	VB	_	_	_	2:xcomp	_
4	.	.	PUNCT	.	_	2	punct	2:punct	_

"""


def validation(file):
    validator = Path(sys.executable).with_name("udvalidate")
    done = subprocess.run(
        [validator, "--lang", "ud", "--level", "2", file], capture_output=True, text=True
    )
    return done.returncode, done.stderr + done.stdout


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    file = tmp_path_factory.mktemp("model") / "model.ccg"
    model().save(file)
    return file


def test_the_demo_writes_everything_and_udeval_agrees(ccgbank, tmp_path):
    outcome = ccgbank("run", "-o", tmp_path, "--epochs", 3)
    assert outcome.status == 0
    assert all(text in outcome.out for text in ("S[dcl]", "LAS", "toy sample", "ccgbank run"))
    assert "connectedness" in outcome.err
    banks = {
        f"sample-ud-{s}.{e}" for s in ("train", "dev", "test") for e in ("auto", "parg", "conllu")
    }
    assert {path.name for path in tmp_path.iterdir()} == banks | {
        "lexicon.tsv", "report.json", "report.html", "viewer.html",
        "model.ccg", "gold.conllu", "parsed.conllu", "scores.json",
    }  # fmt: skip
    scores = json.loads((tmp_path / "scores.json").read_text())
    with (
        TEST.open(encoding="utf-8") as gold,
        (tmp_path / "parsed.conllu").open(encoding="utf-8") as parsed,
    ):
        official = udeval.evaluate(*(udeval.load_conllu(f, "", {}) for f in (gold, parsed)))
    assert scores["las"] == pytest.approx(100 * official["LAS"].f1)
    assert scores["lf"] > 75
    from_text = scores.pop("from_text")
    assert from_text.keys() == scores.keys() and 60 < from_text["lf"] < 100
    assert "gold words and tags" in outcome.out and "from raw text" in outcome.out
    assert all(f"{each['las']:.2f}" in outcome.out for each in (scores, from_text))
    assert ccgbank("parse", tmp_path / "model.ccg", TEST).out == (
        tmp_path / "parsed.conllu"
    ).read_text("utf-8")


def test_a_single_file_is_split(ccgbank, tmp_path):
    assert ccgbank("run", TRAIN, "-o", tmp_path, "--epochs", 1).status == 0
    every = [sentence.id for sentence in read_conll(TRAIN)]
    assert [s.id for s in read_conll(tmp_path / "parsed.conllu")] == every[-(len(every) // 10) :]


def test_other_lines_survive_and_the_output_is_valid(ccgbank, saved, tmp_path):
    (tmp_path / "in").write_text(WITH_EMPTY_NODE)
    ccgbank("parse", saved, tmp_path / "in", "-o", tmp_path / "out")
    written = (tmp_path / "out").read_text()
    kept = [line for line in WITH_EMPTY_NODE.splitlines() if not line.split("\t")[0].isdigit()]
    assert set(kept) <= set(written.splitlines()) and "Note=kept|CCG=" in written
    status, complaints = validation(tmp_path / "out")
    assert status == 0, complaints


def test_plain_text_comes_from_standard_input(ccgbank, saved, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"The dog slept. Kim left.\n")))
    (tmp_path / "out").write_text(ccgbank("parse", saved).out)
    first, second = read_conll(tmp_path / "out")
    assert (list(first.forms), first.heads) == (["The", "dog", "slept", "."], [2, 3, 0, 3])
    assert "# text = Kim left." in str(second)
    status, complaints = validation(tmp_path / "out")
    assert status == 0, complaints


def test_lines_of_tokens_are_numbered_by_line(ccgbank, saved, tmp_path):
    (tmp_path / "in").write_text("Kim left .\n\n# 1 .\n")
    ccgbank("parse", saved, tmp_path / "in", "--from", "tokens", "-o", tmp_path / "out")
    assert [(s.id, len(s)) for s in read_conll(tmp_path / "out")] == [("1", 3), ("3", 3)]


@pytest.mark.parametrize("to", OUTPUTS)
def test_parses_can_be_written_in_every_format(ccgbank, saved, to):
    outcome = ccgbank("parse", saved, TEST, "--to", to)
    assert outcome.status == 0 and "doctor" in outcome.out


def test_a_model_trained_on_derivations_labels_with_slots(ccgbank, tmp_path):
    ccgbank("convert", TRAIN, DEV, TEST, "-o", tmp_path)
    banks = {s: tmp_path / f"sample-ud-{s}.auto" for s in ("train", "dev", "test")}
    file = tmp_path / "model.ccg"
    assert (
        ccgbank("train", banks["train"], "--dev", banks["dev"], "-o", file, "--epochs", 4).status
        == 0
    )
    assert not Model.load(file).labels
    assert "\tNP/N#1\t" in ccgbank("parse", file, TEST).out
    ccgbank("parse", file, banks["test"], "--to", "auto", "-o", tmp_path / "parsed.auto")
    assert [e.id for e in read_bank(tmp_path / "parsed.auto")] == [s.id for s in read_conll(TEST)]
    scores = ccgbank("evaluate", banks["test"], tmp_path / "parsed.auto", "--json").out
    assert json.loads(scores)["lf"] > 70


def test_a_model_can_be_trained_on_a_bank_without_markup(ccgbank, shared, tmp_path):
    bank, file = shared / "corpora/geometry/geo-dev.auto", tmp_path / "model.ccg"
    assert ccgbank("train", bank, "-o", file, "--epochs", 4).status == 0
    ccgbank("parse", file, bank, "--to", "auto", "-o", tmp_path / "parsed.auto")
    assert json.loads(ccgbank("evaluate", bank, tmp_path / "parsed.auto", "--json").out)["lf"] > 90


def test_one_sentence_of_one_word_is_enough_to_train(ccgbank, tmp_path):
    (tmp_path / "one").write_text("1\tHi\t_\tINTJ\t_\t_\t0\troot\t_\t_\n")
    assert ccgbank("train", tmp_path / "one", "-o", tmp_path / "model").status == 0
    ccgbank("parse", tmp_path / "model", TEST, "-o", tmp_path / "out")
    assert {sentence.heads.count(0) for sentence in read_conll(tmp_path / "out")} == {1}


@pytest.mark.parametrize("command", ["run", "train", "convert"])
def test_a_malformed_file_gets_one_line_and_status_1(ccgbank, tmp_path, command):
    (tmp_path / "bad.conllu").write_text(WITH_EMPTY_NODE.replace("\t2\tadvmod", "\t9\tadvmod"))
    outcome = ccgbank(command, tmp_path / "bad.conllu", "-o", tmp_path / "out")
    assert outcome.status == 1 and not (tmp_path / "out").exists()
    assert outcome.err == f"error: {tmp_path}/bad.conllu:6: HEAD is '9', not a number from 0 to 4\n"


def test_no_input_is_overwritten(ccgbank, saved, tmp_path):
    file = tmp_path / "in.conllu"
    file.write_text(WITH_EMPTY_NODE)
    for arguments in (
        ("parse", saved, file, "-o", file),
        ("train", file, "-o", file),
        ("run", file, "-o", tmp_path),
    ):
        assert "overwrite an input" in ccgbank(*arguments).err
    assert file.read_text() == WITH_EMPTY_NODE


def test_empty_input_gives_empty_output(ccgbank, saved, tmp_path):
    (tmp_path / "empty").write_text("\n")
    assert ccgbank("parse", saved, tmp_path / "empty") == (0, "", "")


def test_a_model_that_could_not_be_written_is_not_trained(ccgbank, tmp_path):
    (tmp_path / "file").touch()
    for output in (tmp_path, tmp_path / "file" / "model.ccg"):
        outcome = ccgbank("train", TRAIN, "-o", output)
        assert outcome.status == 1 and "folder" in outcome.err and "epoch" not in outcome.err
