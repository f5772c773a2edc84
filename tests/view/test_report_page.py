import json

import pytest

from ccgbank_tools.view.report_page import write_report_page

SCRIPT = "<script>alert(1)</script>"
TREEBANK = f"""\
# sent_id = <b>1</b>
1\t{SCRIPT}\t_\tPRON\t_\t_\t2\tnsubj\t_\t_
2\tsleeps\t_\tVERB\t_\t_\t0\troot\t_\t_
3\tsoundly\t_\tADV\t_\t_\t2\t<i>manner\t_\t_

"""
PLACE = {"file": "data/a.conllu", "line": 7, "id": "<b>2</b>"}


@pytest.fixture
def converted(ccgbank, tmp_path):
    (tmp_path / "a.conllu").write_text(TREEBANK, "utf-8")
    assert (
        ccgbank("convert", tmp_path / "a.conllu", "-o", tmp_path / "out", "--spec", "ud2").status
        == 0
    )
    return tmp_path / "out"


def test_convert_writes_a_page_in_which_words_stay_text(browse, converted):
    page = browse(converted / "report.html")
    assert page.locator("#summary strong").all_text_contents()[:3] == ["100%", "100%", "3"]
    assert set(page.locator("#categories mark").all_text_contents()) == {
        SCRIPT,
        "sleeps",
        "soundly",
    }
    assert "<i>manner" in page.text_content("#unknown")
    assert page.locator("#rules code").all_text_contents() == ["<"]
    assert page.locator("#growth polyline").bounding_box()["width"] > 100
    assert "None." in page.text_content("#lost")
    assert page.locator("main script, b, i").count() == 0


def test_losses_are_grouped_by_cause_and_name_the_line_of_the_spec(browse, converted):
    report = json.loads((converted / "report.json").read_text("utf-8"))
    arc = PLACE | {"before": "a", "word": SCRIPT, "after": "b", "head": "<b>", "given": ""}
    report["dropped"] = [{"cause": "too long", "count": 1, "sentences": [PLACE | {"text": SCRIPT}]}]
    report["lost_arcs"] = [
        {"cause": cause, "label": label, "role": "modifier", "count": 2, "arcs": [arc, arc]}
        for cause, label in [("crossing", "nmod"), ("unreached", "acl"), ("crossing", "appos")]
    ]
    with (converted / "report.html").open("w", encoding="utf-8") as stream:
        write_report_page(report, stream)
    page = browse(converted / "report.html")
    assert page.locator("#lost h3").all_inner_texts() == ["4 arcs: crossing", "2 arcs: unreached"]
    assert page.text_content("#lost summary") == "2 nmod — [roles] modifier"
    page.click("#lost summary")
    cells = page.locator("#lost td:visible").all_inner_texts()
    assert cells == ["a.conllu:7\n<b>2</b>", f"a {SCRIPT} b", "<b>", "root"] * 2
    page.click("#dropped summary")
    assert page.locator("#dropped td:visible").last.inner_text() == SCRIPT


def test_examples_are_paged_name_both_heads_and_link_to_their_derivations(
    browse, ccgbank, tmp_path
):
    """Of two adjectives whose arcs cross each other, one has a lost arc."""
    rows = "rosas NOUN 4 obj|laeta ADJ 5 amod|albas ADJ 1 amod|legit VERB 0 root|ea PRON 4 nsubj"
    lines = [
        "{}\t{}\t_\t{}\t_\t_\t{}\t{}\t_\t_\n".format(number, *row.split())
        for number, row in enumerate(rows.split("|"), 1)
    ]
    for name, copies in (("a", 2), ("b&c", 45)):  # their sentences have the same ids
        (tmp_path / f"{name}.conllu").write_text(("".join(lines) + "\n") * copies, "utf-8")
    ccgbank("convert", *sorted(tmp_path.glob("*.conllu")), "-o", tmp_path / "out", "--spec", "ud2")
    page = browse(tmp_path / "out" / "report.html")
    page.click("#lost summary")
    assert page.locator("#lost tr:visible").count() == 21
    assert page.locator("#lost td:visible").all_inner_texts()[1:4] == [
        "rosas laeta albas3 legit ea",
        "rosas1",
        "legit4",
    ]
    page.click("#lost >> text=Next")
    page.click("#lost >> text=Previous")
    page.locator("#lost a:visible").nth(3).click()
    page.wait_for_selector("article")
    assert page.locator(".bar").all_inner_texts()[0].split()[:2] == ["2", "b&c"]
    assert page.text_content("#count") == "1–1 of 1"
    assert page.locator(".proof").last.locator(".match").all_text_contents() == [
        "rosas",
        "albas",
        "legit",
    ]
    assert "amod" in page.locator(".label").all_text_contents()
    page.go_back()
    page.click("#lost >> text=Next")
    page.reload()
    assert page.text_content("#lost [role=status]") == "21–40 of 47"
    assert page.locator("#lost tr:visible").count() == 21


def test_the_audit_and_the_corrections_head_the_page(browse, ccgbank, tmp_path):
    rows = f"1\tsee\t_\tVERB\t_\t_\t0\troot\t_\t_\n2\t{SCRIPT}\t_\tPRON\t_\t_\t1\tobj\t_\t_\n\n"
    files = [tmp_path / name for name in ("a.conllu", "my.toml", "fixes.txt")]
    texts = rows * 8, 'extends = "ud2"\nroles.adjunct = ["obj"]', "text = gone\n<b>x</b> NP"
    for file, text in zip(files, texts, strict=True):
        file.write_text(text, "utf-8")
    out = tmp_path / "out"
    ccgbank("convert", files[0], "-o", out, "--spec", files[1], "--corrections", files[2])
    page = browse(out / "report.html")
    assert page.text_content("main section").split()[:4] == ["This", "bank", "is", "poor."]
    assert 'my.toml:2: move "obj" from adjunct to object' in page.inner_text(".advice")
    page.click(".check.poor summary")
    assert page.locator("#audit mark:visible").all_text_contents() == [SCRIPT] * 8
    assert "<b>x</b>\tNP\tNot made: its sentence has changed" in page.inner_text("#corrections")
