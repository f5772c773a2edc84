"""Files that earlier releases wrote. They are never remade: each release must open them.

The parsers were trained on parts of the sample, and each one's table has what it gave for the text.
The networks were made narrow, to keep their files small.
"""

import ast
import json
import threading
from collections import Counter
from io import StringIO
from itertools import combinations
from pathlib import Path

import pytest

from ccgbank_tools import Grounding, Model, Ranker, graph_of, logical_form, parse, read_bank
from ccgbank_tools.ccg.conventions import heads_of
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.formats.derivations.parg import read_parg
from ccgbank_tools.formats.lexicon import read_lexicon
from ccgbank_tools.scoring.guidelines import forbidden
from ccgbank_tools.semantics.grounding.paths import with_entities
from ccgbank_tools.treebank.sentence import HEAD, UPOS
from ccgbank_tools.treebank.spec import load_spec
from ccgbank_tools.view.report_page import write_report_page

STORED = Path(__file__).with_name("stored")
# The two full stops that are now attached elsewhere, by model and sentence, with their new heads.
MOVED_STOPS = {
    ("format", 8): "6",  # the derivation's root was not a whole sentence, so it is now in fragments
    ("chart", 15): "6",  # its arc crossed another
}


def is_valid(tags, heads, labels):
    """Whether a tree keeps the guidelines on parts of speech, subjects and objects."""
    arcs = list(zip(heads, labels, strict=True))
    met = {("tag", tag, label) for tag, label in zip(tags, labels, strict=True)}
    met |= {("beside", a[1], b[1]) for a, b in combinations(arcs, 2) if a[0] == b[0]}
    return met.isdisjoint(forbidden(sorted(set(labels)), tags))


def is_relabelled_only_as_needed(sentence, labels):
    """Whether a tree keeps the guidelines, and would break them with any changed label put back."""
    tags, heads, now = sentence.columns[UPOS], sentence.heads, sentence.labels
    changed = [word for word, label in enumerate(labels) if label != now[word]]
    return is_valid(tags, heads, now) and not any(
        is_valid(tags, heads, [*now[:word], labels[word], *now[word + 1 :]]) for word in changed
    )


@pytest.mark.parametrize(
    ("name", "near_ties"), [("format", 0), ("chart", 0), ("structured", 1), ("bilstm", 1)]
)
def test_a_model_of_format_1_parses_as_it_did_where_that_was_valid(name, near_ties):
    """A network's sums are rounded differently on another CPU, which may decide a near tie."""
    text = (STORED / "format-1.txt").read_text("utf-8")
    sentences = [each.sentence for each in parse(Model.load(STORED / f"{name}-1.ccg"), text)]
    stored, changed = (STORED / f"{name}-1.tsv").read_text("utf-8").splitlines(), []
    for number, (sentence, line) in enumerate(zip(sentences, stored, strict=True)):
        forms, heads, labels = map(str.split, line.split("\t"))
        heads[-1] = MOVED_STOPS.get((name, number), heads[-1])
        same_tree = (forms, heads) == (list(sentence.forms), list(sentence.columns[HEAD]))
        if not (same_tree and is_relabelled_only_as_needed(sentence, labels)):
            changed.append(line)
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


@pytest.mark.parametrize("name", ["bank-1.auto", "bank-1.json"])
def test_a_bank_of_format_1_gives_the_trees_dependencies_and_conditions_that_it_did(name):
    entries = list(read_bank(STORED / name))
    trees = [sentence.heads for sentence in read_conll(STORED / "bank-1.conllu")]
    assert [heads_of(entry.derivation) for entry in entries] == trees
    stored = [graph.dependencies for graph in read_parg(STORED / "bank-1.parg")]
    assert [graph_of(entry).dependencies for entry in entries] == stored
    formulas = (STORED / "bank-1.logic").read_text("utf-8").splitlines()
    for entry, formula in zip(entries, formulas, strict=True):
        conditions = with_entities(entry.derivation, ()).conditions
        flat = " & ".join(f"{name}({','.join(variables)})" for name, variables, _ in conditions)
        assert formula.endswith(f".({flat})")
    assert str(logical_form(entries[1])).startswith("exists x1 e1 x2.(letter(x1) & written(e1)")


def test_a_lexicon_of_format_1_has_the_categories_of_its_bank():
    lexicon = {(e.word, e.category): count for e, count in read_lexicon(STORED / "lexicon-1.tsv")}
    leaves = [leaf for e in read_bank(STORED / "bank-1.auto") for leaf in e.derivation.leaves()]
    assert lexicon == Counter((leaf.word, leaf.category) for leaf in leaves)


def test_a_report_of_format_1_can_be_drawn():
    page = StringIO()
    write_report_page(json.loads((STORED / "report-1.json").read_text("utf-8")), page)
    assert "bank-1" in page.getvalue()
