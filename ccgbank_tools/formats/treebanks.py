"""Reading a dependency treebank in whichever format it has."""

from __future__ import annotations

from collections.abc import Iterator

from ccgbank_tools.formats.conll import parse_conll
from ccgbank_tools.formats.files import Source, read_lines, source_name
from ccgbank_tools.treebank.sentence import Sentence


def read_treebank(source: Source, *, trees: bool = True) -> Iterator[Sentence]:
    """The sentences of a CoNLL-U, CoNLL-X or SSF file. With `trees`, their heads are checked."""
    return parse_conll(read_lines(source), source_name(source), trees=trees)
