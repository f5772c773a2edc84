import numpy as np
import pytest

from ccgbank_tools.scoring.neural.lemma_edits import edit_between, learn_lemma_edits


@pytest.mark.parametrize(
    ("example", "form", "lemma"),
    [
        (("Tries", "try"), "cries", "cry"),
        (("watoto", "mtoto"), "watu", "mtu"),
        (("Kindern", "Kind"), "Feldern", "Feld"),
        (("NATO's", "NATO"), "UNESCO's", "UNESCO"),
        (("tries", "try"), "walked", None),
        (("tries", "try"), "ies", None),
    ],
)
def test_an_edit_carries_over_to_the_words_that_fit_it(example, form, lemma):
    assert edit_between(*example).applied(form) == lemma


def test_a_seen_word_keeps_its_lemma_and_another_gets_the_best_edit_that_fits():
    pairs = [("cats", "cat"), ("dogs", "dog"), ("walked", "walk"), ("asked", "ask"), ("went", "go")]
    lemmas = learn_lemma_edits(*zip(*pairs, strict=True), [0, 0, 1, 1, 1])
    scores = np.array([edit.old_end == "s" for edit in lemmas.edits], np.float32)
    found = [lemmas.lemma(word, 1, scores) for word in ("went", "jumps", "jumped", "ran")]
    assert len(lemmas.edits) == 2 and found == ["go", "jump", "jump", "ran"]


def test_a_treebank_without_lemmas_gives_none():
    assert learn_lemma_edits(["cats"], ["_"], [0]).lemma("cats", 0, np.zeros(1)) == "_"
