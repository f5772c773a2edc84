"""The notation, the combinators, and the tree that markup gives."""

import pytest

from ccgbank_tools.ccg.combinators import combine, identify
from ccgbank_tools.ccg.heads import tree_heads
from ccgbank_tools.ccg.notation import read_category, read_supertag, write_supertag
from ccgbank_tools.errors import InputError


@pytest.mark.parametrize(
    ("text", "written"),
    [
        (r"S[dcl]\NP/NP", r"(S[dcl]\NP)/NP"),
        ("((NP))", "NP"),
        (r"S[dcl]\NP[conj]", r"S[dcl]\NP[conj]"),
        ("NP[case=ga,mod=nm]", "NP[case=ga,mod=nm]"),
        (r"(S\NP_10)/(S[b]_11\NP_10:B)_11", r"(S\NP)/(S[b]\NP)"),
        (":", ":"),
    ],
)
def test_categories(text, written):
    assert str(read_category(text)) == written
    assert read_category(text) is read_category(written)


@pytest.mark.parametrize(
    ("text", "fault"), [("S/", "ends too soon"), ("(S", "ends too soon"), ("S//NP", "character 3")]
)
def test_a_malformed_category(text, fault):
    with pytest.raises(InputError, match=fault):
        read_category(text)


@pytest.mark.parametrize(
    "text",
    ["N{}", "PP^1/NP_1{0:1}", r"(S[dcl]^2\NP_1)/(S[b]_2\NP_1:B)_2{0:2,1:2}", "conj{1:0,2:0}"],
)
def test_supertags_are_written_as_they_were_read(text):
    assert write_supertag(read_supertag(text)) == text


@pytest.mark.parametrize(
    "row",
    [
        "NP/N N > NP",
        r"NP S[dcl]\NP < S[dcl]",
        r"S[dcl]\NP (S\NP)\(S\NP) < S[dcl]\NP",
        r"S/(S\NP) (S[dcl]\NP)/NP >B S[dcl]/NP",
        r"S/S S[f]\NP >Bx S[f]\NP",
        r"(S[b]\NP)/NP (S\NP)\(S\NP) <Bx (S[b]\NP)/NP",
        r"(S\NP)\NP S[dcl]\S <B2 (S[dcl]\NP)\NP",
        "A/B (((B/C)/D)/E)/F >B4 (((A/C)/D)/E)/F",
        "A/B ((((B/C)/D)/E)/F)/G",
        "S[X]/S[X] S[q] > S[q]",
        "S[em]/S[dcl] S[b]",
        "N NP/N",
        "S . rp S",
        "conj NP conj NP[conj]",
        ", NP lp NP conj NP[conj]",
        "S[dcl] S[b][conj] & S[dcl]",
        "NP PP[conj]",
        "TOP TOP join TOP",
    ],
)
def test_combinators(row):
    """A row is the left and right categories, then each rule's name and result."""
    left, right, *expected = row.split()
    rules = combine(read_category(left), read_category(right))
    assert [part for rule in rules for part in (rule.name, str(rule.result))] == expected


AUXILIARY = r"(S^2\NP_1)/(S_2\NP_1:B)_2{0:2,1:2}"


@pytest.mark.parametrize(
    ("postfix", "heads"),
    [
        ("PP^1/NP_1{0:1} NP{} PP", [2, 0]),
        ("PP/NP_1{1:0} NP{} PP", [0, 1]),
        (rf"NP{{}} {AUXILIARY} S\NP_1{{1:0}} S\NP S", [3, 3, 0]),
        (rf"NP{{}} =S/(S\NP) {AUXILIARY} S/(S\NP) S\NP_1{{1:0}} S", [3, 3, 0]),
        ("NP{} conj{} NP{} NP[conj] NP", [0, 3, 1]),
        ("NP{} conj{1:0,2:0} NP{} NP[conj] NP", [2, 0, 2]),
        ("NP{} conj{0:2,1:0} NP{} NP[conj] NP", [0, 1, 2]),
        ("S{} .{} S =TOP NP{} =TOP TOP", [0, 1, 0]),
    ],
)
def test_tree_heads(postfix, heads):
    """A supertag is a word, `=X` a unary rule, and a plain category a binary one."""
    steps, stack = [], []
    for text in postfix.split():
        category = read_category(text.lstrip("="))
        if text.endswith("}"):
            steps.append(read_supertag(text))
        else:
            children = [stack.pop() for _ in range(1 if text[0] == "=" else 2)]
            steps.append(identify(tuple(reversed(children)), category))
        stack.append(category)
    assert tree_heads(steps) == heads


def test_functions_travel_in_the_markup():
    text = r"((S[dcl]\NP_1)/NP_2)/NP_3{1:0,2:0,3:0;1=subject,3=indirect_object}"
    supertag = read_supertag(text)
    assert supertag.functions == ("indirect_object", None, "subject")
    assert write_supertag(supertag) == text
    with pytest.raises(InputError, match="no function 'topic'"):
        read_supertag(r"S\NP_1{1:0;1=topic}")
