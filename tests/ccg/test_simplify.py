import pytest
from scoring_samples import CONGRESS, CONSTRUCTIONS, bank_file, derive, relations, without_indices

from ccgbank_tools.ccg.coindex import marked_steps
from ccgbank_tools.ccg.conventions import heads_of
from ccgbank_tools.ccg.dependencies import dependencies
from ccgbank_tools.ccg.simplify import Simplification, broken_rules
from ccgbank_tools.formats.derivations.auto import read_auto
from ccgbank_tools.formats.derivations.parg import read_parg

TEXTS = {name: text for name, (text, _) in CONSTRUCTIONS.items()}
TEXTS["coordination as C&C writes it"] = r"I=NP sing=S\NP and=conj hum=S\NP +(S\NP)\(S\NP) + +"
TEXTS["featureless auxiliary"] = r"""we=NP{} will=(S^2\NP_1)/(S_2\NP_1:B)_2{0:2,1:2}
    not=(S_1\NP_2)_1\(S_1\NP_2)_1{0:1} +(S\NP)/(S\NP) go=S\NP_1{1:0} + +"""


@pytest.mark.parametrize("text", [CONGRESS, without_indices(CONGRESS)])
def test_bisks_table_3_2(ccgbank, tmp_path, text):
    outcome = ccgbank("simplify", bank_file(tmp_path / "a.auto", text), "-o", tmp_path / "b.auto")
    (entry,) = read_auto(tmp_path / "b.auto")
    categories = [str(leaf.category) for leaf in entry.derivation.leaves()]
    assert categories == ["N", r"(S\N)/(S\N)", r"S\S", r"(S\N)/N", "N/N", "N"]
    assert outcome.err.splitlines()[-1].split() == ["Lexical", "6", "6", "5"]
    assert "lifted 1 Congress B" in relations(entry.derivation)


@pytest.mark.parametrize(
    ("category", "options", "expected"),
    [
        (r"((S\NP)\(S\NP))/NP[nb]", "", r"(S\S)/N"),
        (r"((S\NP)\(S\NP))/NP[nb]", "--keep-features", r"(S\S)/N[nb]"),
        (r"((S\NP)\(S\NP))/NP[nb]", "--keep-np", r"(S\S)/NP"),
        (r"((S\NP)\(S\NP))/NP[nb]", "--keep-vp-modifiers", r"((S\N)\(S\N))/N"),
        (r"((S\NP)/(S\NP))/((S\NP)/(S\NP))", "", "(S/S)/(S/S)"),
        (r"((S[dcl]\NP)/(S[b]\NP))/PP", "", r"((S\N)/(S\N))/PP"),
        (r"(S\N)/(S\N)", "", r"(S\N)/(S\N)"),
        (r"(S\NP)\(S\NP)[conj]", "", r"S\S[conj]"),
        (r"((S_1\NP_2)_1\(S_1\NP_2)_1)/NP_3{0:3,3:1}", "", r"(S_1\S_1)/N_2{0:2,2:1}"),
    ],
)
def test_one_category(ccgbank, category, options, expected):
    assert ccgbank("simplify", category, *options.split()) == (0, expected + "\n", "")


@pytest.mark.parametrize("text", TEXTS.values(), ids=TEXTS)
def test_a_simplified_derivation_keeps_its_dependencies_and_heads(text):
    original, steps = derive(text), Simplification()
    simplified = steps.derivation(original)
    before, after = (dependencies(marked_steps(each)) for each in (original, simplified))
    assert after == steps.dependencies(before)
    assert heads_of(simplified) == heads_of(original)
    assert not list(broken_rules(original, simplified))
    assert steps.derivation(simplified) == simplified


def test_parg_keeps_every_dependency(ccgbank, tmp_path):
    bank, parg, simple = (tmp_path / name for name in ("a.auto", "a.parg", "b.parg"))
    ccgbank("export", bank_file(bank, *TEXTS.values()), "--to", "parg", "-o", parg)
    assert ccgbank("simplify", parg, "-o", simple).status == 0
    before, after = ([d for g in read_parg(f) for d in g.dependencies] for f in (parg, simple))
    assert [(*d[:2], d.distance) for d in after] == [(*d[:2], d.distance) for d in before]
    assert all(1 <= d.slot <= d.category.arity for d in after)
    assert (r"S\S", 1) in {(str(d.category), d.slot) for d in after}


def test_a_broken_derivation_is_written_with_a_warning(ccgbank, tmp_path):
    text = r"will=(S[dcl]\NP)/(S[b]\NP) soon=(S\NP)/(S\NP) +"
    outcome = ccgbank("simplify", bank_file(tmp_path / "a.auto", text, None))
    assert r"a.auto:1: sentence 1: no combinator gives (S\N)/(S\N) S/S" in outcome.err
    assert outcome.status == 0 and outcome.out.count("ID=") == 2


def test_a_lexicon_merges_its_rows(ccgbank, tmp_path):
    path = tmp_path / "lexicon.tsv"
    rows = ["word\ttag\tcategory\tcount", '# "a\tX\tNP\t2', "b\tX\tPP\t1", '# "a\tX\tN[num]\t3']
    path.write_text("\n".join(rows))
    outcome = ccgbank("simplify", path)
    assert outcome.out.splitlines() == [rows[0], '"# ""a"\tX\tN\t5', rows[2]]
    assert outcome.err.splitlines()[-1].split() == ["Lexical", "3", "3", "2"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("word\ttag\tcategory\tcount\na\tX\tN/\t1\n", ":2: 'N/' is not a category"),
        ("word\ttag\tcategory\tcount\na\tX\tN\tmany\n", ":2: expected a word, a tag"),
        ("some prose\n", ":1: expected derivations"),
        ("1\ta\t_\t_\t_\t_\t0\troot\t_\t_\n", ": dependency trees have no categories"),
    ],
)
def test_bad_input_writes_nothing(ccgbank, tmp_path, text, message):
    (tmp_path / "in").write_text(text)
    outcome = ccgbank("simplify", tmp_path / "in", "-o", tmp_path / "out")
    assert outcome.status == 1 and f"in{message}" in outcome.err
    assert not (tmp_path / "out").exists()


def test_a_missing_file_is_no_category_and_an_input_is_safe(ccgbank, tmp_path):
    assert "No such file" in ccgbank("simplify", "OUT/train.auto").err
    bank = bank_file(tmp_path / "a.auto", CONGRESS)
    assert "would overwrite an input" in ccgbank("simplify", bank, "-o", bank).err
