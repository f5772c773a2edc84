"""The `ccgbank` command. Each subcommand is a thin module that imports its work when it runs."""

import gc
import sys
from collections.abc import Iterable
from copy import copy
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from ccgbank_tools.cli.common import with_reading_options
from ccgbank_tools.cli.exits import ending_cleanly
from ccgbank_tools.runtime.ahead import compiling_ahead

COMMANDS: tuple[str, ...] = (
    "run",
    "convert",
    "spec",
    "train",
    "info",
    "parse",
    "tag",
    "derive",
    "evaluate",
    "export",
    "simplify",
    "show",
    "induce",
    "cluster",
    "prototypes",
    "complexity",
    "ground",
)
_GUESTS = {"info": "train"}
"""The commands that live, under their own names, in the module of another."""
_KERNELS = Path(__file__).with_name("kernels")
KERNEL_LISTS = {
    "run": _KERNELS / "run.jsonl",
    "train": _KERNELS / "run.jsonl",
    "parse": _KERNELS / "parse.jsonl",
}
"""The kernels that each command needs by default, in order. `make kernels` writes the lists."""
_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # batches are short-lived and have no cycles


def _print_version(asked: bool) -> None:
    if asked:
        from ccgbank_tools import __version__

        typer.echo(f"ccgbank-tools {__version__}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Show the version and exit."
        ),
    ] = False,
) -> None:
    """Options that come before a subcommand."""


def app_of(names: Iterable[str] = COMMANDS) -> typer.Typer:
    """The program with some of its commands. Each takes time to import and to set up."""
    app = typer.Typer(
        help="From a dependency treebank to a CCGbank, a fast incremental parser and its scores.",
        callback=_options,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for name in names:
        module = import_module(f"{__name__}.{_GUESTS.get(name, name)}")
        command = getattr(module, name if name in _GUESTS else "command")
        may_skip = name not in ("info", "evaluate", "complexity", "ground")
        if isinstance(command, typer.Typer):  # a group of subcommands
            group = copy(command)
            group.registered_commands = list(map(copy, command.registered_commands))
            for each in group.registered_commands:
                each.callback = each.callback and with_reading_options(each.callback, may_skip)
            app.add_typer(group, name=name)
        else:
            app.command(name)(with_reading_options(command, may_skip))
    return app


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit with 0 on success, 1 on bad input and 2 on bad usage."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    name = next(iter(sys.argv[1:] if arguments is None else arguments), "")
    with ending_cleanly(), compiling_ahead(KERNEL_LISTS.get(name)):
        app_of([name] if name in COMMANDS else COMMANDS)(arguments, prog_name="ccgbank")
