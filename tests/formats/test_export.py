import gzip
import io
import sys

import pytest
from formats_samples import AWKWARD_WORDS, CCGBANK, PLAIN, compound, written

from ccgbank_tools.formats.banks import detect_format, read_bank
from ccgbank_tools.view.outputs import OUTPUTS

READABLE = ["auto", "parg", "deps", "supertags", "prolog", "json"]


@pytest.fixture
def bank(tmp_path):
    path = tmp_path / "bank"
    path.write_text(PLAIN)
    return path


@pytest.fixture
def folder(tmp_path):
    lines = CCGBANK.splitlines(keepends=True)
    for section, text in {"02": lines[:2], "23": lines[2:]}.items():
        for kind in ("AUTO", "PARG"):
            (tmp_path / "ccgbank/data" / kind / section).mkdir(parents=True)
        path = tmp_path / f"ccgbank/data/AUTO/{section}/wsj_{section}01.auto"
        path.write_text("".join(text))
        parg = tmp_path / f"ccgbank/data/PARG/{section}/wsj_{section}01.parg"
        parg.write_text(written(read_bank(path), "parg"))
    return tmp_path / "ccgbank"


@pytest.fixture
def through(ccgbank, tmp_path):
    """The bytes of a file after it has been exported to each format in turn."""

    def run(path, *formats):
        for step, name in enumerate(formats):
            source, path = path, tmp_path / f"step{step}"
            assert ccgbank("export", source, "--to", name, "-o", path) == (0, "", "")
        return path.read_bytes()

    return run


@pytest.mark.parametrize("name", READABLE)
def test_a_format_is_detected_whatever_its_first_word(name, tmp_path):
    for word in [*AWKWARD_WORDS, "ccg(", "1", ":-", '{"']:
        (tmp_path / "file").write_text(written([compound([word, "b"], "a|b|c")], name), "utf-8")
        assert detect_format(tmp_path / "file") == name


@pytest.mark.parametrize("name", READABLE)
def test_each_format_survives_json(name, bank, through):
    assert through(bank, name, "json", name) == through(bank, name)


@pytest.mark.parametrize("name", READABLE)
def test_standard_input(name, bank, ccgbank, monkeypatch):
    text = ccgbank("export", bank, "--to", name).out
    data = gzip.compress(text.replace("\n", "\r\n").encode("utf-16"))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    assert ccgbank("export", "-", "--to", name) == (0, text, "")


def test_gold_files_survive_unchanged(shared, through):
    chains = {
        "ccgweb/*.tags": ("auto", "json", "auto", "prolog"),
        "geometry/*.auto": ("json", "auto"),
        "geometry/*.gold_deps": ("json", "deps"),
    }
    for pattern, formats in chains.items():
        paths = list((shared / "corpora").glob(pattern))
        assert paths
        assert [path for path in paths if through(path, *formats) != path.read_bytes()] == []


@pytest.mark.parametrize("name", OUTPUTS)
def test_an_empty_file_is_an_empty_bank(name, bank, ccgbank):
    bank.write_text("")
    assert ccgbank("export", bank, "--to", name) == (0, written([], name), "")


def test_help_names_every_format(ccgbank):
    assert all(name in ccgbank("export", "--help").out for name in OUTPUTS)


def test_sections(folder, ccgbank, bank):
    assert ccgbank("export", folder, "--to", "auto").out == CCGBANK
    assert [entry.id for entry in read_bank(folder, sections="23")] == ["wsj_2301.1"]
    parg = ccgbank("export", folder / "data/PARG", "--to", "parg", "--sections", "02").out
    assert parg == (folder / "data/PARG/02/wsj_0201.parg").read_text()
    bank.write_text(CCGBANK)
    assert [entry.id for entry in read_bank(bank, sections="2")] == ["wsj_0201.1"]
    for source in (folder, bank):
        outcome = ccgbank("export", source, "--to", "auto", "--sections", "02-04")
        assert outcome.status == 1
        assert "no section 03, 04" in outcome.err


@pytest.mark.parametrize(
    ("convention", "heads"),
    [
        ("conjunction", "242"),
        ("first", "411"),
        ("second", "334"),
        ("first-conjunction-second", "412"),
        ("first-second-conjunction", "431"),
    ],
)
def test_coordination(convention, heads, bank, ccgbank):
    text = ccgbank("export", bank, "--to", "conllx", "--coordination", convention).out
    assert "".join(line.split("\t")[6] for line in text.split("\n")[:3]) == heads


@pytest.mark.parametrize("option", ["--to", "--coordination", "--sections"])
def test_bad_usage(option, bank, ccgbank):
    outcome = ccgbank("export", bank, "--to", "auto", option, "21-02")
    assert outcome.status == 2
    assert option in outcome.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Just some text.\n", ":1: the format is not one that can be read"),
        ("a|X|N\n", "it holds supertags, but derivations are needed"),
        ("1\ta\t_\t_\t_\t_\t0\troot\t_\t_\n", "'ccgbank convert' makes derivations"),
        (PLAIN + "(<T", ":3: expected a node"),
    ],
)
def test_bad_input_leaves_the_old_output(text, message, bank, ccgbank, tmp_path):
    bank.write_text(text)
    (tmp_path / "out").write_text("old")
    outcome = ccgbank("export", bank, "--to", "xml", "-o", tmp_path / "out")
    assert (outcome.status, (tmp_path / "out").read_text()) == (1, "old")
    assert message in outcome.err


def test_an_input_is_never_overwritten(folder, ccgbank):
    path = folder / "data/AUTO/02/wsj_0201.auto"
    before = path.read_text()
    for source in (path, folder):
        assert ccgbank("export", source, "--to", "json", "-o", path).status == 1
    assert path.read_text() == before
