"""Finding the manual's examples, and running their commands in this process."""

import io
import re
import shlex
import sys
import textwrap
import tomllib
from itertools import cycle
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import typer

from ccgbank_tools.cli import app_of

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
CCGBANK = typer.main.get_command(app_of())
_BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$|(?<=\n\n)((?: {4}[^\n]*\n)+)", re.M | re.S)
_HAS_A_COMMAND = re.compile(r"^(\$ )?(.*\| )?(ccgbank|make|pip|python|dask) ", re.M)
_COMMAND = re.compile(r"^(.*) <<'(\w+)'\n((?:.*\n)*?)\2$|^(\S.*(?:\n +.*)*)", re.M)
_OPTION = re.compile(r"(?<![\w-])--?[a-z][a-z-]*")
_SYNOPSIS = re.compile(r"\[-|\b(FILE|GOLD|MODEL|COMMAND)\b")
_COSTLY = {"bilstm", "transformer", "--install-completion", "--show-completion"}
_NOT_OURS = {"cd", "git", "source", "xelatex"}


class Block(NamedTuple):
    language: str
    text: str


def blocks(page):
    """A page's fenced and indented blocks. One that has commands is `sh`, tagged so or not."""
    for language, fenced, indented in _BLOCK.findall(page.read_text("utf-8")):
        text = fenced or textwrap.dedent(indented)
        is_shell = language in ("", "bash", "console") and _HAS_A_COMMAND.search(text)
        yield Block("sh" if is_shell else language, text)


def subcommands(command=CCGBANK):
    return getattr(command, "commands", {})


def check_synopsis(text):
    """The command exists, and has each option that is named."""
    command = CCGBANK
    for word in text.split()[1:]:
        if not (subcommands(command) and word.isalpha() and word.islower()):
            break
        command = subcommands(command)[word]
    known = {name for each in command.params for name in (*each.opts, *each.secondary_opts)}
    assert set(_OPTION.findall(text)) <= {*known, "--help"}, text


def _check_arguments(command, words):
    """Parse a command line as the command would, and do not run it."""
    while words[0] in subcommands(command):
        command, words = subcommands(command)[words[0]], words[1:]
    _, left_over, _ = command.make_parser(command.context_class(command)).parse_args(list(words))
    assert not left_over, words
    if not subcommands(command):
        command.make_context("", list(words))


def _check_dask(words):
    from distributed.cli import dask_scheduler, dask_worker

    command = {"scheduler": dask_scheduler, "worker": dask_worker}[words[0]].main
    known = {name for each in command.params for name in (*each.opts, *each.secondary_opts)}
    assert set(_OPTION.findall(" ".join(words))) <= known, words


def _check_make(words):
    defined = re.findall(r"^(\w+)(?::| \?=)", (ROOT / "Makefile").read_text(), re.M)
    assert {word.partition("=")[0] for word in words} <= set(defined), words


def _check_pip(words):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = re.findall(r"(\w+)(?=[\w,]*\])", " ".join(words))
    assert words[0] == "install" and set(extras) <= set(project["optional-dependencies"]), words


def _check_script(words):
    source = (ROOT / words[0]).read_text("utf-8")
    assert all(name in source for name in _OPTION.findall(" ".join(words[1:]))), words


_CHECKS = {"dask": _check_dask, "make": _check_make, "pip": _check_pip, "python": _check_script}


def _mark_words(seeds):
    """Do what an example leaves to the reader."""
    marks = cycle(["noun", "verb"])
    seeds.write_text(re.sub(r"(?<=\s)\?(?=\s)", lambda _: next(marks), seeds.read_text()))


class Shell:
    """Knows comments, pipes, `echo`, `cat` and `>`. What would take too long is only checked."""

    def __init__(self, ccgbank, scheduler):
        self._ccgbank, self._scheduler = ccgbank, scheduler

    def run(self, script):
        """Where commands follow a `$`, the other lines are what they print."""
        if script.startswith("$ "):
            script = "\n".join(re.findall(r"^\$ (.*)", script, re.M))
        for opening, _, piped, line in _COMMAND.findall(script.replace("\\\n", "")):
            if found := re.match(r"# answer the questions in (\S+)", line):
                _mark_words(Path(found[1]))
            if line.startswith("ccgbank") and _SYNOPSIS.search(line.partition("#")[0]):
                check_synopsis(line)
                continue
            words = []
            for word in [*shlex.split(opening or line, comments=True), "|"]:
                if word != "|":
                    words.append(word)
                elif words:
                    piped, words = self._output(words, piped), []

    def _output(self, words, piped):
        match words:
            case [*command, ">", file]:
                Path(file).write_text(self._output(command, piped), "utf-8")
            case ["echo", *said]:
                return " ".join(said) + "\n"
            case ["cat", *files]:
                return "".join(Path(file).read_text("utf-8") for file in files) or piped
            case ["ccgbank", *arguments] if _COSTLY.isdisjoint(arguments):
                return self._run_ccgbank(arguments, piped)
            case ["ccgbank", *arguments]:
                _check_arguments(CCGBANK, arguments)
            case [program, *arguments] if program not in _NOT_OURS:
                _CHECKS[program](arguments)
        return ""

    def _run_ccgbank(self, arguments, piped):
        if "--scheduler" in arguments:
            arguments[arguments.index("--scheduler") + 1] = self._scheduler()
        with mock.patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(piped.encode()))):
            outcome = self._ccgbank(*arguments)
        assert outcome.status == 0, f"ccgbank {shlex.join(arguments)}\n{outcome.err}"
        assert outcome.out or {"-o", "--output"} & set(arguments), f"{arguments} gave nothing"
        return outcome.out
