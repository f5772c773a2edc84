"""What conversion decides by counting over a treebank. The trees are model-labelled."""

import pytest
from convert_samples import categories, tree

from ccgbank_tools import graph_of, logical_form
from ccgbank_tools.convert.bank import convert_sentences
from ccgbank_tools.treebank.sentence import DEPS


def clause(verb, *rest):
    return " ".join([f"Sam/PROPN/2/nsubj {verb}/VERB+fin/0/root", *rest])


def last(trees, text, **options):
    """The conversion of a test sentence, after counting over some training trees."""
    wanted = tree(text) if isinstance(text, str) else text
    files = {"x-train": [tree(each) for each in trees], "x-test": [wanted]}
    return convert_sentences(files, **options).banks["x-test"][0]


def relations(converted):
    graph = logical_form(converted.derivation()).to_networkx()
    names = {node: "".join(found[-1:]) for node, found in graph.nodes(data="predicates")}
    return {f"{r}({names[a]},{names[b]})" for a, b, r in graph.edges(data="relation")}


OTHERS = [clause(f"v{n}", "at/ADP/4/case home/NOUN/2/obl") for n in range(40)]
DEPENDS = clause("depends", "on/ADP/4/case luck/NOUN/2/obl")


def test_an_adposition_that_goes_with_one_verb_is_its_argument():
    trees = OTHERS + [clause("depends", f"on/ADP/4/case n{n}/NOUN/2/obl") for n in range(4)]
    assert categories(last(trees, DEPENDS)) == r"N (S[dcl]\NP)/PP PP/NP N"
    assert "PP" not in categories(last(trees, clause("depends", "at/ADP/4/case sea/NOUN/2/obl")))


def test_the_test_split_is_not_counted():
    tests = [tree(clause("depends", f"on/ADP/4/case n{n}/NOUN/2/obl")) for n in range(4)]
    apart = convert_sentences({"x-train": list(map(tree, OTHERS)), "x-test": tests})
    together = convert_sentences({"one": list(map(tree, OTHERS)), "two": tests})
    assert "PP" not in categories(apart.banks["x-test"][0])
    assert "PP" in categories(together.banks["two"][0])


def test_a_spec_can_name_a_prepositional_verb(tmp_path):
    spec = tmp_path / "mine.toml"
    spec.write_text(
        'extends = "ud2"\n[words]\nprepositional_verb = ["lemma=depends adposition=on"]'
    )
    assert "PP/NP" in categories(last(OTHERS, DEPENDS, spec=spec))


@pytest.mark.parametrize(("seen", "has_gap"), [("", False), ("tea/NOUN/2/obj", True)])
def test_only_a_transitive_verb_gets_an_objects_gap(seen, has_gap):
    relative = "inns/NOUN/0/root we/PRON/3/nsubj glarp/VERB+fin/1/acl:relcl"
    found = relations(last([clause("glarp", seen)] * 3, relative))
    assert ("arg2(glarp,inns)" in found) == has_gap


def test_a_noun_whose_clauses_are_complete_leaves_no_gap():
    full = "spot/NOUN/0/root we/PRON/3/nsubj v{}/VERB+fin/1/acl:relcl tea/NOUN/3/obj"
    relative = "spot/NOUN/0/root we/PRON/3/nsubj glarp/VERB+fin/1/acl:relcl"
    assert "arg2(glarp,spot)" in relations(last(OTHERS, relative))
    assert "arg2(glarp,spot)" not in relations(last([full.format(n) for n in range(2)], relative))


def test_a_prenominal_clause_lacks_the_argument_that_its_verb_and_noun_suggest():
    trees = ["inu/NOUN/3/nsubj hone/NOUN/3/obj kamu/VERB/0/root"] * 4
    assert "arg2(kamu,hone)" in relations(
        last(trees, "inu/NOUN/2/nsubj kamu/VERB/3/acl hone/NOUN/0/root")
    )
    assert "arg2(kamu,hone)" in relations(last(trees, "kamu/VERB/2/acl hone/NOUN/0/root"))
    assert "arg1(kamu,inu)" in relations(last(trees, "kamu/VERB/2/acl inu/NOUN/0/root"))


