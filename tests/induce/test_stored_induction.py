"""Files that an earlier release read and wrote. They are never remade: each release must open them.

The model was induced from the sample's training split, with the seeds.
"""

from pathlib import Path

from ccgbank_tools import Model, Seeds, parse
from ccgbank_tools.induce.seeds import read_seeds

STORED = Path(__file__).parents[1] / "stored"


def test_an_induced_model_of_format_1_parses_as_it_did():
    model = Model.load(STORED / "induced-1.ccg")
    (result,) = parse(model, "The doctor wrote a letter.")
    assert result.sentence.heads == [2, 3, 0, 5, 3, 3]
    assert str(result.derivation().leaves()[2].category) == r"(S\N)/N"
    assert [(str(category), probability) for category, probability in model.lexicon()['"the"']] == [
        ("N/N", 1)
    ]


def test_seeds_of_format_1_open():
    words = {"will": "auxiliary", "the": "NP/N", "perhaps": "?"}
    assert read_seeds(STORED / "seeds-1.txt") == Seeds({"NUM": "determiner"}, words)
