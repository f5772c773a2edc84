"""What a trained model learns about itself from sentences that it was not trained on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ccgbank_tools.evaluate.attachment import score_trees
from ccgbank_tools.parser.parsing import parse_sentences
from ccgbank_tools.parser.supervised import SupervisedModel
from ccgbank_tools.training.examples import Example
from ccgbank_tools.treebank.sentence import Sentence


def described(sentences: Sequence[Sentence]) -> dict[str, Any]:
    """The size of some sentences, and the names of their files. A user's folders stay private."""
    sources = dict.fromkeys(sentence.source for sentence in sentences)
    files = [Path(source).name for source in sources if source]
    return {"files": files, "sentences": len(sentences), "words": sum(map(len, sentences))}


def with_history(
    model: SupervisedModel, examples: Sequence[Example], development: Sequence[Sentence]
) -> SupervisedModel:
    """The model with a record of its training data, and its development scores."""
    history = {"training": described([example.sentence for example in examples])}
    if development:
        parses = parse_sentences(model, development)
        scores = score_trees(development, (parse.sentence for parse in parses))
        names = ("uas", "las") if model.labels else ("uas",)
        history["development"] = described(development) | {n: round(scores[n], 2) for n in names}
    return replace(model, history=history)
