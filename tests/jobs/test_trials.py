"""Intervals, cross-validation and learning curves."""

import json
import re
from dataclasses import replace

import pytest
from parsing_samples import TRAIN, sample_bank

from ccgbank_tools import InputError, evaluate_files, export, model_info, run
from ccgbank_tools.evaluate.significance import intervals
from ccgbank_tools.evaluate.tally import Verdict, accuracy
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.jobs.trials import folds_of

SENTENCES = list(read_conll(TRAIN))


def test_an_interval_is_that_of_a_proportion():
    verdicts = [Verdict({"las": accuracy(number < 320)}, [], []) for number in range(400)]
    assert intervals(verdicts, ["las"]) == [pytest.approx((80 - 3.92, 80 + 3.92), abs=0.3)]


def test_each_sentence_is_tested_once_and_no_copy_of_it_is_trained_on():
    sentences = [*SENTENCES[:10], replace(SENTENCES[0], other_lines=())]
    folds = folds_of(sentences, 3)
    assert [each for fold in folds for each in fold.test] == sentences
    assert [len(fold.train) for fold in folds] == [7, 7, 6]
    for fold in folds:
        assert not {each.forms for each in fold.train} & {each.forms for each in fold.test}
    with pytest.raises(
        InputError, match="too few different sentences with whole trees for 12 folds"
    ):
        folds_of(sentences, 12)


def test_folds_and_a_curve_are_scored_printed_and_plotted(ccgbank, tmp_path):
    export(SENTENCES[:24], "conllu", file := tmp_path / "small.conllu")
    out = tmp_path / "out"
    outcome = ccgbank("run", file, "-o", out, "--folds", 2, "--curve", "--epochs", 1)
    scores = json.loads((out / "scores.json").read_text())
    report = evaluate_files(out / "gold.conllu", out / "parsed.conllu", confusions=True)
    low, high = scores["las_interval"]
    assert low < scores["las"] == report.scores["las"] < high < 100
    assert f"{low:.1f}-{high:.1f}" in outcome.out and report.confusions["category"]
    assert [fold["sentences"] for fold in scores["folds"]] == [12, 12]
    assert model_info(out / "model.ccg")["training"]["sentences"] == 24
    assert [point["sentences"] for point in scores["curve"]] == [6, 12]
    assert scores["curve"][0]["las"] < scores["curve"][1]["las"] == scores["las"]
    plot = re.search(r'<svg id="curve".*?</svg>', (out / "report.html").read_text(), re.S)[0]
    heights = list(map(float, re.findall(r'cy="(.*?)"', plot)))
    assert len(heights) == 4 and all(25 <= y <= 255 for y in heights) and heights[2] > heights[3]


def test_the_curve_of_a_bank_has_its_own_page_which_the_next_run_clears(tmp_path):
    export([each.entry() for each in sample_bank()[:14]], "auto", file := tmp_path / "bank.auto")
    done = run(file, tmp_path / "out", curve=True, epochs=1)
    assert "las" not in done.scores["curve"][0] and repr(done).startswith("<Run: UAS ")
    assert 'class="uas"' in (tmp_path / "out/report.html").read_text()
    run(file, tmp_path / "out", epochs=1)
    assert not (tmp_path / "out/report.html").exists()
