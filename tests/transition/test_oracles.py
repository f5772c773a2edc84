from itertools import islice

import pytest
from parsing_samples import converted, replayed, sample_bank, steps

from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.ccg.heads import tree_heads
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.transition.incrementality import incrementality
from ccgbank_tools.transition.oracle import oracle_moves

# John likes mangoes from India madly: Ambati's (2016) Figure 4.5.
LIKES, FROM = r"(S\NP_1)/NP_2{1:0,2:0}", r"(NP_1\NP_1)/NP_2{0:1,2:0}"
MADLY = r"(S_1\NP_2)_1\(S_1\NP_2)_1{0:1}"
JOHN = steps(("NP{}", ((LIKES, ("NP{}", (FROM, "NP{}"))), MADLY)))
# mohan ne raam ko subhah dekhaa: his Figure 5.1.
MOHAN = steps(
    (
        ("NP{}", r"NP[ne]_1\NP_1{0:1}"),
        (("NP{}", r"NP[ko]_1\NP_1{0:1}"), ("S_1/S_1{0:1}", r"(S\NP[ne]_1)\NP[ko]_2{1:0,2:0}")),
    )
)


def names(moves):
    return " ".join(move.name for move in moves)


def test_noninc_makes_the_moves_of_figure_4_6():
    ((moves, built),) = replayed([JOHN], reveals=False)
    assert names(moves) == "S S S S S RR RR RR S RR RL"
    assert built == JOHN


def test_revinc_makes_the_moves_of_figure_4_7_and_gives_the_ordinary_derivation():
    ((moves, built),) = replayed([JOHN], reveals=True)
    assert names(moves) == "S S RL S RR S S RR RRev S LRev"
    assert [str(moves[step - 1].category) for step in (3, 5, 8, 9, 11)] == [
        "S/NP", "S", r"NP\NP", "S", "S",
    ]  # fmt: skip
    assert built == JOHN


def test_noninc_makes_the_moves_of_figure_5_2():
    ((moves, _),) = replayed([MOHAN], reveals=False)
    assert names(moves) == "S S RR S S RR S S RL RL RL"


def test_a_verb_final_clause_is_one_phrase_before_its_verb_as_in_figure_5_4():
    ((moves, built),) = replayed([MOHAN], reveals=True, verb_final=True)
    assert [move.name[0] for move in moves] == list("SSRUSSRURSURSR")
    assert str(moves[-3].category) == r"S/((S\NP)\NP[ko])"
    assert dependencies(built) == dependencies(MOHAN)
    assert tree_heads(built) == tree_heads(MOHAN) == [6, 1, 6, 3, 6, 0]


def test_connectedness_and_waiting_time_of_the_worked_example():
    # Under NonInc the subject waits four words and the object two; nothing else waits.
    noninc = incrementality([(JOHN, oracle_moves(JOHN, reveals=False))])
    assert noninc == ((1 + 2 + 3 + 4 + 2) / 5, (4 + 2 + 1) / 5)
    revinc = incrementality([(JOHN, oracle_moves(JOHN, reveals=True))])
    assert revinc == ((1 + 1 + 1 + 2 + 1) / 5, 1 / 5)


def test_noninc_rebuilds_every_derivation_of_the_sample():
    derivations = [list(each.steps) for each in sample_bank()]
    assert [built for _, built in replayed(derivations, reveals=False)] == derivations


@pytest.mark.parametrize("verb_final", [False, True])
def test_revinc_keeps_every_dependency_of_the_sample(verb_final):
    bank = sample_bank()
    results = replayed([each.steps for each in bank], reveals=True, verb_final=verb_final)
    for each, (_, built) in zip(bank, results, strict=True):
        assert dependencies(built) == dependencies(each.steps), each.sentence.id
        assert tree_heads(built) == each.heads


@pytest.mark.parametrize(
    ("file", "verb_final"),
    [
        ("UD_Wolof-WTB/wo_wtb-ud-dev.conllu", False),
        ("UD_English-EWT/en_ewt-ud-dev.conllu", False),
        ("Paninian_Hindi-HDTB/hi_hdtb-dev.conll", False),
        ("Paninian_Hindi-HDTB/hi_hdtb-dev.conll", True),
    ],
)
def test_the_oracles_cover_real_treebanks(shared, file, verb_final):
    bank = converted(islice(read_conll(shared / "treebanks" / file), 300))
    derivations = [list(each.steps) for each in bank]
    assert [built for _, built in replayed(derivations, reveals=False)] == derivations
    results = list(replayed(derivations, reveals=True, verb_final=verb_final))
    assert sum(map(bool, results)) >= 0.98 * len(bank)
    pairs = [(set(dependencies(d)), r) for d, r in zip(derivations, results, strict=True) if r]
    kept = sum(len(gold & set(dependencies(result[1]))) for gold, result in pairs)
    assert kept >= 0.99 * sum(len(gold) for gold, _ in pairs)
