import pytest
from view_samples import GOLD_TREES, SIMPLE, SYSTEM_TREES, WRONG, tree

from ccgbank_tools import evaluate_files
from ccgbank_tools.ccg.derivation import Entry


@pytest.fixture
def errors(browse, tmp_path):
    def open_page(*sides, **options):
        evaluate_files(*sides, output=tmp_path / "errors.html", **options)
        return browse(tmp_path / "errors.html")

    return open_page


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def differences(page):
    rows = page.locator("article").first.locator("tr").all()
    return [texts(row, "td") for row in rows[1:]]


def test_the_worst_come_first_with_their_differences_marked(browse, ccgbank, tmp_path):
    for name, trees in (("gold", GOLD_TREES), ("system", SYSTEM_TREES)):
        (tmp_path / name).write_text("".join(map(str, trees)), "utf-8")
    outcome = ccgbank("evaluate", tmp_path / "gold", tmp_path / "system", "-o", tmp_path / "e.html")
    assert "LAS" in outcome.out and "Confusions" not in outcome.out
    page = browse(tmp_path / "e.html")
    assert texts(page, "article h2") == ["two", "one", "none"]
    assert texts(page, ".errors") == ["2 errors", "1 error", "no errors"]
    assert texts(page, ".missed .label") == ["nsubj", "obl", "obl"]
    assert texts(page, ".wrong .label") == ["obj", "nmod", "nmod"]
    assert texts(page, "text.missed, text.wrong") == ["PP/NP", r"(N\N)/NP"]
    assert differences(page)[:2] == [
        ["We1", "label", "nsubj of eat2", "obj of eat2"],
        ["forks5", "head and label", "obl of eat2", "nmod of fish3"],
    ]
    assert "LAS 70.00" in page.text_content("#scores summary")
    assert texts(page, "article bdi").count("<b>") == 1

    page.select_option("[name=label]", "obj")  # one sentence has it wrong, and another right
    page.reload()
    assert texts(page, "article h2") == ["two"]
    assert texts(page, ".match") == ["nsubj", "obj"]
    page.click("#scores summary")
    page.click("#scores a >> text=obl")
    page.wait_for_selector("text=1–2 of 2")
    assert texts(page, ".match") == ["obl", "nmod", "obl", "nmod"]


def test_a_system_that_divides_the_text_otherwise(errors):
    gold = [tree("a", "Ice/2/compound cream/0/root"), tree("b", "Yes/0/root")]
    page = errors(gold, tree("1", "Icecream/0/root Yes/1/discourse"), gold)
    assert texts(page, ".errors") == [
        "First: 3 errors, Second: no errors",
        "First: 1 error, Second: no errors",
    ]
    assert [row[1] for row in differences(page)] == ["missing", "missing", "spurious"]
    assert texts(page, ".wrong .label") == ["root", "discourse of ?"]


def test_derivations_and_a_failed_parse(errors):
    page = errors([SIMPLE, SIMPLE], [WRONG, Entry("2", None)])
    assert texts(page, ".errors") == ["3 errors", "2 errors (no analysis)"]
    assert texts(page, "text.wrong") == [r"S[dcl]\NP", r"(S\NP)\(S\NP)"]
    assert page.locator(".rule").count() == 0
    page.check("[name=proofs]")
    assert texts(page, "text.wrong") == [r"S[dcl]\NP", r"(S\NP)\(S\NP)"] * 2
    page.select_option("[name=label]", r"S[dcl]\NP 1")
    assert texts(page, "article h2") == ["1"]
    with page.expect_download() as download:
        page.get_by_role("button", name="LaTeX").click()
    assert "[ccg long range]{" in download.value.path().read_text("utf-8")
