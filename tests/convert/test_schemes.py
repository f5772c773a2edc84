"""What the specs for SUD, Prague and Stanford dependencies share with that for UD."""

import pytest
from convert_samples import converter, tree

from ccgbank_tools.ccg.heads import tree_heads
from ccgbank_tools.ccg.notation import read_supertag, write_supertag
from ccgbank_tools.convert.choose import choose_spec
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.treebank.spec import load_spec, parse_spec

PASSIVES = {
    "ud2": "tea/NOUN/4/nsubj:pass was/AUX+fin/4/aux:pass not/PART/4/advmod made/VERB+part/0/root "
    "by/ADP/6/case Kim/PROPN/4/obl:agent",
    "sud": "tea/NOUN/2/subj@pass was/AUX+fin/0/root not/PART/2/mod made/VERB+part/2/comp:aux@pass "
    "by/ADP/4/comp:obl@agent Kim/PROPN/5/comp:obj",
    "stanford": "tea/NN/4/nsubjpass was/VBD/4/auxpass not/RB/4/neg made/VBN/0/root by/IN/4/prep "
    "Kim/NNP/5/pobj",
}


def slots(name):
    steps = converter(name).convert(tree(PASSIVES[name])).steps
    return [(step.category, step.functions) for step in steps if hasattr(step, "functions")]


@pytest.mark.parametrize("name", ["sud", "stanford"])
def test_a_passive_has_the_categories_and_functions_that_it_has_in_ud(name):
    assert slots(name) == slots("ud2")


@pytest.mark.parametrize(
    ("text", "functions"),
    [
        ("rosa/n/2/SBJ datur/v+3sp/0/PRED", ["passive_subject"]),
        ("puero/n+dat/3/OBJ rosam/n/3/OBJ dat/v+3s/0/PRED", ["object", "indirect_object"]),
    ],
)
def test_prague_functions_come_from_the_morphology(text, functions):
    steps = converter("prague", "before").convert(tree(text)).steps
    assert [f for step in steps for f in getattr(step, "functions", ())] == functions


def test_a_mark_on_the_root_is_absorbed_and_stays_a_root():
    text = "«/u/0/AuxG puer/n/3/Sb canit/v+3s/0/Pred ./u/0/AuxK"
    converted = converter("prague", "before").convert(tree(text))
    stored = [
        read_supertag(write_supertag(step)) if hasattr(step, "markup") else step
        for step in converted.steps
    ]
    assert tree_heads(stored) == [0, 3, 0, 0]
    node = converted.derivation()
    assert str(node.category) == "S[dcl]"
    while hasattr(node, "children"):
        node = node.children[node.head]
    assert node.word == "canit"


def test_a_parser_hangs_the_final_mark_on_the_root(ccgbank, tmp_path):
    clauses = ["puer/n/2/Sb canit/v+3s/0/Pred", "rosam/n/2/Obj carpit/v+3s/0/Pred"]
    treebank, model, parsed = (tmp_path / name for name in ("a.conllu", "a.ccg", "b.conllu"))
    treebank.write_text("".join(str(tree(f"{text} ./u/0/AuxK")) for text in clauses * 15))
    assert ccgbank("train", treebank, "-o", model).status == 0
    assert ccgbank("parse", model, treebank, "-o", parsed).status == 0
    first = next(iter(read_conll(parsed)))
    assert (first.heads, list(first.labels)) == ([2, 0, 0], ["Sb", "Pred", "AuxK"])


def test_vague_arguments_count_towards_the_limit():
    many = " ".join(["go/VERB/0/root", *["it/PRON/1/comp:obj"] * 20])
    assert "12 arguments" in converter("sud").convert(tree(many)).fallback


def test_word_order_is_seen_through_function_heads():
    clause = "inu/NOUN/2/comp:obj o/ADP/3/comp:obj mi/VERB/4/comp:aux ta/AUX/0/root"
    assert choose_spec([tree(clause)] * 9).grammar.objects == "before"


@pytest.mark.parametrize("name", ["sud", "prague", "stanford"])
def test_they_have_the_word_lists_of_ud_but_not_its_labels(name):
    spec, ud = load_spec(name), load_spec("ud2")
    assert set(ud.words.tough) <= set(spec.words.tough)
    assert all(set(tests) <= set(spec.logic[key]) for key, tests in ud.logic.items())
    assert "obl" not in spec.roles["adjunct"]


def test_a_spec_can_replace_a_table():
    spec = parse_spec('extends = "ud2"\nreplaces = ["roles"]\nroles.subject = ["S"]')
    assert (spec.roles, spec.tags) == ({"subject": ("S",)}, load_spec("ud2").tags)
