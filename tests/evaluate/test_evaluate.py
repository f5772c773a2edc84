import json
import math

import pytest
from scoring_samples import bank_file, conll_file, entries

from ccgbank_tools.errors import InputError
from ccgbank_tools.evaluate.derivations import score_derivations
from ccgbank_tools.evaluate.significance import mcnemar
from ccgbank_tools.jobs.evaluate import evaluate_files

# The two analyses of Bisk's section 3.4.1, and one with CCGbank's categories.
RIGHT = r"I=N saw=(S\N)/N her=N + + from=(S\S)/N afar=N + +"
WRONG = r"I=S/S saw=(S/N)/N her=N + from=N/N afar=N + + +"
RICH = r"I=NP saw=(S[dcl]\NP)/NP her=NP + from=((S\NP)\(S\NP))/NP afar=N =NP + + +"


def test_bisks_example():
    scores = score_derivations(entries(RIGHT), entries(WRONG))
    assert [scores[name] for name in ("lf", "uf", "undirected_f")] == [0, 50, 75]
    assert (scores["category_accuracy"], scores["coverage"], scores["exact_match"]) == (40, 100, 0)


def test_a_failed_parse_counts_against_recall():
    scores = score_derivations(entries(RIGHT, RIGHT), entries(RIGHT, None))
    assert [scores[name] for name in ("lp", "lr", "coverage", "exact_match")] == [100, 50, 50, 50]
    assert (scores["lf"], scores["category_accuracy"]) == (pytest.approx(200 / 3), 50)
    assert score_derivations(entries(RIGHT, None), entries(RIGHT, WRONG))["lf"] == 100


def test_fragments_are_scored_but_not_covered():
    pieces = r"I=N saw=(S\N)/N her=N + + =FRAG from=(S\S)/N afar=N + =FRAG +"
    scores = score_derivations(entries(RIGHT), entries(pieces))
    assert (scores["lp"], scores["lr"], scores["coverage"]) == (100, 75, 0)


def test_simplification_makes_two_grammars_comparable():
    assert score_derivations(entries(RICH), entries(RIGHT))["lf"] == 0
    scores = score_derivations(entries(RICH), entries(RIGHT), simplify=True)
    assert scores["lf"] == scores["category_accuracy"] == 100


def test_punctuation_and_length():
    gold, system = entries(RIGHT, "Go=S !=. +"), entries(WRONG, r"Go=S !=S\S +")
    assert score_derivations(gold, system, max_length=2)["category_accuracy"] == 50
    assert score_derivations(gold, system, max_length=1, no_punct=True)["exact_match"] == 100


@pytest.mark.parametrize("gold_format", ["auto", "parg", "deps", "json"])
@pytest.mark.parametrize("system_format", ["auto", "parg", "deps"])
def test_any_two_formats(ccgbank, tmp_path, gold_format, system_format):
    sides = {
        "gold": (gold_format, [RICH, "Yes=S", RIGHT, RIGHT]),
        "system": (system_format, [RICH, "Yes=S", None, WRONG]),
    }
    for name, (to, texts) in sides.items():
        ccgbank("export", bank_file(tmp_path / "bank", *texts), "--to", to, "-o", tmp_path / name)
    scores = evaluate_files(tmp_path / "gold", tmp_path / "system").scores
    assert [scores[name] for name in ("lf", "uf", "coverage", "exact_match")] == [40, 60, 75, 50]


def test_the_candc_parsers_slot_numbers(tmp_path):
    rows = [r"saw_2 (S[dcl]\NP)/NP 1 I_1", r"saw_2 (S[dcl]\NP)/NP 2 her_3"]
    rows += [r"from_4 ((S\NP)\(S\NP))/NP 1 saw_2", r"from_4 ((S\NP)\(S\NP))/NP 2 afar_5"]
    (tmp_path / "deps").write_text("\n".join(rows) + "\n\n\n")
    scores = evaluate_files(bank_file(tmp_path / "gold", RICH), tmp_path / "deps").scores
    assert scores["lf"] == scores["category_accuracy"] == 100


