import io
import os
import subprocess
import sys
import time

import numpy as np
import pytest
from list_kernels import write_lists

from ccgbank_tools import progress
from ccgbank_tools.ccg.step_table import StepTable
from ccgbank_tools.cli import KERNEL_LISTS
from ccgbank_tools.learn.hashing import plus, times
from ccgbank_tools.runtime import ahead
from ccgbank_tools.runtime.jit import columns
from ccgbank_tools.runtime.kernel_cache import Entry
from ccgbank_tools.runtime.kernel_lists import read_use, write_list
from ccgbank_tools.runtime.signatures import signature_of

INTEGERS = signature_of([1, 1])


def uses_in(file):
    return {repr(read_use(line)) for line in file.read_text("utf-8").splitlines()}


def test_the_lists_of_kernels_are_up_to_date(tmp_path):
    write_lists(tmp_path)
    for listed in set(KERNEL_LISTS.values()):
        try:
            stale = uses_in(listed) ^ uses_in(tmp_path / listed.name)
        except (AttributeError, ImportError) as error:
            stale = error
        assert not stale, "the kernels have changed; run `make kernels`"


def test_a_listed_signature_is_read_back_exactly(tmp_path):
    table, fixed = np.zeros(2, columns("odd", score=np.float64)), np.frombuffer(b"ab", np.uint8)
    values = StepTable().arrays(), table, table[0], table["odd"], fixed, np.eye(2).T, (1.0, True)
    use = times, signature_of([*values, None, np.float32(1), np.zeros(1, [("packed", np.int8)])])
    write_list([use], tmp_path / "list")
    assert uses_in(tmp_path / "list") == {repr(use)}


@pytest.fixture
def listed(tmp_path, monkeypatch):
    """A list of two kernels that are not on disk, and then a line that is out of date."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "kernels"))
    monkeypatch.setattr(ahead, "usable_cores", lambda: 2)
    write_list([(plus, INTEGERS), (times, INTEGERS)], file := tmp_path / "list")
    file.write_text(file.read_text() + '["learn.hashing:gone"]\n')
    return file


def test_a_helper_compiles_what_no_other_process_has_claimed(listed):
    ours, theirs = Entry(times.py_func, INTEGERS), Entry(plus.py_func, INTEGERS)
    with ahead.compiling_ahead(listed), ours.claimed(0) as is_claimed:
        with ahead.Command.running.waiting_for("learn.hashing:times"):
            deadline = time.monotonic() + 120
            while not theirs.read() and time.monotonic() < deadline:
                time.sleep(0.1)
        assert is_claimed and theirs.read() and not ours.read()


def test_a_helper_ends_when_its_parent_is_gone(listed):
    command = [sys.executable, "-m", ahead.__name__, listed]
    assert subprocess.run(command, stdin=subprocess.DEVNULL).returncode == 1
    assert not list(listed.parent.rglob("*.kernel"))


def test_the_wait_is_shown_on_a_terminal_and_leaves_the_output_alone(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setattr(os, "environ", {"TERM": "xterm", "COLUMNS": "100"})
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(sys, "stdout", output := io.StringIO())
    with progress.shown(), ahead.compiling_ahead(None):
        for item in progress.track("ab", "parsing"):
            with ahead.Command.running.waiting_for("learn.hashing:times"):
                print(item)
    assert output.getvalue() == "a\nb\n" and sys.stderr is terminal
    assert "parsing" in terminal.getvalue() and "compiling" in terminal.getvalue()
