"""What a writer is given: the labelled trees and the derivations of a batch, in arrays."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from ccgbank_tools.batch.sentences import Batch
from ccgbank_tools.batch.spans import Spans
from ccgbank_tools.parser.assisted.calibration import Doubles
from ccgbank_tools.parser.bulk.words import Analysed
from ccgbank_tools.parser.decoder import Decoded
from ccgbank_tools.parser.parses import Parse
from ccgbank_tools.parser.roots import Phrases
from ccgbank_tools.runtime.jit import Flags, Ints


class Confidences(NamedTuple):
    """The probabilities that each word is right, and that each sentence is."""

    words: Doubles
    sentences: Doubles
    marks_tags: Flags
    """Which sentences gain the comment that their tags were predicted."""


class Parsed(NamedTuple):
    """The parses of a batch."""

    analysed: Analysed
    decoded: Decoded
    phrases: Phrases
    labels: Ints
    confidences: Confidences | None


class Writer(Protocol):
    """Writes one format from arrays. Several threads may call it at once."""

    def declines(self, batch: Batch) -> Flags:
        """For each sentence, whether it must be written from its `Parse`."""

    def text_of(self, parse: Parse) -> str:
        """The text of one parse, by the format's usual writer."""

    def __call__(self, parsed: Parsed) -> Spans:
        """The text of each sentence, in a row."""
