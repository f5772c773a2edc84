"""Files that earlier releases wrote. They are never remade: each release must open them.

The parsers were trained on parts of the sample, and each one's table has what it gave for the text.
The networks were made narrow, to keep their files small.
"""

import ast
import json
import threading
from pathlib import Path

import pytest

from ccgbank_tools import Grounding, Model, Ranker, parse
from ccgbank_tools.treebank.spec import load_spec

STORED = Path(__file__).with_name("stored")


@pytest.mark.parametrize(
    ("name", "near_ties"), [("format", 0), ("chart", 0), ("structured", 1), ("bilstm", 1)]
)
def test_a_model_of_format_1_parses_as_it_did(name, near_ties):
    """A network's sums are rounded differently on another CPU, which may decide a near tie."""
    text = (STORED / "format-1.txt").read_text("utf-8")
    sentences = [each.sentence for each in parse(Model.load(STORED / f"{name}-1.ccg"), text)]
    rows = [[" ".join(map(str, part)) for part in (s.forms, s.heads, s.labels)] for s in sentences]
    stored = (STORED / f"{name}-1.tsv").read_text("utf-8").splitlines()
    changed = [row for row, line in zip(rows, stored, strict=True) if row != line.split("\t")]
    assert len(changed) <= near_ties, changed


def test_a_ranker_of_format_1_scores_as_it_did():
    texts = ["The girl sang.", "We met the teacher who wrote the story."]
    ranked = Ranker.load(STORED / "ranker-1.ccg").rank(texts)
    assert [each.score for each in ranked] == pytest.approx([2.95373, 1.18671], abs=1e-4)


def test_a_grounding_of_format_1_fills_as_it_did(tmp_path):
    lines = ({"words": ["P3", v, "?"], "entities": [0, 2], "blank": 2} for v in ("sold", "wrote"))
    (tmp_path / "blanks").write_text("\n".join(map(json.dumps, lines)))
    guesses = Grounding.load(STORED / "grounding-1.ccg").fill(tmp_path / "blanks")
    assert [guess.entity for guess in guesses] == ["sold3", "wrote3"]


def test_a_spec_of_format_1_opens():
    spec = load_spec(STORED / "format-1.toml")
    assert "obl under ADJ" in spec.roles["oblique"] and "nsubj" in spec.roles["subject"]
    assert (spec.name, spec.grammar.objects) == ("stored", "after")


def test_opening_a_model_parses_no_header_in_another_thread(monkeypatch):
    """Python 3.11's `ast` can fail when two threads use it, and numpy reads headers with it."""
    threads, literal_eval = set(), ast.literal_eval

    def watched(text):
        threads.add(threading.current_thread())
        return literal_eval(text)

    monkeypatch.setattr(ast, "literal_eval", watched)
    Model.load(STORED / "format-1.ccg")
    assert threads == {threading.current_thread()}
