import csv
from itertools import islice
from math import log2

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from parsing_samples import TEST, TRAIN, model

from ccgbank_tools import IncrementalParser, InputError, parse
from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.parser.incremental import analyses
from ccgbank_tools.treebank.sentence import Sentence

SENTENCES = [list(sentence.forms) for sentence in read_conll(TRAIN)]
words = st.lists(st.sampled_from(sorted({w for s in SENTENCES for w in s})), max_size=6)
prefixes = st.tuples(st.sampled_from(SENTENCES), st.integers(1, 8)).map(lambda p: p[0][: p[1]])


def after(prefix, rest, lookahead):
    """The analyses of a prefix, made by a parser that has been handed the whole sentence."""
    sentence = Sentence.from_words(prefix + rest)
    return list(islice(analyses(model(lookahead=lookahead), sentence), len(prefix)))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(prefixes, words, words)
def test_without_lookahead_later_words_change_nothing(prefix, one, other):
    parser = IncrementalParser(model(lookahead=False))
    fed = [parser.feed(word) for word in prefix]
    assert after(prefix, one, False) == after(prefix, other, False) == fed


def test_with_lookahead_they_do():
    assert any(after(s[:3], s[3:], True) != after(s[:3], [], True) for s in SENTENCES[:20])
    with pytest.raises(InputError, match="--no-lookahead"):
        IncrementalParser(model())


def test_a_subject_joins_its_verb_before_the_object_comes():
    parser = IncrementalParser(model(lookahead=False))
    *_, wrote, article, letter = (parser.feed(w) for w in ["The", "doctor", "wrote", "a", "letter"])
    assert [str(fragment.category) for fragment in wrote.fragments] == ["S[dcl]/NP"]
    assert wrote.heads == (2, 3, None)
    assert [move.name for move in wrote.moves] == ["S", "RL"]
    assert [str(fragment.category) for fragment in article.fragments] == ["S[dcl]/N"]
    assert (4, 2) in [(d.argument, d.functor) for d in letter.dependencies]


def test_finishing_gives_the_ordinary_parse_and_starts_afresh():
    parser = IncrementalParser(model(lookahead=False))
    for sentence in SENTENCES[:5]:
        last = [parser.feed(word) for word in sentence][-1]
        assert len(last.heads) == len(sentence)
        (expected,) = parse(model(lookahead=False), [sentence])
        assert parser.finish().sentence.heads == expected.sentence.heads


def test_the_table_has_a_row_for_each_word(ccgbank, tmp_path):
    model(lookahead=False).save(tmp_path / "model")
    outcome = ccgbank("parse", tmp_path / "model", TEST, "--incremental")
    rows = list(csv.DictReader(outcome.out.splitlines(), delimiter="\t"))
    expected = [(s.id, word) for s in read_conll(TEST) for word in s.forms]
    assert [(row["sent_id"], row["word"]) for row in rows] == expected
    for row in rows:
        assert int(row["stack_depth"]) == len(row["fragments"].split())
        assert int(row["reveals"]) == row["move_names"].count("Rev")
        assert (int(row["reveal_depth"]) > 0) == (int(row["reveals"]) > 0)
    assert any(row["reveals"] != "0" for row in rows)
    assert len({row["entropy"] for row in rows}) > 10
    greedy = ccgbank("parse", tmp_path / "model", TEST, "--incremental", "--beam", 1).out
    assert {row["entropy"] for row in csv.DictReader(greedy.splitlines(), delimiter="\t")} == {
        "0.0000"
    }


def test_nodes_are_counted_under_three_derivations():
    parser = IncrementalParser(model(lookahead=False))
    found = list(map(parser.feed, ["The", "doctor", "wrote", "a", "letter"]))
    assert [each.nodes_right for each in found] == [0, 1, 0, 0, 3]
    assert [each.nodes_left for each in found] == [0, 1, 2, 1, 1]
    assert [each.nodes_revealing for each in found] == [0, 1, 2, 1, 1]
    *_, town = map(parser.feed, ["in", "the", "town"])
    assert "Rev" in town.moves[-1].name
    assert (town.nodes_revealing, town.nodes_left) == (2, 3)
    assert town.nodes_right == 3 + town.moves[-1].depth


def test_the_likeliest_next_words_and_categories():
    parser = IncrementalParser(model(lookahead=False))
    assert next(iter(parser.predict().words)) == "The"
    parser.feed("The")
    found = parser.predict()
    assert str(next(iter(found.categories))) == "N"
    assert parser.feed("doctor").surprisal == pytest.approx(-log2(found.words["doctor"]), abs=0.01)


def test_finishing_forgets_the_text_unless_told_to_remember():
    parser = IncrementalParser(model(lookahead=False))
    found = []
    for remember in (False, True, False):
        found.append([parser.feed(word).surprisal for word in ["The", "wug", "sang"]])
        parser.finish(remember=remember)
    assert found[0] == found[1] and found[2][1] < found[1][1] - 5


def test_given_tags_shape_the_analysis_and_never_the_surprisal():
    def read(*tags):
        parser, words = IncrementalParser(model(lookahead=False)), ["The", "wug", "zorp"]
        return [parser.feed(word, upos=tag) for word, tag in zip(words, tags, strict=True)][-1]

    verb, noun, bare = read("DET", "NOUN", "VERB"), read("DET", "ADJ", "NOUN"), read(*"___")
    assert verb.moves[0].category is not noun.moves[0].category
    assert verb.surprisal == noun.surprisal == bare.surprisal
