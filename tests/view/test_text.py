import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from view_samples import (
    CHINESE,
    HINDI,
    RELATIVE,
    SIMPLE,
    URDU,
    entry,
    leaf,
    node,
    noun_phrase,
    tree,
)

from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.view.proof import lay_out
from ccgbank_tools.view.scripts import terminal_width
from ccgbank_tools.view.text import draw_text

PICTURE = r"""
Dogs       chase       them
-----  --------------  ----
  N    (S[dcl]\NP)/NP   NP
--lex  ------------------->
 NP         S[dcl]\NP
--------------------------<
          S[dcl]

chase_2  (S[dcl]\NP)/NP  1  Dogs_1
chase_2  (S[dcl]\NP)/NP  2  them_3
""".strip("\n")

trees = st.recursive(
    st.builds(leaf, st.sampled_from([*HINDI, *CHINESE, "a", "longer"]), st.just("N")),
    lambda below: st.builds(
        lambda category, children: node(category, *children),
        st.sampled_from(["N", r"(S[dcl]\NP)/NP"]),
        st.lists(below, min_size=1, max_size=2),
    ),
    max_leaves=40,
)


def test_a_proof_and_its_dependencies():
    assert draw_text(SIMPLE) == PICTURE


def test_combinators_and_long_range_dependencies_are_named():
    picture = draw_text(RELATIVE)
    assert "->T" in picture
    assert "->B" in picture
    assert re.search(r"chase_4 +\S+ +2U +cats_1", picture)


@pytest.mark.parametrize(
    ("word", "cells"),
    [("图书馆", 6), ("cafe\u0301", 4), ("लड़कियों", 6), ("\u1112\u1161\u11ab\u1100\u1173\u11af", 4)],
)
def test_a_line_is_as_wide_as_its_word(word, cells):
    words, lines, *_ = draw_text(noun_phrase([word, "x"])).splitlines()
    assert (words, lines) == (f"{word}  x", "-" * cells + "  -")


def test_right_to_left_words_are_isolated_and_start_on_the_right():
    words = draw_text(noun_phrase(URDU)).splitlines()[0].split()
    assert [word.strip("\u2067\u2069") for word in words] == URDU[::-1]
    assert words[-1] == f"\u2067{URDU[0]}\u2069"


def test_a_word_cannot_command_the_terminal():
    picture = draw_text(noun_phrase(["\x1b[2J", "a\u202eb"]))
    assert picture.splitlines()[0].split() == ["<U+001B>[2J", "a<U+202E>b"]
    assert picture.isascii()


def test_a_later_part_takes_an_earlier_one_as_a_premise():
    words = ["one", "two", "three", "four", "five", "six"]
    first, second, _ = draw_text(noun_phrase(words), width=25).split("\n\n")
    assert first.splitlines()[:2] == ["[1]", "three  four  five  six"]
    assert second.splitlines()[0] == "one  two  [1] three … six"


@given(trees, st.integers(70, 120))
def test_parts_fit_and_hold_every_word_and_step_once(derivation, width):
    parts = lay_out(derivation, terminal_width, width)
    words = [c.words[0] for part in parts for c in part.columns if not c.text.startswith("[")]
    assert sorted(words) == list(range(len(derivation.leaves())))
    steps = [line for part in parts for line in part.inferences if line.rule]
    assert len(steps) == len(list(derivation.walk())) - len(words)
    proofs = draw_text(derivation, width=width).split("\n\n")[: len(parts)]
    assert max(terminal_width(line) for proof in proofs for line in proof.splitlines()) <= width


def test_depth_is_no_limit():
    assert draw_text(noun_phrase(["very"] * 3000), width=80).count("->") == 2999


def test_show_prints_each_sentence_under_its_id(ccgbank, bank):
    outcome = ccgbank("show", bank(Entry("a", SIMPLE), Entry("b", None)))
    assert outcome == (0, f"# a\n{PICTURE}\n\n# b\n(no derivation)\n\n", "")


def test_show_draws_the_trees_of_a_conllu_file(ccgbank, tmp_path):
    sentence = tree("a", r"The/2/det/NP/N dogs/3/nsubj/N bark/0/root/S\NP loudly/3/advmod")
    (tmp_path / "a.conllu").write_text(str(sentence), "utf-8")
    assert ccgbank("show", tmp_path / "a.conllu").out.splitlines() == [
        "# a",
        "      ┌>  1  The     2  det     X  NP/N",
        "    ┌>┴─  2  dogs    3  nsubj   X  N",
        r"╶>┬─┴───  3  bark    0  root    X  S\NP",
        "  └>────  4  loudly  3  advmod  X",
        "",
    ]


@pytest.mark.parametrize(("form", "row"), [("parg", r"Dogs +2 +1"), ("supertags", r"them +X +NP")])
def test_show_draws_dependencies_and_supertags(ccgbank, bank, tmp_path, form, row):
    ccgbank("export", bank(Entry("a", SIMPLE)), "--to", form, "-o", tmp_path / "other")
    assert re.search(row, ccgbank("show", tmp_path / "other").out)


def test_show_chooses_sentences_by_id(ccgbank, bank):
    path = bank(*(entry(name, ["word"]) for name in "abc"))
    assert re.findall("# (.)", ccgbank("show", path, "--id", "c", "--id", "a").out) == ["a", "c"]
    assert ccgbank("show", path, "--id", "d") == (
        1,
        "",
        f"error: {path}: no sentence has the id 'd'\n",
    )


@pytest.mark.parametrize(
    ("name", "start"), [("a.txt", "# 1"), ("a.SVG", "<svg"), ("a.tex", "%"), ("a.html", "<!DOC")]
)
def test_the_output_name_gives_the_format(ccgbank, bank, tmp_path, name, start):
    assert ccgbank("show", bank(Entry("1", SIMPLE)), "-o", tmp_path / name).status == 0
    assert (tmp_path / name).read_text("utf-8").startswith(start)


def test_show_refuses_an_unknown_format_and_to_overwrite_its_input(ccgbank, bank, tmp_path):
    path = bank(Entry("1", SIMPLE))
    before = path.read_bytes()
    assert ccgbank("show", path, "-o", tmp_path / "a.png").status == 2
    assert ccgbank("show", path, "-o", path, "--to", "svg").status == 1
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]
