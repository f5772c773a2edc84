"""Every reader, on files as people really save them, and on files with a bad sentence."""

import bz2
import gzip
import lzma
import re

import pytest
from formats_samples import compound, written

from ccgbank_tools import InputError, reading
from ccgbank_tools.formats import decoding
from ccgbank_tools.formats.banks import read_records
from ccgbank_tools.formats.files import read_lines

WORDS = [["café", "crème"], ["bad", "apple"], ["żółw", "soup"]]
FORMATS = ["auto", "parg", "deps", "supertags", "prolog", "json", "conllu", "conllx", "ssf"]
FORMS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip("\n").encode(),
    "rows of tabs": lambda text: text.replace("\n\n", "\n" + "\t" * 9 + "\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode(), 1),
    "xz of utf-16": lambda text: lzma.compress(text.encode("utf-16")),
}
# How to spoil the line of each format that holds the word "bad".
FAULTS = {
    "auto": ("(<L N/N X X bad", "(<L N/ X X bad"),
    "parg": ("N/N", "N/"),
    "deps": (" 1 ", " one "),
    "supertags": ("N/N", "N/"),
    "prolog": ("n/n", "n/"),
    "json": ("N/N", "N/"),
    "conllu": ("\tbad", " bad"),
    "conllx": ("\t2\t", "\t9\t"),
    "ssf": ("\tNN", ""),
}


def text_in(form):
    if form == "ssf":
        chunk = "<Sentence id='1'>\n1\t((\tNP\n1.1\t{}\tNN\n1.2\t{}\tNN\n\t))\n</Sentence>\n\n"
        return "".join(chunk.format(*words) for words in WORDS)
    return written([compound(words, str(n)) for n, words in enumerate(WORDS, 1)], form)


@pytest.fixture
def read(tmp_path):
    def records(content):
        (tmp_path / "file").write_bytes(content)
        return list(read_records(tmp_path / "file"))

    return records


@pytest.mark.parametrize("saved", FORMS)
@pytest.mark.parametrize("form", FORMATS)
def test_a_file_reads_the_same_however_it_was_saved(read, form, saved):
    clean = read(text_in(form).encode())
    assert len(clean) == 3
    assert read(FORMS[saved](text_in(form))) == clean


@pytest.mark.parametrize("form", sorted(set(FORMATS) - {"deps"}))  # there, they are failed parses
def test_extra_blank_lines_change_nothing(read, form):
    spaced = "\n\n" + text_in(form).replace("\n\n", "\n\n\n \n") + "\n\n"
    assert read(spaced.encode()) == read(text_in(form).encode())


@pytest.mark.parametrize("encoding", ["iso8859-13", "gb18030", "utf-16-le"])
@pytest.mark.parametrize("form", FORMATS)
def test_a_legacy_encoding_is_refused_until_it_is_named(read, form, encoding):
    text = text_in(form).replace("è", "e")
    with pytest.raises(InputError, match=r"file:\d+: .*--encoding"):
        read(text.encode(encoding))
    clean = read(text.encode())
    with reading(encoding=encoding):
        assert read(text.encode(encoding)) == clean


def test_utf_8_is_still_read_when_another_encoding_is_named(read):
    clean = read(text_in("conllu").encode())
    with reading(encoding="cp1252"):
        assert read(text_in("conllu").encode()) == clean


def test_lines_and_faults_are_numbered_across_blocks(tmp_path):
    (tmp_path / "a").write_bytes("été\r\n".encode() * 50_000 + b"\xe9\n")
    lines = read_lines(tmp_path / "a")
    assert [next(lines) for _ in range(50_000)] == [(n + 1, "été") for n in range(50_000)]
    with pytest.raises(InputError, match="a:50001: the text is not UTF-8"):
        next(lines)


def test_a_line_or_an_archive_past_the_limit_is_refused(read):
    with pytest.raises(InputError, match="file:2: the line has more than 16,777,216"):
        read(b"\n" + b"a" * (decoding.MAX_LINE_CHARACTERS + 1))
    with pytest.raises(InputError, match="decompress it first"):
        read(gzip.compress((b"#" * 99_999 + b"\n") * 400))


def test_an_archive_that_is_cut_short_is_refused(read):
    with pytest.raises(InputError, match="cut short"):
        read(gzip.compress(text_in("auto").encode())[:-20])


@pytest.mark.parametrize("form", FORMATS)
def test_a_bad_sentence_is_refused_or_else_skipped_and_listed(read, form):
    lines = text_in(form).split("\n")
    place = next(number for number, line in enumerate(lines) if "bad" in line and line[0] != "#")
    lines[place] = lines[place].replace(*FAULTS[form])
    first, _, third = read(text_in(form).encode())
    with pytest.raises(InputError, match=r"file:\d+: ") as refused:
        read("\n".join(lines).encode())
    listed = pytest.warns(UserWarning, match=re.escape(f"skipped a sentence: {refused.value}"))
    with reading(skip_invalid=True), listed as warnings:
        assert read("\n".join(lines).encode()) == [first, third]
    assert len(warnings) == 1


def test_commands_take_both_options(ccgbank, tmp_path):
    text = text_in("conllu").replace("żółw", "maïs")
    (tmp_path / "a").write_bytes(text.replace("\tbad", " bad").encode("cp1252"))
    command = "export", tmp_path / "a", "--to", "conllu", "--encoding"
    status, out, err = ccgbank(*command, "cp1252", "--skip-invalid")
    assert (status, "maïs" in out, "apple" in out) == (0, True, False)
    assert "skipped a sentence" in err
    assert ccgbank(*command, "cp1252").status == 1
    assert ccgbank(*command, "rot13").status == 2
