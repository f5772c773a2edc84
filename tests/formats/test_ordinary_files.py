"""Every reader, on files as people really save them, and on files with a bad sentence."""

import bz2
import csv
import gzip
import io
import lzma
import re
import sys
import tarfile
import zipfile
from unicodedata import normalize

import pytest
from formats_samples import compound, written
from reader_samples import SAMPLES

from ccgbank_tools import InputError, reading
from ccgbank_tools.ccg.derivation import Entry
from ccgbank_tools.formats.banks import read_records
from ccgbank_tools.formats.io import lines
from ccgbank_tools.formats.io.files import read_lines, write_text
from ccgbank_tools.formats.penn import parse_penn, penn_text
from ccgbank_tools.semantics.grounding.knowledge import Fact, Graph, Mentions
from ccgbank_tools.treebank.sentence import COLUMN_NAMES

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
        read(b"\n" + b"a" * (lines.MAX_LINE_CHARACTERS + 1))
    with pytest.raises(InputError, match="decompress it first"):
        read(gzip.compress((b"#" * 99_999 + b"\n") * 400))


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


@pytest.mark.parametrize(
    ("form", "ending"),
    [("auto", " )\n"), ("parg", "<\\s>\n"), ("prolog", ".\n"), ("ssf", "</Sentence>\n")],
)
def test_a_sentence_that_is_never_closed_does_not_take_the_next_with_it(read, form, ending):
    text = re.sub("ID=.*\n", "", text_in(form))
    first, _, third = read(text.encode())
    before, bad, after = text.partition("bad")
    spoiled = (before + bad + after.replace(ending, "\n", 1)).encode()
    with pytest.raises(InputError, match=r"cut short|closes this sentence") as refused:
        read(spoiled)
    assert refused.value.line <= text[: text.index("apple")].count("\n") + 1
    with reading(skip_invalid=True), pytest.warns(UserWarning, match="skipped") as warnings:
        kept = read(spoiled)
    assert (kept, kept[1].id, len(warnings)) == ([first, third], "3", 1)


def test_a_penn_tree_that_is_never_closed_does_not_take_the_rest_with_it(read_as):
    good = "(S (NP (DT a) (NN dog))\n  (VB {}))\n"
    first, bad, third = map(good.format, ("ran", "hid", "sat"))
    with reading(skip_invalid=True), pytest.warns(UserWarning, match="file:3: .*never closed"):
        kept = read_as("penn", (first + bad[:-2] + "\n" + third).encode())
    assert kept == read_as("penn", (first + third).encode())


def test_a_penn_tree_may_have_no_words():
    (tree,) = parse_penn([(1, "(ROOT (. .))")])
    assert not tree.words and list(parse_penn([(1, penn_text(tree))])) == [tree]


@pytest.mark.parametrize("failed", [{0}, {1}, {2}, {0, 1, 2}])
def test_a_failed_parse_keeps_its_place_in_prolog(read, failed):
    entries = [
        Entry(name, None) if place in failed else compound(words, name)
        for place, (name, words) in enumerate(zip(("1", "it's 2", "c"), WORDS, strict=True))
    ]
    found = read(written(entries, "prolog").encode())
    assert [(e.id, not e.derivation) for e in found] == [(e.id, not e.derivation) for e in entries]


@pytest.mark.parametrize("header", [[], [COLUMN_NAMES]])
@pytest.mark.parametrize("comments", ["", '# text = " ,\n'])
@pytest.mark.parametrize("quoting", [csv.QUOTE_ALL, csv.QUOTE_MINIMAL])
def test_a_spreadsheet_may_add_quotes_and_a_header_to_conll(read, quoting, comments, header):
    text = 2 * (comments + '1\t"\t"\tX\t_\t_\t0\troot\t_\t_\n2\t,\t,\tX\t_\t_\t1\tdep\t_\t_\n\n')
    rows = [[*line.split("\t"), *[""] * 9][:10] for line in text.splitlines()]
    saved = io.StringIO()
    csv.writer(saved, "excel-tab", quoting=quoting).writerows(header + rows)
    assert "".join(map(str, read(saved.getvalue().encode()))) == text


def test_quotes_are_part_of_a_word_unless_a_spreadsheet_added_them(read):
    (sentence,) = read(b'1\t""""\t","\tX\t_\t_\t0\troot\t_\t_\n \n')
    assert (sentence.forms[0], sentence.columns[2][0]) == ('""""', '","')


def test_a_sentence_does_not_take_the_id_of_an_empty_one(read):
    text = "# sent_id = empty\n# text =\n\n" + text_in("conllu")
    assert [sentence.id for sentence in read(text.encode())] == ["1", "2", "3"]


@pytest.mark.parametrize("name", ["conllu", "auto", "tokens"])
def test_files_with_byte_order_marks_may_be_joined(read_as, name):
    text = SAMPLES[name].text
    assert read_as(name, text.encode("utf-8-sig") * 2) == read_as(name, text.encode() * 2)


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_unmarked_utf_16_is_refused_even_if_it_passes_for_utf_8(read_as, encoding):
    with pytest.raises(InputError, match="--encoding"):
        read_as("text", "Ждём дождя.\n".encode(encoding))


def test_a_zip_archive_is_called_one(read, tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.conllu", text_in("conllu"))
    with pytest.raises(InputError, match="it is a zip archive"):
        read((tmp_path / "a.zip").read_bytes())


@pytest.mark.parametrize("mode", ["w", "w:gz"])
@pytest.mark.parametrize("encoding", [None, "latin-1"])
def test_a_tar_archive_is_called_one_however_large(read_as, tmp_path, mode, encoding):
    (tmp_path / "a.txt").write_text("It rained.\n" * 20_000)
    with tarfile.open(tmp_path / "a.tar", mode) as archive:
        archive.add(tmp_path / "a.txt", "a.txt")
    with reading(encoding=encoding), pytest.raises(InputError, match=r"tar archive.*unpack"):
        read_as("text", (tmp_path / "a.tar").read_bytes())


@pytest.mark.parametrize("suffix", ["gz", "bz2", "xz", "zst"])
def test_compressed_output_reads_back_and_damage_to_it_is_refused(read, tmp_path, suffix):
    for name in "ab":
        with write_text(tmp_path / f"{name}.{suffix}") as stream:
            stream.write(text_in("auto"))
    packed = (tmp_path / f"a.{suffix}").read_bytes()
    assert packed == (tmp_path / f"b.{suffix}").read_bytes() != text_in("auto").encode()
    assert read(packed) == read(text_in("auto").encode())
    with pytest.raises(InputError, match="damaged or cut short"):
        read(packed[:-20])
    if suffix != "zst":  # which has no checksum
        with pytest.raises(InputError, match="damaged or cut short"):
            read(packed[:12] + bytes(20) + packed[32:])


def test_utf_8_is_recognised_however_late_it_leaves_ascii(tmp_path):
    for encoding in ("utf-8", "cp1252"):
        (tmp_path / "a").write_bytes(("a\n" * 100_000 + "été\n").encode(encoding))
        with reading(encoding="cp1252"):
            assert list(read_lines(tmp_path / "a"))[-1] == (100_001, "été")


def test_standard_output_ends_lines_with_a_line_feed_on_windows(ccgbank, tmp_path, monkeypatch):
    (tmp_path / "a").write_bytes(text_in("conllu").encode())
    windows = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n")
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", windows)
        ccgbank("export", tmp_path / "a", "--to", "conllu")
    assert windows.buffer.getvalue() == text_in("conllu").encode()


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
