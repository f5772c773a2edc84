"""Reading a dependency treebank in whichever format it has."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.conll import Trees, parse_conll
from ccgbank_tools.formats.detection import OTHER_KINDS, detected
from ccgbank_tools.formats.io.files import Source, runs_of_lines, source_name
from ccgbank_tools.formats.records import Lines
from ccgbank_tools.formats.ssf import parse_ssf
from ccgbank_tools.formats.tagged import parse_tagged
from ccgbank_tools.treebank.sentence import Sentence


def read_treebank(source: Source, *, trees: Trees = True) -> Iterator[Sentence]:
    """The sentences of a file like CoNLL, or of SSF. With `trees`, their heads are checked."""
    return parse_treebank(runs_of_lines(source), source_name(source), trees=trees)


def parse_treebank(
    runs: Iterable[Lines], source: str, *, trees: Trees = True
) -> Iterator[Sentence]:
    """The sentences in runs of numbered lines."""
    name, lines = detected(runs, source, default="conll")
    if name == "tagged" and not trees:
        yield from parse_tagged(lines, source)
    elif name == "ssf":
        yield from parse_ssf(lines, source, trees=bool(trees))
    elif name in ("conll", "table", None):
        yield from parse_conll(lines, source, trees=trees)
    else:
        found = f"it is {OTHER_KINDS[name]}" if name in OTHER_KINDS else f"its format is {name}"
        raise InputError(f"{found}, but a treebank in CoNLL-U, CoNLL-X or SSF is needed", source)
