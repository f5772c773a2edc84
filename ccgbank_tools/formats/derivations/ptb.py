"""Penn-style brackets, for tools that draw, search or score phrase-structure trees."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TextIO

from ccgbank_tools.ccg.derivation import Entry, Leaf
from ccgbank_tools.formats.derivations.candc import outline, spans
from ccgbank_tools.formats.derivations.escapes import WORDS

_BRACES = str.maketrans("()", "{}")


def write_ptb(entries: Iterable[Entry], stream: TextIO) -> None:
    """Write a tree to a line, under `ROOT`. A category's own brackets become braces."""
    for entry in entries:
        parts = ["(ROOT"]
        for span, _, opens in outline(spans(entry.derivation)) if entry.derivation else ():
            parts.append(f" ({str(span.node.category).translate(_BRACES)}" if opens else ")")
            if isinstance(span.node, Leaf):
                word = WORDS.escape(span.node.word)
                # NLTK takes a bracket straight after a backslash for part of the word.
                parts.append(f" {word} )" if word.endswith("\\") else f" {word})")
        stream.write(f"{''.join(parts)})\n")
