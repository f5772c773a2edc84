"""The processes that share a conversion, when one of them or their parent is ended."""

import os
import signal
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers are forked on Linux alone")
PROGRAM = """
import os, signal
from ccgbank_tools.cli.exits import ending_cleanly
from ccgbank_tools.runtime import processes

def work(batch):
    if batch[0] == processes.BATCH:
        {fault}
    return len(batch)

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores these
signal.signal(signal.SIGHUP, signal.SIG_DFL)
processes._free_cores, parent = lambda: 2, os.getpid()
with ending_cleanly():
    for _ in range({times}):
        print(sum(processes.map_batches(work, range(2000), "")))
"""


def outcome(fault="pass", times=1):
    """The output ends only when the workers have gone too, since they hold its pipes."""
    command = [sys.executable, "-c", PROGRAM.format(fault=fault, times=times)]
    pipes = dict.fromkeys(("stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, start_new_session=True, **pipes) as process:
        try:
            out, err = process.communicate(timeout=120)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    return process.returncode, out, err


def test_workers_always_end_with_their_work():
    assert outcome(times=200) == (0, "2000\n" * 200, "")


@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM"])
def test_a_killed_worker_is_an_error(name):
    error = "error: a worker process was killed, perhaps for lack of memory\n"
    assert outcome(f"os.kill(os.getpid(), signal.{name})") == (1, "", error)


@pytest.mark.parametrize(
    ("fault", "status"),
    [
        ("os.kill(parent, signal.SIGKILL)", -9),
        ("os.kill(parent, signal.SIGTERM)", 143),
        ("os.killpg(parent, signal.SIGINT)", 130),
        ("os.killpg(parent, signal.SIGTERM)", 143),
        ("os.killpg(parent, signal.SIGHUP)", 129),
    ],
)
def test_no_worker_outlives_the_command(fault, status):
    assert outcome(fault) == (status, "", "")
