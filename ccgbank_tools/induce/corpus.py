"""The training sentences as rows of terminals, and the symbols that may emit each terminal."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ccgbank_tools.ccg.category import CONJ, Category
from ccgbank_tools.chart.inside_outside import Doubles
from ccgbank_tools.induce.category_induction import Lexicon
from ccgbank_tools.induce.symbol_grammar import SymbolGrammar
from ccgbank_tools.induce.vocabulary import ANY_MARK, COMMA, MARK, Key, Token
from ccgbank_tools.runtime.jit import Flags, Ints

Terminal = tuple[Key, str]
"""A lexicon key with one of its common words, or with an empty word for all its other words."""
_COMMON = 5  # uses that make a word a terminal of its own


class Batch(NamedTuple):
    """The different sentences of one length, and how often each occurs."""

    terminals: Ints
    copies: Doubles


class Corpus(NamedTuple):
    """The training data. Its first terminals are the lexicon's keys, each with an empty word."""

    terminals: list[Terminal]
    candidates: Flags
    """For each terminal and each emitting symbol, whether the symbol may emit the terminal."""
    favour: Doubles
    """The lexicon's factor for each of those pairs: 1, less if it is disfavoured, or 0."""
    frequencies: Doubles
    batches: list[Batch]


def terminal_of(numbers: Mapping[Terminal, int], token: Token) -> int | None:
    """The number of a token's terminal, unless its key is unknown."""
    number = numbers.get((token.key, token.word))
    return numbers.get((token.key, "")) if number is None else number


def corpus_of(
    sentences: Sequence[list[Token]], lexicon: Lexicon, grammar: SymbolGrammar, words: bool
) -> Corpus:
    """Encode sentences as terminals.

    With `words`, each common word is a terminal of its own. Otherwise only common punctuation marks
    are, and a word is represented by its key.
    """
    seen = Counter((token.key, token.word) for tokens in sentences for token in tokens)
    common = [t for t, count in seen.items() if count >= _COMMON and (words or t[0].kind == MARK)]
    terminals = [(key, "") for key in (*lexicon, ANY_MARK, COMMA)]
    terminals += [(key, word) for key, word in common if not key.word]
    numbers = {terminal: number for number, terminal in enumerate(terminals)}
    symbols = {category: s for s, category in enumerate(grammar.categories[: grammar.words])}
    favour = np.zeros((len(terminals), grammar.emitters))
    for row, (key, _) in zip(favour, terminals, strict=True):
        own: Mapping[Category, float] = {CONJ: 1.0} if key == COMMA else lexicon.get(key, {})
        row[list(map(symbols.__getitem__, own))] = list(own.values())
        row[grammar.words :] = key.kind == MARK
    by_size: defaultdict[int, Counter[tuple[int | None, ...]]] = defaultdict(Counter)
    for tokens in sentences:
        by_size[len(tokens)][tuple([terminal_of(numbers, token) for token in tokens])] += 1
    frequencies = np.zeros(len(terminals))
    batches = []
    for _, rows in sorted(by_size.items()):
        batches.append(Batch(np.array(list(rows), np.int32), np.array(list(rows.values()), float)))
        np.add.at(frequencies, batches[-1].terminals, batches[-1].copies[:, None])
    return Corpus(terminals, favour > 0, favour, frequencies, batches)
