"""The `ccgbank` command. Each subcommand is a thin module that imports its work when it runs."""

import gc
import io
import os
import sys
import warnings
from importlib import import_module

import typer

from ccgbank_tools import progress
from ccgbank_tools.cli.common import with_reading_options
from ccgbank_tools.errors import InputError

COMMANDS: tuple[str, ...] = (
    "run",
    "convert",
    "spec",
    "train",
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
_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # batches are short-lived and have no cycles

app = typer.Typer(
    help="From a dependency treebank to a CCGbank, a fast incremental parser and its scores.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.callback()(lambda: None)
for _name in COMMANDS:
    _command = import_module(f"{__name__}.{_name}").command
    if isinstance(_command, typer.Typer):  # a group of subcommands
        for _each in _command.registered_commands:
            _each.callback = _each.callback and with_reading_options(_each.callback, may_skip=False)
        app.add_typer(_command, name=_name)
    else:
        app.command(_name)(with_reading_options(_command, may_skip=_name != "evaluate"))


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Exit with 0 on success, 1 on bad input and 2 on bad usage."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors=stream.errors)
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        with progress.shown(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: progress.note(f"warning: {message}")
            app(arguments, prog_name="ccgbank")
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError) as error:
        if isinstance(error, OSError):
            error = InputError(error.strerror or str(error), error.filename)
        print(f"error: {error}", file=sys.stderr)
        sys.exit(1)
