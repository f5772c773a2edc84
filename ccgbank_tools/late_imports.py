"""Functions whose modules are imported only when they are called, for the tables of formats."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any


def late(module: str, name: str) -> Callable[..., Any]:
    """A function of one of the package's modules, which is not imported before the first call.

    >>> late("ccg.notation", "read_category")("NP")
    <NP>
    """

    def function(*arguments: Any, **named: Any) -> Any:
        return resolve_name(f"ccgbank_tools.{module}:{name}")(*arguments, **named)

    return function
