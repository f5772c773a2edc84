"""Logical forms, from our banks and from other people's."""

import random
import re
import tomllib
from pathlib import Path

import pytest
from convert_samples import converter, random_sentence, sentence
from hypothesis import given
from hypothesis import strategies as st
from nltk.sem.logic import ApplicationExpression, ConstantExpression, Expression

from ccgbank_tools import logical_form, read_bank, read_category
from ccgbank_tools.ccg.combinators import combine
from ccgbank_tools.ccg.derivation import Entry, Leaf, Node
from ccgbank_tools.convert.bank import convert_sentences
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.semantics.predicate_names import predicate_name

TESTS = Path(__file__).parents[1]
EXPECTED = tomllib.loads((TESTS / "semantics/formulas.toml").read_text("utf-8"))
TREES = {f: tomllib.loads((TESTS / f"convert/{f}.toml").read_text("utf-8")) for f in EXPECTED}
CASES = [(file, name) for file, table in EXPECTED.items() for name in table]
TRANSITIVE, PASSIVE = r"(S[dcl]\NP)/NP", r"was|(S[dcl]\NP)/(S[pss]\NP)"
ADVERBIAL = r"((S\NP)\(S\NP))/NP"


def ours(text, spec="ud2", objects="after", **options):
    return converter(spec, objects, **options).convert(sentence(text)).derivation()


def theirs(tree):
    """A derivation without markup, from nested pairs of `word|category`, or bare noun phrases."""
    if isinstance(tree, str):
        word, _, category = tree.partition("|")
        return Leaf(read_category(category or "NP"), word, "_", "_", category or "NP")
    if isinstance(tree, list):
        return Node(read_category(tree[0]), (theirs(tree[1]),))
    left, right = map(theirs, tree)
    rule = min(combine(left.category, right.category), key=lambda rule: rule.degree)
    return Node(rule.result, (left, right))


def relations(derivation):
    """Each relation, with its two variables named by their last predicates."""
    graph = logical_form(derivation).to_networkx()
    names = {node: "".join(found[-1:]) for node, found in graph.nodes(data="predicates")}
    return {f"{r}({names[a]},{names[b]})" for a, b, r in graph.edges(data="relation")}


def assert_closed(derivation):
    formula = str(logical_form(derivation))
    assert "\n" not in formula and not Expression.fromstring(formula).free()


@pytest.mark.parametrize(("file", "name"), CASES)
def test_construction(file, name):
    table = TREES[file]
    derivation = ours(
        table[name]["tree"],
        table["spec"],
        table["objects"],
        subjects=table.get("subjects", "before"),
    )
    assert str(logical_form(derivation)) == " ".join(EXPECTED[file][name].split())
    assert_closed(derivation)


def test_every_construction_of_the_gallery_has_a_formula():
    gallery = (TESTS.parent / "docs/gallery.md").read_text("utf-8")
    shown = set(re.findall(r"<!-- \w+ \w+ (.*) -->", gallery))
    assert shown and shown <= {" ".join(TREES[f][name]["tree"].split()) for f, name in CASES}


def test_active_passive_and_relative_share_their_arguments():
    trees = [
        "Kim/PROPN/2/nsubj read/VERB+fin/0/root books/NOUN/2/obj",
        "books/NOUN/3/nsubj:pass were/AUX+fin/3/aux:pass read/VERB+part/0/root "
        "by/ADP/5/case Kim/PROPN/3/obl:agent",
        "books/NOUN/0/root that/PRON+rel/4/obj Kim/PROPN/4/nsubj read/VERB+fin/1/acl:relcl",
        "Kim/PROPN/0/root who/PRON+rel/3/nsubj read/VERB+fin/1/acl:relcl books/NOUN/3/obj",
    ]
    for tree in trees:
        assert relations(ours(tree)) == {"arg1(read,kim)", "arg2(read,books)"}


def test_case_picks_the_subject_in_a_fine_bank():
    scrambled = "onu/PRON+acc/3/obj o/PRON+nom/3/nsubj okudu/VERB+fin/0/root"
    found = relations(ours(scrambled, objects="before", fine=True))
    assert found == {"arg1(okudu,o_)", "arg2(okudu,onu)"}


