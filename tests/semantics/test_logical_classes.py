"""Logical classes: from a spec, through every format and model, to a formula."""

import pytest
from convert_samples import tree
from parsing_samples import model

from ccgbank_tools import InputError, logical_form, parse, read_bank
from ccgbank_tools.training.examples import examples_in, spec_of
from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.spec import BUILT_IN, load_spec, parse_spec
from ccgbank_tools.treebank.word_logic import NO_NEGATION, WordLogic

INVENTED = str(tree("miru/NOUN/3/nsubj zok/ADV/3/advmod tal/VERB/0/root"))
DENIED = "-exists x1 e1.(miru(x1) & tal(e1) & actual(e1) & arg1(e1,x1))\n"


@pytest.fixture
def treebank(tmp_path):
    (tmp_path / "xx.conllu").write_text(INVENTED * 3)
    return tmp_path / "xx.conllu"


@pytest.fixture
def bank(ccgbank, tmp_path, treebank):
    """The AUTO file that a spec with one more negation gives."""
    (spec := tmp_path / "xx.toml").write_text('extends = "ud2"\n[logic]\nnegation = ["word=zok"]\n')
    assert NO_NEGATION not in ccgbank("convert", treebank, "--spec", spec, "-o", tmp_path / "o").err
    return tmp_path / "o/xx.auto"


def test_conversion_says_once_that_it_found_no_negation(ccgbank, tmp_path, treebank):
    assert ccgbank("convert", treebank, "-o", tmp_path / "o").err.count(NO_NEGATION) == 1


def test_export_says_once_that_a_large_bank_has_no_negation(ccgbank, tmp_path):
    (bank := tmp_path / "a.auto").write_text("(<L NP N N rain NP>)\n" * 200)
    assert ccgbank("export", bank, "--to", "logic").err.count(NO_NEGATION) == 1
    bank.write_text("(<L NP N N rain NP>)\n" * 200 + "(<L NP PRP PRP nothing NP>)\n")
    assert not ccgbank("export", bank, "--to", "logic").err


@pytest.mark.parametrize("to", ["auto", "json", "xml", "jigg", "prolog"])
def test_a_listed_negation_survives_in_a_file(ccgbank, tmp_path, bank, to):
    ccgbank("export", bank, "--to", to, "-o", tmp_path / "copy")
    assert ccgbank("export", tmp_path / "copy", "--to", "logic").out == DENIED * 3


def test_a_model_of_a_bank_alone_learns_its_classes(bank):
    entries = list(read_bank(bank))
    logic = WordLogic(Scheme(spec_of(examples_in(entries), entries)))
    found = logic.of_sentence(tree("Zok/ADV/2/dep zok/VERB/0/root"))
    assert found == [{"negation"}, set()]


@pytest.mark.parametrize(
    ("header", "cause"),
    [("negation|", "does not have logical classes for each word"), ("nope", "class 'nope'")],
)
def test_a_faulty_header_is_named_and_passed_over(tmp_path, header, cause):
    (bank := tmp_path / "a.auto").write_text(f"ID=1 LOGIC={header}\n(<L NP N N rain NP>)\n")
    with pytest.warns(UserWarning, match=f"a.auto.*1.*{cause}"):
        [entry] = read_bank(bank)
    assert str(logical_form(entry)) == "exists x1.(rain(x1))"


def test_an_unknown_class_in_a_spec_is_refused():
    with pytest.raises(InputError, match="did you mean 'negation'"):
        parse_spec('[logic]\nnegatoin = ["word=zok"]')


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_built_in_spec_lists_the_main_classes(name):
    assert {"negation", "universal", "vacuous"} <= load_spec(name).logic.keys()


def test_a_parse_has_its_classes():
    [result] = parse(model(), "I do not like coffee.")
    assert result.derivation().leaves()[2].logic >= {"negation"}
    assert "-exists e1 x2.(like(e1)" in str(logical_form(result.derivation()))