def test_an_adjective_is_tough_if_infinitives_are_its_subjects():
    subject = "It/PRON/3/expl is/AUX+fin/3/cop glib/ADJ/0/root to/PART/5/mark go/VERB+inf/3/csubj"
    text = "Tea/NOUN/3/nsubj is/AUX+fin/3/cop glib/ADJ/0/root to/PART/5/mark brew/VERB+inf/3/xcomp"
    assert "arg1(brew,tea)" in relations(last(OTHERS, text))
    assert "arg2(brew,tea)" in relations(last([subject] * 3, text))


def test_the_enhanced_graph_overrules_the_defaults():
    def enhanced(text, word, arcs):
        sentence = tree(text)
        column = [arcs if form == word else "_" for form in sentence.forms]
        return sentence.with_columns({DEPS: column})

    control = clause("glarped", "us/PRON/2/obj to/PART/5/mark sing/VERB+inf/2/xcomp")
    assert "arg1(sing,us)" in relations(last(OTHERS, control))
    found = relations(last(OTHERS, enhanced(control, "Sam", "2:nsubj|5:nsubj:xsubj")))
    assert "arg1(sing,sam)" in found and "arg1(sing,us)" not in found
    relative = "day/NOUN/0/root we/PRON/3/nsubj chose/VERB+fin/1/acl:relcl"
    assert "arg2(chose,day)" not in relations(last(OTHERS, relative))
    assert "arg2(chose,day)" in relations(last(OTHERS, enhanced(relative, "day", "0:root|3:obj")))


def test_a_marker_of_main_clauses_is_an_adverb_in_every_clause():
    embedded = clause("said", "dan/SCONJ/5/mark we/PRON/5/nsubj sang/VERB+fin/2/ccomp")
    main = "dan/SCONJ/3/mark we/PRON/3/nsubj sang/VERB+fin/0/root"
    assert "S[em]/S[dcl]" in categories(last(OTHERS, embedded))
    assert "S[em]" not in categories(last([main] * 3, embedded))


def test_a_plain_subject_is_a_passives_only_where_the_treebank_has_no_label_for_those():
    text = "vir/NOUN/2/nsubj loquitur/VERB+pass/0/root"
    assert relations(last(OTHERS, text)) == {"arg2(loquitur,vir)"}
    labelled = "vir/NOUN/2/nsubj:pass amatur/VERB+pass/0/root"
    assert relations(last([labelled], text)) == {"arg1(loquitur,vir)"}
    plain = [f"n{n}/NOUN/2/nsubj v{n}/VERB+pass/0/root" for n in range(9)]
    assert relations(last([labelled, *plain], text)) == {"arg2(loquitur,vir)"}


def test_the_side_of_subjects_is_counted():
    trees = ["Canodd/VERB+fin/0/root Mair/PROPN/1/nsubj"] * 3
    text = "Ceisiodd/VERB+fin/0/root Mair/PROPN/1/nsubj ganu/VERB+inf/1/xcomp"
    assert categories(last(trees, text)) == "(S[dcl]/(S[b]/NP))/NP N S[b]/NP"


def test_the_graph_has_each_slots_function():
    text = "Tea/NOUN/2/obj gave/VERB+fin/0/root us/PRON/2/iobj Sam/PROPN/2/nsubj"
    graph = graph_of(last(OTHERS, text).entry()).to_networkx()
    found = {graph.nodes[filler]["word"]: name for _, filler, name in graph.edges(data="function")}
    assert found == {"Tea": "object", "us": "indirect_object", "Sam": "subject"}


def test_a_pronoun_that_stands_in_relative_clauses_is_a_relative_pronoun():
    text = "men/NOUN/0/root zo/PRON/4/obj we/PRON/4/nsubj met/VERB+fin/1/acl:relcl"
    others = ["we/PRON/2/nsubj sang/VERB+fin/0/root"] * 5
    assert "arg2(met,zo)" in relations(last(others, text))
    assert relations(last(others + [text.replace("men", "boys")] * 5, text)) == {
        "arg1(met,we)",
        "arg2(met,men)",
    }
