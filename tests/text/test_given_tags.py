"""A model uses the given tags that it knows, and its tagger for the rest."""

import warnings

import pytest
from parsing_samples import TEST, model

from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.treebank.sentence import FEATS, LEMMA, UPOS, XPOS, Sentence

GOLD = list(read_conll(TEST))


def given(upos=None, xpos=None, empty="_"):
    """The test split with only these columns, each a function of the gold UPOS and XPOS."""

    def changed(sentence):
        pairs = list(zip(sentence.columns[UPOS], sentence.columns[XPOS], strict=True))
        columns = dict.fromkeys((LEMMA, UPOS, XPOS, FEATS), [empty] * len(sentence))
        filled = {UPOS: upos, XPOS: xpos}
        return sentence.with_columns(
            columns
            | {place: [own(*pair) for pair in pairs] for place, own in filled.items() if own}
        )

    return list(map(changed, GOLD))


def parsed(sentences, **settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        parses = list(parse_sentences(model(**settings), sentences))
    return parses, [str(each.message) for each in caught]


def analyses(sentences):
    return [(p.derivation(), p.sentence.heads, p.sentence.labels) for p in parsed(sentences)[0]]


def coarse(upos, _):
    return upos


def fine(_, xpos):
    return xpos


@pytest.mark.parametrize(
    ("variant", "plain"),
    [
        (given(fine, fine), given(xpos=fine)),
        (given(fine), given(xpos=fine)),
        (given(lambda *_: "X", fine), given(xpos=fine)),
        (given(fine, coarse), given(coarse, fine)),
        (given(lambda u, _: u.lower(), lambda _, x: x.lower()), given(coarse, fine)),
        (given(coarse, empty="-"), given(coarse)),
        (given(empty="-"), given()),
        (given(lambda *_: "X"), given()),
        (given(lambda *_: "NOUN"), given()),
        (given(lambda u, _: f"my-{u}"), given()),
    ],
)
def test_other_ways_to_give_tags_parse_as_the_plain_way(variant, plain):
    assert analyses(variant) == analyses(plain)


def test_the_tagger_fills_in_what_agrees_with_the_given_tags():
    words = Sentence.from_words(["The", "teacher", "wrote", "a", "letter", "."])
    sentence = words.with_columns({XPOS: ["DT", "NN", "VBD", "DT", "VBZ", "."]})
    (free, bound), said = parsed([words, sentence])
    assert free.sentence.columns[UPOS][4] == "NOUN" and not said
    assert bound.sentence.columns[UPOS] == ["DET", "NOUN", "VERB", "DET", "VERB", "PUNCT"]
    assert "VerbForm=Fin" in bound.sentence.columns[FEATS][2]
    assert bound.sentence.columns[LEMMA][2] == "write"


def test_ignored_tags_are_named_once_and_stay_in_the_output():
    sentences = given(lambda u, _: f"my-{u}") * 30
    parses, (said,) = parsed(sentences)
    assert "UPOS 'my-" in said
    assert [p.sentence.columns[UPOS] for p in parses] == [s.columns[UPOS] for s in sentences]


def test_a_treebanks_own_columns_are_left_alone():
    for parse, gold in zip(parsed(GOLD)[0], GOLD, strict=True):
        assert list(map(list, parse.sentence.columns[:6])) == list(map(list, gold.columns[:6]))


def test_without_lookahead_no_later_word_changes_what_is_made_of_a_tag():
    strict = model(lookahead=False)
    for sentence in (GOLD[0], given(fine)[0], given(lambda u, _: "X" if u == "DET" else u)[0]):
        (whole,) = strict.tagged([sentence])
        for end in range(1, len(sentence)):
            (part,) = strict.tagged([Sentence(tuple(own[:end] for own in sentence.columns))])
            assert [list(own[:end]) for own in whole.columns] == list(map(list, part.columns))


def test_a_derivation_has_the_predicted_lemma_and_fine_tag():
    (parse,), _ = parsed([Sentence.from_words(["The", "teacher", "wrote", "."])])
    leaf = parse.derivation().leaves()[2]
    assert (leaf.tag, leaf.original_tag, leaf.lemma) == ("VERB", "VBD", "write")
