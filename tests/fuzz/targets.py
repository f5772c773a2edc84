"""What is fuzzed. A target may raise `InputError`, and nothing else."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from passage_readings import read_apart, read_whole
from reader_samples import BANKS, SAMPLES

from ccgbank_tools.ccg.notation import read_supertag, write_supertag
from ccgbank_tools.errors import InputError
from ccgbank_tools.evaluate.simplification import simplify_file, simplify_text
from ccgbank_tools.formats.archive import open_archive
from ccgbank_tools.formats.io.files import read_lines
from ccgbank_tools.formats.io.read_options import reading
from ccgbank_tools.jobs.evaluate import evaluate_files
from ccgbank_tools.view.items import item_of
from ccgbank_tools.view.outputs import OUTPUTS, write_records
from ccgbank_tools.view.text import write_text_pictures

ENCODINGS = (None, "cp1252", "shift_jis", "utf-16-le", "utf-16", "utf-7", "iso2022_kr")
NOWHERE = "/dev/null"


class Target(NamedTuple):
    """Reads a file. A number from 0 to 255 chooses among the ways of doing so."""

    read: Callable[[Path, int], object]
    seeds: Sequence[bytes]
    """Inputs to start from. The first byte of an input is the number."""

    def run(self, data: bytes, file: Path) -> None:
        """Read an input by way of a scratch file."""
        file.write_bytes(data[1:])
        with suppress(InputError):
            self.read(file, sum(data[:1]))


def readers(*names: str) -> Target:
    """Some readers that share a target."""
    seeds = [bytes([place]) + SAMPLES[name].text.encode() for place, name in enumerate(names)]
    return Target(lambda file, way: SAMPLES[names[way % len(names)]].read(file), seeds)


_WAYS = len(OUTPUTS) + 3


def banks(*names: str, also: bytes = b"") -> Target:
    """What a bank's reader accepts must also be fit to write, draw, simplify and score."""
    texts = [BANKS[name].text.encode() for name in names] + [also] * bool(also)
    return Target(_use_bank, [bytes([way]) + text for text in texts for way in range(_WAYS)])


def _use_bank(file: Path, way: int) -> None:
    skipping, way = divmod(way, _WAYS)
    with reading(skip_invalid=bool(skipping % 2)):
        records = BANKS["auto"].read(file)
        if way < len(OUTPUTS):
            name, output = list(OUTPUTS.items())[way]
            write_records((r for r in records if isinstance(r, output.takes)), name, _utf8())
        elif way == len(OUTPUTS):
            write_text_pictures(map(item_of, records), _utf8(), width=60)
        elif way == len(OUTPUTS) + 1:
            simplify_file(file, NOWHERE)
        else:
            str(evaluate_files(file, file, no_punct=True, by=["label"]))


def _utf8() -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(), "utf-8")


def _passages(file: Path, way: int) -> None:
    """A cluster's workers must find the sentences and the faults that one reader would."""
    lines = list(read_lines(file))
    if read_apart(lines, 1 + way % 8) != read_whole(lines):
        raise AssertionError("the passages differ from the whole file")


def _decode(file: Path, way: int) -> None:
    with reading(encoding=ENCODINGS[way % len(ENCODINGS)]):
        _utf8().writelines(line for _, line in read_lines(file))


def _encoded() -> list[bytes]:
    text = "Zoé\r\n字\n"
    plain = [text.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32")]
    packed = [compress(plain[0]) for compress in (gzip.compress, bz2.compress, lzma.compress)]
    named = [
        bytes([way]) + text.encode(name, "ignore") for way, name in enumerate(ENCODINGS) if name
    ]
    return [b"\0" + data for data in plain + packed] + named


def _category(file: Path, _: int) -> None:
    text = file.read_bytes().decode(errors="replace")
    write_supertag(read_supertag(text))
    simplify_text(text)


def _archive(file: Path, way: int) -> None:
    """Checksums stop most changes to a zip, so an input may also be an array in a sound one."""
    if way % 2:
        file.write_bytes(_zipped(file.read_bytes()))
    with open_archive(file):
        pass


def _zipped(array: bytes) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("model.json", '{"kind": "ccgbank-tools model", "format": 1}')
        archive.writestr("rules.npy", array, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def _array() -> bytes:
    stream = io.BytesIO()
    np.save(stream, np.zeros(2, [("left", np.int32), ("weight", np.float32)]))
    return stream.getvalue()


_CATEGORIES = [rb"(S[dcl]^2\NP_1)/(S[b]_2\NP_1:B)_2{0:2,1':2}", rb"S\NP[conj]", b"conj{1:2}"]
_SPREADSHEET = b'ID\tFORM\n"# a,"\t\t\n1\t""""\t","\tX\t_\t_\t0\troot\t_\t_\n\t\t\n'
_ROW = b"1\ta\t_\tX\t_\t_\t0\troot\t_\t_\n"
_TIDY = (_ROW + b"\n# b\n" + _ROW + b"\n") * 4
_TEXTS = readers("penn", "text", "lines", "tokens", "tagged")
_UNKNOWN_LABELS = b"1\ta\ta\tD\tD\t_\t2\tp\t_\t_\n2\tb\tb\tV\tV\t_\t0\tq\t_\t_\n"
"""The reader of phrases takes a treebank too, and converts this one to draft a spec."""
TARGETS = {
    "decoding": Target(_decode, _encoded()),
    "category": Target(_category, [b"\0" + text for text in _CATEGORIES]),
    "conll": banks("conllu", "conllx", "conllu plus", "conll 2009", "malt-tab", also=_SPREADSHEET),
    "passages": Target(_passages, [b"\0" + _TIDY, b"\2" + _TIDY + _SPREADSHEET]),
    "ssf": banks("ssf"),
    "auto": banks("auto"),
    "dependencies": banks("parg", "deps", "supertags"),
    "json": banks("json"),
    "prolog": banks("prolog", also=b"% 'a' has no derivation\n"),
    "xml": banks("xml", "jigg"),
    "glossed": readers("odin", "toolbox", "xigt", "flex", "cldf", "glossed conllu"),
    "spec": readers("spec"),
    "text": Target(_TEXTS.read, [*_TEXTS.seeds, b"\0" + _UNKNOWN_LABELS]),
    "tables": readers(
        *("lexicon", "seeds", "embeddings", "prototypes", "tag map"),
        *("pairs", "norms", "facts", "mentions"),
    ),
    "archive": Target(_archive, [b"\0" + _zipped(_array()), b"\1" + _array()]),
}
