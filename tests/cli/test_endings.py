"""Signals, full disks, closed pipes and locales; and inputs that an output would replace."""

import errno
import gzip
import json
import os
import resource
import shutil
import signal
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from faults_samples import flat, process
from formats_samples import PLAIN
from parsing_samples import TEST
from reader_samples import SAMPLES

from ccgbank_tools.formats.io import atomic_write
from ccgbank_tools.formats.io.files import write_text
from ccgbank_tools.view import outputs

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="they need Linux's devices")
EXPORT = "export", "in", "--to", "auto"
MORE_THAN_A_PIPE_HOLDS = PLAIN * 1000


def files():
    return {str(path): path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.fixture(params=["nameless", "named"])
def any_draft(request, monkeypatch):
    if request.param == "named":
        monkeypatch.setattr(atomic_write, "_nameless_file", lambda folder: None)


@pytest.fixture
def midway(monkeypatch, write):
    """Arrange for something to happen once `export` has written a part of its output."""

    def arrange(event):
        def write_records(records, to, stream, **options):
            print("a part", file=stream, flush=True)
            event()

        monkeypatch.setattr(outputs, "write_records", write_records)
        write("in", PLAIN), write("out", "old")
        return files()

    return arrange


@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_leaves_the_old_file_and_no_draft(ccgbank, midway, any_draft, stop):
    number = signal.Signals[stop]
    usual = signal.signal(number, signal.default_int_handler)  # the tests may run under nohup
    try:
        before = midway(lambda: signal.raise_signal(number))
        assert ccgbank(*EXPORT, "-o", "out") == (128 + number, "", "")
    finally:
        assert signal.signal(number, usual) is signal.default_int_handler
    assert files() == before


def test_a_kill_leaves_the_old_file_and_no_draft(write):
    write("out", "old")
    with process("export", "-", "--to", "auto", "-o", "out") as running:
        running.stdin.write(MORE_THAN_A_PIPE_HOLDS.encode())  # so it has begun to write
        running.stdin.flush()
        running.kill()
    assert (running.returncode, files()) == (-signal.SIGKILL, {"out": b"old"})


@pytest.mark.parametrize(
    ("fault", "message"),
    [(MemoryError, "not enough memory"), (RecursionError, "nested too deeply")],
)
def test_running_out_of_memory_or_stack_is_one_line(ccgbank, midway, fault, message):
    def fail():
        raise fault

    before = midway(fail)
    status, _, err = ccgbank(*EXPORT, "-o", "out")
    assert (status, err.count("\n"), files()) == (1, 1, before) and message in err


@contextmanager
def room_for(size):
    """As on a full disk, the system refuses to let a file grow."""
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, usual[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)


@pytest.mark.parametrize(
    ("command", "output"),
    [
        ("export bank --to json -o out/in.auto", "out/in.auto"),
        ("convert in -o out", "out/in.auto"),
        ("induce in --iterations 1 -o out/model", "out/model"),
    ],
)
def test_a_full_disk_names_the_file_and_leaves_the_old_one(
    ccgbank, write, any_draft, command, output
):
    write("in", TEST.read_text("utf-8")), write("bank", PLAIN * 50)
    assert ccgbank(*command.split()).status == 0
    write(output, "old")
    before = files()
    with room_for(4000):
        status, _, err = ccgbank(*command.split())
    assert (status, files()) == (1, before)
    # Before it writes a bank, `convert` copies its input.
    blamed = f"a temporary file in {tempfile.gettempdir()}" if "convert" in command else output
    assert err.endswith(f"error: {blamed}: {os.strerror(errno.EFBIG)}\n")


def test_a_full_device_or_standard_output_is_named(ccgbank, write):
    write("in", PLAIN)
    full = os.strerror(errno.ENOSPC)
    assert ccgbank(*EXPORT, "-o", "/dev/full") == (1, "", f"error: /dev/full: {full}\n")
    with Path("/dev/full").open("w") as device:
        running = process("evaluate", "in", "in", stdout=device)
    assert (running.communicate()[1], running.returncode) == (
        f"error: <stdout>: {full}\n".encode(),
        1,
    )


def test_a_closed_pipe_ends_a_command_in_silence(write):
    write("in", MORE_THAN_A_PIPE_HOLDS)
    with process(*EXPORT) as running:
        assert running.stdout.readline().startswith(b"ID=")
        running.stdout.close()
        assert running.stderr.read() == b""
    assert running.returncode == 128 + signal.SIGPIPE


def test_streams_that_were_closed_beforehand_are_empty(ccgbank, write, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    assert ccgbank("export", "-", "--to", "auto") == (0, "", "")
    sys.stdin.close()


def test_a_replaced_file_keeps_its_permissions_and_its_links(write, any_draft):
    file = write("x" * 250, "old")
    file.chmod(0o600)
    Path("link").symlink_to(file)
    with write_text("link") as stream:
        stream.write("new")
    assert (file.read_text(), file.stat().st_mode & 0o777) == ("new", 0o600)
    assert Path("link").is_symlink() and len(files()) == 2


def test_the_locale_and_the_hash_seed_change_no_result(ccgbank, saved, write):
    write("in", "Zoé İsmail saw the 字 . The dog slept.")
    plain = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONHASHSEED": "7"}
    out, err = process("parse", saved(), "in", environment=plain).communicate()
    assert "字".encode() in out
    assert (0, out.decode(), err.decode()) == ccgbank("parse", saved(), "in")


def test_a_file_s_name_need_not_be_unicode(ccgbank, write):
    name = os.fsdecode(b"caf\xe9")
    write(name, flat(["a", "b"]))
    assert ccgbank("convert", name, "-o", "out").status == 0
    assert json.loads(Path("out/report.json").read_bytes())["derived"] == 1
    assert ccgbank("evaluate", name, name, name).status == 0


def test_an_error_quotes_its_input_briefly_and_as_text(ccgbank, write):
    write("in", f"a|b|\x1b[2J{'N' * 50_000}/\n")
    status, _, err = ccgbank("export", "in", "--to", "json")
    assert status == 1 and "<U+001B>" in err and "\x1b" not in err and len(err) < 1100


# Each file that a command reads is tried as its output.
COMMANDS = [
    "export bank --to json",
    "export folder --to json",
    "simplify bank",
    "simplify folder",
    "show bank --to svg",
    "show folder --to svg",
    "spec trees",
    "train trees --dev dev --spec spec --epochs 1",
    "train folder --epochs 1",
    "parse model trees",
    "parse model trees --incremental",
    "tag model trees",
    "derive text --lexicon lexicon --rules folder",
    "induce trees --seeds seeds --spec spec --dictionary folder --iterations 1",
    "induce --glossed glossed --english model",
    "prototypes extract trees --spec spec",
    "prototypes extract glossed --english model",
    "prototypes train trees dev --prototypes prototypes --tag-map map",
    "prototypes parse grammar trees",
    "complexity train model pairs --norms norms",
    "complexity rank model text",
    "complexity features model text --norms norms",
    "ground train model mentions --facts facts",
    "ground fill model mentions --facts facts",
]


@pytest.fixture
def inputs(write, saved):
    """For each name in a command, the files that it stands for."""
    for name in ("lexicon", "seeds", "prototypes", "pairs", "norms", "facts", "mentions", "text"):
        write(name, SAMPLES[name].text)
    write("glossed", SAMPLES["toolbox"].text), write("map", SAMPLES["tag map"].text)
    write("spec", 'extends = "base"'), write("base", 'extends = "ud2"')
    write("bank", PLAIN), write("folder/a.auto", PLAIN)
    write("trees", TEST.read_text("utf-8")), write("dev", flat(["c"]))
    shutil.copy(saved(), "model")
    shutil.copy(Path(__file__).parents[1] / "stored/prototypes-1.pcfg", "grammar")
    names = {name: [name] for name in files()}
    return names | {"folder": ["folder/a.auto"], "spec": ["spec", "base"]}


@pytest.mark.parametrize("command", COMMANDS)
def test_no_command_overwrites_an_input(ccgbank, inputs, command):
    before, arguments = files(), command.split()
    targets = [file for name in arguments[1:] for file in inputs.get(name, ())]
    assert targets
    for target in targets:
        status, _, err = ccgbank(*arguments, "-o", target)
        assert status == 1 and f"{target}: writing here would overwrite an input" in err
    assert files() == before


@pytest.mark.parametrize(
    ("command", "name", "text"),
    [
        ("convert out/in.conllu", "in.conllu", flat(["a"])),
        ("convert out", "in.conllu", flat(["a"])),
        ("convert trees --spec out/report.json", "report.json", 'extends = "ud2"'),
        ("run out/lexicon.tsv", "lexicon.tsv", flat(["a"])),
        ("cluster out/tagged.conllu", "tagged.conllu", flat(["a"])),
    ],
)
def test_no_input_in_the_output_s_folder_is_overwritten(ccgbank, write, command, name, text):
    write("trees", flat(["a"]))
    file = write(f"out/{name}", text)
    assert "would overwrite an input" in ccgbank(*command.split(), "-o", "out").err
    assert file.read_text() == text


def test_an_input_is_known_under_any_name_or_none(ccgbank, write, monkeypatch):
    file = write("in", gzip.compress(PLAIN.encode()))
    Path("soft").symlink_to(file), Path("hard").hardlink_to(file)
    before = files()
    for name in ("soft", "hard", "./in"):
        assert "would overwrite" in ccgbank(*EXPORT, "-o", name).err
    with file.open() as redirected, monkeypatch.context() as patch:
        patch.setattr(sys, "stdin", redirected)
        assert "would overwrite" in ccgbank("export", "-", "--to", "auto", "-o", "in").err
    with file.open("a") as appended, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", appended)
        assert "would overwrite" in ccgbank(*EXPORT).err
    assert files() == before