def test_a_raised_case_marker_changes_no_formula():
    tree = "raam/NNP/4/k1 ne/PSP/1/lwg__psp aam/NN/4/k2 khaayaa/VM+f/0/main"
    raised = ours(tree, "paninian", "before", fine=True, raised_markers=True)
    assert logical_form(raised) == logical_form(ours(tree, "paninian", "before"))


@pytest.mark.parametrize(
    ("tree", "expected"),
    [
        (
            ("tea", (PASSIVE, (r"made|S[pss]\NP", (f"by|{ADVERBIAL}", "Kim")))),
            "arg1(made,kim) arg2(made,tea)",
        ),
        (("Kim", (r"sat|S[dcl]\NP", (f"by|{ADVERBIAL}", "Lee"))), "arg1(sat,kim) by(sat,lee)"),
        (
            ("Kim", (PASSIVE, (r"given|(S[pss]\NP)/NP", "tea"))),
            "arg2(given,tea) arg3(given,kim)",
        ),
        (
            ("Kim", ((r"gave|((S[dcl]\NP)/NP)/NP", "Lee"), "tea")),
            "arg1(gave,kim) arg2(gave,tea) arg3(gave,lee)",
        ),
        (
            (
                "Kim",
                (
                    (r"promised|((S[dcl]\NP)/(S[to]\NP))/NP", "Lee"),
                    (r"to|(S[to]\NP)/(S[b]\NP)", r"go|S[b]\NP"),
                ),
            ),
            "arg1(promised,kim) arg2(promised,lee) arg3(promised,go) arg1(go,kim)",
        ),
        (
            (
                "towns",
                (
                    (r"in|(NP\NP)/NP", r"which|((NP\NP)/S[dcl])\((NP\NP)/NP)"),
                    ("we", r"live|S[dcl]\NP"),
                ),
            ),
            "in(live,towns) arg1(live,we)",
        ),
        (
            ("Kim", (r"ran|(S[dcl]\NP)/PP", ("out|PP/PP", ("of|PP/NP", "tea")))),
            "arg1(ran,kim) out_of(ran,tea)",
        ),
        (("it|NP[expl]", r"rains|S[dcl]\NP[expl]"), ""),
        (("Go|S[dcl]", (r"said|(S[dcl]\S[dcl])/NP", "Kim")), "arg1(said,kim) arg2(said,go)"),
        (
            (("Kim", (r"und|(NP\NP)/NP", "Lee")), r"singen|S[dcl]\NP"),
            "arg1(singen,kim) arg1(singen,lee) und(kim,lee)",
        ),
        (("men|N", (r"who|(N\N)/(S\N)", r"sang|S\N")), "arg1(sang,men)"),
        (
            ("tea", [r"NP\NP", (["S/(S\\NP)", "Kim"], f"made|{TRANSITIVE}")]),
            "arg1(made,kim) arg2(made,tea)",
        ),
    ],
)
def test_derivations_without_markup(tree, expected):
    assert relations(theirs(tree)) == set(expected.split())


def test_the_graph_has_the_words_of_each_variable():
    graph = logical_form(ours("The letter was written by Maria .")).to_networkx()
    assert dict(graph.nodes(data=True)) == {
        "x1": {"kind": "entity", "predicates": ["letter"], "words": [1], "asserted": True},
        "e1": {"kind": "event", "predicates": ["write"], "words": [3], "asserted": True},
        "x2": {"kind": "entity", "predicates": ["maria"], "words": [5], "asserted": True},
    }
    assert graph["e1"]["x2"][0] == {"relation": "arg1", "words": [4]}


def test_the_graph_says_what_is_asserted():
    tree = (
        "Kim/PROPN/2/nsubj wants/VERB+fin/0/root to/PART/4/mark eat/VERB+inf/2/xcomp "
        "figs/NOUN/4/obj or/CCONJ/7/cc dates/NOUN/5/conj"
    )
    graph = logical_form(ours(tree)).to_networkx()
    asserted = [node["predicates"] for node in graph.nodes.values() if node["asserted"]]
    assert asserted == [["kim"], ["wants"]]
    assert {"arg2(eat,figs)", "arg2(eat,dates)", "or_(figs,dates)"} <= relations(ours(tree))


