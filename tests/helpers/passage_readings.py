"""The sentences and the faults in numbered lines of CoNLL, read whole and read in passages."""

from dataclasses import astuple
from itertools import chain
from unittest.mock import patch

from ccgbank_tools.batch.sentences import Batch
from ccgbank_tools.formats import conll_passages
from ccgbank_tools.formats.conll import parse_conll
from ccgbank_tools.formats.conll_passages import Divided, Passage
from ccgbank_tools.formats.io.read_options import rejections_listed


def read_whole(lines):
    return _outcome(parse_conll(lines, "file", trees=False))


def read_apart(lines, size):
    runs = [lines[start : start + size] for start in range(0, len(lines), size)]
    with patch.object(conll_passages, "PASSAGE_CHARACTERS", 20 * size):
        file = Divided(runs, "file")
        return _outcome(
            chain(chain.from_iterable(map(_sentences, file.passages(Batch.read))), file.rest())
        )


def _sentences(read):
    return (
        read.sentences() if isinstance(read, Passage) else map(read.__getitem__, range(len(read)))
    )


def _outcome(sentences):
    with rejections_listed() as rejected:
        return list(map(astuple, sentences)), list(map(str, rejected))
