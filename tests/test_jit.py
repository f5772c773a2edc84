import os
import shutil
import subprocess
import sys
from pathlib import Path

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


def test_a_kernel_is_kept_on_disk_until_a_function_that_it_calls_changes(tmp_path):
    package = tmp_path / "ccgbank_tools"
    package.mkdir()
    shutil.copy(Path(ccgbank_tools.__file__).with_name("jit.py"), package)
    (package / "__init__.py").touch()
    (package / "caller.py").write_text(CALLER)

    def answer_and_hits(answer):
        (package / "callee.py").write_text(CALLEE.format(answer))
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
        command = [sys.executable, "-c", PROGRAM]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert [answer_and_hits(answer) for answer in (1, 1, 2)] == [["1", "0"], ["1", "1"], ["2", "0"]]
