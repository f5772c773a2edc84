"""The options about reading files, which are added to every command that they apply to."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from ccgbank_tools.cli.exits import CLOSED_PIPE
from ccgbank_tools.errors import InputError
from ccgbank_tools.formats.io.files import inputs_protected, standard_output
from ccgbank_tools.formats.io.read_options import reading


def _known(encoding: str | None) -> str | None:
    """Check the value of `--encoding`."""
    try:
        with reading(encoding=encoding):
            return encoding
    except InputError as error:
        raise typer.BadParameter(error.cause) from None


_Encoding = Annotated[
    str | None,
    typer.Option(
        "--encoding",
        metavar="NAME",
        callback=_known,
        help="Of input that is not Unicode, such as cp1252 or shift_jis. Output is UTF-8.",
    ),
]
_SkipInvalid = Annotated[
    bool, typer.Option("--skip-invalid", help="List malformed sentences and go on without them.")
]


def with_reading_options(command: Callable[..., None], may_skip: bool) -> Callable[..., None]:
    """The command with `--encoding` and, if it may leave sentences out, `--skip-invalid`."""

    @functools.wraps(command)
    def wrapped(*, encoding: str | None = None, skip_invalid: bool = False, **own: Any) -> None:
        read_options = reading(encoding=encoding, skip_invalid=skip_invalid)
        try:
            with read_options, inputs_protected(), standard_output():
                command(**own)
        except BrokenPipeError:  # typer would exit with the status of bad input
            raise typer.Exit(CLOSED_PIPE) from None

    added = [("encoding", _Encoding, None), ("skip_invalid", _SkipInvalid, False)][: 1 + may_skip]
    signature = inspect.signature(command, eval_str=True)
    parameters = [
        *signature.parameters.values(),
        *(
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=value, annotation=kind)
            for name, kind, value in added
        ),
    ]
    wrapped.__dict__["__signature__"] = signature.replace(parameters=parameters)
    wrapped.__annotations__ = {each.name: each.annotation for each in parameters}
    return wrapped
