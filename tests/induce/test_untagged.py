"""The questions about a clustered text, and the guesses from their answers."""

from itertools import product
from random import Random

import pytest

from ccgbank_tools import Seeds
from ccgbank_tools.induce.untagged.class_guessing import with_classes
from ccgbank_tools.induce.untagged.questions import question_lines
from ccgbank_tools.treebank.sentence import XPOS, Sentence

STEMS = ["".join(letters) for letters in product("bdgklmps", "aeiou", "rnt")]
CLASSES = {
    "determiner": ["ha", "ho"],
    "noun": [stem + "um" for stem in STEMS],
    "verb": [stem + "is" for stem in STEMS],
}
KIND = {word: kind for kind, words in CLASSES.items() for word in words}


@pytest.fixture(scope="module")
def text():
    """A toy language whose nouns and verbs are all in one cluster."""
    random, kinds = Random(0), ("determiner", "noun", "verb", "determiner", "noun")
    rows = ([*(random.choice(CLASSES[kind]) for kind in kinds), "?"] for _ in range(300))
    tags = ["C2", "C1", "C1", "C2", "C1", "PUNCT"]
    return [Sentence.from_words(row).with_columns({XPOS: tags}) for row in rows]


def answers(count):
    return {word: kind for kind, words in CLASSES.items() for word in words[:count]}


def tags_of(text):
    return {pair for each in text for pair in zip(each.forms, each.columns[XPOS], strict=True)}


def test_the_commonest_words_and_three_more_of_a_cluster_are_asked_about_with_examples(text):
    blocks = "".join(question_lines(text, 3)).split("\n\n")
    questions = [block.splitlines() for block in blocks if block.startswith("word")]
    words = [lines[0].split("\t")[1] for lines in questions]
    assert len(words) == len(set(words)) == 103 and set(words[:2]) == {"ha", "ho"}
    for word, (question, *examples) in zip(words, questions, strict=True):
        assert question == f"word\t{word}\t?" and len(set(examples)) == 3
        assert all(line[0] == "#" and f"[{word}]" in line and "?" not in line for line in examples)


@pytest.mark.parametrize(
    "names", [{}, {"noun": "NP", "verb": r"(S\NP)/NP"}], ids=["classes", "categories"]
)
def test_the_words_of_one_cluster_get_their_own_classes(text, names):
    given = {word: names.get(kind, kind) for word, kind in answers(20).items()}
    found, seeds = with_classes(text, Seeds(words=given))
    assert tags_of(found) <= {*KIND.items(), ("?", "PUNCT")}
    assert seeds == Seeds({kind: kind for kind in CLASSES}, given)


def test_a_wrong_answer_is_kept_but_does_not_spread(text):
    wrong = CLASSES["noun"][0]
    found, _ = with_classes(text, Seeds(words=answers(20) | {wrong: "verb"}))
    assert tags_of(found) - {*KIND.items(), ("?", "PUNCT")} == {(wrong, "verb")}


def test_a_seeded_cluster_stays(text):
    found, seeds = with_classes(text, Seeds({"C2": "N/N"}, answers(20)))
    assert found[0].columns[XPOS][:3] == ["C2", "noun", "verb"] and seeds.tags["C2"] == "N/N"


@pytest.mark.parametrize(
    "words", [answers(3), {w: k for w, k in answers(20).items() if k != "determiner"}]
)
def test_answers_that_are_few_or_only_of_nouns_and_verbs_leave_the_clusters(text, words):
    assert with_classes(text, Seeds(words=words)) == (text, Seeds(words=words))
