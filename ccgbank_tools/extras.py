"""Telling the user which extra to install."""

from importlib.util import find_spec

from ccgbank_tools.errors import InputError


def install_advice(extra: str) -> str:
    """How to get an extra."""
    return f'in your clone of ccgbank-tools, run: pip install ".[{extra}]"'


def require_modules(user: str, extra: str, *modules: str) -> None:
    """Raise an error if something needs modules of an extra, and they are missing."""
    if missing := [name for name in modules if find_spec(name) is None]:
        raise InputError(f"{user} needs {' and '.join(missing)}; {install_advice(extra)}")
