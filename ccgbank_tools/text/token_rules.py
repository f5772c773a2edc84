"""The tokeniser's fixed rules, for dashes, quotes, clitics and stops that treebanks may lack."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ccgbank_tools.runtime.jit import Longs, Records
from ccgbank_tools.text.spelling import kind_of, shape_of
from ccgbank_tools.text.surface import Token, normalised
from ccgbank_tools.text.tokens.pieces import Pieces
from ccgbank_tools.text.typography import APOSTROPHE, CLITIC, PENN_BREAK, QUOTE, Typography

_LONG_DASHES = re.compile("[—―]+")
STOPS = frozenset(".!?…।॥؟۔։።。！？")
"""The marks that end a sentence."""
_STOP = re.compile(f"[{''.join(sorted(STOPS))}]")
_DASH_TOKEN = re.compile(r"(?<![-<>])---?(?![-<>])")
_DASH_OR_QUOTE = re.compile(_DASH_TOKEN.pattern + "|''|\"")
_PENN_TOKEN = re.compile(rf"{_DASH_OR_QUOTE.pattern}|``|(?<![^ ]){CLITIC}")
_WORD_AND_STOP = re.compile(r"[^\W\d_]{2,}\.")
_MOST_CLOSING = 2  # more closing marks than this after a full stop show that it is final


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


def keep_whole(pieces: Pieces, typography: Typography) -> None:
    """Overrule the cuts, so that `--`, Penn's clitics and quotes that may be unknown are tokens."""
    text, cut = pieces.text.text, pieces.table["cut"]
    knows_quotes = typography.knows_quotes and QUOTE not in typography.words
    if knows_quotes and not typography.penn and "--" not in text:
        return
    token = _PENN_TOKEN if typography.penn else _DASH_TOKEN if knows_quotes else _DASH_OR_QUOTE
    starts, ends = np.array([*map(re.Match.span, token.finditer(text))], np.int64).reshape(-1, 2).T
    firsts, lasts = pieces.ends.searchsorted(starts, "right"), pieces.ends.searchsorted(ends)
    is_whole = (pieces.starts[firsts] == starts) & (pieces.ends[lasts] == ends)
    firsts, lasts = firsts[is_whole], lasts[is_whole]
    for step in range((lasts - firsts).max(initial=0)):
        cut[np.minimum(firsts + step, lasts)] = False
    cut[firsts - 1] = cut[lasts] = True


def is_closing(token: str) -> bool:
    """Whether a token may be a quote or a bracket that closes."""
    return token in (QUOTE, APOSTROPHE, "''") or kind_of(shape_of(token)) in ("Pe", "Pf")


def has_stop(text: str) -> bool:
    """Whether a text has one of the `STOPS`."""
    return bool(_STOP.search(text))


def ends_with_stop(tokens: Sequence[str]) -> bool:
    """Whether the last of some tokens, quotes and brackets aside, is a stop."""
    last = next((token for token in reversed(tokens) if not is_closing(token)), " ")
    return STOPS.issuperset(last)


def is_word_and_stop(token: str) -> bool:
    """Whether a token is a word in lower case and a full stop."""
    return token[-1] == "." and bool(_WORD_AND_STOP.fullmatch(token)) and token.islower()


def false_abbreviations(types: Records, bounds: Longs) -> Longs:
    """The tokens that are an ordinary word and a full stop, but were taken for abbreviations.

    So `sat.` is two tokens at the end of a paragraph or before a capital, though `Sat.` is one.
    `types` has each token's `TYPE`, and `bounds` the number of tokens before each paragraph.
    """
    places = np.flatnonzero(types["is_word_and_stop"])
    others = np.append(np.flatnonzero(~types["is_closing"]), len(types))
    following = others[others.searchsorted(places, "right")]
    limits = np.minimum(places + _MOST_CLOSING + 2, bounds[bounds.searchsorted(places, "right")])
    has_capital = types["has_capital"].take(following, mode="clip")
    final: Longs = places[(following >= limits) | has_capital & types["is_ordinary_word"][places]]
    return final
