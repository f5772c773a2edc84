"""The linear models learn from the treebank's tags and from a tagger's."""

import pytest
from parsing_samples import sample_bank

from ccgbank_tools.text.tagger import train_tagger
from ccgbank_tools.training.data import TrainingData
from ccgbank_tools.training.examples import as_examples
from ccgbank_tools.training.text.guessed_tags import GuessedTags
from ccgbank_tools.treebank.sentence import UPOS
from ccgbank_tools.treebank.spec import load_spec


def tagged(sentence, tag):
    return sentence.with_columns({UPOS: [tag] * len(sentence)})


@pytest.mark.parametrize(
    ("is_large", "expected"),
    [(False, "NOUN X NOUN X NOUN X INTJ X"), (True, "NOUN X NOUN INTJ")],
)
def test_a_large_treebank_is_not_doubled_but_keeps_every_tag(is_large, expected):
    pairs = zip(as_examples(sample_bank()), ("NOUN", "NOUN", "NOUN", "INTJ"), strict=False)
    examples = [each._replace(sentence=tagged(each.sentence, tag)) for each, tag in pairs]
    data = TrainingData(examples, load_spec("ud2"), lookahead=True)
    data.is_large = is_large
    mixed = data.mixed_with([tagged(each.sentence, "X") for each in examples])
    assert [sentence.columns[UPOS][0] for sentence in mixed.sentences] == expected.split()
    assert len(mixed.tags) == len(mixed.words.rows) == sum(map(len, mixed.sentences))
    assert len(data.sentences) == 4


def test_guessed_tags_are_the_taggers_own():
    sentences = [each.sentence for each in sample_bank()][:30]
    tagger = train_tagger(sentences[:10], load_spec("ud2"), lookahead=True, seed=0)
    parts = [GuessedTags.of(tagger, own) for own in (sentences[:20], sentences[20:])]
    found, expected = GuessedTags.joined(parts).applied(sentences), tagger.tag(sentences)
    assert [(each, each.doubts) for each in found] == [(each, each.doubts) for each in expected]
