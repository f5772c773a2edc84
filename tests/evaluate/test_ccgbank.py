"""CCGbank's own habits, in invented sentences, and the scores that are published for it."""

import pytest
from formats_samples import numbered, written
from scoring_samples import bank_file, derive, entries, relations, without_indices

from ccgbank_tools import evaluate_files, read_bank
from ccgbank_tools.ccg.combinators import Rule
from ccgbank_tools.ccg.conventions import heads_of
from ccgbank_tools.ccg.markup import Supertag
from ccgbank_tools.evaluate.derivations import score_derivations
from ccgbank_tools.formats.derivations.deps import parse_deps
from ccgbank_tools.training.examples import examples_in
from ccgbank_tools.transition.early_update import learn_grammar
from ccgbank_tools.transition.oracle import oracle_moves

_ADVERB = r"((S_1\NP_2)_1\(S_3\NP_2)_3)_1"
HABITS = {
    "a modifier of an adjective": (
        r"""a=NP[nb]_1/N_1 most=(N_5/N_3)_5/(N_5/N_3)_5 odd=N_7/N_7 + owl=N + +
        sang=S[dcl]\NP_9 +""",
        "a 1 owl, most 2 odd, odd 1 owl, sang 1 owl",
    ),
    "a modifier of an adverb": (
        rf"""it=NP ran=S[dcl]\NP_9 too={_ADVERB}/{_ADVERB} fast=(S_5\NP_6)_5\(S_5\NP_6)_5 + +
        today=(S_5\NP_6)_5\(S_5\NP_6)_5 + +""",
        "ran 1 it, too 3 fast, fast 2 ran, today 2 ran",
    ),
    "three deep": (
        r"""far=((N_1/N_2)_1/(N_3/N_4)_3)_1/((N_1/N_2)_1/(N_3/N_4)_3)_1
        too=(N_5/N_6)_5/(N_5/N_6)_5 + old=N_7/N_7 + owls=N + =NP sang=S[dcl]\NP_9 +""",
        "far 3 too, too 2 old, old 1 owls, sang 1 owls",
    ),
    "a modifier with an argument": (
        r"""more=S[adj]\NP_8 than=((N_1/N_2)_1/(N_1/N_2)_1)\(S[adj]_3\NP_4)_3 + ten=N_7/N_7 +
        owls=N + =NP sang=S[dcl]\NP_9 +""",
        "than 3 more, than 2 ten, ten 1 owls, sang 1 owls",
    ),
    "a modifier of a determiner": (
        r"""almost=(NP[nb]_1/N_2)_1/(NP[nb]_1/N_2)_1 no=NP[nb]_3/N_3 + owl=N +
        sang=S[dcl]\NP_9 +""",
        "almost 2 no, no 1 owl, sang 1 owl",
    ),
    "a date": (
        r"May=N/N[num]_1 5=N[num] + =NP came=S[dcl]\NP_2 +",
        "May 1 5, came 1 May",
    ),
    "a small clause": (
        r"with=((S_1/S_1)/(S[ng]_2\NP_3:B)_2)/NP_3 rain=NP + falling=S[ng]\NP_4 +",
        "with 3 rain, with 2 falling, falling 1 rain B",
    ),
    "an object after its predicate": (
        r"made=((S[dcl]\NP_1)/NP_2)/(S[adj]_3\NP_2:B)_3 public=S[adj]\NP_4 + it=NP +",
        "made 3 public, made 2 it, public 1 it B",
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("text", "expected"), HABITS.values(), ids=HABITS)
def test_the_banks_indices_and_our_rules_agree(text, expected, tmp_path):
    indexed, plain = read_bank(bank_file(tmp_path / "a.auto", text, without_indices(text)))
    assert relations(indexed.derivation) == sorted(expected.split(", "))
    assert relations(plain.derivation) == relations(indexed.derivation)
    assert heads_of(plain.derivation) == heads_of(indexed.derivation)


@pytest.mark.filterwarnings("error")
def test_whose_has_n_for_np_in_its_indices(tmp_path):
    text = r"""men=NP whose=((NP_1\NP_1)/(S[dcl]_2/NP_3:U)_2)/N_3 hats=N + we=NP =S/(S\NP)
        took=(S[dcl]\NP_4)/NP_5 + + +"""
    file = bank_file(tmp_path / "a.auto", text)
    file.write_text(file.read_text().replace("NP_3:U", "N_3:U"))
    (entry,) = read_bank(file)
    assert "N_3:U" in entry.derivation.leaves()[1].indexed
    assert "took 2 hats U" in relations(entry.derivation)


def test_the_noun_heads_its_tree():
    assert heads_of(derive(HABITS["a modifier of an adjective"][0])) == [4, 3, 4, 5, 0]


_OWL = r"Ada=NP 's=(NP[nb]/N)\NP + old=N/N owl=N + +"


@pytest.mark.parametrize("result", ["NP", "NP[nb]"])
def test_the_oracle_reveals_whatever_features_the_bank_gives(result):
    bank = entries(
        rf"{_OWL}{result} and=conj {_OWL}NP + +NP sang=S[dcl]\NP +",
        rf"we=NP fed=(S[dcl]\NP)/NP {_OWL}{result} of=(NP\NP)/NP {_OWL}{result} + +NP + +",
        r"""what=NP/(S[dcl]\NP) ate=(S[dcl]\NP)/NP the=NP[nb]/N pie=N + +
        today=(S\NP)\(S\NP) + +""",
        r"we=NP paid=(S[dcl]\NP)/NP some=N/N 5=N[num] +N or=conj so=N +N[conj] + =NP + +",
        rf"{_OWL}{result} ,=, +NP sang=S[dcl]\NP ,=, dawn=NP +(S\NP)\(S\NP) + + .=. +",
    )
    examples = examples_in(bank)
    steps = dict.fromkeys(step for example in examples for step in example.steps)
    supertags, rules = ([s for s in steps if isinstance(s, kind)] for kind in (Supertag, Rule))
    moves = [(oracle_moves(each.steps, True), len(each.sentence)) for each in examples]
    assert len(learn_grammar(supertags, rules, moves, True)[1].finished()) == len(bank)


def deps(*rows):
    return list(parse_deps(numbered("".join(f"{row}\n" for row in (*rows, "")))))


def counted(gold, system):
    scores = score_derivations(gold, system)
    return scores["lp"], scores["lr"]


def test_what_parg_files_lack_is_not_scored():
    bank = entries(
        r"""we=NP hope=(S[dcl]\NP)/(S[to]\NP) to=(S[to]\NP)/(S[b]\NP) be=(S[b]\NP)/(S[pss]\NP)
        paid=S[pss]\NP + + + +"""
    )
    rows = [
        r"hope_2 (S[dcl]\NP)/(S[to]\NP) 1 we_1",
        r"hope_2 (S[dcl]\NP)/(S[to]\NP) 2 to_3",
        r"to_3 (S[to]\NP)/(S[b]\NP) 2 be_4",
        r"be_4 (S[b]\NP)/(S[pss]\NP) 2 paid_5",
        r"paid_5 S[pss]\NP 1 we_1",
    ]
    assert counted(deps(*rows), bank) == (100, 100)
    assert counted(deps(*rows[:-1]), bank) == (80, 100)


def test_the_subject_of_an_adverbial_counts_for_nothing():
    bank = entries(r"we=NP left=S[dcl]\NP humming=S[ng]\NP =(S\NP)\(S\NP) + +")
    assert "humming 1 we B" in relations(bank[0].derivation)
    assert counted(deps(r"left_2 S[dcl]\NP 1 we_1"), bank) == (100, 100)
    assert counted(parse_deps(numbered(written(bank, "deps"))), bank) == (100, 100)


def test_a_reduced_relative_is_scored():
    bank = entries(r"owls=NP fed=S[pss]\NP =NP\NP + sang=S[dcl]\NP +")
    assert counted(deps(r"sang_3 S[dcl]\NP 1 owls_1"), bank) == (50, 100)


def test_rows_of_the_candc_parser_go_by_their_rule():
    gold = deps(r"a_1 S[dcl]\NP 1 b_2", r"c_3 S[pss]\NP 1 b_2")
    system = deps(
        r"a_1 (S[dcl]{_}\NP{Y}<1>){_} 1 b_2 0",
        r"c_3 (S[pss]{_}\NP{Y}<1>){_} 1 b_2 2",
        r"d_4 conj 1 a_1 0",
        r"e_5 (S[b]{_}\NP{Y}<1>){_} 1 b_2 7",
        r"c_3 (S[X]{Y}/S[X]{Y}<1>){_} 1 a_1 13",
    )
    assert counted(gold, system) == (100, 100)
    assert counted(gold, deps(r"a_1 S[dcl]\NP 1 b_2 0", r"c_3 S[pss]\NP 1 b_2 7")) == (100, 50)


def test_a_parg_file_may_list_sentences_that_the_bank_lacks(tmp_path):
    tree = r"(<T S[dcl] 1 2> (<L NP X X We NP>) (<L S[dcl]\NP X X won S[dcl]\NP>) )"
    (tmp_path / "a.auto").write_text(f"ID=wsj_2301.2 PARSER=GOLD NUMPARSE=1\n{tree}\n")
    empty = '<s id="wsj_2301.{}"> 0\n<\\s>\n'.format
    parg = empty(1) + written(read_bank(tmp_path / "a.auto"), "parg") + empty(3)
    (tmp_path / "a.parg").write_text(parg)
    assert evaluate_files(tmp_path / "a.parg", tmp_path / "a.auto").scores["lf"] == 100


def test_trees_against_derivations_say_how_to_get_labelled_scores(ccgbank, tmp_path):
    bank = bank_file(tmp_path / "a.auto", r"we=NP won=S[dcl]\NP +")
    ccgbank("export", bank, "--to", "conllu", "-o", tmp_path / "a.conllu")
    assert "for labelled F1, score the output of 'ccgbank parse --to auto'" in (
        ccgbank("evaluate", bank, tmp_path / "a.conllu").err
    )
    assert "--to conllu" in ccgbank("evaluate", tmp_path / "a.conllu", bank).err
