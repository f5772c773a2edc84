"""Drafts of small treebanks in invented schemes. The trees are model-labelled."""

from itertools import cycle

import pytest
from convert_samples import categories, tree

from ccgbank_tools.convert.bank import convert_sentences
from ccgbank_tools.treebank.drafting.draft import draft_spec
from ccgbank_tools.treebank.sentence import FEATS
from ccgbank_tools.treebank.spec import parse_spec

ADVERBIAL = r"((S\NP)\(S\NP))/NP"
TRANSITIVE = r"(S\NP)/NP"


def treebank(*texts):
    """Twelve copies of each tree, with a new noun for each `N` and one of some verbs for `V`."""
    nouns, verbs = (f"noun{n}" for n in range(999)), cycle(f"verb{n}" for n in range(17))
    words = {"N": nouns, "V": verbs}

    def filled(word):
        form, _, rest = word.partition("/")
        return f"{next(words[form])}/{rest}" if form in words else word

    return [tree(" ".join(map(filled, text.split()))) for _ in range(12) for text in texts]


def drafted(*texts):
    """The categories of each tree, by the draft for them all. Its arcs must be recovered."""
    with pytest.warns(UserWarning, match="drafted"):
        bank = convert_sentences({"a": treebank(*texts)}).banks["a"][: len(texts)]
    assert [each.heads for each in bank] == [each.sentence.heads for each in bank]
    return list(map(categories, bank))


def test_a_name_gives_a_role_that_the_statistics_cannot():
    found = drafted(
        "N/sb/2/SUBJ V/vb/0/TOP N/sb/2/OBJ",
        "N/sb/2/SUBJ V/vb/0/TOP on/pp/2/P_OBJ N/sb/3/PC",
        "N/sb/2/SUBJ V/vb/0/TOP in/pp/2/MO N/sb/3/PC",
    )
    assert found == [f"N {TRANSITIVE} N", r"N (S\NP)/PP PP/NP N", rf"N S\NP {ADVERBIAL} N"]


def test_an_ambiguous_name_goes_by_its_use():
    spanish = drafted("N/x/2/SUJ V/y/0/R N/x/2/CD", "N/x/2/SUJ V/y/0/R en/z/2/CC N/x/3/SN")
    assert spanish == [f"N {TRANSITIVE} N", rf"N S\NP {ADVERBIAL} N"]
    german = drafted("N/x/4/SB sowie/z/1/CD N/x/1/CJ V/y/0/R", "N/x/2/SB V/y/0/R N/x/2/OA")
    assert german[0] == r"N conj N S\NP"


@pytest.mark.parametrize(
    "conjoined",
    [
        "N/x/2/q1 V/y/0/q0 N/x/2/q2 ak/z/5/q3 N/x/3/q4",
        "N/x/2/q1 V/y/0/q0 N/x/2/q2 ak/z/3/q3 N/x/3/q4",
        "N/x/2/q1 V/y/0/q0 N/x/2/q2 und/z/3/q3 N/x/4/q4",
        "N/x/2/q1 V/y/0/q0 N/x/4/q4 ak/z/2/q2 N/x/4/q4",
        "N/x/2/q1 V/y/0/q0 N/x/4/q4 ve/z/5/q3 N/x/2/q2",
    ],
)
def test_coordination_is_found_among_nouns_alone(conjoined):
    found = drafted(conjoined, "N/x/2/q1 V/y/0/q0 N/x/2/q2")
    assert found[0] == f"N {TRANSITIVE} N conj N"


def test_the_tags_decide_where_there_is_no_label():
    found = drafted(
        "il/a/2/_ N/s/3/SOGG V/w/0/R il/a/5/_ N/s/3/OGG di/e/5/_ N/s/6/_",
        "il/a/2/_ N/s/3/SOGG V/w/0/R N/s/3/OGG ed/k/4/_ N/s/4/_",
    )
    assert found == [rf"NP/N N {TRANSITIVE} NP/N N (NP\NP)/NP N", f"NP/N N {TRANSITIVE} N conj N"]


def test_a_treebank_with_no_labels_has_subjects_and_objects():
    assert drafted("N/s/2/_ V/w/0/_ N/s/2/_") == [f"N {TRANSITIVE} N"]


def test_a_preposition_may_leave_its_label_to_its_noun():
    found = drafted(
        "N/x/2/SBJ V/y/0/R on/z/2/BR N/x/3/OBJ",
        "N/x/2/SBJ V/y/0/R in/z/2/BR N/x/3/TMP",
        "N/x/2/SBJ V/y/0/R N/x/2/OBJ N/x/2/TMP",
    )
    assert found[:2] == [r"N (S\NP)/PP PP/NP N", rf"N S\NP {ADVERBIAL} N"]


def test_the_feature_that_marks_finite_verbs_is_found():
    sentences = treebank("N/x/2/SBJ V/y/0/R to/z/4/MARK V/y/2/OBJ")
    feats = ["n=s", "m=i|n=s", "_", "m=n"]
    spec = parse_spec(draft_spec([each.with_columns({FEATS: feats}) for each in sentences]))
    assert "m=i" in spec.clause_features["dcl"]
    assert "m=n" in spec.clause_features["b"]
