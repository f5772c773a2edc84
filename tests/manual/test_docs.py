"""The README and the manual are true."""

import doctest
import re
import shutil
import tomllib
from contextlib import ExitStack
from importlib.util import find_spec

import pytest
from manual_examples import PAGES, ROOT, Shell, blocks, check_synopsis, subcommands
from manual_files import write_stand_ins

import ccgbank_tools
from ccgbank_tools.treebank.spec import parse_spec

WITH_EXAMPLES = [p for p in PAGES if {b.language for b in blocks(p)} & {"sh", "python", "toml"}]


def each_page(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture(scope="module")
def stand_ins(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stand-ins")
    write_stand_ins(folder)
    return folder


@pytest.fixture
def shell(ccgbank, stand_ins, tmp_path, monkeypatch):
    """A shell in a folder of stand-ins. A cluster of its own stands in for any that is named."""
    monkeypatch.chdir(shutil.copytree(stand_ins, tmp_path / "work"))
    with ExitStack() as clusters:

        def scheduler():
            from cluster_samples import local_cluster

            return clusters.enter_context(local_cluster(1, processes=False)).scheduler_address

        yield Shell(ccgbank, scheduler)


def run_python(text, names, page):
    if ">>> " not in text:
        exec(compile(text, page.name, "exec"), names)
        return
    examples, faults = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0), []
    examples.globs = names
    doctest.DocTestRunner(verbose=False).run(examples, out=faults.append, clear_globs=False)
    assert not faults, "".join(faults)


@each_page(WITH_EXAMPLES)
def test_the_examples_run(page, shell):
    names = {}
    for language, text in blocks(page):
        if language == "python":
            if "from lambeq " in text and not find_spec("lambeq"):
                continue  # too large to install for one example
            if "spacy" in text:
                import ccgbank_tools.pipeline.component  # noqa: F401  (as its entry point would)
            run_python(text, names, page)
        elif language == "toml":
            parse_spec(text)
        elif language == "sh":
            shell.run(text)


@pytest.mark.parametrize(
    "wrong",
    [
        "ccgbank export absent.auto --to json",
        "echo 1 | ccgbank parse model.ccg --to nothing",
        "ccgbank export FILE [--nothing]",
        "ccgbank run -o out --scorer transformer --nothing",
        "ccgbank run -o out --scorer bilstm --parser nothing",
        "make nothing",
        'pip install ".[neural,nothing]"',
        "dask worker --nothing",
        "python benchmarks/cluster.py --nothing",
    ],
)
def test_a_wrong_example_is_noticed(wrong, shell):
    with pytest.raises(Exception, match=r"absent|nothing"):
        shell.run(wrong)


@each_page(PAGES)
def test_commands_in_the_text_exist(page):
    for command in re.findall(r"`(ccgbank [^`]+)`", page.read_text("utf-8")):
        check_synopsis(command)


@each_page(PAGES)
def test_links_lead_to_files_and_headings(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], file


def test_the_page_of_commands_has_each_one():
    listed = re.findall(
        r"^\| \[`([a-z ]+)`\]", (ROOT / "docs/commands.md").read_text("utf-8"), re.M
    )
    real = [
        f"{name} {inner}".strip()
        for name, command in subcommands().items()
        for inner in subcommands(command) or [""]
    ]
    assert sorted(listed) == sorted(real)


def test_the_page_of_the_api_has_each_name():
    text = (ROOT / "docs/api.md").read_text("utf-8")
    assert [name for name in ccgbank_tools.__all__ if not re.search(rf"\b{name}\b", text)] == []


def test_the_index_leads_to_every_page():
    index = ROOT / "docs/index.md"
    linked = {index.parent / file for file in re.findall(r"\]\(([\w/-]+\.md)", index.read_text())}
    assert set(ROOT.glob("docs/**/*.md")) - linked == {index}


def test_the_architecture_names_files_that_exist():
    text = (ROOT / "docs/architecture.md").read_text("utf-8")
    paths = set(re.findall(r"`(\w+/[\w/]*(?:\.py|\.toml)?)`", text))
    assert len(paths) > 50
    folders = ROOT, ROOT / "ccgbank_tools"
    assert [path for path in paths if not any((each / path).exists() for each in folders)] == []


def test_the_architecture_lists_the_packages_in_the_order_of_their_layers():
    text = (ROOT / "docs/architecture.md").read_text("utf-8")
    table = text.partition("## Packages")[2].partition("\n## ")[0]
    listed = re.findall(r"\w+", " ".join(re.findall(r"^\| (`.*?`) \|", table, re.M)))
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    layers = project["tool"]["importlinter"]["contracts"][0]["layers"]
    names = re.findall(r"\w+", " ".join(reversed(layers)))
    assert listed == [name for name in names if (ROOT / "ccgbank_tools" / name).is_dir()]
