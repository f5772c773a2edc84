"""No held-out sentence is learnt from, and a folder of results is of one treebank."""

import json
import os
import re
from itertools import product

import pytest

from ccgbank_tools import Settings, run
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.treebank.sentence import HEAD, Sentence
from ccgbank_tools.treebank.split_names import split_of, splits_of
from ccgbank_tools.treebank.splits import split, training_part

NOUNS = ["baker", "pilot", "nurse", "judge", "poet"]
CLAUSES = list(product(NOUNS, ["met", "paid", "thanked"], ["her", "them"]))
QUICK = ("--epochs", 1, "--beam", 1)


def trees(start, end):
    return "".join(
        f"1\tA\ta\tDET\t_\t_\t2\tdet\t_\t_\n2\t{noun}\t{noun}\tNOUN\t_\t_\t3\tnsubj\t_\t_\n"
        f"3\t{verb}\t{verb}\tVERB\t_\t_\t0\troot\t_\t_\n4\t{it}\t{it}\tPRON\t_\t_\t3\tobj\t_\t_\n\n"
        for noun, verb, it in CLAUSES[start:end]
    )


def derivations(section, start, end):
    return "".join(
        f"ID=wsj_{section}01.{number} PARSER=GOLD NUMPARSE=1\n"
        f"(<T S[dcl] 1 2> (<T NP 1 2> (<L NP/N DT DT A NP/N>) (<L N NN NN {noun} N>) ) "
        f"(<T S[dcl]\\NP 0 2> (<L (S[dcl]\\NP)/NP VBD VBD {verb} (S[dcl]\\NP)/NP>) "
        f"(<L NP PRP PRP {it} NP>) ) )\n"
        for number, (noun, verb, it) in enumerate(CLAUSES[start:end], 1)
    )


SECTIONS = {"00": (0, 3), "01": (3, 5), "02": (5, 15), "21": (15, 23), "23": (23, 30)}
PLAIN = {"train.conllu": trees(0, 20), "dev.conllu": trees(20, 24), "test.conllu": trees(24, 30)}


def folder_of(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def sizes(outcome):
    assert outcome.status == 0, outcome.err
    found = dict(re.findall(r"^(training|development|test): (\d+) sentence", outcome.err, re.M))
    learnt = int(re.search(r"oracle finishes \d+ of (\d+)", outcome.err)[1])
    assert learnt == int(found["training"])
    return learnt, int(found.get("development", 0)), int(found.get("test", 0))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("data/test/x-ud-train.conllu", "train"),
        ("MyTRAINING2", "train"),
        ("UDTestSet.conll", "test"),
        ("wsj.devel", "dev"),
        ("validation_1", "dev"),
        ("held-out", "test"),
        ("train+dev", None),
        ("devanagari", None),
        ("latest", None),
        ("constraints", None),
    ],
)
def test_a_name_gives_its_split(name, expected):
    assert split_of(name) == expected


@pytest.mark.parametrize(
    "names",
    [
        ("train", "valid", "eval"),
        ("train", "eval", "test"),
        ("entrain", "endev", "entest"),
        ("train-test-corpus-x", "dev-test-corpus-x", "test-test-corpus-x"),
        ("test-train", "test-dev", "test-test"),
        ("eng.train", "eng.testa", "eng.testb"),
    ],
)
def test_names_are_read_together(names):
    assert list(splits_of(names).values()) == ["train", "dev", "test"]


def sentences(*texts):
    return [Sentence.from_words(text.split()) for text in texts]


def test_a_short_sentence_that_recurs_by_chance_stays():
    files = {"train": sentences("Thanks", "a b"), "test": sentences("thanks", "c d e f")}
    assert split(files)["train"] == files["train"]


def test_long_copies_are_a_leak_however_they_are_tokenised():
    files = {
        "train": sentences("I can not see why it is so late", "a b"),
        "test": sentences("I cannot see why it is so late", "c d e f g h i j k l m n o p"),
    }
    assert split(files)["train"] == list(training_part(files)) == sentences("a b")


def test_sentences_without_words_are_told_apart_by_their_trees():
    (blank,) = sentences("_ _")
    files = {
        "train": [blank.with_columns({HEAD: ["0", "1"]})],
        "test": [blank.with_columns({HEAD: ["2", "0"]})],
    }
    assert split(files)["train"] == files["train"]


@pytest.mark.parametrize(
    ("files", "expected", "said"),
    [
        ({"whole.conllu": trees(0, 30), "Test.conllu": trees(24, 30)}, (24, 0, 6), "left out"),
        ({"a.conllu": trees(0, 27) + trees(0, 3)}, (21, 3, 3), "left out"),
        (PLAIN | {"spare.conllu": trees(0, 30), "a.md": ""}, (20, 4, 6), "a.md"),
        ({f"{n[:-7]}/a.CONLLU": text for n, text in PLAIN.items()}, (20, 4, 6), "dev/a.CONLLU"),
        ({f"{name}.txt": text for name, text in PLAIN.items()}, (20, 4, 6), "test.conllu.txt"),
        ({"x.train": trees(0, 20), "x.valid": trees(20, 30)}, (20, 0, 10), "no test file"),
    ],
)
def test_run_finds_the_splits(ccgbank, tmp_path, files, expected, said):
    outcome = ccgbank("run", folder_of(tmp_path / "in", files), "-o", tmp_path / "out", *QUICK)
    assert sizes(outcome) == expected and said in outcome.err
    assert len(list(read_conll(tmp_path / "out/parsed.conllu"))) == expected[2]


