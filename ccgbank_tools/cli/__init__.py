"""The `ccgbank` command. Each subcommand is a thin module that imports its work when it runs."""

import gc
from importlib import import_module
from typing import Annotated

import typer

from ccgbank_tools.cli.common import with_reading_options
from ccgbank_tools.cli.exits import ending_cleanly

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
_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # batches are short-lived and have no cycles

app = typer.Typer(
    help="From a dependency treebank to a CCGbank, a fast incremental parser and its scores.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _print_version(asked: bool) -> None:
    if asked:
        from ccgbank_tools import __version__

        typer.echo(f"ccgbank-tools {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Show the version and exit."
        ),
    ] = False,
) -> None:
    """Options that come before a subcommand."""


for _name in COMMANDS:
    _module = import_module(f"{__name__}.{_GUESTS.get(_name, _name)}")
    _command = getattr(_module, _name if _name in _GUESTS else "command")
    _may_skip = _name not in ("info", "evaluate", "complexity", "ground")
    if isinstance(_command, typer.Typer):  # a group of subcommands
        for _each in _command.registered_commands:
            _each.callback = _each.callback and with_reading_options(_each.callback, _may_skip)
        app.add_typer(_command, name=_name)
    else:
        app.command(_name)(with_reading_options(_command, _may_skip))


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit with 0 on success, 1 on bad input and 2 on bad usage."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    with ending_cleanly():
        app(arguments, prog_name="ccgbank")
