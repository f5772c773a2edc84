"""`ccgbank info`"""

import json
from pathlib import Path

import pytest
from parsing_samples import DEV, TRAIN, model

from ccgbank_tools import __version__, evaluate_files, model_info, parse
from ccgbank_tools.formats.conll import read_conll

STORED = Path(__file__).parents[1] / "stored"


def test_a_model_tells_its_settings_data_scores_sizes_and_release(ccgbank, tmp_path):
    model().save(file := tmp_path / "model.ccg")
    found, sentences = json.loads(ccgbank("info", file, "--json").out), list(read_conll(TRAIN))
    assert (found["release"], found["spec"], found["settings"]["epochs"]) == (__version__, "ud2", 4)
    size = {"sentences": len(sentences), "words": sum(map(len, sentences))}
    assert found["training"] == {"files": [TRAIN.name], **size}
    scores = evaluate_files(DEV, parse(file, read_conll(DEV))).scores
    assert found["development"]["las"] == round(scores["las"], 2)
    assert found["sizes"]["file_bytes"] == file.stat().st_size
    assert found["sizes"]["labels"] == len({label for each in sentences for label in each.labels})
    assert model_info(model())["training"] == found["training"]
    assert TRAIN.name in ccgbank("info", file).out


@pytest.mark.parametrize("file", sorted(STORED.glob("*-1.*c*g")), ids=lambda file: file.name)
def test_every_stored_model_is_described(file, ccgbank):
    outcome = ccgbank("info", file)
    assert "ccgbank-tools 0.1.0" in outcome.out and "Trained on\n  not recorded" in outcome.out


def test_another_file_is_refused(ccgbank):
    outcome = ccgbank("info", TRAIN)
    assert outcome.status == 1 and f"{TRAIN}: it is not a model" in outcome.err