def test_supertags_have_only_categories(tmp_path):
    (tmp_path / "tags").write_text("I|T|N saw|T|N her|T|N from|T|N afar|T|N\n")
    report = evaluate_files(bank_file(tmp_path / "gold", RIGHT), tmp_path / "tags", by=["category"])
    assert report.scores == {"category_accuracy": 60, "coverage": 100, "exact_match": 0}
    assert report.to_dict()["by_category"]["N"]["precision"] == 60


def test_derivations_against_a_treebank(ccgbank, tmp_path):
    tree = "I/X/2/a saw/X/0/b her/X/2/c from/X/2/d afar/X/4/e"
    trees = conll_file(tmp_path / "trees", tree, tree, tree)
    bank = bank_file(tmp_path / "bank", RIGHT, None, WRONG)
    scores = evaluate_files(trees, bank).scores
    assert scores["uas"] == pytest.approx(100 * 8 / 15) and "las" not in scores
    assert evaluate_files(bank, trees).scores["uas"] == 80
    ccgbank("export", bank, "--to", "parg", "-o", tmp_path / "parg")
    assert "cannot be scored against" in ccgbank("evaluate", trees, tmp_path / "parg").err


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ([RIGHT, RIGHT.replace("her", "him")], "sentence 2: word 3 is 'her' in the gold file"),
        ([RIGHT, RIGHT + " .=. +"], "sentence 2: its last word is number 5 in the gold file and 6"),
        ([RIGHT], "sentence 2: the system file has ended"),
        ([RIGHT] * 3, "sentence 3: the gold file has ended"),
    ],
)
def test_files_that_differ_are_refused(tmp_path, system, message):
    gold, other = bank_file(tmp_path / "gold", RIGHT, RIGHT), bank_file(tmp_path / "bad", *system)
    for systems in ([other], [gold, other]):
        with pytest.raises(InputError, match=f"bad: the files do not match at {message}"):
            evaluate_files(gold, *systems)


def test_a_corrected_letter_earns_a_warning():
    gold, system = (entries(RIGHT.replace("afar", word)) for word in ("yonder", "yondor"))
    with pytest.warns(UserWarning, match="word 5 is 'yonder'"):
        assert score_derivations(gold, system)["lf"] == 100


def test_two_systems(ccgbank, tmp_path):
    gold = bank_file(tmp_path / "gold", *[RIGHT] * 100)
    first = bank_file(tmp_path / "first", *[WRONG] * 50, *[RIGHT] * 50)
    second = bank_file(tmp_path / "second", *[RIGHT] * 30, *[WRONG] * 30, *[RIGHT] * 40)
    result = json.loads(ccgbank("evaluate", gold, first, second, "--json").out)
    assert (result["lf"], result["second"]["lf"]) == (50, 70)
    test = result["comparison"]["lf"]
    assert (test["difference"], test["only_first"], test["only_second"]) == (20, 40, 120)
    # A sentence's difference is 100 three times in ten, and -100 once in ten.
    margin = 1.96 * 100 * math.sqrt((0.4 - 0.2**2) / 100)
    assert test["interval"] == pytest.approx([20 - margin, 20 + margin], abs=1)
    assert "+20.00" in ccgbank("evaluate", gold, first, second).out
    assert evaluate_files(gold, first, first).differences["lf"] == (0, (0, 0), 0, 0, 1)


@pytest.mark.parametrize(("one", "other"), [(0, 5), (12, 3), (7, 7), (900, 1000)])
def test_mcnemar_is_the_exact_binomial_test(one, other):
    tail = sum(math.comb(one + other, k) for k in range(min(one, other) + 1))
    assert mcnemar(one, other) == pytest.approx(min(1, 2 * tail / 2 ** (one + other)))


def test_dependencies_of_the_geometry_bank(shared):
    folder = shared / "corpora" / "geometry"
    scores = evaluate_files(folder / "geo-dev.gold_deps", folder / "geo-dev.auto").scores
    assert scores["lf"] >= 97
