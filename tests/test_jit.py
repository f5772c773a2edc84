import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ccgbank_tools

CALLEE = "from ccgbank_tools.jit import inner\n@inner\ndef answer():\n    return {}\n"
CALLER = """\
from ccgbank_tools.callee import answer
from ccgbank_tools.jit import kernel
@kernel
def ask():
    return answer()
"""
PROGRAM = "from ccgbank_tools.caller import ask; print(ask(), sum(ask.stats.cache_hits.values()))"


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "ccgbank_tools"
    folder.mkdir()
    shutil.copy(Path(ccgbank_tools.__file__).with_name("jit.py"), folder)
    (folder / "__init__.py").touch()
    (folder / "caller.py").write_text(CALLER)
    return folder


def run(package, answer=1, **variables):
    """What the kernel answers and how often it came from the disk; and any warnings."""
    (package / "callee.py").write_text(CALLEE.format(answer))
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": ""} | variables
    command = [sys.executable, "-c", PROGRAM]
    done = subprocess.run(
        command, cwd=package.parent, env=environment, text=True, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), done.stderr


def test_a_kernel_is_kept_on_disk_until_a_function_that_it_calls_changes(package):
    assert [run(package, answer)[0] for answer in (1, 1, 2)] == ["1 0", "1 1", "2 0"]


def test_a_damaged_index_of_kernels_is_replaced(package):
    run(package)
    callee, caller = sorted(package.glob("__pycache__/*.nbi"))
    callee.write_bytes(b"")
    caller.write_bytes(caller.read_bytes()[:-9])
    assert [run(package) for _ in range(2)] == [("1 0", ""), ("1 1", "")]


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is found as on Linux")
def test_a_read_only_install_uses_the_user_s_cache_or_warns_once(package, tmp_path):
    blocker = package / "__pycache__"
    blocker.touch()  # no one can make a folder where a file is, not even root
    assert run(package, XDG_CACHE_HOME=str(tmp_path / "cache")) == ("1 0", "")
    assert list((tmp_path / "cache").rglob("caller*.nbi"))
    answer, warnings = run(package, XDG_CACHE_HOME=str(blocker))
    assert answer == "1 0" and warnings.count("set NUMBA_CACHE_DIR to a writable one") == 1
