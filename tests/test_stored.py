"""Files that earlier releases wrote. They are never remade: each release must open them.

The model was trained on a third of the sample, and the table has what it gave for the text.
"""

from pathlib import Path

from ccgbank_tools import Model, parse
from ccgbank_tools.treebank.spec import load_spec

STORED = Path(__file__).with_name("stored")


def test_a_model_of_format_1_parses_as_it_did():
    text = (STORED / "format-1.txt").read_text("utf-8")
    sentences = [each.sentence for each in parse(Model.load(STORED / "format-1.ccg"), text)]
    rows = [[" ".join(map(str, part)) for part in (s.forms, s.heads, s.labels)] for s in sentences]
    stored = (STORED / "format-1.tsv").read_text("utf-8").splitlines()
    assert rows == [line.split("\t") for line in stored]


def test_a_spec_of_format_1_opens():
    spec = load_spec(STORED / "format-1.toml")
    assert "obl under ADJ" in spec.roles["oblique"] and "nsubj" in spec.roles["subject"]
    assert (spec.name, spec.grammar.objects) == ("stored", "after")
