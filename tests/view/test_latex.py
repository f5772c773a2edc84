import io
import re
import shutil
import subprocess

import pytest
from view_samples import CHINESE, HINDI, RELATIVE, URDU, entry, tree

from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.view.items import item_of
from ccgbank_tools.view.latex import write_latex

SPECIAL = ["50%_&", r"\input{x}", "#$^~", "}{", "<|>", "--", "''", '"', ",,", "!`", "a]", "café"]


def source(*entries, width=1000):
    stream = io.StringIO()
    write_latex(map(item_of, entries), stream, width=width)
    return stream.getvalue()


def compile_with(engine, folder, *entries, width=1000):
    """The log, and the text of each page."""
    for program in (engine, "pdftotext"):
        if not shutil.which(program):
            pytest.skip(f"{program} is not installed")
    (folder / "a.tex").write_text(source(*entries, width=width), "utf-8")
    command = [engine, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "a.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, timeout=300)
    log = (folder / "a.log").read_text("utf-8", "replace")
    assert run.returncode == 0, log[-2000:]
    text = subprocess.check_output(["pdftotext", "-layout", "a.pdf", "-"], cwd=folder)
    return log, text.decode().split("\f")[:-1]


@pytest.mark.parametrize("engine", ["pdflatex", "xelatex"])
def test_special_characters_are_printed_as_they_are(engine, tmp_path):
    entries = entry("50%_#1", [*SPECIAL, "\U0010fff0"]), Entry("2", RELATIVE), Entry("3", None)
    _, (first, second, third) = compile_with(engine, tmp_path, *entries)
    assert {"50%_#1", *SPECIAL, "U+10FFF0"} <= set(first.split())
    assert {r"(NP\NP)/(S[dcl]/NP)", ">T", "2U"} <= set(second.split())
    assert "no derivation" in third


@pytest.mark.parametrize("engine", ["xelatex", "lualatex"])
def test_hindi_urdu_and_chinese(engine, tmp_path):
    fonts = shutil.which("fc-list") and subprocess.check_output(["fc-list", ":", "family"]).decode()
    needed = ("Noto Sans Devanagari", "Noto Naskh Arabic", "WenQuanYi Micro Hei")
    if not (fonts and all(font in fonts for font in needed)):
        pytest.skip("the fonts are not installed")
    if engine == "lualatex" and not shutil.which("luaotfload-tool"):
        pytest.skip("lualatex has no font loader")
    entries = entry("hi", HINDI), entry("ur", URDU), entry("zh", CHINESE)
    log, (hindi, urdu, chinese) = compile_with(engine, tmp_path, *entries)
    assert "Missing character" not in log
    assert "ccgbank Warning" not in log
    assert "सुबह" in hindi
    assert "25" in urdu
    assert "图书馆" in chinese


def test_pdflatex_names_the_engines_that_other_scripts_need(tmp_path):
    _, [page] = compile_with("pdflatex", tmp_path, entry("hi", HINDI))
    assert "For Devanagari, compile with xelatex or lualatex" in page


def test_at_width_65_every_figure_fits_an_article(tmp_path):
    name = "weblog-blogspot.com_nominations_20041117172713_ENG_20041117_172713-0001" * 2
    long_tree = tree(name, "a/2/x_% " * 30 + "b/0/root")
    entries = Entry(name, RELATIVE), entry("url", ["see", "w" * 80]), long_tree
    _, pages = compile_with("pdflatex", tmp_path, *entries, width=65)
    sizes = subprocess.check_output(["pdfinfo", "-l", "99", "a.pdf"], cwd=tmp_path).decode()
    widths = list(map(float, re.findall(r"size: +([\d.]+) x", sizes)))
    margins, text_width, indent = 20, 345, 15
    assert len(widths) == len(pages) > 3
    assert max(widths) - margins < text_width - indent
    assert "".join(pages[0].split()).startswith(name)
    assert "x_% of 2" in pages[-1]


def test_an_empty_bank_compiles(tmp_path):
    _, [page] = compile_with("pdflatex", tmp_path)
    assert page.strip() == "No sentences."


@pytest.mark.parametrize(
    ("word", "printed"),
    [
        ("کل صبح", r"\ccgrtl{Arabic}{صبح}\ \ccgrtl{Arabic}{کل}"),
        ("3.14ء", r"\ccgrtl{Arabic}{ء}3.14"),
        ("۱۹۴۷", r"\ccgscript{Arabic}{۱۹۴۷}"),
        ("(", ")"),
        ("U.N.", "U.N."),
    ],
)
def test_runs_of_a_right_to_left_word_are_put_in_printing_order(word, printed):
    lines = source(entry("1", [word, *URDU])).splitlines()
    first_word = next(line for line in lines if line.startswith(r"  \ccgword"))
    assert first_word.endswith(f"{{{printed}}}")
