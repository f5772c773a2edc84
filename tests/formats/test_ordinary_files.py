"""Every reader, on files as people really save them, and on files with a bad sentence."""

import bz2
import csv
import gzip
import io
import lzma
import re
from unicodedata import normalize

import pytest
from formats_samples import compound, written
from reader_samples import SAMPLES

from ccgbank_tools import InputError, reading
from ccgbank_tools.analysis.knowledge import Fact, Graph, Mentions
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


@pytest.fixture
def read_as(tmp_path):
    def result(name, content):
        (tmp_path / "file").write_bytes(content)
        return SAMPLES[name].read(tmp_path / "file")

    return result


@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_reads_the_same_however_it_was_saved(read_as, name):
    text = SAMPLES[name].text
    clean = read_as(name, text.encode())
    assert clean
    for saved, encode in FORMS.items():
        assert read_as(name, encode(text)) == clean, saved


@pytest.mark.parametrize("blank", ["", " ", "\t" * 9])
@pytest.mark.parametrize("name", sorted(set(SAMPLES) - {"deps"}))  # there, they are failed parses
def test_extra_blank_lines_and_rows_of_tabs_change_nothing(read_as, name, blank):
    text, extra = SAMPLES[name].text, f"{blank}\n" * 2
    spaced = extra + text.replace("\n\n", f"\n\n{extra}") + extra
    assert read_as(name, spaced.encode()) == read_as(name, text.encode())


@pytest.mark.parametrize("name", SAMPLES)
def test_a_spreadsheet_may_pad_every_row(read_as, name):
    text = SAMPLES[name].text
    assert read_as(name, text.replace("\n", "\t\n").encode()) == read_as(name, text.encode())


@pytest.mark.parametrize("name", ["lexicon", "pairs", "facts", "norms", "seeds"])
def test_a_spreadsheet_may_quote_its_cells(read_as, name):
    text = SAMPLES[name].text.replace("# Marks\n", "").replace("é", '"é"')
    clean = read_as(name, text.encode())
    for quoting in (csv.QUOTE_ALL, csv.QUOTE_MINIMAL):
        saved = io.StringIO()
        csv.writer(saved, "excel-tab", quoting=quoting).writerows(
            line.split("\t") for line in text.splitlines()
        )
        assert read_as(name, saved.getvalue().encode()) == clean


@pytest.mark.parametrize("encoding", ["cp1252", "gb18030", "utf-16-le"])
@pytest.mark.parametrize("name", SAMPLES)
def test_a_legacy_encoding_is_refused_until_it_is_named(read_as, name, encoding):
    text = SAMPLES[name].text
    with pytest.raises(InputError, match=r"file:\d+: .*--encoding"):
        read_as(name, text.encode(encoding))
    clean = read_as(name, text.encode())
    with reading(encoding=encoding):
        assert read_as(name, text.encode(encoding)) == clean


def test_norms_and_facts_find_a_word_however_its_accents_are_encoded(read_as):
    norms = SAMPLES["norms"].text
    assert read_as("norms", normalize("NFD", norms).encode()) == read_as("norms", norms.encode())
    composed, decomposed = (normalize(form, "Zoé") for form in ("NFC", "NFD"))
    graph = Graph([Fact(decomposed, "met", "Kim"), Fact("Åsa", "met", composed)])
    name, _ = graph.respelled(Mentions((composed, "left"), (0,), None)).words
    assert name == decomposed and {edge.other for edge in graph.edges(name)} == {"Kim", "Åsa"}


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


def test_a_bad_penn_tree_can_be_skipped(ccgbank, tmp_path):
    good = "(S (NP (DT a) (NN dog)) (VB {}))\n"
    (tmp_path / "a").write_text(good.format("ran") + good.format("b c") + good.format("sat"))
    assert ccgbank("prototypes", "extract", tmp_path / "a").status == 1
    status, out, err = ccgbank("prototypes", "extract", tmp_path / "a", "--skip-invalid")
    assert status == 0 and "2 of 2 phrases" in out and "a:2: each word must stand alone" in err


def test_commands_take_both_options(ccgbank, tmp_path):
    text = text_in("conllu").replace("żółw", "maïs")
    (tmp_path / "a").write_bytes(text.replace("\tbad", " bad").encode("cp1252"))
    command = "export", tmp_path / "a", "--to", "conllu", "--encoding"
    status, out, err = ccgbank(*command, "cp1252", "--skip-invalid")
    assert (status, "maïs" in out, "apple" in out) == (0, True, False)
    assert "skipped a sentence" in err
    assert ccgbank(*command, "cp1252").status == 1
    assert ccgbank(*command, "rot13").status == 2
