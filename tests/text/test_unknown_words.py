"""What the tagger makes of words that it never saw, and how it passes on its doubts."""

import random
from functools import cache

from parsing_samples import TEST, model

from ccgbank_tools.formats.conll import read_conll
from ccgbank_tools.scoring.featuriser import Attribute
from ccgbank_tools.text.tagger import Known, train_tagger
from ccgbank_tools.text.typography import with_single_quotes
from ccgbank_tools.treebank.sentence import LEMMA, UPOS, Sentence
from ccgbank_tools.treebank.spec import load_spec


def trained(sentences):
    return train_tagger(sentences, load_spec("ud2"), lookahead=True, seed=0)


def test_an_unknown_form_gets_the_tag_of_its_stem():
    """The stems' first four letters and all the endings are shared by nouns and verbs."""
    generator = random.Random(0)
    stems = {"kala" + "".join(generator.choices("bdfgmnprst", k=4)) for _ in range(60)}
    tags = {stem: generator.choice(["NOUN", "VERB"]) for stem in sorted(stems)}
    words = [
        Sentence.from_words([stem + ending], [tag]).with_columns({LEMMA: [stem]})
        for ending in ("amama", "ususu", "ikiki")
        for stem, tag in tags.items()
    ]
    found = trained(words).tag([Sentence.from_words([stem + "ololo"]) for stem in tags])
    assert [each.columns[UPOS][0] for each in found] == list(tags.values())


@cache
def unsure_tagger():
    pairs = [("saw", "NOUN"), ("saw", "VERB"), ("saw", "VERB"), ("the", "DET")] * 40
    return trained([Sentence.from_words([word], [tag]) for word, tag in pairs])


def test_an_ambiguous_word_has_a_likely_rival_and_a_settled_one_has_none():
    saw, the = unsure_tagger().tag([Sentence.from_words(["saw"]), Sentence.from_words(["the"])])
    assert (saw.columns[UPOS][0], saw.doubts.rivals[0][0]) == ("VERB", "NOUN")
    assert 0.3 < saw.doubts.odds[0] < 0.8
    assert 0 < the.doubts.odds[0] < 0.01


def test_a_given_tag_is_not_doubted():
    known = Known([None] * 2, ["NOUN", None], [None] * 2, [None] * 2)
    (tagged,) = unsure_tagger().tag([Sentence.from_words(["saw", "saw"])], [known])
    assert tagged.doubts.odds[0] == 0 < tagged.doubts.odds[1]


def test_the_parser_sees_which_tags_were_given_even_if_a_tagger_gave_them():
    trained, gold = model(), next(read_conll(TEST))

    def doubts(sentence):
        rows = trained.featuriser.read(trained.tagged([sentence])).rows
        return rows[:, Attribute.doubt].tolist()

    bare = Sentence.from_words(gold.forms)
    assert all(doubts(bare))
    assert not any(doubts(gold) + doubts(trained.tagger.tag([bare])[0]))


def test_without_lookahead_no_later_word_changes_a_doubt():
    strict, forms = model(lookahead=False), ["The", "glorp", "letter", "frimped", "a", "dog", "."]
    (whole,) = strict.tagged([Sentence.from_words(forms)])
    for end in range(1, len(forms)):
        (part,) = strict.tagged([Sentence.from_words(forms[:end])])
        assert [own[:end] for own in whole.doubts] == list(part.doubts)


def test_single_quotes_are_taught_only_to_a_language_that_quotes_with_them():
    def quoted(mark):
        return Sentence.from_words([mark, "Go", mark], ["PUNCT", "VERB", "PUNCT"])

    double = [quoted('"')] * 120
    assert with_single_quotes(double) == double
    varied = with_single_quotes([*double, quoted("'")])
    assert (varied.count(quoted('"')), varied.count(quoted("'"))) == (80, 41)
