"""Reading a dependency treebank in whichever format it has."""

from __future__ import annotations

from collections.abc import Iterator

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll import parse_conll
from ccgbank_tools.formats.detection import open_detected
from ccgbank_tools.formats.files import Source, source_name
from ccgbank_tools.formats.ssf import parse_ssf
from ccgbank_tools.treebank.sentence import Sentence


def read_treebank(source: Source, *, trees: bool = True) -> Iterator[Sentence]:
    """The sentences of a CoNLL-U, CoNLL-X or SSF file. With `trees`, their heads are checked."""
    name, lines = open_detected(source, default="conll")
    if name not in ("conll", "ssf", None):
        cause = f"its format is {name}, but a treebank in CoNLL-U, CoNLL-X or SSF is needed"
        raise InputError(cause, source_name(source))
    parse = parse_ssf if name == "ssf" else parse_conll
    yield from parse(lines, source_name(source), trees=trees)
