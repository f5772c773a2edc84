"""Word scorers that need PyTorch. Importing this package alone does not import it."""

from importlib.util import find_spec

from ccgbank_tools.errors import InputError

_NEEDS = {"bilstm": ("torch",), "transformer": ("torch", "transformers")}


def require_extra(scorer: str) -> None:
    """Say how to install what a scorer needs, if that is missing."""
    if missing := [name for name in _NEEDS.get(scorer, ()) if find_spec(name) is None]:
        raise InputError(
            f"the {scorer} scorer needs {' and '.join(missing)}; "
            'in your clone of ccgbank-tools, run: pip install ".[neural]"'
        )
