"""The tokeniser's fixed rules, for dashes, quotes, clitics and stops that treebanks may lack."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import numpy as np

from ccgbank_tools.runtime.jit import Ints
from ccgbank_tools.text.pieces import Pieces
from ccgbank_tools.text.spelling import kind_of, shape_of
from ccgbank_tools.text.surface import Token, normalised
from ccgbank_tools.text.typography import APOSTROPHE, CLITIC, PENN_BREAK, QUOTE, Typography

_LONG_DASHES = re.compile("[—―]+")
STOPS = frozenset(".!?…।॥؟۔։።。！？")
"""The marks that end a sentence."""
_DASH_TOKEN = re.compile(r"(?<![-<>])---?(?![-<>])")
_DASH_OR_QUOTE = re.compile(_DASH_TOKEN.pattern + "|''|\"")
_PENN_TOKEN = re.compile(rf"{_DASH_OR_QUOTE.pattern}|``|(?<![^ ]){CLITIC}")
_WORD_AND_STOP = re.compile(r"[^\W\d_]{2,}\.")


def spaced_out(text: str, typography: Typography) -> str:
    """A text in plain letters, with a space wherever a rule separates two tokens.

    A long dash gets spaces around it: its plain spelling is a hyphen, but it never joins two words.
    """
    if not text.isascii():
        text = _LONG_DASHES.sub(r" \g<0> ", text)
    plain = typography.text(text)
    if typography.penn:
        plain = PENN_BREAK.sub(" ", plain)
    return plain if text.isascii() and plain is text else " ".join(plain.split())


def plain_tokens(tokens: Sequence[Token], typography: Typography) -> list[Token]:
    """A treebank's tokens as the tokeniser would see them in a text."""
    plain: list[Token] = []
    for token in tokens:
        text = typography.text(token.text)
        is_dash = _LONG_DASHES.fullmatch(token.text)
        if plain and (is_dash or (token.spaced and not text.strip())):
            plain[-1] = plain[-1]._replace(spaced=True)
        if text is token.text:
            plain.append(token)
        elif words := [word for each in token.words if (word := normalised(typography.text(each)))]:
            plain.append(
                Token(normalised(text) or words[0], words, token.spaced or bool(is_dash), token.tag)
            )
    return plain


def keep_whole(pieces: Pieces, text: str, typography: Typography) -> None:
    """Overrule the cuts, so that `--`, Penn's clitics and quotes that may be unknown are tokens."""
    knows_quotes = typography.knows_quotes and QUOTE not in typography.words
    if knows_quotes and not typography.penn and "--" not in text:
        return
    token = _PENN_TOKEN if typography.penn else _DASH_TOKEN if knows_quotes else _DASH_OR_QUOTE
    cut, spaced = pieces.table["cut"], pieces.table["spaced"]
    ends = np.cumsum(np.array(list(map(len, pieces.texts))) + spaced) - spaced
    for found in token.finditer(text):
        first, last = np.searchsorted(ends, (found.start() + 1, found.end())).tolist()
        if ends[last] == found.end() and ends[first] - len(pieces.texts[first]) == found.start():
            cut[first:last] = False
            cut[[first - 1, last]] = True


def is_closing(token: str) -> bool:
    """Whether a token may be a quote or a bracket that closes."""
    return token in (QUOTE, APOSTROPHE, "''") or kind_of(shape_of(token)) in ("Pe", "Pf")


def ends_with_stop(tokens: Sequence[str]) -> bool:
    """Whether the last of some tokens, quotes and brackets aside, is a stop."""
    last = next((token for token in reversed(tokens) if not is_closing(token)), " ")
    return STOPS.issuperset(last)


def with_final_stops(
    texts: list[str], spaced: Ints, is_lower_case: Callable[[str], bool]
) -> tuple[list[str], Ints]:
    """Split a full stop off an ordinary word that was taken for an abbreviation.

    So `sat.` is two tokens at the end of a text or before a capital, though `Sat.` is one.
    `is_lower_case` says whether training had a token, and mostly without a capital.
    """

    def is_final(place: int) -> bool:
        text = texts[place]
        if not (_WORD_AND_STOP.fullmatch(text) and text.islower()):
            return False
        following = next((t for t in texts[place + 1 : place + 4] if not is_closing(t)), None)
        if following is None:
            return True
        return following[0].isupper() and is_lower_case(text[:-1]) and not is_lower_case(text)

    joined = [place for place, text in enumerate(texts) if text[-1] == "." and len(text) > 2]
    places = list(filter(is_final, joined))
    for place in reversed(places):
        texts[place : place + 1] = texts[place][:-1], "."
    return texts, np.insert(spaced, places, False) if places else spaced
