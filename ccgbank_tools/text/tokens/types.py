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
        ("words", np.int64),  # the number of its expansion, which may be `NO_WORDS`
        ("always_expands", np.bool_),  # whatever its context
        ("is_quote", np.bool_),
        ("is_closing", np.bool_),
        ("has_capital", np.bool_),
        ("is_word_and_stop", np.bool_),
        ("is_no_abbreviation", np.bool_),  # training had it in lower case, only without the stop
    ],
    align=True,
)
NO_WORDS = 0
_WORD = SPELLING.index("word")


class TokenTypes:
    """Tables of the distinct tokens so far. Several threads may use them at once."""

    def __init__(self, typography: Typography, tallies: dict[str, Tally], expander: Expander):
        self._typography, self._tallies, self._expander = typography, tallies, expander
        self._strings = Numbering()
        self._strings.numbers(Spans.of([""]))  # `NO_WORDS`
        self._spellings, self._types, self._typed_words = Memo(), Memo(), KeyedMemo()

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
        found["is_no_abbreviation"][places] = is_word & ~self._are_lower_case(stopped)
        is_unknown = self._tallies["tag"].look_up(found["spelling"][:, _WORD])[:, 0] == UNKNOWN
        words, found["always_expands"] = self._expander.expansions(texts, is_unknown)
        found["words"] = self._strings.numbers(Spans.of(map("\t".join, words)))
        return found

    def _are_lower_case(self, words: Sequence[str]) -> Flags:
        """Whether training had each word, and mostly without a capital."""
        found: Flags = self._tallies["capital"].look_up(hashes(words))[:, 0] == UNKNOWN + 1
        return found

    def typed_words(self, typed: Spans, plain: Spans, words: Longs) -> tuple[Spans, Flags]:
        """The words of some tokens as they were typed, and whether they spell their tokens.

        `words` has the number of each token's expansion. Words that do not spell their token, as
        `de le`, stay plain.
        """
        places, strings = np.flatnonzero(words != NO_WORDS), self._strings
        numbers, spell_it = np.full(len(words), NO_WORDS), np.ones(len(words), np.bool_)

        def respell(new: Longs) -> Longs:
            own = places[new]
            tokens = typed.at(own).strings()
            parts = [each.split("\t") for each in strings.strings(words[own])]
            parts = list(map(self._respelled, tokens, plain.at(own).strings(), parts))
            found = strings.numbers(Spans.of(map("\t".join, parts)))
            agree = ["".join(each) == token for each, token in zip(parts, tokens, strict=True)]
            return np.column_stack([found, agree])

        if len(places):
            keys = [strings.numbers(each.at(places)) for each in (typed, plain)]
            numbers[places], spell_it[places] = self._typed_words.of(keys, respell).T
        return strings.spans(numbers), spell_it

    def _respelled(self, typed: str, plain: str, words: list[str]) -> list[str]:
        if typed == plain or "".join(words) != plain:
            return words
        ends = Alignment(typed, plain, self._typography).typed_ends(np.cumsum([*map(len, words)]))
        found = [typed[start:end] for start, end in pairwise([0, *ends.tolist()])]
        return found if all(found) else words  # one typed character may be parts of two words
