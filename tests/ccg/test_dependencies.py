import pytest
from scoring_samples import CONSTRUCTIONS, derive, relations, without_indices

from ccgbank_tools.ccg.coindex import coindexed
from ccgbank_tools.ccg.notation import read_category, write_supertag


@pytest.mark.parametrize(("text", "expected"), CONSTRUCTIONS.values(), ids=CONSTRUCTIONS)
def test_ccgbank_indices_give_the_dependencies(text, expected):
    assert relations(derive(text)) == sorted(expected.split(", "))


@pytest.mark.parametrize(("text", "expected"), CONSTRUCTIONS.values(), ids=CONSTRUCTIONS)
def test_the_rules_supply_the_same_indices(text, expected):
    assert relations(derive(without_indices(text))) == sorted(expected.split(", "))


def test_written_indices_outrank_the_rules():
    text = CONSTRUCTIONS["subject control"][0].replace("promised", "persuaded")
    assert "pay 1 I B" in relations(derive(text))
    assert "pay 1 her B" in relations(derive(without_indices(text)))


@pytest.mark.parametrize(
    "text",
    [
        r"cats=NP and=conj dogs=NP +NP\NP + eat=S[dcl]\NP +",
        r"cats=NP ,=, and=conj dogs=NP +NP\NP + + eat=S[dcl]\NP +",
        r"cats=NP ,=, dogs=NP +NP\NP ,=, + + eat=S[dcl]\NP +",
        r"cats=NP and=conj + dogs=NP + eat=S[dcl]\NP +",
    ],
)
def test_other_ways_to_write_coordination(text):
    assert relations(derive(text)) == ["eat 1 cats", "eat 1 dogs"]


def test_irregular_rules_keep_the_other_dependencies():
    text = r"big=N/N and=conj cats=N +N + =NP eat=S[dcl]\NP ,=, rats=NP +(S\NP)\(S\NP) + +"
    assert relations(derive(text)) == ["big 1 cats", "eat 1 cats"]


@pytest.mark.parametrize(
    ("word", "indexed"),
    [
        ("$", "N/N[num]_1"),
        ("May", "N/N[num]_1"),
        ("5", "N[num]_1/N[num]_1"),
        ("help", r"(S[b]\NP_1)/(S[b]_2\NP_1:B)_2"),
        ("very", r"(S[adj]_1\NP_2)_1/(S[adj]_1\NP_2)_1"),
        ("appealed", r"((S[dcl]\NP_1)/(S[to]_2\NP_1:B)_2)/PP_3"),
        ("by", r"((S_1\NP_2)_1\(S_1\NP_2)_1)/(S[ng]_3\NP_2:B)_3"),
        ("of", r"(NP_1\NP_1)/(S[ng]_2\NP_3)_2"),
        ("for", r"(S[for]/(S[to]_1\NP_2:B)_1)/NP_2"),
        ("which", r"((NP_1\NP_1)/(S[dcl]_2\NP_3:B)_2)\(NP_3/NP_1)_4"),
        ("Who", r"S[wq]/(S[dcl]_1\NP_0:B)_1"),
        ("every", r"(S_1/(S_1\NP_0)_1)/N_2"),
        ("that", r"(N_1\N_1)/(S[dcl]_2/N_1:U)_2"),
    ],
)
def test_coindexation(word, indexed):
    assert write_supertag(coindexed(read_category(indexed), word)) == indexed
