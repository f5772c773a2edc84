"""Checks for optional dependencies, with messages that say which extra to install."""

from importlib.util import find_spec

from ccgbank_tools.errors import InputError


def install_advice(extra: str) -> str:
    """The advice on installing an extra, as the end of an error message."""
    return f'in your clone of ccgbank-tools, run: pip install ".[{extra}]"'


def require_modules(user: str, extra: str, *modules: str) -> None:
    """Raise an error if modules of an extra are missing. `user` names what needs them."""
    if missing := [name for name in modules if find_spec(name) is None]:
        raise InputError(f"{user} needs {' and '.join(missing)}; {install_advice(extra)}")
