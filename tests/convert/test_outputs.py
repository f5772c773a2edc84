"""The files that `ccgbank convert` writes."""

import json
import os
import re
from pathlib import Path
from threading import Thread

import pytest
from convert_samples import SAMPLE, converter, sentence, tree

from ccgbank_tools.convert.bank import convert_sentences
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.jobs.convert import convert_files, write_conversion
from ccgbank_tools.runtime import processes
from ccgbank_tools.view.text import draw_text

TRAIN = SAMPLE / "sample-ud-train.conllu"
DOCS = Path(__file__).parents[2] / "docs"


def test_the_sample(ccgbank, tmp_path):
    assert ccgbank("convert", SAMPLE, "-o", tmp_path).status == 0
    report = json.loads((tmp_path / "report.json").read_text("utf-8"))
    assert (report["sentences"], report["coverage"], report["arcs_recovered"]) == (160, 100, 100)
    assert report["growth"][-1] == {"words": report["words"], "categories": report["categories"]}
    rows = [line.split("\t") for line in (tmp_path / "lexicon.tsv").read_text().splitlines()]
    assert rows[0] == ["word", "tag", "category", "count"]
    assert sum(int(row[3]) for row in rows[1:]) == report["words"]
    tagged = (tmp_path / TRAIN.name).read_text()
    assert re.sub(r"\|CCG=.*", "", re.sub(r"\tCCG=.*", "\t_", tagged)) == TRAIN.read_text()
    bank = tmp_path / "sample-ud-train.auto"
    assert ccgbank("export", bank, "--to", "parg").out == bank.with_suffix(".parg").read_text()


def test_the_report_says_what_was_lost(tmp_path):
    (tmp_path / "spec").write_text('extends = "ud2"\n[grammar]\nobjects = "before"\n')
    sentences = [
        tree(
            "rosas/NOUN/4/obj laeta/ADJ/5/amod albas/ADJ/1/amod carpit/VERB/0/root"
            " puella/NOUN/4/nsubj iam/ADV/4/odd"
        ),
        tree("go/VERB/0/root" + " it/PRON/1/obj" * 13),
        tree("go/VERB/0/root " * 2001),
    ]
    report = convert_sentences({"a": sentences}, spec=tmp_path / "spec").report()
    assert (report["derived"], report["crossing_arcs"], report["lifted_arcs"]) == (2, 2, 1)
    assert report["unknown_labels"] == [{"label": "odd", "count": 1}]
    assert [group["cause"] for group in report["dropped"]] == ["more than 2000 words"]
    assert [group["count"] for group in report["last_resort"]] == [1]
    dropped, lost = report["lost_arcs"]
    assert dropped["count"] + lost["count"] == report["arcs"] - report["recovered"] == 2002
    assert (lost["label"], lost["role"]) == ("amod", "attribute")
    assert (lost["arcs"][0]["head"], lost["arcs"][0]["given"]) == ("rosas", "carpit")
    manual = (DOCS / "conversion.md").read_text("utf-8")
    assert [key for key in report if f"`{key}`" not in manual] == []


def test_misplaced_punctuation_is_in_neither_the_total_nor_the_list():
    crossing = tree("the/DET/2/det dog/NOUN/3/nsubj left/VERB/0/root ,/PUNCT/1/punct")
    conversion = convert_sentences({"a": [crossing]})
    assert conversion.banks["a"][0].heads != crossing.heads
    report = conversion.report()
    assert (report["arcs"], report["recovered"], report["lost_arcs"]) == (3, 3, [])


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_workers_change_nothing(tmp_path, monkeypatch):
    treebanks = {TRAIN.stem: list(read_conll(TRAIN))}
    write_conversion(convert_sentences(treebanks), tmp_path / "alone")
    monkeypatch.setattr(processes, "BATCH", 7)
    write_conversion(convert_sentences(treebanks), tmp_path / "shared")
    convert_files(TRAIN, tmp_path / "streamed")
    for file in (tmp_path / "shared").iterdir():
        assert file.read_bytes() == (tmp_path / "streamed" / file.name).read_bytes()
        if file.name != "viewer.html":  # whose batches each have their own tables
            assert file.read_bytes() == (tmp_path / "alone" / file.name).read_bytes()


def test_a_pipe_converts_as_its_file_does(tmp_path):
    pipe = tmp_path / TRAIN.name
    os.mkfifo(pipe)
    Thread(target=pipe.write_bytes, args=(TRAIN.read_bytes(),), daemon=True).start()
    convert_files(pipe, tmp_path / "piped")
    convert_files(TRAIN, tmp_path / "read")
    for file in (tmp_path / "read").iterdir():
        piped = (tmp_path / "piped" / file.name).read_text("utf-8")
        assert piped.replace(str(pipe), str(TRAIN)) == file.read_text("utf-8")


def test_a_fault_at_the_end_leaves_no_output(ccgbank, tmp_path):
    (tmp_path / "a.conllu").write_text(TRAIN.read_text("utf-8") + "1\tcut short\n", "utf-8")
    assert ccgbank("convert", tmp_path / "a.conllu", "-o", tmp_path / "out").status == 1
    assert not (tmp_path / "out").exists()


def test_the_gallery_is_true():
    pictures = re.findall(
        r"<!-- (.*) -->\n```\n([^`]*)```", (DOCS / "gallery.md").read_text("utf-8")
    )
    assert len(pictures) > 20
    for source, picture in pictures:
        name, objects, text = source.split(" ", 2)
        derivation = converter(name, objects).convert(sentence(text)).derivation()
        assert picture.rstrip() == draw_text(derivation).rstrip()
