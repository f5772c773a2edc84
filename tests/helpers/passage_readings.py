"""The sentences and the faults in numbered lines of CoNLL, read whole and read in passages."""

from dataclasses import astuple
from itertools import chain
from unittest.mock import patch

from ccgbank_tools.formats import conll_passages
from ccgbank_tools.formats.conll import parse_conll
from ccgbank_tools.formats.conll_passages import Passage, divided
from ccgbank_tools.formats.io.read_options import rejections_listed


def read_whole(lines):
    return _outcome(parse_conll(lines, "file", trees=False))


def read_apart(lines, size):
    with patch.object(conll_passages, "PASSAGE_LINES", size):
        passages, rest = divided(lines, "file")
        return _outcome(chain(chain.from_iterable(map(Passage.sentences, passages)), rest))


def _outcome(sentences):
    with rejections_listed() as rejected:
        return list(map(astuple, sentences)), list(map(str, rejected))
