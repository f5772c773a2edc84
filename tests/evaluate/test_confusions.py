import json

import pytest
from view_samples import GOLD_TREES, SIMPLE, SYSTEM_TREES, WRONG, tree

from ccgbank_tools import evaluate_files
from ccgbank_tools.ccg.derivation import Entry


def rows(report, aspect):
    return [(c.gold, c.system, c.count, c.same_head, c.word) for c in report.confusions[aspect]]


def test_the_commonest_confusions_come_first_and_subtypes_are_none():
    report = evaluate_files(GOLD_TREES, SYSTEM_TREES, confusions=True)
    assert rows(report, "label") == [("obl", "nmod", 2, 0, "forks"), ("nsubj", "obj", 1, 1, "We")]
    assert rows(report, "category") == [("PP/NP", r"(N\N)/NP", 1, 0, "with")]
    assert rows(report, "tag") == []
    assert evaluate_files(GOLD_TREES, SYSTEM_TREES).confusions == {}


def test_what_is_not_scored_is_not_confused():
    gold, system = tree("1", "Go/0/root !/1/punct"), tree("1", "Go/0/root !/1/dep")
    gold, system = (each.with_columns({3: ["VERB", "PUNCT"]}) for each in (gold, system))
    assert rows(evaluate_files(gold, system, confusions=True), "label") != []
    assert rows(evaluate_files(gold, system, confusions=True, no_punct=True), "label") == []


def test_derivations_confuse_categories_and_their_slots():
    report = evaluate_files([SIMPLE, SIMPLE], [WRONG, Entry("2", None)], confusions=True)
    assert rows(report, "label") == [(r"(S[dcl]\NP)/NP 1", r"S[dcl]\NP 1", 1, 1, "Dogs")]
    assert [row[:3] for row in rows(report, "category")] == [
        (r"(S[dcl]\NP)/NP", r"S[dcl]\NP", 1),
        ("NP", r"(S\NP)\(S\NP)", 1),
    ]


def test_a_derivation_has_categories_but_no_labels_to_confuse_with_a_tree():
    gold = tree("1", r"Dogs/2/nsubj/N chase/0/root/S[dcl]\NP them/2/obj/NP")
    report = evaluate_files(gold, WRONG, confusions=True)
    assert "label" not in report.confusions
    assert rows(report, "category") == [("NP", r"(S\NP)\(S\NP)", 1, 0, "them")]


@pytest.fixture
def files(tmp_path):
    for name, trees in (("gold", GOLD_TREES), ("system", SYSTEM_TREES)):
        (tmp_path / name).write_text("".join(map(str, trees)), "utf-8")
    return tmp_path / "gold", tmp_path / "system"


def test_the_command_prints_them_or_writes_them(ccgbank, files, tmp_path):
    printed = ccgbank("evaluate", *files, "--confusions").out
    assert ["obl", "nmod", "forks", "2", "0"] in [line.split() for line in printed.splitlines()]
    assert "Confusions of tags: none" in printed
    assert ccgbank("evaluate", *files, "--confusions", "-o", tmp_path / "a.txt") == (0, "", "")
    assert (tmp_path / "a.txt").read_text("utf-8") == printed
    ccgbank("evaluate", *files, files[0], "--confusions", "-o", tmp_path / "a.json")
    written = json.loads((tmp_path / "a.json").read_text("utf-8"))
    assert written["confusions"]["label"][0]["sentence"] == "two"
    assert written["second"]["confusions"]["label"] == []


def test_an_input_is_not_overwritten(ccgbank, files):
    before = files[1].read_bytes()
    assert ccgbank("evaluate", *files, "-o", files[1]).status == 1
    assert files[1].read_bytes() == before