def test_a_bank_that_names_no_classes_still_has_scope():
    determined = {word: (f"{word}|NP/N", "dog|N") for word in ("no", "a", "every")}
    barking = (r"is|(S[dcl]\NP)/(S[ng]\NP)", r"barking|S[ng]\NP")
    found = {w: str(logical_form(theirs((noun, barking)))) for w, noun in determined.items()}
    event = "barking(e1) & actual(e1) & arg1(e1,x1)"
    assert found == {
        "a": f"exists x1 e1.(dog(x1) & {event})",
        "no": f"-exists x1 e1.(dog(x1) & {event})",
        "every": f"all x1.(dog(x1) -> exists e1.({event}))",
    }


def test_each_other_is_no_quantifier():
    tree = "dogs/NOUN/2/nsubj saw/VERB+fin/0/root each/DET/2/obj other/ADJ/3/fixed"
    assert relations(ours(tree)) == {"arg1(saw,dogs)", "arg2(saw,each_other)"}
    assert "all" not in str(logical_form(ours(tree)))


def test_an_auxiliary_that_heads_its_verb_says_nothing():
    tree = "hunde/NC/2/subj have/VA+indic/0/ROOT ikke/RG/2/mod sovet/VA+infin/2/vobj"
    found = str(logical_form(ours(tree, "danish")))
    assert found == "-exists x1 e1.(hunde(x1) & sovet(e1) & actual(e1) & arg1(e1,x1))"


def test_a_formula_with_too_many_scopes_says_nothing():
    clause = ("Kim", r"sang|S[dcl]\NP")
    for _ in range(30):
        clause = (("no|NP/N", "man|N"), (r"said|(S[dcl]\NP)/S[dcl]", clause))
    with pytest.warns(UserWarning, match="the formula of sentence 7 is True"):
        assert str(logical_form(Entry("7", theirs(clause)))) == "True"


@given(st.text() | st.sampled_from(["x", "e1", "P", "all", "exists", "->", "x٣", "arg1"]))
def test_any_word_is_a_constant(word):
    found = Expression.fromstring(f"{predicate_name(word)}(x)")
    assert isinstance(found, ApplicationExpression)
    assert isinstance(found.function, ConstantExpression)


@pytest.mark.parametrize("spec", ["ud2", "paninian", "danish"])
def test_any_tree_has_a_closed_formula(spec):
    generator, convert = random.Random(0), converter(spec)
    converted = [
        convert.convert(random_sentence(convert.scheme.spec, generator)) for _ in range(80)
    ]
    derivations = [each.derivation() for each in converted if each.steps]
    assert len(derivations) > 40
    for derivation in derivations:
        assert_closed(derivation)


def test_a_long_sentence_stays_within_the_depth_that_nltk_reads():
    noun = "cat|N"
    for number in range(300):
        noun = (f"big{number}|N/N", noun)
    assert len(logical_form(theirs(noun)).conditions) == 301
    assert_closed(theirs(noun))


def test_a_sentence_that_says_nothing_keeps_its_line(ccgbank, tmp_path):
    bank = tmp_path / "bank.auto"
    bank.write_text("ID=1\n(<L . . . ! .>)\nID=2\n(<L NP N N rain NP>)\n")
    assert ccgbank("export", bank, "--to", "logic").out == "True\nexists x1.(rain(x1))\n"
    assert str(logical_form(Entry("3", None))) == "True"


def test_gold_files_have_closed_formulas(shared):
    files = [*shared.glob("corpora/ccgweb/*.tags"), *shared.glob("corpora/geometry/*.auto")]
    assert files
    for entry in (entry for file in files for entry in read_bank(file)):
        assert_closed(entry)


@pytest.mark.parametrize("name", ["UD_Tamil-TTB", "UD_Latin-Perseus", "CoNLLX_Danish-CDT"])
def test_converted_banks_have_closed_formulas(shared, name):
    sentences = list(read_conll(min((shared / "treebanks" / name).glob("*.conll*"))))[:40]
    for converted in convert_sentences({"": sentences}).banks[""]:
        assert_closed(converted.derivation())
