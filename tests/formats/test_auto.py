import re
from dataclasses import replace

import pytest
from formats_samples import (
    AWKWARD_WORDS,
    CCGBANK,
    PLAIN,
    compound,
    entries,
    numbered,
    texts,
    written,
)
from hypothesis import given, settings

from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.ccg.notation import read_category
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.derivations import escapes
from ccgbank_tools.formats.derivations.auto import parse_auto

LEAF = "(<L N X X a N>)"


def read(text):
    return list(parse_auto(numbered(text), "bank.auto"))


def letters(word):
    return [c for c in re.sub("-[LR][RCSA]B-", "", word) if c.isalnum()]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(texts)
def test_any_text_becomes_one_token_and_comes_back(text):
    for table in (escapes.WORDS, escapes.TAGS, escapes.PIPED_WORDS, escapes.PIPED_TAGS):
        token = table.escape(text)
        assert token.split() == [token]
        assert table.unescape(token) == text
    assert not set("()") & set(escapes.WORDS.escape(text))
    assert "|" not in escapes.PIPED_WORDS.escape(text)


@pytest.mark.parametrize("word", [word for word in AWKWARD_WORDS if word != "-LRB("])
def test_an_escape_adds_no_letter_or_digit(word):
    assert letters(escapes.WORDS.escape(word)) == letters(word)


@settings(derandomize=True, max_examples=60, deadline=None)
@given(entries())
def test_any_entry_survives(entry):
    assert read(written([entry], "auto")) == [entry]


def test_ccgbank_is_read_as_real_text_and_written_unchanged():
    first, second = bank = read(CCGBANK)
    assert [leaf.word for leaf in first.derivation.leaves()] == ["Rates", "may", "gain", "1/4", "."]
    assert [leaf.word for leaf in second.derivation.leaves()] == ["{", "and", "*", ",", ")"]
    assert first.derivation.leaves()[1].indexed == r"(S[dcl]\NP_10)/(S[b]_11\NP_10:B)_11"
    assert written(bank, "auto") == CCGBANK


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("ID=1, Prob=-0.1", "1"),
        ("ID=1, log probability=-0.1", "1"),
        ("ID=7", "7"),
        ("ID=a b PARSER=GOLD NUMPARSE=1", "a b"),
        ("ID=3 score=2", "3"),
    ],
)
@pytest.mark.parametrize(
    "tree",
    [
        "(<T NP 0 1> (<T N 0 1> (<L N X X sqrt(2) N>)))",
        r"(<T (S\NP)[conj] 0 1 > (<L (S\NP) X X \degree (S\NP)>) )",
        r"(<L ((S[b]\NP)/NP)/ X X a ((S[b]\NP)/NP)/>)",
        "(<L . X X :->) .>)",
    ],
)
def test_parsers_habits_are_kept(header, name, tree):
    (entry,) = read(f"{header}\n{tree}\n")
    assert entry.id == name
    assert written([entry], "auto") == f"{header}\n{tree}\n"


def test_a_change_to_an_entry_outranks_its_old_spelling():
    (entry,) = read("ID=1\n(<L (N) X X 1\\/4 (N)>)\n")
    noun_phrase = replace(entry.derivation, category=read_category("NP"), indexed="NP")
    changed = replace(entry, derivation=noun_phrase)
    assert written([changed], "auto") == "ID=1\n(<L NP X X 1\\/4 NP>)\n"


def test_failed_parses_keep_their_place():
    text = f"ID=1 PARSER=X NUMPARSE=0\nID=2\n{LEAF}\nID=3 PARSER=X NUMPARSE=0\n"
    assert [entry.derivation is None for entry in read(text)] == [True, False, True]
    assert written(read(text), "auto") == text


def test_trees_may_lack_headers_or_span_lines():
    bank = read(f"# a comment\n{LEAF}\n\n(<T NP 0 1>\n  {LEAF}\n)\n")
    assert [(e.id, str(e.derivation.category)) for e in bank] == [("1", "N"), ("2", "NP")]


def test_markup_of_another_shape_is_ignored_with_a_warning():
    text = "ID=1\n(<L N X X a N_1/NP_77>)\n"
    with pytest.warns(UserWarning, match="does not fit"):
        (entry,) = read(text)
    assert entry.derivation.indexed == "N"
    assert written([entry], "auto") == text


@pytest.mark.parametrize("to", ["auto", "json", "prolog", "xml", "jigg", "ptb", "nltk"])
def test_a_derivation_may_be_deeper_than_the_stack(to):
    (entry,) = read(written([compound(["a"] * 1500 + ["end"])], "auto"))
    assert "end" in written([entry], to)


@pytest.mark.parametrize(
    ("tree", "cause"),
    [
        (f"(<T NP 0 1> {LEAF}", "cut short"),
        (f"{LEAF} )", "too many"),
        (f"{LEAF} {LEAF}", "more than one tree"),
        (f"(<T NP 0 2> {LEAF} )", "declares 2 children but has 1"),
        (f"(<T NP 0 3> {LEAF} {LEAF} {LEAF} )", "1 or 2 children"),
        ("(<L N X a N>)", "expected a leaf"),
        ("(<L N/( X X a N>)", "not a category"),
        ("hello", "expected a header or a tree"),
    ],
)
def test_faults_name_their_line(tree, cause):
    with pytest.raises(InputError, match=f"bank.auto:4: .*{cause}"):
        read(f"{PLAIN}ID=2\n{tree}\n{PLAIN}")


def test_our_own_entries_are_plain():
    assert type(read(PLAIN)[0]) is Entry
