"""The two interchangeable parts of a supervised model: what scores words, and what searches."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ccgbank_tools.jit import Flags, Floats, Ints, Longs, Records, inlined
from ccgbank_tools.learn.archive import Archive
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.parser.words import Words
from ccgbank_tools.transition.grammar import ParserGrammar
from ccgbank_tools.treebank.sentence import Sentence


class Arcs(NamedTuple):
    """The log probability of each head for each word, sentence after sentence."""

    scores: Floats
    bounds: Longs


NO_ARCS = Arcs(np.zeros(0, np.float32), np.zeros(0, np.int64))


@inlined
def arcs_of(arcs: Arcs, number: int, size: int) -> Floats:
    """A sentence's scores: a row a word, with a column for the root and then one for each word."""
    return arcs.scores[arcs.bounds[number] : arcs.bounds[number + 1]].reshape(size, size + 1)


class Scored(NamedTuple):
    """A batch of sentences, with what a word scorer makes of them."""

    words: Words
    choices: Records
    """For each word, a row of `CHOICE`s."""
    arcs: Arcs
    """`NO_ARCS` from a scorer that does not score heads."""
    label_scores: Callable[[Ints, Ints], Floats] | None
    """Each word's score for each label, given its head and supertag; None without labels."""


class Decoded(NamedTuple):
    """The parses of a batch."""

    heads: Ints
    """Counted from 0 in each sentence, and below 0 for a root."""
    tags: Ints
    fragments: Ints
    """For each sentence, how many phrases its parse ended with."""
    nodes: Ints
    """The words and rules of each derivation, as `fragments_of` takes them."""
    node_bounds: Ints


class WordScorer(Protocol):
    """Offers supertags, labels arcs and may score heads."""

    def score(self, sentences: Sequence[Sentence], words: Words) -> Scored:
        """Score some sentences, given also as rows."""

    def store(self, archive: Archive) -> None:
        """Put the scorer in an archive."""


class Decoder(Protocol):
    """Searches for derivations."""

    @property
    def grammar(self) -> ParserGrammar:
        """The supertags and rules that its parses are made of."""

    @property
    def complete(self) -> Flags:
        """For each category of the grammar, whether a whole sentence can have it."""

    def prepare(self, request: Request) -> Callable[[Scored], Decoded]:
        """A search that does what is requested. Several threads may call it at once."""

    def store(self, archive: Archive) -> None:
        """Put the decoder, but for its grammar, in an archive."""
