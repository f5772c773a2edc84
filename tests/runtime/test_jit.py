import ast
import io
import os
import re
import shutil
import subprocess
import sys
import tokenize
from pathlib import Path

import pytest

import ccgbank_tools
from ccgbank_tools.runtime.fingerprint import code_of
from ccgbank_tools.runtime.jit import kernel

ROOT = Path(ccgbank_tools.__file__).parent
CALLEE = "from ccgbank_tools.runtime.jit import inner\n@inner\ndef answer():\n    return {}\n"
CALLER = """\
from ccgbank_tools.callee import answer
from ccgbank_tools.runtime.jit import kernel
@kernel
def ask():
    return answer()
"""
PROGRAM = "import sys, ccgbank_tools.caller as c; print(c.ask(), int('numba' not in sys.modules))"


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "ccgbank_tools"
    folder.mkdir()
    for file in (Path(kernel.__code__.co_filename), *ROOT.glob("runtime/*.py")):
        (copy := folder / file.relative_to(ROOT)).parent.mkdir(exist_ok=True)
        shutil.copy(file, copy)
    for name in ("progress.py", "errors.py"):
        shutil.copy(ROOT / name, folder)
    (folder / "__init__.py").touch()
    (folder / "caller.py").write_text(CALLER)
    return folder


def run(package, answer=1, callee=CALLEE, program=PROGRAM, **variables):
    """What the kernel answers, and 1 if it came from the disk without numba; and any warnings."""
    (package / "callee.py").write_text(callee.format(answer))
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": ""} | variables
    command = [sys.executable, "-c", program]
    done = subprocess.run(
        command, cwd=package.parent, env=environment, text=True, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), done.stderr


def test_a_kernel_is_kept_on_disk_until_a_function_that_it_calls_changes(package):
    assert [run(package, answer)[0] for answer in (1, 1, 2)] == ["1 0", "1 1", "2 0"]


@pytest.mark.parametrize(
    "statement",
    [
        "from ccgbank_tools import (\n    other as unused,  # (a remark)\n    callee,\n)",
        "import ccgbank_tools.callee as callee",
    ],
)
def test_a_change_is_seen_however_the_module_is_imported(package, statement):
    (package / "other.py").write_text("import ccgbank_tools.caller\n")  # a circle
    caller = CALLER.replace("from ccgbank_tools.callee import answer", statement)
    (package / "caller.py").write_text(caller.replace("answer()", "callee.answer()"))
    assert [run(package, answer)[0] for answer in (1, 2)] == ["1 0", "2 0"]


def test_docstrings_and_comments_compile_nothing_again(package):
    def explained(source):
        body = source.replace("():\n", '():  # why\n    r"""It\'s "#1".\n\n    More."""\n\n')
        return '"""A module."""\n\n# A remark.\n' + body

    (package / "caller.py").write_text(CALLER.replace("answer()", "answer() + 1"))
    assert run(package)[0] == "2 0"
    (package / "caller.py").write_text(explained((package / "caller.py").read_text()))
    assert run(package, callee=explained(CALLEE))[0] == "2 1"


def test_the_fingerprint_leaves_out_nothing_but_docstrings_and_comments():
    def tokens(source):
        found = tokenize.generate_tokens(io.StringIO(source).readline)
        return [t for t in found if t.type != tokenize.COMMENT and t.string.strip()]

    awkward = 'X = f(\n    """an argument""",\n)\nY = \\\n    """#"""\nZ = "\\"#" # no\n'
    awkward += "def f():\n    r'''A \"quote\".'''\n    return '''a\n\nb'''\n"
    for source in (awkward, *(file.read_text("utf-8") for file in ROOT.glob("runtime/*.py"))):
        statements = [n.value for n in ast.walk(ast.parse(source)) if isinstance(n, ast.Expr)]
        docstrings = {
            (n.lineno, n.col_offset)
            for n in statements
            if isinstance(n, ast.Constant) and isinstance(n.value, str)
        }
        expected = [t.string for t in tokens(source) if t.start not in docstrings]
        expected = [text.replace("\n", r"\n") for text in expected]
        assert [t.string for t in tokens(code_of(source))] == expected


def test_only_the_runtime_imports_numba_or_llvmlite():
    importing = re.compile(r"^\s*(from|import) (numba|llvmlite)", re.M)
    files = [file for file in ROOT.rglob("*.py") if importing.search(file.read_text("utf-8"))]
    assert {file.parent.name for file in files} == {"runtime"}


def test_a_damaged_kernel_is_replaced(package):
    run(package)
    (file,) = package.glob("__pycache__/*.kernel")
    stored = bytearray(file.read_bytes())
    stored[len(stored) // 2] ^= 1
    file.write_bytes(stored)
    assert [run(package) for _ in range(2)] == [("1 0", ""), ("1 1", "")]


def test_code_that_is_edited_while_a_program_runs_is_not_stored_as_the_new_code(package):
    edit = f"import time; time.sleep(0.05); open({str(package / 'callee.py')!r}, 'w')"
    program = PROGRAM.replace("print", f"{edit}.write({CALLEE.format(2)!r}); print")
    assert [run(package, program=program)[0], run(package, 2)[0]] == ["1 0", "2 0"]


def test_a_read_only_install_uses_the_user_s_cache_or_warns_once(package, tmp_path):
    blocker = package / "__pycache__"
    blocker.touch()  # no one can make a folder where a file is, not even root
    assert run(package, XDG_CACHE_HOME=str(tmp_path / "cache")) == ("1 0", "")
    assert list((tmp_path / "cache").rglob("caller*.kernel"))
    answer, warnings = run(package, XDG_CACHE_HOME=str(blocker))
    assert answer == "1 0" and warnings.count("set NUMBA_CACHE_DIR to a writable one") == 1