def test_a_test_file_that_is_the_training_file_is_refused(ccgbank, tmp_path):
    folder = folder_of(tmp_path / "in", dict.fromkeys(("train.conllu", "test.conllu"), trees(0, 9)))
    outcome = ccgbank("run", folder, "-o", tmp_path / "out")
    assert outcome.status == 1 and "every training sentence is also in test.conllu" in outcome.err


def test_train_learns_from_the_training_split_alone(ccgbank, tmp_path):
    folder, model = folder_of(tmp_path / "in", PLAIN), tmp_path / "model.ccg"
    ccgbank("convert", folder, "-o", tmp_path / "banks")
    for source in (folder, tmp_path / "banks"):
        assert sizes(ccgbank("train", source, "-o", model, *QUICK)) == (20, 4, 6)
    (tmp_path / "whole").write_text(trees(0, 30))
    dev = ("--dev", folder / "dev.conllu")
    assert sizes(ccgbank("train", tmp_path / "whole", *dev, "-o", model, *QUICK)) == (26, 4, 0)
    ccgbank("run", tmp_path / "whole", "-o", tmp_path / "out", *QUICK)
    assert sizes(ccgbank("train", tmp_path / "out", "-o", model, *QUICK)) == (27, 0, 3)


@pytest.fixture(params=["folder", "file"])
def bank(request, tmp_path):
    files = {f"data/AUTO/{s}/wsj_{s}01.auto": derivations(s, *own) for s, own in SECTIONS.items()}
    if request.param == "folder":
        return folder_of(tmp_path / "bank", files)
    return folder_of(tmp_path, {"bank.auto": "".join(files.values())}) / "bank.auto"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ((), (18, 3, 7)),
        (("--dev-sections", "21"), (10, 8, 7)),
        (("--sections", "00-02", "--dev-sections", "00"), (12, 3, 0)),
    ],
)
def test_train_keeps_held_out_sections_out(ccgbank, bank, tmp_path, options, expected):
    assert sizes(ccgbank("train", bank, *options, "-o", tmp_path / "m", *QUICK)) == expected


def test_run_takes_ccgbank_with_its_standard_sections(ccgbank, bank, tmp_path):
    out = tmp_path / "out"
    outcome = ccgbank("run", bank, "-o", out, "--epochs", 3)
    assert sizes(outcome) == (18, 3, 7) and "section 01" in outcome.err
    scores = json.loads((out / "scores.json").read_text())
    again = json.loads(ccgbank("evaluate", out / "gold.auto", out / "parsed.auto", "--json").out)
    assert scores["lf"] == again["lf"] == 100 and "las" not in scores
    assert "wsj_2301.7" in (out / "parsed.auto").read_text()


def names_in(folder):
    return {path.name for path in folder.iterdir()}


def test_a_second_run_leaves_only_its_own_results_and_the_users_files(ccgbank, tmp_path):
    out, second = tmp_path / "out", folder_of(tmp_path, {"b.conllu": trees(0, 30)}) / "b.conllu"
    ccgbank("run", folder_of(tmp_path / "in", PLAIN), "-o", out, *QUICK)
    folder_of(out, {"notes.txt": "", "mine.auto": "", "dev.auto": "corrected"})
    os.utime(out / "dev.auto", (0, (out / "report.json").stat().st_mtime + 60))
    assert "dev.auto" in ccgbank("run", second, "-o", out, *QUICK).err
    ccgbank("run", second, "-o", tmp_path / "fresh", *QUICK)
    assert names_in(out) == names_in(tmp_path / "fresh") | {"notes.txt", "mine.auto", "dev.auto"}


def test_an_interrupted_run_leaves_no_model_of_another_treebank(tmp_path, monkeypatch):
    out, second = tmp_path / "out", folder_of(tmp_path, {"b.conllu": trees(0, 30)}) / "b.conllu"
    run(folder_of(tmp_path / "in", PLAIN), out, settings=Settings(epochs=1))

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("ccgbank_tools.jobs.recipe.train_model", interrupt)
    with pytest.raises(KeyboardInterrupt):
        run(second, out)
    assert {name.split(".")[0] for name in names_in(out)} == {"b", "lexicon", "report", "viewer"}


@pytest.mark.parametrize("name", ["gold.conllu", "train.conllu"])
def test_a_users_treebank_is_not_replaced_by_a_result(ccgbank, tmp_path, name):
    out = folder_of(tmp_path / "out", {name: "mine"})
    outcome = ccgbank("run", folder_of(tmp_path / "in", PLAIN), "-o", out)
    assert outcome.status == 1 and (out / name).read_text() == "mine"
