"""What a user gets from pip. These tests use no network; `make installs` does the rest."""

import ast
import os
import re
import sys
import tomllib
from configparser import ConfigParser
from importlib.metadata import EntryPoint

import pytest
from installs import (
    ROOT,
    WITH_EXTRAS,
    WITHOUT_EXTRAS,
    call,
    check_run,
    copy_kernels,
    distributions,
    project_files,
)

from ccgbank_tools.cli import COMMANDS

pytestmark = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a clone")
OFFLINE = "--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--no-cache-dir"
BEHIND_EXTRAS = (
    "scoring/neural/encoder.py",
    "scoring/neural/weights.py",
    "training/neural/",
    "pipeline/",
    "distributed/client.py",
    "distributed/plugins.py",
)
COMPLETE = """
eval "$(ccgbank --show-completion)"
COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
$(complete -p ccgbank | sed 's/.*-F //; s/ .*//') ccgbank
echo "${COMPREPLY[@]}"
"""


@pytest.fixture(scope="module")
def sites(tmp_path_factory):
    """The folder that each kind of distribution was installed into."""
    folder = tmp_path_factory.mktemp("installs")
    found = distributions(folder, "--no-isolation")
    for kind, requirement in found.items():
        call(sys.executable, "-m", "pip", "install", *OFFLINE, "-t", folder / kind, requirement)
    return {kind: folder / kind for kind in found}


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_an_install_has_every_file_and_no_other(sites, kind):
    expected = {
        name.removeprefix("ccgbank_tools/"): (ROOT / name).read_bytes()
        for name in project_files()
        if name.startswith(("ccgbank_tools/", "data_specs/", "grammars/"))
    }
    package = sites[kind] / "ccgbank_tools"
    files = [f for f in package.rglob("*") if f.is_file() and f.parent.name != "__pycache__"]
    installed = {file.relative_to(package).as_posix(): file.read_bytes() for file in files}
    assert installed.keys() == expected.keys() and "py.typed" in installed
    assert installed == expected
    assert (sites[kind] / "bin/ccgbank").is_file()


@pytest.mark.skipif("NUMBA_CACHE_DIR" in os.environ, reason="the kernels are not in the checkout")
def test_an_install_runs_outside_the_checkout(sites, ccgbank, tmp_path):
    assert ccgbank("run", "-o", tmp_path / "to-compile", "--epochs", 2).status == 0
    site = sites["sdist"]
    copy_kernels(ROOT, site)
    check_run(site / "bin/ccgbank", tmp_path, "--epochs", "2", PYTHONPATH=str(site))


def test_the_entry_point_of_spacy_leads_to_the_factory(sites):
    import spacy

    points = ConfigParser()
    points.read(next(sites["wheel"].glob("*.dist-info/entry_points.txt")))
    factory = EntryPoint("", points["spacy_factories"]["ccgbank"], "").load()
    nlp = spacy.blank("en")
    assert type(nlp.add_pipe("ccgbank")) is type(factory(nlp, "ccgbank", None, None))


def test_only_the_modules_of_extras_import_more_than_the_dependencies():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    allowed = {re.match(r"[\w-]+", each)[0].replace("-", "_") for each in project["dependencies"]}
    allowed |= {*sys.stdlib_module_names, "ccgbank_tools"}
    package, others = ROOT / "ccgbank_tools", set()
    for file in package.rglob("*.py"):
        if not file.relative_to(package).as_posix().startswith(BEHIND_EXTRAS):
            for node in ast.walk(ast.parse(file.read_bytes())):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    name = getattr(node, "module", node.names[0].name).partition(".")[0]
                    others |= set() if name in allowed else {(file.name, name)}
    assert others == set()


def test_the_full_check_has_every_command():
    lines = [*WITHOUT_EXTRAS.strip().splitlines(), *WITH_EXTRAS, "run"]
    assert {line.split()[0] for line in lines} == set(COMMANDS)


def test_help_imports_nothing_heavy(sites):
    site = sites["wheel"]
    said = call(site / "bin/ccgbank", "--help", PYTHONPATH=str(site), PYTHONPROFILEIMPORTTIME="1")
    imported = set(re.findall(r"^import time:.*\| +(\w+)", said, re.M))
    assert "Usage: ccgbank" in said and "typer" in imported
    assert not imported & {"numba", "numpy", "scipy", "rich", "lark", "networkx", "jinja2", "dask"}


def test_version_is_the_distributions(sites):
    site = sites["wheel"]
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    said = call(site / "bin/ccgbank", "--version", PYTHONPATH=str(site))
    assert said == f"ccgbank-tools {version}\n"


def test_bash_completes(sites):
    site = sites["wheel"]
    variables = {"PYTHONPATH": str(site), "PATH": f"{site / 'bin'}:{os.environ['PATH']}"}
    assert call("bash", "-c", COMPLETE, "bash", "ccgbank", "pa", **variables) == "parse\n"


@pytest.mark.parametrize("shell", ["bash", "zsh"])
@pytest.mark.parametrize(
    "typed, offered",
    [
        ("parse model.ccg --sch", "--scheduler"),
        ("train --parser n", "noninc"),
        ("ground f", "fill"),
    ],
)
def test_options_and_choices_are_completed(ccgbank, monkeypatch, shell, typed, offered):
    monkeypatch.setenv("_CCGBANK_COMPLETE", f"complete_{shell}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    for name in ("COMP_WORDS", "_TYPER_COMPLETE_ARGS"):
        monkeypatch.setenv(name, f"ccgbank {typed}")
    assert offered in ccgbank().out
