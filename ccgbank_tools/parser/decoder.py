"""The two interchangeable parts of a supervised model: what scores words, and what searches."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol

from ccgbank_tools.formats.archive import Archive
from ccgbank_tools.grammar.parser_grammar import ParserGrammar
from ccgbank_tools.parser.settings import Request
from ccgbank_tools.runtime.jit import Flags, Ints
from ccgbank_tools.scoring.scores import Scored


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
