import pytest
from parsing_samples import model

from ccgbank_tools.text.typed_words import Cutter


@pytest.mark.parametrize(
    "marked",
    [
        "|Kim sang. |She left",
        '|"Kim sang!" she said. |"No."',
        "|kim sang. |she left",
        "|Kim sang . ) |She left ! ! |Yes",
        "|Kim sang She left",
    ],
)
def test_a_sentence_opens_after_a_stop(marked):
    cutter, words = Cutter(model(lookahead=False).tokeniser), marked.split()
    opens = [cutter.cut(word.removeprefix("|"))[0].opens for word in words]
    assert opens == [word[0] == "|" for word in words]
