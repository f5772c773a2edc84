import json
from pathlib import Path

import numpy as np
import pytest

from ccgbank_tools.ccg.notation import read_category, read_supertag
from ccgbank_tools.formats.archive import Archive, open_archive
from ccgbank_tools.grammar import parser_grammar
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.grammar.storage import load_grammar, store_grammar

STORED = Path(__file__).parents[1] / "stored"


def archive_of(grammar):
    store_grammar(grammar, archive := Archive())
    arrays = {name: array.copy() for name, array in archive.arrays.items()}
    return Archive(json.loads(json.dumps(archive.metadata)), arrays)


def tables_of(grammar):
    return [table.tolist() for table in (*grammar.tables, *grammar.steps)]


@pytest.fixture(scope="module")
def grammar():
    with open_archive(STORED / "format-1.ccg") as archive:
        return load_grammar(archive)


def test_a_stored_grammar_comes_back_without_deriving_its_tables(grammar, monkeypatch):
    monkeypatch.delattr(parser_grammar, "_described")
    loaded = load_grammar(archive_of(grammar))
    assert repr(loaded.supertags) == repr(grammar.supertags)
    assert list(loaded.rules) == list(grammar.rules) and tables_of(loaded) == tables_of(grammar)


def test_unusual_atoms_come_back():
    texts = ["S[dcl,inv]", "NP[conj]", "NP[nom][conj]", "S[a-b]", "Ñ", ":", "conj{0:1,1:2}"]
    loaded = load_grammar(archive_of(ParserGrammar(list(map(read_supertag, texts)), [])))
    assert loaded.supertags == list(map(read_supertag, texts))
    assert loaded.number(read_category("S[dcl,inv]")) == 0


INDICES = {
    "tables/shapes": [None],
    "tables/kind_of_rule": [None],
    "tables/tags": ["category", "left_view", "right_view", "step"],
    "tables/kinds": ["combinator", "degree", "step", "raising_step"],
    "tables/steps": [
        "combinator",
        "children",
        "size",
        "variables",
        "first_node",
        "last_node",
        "first_arc",
    ],
    "tables/nodes": ["head", "index"],
    "tables/arcs": ["dependent", "head"],
}


@pytest.mark.parametrize("name", INDICES)
def test_tables_that_point_astray_are_derived_again(grammar, name):
    for column in INDICES[name]:
        for wrong in (-2, 1 << 30):
            archive = archive_of(grammar)
            (archive.arrays[name][column] if column else archive.arrays[name])[-1] = wrong
            assert tables_of(load_grammar(archive)) == tables_of(grammar), column
    archive.arrays[name] = archive_of(grammar).arrays[name][:-1]
    assert tables_of(load_grammar(archive)) == tables_of(grammar)


def test_a_rule_with_the_step_of_another_size_is_noticed(grammar):
    archive, sizes = archive_of(grammar), grammar.steps.steps["size"]
    kinds = archive.arrays["tables/kinds"]
    plain = np.flatnonzero((kinds["combinator"] == 1) & (kinds["degree"] == 0))
    kinds["step"][plain] = max(kinds["step"][plain], key=sizes.__getitem__)
    assert tables_of(load_grammar(archive)) == tables_of(grammar)


@pytest.mark.parametrize("indices", [[], [0, 0], [-1], [1 << 30]])
def test_markup_that_does_not_fit_its_category_is_refused(indices):
    archive = archive_of(ParserGrammar([read_supertag("NP")], []))
    archive.metadata["supertags"][0][1][0] = indices
    with pytest.raises(ValueError, match="does not fit"):
        load_grammar(archive)
