"""The three uses of a parse, with models that do not parse word by word."""

import json

import pytest
from nltk.sem.logic import Expression
from parsing_samples import TRAIN, model

from ccgbank_tools import (
    Grounding,
    Ranker,
    induce_grammar,
    logical_form,
    parse,
    train_grounding,
    train_ranker,
)

MODELS = {"induced": lambda: induce_grammar(TRAIN), "chart": lambda: model(parser="chart")}


@pytest.mark.parametrize("kind", MODELS)
def test_a_model_serves_each_use(kind, tmp_path):
    parser = MODELS[kind]()
    long, short = "The farmer who sold the horse smiled.", "The farmer smiled."
    for result in parse(parser, f"{long} the the and of."):
        formula = Expression.fromstring(str(logical_form(result.derivation())))
        assert formula.predicates() and not formula.free()

    (tmp_path / "pairs").write_text(f"{long}\t{short}\n")
    train_ranker(parser, tmp_path / "pairs", features=["revinc"]).save(tmp_path / "ranker")
    assert [e.text for e in Ranker.load(tmp_path / "ranker").rank([short, long])] == [long, short]

    facts = [(f"P{n}", verb, f"{verb}{n}") for n in range(8) for verb in ("sold", "wrote")]
    lines = ({"words": fact, "entities": [0, 2], "blank": 2} for fact in facts)
    sentences = tmp_path / "sentences"
    sentences.write_text("\n".join(map(json.dumps, lines)))
    (tmp_path / "facts").write_text("\n".join(map("\t".join, facts)))
    train_grounding(parser, sentences, tmp_path / "facts").save(tmp_path / "grounding")
    assert Grounding.load(tmp_path / "grounding").evaluate(sentences)["accuracy"] == 100
