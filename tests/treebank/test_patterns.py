"""What the patterns of a spec can test, and which of several wins."""

import pytest
from convert_samples import tree

from ccgbank_tools.treebank.scheme import Scheme
from ccgbank_tools.treebank.spec import parse_spec, spec_entries

HELPING = tree(
    "Today/NOUN/3/obl:tmod Kim/PROPN+nom/3/nsubj helps/VERB+fin/0/root us/PRON+acc/3/obl "
    "with/ADP/6/case 12/C=/3/obl"
)


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ("obl on word=today", ["Today"]),
        ("obl on word=Today|us", ["Today", "us"]),
        ("obl on Case=Acc under lemma=helps", ["us"]),
        ("obl on Case=Acc under lemma=sees", []),
        ("obl on PRON Case!=Nom under VERB VerbForm=Fin", ["us"]),
        ("obl on NOUN|PRON", ["Today", "us"]),
        ("obl on dependent=with", ["12"]),
        ("obl on dependent!=case side=after", ["us"]),
        ("obl on class=pronoun", ["us"]),
        ("case under label=obl", ["with"]),
        ("* on lemma=Kim", ["Kim"]),
        ("* on Case=Nom", []),
        ("root under word=?*", []),
        ("obl on C=*", ["12"]),
        ("obl on *|X|*", []),
    ],
)
def test_a_pattern_picks_its_words(pattern, words):
    roles = Scheme(parse_spec(f'extends = "ud2"\nroles.remnant = ["{pattern}"]')).roles(HELPING)
    assert [w for w, role in zip(HELPING.forms, roles, strict=True) if role == "remnant"] == words


def test_entries_know_their_files_and_lines(tmp_path):
    (tmp_path / "a.toml").write_text('extends = "b.toml"\n[roles]\nobject = [\n"x",\n"obj",\n]')
    (tmp_path / "b.toml").write_text('extends = "ud2"\n# "obj"\nroles.adjunct = ["obj"]')
    found = [(e.key, e.text, e.source[-6:], e.line) for e in spec_entries(tmp_path / "a.toml")]
    assert found == [
        ("object", "x", "a.toml", 4),
        ("object", "obj", "a.toml", 5),
        ("adjunct", "obj", "b.toml", 3),
    ]
