"""The interface of a decoder: the part of a supervised model that searches for derivations.

`shift_reduce` and `chart.chart_decoder` implement it. Either works with any `WordScorer`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ccgbank_tools.formats.archive import Archive
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.runtime.jit import Flags, Floats, Ints, Longs
from ccgbank_tools.scoring.featuriser import Words
from ccgbank_tools.scoring.scores import Arcs, Scored


class Decoded(NamedTuple):
    """The parses of a batch, in flat arrays."""

    heads: Ints
    """Each word's head, counted from 0 within its sentence. A root's is negative."""
    tags: Ints
    """The id of each word's supertag."""
    fragments: Ints
    """For each sentence, how many phrases its parse ended with."""
    nodes: Ints
    """The words and rules of each derivation, as `fragments_of` takes them."""
    node_bounds: Ints
    """Where each sentence's nodes start, and then where the last one's end."""


class Decoder(Protocol):
    """A search for the best derivations, given the scores of a batch's words."""

    @property
    def grammar(self) -> ParserGrammar:
        """The supertags and rules that its parses are made of."""

    @property
    def complete(self) -> Flags:
        """For each category of the grammar, whether a whole sentence can have it."""

    def prepare(self, request: Request) -> Callable[[Scored], Decoded]:
        """A function that decodes a batch as requested. Several threads may call it at once."""

    def head_scores(self, scored: Scored) -> Arcs:
        """The word scorer's log probabilities of heads, or else its own.

        The search takes any others in their place, as the `arcs` of its input.
        """

    def prepare_support(self, request: Request) -> Callable[[Scored, Decoded], Floats]:
        """A function that gives a search's probabilities of some parses' heads and supertags.

        Its result has a row for each word, and a column for each of the two.
        """

    def store(self, archive: Archive) -> None:
        """Put the decoder in an archive. Its grammar is stored separately."""


def arc_bounds(words: Words) -> Longs:
    """Where each sentence's matrix starts in the scores of `Arcs`, and where the last one ends."""
    sizes = np.diff(words.bounds).astype(np.int64)
    return np.concatenate([[0], (sizes * (sizes + 1)).cumsum()])
