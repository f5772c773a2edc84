"""What the tokeniser knows of a token apart from its context, worked out once for each type."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ccgbank_tools.batch.numbering import KeyedMemo, Memo, Numbering
from ccgbank_tools.batch.spans import Spans
from ccgbank_tools.learn.tallies import UNKNOWN, Tally
from ccgbank_tools.runtime.jit import Flags, Ints, Longs, Records
from ccgbank_tools.text.spelling import SPELLING, hashes, spell
from ccgbank_tools.text.token_rules import is_closing, is_word_and_stop
from ccgbank_tools.text.tokens.alignment import Alignment
from ccgbank_tools.text.tokens.multiword import Expander
from ccgbank_tools.text.typography import QUOTE, Typography

TYPE = np.dtype(
    [
        ("spelling", np.int32, len(SPELLING)),
        ("expansion", np.int64),  # the number of the string of its words, or `NO_EXPANSION`
        ("always_expands", np.bool_),  # whatever its context
        ("is_quote", np.bool_),
        ("is_closing", np.bool_),
        ("has_capital", np.bool_),
        ("is_word_and_stop", np.bool_),
        ("is_ordinary_word", np.bool_),  # training had that word, but not with its stop
    ],
    align=True,
)
NO_EXPANSION = 0
_NO_CAPITAL = UNKNOWN + 1  # a tally stores its values plus 1
_WORD = SPELLING.index("word")


class TokenTypes:
    """Tables of the distinct tokens so far. Several threads may use them at once."""

    def __init__(
        self, typography: Typography, tallies: dict[str, Tally], expander: Expander
    ) -> None:
        self._typography, self._tallies, self._expander = typography, tallies, expander
        self._strings = Numbering()
        self._strings.numbers(Spans.of([""]))  # `NO_EXPANSION`
        self._spellings, self._types, self._as_typed = Memo(), Memo(), KeyedMemo()

    @property
    def size(self) -> int:
        """Roughly how many bytes its strings take."""
        return self._strings.size

    def spell(self, pieces: Spans) -> Ints:
        """The columns of `SPELLING` for some pieces of tokens."""
        strings = self._strings
        return self._spellings.of(strings.numbers(pieces), lambda new: spell(strings.strings(new)))

    def of(self, tokens: Spans) -> Records:
        """A row of `TYPE` for each of some tokens in plain letters."""
        return self._types.of(self._strings.numbers(tokens), self._describe)

    def _describe(self, new: Longs) -> Records:
        texts, found = self._strings.strings(new), np.zeros(len(new), TYPE)
        seen = self._typography.column(texts)
        found["spelling"] = spell(seen)
        found["is_quote"] = [text == QUOTE for text in seen]
        found["is_closing"] = list(map(is_closing, texts))
        found["has_capital"] = [text[0].isupper() for text in texts]
        found["is_word_and_stop"] = list(map(is_word_and_stop, texts))
        places = np.flatnonzero(found["is_word_and_stop"])
        stopped = [texts[place] for place in places.tolist()]
        is_word = self._are_lower_case([text[:-1] for text in stopped])
        found["is_ordinary_word"][places] = is_word & ~self._are_lower_case(stopped)
        is_unknown = self._tallies["tag"].look_up(found["spelling"][:, _WORD])[:, 0] == UNKNOWN
        words, found["always_expands"] = self._expander.expansions(texts, is_unknown)
        found["expansion"] = self._strings.numbers(Spans.of(map("\t".join, words)))
        return found

    def _are_lower_case(self, words: Sequence[str]) -> Flags:
        """Whether training had each word, and mostly without a capital."""
        found: Flags = self._tallies["capital"].look_up(hashes(words))[:, 0] == _NO_CAPITAL
        return found

    def as_typed(self, typed: Spans, plain: Spans, expansions: Longs) -> tuple[Spans, Flags]:
        """Some tokens' expansions in the typed letters, and whether each is only a cut token.

        Words that do not join to make their token, as `de le` do not make `du`, stay plain.
        """
        places, strings = np.flatnonzero(expansions != NO_EXPANSION), self._strings
        numbers, is_cut = expansions.copy(), np.ones(len(expansions), np.bool_)

        def work_out(new: Longs) -> Longs:
            own = places[new]
            tokens = typed.at(own).strings()
            words = [each.split("\t") for each in strings.strings(expansions[own])]
            words = list(map(self._words_as_typed, tokens, plain.at(own).strings(), words))
            joins = ["".join(each) == token for each, token in zip(words, tokens, strict=True)]
            return np.column_stack([strings.numbers(Spans.of(map("\t".join, words))), joins])

        if len(places):
            keys = [strings.numbers(each.at(places)) for each in (typed, plain)]
            numbers[places], is_cut[places] = self._as_typed.of(keys, work_out).T
        return strings.spans(numbers), is_cut

    def _words_as_typed(self, typed: str, plain: str, words: list[str]) -> list[str]:
        if typed == plain or "".join(words) != plain:
            return words
        ends = Alignment(typed, plain, self._typography).typed_ends(np.cumsum([*map(len, words)]))
        found = [typed[start:end] for start, end in pairwise([0, *ends.tolist()])]
        return found if all(found) else words  # one typed character may be parts of two words
