"""Parsing the typed words of many texts, each with a memory of its own.

The words of several texts may come interleaved, as in a table that is sorted by another column.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.read_options import warn
from ccgbank_tools.parser.incremental import (
    Analysis,
    IncrementalParser,
    analyses_looking_ahead,
    word_by_word,
)
from ccgbank_tools.parser.model import Model
from ccgbank_tools.text.stimuli import TypedWord

_LIVE_TEXTS = 32  # beyond these, a text that is taken up again is first read again
_LONG_SENTENCE = 200  # words


def read_words(
    model: Model, words: Iterable[TypedWord], source: str, beam: int | None
) -> Iterator[list[Analysis]]:
    """For each word, the analysis after each of its tokens, before the next word is asked for."""
    if word_by_word(model)[0].settings.lookahead:
        yield from _looking_ahead(model, list(words), beam)
        return
    live: dict[Hashable, IncrementalParser] = {}
    texts: dict[Hashable, list[TypedWord]] = defaultdict(list)
    for typed in words:
        parser = live.pop(typed.text, None)
        if parser is None:
            parser = IncrementalParser(model, beam=beam)
            for earlier in texts[typed.text]:
                _read(parser, earlier, source)
        live[typed.text] = parser
        if len(live) > _LIVE_TEXTS:
            del live[next(iter(live))]
        texts[typed.text].append(typed)
        found = _read(parser, typed, source)
        if any(len(each.heads) == _LONG_SENTENCE for each in found):
            cause = (
                f"no stop has ended a sentence for {_LONG_SENTENCE} words, so they are read as one"
            )
            warn(cause, source, typed.line)
        yield found


def _read(parser: IncrementalParser, typed: TypedWord, source: str) -> list[Analysis]:
    if typed.opens:
        parser.restart(remember=True)
    try:
        return parser.read_tokens(typed.word)
    except InputError as error:
        raise InputError(error.cause, source, typed.line) from None


def _looking_ahead(
    model: Model, words: list[TypedWord], beam: int | None
) -> Iterator[list[Analysis]]:
    """The same, from a model that needs the whole of each sentence."""
    texts: dict[Hashable, list[list[str]]] = defaultdict(list)
    for typed in words:
        texts[typed.text] += [[]] * (typed.opens or not texts[typed.text])
        texts[typed.text][-1].append(typed.word)
    found = {text: analyses_looking_ahead(model, own, beam=beam) for text, own in texts.items()}
    return (next(found[typed.text]) for typed in words)
