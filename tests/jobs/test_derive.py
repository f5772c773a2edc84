"""Parsing from a user's own lexicon or supertags."""

import pytest
from parsing_samples import TRAIN

from ccgbank_tools import graph_of, read_bank

LEXICON = r"""# a comment
I NP
saw (S\NP)/NP
the NP/N
man N
hill N
on (NP\NP)/NP 3
on ((S\NP)\(S\NP))/NP 1
"""
SENTENCES = (
    "I saw the man\nI saw the man on the hill\nI saw the man on the hill on the hill\nthe I\n"
)


@pytest.fixture
def derive(ccgbank, tmp_path):
    def run(*options, lexicon=LEXICON, sentences=SENTENCES):
        (tmp_path / "lexicon").write_text(lexicon, "utf-8")
        (tmp_path / "text").write_text(sentences, "utf-8")
        return ccgbank("derive", tmp_path / "text", "--lexicon", tmp_path / "lexicon", *options)

    return run


def counts(outcome):
    return [int(line.split("\t")[2]) for line in outcome.out.splitlines()[1:]]


def test_attachments_are_counted_by_the_catalan_numbers(derive):
    assert counts(derive("--count", "--max-degree", 0)) == [1, 2, 5, 0]
    spurious = counts(derive("--count", "--normal-form", "none"))
    assert spurious[0] > counts(derive("--count"))[0] == 1
    assert counts(derive("--count", "--root", "NP", sentences="the man\nman\n")) == [1, 1]


def test_the_best_derivations_have_distinct_dependencies(derive, tmp_path):
    derive(
        "--nbest", 10, "--normal-form", "none", "--unary", "N => NP", "-o", tmp_path / "out.auto"
    )
    entries = list(read_bank(tmp_path / "out.auto"))
    assert [entry.id for entry in entries] == list("122333334")
    graphs = {(entry.id, frozenset(graph_of(entry).dependencies)) for entry in entries}
    assert len(graphs) == len(entries)
    assert str(entries[1].derivation.leaves()[4].category) == r"(NP\NP)/NP"  # the commoner
    assert str(entries[-1].derivation.category) == "FRAG"


def test_a_converted_banks_lexicon_supertags_and_rules_parse_its_sentences(ccgbank, tmp_path):
    ccgbank("convert", TRAIN, "-o", tmp_path)
    bank, supertags = next(tmp_path.glob("*.auto")), tmp_path / "supertags"
    ccgbank("export", bank, "--to", "supertags", "-o", supertags)
    given = counts(ccgbank("derive", supertags, "--rules", bank, "--count"))
    lexicon = tmp_path / "lexicon.tsv"
    looked_up = counts(ccgbank("derive", TRAIN, "--lexicon", lexicon, "--rules", bank, "--count"))
    assert all(0 < few <= many for few, many in zip(given, looked_up, strict=True))
    assert sum(given) < sum(looked_up)


def test_unknown_words_and_long_sentences_are_kept_with_a_warning(derive):
    outcome = derive(sentences="I saw the zebra\n" + "man " * 300)
    assert "lacks 'zebra'" in outcome.err
    assert "sentence 2 is too long" in outcome.err
    assert outcome.out.count("<L ") == 304


def test_a_word_is_found_however_its_accents_are_encoded(derive):
    lexicon = "Word\tCategory\ncafe\u0301\tS\n"
    assert counts(derive("--count", lexicon=lexicon, sentences="Caf\u00e9\n")) == [1]


@pytest.mark.parametrize(
    ("lexicon", "cause"),
    [
        ("I NP\nsaw (S\\NP\n", "lexicon:2"),
        ("I NP many\n", "a count is a number"),
        ("I\n", "expected the columns"),
        ("", "no entries"),
    ],
)
def test_a_bad_lexicon_is_refused(derive, lexicon, cause):
    outcome = derive(lexicon=lexicon)
    assert (outcome.status, outcome.out) == (1, "")
    assert cause in outcome.err
