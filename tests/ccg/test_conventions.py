import pytest
from scoring_samples import CONSTRUCTIONS, derive, without_indices

from ccgbank_tools.ccg.conventions import heads_of

PAIRS = [
    r"see=S/NP cats=NP and=conj dogs=NP + + +",
    r"see=S/NP cats=NP and=conj dogs=NP +NP\NP + +",
    r"see=S/NP cats=NP and=conj + dogs=NP + +",
]


@pytest.mark.parametrize("text", PAIRS)
@pytest.mark.parametrize(
    ("convention", "heads"),
    [
        ("conjunction", [0, 3, 1, 3]),
        ("first", [0, 1, 2, 2]),
        ("second", [0, 4, 4, 1]),
        ("first-conjunction-second", [0, 1, 2, 3]),
        ("first-second-conjunction", [0, 1, 4, 2]),
    ],
)
def test_coordination(text, convention, heads):
    assert heads_of(derive(text), convention) == heads


def test_a_comma_heads_nothing():
    three = derive("cats=NP ,=, dogs=NP and=conj rats=NP + + +NP[conj] +")
    assert heads_of(three, "conjunction") == [4, 4, 4, 0, 4]
    assert heads_of(three, "first-conjunction-second") == [0, 3, 1, 3, 4]
    assert heads_of(derive("Kim=NP ,=, chair=NP +NP[conj] +")) == [0, 1, 1]


@pytest.mark.parametrize("will", [r"(S\N)/(S\N)", r"(S[dcl]\N)/(S[b]\N)"])
def test_bisks_figure_3_3(will):
    text = rf"""John=N =S/(S\N) saw=(S\N)/N + and=conj Mary=N =S/(S\N) will={will} hear=(S\N)/N + +
        + + the=N/N explosion=N + +"""
    assert heads_of(derive(text)) == [2, 3, 0, 6, 6, 3, 8, 3]


@pytest.mark.parametrize(
    ("name", "heads"),
    [
        ("auxiliary", [4, 4, 4, 0, 6, 4]),
        ("object control", [2, 0, 2, 5, 2]),
        ("subject relative", [0, 1, 2]),
        ("object relative across an auxiliary", [0, 1, 5, 5, 2]),
        ("free relative", [4, 3, 1, 0]),
        ("reduced relative", [3, 1, 0]),
        ("possessive", [2, 3, 4, 0]),
        ("quotation", [2, 4, 4, 0]),
        ("modified modifier", [2, 0, 4, 2]),
    ],
)
def test_modifiers_are_turned_round_and_long_arcs_dropped(name, heads):
    text = CONSTRUCTIONS[name][0]
    assert heads_of(derive(text)) == heads_of(derive(without_indices(text))) == heads


def test_head_markup_outranks_the_convention():
    text = r"sat=S/PP_1{1:0} on=PP^1/NP_1{0:1} mats=NP{} + +"
    assert heads_of(derive(text)) == [0, 3, 1]
    assert heads_of(derive("sat=S/PP on=PP/NP mats=NP + +")) == [0, 1, 2]
