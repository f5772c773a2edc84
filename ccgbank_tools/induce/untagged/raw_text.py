"""A rule-based tokeniser and sentence splitter, for a language that has no trained one yet."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby, pairwise

from ccgbank_tools.convert.punctuation import punctuation_category
from ccgbank_tools.evaluate.tally import is_punctuation
from ccgbank_tools.text.surface import Token, normalised, pieces_of, sentence_of
from ccgbank_tools.treebank.sentence import Sentence

_JOINERS = frozenset("'’ʼ-‐\u200c\u200d")  # which stay inside a word
_TRAILING = (".", "RRB", "RQU")
_INITIAL = 1  # letters of a capitalised word whose full stop ends no sentence


def split_text(
    lines: Iterable[tuple[int, str]], one_per_line: bool, source: str
) -> Iterator[Sentence]:
    """The sentences in numbered lines of text.

    Running text is split at blank lines and after sentence-final punctuation, unless it has
    `one_per_line`.
    """
    if not one_per_line:
        runs = (list(run) for _, run in groupby(lines, lambda line: not line[1].strip()))
        lines = ((run[0][0], " ".join(text for _, text in run)) for run in runs)
    count = 0
    for number, text in lines:
        tokens = _tokens(normalised(text))
        for sentence in filter(None, [tokens] if one_per_line else _sentences(tokens)):
            count += 1
            yield replace(sentence_of(sentence, count), source=source, line=number)


def _tokens(text: str) -> list[Token]:
    """A text's tokens. Punctuation is split off, except a hyphen or apostrophe inside a word.

    >>> [token.text for token in _tokens("It's (well-known), 3.5!")]
    ["It's", '(', 'well-known', ')', ',', '3.5', '!']
    """
    spans: list[tuple[int, int]] = []
    for start, end in pieces_of(text):
        glued = spans and spans[-1][1] == start
        enters = text[start] in _JOINERS and text[end : end + 1].isalnum()
        leaves = text[start - 1] in _JOINERS and text[start].isalnum()
        if glued and (enters or leaves) and text[spans[-1][0]].isalnum():
            start = spans.pop()[0]
        spans.append((start, end))
    return [Token(text[a:b], [text[a:b]], text[b : b + 1] in (" ", "")) for a, b in spans]


def _sentences(tokens: list[Token]) -> Iterator[list[Token]]:
    """Split tokens after sentence-final punctuation, but not after an initial.

    A following word in lower case also keeps the sentence open.
    """
    start, ending = 0, False
    for place, (token, following) in enumerate(pairwise(tokens), 1):
        before = tokens[place - 2].text if place > 1 else ""
        initial = token.text == "." and len(before) == _INITIAL and before.isupper()
        ending = (ending and is_punctuation(token.text)) or (_name(token) == "." and not initial)
        parted = token.spaced or not (token.text.isascii() or _name(following) in _TRAILING)
        if ending and parted and not following.text[0].islower() and _name(following) != ".":
            yield tokens[start:place]
            start, ending = place, False
    yield tokens[start:]


def _name(token: Token) -> str:
    return punctuation_category([token.text], 0).name if is_punctuation(token.text) else ""
