"""Several parses of each sentence, with distinct trees."""

from __future__ import annotations

from collections.abc import Sequence

from ccgbank_tools.parser.chart import ChartDecoder
from ccgbank_tools.parser.given_tags import Notice
from ccgbank_tools.parser.model import BatchParser
from ccgbank_tools.parser.parses import Parse, ranked
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.parser.supervised import SupervisedModel
from ccgbank_tools.treebank.sentence import Sentence

_Found = dict[tuple[int, ...], tuple[Parse, float]]
"""The parses of a sentence and their scores, best first, by their heads."""


def nbest_parser(
    model: SupervisedModel, decoder: ChartDecoder, request: Request, wanted: int
) -> BatchParser:
    """A parser that gives up to so many parses of each sentence, of which the first is the usual.

    A sentence that has too few among its usual edges is searched again with less pruning.
    """
    searches, notice = decoder.prepare_rankings(request, wanted), Notice()

    def parse(batch: Sequence[Sentence]) -> list[Parse]:
        sentences, found = model.prepared(batch, notice), [_Found() for _ in batch]
        for search in searches:
            lacking = [number for number, own in enumerate(found) if len(own) < wanted]
            if not lacking:
                break
            again = [sentences[number] for number in lacking]
            scored = model.score([each.seen for each in again])
            for decoded, scores in search(scored):
                parses = model.parses(again, scored, decoded)
                for number, each, score in zip(lacking, parses, scores, strict=True):
                    _add(found[number], each, score, wanted)
        return [
            ranked(each, rank, score, len(own))
            for own in found
            for rank, (each, score) in enumerate(own.values(), 1)
        ]

    return parse


def _add(found: _Found, parse: Parse, score: float, wanted: int) -> None:
    follows = not found or score <= next(reversed(found.values()))[1]
    if follows and len(found) < wanted:
        found.setdefault(tuple(parse.sentence.heads), (parse, score))
