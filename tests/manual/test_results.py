"""`make results` has a benchmark for every table of results, and rewrites only its own."""

import re
import runpy
from types import SimpleNamespace

import pytest
from manual_examples import ROOT

results = SimpleNamespace(**runpy.run_path(str(ROOT / "benchmarks/results.py")))
TEXT = results.PAGE.read_text("utf-8")


def place(name, content):
    return f"<!-- table: {name} -->\n{content}\n<!-- end -->\n"


def test_every_table_has_a_benchmark_a_commit_and_hardware():
    places = re.findall(r"<!-- table: (\S+) -->\n(.*?)<!-- end -->", TEXT, re.S)
    assert {name for name, _ in places} == set(results.TABLES)
    for name, content in places:
        assert re.search(r"Measured at commit `[0-9a-f]{7,}` on \d+ .* cores", content), name
        assert (results.BENCHMARKS / results.TABLES[name].split()[0]).exists()


def test_a_benchmark_replaces_its_tables_in_order_and_nothing_else():
    page = "Intro.\n" + place("a", "old") + place("b", "kept") + "Between.\n" + place("a", "old")
    printed = "training\n| x | y |\n| 1 | S\\NP |\n\n| z |\n| 2 |\n"
    first = "| x | y |\n| --- | --- |\n| 1 | S\\NP |\n\n*Now.*"
    second = "| z |\n| --- |\n| 2 |\n\n*Now.*"
    assert results.with_tables(page, "a", results.tables_in(printed), "Now.") == (
        "Intro.\n" + place("a", first) + place("b", "kept") + "Between.\n" + place("a", second)
    )


def test_a_benchmark_that_prints_too_few_tables_is_noticed():
    with pytest.raises(ValueError, match="printed 0 tables"):
        results.with_tables(place("a", "old"), "a", [], "Now.")


def test_the_readme_quotes_the_means_of_the_results():
    readme = (ROOT / "README.md").read_text("utf-8")
    quoted = re.findall(r"\b\d\d\.\d\b", readme.partition("## How accurate")[2])
    means = re.findall(r"^\| Mean \|.*", TEXT, re.M)[:2]
    las_columns = [cell.strip() for line in means for cell in line.split("|")[4:-1]]
    assert sorted(quoted) == sorted(las_columns)


def test_the_comparison_with_the_papers_quotes_figures_of_this_page():
    before, _, section = TEXT.partition("## Beside the papers")
    _, _, *rows = re.findall(r"^\|.*", section.partition("\n## ")[0], re.M)
    quoted = [figure for row in rows for figure in re.findall(r"[\d.]+", row.split("|")[5])]
    assert len(quoted) >= len(rows) > 0
    assert set(quoted) <= set(re.findall(r"\d+(?:\.\d+)?", before))
